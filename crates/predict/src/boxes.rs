//! The growth that local transforms add, in a deck's own grid. `docs/reference/boxes.md` gives the method.

use std::f64::consts::PI;

use ncikit_deck::{Place, Problem, Wall};
use ncikit_setup::{Loading, Setup, mobile};
use ncikit_theory::{Domain, SeamMode, Seams};
use serde::Serialize;

use crate::kinetic::Departures;
use crate::text::{joined, significant, vector};

/// Growth is sought down to so many e-foldings in the run, within these bounds per step.
const FAINTEST: f64 = 0.2;
const FLOORS: [f64; 2] = [2e-6, 8e-5];
/// Heat matters to a wave of the plasma if it detunes Nyquist by this share of the growth.
const DETUNED: f64 = 0.3;

/// The boxes of local transforms.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Boxes {
    /// How many there are along each axis.
    pub count: Vec<usize>,
    /// The cells of the widest.
    pub cells: Vec<usize>,
    /// On each side. 0 on an axis that has no seam.
    pub guard_cells: Vec<usize>,
}

/// A mode that grows because PSATD transforms each box by itself.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BoxMode {
    pub growth_per_step: f64,
    /// Its strongest harmonic.
    pub k: Vec<f64>,
    /// The axis whose seams drive it most.
    pub axis: String,
    /// Whether it is light, which grows without the plasma too.
    pub in_vacuum: bool,
    /// The growth per step that a single transform would have in its place.
    pub one_transform_per_step: f64,
    /// The index of `axis`.
    #[serde(skip)]
    seams: usize,
}

impl Boxes {
    pub(crate) fn of(setup: &Setup) -> Option<Self> {
        let (local, grid) = (setup.local_transform()?, setup.grid.cells.iter());
        let cuts: Vec<_> = grid
            .enumerate()
            .map(|(axis, &cells)| local.cut(axis, cells))
            .collect();
        Some(Self {
            count: cuts
                .iter()
                .map(|[wide, narrow]| wide.1 + narrow.1)
                .collect(),
            cells: cuts
                .iter()
                .map(|cut| cut[usize::from(cut[0].1 == 0)].0)
                .collect(),
            guard_cells: local.guards[..setup.dims()].to_vec(),
        })
    }

    pub(crate) fn phrase(&self) -> String {
        let [count, cells, guards] =
            [&self.count, &self.cells, &self.guard_cells].map(|list| joined(list, " × "));
        format!("{count} boxes of {cells} cells with {guards} guards")
    }
}

impl BoxMode {
    /// Rates are per step of the place's level, and become those of the coarsest.
    pub(crate) fn new(
        problem: &Problem,
        place: &Place,
        mode: &SeamMode,
        one_transform: f64,
    ) -> Self {
        let substeps = place.substeps as f64;
        Self {
            growth_per_step: mode.root.growth_per_step * substeps,
            k: mode.k[..place.setup.dims()]
                .iter()
                .map(|k| k.abs())
                .collect(),
            axis: problem.axes[mode.axis].name.into(),
            seams: mode.axis,
            in_vacuum: mode.light.is_some(),
            one_transform_per_step: one_transform * substeps,
        }
    }

    /// What drives it, without its rate.
    pub(crate) fn cause(&self, setup: &Setup) -> String {
        let (axis, k) = (&self.axis, vector(&self.k));
        let corrects = (setup.solver.psatd()).is_some_and(|psatd| psatd.current_correction);
        match () {
            () if self.in_vacuum => format!(
                "The guard cells cut PSATD's stencil short, most along {axis}, so light at k/k_g = {k} gains at each seam between boxes, even in vacuum."
            ),
            () if corrects => format!(
                "Each box corrects the current of its own particles, and the part that reaches far past its edge along {axis} is lost. That drives the plasma at k/k_g = {k}."
            ),
            () => format!(
                "The guard cells cut PSATD's stencil short along {axis}, and the error at each seam between boxes drives the plasma at k/k_g = {k}."
            ),
        }
    }

