//! A box's share of the rigid background.
//!
//! The current of a box's own particles has edges, so even an undisturbed plasma has something to
//! correct there. Ions that drift with the electrons cancel that. A rigid background must do so
//! too, and so its share is the opposite of what the undisturbed plasma would deposit in the box.

use super::{Homes, Pen};
use crate::domain::{Domain, Region};
use crate::mesh::points;
use crate::particles::{self, Plasma, Stored, per_cell};
use crate::{Error, Options, Start};
use ncikit_setup::{Distribution, Setup};
use std::array::from_fn;

/// Jx, Jy and Jz in a step, and ρ at its start and at its end.
pub type Deposits = [Vec<f64>; 5];

pub struct Undisturbed {
    /// One periodic cell, in which no field but the background's acts.
    cell: Box<dyn Plasma>,
    homes: Homes,
    /// The cell's particles as they were when the `boxes` deposited.
    pattern: Vec<Vec<Stored>>,
    /// One for each size.
    boxes: Vec<(Pen, Deposits)>,
}

impl Undisturbed {
    /// Whether there is a background. The species of a quiet start count as having one each, since
    /// their patterns do not cancel.
    pub fn is_needed(setup: &Setup, options: &Options) -> bool {
        let mobile = (setup.species.iter()).filter(|s| per_cell(s, setup.dims()) > 0.0);
        let (mut net, mut scale) = ([0.0; 4], 0.0);
        for species in mobile {
            let ([x, y, z], charge) = (species.velocity(), species.charge * species.density);
            net = from_fn(|c| net[c] + charge * [x, y, z, 1.0][c]);
            scale += charge.abs();
        }
        options.start == Start::Quiet || net.iter().any(|net| net.abs() > 1e-12 * scale)
    }

    pub fn new(
        setup: &Setup,
        regions: impl Iterator<Item = Region>,
        options: Options,
    ) -> Result<Self, Error> {
        let mut one_cell = setup.clone();
        one_cell.grid.cells.fill(1);
        if options.start == Start::Random {
            (one_cell.species.iter_mut()).for_each(|s| s.distribution = Distribution::COLD);
        }
        let mut sizes: Vec<[usize; 3]> = regions.map(|region| region.size).collect();
        sizes.sort_unstable();
        sizes.dedup();
        let homes = Homes::new(setup);
        let pen = |size| {
            let origin = [0; 3];
            let pen = Pen::new(setup, homes, Region { origin, size }, options)?;
            Ok((pen, Deposits::default()))
        };
        Ok(Self {
            cell: particles::load(&one_cell, &Domain::alone(&one_cell), options)?,
            homes,
            pattern: vec![Vec::new(); setup.species.len()],
            boxes: sizes.into_iter().map(pen).collect::<Result<_, Error>>()?,
        })
    }

    /// Passes over some steps. If the cell runs away, so does the plasma, which reports it.
    pub fn skip(&mut self, steps: u64) {
        let fields = vec![vec![0.0]; 6];
        for _ in 0..steps {
            let _ = self.cell.advance(&fields, None);
        }
    }

    /// Takes a step, and keeps its deposits.
    pub fn advance(&mut self) {
        let mut pattern = vec![Vec::new(); self.pattern.len()];
        for (species, particles) in pattern.iter_mut().enumerate() {
            (self.cell).visit_stored(species, &mut |chunk| particles.extend_from_slice(chunk));
        }
        self.skip(1);
        // On a grid that moves with it, the plasma deposits the same in every step.
        if pattern == self.pattern && !self.boxes[0].1[0].is_empty() {
            return;
        }
        self.pattern = pattern;
        let homes = &self.homes;
        for (pen, deposits) in &mut self.boxes {
            pen.clear();
            let [width, height, depth] = pen.region.size;
            for (species, pattern) in self.pattern.iter().enumerate() {
                for [_, j, k] in points([1, height, depth]) {
                    let row = pattern.iter().flat_map(|&particle| {
                        (0..width).map(move |i| homes.place(particle, [i, j, k]))
                    });
                    pen.insert(species, row);
                }
            }
            let zeros = vec![0.0; pen.window.len()];
            let (before, mut current) = (pen.charge(None), from_fn(|_| zeros.clone()));
            let _ = pen.advance(&vec![zeros; 6], &mut current);
            let [x, y, z] = current;
            *deposits = [x, y, z, before, pen.charge(None)];
        }
    }

    /// Those of a box of this size, on the window of its [`Pen`].
    pub fn deposits(&self, size: [usize; 3]) -> &Deposits {
        let found = self.boxes.iter().find(|(pen, _)| pen.region.size == size);
        &found.expect("each size has one").1
    }

    /// The uniform current to which those of all boxes add up.
    pub fn current(&self) -> [f64; 3] {
        let (pen, deposits) = &self.boxes[0];
        let rows = |c: usize| deposits[c].chunks(pen.window.size[0]);
        from_fn(|c| {
            rows(c).map(|row| row.iter().sum::<f64>()).sum::<f64>() / pen.region.len() as f64
        })
    }
}
