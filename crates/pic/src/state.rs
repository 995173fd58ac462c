//! All that a run carries from one step to the next, in pieces that no tiling or split shapes.
//!
//! A run that is restored on as many ranks as it was saved from goes on bit for bit.

use crate::boxes::Homes;
use crate::domain::Region;
use crate::fields::State;
use crate::sources::Particles;
use crate::{Component, Error, Simulation, Stored, particle_count};
use num_complex::Complex64;

/// A part of one rank's state.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    /// The uniform background's current.
    Background([f64; 3]),
    /// Part of an array on the grid, with axis 0 fastest.
    Grid {
        name: &'a str,
        region: Region,
        values: &'a [f64],
    },
    /// Part of a spectral solver's array, as real and imaginary parts in turn. The region's axes
    /// are the box's last and then the others, and axis 0 has the modes from 0 to Nyquist.
    Modes {
        name: &'a str,
        region: Region,
        values: &'a [f64],
    },
    Particles {
        species: usize,
        particles: &'a [Stored],
    },
}

/// What a rank's pieces cover: its cells, with their particles, and its modes.
pub type Extent = [Region; 2];

impl Simulation {
    pub fn extent(&mut self) -> Extent {
        let modes = self.fields.solver.mode_state();
        [
            self.domain.own,
            modes.map(|modes| modes.0).unwrap_or_default(),
        ]
    }

    fn grid_state(&mut self) -> Vec<(String, &mut Vec<f64>)> {
        let names = Component::ALL.map(|component| component.name().to_owned());
        let fields = names.into_iter().zip(&mut self.fields.values);
        fields.chain(self.fields.solver.grid_state()).collect()
    }

    /// Hands over this rank's state. It sends no messages.
    pub fn save(&mut self, keep: &mut dyn FnMut(Piece)) {
        keep(Piece::Background(self.sources.neutraliser.current));
        let (domain, mut buffer) = (self.domain.clone(), Vec::new());
        for (name, array) in self.grid_state() {
            buffer.clear();
            (domain.rows(&domain.own)).for_each(|row| buffer.extend_from_slice(&array[row]));
            let (name, region, values) = (&name[..], domain.own, &buffer[..]);
            keep(Piece::Grid {
                name,
                region,
                values,
            });
        }
        if let Some((region, states)) = self.fields.solver.mode_state() {
            for (index, name) in State::NAMES.into_iter().enumerate() {
                buffer.clear();
                let values = states.iter_mut().map(|state| *state.value(index));
                buffer.extend(values.flat_map(|z| [z.re, z.im]));
                let values = &buffer[..];
                keep(Piece::Modes {
                    name,
                    region,
                    values,
                });
            }
        }
        for species in 0..self.setup.species.len() {
            let keep = &mut |particles: &[Stored]| keep(Piece::Particles { species, particles });
            self.sources.plasma.visit_stored(species, keep);
        }
    }

    /// Replaces a new run's state by a saved one, of the same set-up after `steps`. `read` must pass on the
    /// pieces of every rank whose [`Extent`] meets this one's, and this rank takes what is its own.
    pub fn restore(
        &mut self,
        steps: u64,
        read: impl FnOnce(&mut dyn FnMut(Piece)),
    ) -> Result<(), Error> {
        let [cells, modes] = self.extent();
        let expected = cells.len() * self.grid_state().len() + modes.len() * State::NAMES.len();
        self.sources.plasma.clear();
        let [mut values, mut particles] = [0; 2];
        read(&mut |piece| match piece {
            Piece::Particles { .. } => particles += self.take_up(piece),
            _ => values += self.take_up(piece),
        });
        let domain = self.domain.clone();
        for (_, array) in self.grid_state() {
            domain.refresh_all(std::slice::from_mut(array));
        }
        if let Particles::ByBox(plasma) = &mut self.sources.plasma {
            plasma.skip(steps.saturating_sub(self.steps));
        }
        self.steps = steps;
        let mut tally = [f64::from(values != expected), particles as f64];
        domain.team.sum(&mut tally);
        let is_whole = tally == [0.0, particle_count(&self.setup) as f64];
        is_whole.then_some(()).ok_or(Error::StateIncomplete)
    }

    /// Returns how many of the piece's values or particles are this rank's.
    fn take_up(&mut self, piece: Piece) -> usize {
        let domain = self.domain.clone();
        match piece {
            Piece::Background(current) => {
                self.sources.neutraliser.restore(&self.setup, current);
                0
            }
            Piece::Grid {
                name,
                region,
                values,
            } => {
                let part = region.within(&domain.own);
                let array = self.grid_state().into_iter().find(|array| array.0 == name);
                let Some((_, array)) = array.filter(|_| values.len() == region.len()) else {
                    return 0;
                };
                let rows = part.from(region.origin, [0; 3]).rows(region.size);
                for (to, from) in domain.rows(&part).zip(rows) {
                    array[to].copy_from_slice(&values[from]);
                }
                part.len()
            }
            Piece::Modes {
                name,
                region,
                values,
            } => {
                let index = State::NAMES.iter().position(|&known| known == name);
                let index = index.filter(|_| values.len() == 2 * region.len());
                let Some((index, (own, states))) = index.zip(self.fields.solver.mode_state())
                else {
                    return 0;
                };
                let part = region.within(&own);
                let [to, from] = [own, region].map(|of| part.from(of.origin, [0; 3]).rows(of.size));
                for (to, from) in to.flatten().zip(from.flatten()) {
                    *states[to].value(index) =
                        Complex64::new(values[2 * from], values[2 * from + 1]);
                }
                part.len()
            }
            Piece::Particles { species, particles } if species < self.setup.species.len() => {
                let is_boxed = matches!(self.sources.plasma, Particles::ByBox(_));
                let homes = Homes::new(&self.setup);
                let is_own = |particle: &&Stored| {
                    let home = is_boxed.then(|| homes.of(particle));
                    let is_sound = particle.fraction.iter().all(|t| (0.0..=1.0).contains(t));
                    is_sound && domain.own.has(home.unwrap_or(particle.cell))
                };
                let own: Vec<Stored> = particles.iter().filter(is_own).copied().collect();
                self.sources.plasma.insert(species, &own);
                own.len()
            }
            Piece::Particles { .. } => 0,
        }
    }
}
