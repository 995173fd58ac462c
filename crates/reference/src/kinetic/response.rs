//! What a distribution deposits n steps after a wave has kicked it, by following its particles.
//!
//! Each particle of an even quadrature is pushed by the deck's own pusher, once as it is and once
//! with a small kick, and the difference of its deposits is taken. Lengths and times are in units
//! of Δt.

use crate::one_step::{centering, shape};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Deposit, Field, Law, Setup, Species, Wavenumber, Weighting};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;

/// For each step since the kick, each time within the step, each of J and ρ, and each of E and B.
pub type Response = Vec<Vec<[[Complex64; 6]; 4]>>;

/// How finely the plasma is followed.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    /// The largest |ν| on each axis.
    pub aliases: [i64; 3],
    /// The particles on each axis of the distribution.
    pub particles: [usize; 3],
    pub steps: usize,
}

struct Alias {
    wavenumber: Vector,
    sources: [f64; 4],
    fields: [f64; 6],
}

fn aliases(setup: &Setup, k: Wavenumber, most: [i64; 3]) -> Vec<Alias> {
    let filters =
        setup.filter.response(&setup.grid, k) * setup.field_filter.response(&setup.grid, k);
    let (ampere, mut all) = (setup.curls().ampere, Vec::new());
    let range = |axis: usize| {
        if axis < setup.dims() {
            -most[axis]..=most[axis]
        } else {
            0..=0
        }
    };
    for nu in range(0).flat_map(|x| range(1).flat_map(move |y| range(2).map(move |z| [x, y, z]))) {
        let weight = |weightings: [Weighting; 3]| -> f64 {
            (0..setup.dims())
                .map(|a| shape(weightings[a], k[a], nu[a]) * centering(weightings[a], k[a]))
                .product()
        };
        let at_nodes = Weighting {
            order: setup.shape,
            staggered: false,
            centering: None,
            smear: None,
        };
        let source = |source: usize| match source {
            3 => weight([at_nodes; 3]),
            _ if setup.matches_current() && source < setup.dims() => {
                weight(setup.current_weighting(source))
                    * Setup::current_matching(&ampere[source], source, k[source])
            }
            _ => weight(setup.current_weighting(source)),
        };
        let field = |index: usize| {
            let (field, component) = ([Field::Electric, Field::Magnetic][index / 3], index % 3);
            weight(setup.gather_weighting(field, component))
                * setup.corrector_response(field, component, k[0])
        };
        all.push(Alias {
            wavenumber: from_fn(|a| {
                TAU * (k[a] + nu[a] as f64) * setup.dt * setup.grid.inverse_cell()[a]
            }),
            sources: from_fn(|index| filters * source(index)),
            fields: from_fn(field),
        });
    }
    all
}

/// Each particle's momentum and share, from the midpoint rule on each axis.
fn particles(species: &Species, counts: [usize; 3]) -> Vec<(Vector, f64)> {
    let laws = species.distribution.laws();
    let node = |axis: usize, index: usize| {
        let (even, count) = (
            (2 * index + 1) as f64 / counts[axis] as f64 - 1.0,
            counts[axis] as f64,
        );
        let x = even * (std::f64::consts::PI * count).sqrt().min(5.5);
        match laws[axis] {
            Law::Normal => (x, (-x * x / 2.0).exp()),
            Law::Uniform { .. } => (even, 1.0),
        }
    };
    let particle = |index: usize| {
        let nodes =
            [0, 1, 2].map(|a| node(a, index / counts[..a].iter().product::<usize>() % counts[a]));
        let sample = species
            .distribution
            .sample(species.u, nodes.map(|node| node.0));
        (
            sample.u,
            sample.weight * nodes.iter().map(|node| node.1).product::<f64>(),
        )
    };
    let mut all: Vec<_> = (0..counts.iter().product()).map(particle).collect();
    let total: f64 = all.iter().map(|particle| particle.1).sum();
    all.retain(|particle| particle.1 > 1e-8 * total);
    all.into_iter()
        .map(|(u, weight)| (u, weight / total))
        .collect()
}

