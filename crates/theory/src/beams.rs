//! The beam modes ω = (k₁ + ν·k_g)·v: one for each drift and alias, grouped where they coincide.

use ncikit_setup::{Drift, Setup};

/// Beam modes closer than this, in turns per step, are one pole.
const MERGED: f64 = 1e-11;
/// Those closer than this are a crowd.
const CLOSE: f64 = 2e-3;

/// One alias of one drift.
#[derive(Clone, Copy, Debug)]
pub struct Alias {
    /// The index of its drift.
    pub drift: usize,
    /// ν₁.
    pub nu: i64,
    /// On a lattice of n particles, what alias ν gathers is deposited by the aliases ν + n·`image` too.
    pub image: i64,
}

/// A set-up's drifts and the aliases that are kept.
#[derive(Clone, Debug)]
pub struct Beams {
    pub drifts: Vec<Drift>,
    /// Per drift, γ.
    pub gammas: Vec<f64>,
    /// Per drift, the cells that it crosses in a step: (v − v_grid)·Δt/Δx₁.
    pub courant: Vec<f64>,
    /// The grid's velocity along the drift.
    pub grid_velocity: f64,
    /// The aliases that share a pole. Poles and their aliases are both listed strongest first.
    pub poles: Vec<Vec<Alias>>,
    /// As [`frequency_span`].
    pub span: f64,
    /// The particles per cell, on each axis along which they stand still on a lattice.
    pub sites: [Option<usize>; 3],
}

/// 1, unless the step is so short that every mode turns by a small angle in it. Then it is about
/// that angle for the highest alias that could be kept, and the growth per step is resolved as much
/// more finely.
pub fn frequency_span(setup: &Setup) -> f64 {
    const HIGHEST_ALIAS: f64 = 400.0;
    let fastest = (HIGHEST_ALIAS / setup.grid.smallest_cell()).max(10.0 * setup.plasma_frequency());
    (fastest * setup.dt).min(1.0)
}

impl Beams {
    /// Keeps |ν₁| ≤ `aliases`.
    pub fn new(setup: &Setup, aliases: usize) -> Self {
        // A grid that follows a drift off the axis is turned onto the axis with it.
        let [along, y, z] = setup.grid.velocity;
        let follows = setup
            .species
            .iter()
            .any(|species| species.u[1] != 0.0 || species.u[2] != 0.0);
        let grid_velocity = if follows {
            along.hypot(y).hypot(z).copysign(along)
        } else {
            along
        };
        let drifts = setup.drifts();
        let courant = drifts
            .iter()
            .map(|drift| (drift.velocity() - grid_velocity) * setup.dt / setup.grid.cell[0]);
        let mut beams = Self {
            courant: courant.collect(),
            gammas: drifts.iter().map(Drift::gamma).collect(),
            drifts,
            grid_velocity,
            poles: Vec::new(),
            span: frequency_span(setup),
            sites: [None; 3],
        };
        // For 0 ≤ k ≤ ½ the aliases weaken in the order 0, −1, 1, −2, …
        for nu in (0..=aliases as i64).flat_map(|n| [-n, n]).skip(1) {
            for drift in 0..beams.drifts.len() {
                let coincides = |pole: &&mut Vec<Alias>| {
                    let turns = (nu - pole[0].nu) as f64 * beams.courant[drift];
                    pole[0].drift == drift && (turns - turns.round()).abs() < MERGED * beams.span
                };
                match beams.poles.iter_mut().find(coincides) {
                    Some(pole) => pole.push(Alias {
                        drift,
                        nu,
                        image: 0,
                    }),
                    None => beams.poles.push(vec![Alias {
                        drift,
                        nu,
                        image: 0,
                    }]),
                }
            }
        }
        beams
    }

    /// The same with the particles on a lattice. Along the drift, its aliases must share one pole.
    pub fn on_lattice(mut self, sites: [Option<usize>; 3]) -> Self {
        self.sites = sites;
        let (Some(sites), Some(pole)) = (sites[0], self.poles.first_mut()) else {
            return self;
        };
        let most = pole.iter().map(|alias| alias.nu.abs()).max().unwrap_or(0);
        // These sums converge slowly, and cancel at Nyquist only if they are cut evenly there.
        let kept = -most..most.max(1);
        pole.retain(|alias| kept.contains(&alias.nu));
        for alias in pole.clone() {
            let is_kept = |image: &i64| kept.contains(&(alias.nu + image * sites as i64));
            let images = (-2 * most..=2 * most).filter(|&image| image != 0);
            pole.extend(images.filter(is_kept).map(|image| Alias { image, ..alias }));
        }
        self
    }

    /// A few of each drift's strongest poles, if these are so many or so crowded that they are slow
    /// to solve.
    pub fn for_scout(&self) -> Option<Self> {
        let is_crowded = (self.courant.iter()).any(|courant| courant.abs() < CLOSE * self.span);
        let (quick, kept) = if is_crowded { (5, 3) } else { (12, 4) };
        (self.poles.len() > quick).then(|| self.strongest(kept))
    }

    /// So many of each drift's poles. A weaker one joins one that is close to it, and the rest are
    /// left out.
    pub fn strongest(&self, strongest: usize) -> Self {
        let mut kept: Vec<Vec<Alias>> = Vec::new();
        for pole in self.poles.iter().cloned() {
            let apart = |other: &Vec<Alias>| {
                let turns = self.turns(pole[0], 0.0) - self.turns(other[0], 0.0);
                (turns - turns.round()).abs()
            };
            let is_same_drift = |other: &Vec<Alias>| other[0].drift == pole[0].drift;
            if kept.iter().filter(|other| is_same_drift(other)).count() < strongest {
                kept.push(pole);
                continue;
            }
            let near = (kept.iter_mut())
                .filter(|other| is_same_drift(other) && apart(other) < CLOSE * self.span);
            if let Some(nearest) = near.min_by(|a, b| apart(a).total_cmp(&apart(b))) {
                nearest.extend(pole);
            }
        }
        Self {
            poles: kept,
            ..self.clone()
        }
    }

    /// The alias's ωΔt/2π at the wavenumber k₁, not reduced to one turn.
    pub fn turns(&self, alias: Alias, k1: f64) -> f64 {
        (k1 + alias.nu as f64) * self.courant[alias.drift]
    }

    /// The number of aliases that the result needs: at least four, and enough to go once round
    /// the frequencies, so that each one left out has a stronger one beside it.
    pub fn aliases_needed(setup: &Setup) -> usize {
        const LEAST: usize = 4;
        const MOST: usize = 10;
        let round_trip = |courant: &f64| (1.0 / courant.abs()).ceil().min(MOST as f64) as usize;
        Self::new(setup, 0)
            .courant
            .iter()
            .map(round_trip)
            .fold(LEAST, usize::max)
    }
}
