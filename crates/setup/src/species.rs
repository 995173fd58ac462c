//! The plasma: its species, and the groups of them that drift together.

use crate::{Distribution, Setup};

/// One uniform species. A plasma that is not neutral has a rigid background drifting with it.
#[derive(Clone, Debug, PartialEq)]
pub struct Species {
    pub name: String,
    /// The drift's γv, signed.
    pub u: [f64; 3],
    /// As the simulation sees it, not the proper density.
    pub density: f64,
    pub charge: f64,
    pub mass: f64,
    /// Particles per cell along each axis; 1 on those that are not simulated.
    pub per_cell: [usize; 3],
    pub distribution: Distribution,
    /// A rigid species drifts, but does not respond to the fields.
    pub rigid: bool,
}

/// The mobile species that share one momentum. To the linear theory they are one fluid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drift {
    /// The signed γv along axis 0. A drift off that axis is turned onto it.
    pub u: f64,
    /// ωp² = Σ q²n/m.
    pub plasma_frequency_squared: f64,
}

/// |γv| at a Lorentz factor.
pub fn momentum_at(gamma: f64) -> f64 {
    ((gamma - 1.0) * (gamma + 1.0)).sqrt()
}

/// The species that respond to the fields.
pub fn mobile(species: &[Species]) -> impl Iterator<Item = &Species> + Clone {
    (species.iter()).filter(|species| species.plasma_frequency_squared() > 0.0)
}

/// The species that drives the instability most: the first with the greatest [`Species::drive`].
pub fn main_species(species: &[Species]) -> Option<&Species> {
    (species.iter()).reduce(|best, next| {
        if next.drive() > best.drive() {
            next
        } else {
            best
        }
    })
}

impl Species {
    /// Cold electrons drifting along +x, with two particles per cell on each of two axes.
    pub fn electrons(gamma: f64, density: f64) -> Self {
        Self {
            name: "electrons".into(),
            u: [momentum_at(gamma), 0.0, 0.0],
            density,
            charge: -1.0,
            mass: 1.0,
            per_cell: [2, 2, 1],
            distribution: Distribution::Gaussian { spread: [1e-6; 3] },
            rigid: false,
        }
    }

    pub fn gamma(&self) -> f64 {
        self.momentum().hypot(1.0)
    }

    /// |γv|.
    pub fn momentum(&self) -> f64 {
        self.u[0].hypot(self.u[1]).hypot(self.u[2])
    }

    pub fn velocity(&self) -> [f64; 3] {
        self.u.map(|u| u / self.gamma())
    }

    /// See [`Distribution::spread`].
    pub fn spread(&self) -> [f64; 3] {
        self.distribution.spread(self.u)
    }

    /// ωp²v²: how much it matters to the instability.
    pub fn drive(&self) -> f64 {
        self.plasma_frequency_squared() * (self.momentum() / self.gamma()).powi(2)
    }

    /// q²n/m, or zero for a rigid species.
    pub fn plasma_frequency_squared(&self) -> f64 {
        if self.rigid {
            0.0
        } else {
            self.charge * self.charge * self.density / self.mass
        }
    }
}

impl Drift {
    pub fn gamma(&self) -> f64 {
        self.u.hypot(1.0)
    }

    pub fn velocity(&self) -> f64 {
        self.u / self.gamma()
    }
}

impl Setup {
    /// ωp = √(Σ q²n/m) over the mobile species.
    pub fn plasma_frequency(&self) -> f64 {
        self.species
            .iter()
            .map(Species::plasma_frequency_squared)
            .fold(0.0, |sum, square| sum + square)
            .sqrt()
    }

    /// ωp/√γ: the frequency of the plasma's oscillations across the drift, and 1 over the skin depth.
    pub fn proper_frequency(&self) -> f64 {
        let squared = |species: &Species| species.plasma_frequency_squared() / species.gamma();
        self.species.iter().map(squared).sum::<f64>().sqrt()
    }

    /// The set-up without its motion along the axes that are not simulated, which crosses no cell.
    ///
    /// That momentum, u, only adds inertia. With the mass times √(1 + u²) and the other momenta over it,
    /// a particle keeps its γm and its velocity through the grid.
    pub fn in_grid(&self) -> Self {
        let (dims, mut setup) = (self.dims(), self.clone());
        for species in &mut setup.species {
            let inertia = species.u[dims..].iter().fold(1.0, |sum, u| u.hypot(sum));
            species.mass *= inertia;
            species.u = species.u.map(|u| u / inertia);
            species.u[dims..].fill(0.0);
        }
        setup.grid.velocity[dims..].fill(0.0);
        setup
    }

    /// See [`main_species`].
    pub fn main_species(&self) -> Option<&Species> {
        main_species(&self.species)
    }

    /// The groups of species that respond to the fields, in the order of their first members.
    pub fn drifts(&self) -> Vec<Drift> {
        /// Momenta this close differ by a deck's rounding only.
        const SAME: f64 = 1e-9;
        let mut drifts: Vec<Drift> = Vec::new();
        for species in &self.species {
            let plasma_frequency_squared = species.plasma_frequency_squared();
            if plasma_frequency_squared == 0.0 {
                continue;
            }
            let u = species.momentum().copysign(species.u[0]);
            match drifts
                .iter_mut()
                .find(|drift| (drift.u - u).abs() <= SAME * u.abs())
            {
                Some(drift) => drift.plasma_frequency_squared += plasma_frequency_squared,
                None => drifts.push(Drift {
                    u,
                    plasma_frequency_squared,
                }),
            }
        }
        drifts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mobile_species_of_one_momentum_add_their_plasma_frequencies() {
        let electrons = Species::electrons(50.0, 1.0);
        let mut setup = Setup::table1();
        setup.species = vec![
            electrons.clone(),
            Species {
                charge: 2.0,
                mass: 8.0,
                density: 0.5,
                ..electrons.clone()
            },
            Species {
                rigid: true,
                ..electrons.clone()
            },
            Species {
                u: electrons.u.map(|u| -u),
                ..electrons
            },
        ];
        let found: Vec<_> = setup
            .drifts()
            .iter()
            .map(|d| (d.u > 0.0, d.plasma_frequency_squared))
            .collect();
        assert_eq!(found, [(true, 1.25), (false, 1.0)]);
    }
}
