//! PSATD with a transform for each box (Vay et al., J. Comput. Phys. 243, 260), in WarpX's order.
//!
//! J and ρ are summed and filtered on the grid. Each box then copies them and the fields, with its
//! guard cells, takes a step as if that were periodic, and keeps its own points. Nothing stays in
//! Fourier space, and the ranks trade only guards.

use super::smoothing::Smoothing;
use super::spectral::{Spectral, Supply};
use super::subcycles::sample_times;
use super::{Component, Components, Maxwell, averages, needs_charge};
use crate::boxes::{self, Boxes, BySize, Patch, Window, add_patches};
use crate::domain::{Domain, Halo, Region};
use crate::parallel::{for_each, for_each_with, threads_for};
use crate::sources::Sources;
use ncikit_setup::{Deposit, Filter, Setup, Solver};
use std::array::from_fn;
use std::slice::{from_mut, from_ref};
use std::sync::Arc;

/// A filter's convolutions, which are exact on the grid, and the rest, which each box applies.
pub fn parts(filter: &Filter) -> (Filter, Filter) {
    let (mut convolutions, mut spectral) = (filter.clone(), Filter::default());
    spectral.taper = convolutions.taper.take();
    spectral.gaussian = convolutions.gaussian.take();
    spectral.cutoff = convolutions.cutoff.take();
    (convolutions, spectral)
}

/// What the boxes are to do, and the arrays that it takes.
struct Scheme {
    /// What is left for a box's step.
    step: Setup,
    /// The times in a step at which J is deposited, and ρ.
    times: [Vec<f64>; 2],
    /// ρ at the start of a step is kept from the step before.
    keeps_charge: bool,
    /// The particles gather other fields than the solver's, even before any convolution.
    has_felt: bool,
}

impl Scheme {
    fn new(setup: &Setup) -> Self {
        let mut step = setup.clone();
        (step.filter, step.field_filter) = (parts(&setup.filter).1, parts(&setup.field_filter).1);
        if let (true, Solver::Psatd(psatd)) = (boxes::prepare_current(setup), &mut step.solver) {
            (psatd.current_correction, step.match_current) = (false, false);
            step.deposit = Deposit::Direct;
        }
        let mut times = sample_times(&step);
        let is_standard = step.solver.psatd().is_some_and(|p| p.jrhom.is_none());
        let keeps_charge = needs_charge(&step) && is_standard;
        times[1].retain(|&time| time > 0.0 || !keeps_charge);
        Self {
            times,
            keeps_charge,
            has_felt: averages(setup) || setup.field_filter.is_spectral(),
            step,
        }
    }

    fn samples(&self) -> usize {
        3 * self.times[0].len() + self.times[1].len()
    }

    /// Beside E and B: those that the particles feel, and then F.
    fn more_fields(&self) -> usize {
        6 * usize::from(self.has_felt) + usize::from(self.step.cleaning)
    }

    /// The points of a field that a box keeps. Of a node that two boxes share, the lower box's
    /// value counts in WarpX, and the first box's at the grid's end (AMReX, `FillBoundaryAndSync`).
    /// In FBPIC no node is shared.
    fn kept(&self, region: Region, field: usize) -> Window {
        let grid = &self.step.grid;
        let is_potential = self.step.cleaning && field == 5 + self.more_fields();
        let stagger = Component::ALL[field % 6].stagger(grid);
        let mut window = Window::around(region, [0; 3]);
        let shares = (self.step.local_transform()).is_some_and(|local| !local.sums_all_guards);
        for a in (0..grid.dims()).filter(|&a| shares && (is_potential || stagger[a] == 0.0)) {
            let is_first = region.origin[a] == 0;
            let is_last = region.origin[a] + region.size[a] == grid.cells[a];
            window.start[a] += isize::from(!is_first);
            window.size[a] = window.size[a] + usize::from(is_first) - usize::from(is_last);
        }
        window
    }
}

/// A box's copies of the sources on the grid.
struct Copies<'a> {
    windows: [Window; 2],
    times: &'a [Vec<f64>; 2],
    samples: &'a [Vec<f64>],
    kept_charge: &'a [f64],
    buffers: &'a mut [Vec<f64>; 3],
}

