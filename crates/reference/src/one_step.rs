//! The linearised PIC cycle as a matrix: gather, push, deposit and field update for one mode.
//!
//! The state is the solver's, and for each drift, alias ν₁ and gathered component the displacement and
//! velocity that the component would give a unit mass. Lengths and times are in units of Δt.

use crate::field_update::{FieldUpdate, Source};
use crate::substeps::one_over;
use crate::wide::{Wide, cis, imaginary, sinc, wide};
use ncikit_setup::{Deposit, Drift, Field, Setup, Wavenumber, Weighting, centering_weights};
use num_traits::Zero;
use std::f64::consts::{PI, TAU};

/// The five components in F = E + v × B for a drift along axis 0: the field, its component, and
/// the axis of its force.
const FORCES: [(Field, usize, usize); 5] = [
    (Field::Electric, 0, 0),
    (Field::Electric, 1, 1),
    (Field::Electric, 2, 2),
    (Field::Magnetic, 2, 1),
    (Field::Magnetic, 1, 2),
];

/// One weighting's factor for the alias ν of k.
pub(crate) fn shape(weighting: Weighting, k: f64, nu: i64) -> f64 {
    let sign = if weighting.staggered && nu % 2 != 0 {
        -1.0
    } else {
        1.0
    };
    let angle = PI * (k + nu as f64);
    sign * sinc(angle).powi(weighting.order as i32 + 1)
        * sinc(angle * weighting.smear.unwrap_or(0.0))
}

pub(crate) fn centering(weighting: Weighting, k: f64) -> f64 {
    let terms = |order| centering_weights(order).into_iter().zip((1..).step_by(2));
    weighting.centering.map_or(1.0, |order| {
        terms(order)
            .map(|(w, m)| w * (PI * k * f64::from(m)).cos())
            .sum()
    })
}

/// The sum over all aliases of k, term by term. The slowest tails fall as 1/N, which is extrapolated
/// away. The cut is even in k′, not in ν, so that a sum which is odd in k′ vanishes at Nyquist.
fn sum_over_aliases(k: f64, term: impl Fn(i64) -> f64) -> f64 {
    const HALF: i64 = 200;
    let up_to = |cut: i64| -> f64 {
        let share = |nu: i64| (cut as f64 + 1.0 - (k + nu as f64).abs()).clamp(0.0, 1.0);
        (-cut - 1..=cut).map(|nu| share(nu) * term(nu)).sum()
    };
    let (inner, outer) = (up_to(HALF), up_to(2 * HALF));
    outer + (outer - inner) * (HALF as f64 + 0.5) / HALF as f64
}

/// The sums across the drift for one force: into J along the force, and into J₁ or ρ, where a
/// displacement across the drift brings its k′.
fn across(
    setup: &Setup,
    k: Wavenumber,
    (field, component, axis): (Field, usize, usize),
) -> (f64, f64) {
    let gather = setup.gather_weighting(field, component);
    let product = |current: usize, with_wavenumber: bool| -> f64 {
        let on = |other: usize| {
            let deposit = setup.current_weighting(current)[other];
            let wavenumber =
                |nu: i64| TAU * (k[other] + nu as f64) * setup.dt / setup.grid.cell[other];
            let extra = |nu| {
                if with_wavenumber && other == axis {
                    wavenumber(nu)
                } else {
                    1.0
                }
            };
            let term =
                |nu| shape(deposit, k[other], nu) * shape(gather[other], k[other], nu) * extra(nu);
            sum_over_aliases(k[other], term)
                * centering(gather[other], k[other])
                * centering(deposit, k[other])
        };
        (1..setup.dims()).map(on).product()
    };
    (
        product(axis, false),
        if axis < setup.dims() {
            product(0, true)
        } else {
            0.0
        },
    )
}

/// The particles of one alias as one gathered component moves them.
struct Oscillator {
    /// The index of that component in the state.
    driver: usize,
    axis: usize,
    velocity: f64,
    /// θ = k₁′(v − v_grid).
    theta: f64,
    /// k₁′ for a displacement along the drift; else 1, since k⊥′ is in the sums across.
    wavenumber: f64,
    /// ωp²/γᵢ times the shapes: into J along the force, into J₁ by k′·ξ, and into ρ.
    to_own: Wide,
    to_along: Wide,
    to_charge: Wide,
}

