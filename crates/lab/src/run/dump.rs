//! One openPMD dump of the whole box. The leader lays the file out, and every rank writes its own
//! cells and particles into it. The file gets its name once they all have.

use std::convert::Infallible;
use std::io;
use std::path::Path;

use ncikit_openpmd::{Dump, Part, PendingFile, Places, Units};
use ncikit_pic::{Component, Region, Simulation};
use ncikit_predict::internal::ErrorMethods;
use ncikit_predict::internal::cluster::{self, agree, by_leader};
use ncikit_predict::{Error, Result};
use ncikit_setup::Field;

use super::history::mobile_species;
use super::plan::Plan;
use crate::experiment::spectrum::BoxModes;

/// A slab of a rank's block has no more values than this, or else it is one plane.
const SLAB: usize = 1 << 18;
/// Particles that are gathered for each write.
const CHUNK: usize = 1 << 15;

/// Every rank makes the call, and learns how it went.
pub(super) fn write(folder: &Path, plan: &Plan, simulation: &Simulation) -> Result<()> {
    let failed = |cause| Error::io(&folder.join(Dump::file_name(simulation.steps())), cause);
    let species: Vec<usize> = (mobile_species(simulation).filter(|_| !plan.fields_only)).collect();
    let laid_out = by_leader(|| lay_out(folder, plan, simulation, &species).map_err(failed))?;
    let (file, places) = laid_out.unzip();
    let counts: Vec<u64> = (species.iter().map(|&s| simulation.own_particle_count(s))).collect();
    let ranks = cluster::all(&(places, counts));
    let mut writer = Writer {
        part: Part::open(folder, ranks[0].0.as_ref().expect("the leader has them")),
        simulation,
        next: 0,
    };
    (Component::ALL.iter()).for_each(|&component| writer.mesh(simulation.field(component)));
    writer.mesh(&simulation.charge_density());
    if plan.dump_current {
        (simulation.current_density().iter()).for_each(|current| writer.mesh(current));
    }
    let earlier = &ranks[..simulation.team().rank()];
    for (place, &index) in species.iter().enumerate() {
        writer.particles(index, earlier.iter().map(|rank| rank.1[place]).sum());
    }
    agree(writer.part.finish().map_err(failed))?;
    agree(file.map_or(Ok(()), PendingFile::finish).map_err(failed))
}

/// The arrays are in the order in which [`write`] fills them.
fn lay_out(
    folder: &Path,
    plan: &Plan,
    simulation: &Simulation,
    species: &[usize],
) -> io::Result<(PendingFile, Places)> {
    let length = plan.units.1;
    let mut dump = Dump::create(
        folder,
        simulation.setup(),
        simulation.steps(),
        Units { length },
    )?;
    dump.add_field(Field::Electric)?;
    dump.add_field(Field::Magnetic)?;
    dump.add_charge_density()?;
    if plan.dump_current {
        dump.add_current_density()?;
    }
    for &index in species {
        dump.add_species(index, simulation.particle_count(index) as usize)?;
    }
    dump.lay_out()
}

struct Writer<'a> {
    part: Part,
    simulation: &'a Simulation,
    /// The first of the dump's arrays that is still to be written.
    next: usize,
}

impl Writer<'_> {
    /// The engine has axis 0 fastest, and the file has it slowest.
    fn mesh(&mut self, array: &[f64]) {
        let [_, all_rows, all_layers] = BoxModes::new(&self.simulation.setup().grid.cells).cells;
        let Region { origin, size } = self.simulation.block();
        let ([x, y, z], [width, height, depth]) = (origin, size);
        let (planes, mut slab) = ((SLAB / (height * depth)).max(1), Vec::new());
        for first in (0..width).step_by(planes) {
            let planes = planes.min(width - first);
            let (origin, size) = ([x + first, y, z], [planes, height, depth]);
            slab.clear();
            let rows = self.simulation.rows(array, Region { origin, size });
            rows.for_each(|row| slab.extend_from_slice(row));
            for (i, j) in (0..planes).flat_map(|i| (0..height).map(move |j| (i, j))) {
                let start = ((x + first + i) * all_rows + y + j) * all_layers + z;
                let line = slab[i + planes * j..].iter().step_by(planes * height);
                self.part.write(self.next, start as u64, line.copied());
            }
        }
        self.next += 1;
    }

    /// This rank's particles of a species, which follow the `first` ones of the ranks before it.
    fn particles(&mut self, species: usize, mut first: u64) {
        let dims = self.simulation.setup().dims();
        let mut flush = |columns: &mut [Vec<f64>]| {
            let count = columns[0].len() as u64;
            for (array, column) in (self.next..).zip(columns) {
                self.part.write(array, first, column.drain(..));
            }
            first += count;
        };
        let mut columns = vec![Vec::new(); dims + 3];
        let Ok(()) = self.simulation.visit_particles(species, |particles| {
            for (c, column) in columns.iter_mut().enumerate() {
                column.extend(particles.iter().map(|particle| match c.checked_sub(dims) {
                    None => particle.position[c],
                    Some(c) => particle.momentum[c],
                }));
            }
            if columns[0].len() >= CHUNK {
                flush(&mut columns);
            }
            Ok::<(), Infallible>(())
        });
        flush(&mut columns);
        self.next += dims + 3;
    }
}