impl Copies<'_> {
    fn of(&mut self, arrays: &[impl AsRef<[f64]>]) -> &[Vec<f64>; 3] {
        let [padded, block] = &self.windows;
        for (buffer, array) in self.buffers.iter_mut().zip(arrays) {
            padded.copy(buffer, block, array.as_ref());
        }
        self.buffers
    }
}

impl Supply for Copies<'_> {
    fn current(&mut self, time: f64) -> &[Vec<f64>; 3] {
        let index = self.times[0].partition_point(|&known| known < time);
        self.of(&self.samples[3 * index..])
    }

    fn charge(&mut self, time: f64) -> &[f64] {
        let array = match self.times[1].iter().position(|&known| known == time) {
            Some(index) => &self.samples[3 * self.times[0].len() + index],
            None => self.kept_charge,
        };
        &self.of(&[array])[0]
    }
}

pub struct Local {
    domain: Arc<Domain>,
    scheme: Scheme,
    /// The window of each box's transform, and the fields that it keeps.
    boxes: Vec<(Window, Vec<Patch>)>,
    tools: Vec<(BySize<Spectral>, [Vec<f64>; 3])>,
    /// For the nodes that a box keeps past the end of the block.
    seams: Halo,
    filter: Smoothing,
    /// The first of the `samples` that the `filter` is for.
    filtered_from: usize,
    field_filter: Smoothing,
    /// J at each of its times, and then ρ.
    samples: Vec<Vec<f64>>,
    /// Filtered, and empty unless the scheme keeps it.
    charge: Vec<f64>,
    /// See [`Scheme::more_fields`].
    more: Vec<Vec<f64>>,
}

impl Local {
    pub fn new(setup: &Setup, domain: &Arc<Domain>) -> Self {
        let (scheme, boxes) = (Scheme::new(setup), Boxes::new(setup, domain.own));
        let place = |region| {
            let patches = (0..6 + scheme.more_fields()).map(|field| Patch {
                window: scheme.kept(region, field),
                values: Vec::new(),
            });
            (boxes.window(region), patches.collect())
        };
        let smoothing = |filter| Smoothing::new(setup, domain, &parts(filter).0, false);
        Self {
            domain: Arc::clone(domain),
            boxes: boxes.regions().map(place).collect(),
            tools: Vec::new(),
            seams: Halo::new(&domain.team, &domain.blocks, domain.split.guard, [1; 3]),
            filter: smoothing(&setup.filter),
            filtered_from: 3 * usize::from(boxes::prepare_current(setup)),
            field_filter: smoothing(&setup.field_filter),
            samples: vec![domain.local.zeros(); scheme.samples()],
            charge: domain.local.zeros_if(scheme.keeps_charge),
            more: vec![domain.local.zeros(); scheme.more_fields()],
            scheme,
        }
    }