impl Oscillator {
    fn new(
        setup: &Setup,
        k: Wavenumber,
        drift: Drift,
        nu: i64,
        force: usize,
        (own, along): (f64, f64),
    ) -> Self {
        let (field, component, axis) = FORCES[force];
        let (gamma, velocity) = (drift.gamma(), drift.velocity());
        let gather = setup.gather_weighting(field, component)[0];
        let lorentz = [1.0, 1.0, 1.0, -velocity, velocity][force];
        let filters =
            setup.filter.response(&setup.grid, k) * setup.field_filter.response(&setup.grid, k);
        let inertia = gamma.powi(if axis == 0 { 3 } else { 1 });
        let strength =
            wide(drift.plasma_frequency_squared * setup.dt * setup.dt * filters / inertia)
                * wide(lorentz * setup.corrector_response(field, component, k[0]))
                * wide(shape(gather, k[0], nu) * centering(gather, k[0]));
        let deposit = |current: usize| {
            let weighting = setup.current_weighting(current)[0];
            shape(weighting, k[0], nu) * centering(weighting, k[0])
        };
        let at_nodes = Weighting {
            order: setup.shape,
            staggered: false,
            centering: None,
            smear: None,
        };
        let wavenumber = TAU * (k[0] + nu as f64) * setup.dt / setup.grid.cell[0];
        Self {
            driver: if field == Field::Electric {
                component
            } else {
                3 + component
            },
            axis,
            velocity,
            theta: wavenumber * (velocity - setup.grid.velocity[0]),
            wavenumber: if axis == 0 { wavenumber } else { 1.0 },
            to_own: strength * wide(deposit(axis)) * wide(own),
            to_along: strength * wide(deposit(0)) * wide(along),
            to_charge: strength * wide(shape(at_nodes, k[0], nu)) * wide(along),
        }
    }

    /// Pushes (ξ, δv) through one step in `force`, and adds what it deposits to `sources`, which
    /// are half of one of the step's `subintervals` apart.
    fn advance(
        &self,
        deposit: Deposit,
        [displacement, speed]: [Wide; 2],
        force: Wide,
        (sources, subintervals): (&mut [Source], usize),
    ) -> [Wide; 2] {
        if [displacement, speed, force].iter().all(Wide::is_zero) {
            return [displacement, speed];
        }
        let a = self.theta / 2.0;
        let turn = cis(-a / subintervals as f64);
        let half = (1..subintervals).fold(turn, |half, _| half * turn);
        let kicked = speed + force;
        let bend = if a.abs() < 1e-4 {
            a / 6.0
        } else {
            (sinc(a) - a.cos()) / (2.0 * a)
        };
        let (spread, slope) = (wide(sinc(a)), imaginary(-self.wavenumber));
        let mut phase = wide(1.0);
        for (index, source) in sources.iter_mut().enumerate() {
            let time = one_over(2 * subintervals) * index as f64;
            let (speed, place) = (kicked * phase, (displacement + kicked.scale(time)) * phase);
            // A deposit that conserves charge takes the path from half a step before to half after.
            let [before, after] = [-0.5, 0.5].map(|share| place + speed * wide(share));
            let (own, bunching) = match deposit {
                Deposit::Direct => (speed, place),
                _ if self.axis == 0 => (after * half - before * half.conj(), Wide::zero()),
                Deposit::Esirkepov | Deposit::Vay => (wide(a.cos()) * speed, spread * place),
                Deposit::Villasenor => (spread * speed, spread * place - imaginary(bend) * speed),
            };
            source.current[self.axis] += self.to_own * own;
            source.current[0] += slope * wide(self.velocity) * self.to_along * bunching;
            source.charge += slope * self.to_charge * place;
            phase *= turn;
        }
        [displacement + kicked, kicked].map(|value| value * half * half)
    }
}

/// The rows of the map for |ν₁| ≤ `aliases`. With one drift and four aliases it is 96 × 96.
pub fn one_step_map(setup: &Setup, aliases: usize, k: Wavenumber) -> Vec<Vec<Wide>> {
    let sums = FORCES.map(|force| across(setup, k, force));
    let mut oscillators = Vec::new();
    for drift in setup.drifts() {
        for nu in -(aliases as i64)..=aliases as i64 {
            oscillators.extend(
                (0..5).map(|force| Oscillator::new(setup, k, drift, nu, force, sums[force])),
            );
        }
    }
    let solver = FieldUpdate::new(setup, k);
    let (subintervals, span) = solver.subintervals();
    let ampere = setup.curls().ampere;
    let size = solver.size() + 2 * oscillators.len();
    let step = |state: Vec<Wide>| {
        let (fields, particles) = state.split_at(solver.size());
        let (gathered, mut sources) = (
            solver.gathered(fields),
            vec![Source::default(); 2 * span + 1],
        );
        let particles: Vec<Wide> = (oscillators.iter().zip(particles.chunks(2)))
            .flat_map(|(oscillator, own)| {
                let force = gathered[oscillator.driver];
                oscillator.advance(
                    setup.deposit,
                    [own[0], own[1]],
                    force,
                    (&mut sources, subintervals),
                )
            })
            .collect();
        for axis in (0..setup.dims()).filter(|_| setup.matches_current()) {
            let matching = wide(Setup::current_matching(&ampere[axis], axis, k[axis]));
            sources
                .iter_mut()
                .for_each(|source| source.current[axis] *= matching);
        }
        [solver.advance(fields, &sources), particles].concat()
    };
    let columns: Vec<_> = (0..size)
        .map(|column| {
            step(
                (0..size)
                    .map(|row| wide(f64::from(row == column)))
                    .collect(),
            )
        })
        .collect();
    (0..size)
        .map(|row| columns.iter().map(|column| column[row]).collect())
        .collect()
}
