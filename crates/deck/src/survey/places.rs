//! From the deck's units and axes to ours: normalised, and with the drift first.

use ncikit_setup::{AxisOrder, Geometry, Setup, Species};

use super::Blame;
use super::axes::drift_first;
use super::shapes::shape;
use super::sites::Site;
use crate::{Axis, Bunch, Level, Measure, Place, Population, Result, Scene, Units, Window};

/// A skin depth of more cells than this is that of a vacuum.
const VACUUM_CELLS: f64 = 1e20;

pub(super) struct Frame<'a> {
    scene: &'a Scene,
    populations: &'a [Population],
    pub units: Units,
    order: AxisOrder,
    /// `None` if the set-ups are stand-ins, which need not be valid.
    blame: Option<Blame<'a>>,
}

impl<'a> Frame<'a> {
    /// The site's main drift comes first. In SI its ωp is 1, or in vacuum the cell.
    pub fn new(
        scene: &'a Scene,
        populations: &'a [Population],
        site: &Site,
        blame: Option<Blame<'a>>,
    ) -> Self {
        let units = match scene.measure {
            Measure::Normalized => Units::Normalized,
            Measure::Si { skin } => {
                let (depth, cell) = ((skin / site.electron_density()).sqrt(), scene.axes[0].cell);
                let length = if depth < VACUUM_CELLS * cell {
                    depth
                } else {
                    cell
                };
                Units::Si {
                    length,
                    time: length / scene.measure.speed_of_light(),
                    density: skin / (length * length),
                }
            }
        };
        let simulated: Vec<usize> = scene.axes.iter().map(|axis| axis.direction).collect();
        Self {
            scene,
            populations,
            units,
            order: drift_first(&site.species, &simulated, scene.longitudinal),
            blame,
        }
    }

    pub fn axes(&self) -> Vec<Axis> {
        let axes = self
            .order
            .iter()
            .filter_map(|&direction| self.scene.along(direction));
        axes.cloned().collect()
    }

    pub fn bunch(&self, mut bunch: Bunch) -> Bunch {
        let is_round = self.scene.scheme.grid.geometry.is_cylindrical();
        let dims = self.scene.axes.len() + usize::from(is_round);
        bunch.body.turn(self.order);
        bunch
            .body
            .rescale(self.units.length(), self.units.density(), dims);
        bunch
    }

    pub fn window(&self) -> Option<Window> {
        let motion = self
            .scene
            .window
            .filter(|motion| motion.direction == self.order[0])?;
        Some(Window {
            velocity: motion.velocity,
            start: motion.start / self.units.time(),
            stop: motion.stop / self.units.time(),
            anchor: motion.anchor,
        })
    }

    /// Each site on each level, for a run of so many steps.
    pub fn places(&self, sites: &[Site], steps: u64) -> Result<Vec<Place>> {
        let scene = self.scene;
        let coarsest = Level {
            cell: scene.axes.iter().map(|axis| axis.cell).collect(),
            cells: scene.axes.iter().map(|axis| axis.cells).collect(),
            substeps: 1,
        };
        let axes = (self.order, self.units.length());
        let shapes = sites
            .iter()
            .map(|site| shape(scene, self.populations, site, axes));
        let shapes: Vec<_> = shapes.collect();
        let mut places = Vec::new();
        for (level, mesh) in std::iter::once(&coarsest)
            .chain(&scene.refinements)
            .enumerate()
        {
            for (site, shape) in sites.iter().zip(&shapes) {
                let label = match site.label.as_str() {
                    label if scene.refinements.is_empty() => label.into(),
                    "" => format!("level {level}"),
                    label => format!("{label}, level {level}"),
                };
                let setup = self.setup(site, mesh, steps);
                if let Some(blame) = self.blame
                    && let Err(invalid) = setup.validate()
                {
                    let species = invalid.species.map(|index| &*site.species[index].name);
                    return Err(blame(&invalid, scene, species));
                }
                places.push(Place {
                    label,
                    level,
                    substeps: mesh.substeps,
                    setup,
                    shape: shape.clone(),
                });
            }
        }
        Ok(places)
    }

    fn setup(&self, site: &Site, mesh: &Level, steps: u64) -> Setup {
        let (scene, units) = (self.scene, self.units);
        let normalised = |species: &Species| Species {
            density: species.density / units.density(),
            ..species.clone()
        };
        let mut setup = Setup {
            dt: scene.dt / mesh.substeps as f64 / units.time(),
            steps: steps.saturating_mul(mesh.substeps),
            species: site.species.iter().map(normalised).collect(),
            ..scene.scheme.clone()
        };
        let grid = &mut setup.grid;
        (grid.cell, grid.cells) = (vec![1.0; 3], vec![1; 3]);
        for (index, axis) in scene.axes.iter().enumerate() {
            grid.cell[axis.direction] = mesh.cell[index] / units.length();
            grid.cells[axis.direction] = mesh.cells[index];
        }
        if let Geometry::Cylindrical(cylinder) = &mut grid.geometry {
            cylinder.inner_radius /= units.length();
        }
        let fields = setup.background.e.iter_mut().chain(&mut setup.background.b);
        fields.for_each(|field| *field *= units.length());
        setup.turn(self.order);
        setup.grid.cell.truncate(scene.axes.len());
        setup.grid.cells.truncate(scene.axes.len());
        setup
    }
}
