//! The particles of one region, kept apart from all others.
//!
//! They are in a small periodic box of their own, with a margin so wide that in one step they
//! neither reach its edge nor deposit across it.

use super::{Homes, Window};
use crate::domain::{Domain, Region};
use crate::particles::{self, Plasma, Runaway, Stored, density_per_particle};
use crate::{Error, Options, Start};
use ncikit_setup::{Background, Distribution, Gather, Setup, Solver};
use std::array::from_fn;

pub struct Pen {
    plasma: Box<dyn Plasma>,
    homes: Homes,
    species: usize,
    pub region: Region,
    /// The points of the arrays that it gathers from and deposits on.
    pub window: Window,
}

impl Pen {
    /// On each axis: the boxes' lag, light's move in a step, the spline's half width, and the last node.
    pub fn margin(setup: &Setup) -> [usize; 3] {
        let (grid, lag) = (&setup.grid, Homes::lag(setup));
        from_fn(|a| {
            grid.cell.get(a).map_or(0, |cell| {
                let path = (1.0 + grid.velocity[a].abs()) * setup.dt / cell;
                ((path + lag[a].abs()).ceil() as usize).saturating_add(setup.shape / 2 + 1)
            })
        })
    }

    /// The set-up of the small box. Its particles deposit while they move, and it has room for one
    /// of each species in a cell until it is given more.
    pub fn setup(setup: &Setup, window: &Window) -> Setup {
        let mut own = window.setup(setup);
        (own.solver, own.cleaning) = (Solver::Pstd, false);
        for species in &mut own.species {
            species.density = density_per_particle(species, setup.dims());
            (species.per_cell, species.distribution) = ([1; 3], Distribution::COLD);
        }
        own
    }

    /// Without particles.
    pub fn new(
        setup: &Setup,
        homes: Homes,
        region: Region,
        options: Options,
    ) -> Result<Self, Error> {
        let window = Window::around(region, Self::margin(setup));
        let (own, start) = (Self::setup(setup, &window), Start::Random);
        let mut plasma = particles::load(&own, &Domain::alone(&own), Options { start, ..options })?;
        plasma.clear();
        Ok(Self {
            plasma,
            homes,
            species: setup.species.len(),
            region,
            window,
        })
    }

    pub fn clear(&mut self) {
        self.plasma.clear();
    }

    /// Adds particles of the whole grid, whose home or whose own cell is in the region.
    pub fn insert(&mut self, species: usize, particles: impl Iterator<Item = Stored>) {
        let inside = |particle: Stored| {
            let (home, offset) = (self.homes.of(&particle), self.homes.offset(&particle));
            let is_home = self.region.has(home);
            let cell = |a: usize| {
                if is_home {
                    home[a] as isize - offset[a]
                } else {
                    particle.cell[a] as isize
                }
            };
            let cell = from_fn(|a| (cell(a) - self.window.start[a]) as usize);
            Stored { cell, ..particle }
        };
        let particles: Vec<Stored> = particles.map(inside).collect();
        self.plasma.insert(species, &particles);
    }

    /// The cell of the whole grid that one of the small box's is.
    fn outside(&self, particle: &Stored) -> Stored {
        let cell = from_fn(|a| particle.cell[a] as isize + self.window.start[a]);
        let cell = self.homes.wrap(cell);
        Stored { cell, ..*particle }
    }

    /// Hands over a species in chunks, placed in the whole grid.
    pub fn visit(&self, species: usize, visitor: &mut dyn FnMut(&[Stored])) {
        self.plasma.visit_stored(species, &mut |chunk| {
            visitor(&Vec::from_iter(chunk.iter().map(|p| self.outside(p))));
        });
    }

    /// Takes the particles through a step in these fields, and adds their current.
    pub fn advance(
        &mut self,
        fields: &[Vec<f64>],
        current: &mut [Vec<f64>; 3],
    ) -> Result<(), Runaway> {
        self.plasma.advance(fields, Some(current))
    }

    /// The charge density of some species, or else of all.
    pub fn charge(&self, species: Option<std::ops::Range<usize>>) -> Vec<f64> {
        let mut charge = vec![0.0; self.window.len()];
        (self.plasma).deposit_charge(species.unwrap_or(0..self.species), 0.0, &mut charge);
        charge
    }

    fn holds(&self, particle: &Stored) -> bool {
        let offset = self.homes.offset(particle);
        let home = |a: usize| particle.cell[a] as isize + self.window.start[a] + offset[a];
        self.region.has(from_fn(|a| home(a) as usize))
    }

    /// Whether any particle has left the region.
    pub fn has_strays(&self) -> bool {
        let mut found = false;
        for species in 0..self.species {
            self.plasma.visit_stored(species, &mut |chunk| {
                found = found || !chunk.iter().all(|particle| self.holds(particle));
            });
        }
        found
    }

    /// Removes the particles that have left the region, and returns each with its species, placed
    /// in the whole grid. `staying` is room to work in.
    pub fn expel(&mut self, staying: &mut Vec<Vec<Stored>>) -> Vec<(usize, Stored)> {
        let mut strays = Vec::new();
        staying.resize(self.species, Vec::new());
        for (species, staying) in staying.iter_mut().enumerate() {
            staying.clear();
            self.plasma.visit_stored(species, &mut |chunk| {
                for particle in chunk {
                    if self.holds(particle) {
                        staying.push(*particle);
                    } else {
                        strays.push((species, self.outside(particle)));
                    }
                }
            });
        }
        if !strays.is_empty() {
            self.plasma.clear();
            (staying.iter().enumerate()).for_each(|(s, staying)| self.plasma.insert(s, staying));
        }
        strays
    }
}

/// Adds the current that a rank's particles deposited in their last step. Copies of them retrace
/// that step, a few for each cell at a time, which gives the opposite current.
pub fn deposited_current(
    (setup, options): (&Setup, Options),
    domain: &Domain,
    plasma: &dyn Plasma,
    current: &mut [Vec<f64>; 3],
) -> Result<(), Error> {
    let opposite = |vector: [f64; 3]| vector.map(|component| -component);
    let mut reversed = setup.clone();
    (reversed.gather, reversed.background) = (Gather::Uniform, Background::default());
    reversed.grid.velocity = opposite(setup.grid.velocity);
    (reversed.species.iter_mut()).for_each(|species| species.u = opposite(species.u));
    let empty = || Pen::new(&reversed, Homes::new(setup), domain.own, options);
    let mut pen = empty()?;
    let (window, mut held) = (pen.window, 0);
    let fields = vec![vec![0.0; window.len()]; 6];
    let mut sum = from_fn(|_| vec![0.0; window.len()]);
    for species in 0..setup.species.len() {
        plasma.visit_stored(species, &mut |chunk| {
            if held > window.len() {
                // Without a field, no finite momentum can run away.
                let _ = pen.advance(&fields, &mut sum);
                (pen, held) = (empty().expect("it was made before"), 0);
            }
            let turned = |&particle: &Stored| Stored {
                du: opposite(particle.du),
                ..particle
            };
            pen.insert(species, chunk.iter().map(turned));
            held += chunk.len();
        });
    }
    let _ = pen.advance(&fields, &mut sum);
    for (sum, current) in sum.iter_mut().zip(current) {
        sum.iter_mut().for_each(|value| *value = -*value);
        window.add(sum, &Window::of(domain), current);
    }
    Ok(())
}
