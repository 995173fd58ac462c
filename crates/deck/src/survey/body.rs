//! Measures a bunch that is loaded cell by cell, in the frame of its profiles.

use std::array::from_fn;
use std::f64::consts::TAU;

use ncikit_setup::{Body, Loading, Outline, velocity_of};

use super::passage::{Passage, density_at};
use super::search::Peak;
use crate::{Population, Scene, Section};

/// The samples of an outline in each cell.
const PER_CELL: f64 = 4.0;
/// The samples by which a bunch's ends are found, and those on each axis of a cross-section.
const SEARCH: usize = 2048;
const ACROSS: usize = 48;
/// Under this share of the peak a bunch has ended: along its motion, where an edge radiates, and across it.
const ENDED: [f64; 2] = [1e-9, 1e-4];
/// The formula operations that one line may take.
const BUDGET: usize = 20_000_000;

pub(super) struct Gauge<'a> {
    scene: &'a Scene,
    population: &'a Population,
    passage: &'a Passage<'a>,
    peak: Peak,
    /// Of its motion, and its velocity along that.
    pub direction: usize,
    pub velocity: f64,
}

impl<'a> Gauge<'a> {
    /// `None` unless the population starts in the box, and moves along one of its axes.
    pub fn new(
        scene: &'a Scene,
        population: &'a Population,
        passage: &'a Passage<'a>,
    ) -> Option<Self> {
        let peak = passage.peak_in_box()?;
        let u = population.momentum_at(peak.point, &mut Vec::new());
        let direction = Body {
            u,
            ..Body::ELECTRON
        }
        .direction();
        let velocity = scene.along(direction).map(|_| velocity_of(u)[direction])?;
        Some(Self {
            scene,
            population,
            passage,
            peak,
            direction,
            velocity,
        })
    }

    fn share(&self, point: [f64; 3], scratch: &mut Vec<f64>) -> f64 {
        density_at(self.scene, self.population, point, scratch).max(0.0) / self.peak.value
    }

    /// Where its peak is, along its motion.
    pub fn middle(&self) -> f64 {
        self.peak.point[self.direction]
    }

    /// The density over the peak's, on a line through that.
    pub fn on_line(&self, direction: usize) -> impl FnMut(f64) -> f64 {
        let (mut point, mut scratch) = (self.peak.point, Vec::new());
        move |x| {
            point[direction] = x;
            self.share(point, &mut scratch)
        }
    }

    fn affordable(&self, samples: usize) -> usize {
        samples.min(BUDGET / self.population.density.cost()).max(8)
    }

    /// The part of the box outside which the line through the peak has less than `least`.
    fn extent(&self, direction: usize, least: f64) -> [f64; 2] {
        let ([low, high], [from, to]) = (
            self.passage.start[direction],
            self.population.bounds[direction],
        );
        let (low, high, count) = (low.max(from), high.min(to), self.affordable(SEARCH));
        let (spacing, middle) = ((high - low) / count as f64, self.peak.point[direction]);
        let mut share = self.on_line(direction);
        let inside = (0..count)
            .map(|i| low + (i as f64 + 0.5) * spacing)
            .filter(|&x| share(x) > least);
        let [first, last] =
            inside.fold([middle; 2], |[first, last], x| [first.min(x), last.max(x)]);
        [low.max(first - spacing), high.min(last + spacing)]
    }

    /// The cell in the frame of the profiles.
    fn cell(&self, direction: usize) -> Option<f64> {
        let [low, high] = self.passage.start[direction];
        Some((high - low) / self.scene.along(direction)?.cells as f64)
    }

    pub fn outline(&self) -> Option<Outline> {
        let [low, high] = self.extent(self.direction, ENDED[0]);
        let finest = (high - low) / self.affordable(Outline::MOST) as f64;
        let spacing = (self.cell(self.direction)? / PER_CELL).max(finest);
        Outline::sampled([low, high], spacing, self.on_line(self.direction))
    }