    /// Whether it is a wave of the plasma that the padded boxes of another axis cannot tell from k = 0
    /// or from Nyquist. They then change the correction by as much as its own axis's seams do.
    fn spans_boxes(&self, setup: &Setup) -> bool {
        let is_unresolved = |boxes: &Boxes, axis: usize| {
            let (guards, k) = (boxes.guard_cells[axis], self.k[axis]);
            let waves = k.min(0.5 - k) * (boxes.cells[axis] + 2 * guards) as f64;
            axis != self.seams && guards > 0 && (1e-9..0.99).contains(&waves)
        };
        let boxes = Boxes::of(setup).filter(|_| !self.in_vacuum);
        boxes.is_some_and(|boxes| (0..setup.dims()).any(|axis| is_unresolved(&boxes, axis)))
    }

    pub(crate) fn comparison(&self) -> String {
        match self.one_transform_per_step {
            0.0 => "With one transform of the whole grid it would not grow.".into(),
            growth => format!(
                "With one transform of the whole grid the growth would be {} per step.",
                significant(growth, 3)
            ),
        }
    }
}

/// The seams of a place. Its particles count as a lattice wherever they keep their order for so many
/// `steps`.
pub(crate) fn seams(problem: &Problem, place: &Place, steps: f64) -> Option<Seams> {
    let setup = &place.setup;
    let is_periodic = |axis: usize| problem.axes.get(axis).is_some_and(|axis| axis.periodic);
    let is_regular = problem
        .loadings(setup)
        .iter()
        .all(|&own| own == Loading::Regular);
    let has_lattice = is_regular && !setup.grid.geometry.is_cylindrical();
    let sites = has_lattice.then(|| ncikit_theory::standing_sites(setup, steps));
    let domain = Domain {
        periodic: [0, 1, 2].map(|axis| place.level == 0 && is_periodic(axis)),
        window: problem.window.map(|window| window.velocity),
        sites: sites.unwrap_or_default(),
    };
    Seams::new(setup, domain)
}

/// The least growth per step that is sought in a run of so many `steps`.
pub(crate) fn floor(steps: f64) -> f64 {
    (FAINTEST / steps).clamp(FLOORS[0], FLOORS[1])
}

/// The steps of its own level in which light of this `velocity` crosses a place's grid along the drift,
/// unless it stays in it.
pub(crate) fn transit_steps(problem: &Problem, place: &Place, velocity: f64) -> Option<f64> {
    let (axis, grid) = (&problem.axes[0], &place.setup.grid);
    let is_closed = axis.periodic || axis.walls == [Wall::Mirror; 2] && problem.window.is_none();
    let pace = problem
        .window
        .map_or(grid.velocity[0], |window| window.velocity);
    let length = grid.cell[0] * grid.cells[0] as f64;
    (!is_closed || place.level > 0).then(|| length / (velocity - pace).abs() / place.setup.dt)
}

/// What is not known of the boxes, as a sentence for the headline. `mode` is their fastest, and
/// `is_kinetic` says that heat or the field change the NCI.
pub(crate) fn doubt(setup: &Setup, mode: Option<&BoxMode>, is_kinetic: bool) -> Option<String> {
    let corrects = setup
        .solver
        .psatd()
        .filter(|psatd| psatd.local.is_some())?
        .current_correction;
    if Seams::omits_correction(setup) {
        return Some("It may be more, since each box corrects its own current, and that is modelled only for the direct deposit without centering.".into());
    }
    if corrects && mode.is_some_and(|mode| mode.spans_boxes(setup)) {
        return Some("It may be a few times less, since that wave is longer than the boxes across it, and their seams are solved one axis at a time.".into());
    }
    let detuning = |species: &ncikit_setup::Species| {
        let speeds = (0..setup.dims()).map(|axis| {
            let inertia = species.gamma().powi(if axis == 0 { 3 } else { 1 });
            species.spread()[axis] / inertia / setup.grid.cell[axis]
        });
        PI * setup.dt * speeds.fold(0.0, f64::max)
    };
    let detuning = mobile(&setup.species).map(detuning).fold(0.0, f64::max);
    let left_out = Departures::of(setup).heat_and_field()?;
    let matters = match mode.filter(|mode| !mode.in_vacuum) {
        Some(mode) => detuning > DETUNED * mode.growth_per_step || setup.background.b != [0.0; 3],
        None => corrects && is_kinetic && detuning > DETUNED * setup.proper_frequency() * setup.dt,
    };
    matters.then(|| {
        format!("What the seams between boxes do to the plasma is known only without {left_out}.")
    })
}