/// J and ρ of a particle at `place`, where it is in the middle of a path of one step.
fn deposit(setup: &Setup, wavenumber: Vector, place: Vector, velocity: Vector) -> [Complex64; 4] {
    let charge = Complex64::cis(-vector::dot(wavenumber, place));
    // The phase on each axis at the path's start and end, over that in its middle.
    let turns: Vector = from_fn(|a| wavenumber[a] * velocity[a]);
    let (start, end) = (
        turns.map(|turn| Complex64::cis(turn / 2.0)),
        turns.map(|turn| Complex64::cis(-turn / 2.0)),
    );
    let current = |c: usize| {
        let (p, q) = ((c + 1) % 3, (c + 2) % 3);
        let mean = (start[p] * start[q] + end[p] * end[q]) / 3.0
            + (start[p] * end[q] + end[p] * start[q]) / 6.0;
        let spread = match setup.deposit {
            Deposit::Direct => Complex64::ONE,
            Deposit::Esirkepov | Deposit::Vay => mean * ncikit_setup::sinc(turns[c] / 2.0),
            Deposit::Villasenor => ncikit_setup::sinc(turns.iter().sum::<f64>() / 2.0).into(),
        };
        charge * spread * velocity[c]
    };
    [current(0), current(1), current(2), charge]
}

/// `times` are those within a step at which the solver takes sources.
pub fn response(setup: &Setup, k: Wavenumber, times: &[f64], sampling: Sampling) -> Response {
    let aliases = aliases(setup, k, sampling.aliases);
    let mut response = vec![vec![[[Complex64::ZERO; 6]; 4]; times.len()]; sampling.steps];
    for species in setup
        .species
        .iter()
        .filter(|species| species.plasma_frequency_squared() > 0.0)
    {
        let half_kick = species.charge / species.mass * setup.dt / 2.0;
        let [epsilon, tau] =
            [setup.background.e, setup.background.b].map(|field| vector::scale(field, half_kick));
        for (u, share) in particles(species, sampling.particles) {
            let strength = share * species.plasma_frequency_squared() * setup.dt * setup.dt;
            let size = 1e-5 * vector::lorentz_factor(u);
            for field in 0..6 {
                // The two paths that the wave has kicked either way.
                let mut paths = [size, -size].map(|kick| {
                    let [mut epsilon, mut tau] = [epsilon, tau];
                    (if field < 3 { &mut epsilon } else { &mut tau })[field % 3] += kick / 2.0;
                    ([0.0; 3], setup.pusher.push(u, epsilon, tau))
                });
                // What each alias deposits, in the steps that are followed.
                let followed = if tau == [0.0; 3] { 2 } else { sampling.steps };
                let mut changes = vec![Vec::new(); aliases.len() * times.len()];
                for _ in 0..followed {
                    let moves = paths.map(|(_, u)| {
                        (
                            vector::velocity_of(u),
                            vector::sub(vector::velocity_of(u), setup.grid.velocity),
                        )
                    });
                    for (index, changes) in changes.iter_mut().enumerate() {
                        let (alias, time) =
                            (&aliases[index / times.len()], times[index % times.len()]);
                        let [ahead, behind] = [0, 1].map(|path| {
                            let place =
                                vector::add(paths[path].0, vector::scale(moves[path].1, time));
                            deposit(setup, alias.wavenumber, place, moves[path].0)
                        });
                        let scale = strength * alias.fields[field] / (2.0 * size);
                        changes.push(from_fn::<_, 4, _>(|source| {
                            (ahead[source] - behind[source]) * scale * alias.sources[source]
                        }));
                    }
                    paths = [0, 1].map(|path| {
                        (
                            vector::add(paths[path].0, moves[path].1),
                            setup.pusher.push(paths[path].1, epsilon, tau),
                        )
                    });
                }
                for (index, changes) in changes.iter().enumerate() {
                    let drift = vector::sub(vector::velocity_of(u), setup.grid.velocity);
                    let turn = Complex64::cis(-vector::dot(
                        aliases[index / times.len()].wavenumber,
                        drift,
                    ));
                    let mut phase = Complex64::ONE;
                    for (step, response) in response.iter_mut().enumerate() {
                        for source in 0..4 {
                            // On a straight path the change rises in proportion to time, as it turns.
                            let straight = || {
                                phase
                                    * (changes[0][source]
                                        + (changes[1][source] * turn.conj() - changes[0][source])
                                            * step as f64)
                            };
                            response[index % times.len()][source][field] += changes
                                .get(step)
                                .map_or_else(straight, |change| change[source]);
                        }
                        phase *= turn;
                    }
                }
            }
        }
    }
    response
}