    /// The bytes of its arrays on the grid.
    pub fn bytes(setup: &Setup) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        let scheme = Scheme::new(setup);
        let arrays = scheme.samples() + usize::from(scheme.keeps_charge) + scheme.more_fields();
        let smoothing = |filter| Smoothing::bytes(setup, &parts(filter).0, false);
        8.0 * cells * arrays as f64 + smoothing(&setup.filter) + smoothing(&setup.field_filter)
    }

    /// The bytes that the boxes of a set-up take beside those, and their transforms.
    pub fn bytes_of_boxes(setup: &Setup) -> f64 {
        let (scheme, boxes) = (Scheme::new(setup), Boxes::new(setup, Region::CELL));
        let threads = threads_for(Boxes::sizes(setup).map(|size| size.1).sum::<f64>() as usize);
        let of_size = |(region, count): (Region, f64)| {
            let (own, padded) = (Window::around(region, [0; 3]), boxes.window(region));
            let patch = 8.0 * own.points() + size_of::<Patch>() as f64;
            let tools = Spectral::bytes(&padded.setup(&scheme.step)) + 24.0 * padded.points();
            count * patch * (6 + scheme.more_fields()) as f64 + threads as f64 * tools
        };
        Boxes::sizes(setup).map(of_size).sum()
    }

    /// Takes each box's fields into Fourier space, through a step if it `steps`, and out again.
    fn transform(&mut self, fields: &Components, steps: bool) {
        let (scheme, block) = (&self.scheme, Window::of(&self.domain));
        let potential = self.more.last().filter(|_| scheme.step.cleaning);
        let work = |(padded, patches): &mut (Window, Vec<Patch>),
                    (solvers, buffers): &mut (BySize<Spectral>, _)| {
            let solver = solvers.get(padded.size, || {
                let setup = padded.setup(&scheme.step);
                Spectral::new(&setup, &Domain::alone(&setup))
            });
            let mut copies = Copies {
                windows: [*padded, block],
                times: &scheme.times,
                samples: &self.samples,
                kept_charge: &self.charge,
                buffers,
            };
            (0..2).for_each(|v| solver.set_vector(v, copies.of(&fields[3 * v..])));
            if let Some(potential) = potential {
                solver.set_potential(&copies.of(from_ref(potential))[0]);
            }
            if steps {
                solver.set_charge(&mut copies, 0.0);
                solver.step(&mut copies);
            }
            for (vector, patches) in patches.chunks_mut(3).enumerate() {
                match patches.len() {
                    3 => solver.write_vector(vector % 2, vector > 1, buffers),
                    _ => solver.write_potential(&mut buffers[0]),
                }
                for (patch, buffer) in patches.iter_mut().zip(&*buffers) {
                    patch.window.copy(&mut patch.values, padded, buffer);
                }
            }
        };
        for_each_with(&mut self.boxes, &mut self.tools, &work);
    }

    /// Replaces `arrays` by the fields that the boxes keep, from the one numbered `first` on.
    fn join(&self, first: usize, arrays: &mut [&mut [f64]]) {
        for_each(arrays, &|_, array| array.fill(0.0));
        let patches: Vec<_> = self.boxes.iter().map(|own| &own.1[first..]).collect();
        add_patches(&self.domain, &patches, arrays);
        self.seams.sum(arrays);
        self.domain.far.refresh(arrays);
    }
}

impl Maxwell for Local {
    fn advance(&mut self, fields: &mut Components, sources: &mut Sources) {
        let [for_current, for_charge] = &self.scheme.times;
        let (currents, charges) = self.samples.split_at_mut(3 * for_current.len());
        for (&time, current) in for_current.iter().zip(currents.chunks_mut(3)) {
            current.swap_with_slice(sources.current(time));
        }
        for (&time, charge) in for_charge.iter().zip(charges) {
            std::mem::swap(charge, sources.charge(time));
        }
        (self.filter).apply(&mut self.samples[self.filtered_from..], false);
        self.domain.refresh_all(&mut self.samples);
        self.transform(fields, true);
        if let Some(charge) = self.samples.last_mut().filter(|_| self.scheme.keeps_charge) {
            std::mem::swap(&mut self.charge, charge);
        }
        let mut more = std::mem::take(&mut self.more);
        let arrays = fields.iter_mut().chain(&mut more);
        self.join(0, &mut Vec::from_iter(arrays.map(|array| &mut array[..])));
        self.more = more;
    }

    fn filter_fields(&mut self, fields: &Components, filtered: &mut [Vec<f64>]) {
        let felt = self.more.get(..6).unwrap_or(fields);
        filtered.clone_from_slice(felt);
        self.field_filter.apply(filtered, false);
    }

    fn set_fields(&mut self, fields: &Components) {
        if self.scheme.has_felt {
            self.transform(fields, false);
            let mut more = std::mem::take(&mut self.more);
            let felt: &mut [Vec<f64>; 6] = more.first_chunk_mut().expect("it has them");
            self.join(6, &mut felt.each_mut().map(|array| &mut array[..]));
            self.more = more;
        }
    }

    fn take_charge(&mut self, sources: &mut Sources) {
        if self.scheme.keeps_charge {
            std::mem::swap(&mut self.charge, sources.charge(1.0));
            self.filter.apply(from_mut(&mut self.charge), false);
            self.domain.refresh_all(from_mut(&mut self.charge));
        }
    }

    fn grid_state(&mut self) -> Vec<(String, &mut Vec<f64>)> {
        let felt: [String; 6] = from_fn(|c| format!("felt {}", Component::ALL[c].name()));
        let names = felt.into_iter().filter(|_| self.scheme.has_felt);
        let charge = ("rho".to_owned(), &mut self.charge);
        (names.chain(["F".to_owned()]).zip(&mut self.more))
            .chain(self.scheme.keeps_charge.then_some(charge))
            .collect()
    }
}