    fn section(&self) -> Section {
        let radius = self
            .scene
            .scheme
            .grid
            .geometry
            .cylinder()
            .map(|cylinder| cylinder.radial_axis);
        let count = self.affordable(ACROSS * ACROSS).isqrt();
        // On each direction: the samples, and the cells that each stands for.
        let lines: [(Vec<f64>, f64, f64); 3] =
            from_fn(|d| match self.cell(d).filter(|_| d != self.direction) {
                None => (vec![self.peak.point[d]], 1.0, 1.0),
                Some(cell) => {
                    let [low, high] = self.extent(d, ENDED[1]);
                    let spacing = (high - low) / count as f64;
                    (
                        (0..count)
                            .map(|i| low + (i as f64 + 0.5) * spacing)
                            .collect(),
                        spacing,
                        spacing / cell,
                    )
                }
            });
        let (mut total, mut squares, mut moments, scratch) =
            (0.0, 0.0, [[0.0; 2]; 3], &mut Vec::new());
        for &x in &lines[0].0 {
            for (&y, &z) in lines[1]
                .0
                .iter()
                .flat_map(|y| lines[2].0.iter().map(move |z| (y, z)))
            {
                let point = [x, y, z];
                let weight = self.share(point, scratch) * radius.map_or(1.0, |d| TAU * point[d]);
                (total, squares) = (total + weight, squares + weight * weight);
                for (d, [first, second]) in moments.iter_mut().enumerate() {
                    let offset = point[d] - f64::from(radius.is_none()) * self.peak.point[d];
                    (*first, *second) =
                        (*first + weight * offset, *second + weight * offset * offset);
                }
            }
        }
        let size = |d: usize| match radius {
            Some(radius) => (moments[radius][1] / total / 2.0).sqrt(),
            None => (moments[d][1] / total - (moments[d][0] / total).powi(2))
                .max(0.0)
                .sqrt(),
        };
        Section {
            sizes: from_fn(size),
            area: total * lines.iter().map(|line| line.1).product::<f64>(),
            cells: total * total / squares * lines.iter().map(|line| line.2).product::<f64>(),
        }
    }

    /// The cells that have any of it.
    fn occupied(&self) -> f64 {
        let count = self.affordable(ACROSS * ACROSS * 8);
        let extents: [_; 3] = from_fn(|d| self.cell(d).map(|cell| (self.extent(d, 0.0), cell)));
        let cells = extents
            .iter()
            .flatten()
            .map(|([low, high], cell)| (high - low) / cell);
        // Roberts's sequence, which fills a box evenly.
        let point = |index: usize| {
            from_fn(|d| {
                let share = (0.5 + index as f64 / 1.220_744_084_61_f64.powi(d as i32 + 1)).fract();
                extents[d].map_or(self.peak.point[d], |([low, high], _)| {
                    low + share * (high - low)
                })
            })
        };
        let scratch = &mut Vec::new();
        let inside = (0..count)
            .filter(|&index| self.share(point(index), scratch) > 0.0)
            .count();
        (cells.product::<f64>() * inside as f64 / count as f64).max(1.0)
    }

    /// The bunch that has this `outline` along its motion, with the density over the peak's.
    pub fn body(&self, outline: Outline) -> Option<Body> {
        let (population, point, scratch) = (self.population, self.peak.point, &mut Vec::new());
        let u = population.momentum_at(point, scratch);
        let widths = from_fn(|d| population.widths[d].at(point, scratch).abs());
        let mut body = Body {
            charge: population.charge,
            mass: population.mass,
            u,
            spread: population.thermal.drawn(widths, u).distribution.spread(u),
            is_rigid: population.rigid,
            ..Body::ELECTRON
        };
        if let Some(cloud) = population.cloud {
            (body.sizes, body.number, body.particles) =
                (cloud.sizes, cloud.number, cloud.particles);
            return Some(body);
        }
        let section = population.section.unwrap_or_else(|| self.section());
        let along =
            outline.integral(1).powi(2) / outline.integral(2) / self.cell(self.direction)?;
        body.sizes = section.sizes;
        body.sizes[self.direction] = outline.length();
        body.number = self.peak.value * outline.integral(1) * section.area;
        let per_cell = population.particles.map(|total| total / self.occupied());
        let per_cell = per_cell.unwrap_or(population.per_cell.iter().product::<usize>() as f64);
        body.particles = along * section.cells * per_cell;
        body.is_ordered = population.loading.unwrap_or(self.scene.loading) == Loading::Regular;
        body.outline = Some(outline);
        Some(body)
    }
}
