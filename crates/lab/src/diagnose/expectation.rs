//! What theory expects of the run: from its deck, or from as much as the metadata gives.

use std::cell::OnceCell;

use ncikit_deck::Problem;
use ncikit_openpmd::read::StatedScheme;
use ncikit_predict::ModelOptions;
use ncikit_predict::internal::text::joined;
use ncikit_predict::internal::{Emitter, RelationMethods};
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::radiation::Effort;
use ncikit_theory::{Other, Relation, Root};

use super::Source;
use super::layout::Layout;
use super::metadata::StatedPlasma;
use super::scales::NYQUIST;
use super::solver::{self, Candidates};

/// By the number of open axes, the points on either side of a mode at which growth is evaluated.
const POINTS_PER_SIDE: [i32; 4] = [0, 16, 6, 3];

pub(super) struct Expectation {
    pub source: Source,
    /// The set-ups whose light waves the run may have, likeliest first.
    pub light: Vec<Setup>,
    pub solver_is_known: bool,
    /// The velocities of the plasma along the first axis. `None` if they are not known.
    pub drifts: Option<Vec<f64>>,
    /// The particle records show a single stream, which is at rest in its own frame and so has no
    /// physical instability. A deck's theory needs no such argument.
    pub is_one_stream: bool,
    /// Whether the first axis is known to be the drift's.
    pub axis_is_known: bool,
    /// One for each plasma that the run meets. There are none where rates cannot be predicted.
    pub theories: Vec<Theory>,
    /// Whether each mode should grow at just its own rate: one plasma, in a periodic box.
    pub is_exact: bool,
    /// The solver's steps in one iteration of the output.
    substeps: f64,
    /// The iterations that the plasma spends in the box.
    transit: f64,
    /// What a deck would have told.
    pub missing: Vec<String>,
    /// In a cylinder whose step is above its limit, the plane that stands for the wave at the axis.
    unstable_axis: Option<AxisWave>,
    is_periodic: bool,
    peak: OnceCell<f64>,
}

/// A plasma, and its dispersion relation.
pub(super) struct Theory {
    pub setup: Setup,
    pub relation: Relation,
}

/// The wave at a cylinder's axis, which is the shortest radial wave of `plane`.
struct AxisWave {
    plane: Setup,
    radial_axis: usize,
}

/// The fastest root in one mode of the analysed box.
#[derive(Clone, Copy)]
pub(super) struct Prediction {
    /// Per iteration.
    pub rate: f64,
    /// `None` for the NCI.
    pub other: Option<Other>,
}

impl Expectation {
    pub fn of_deck(problem: &Problem, layout: &Layout, notes: &mut Vec<String>) -> Self {
        let places = || {
            problem
                .places
                .iter()
                .filter(|place| place.level == layout.level)
        };
        let mut setups: Vec<Setup> = places().map(|place| place.setup.clone()).collect();
        for setup in &mut setups {
            setup.grid.cells = layout.axes.iter().map(|axis| axis.cells).collect();
        }
        let modelled = problem.require_modelled().map_err(|_| {
            let schemes = problem.unmodelled.iter().map(|scheme| &scheme.scheme);
            format!("ncikit has no model of {}", joined(schemes, " or "))
        });
        let theories = modelled.and_then(|()| setups.iter().map(Theory::new).collect());
        let theories: Vec<_> = theories.unwrap_or_else(|why| {
            notes.push(format!("No rates are predicted, only places: {why}."));
            Vec::new()
        });
        let setups: Vec<Setup> = setups.iter().map(Setup::in_grid).collect();
        let drifts = setups.iter().flat_map(Setup::drifts);
        let is_periodic = layout.is_periodic();
        let substeps = places().next().map_or(1.0, |place| place.substeps as f64);
        let transit = places()
            .next()
            .and_then(|place| problem.transit_steps(place));
        let transit = slipping(problem).or(transit.filter(|_| !is_periodic));
        Self {
            source: if theories.is_empty() {
                Source::Resonances
            } else {
                Source::Deck
            },
            unstable_axis: AxisWave::if_unstable(&setups[0]),
            light: setups[..1].to_vec(),
            solver_is_known: true,
            drifts: Some(drifts.map(|drift| drift.velocity()).collect()),
            is_one_stream: false,
            axis_is_known: true,
            is_exact: is_periodic && (problem.places.len() == 1 || layout.is_ours()),
            theories,
            substeps,
            transit: transit.unwrap_or(f64::INFINITY) / substeps,
            missing: Vec::new(),
            is_periodic,
            peak: OnceCell::new(),
        }
    }

    pub fn of_metadata(
        scheme: &StatedScheme,
        plasma: &StatedPlasma,
        layout: &Layout,
        notes: &mut Vec<String>,
    ) -> Self {
        let Candidates {
            setups: light,
            solver_is_named: solver_is_known,
        } = solver::candidates(scheme, layout);
        let known_light = light.first().filter(|_| solver_is_known);
        let setup = known_light.and_then(|light| plasma.setup(light, scheme, layout));
        let theories = Vec::from_iter(setup.and_then(|setup| Theory::new(&setup).ok()));
        let momenta = plasma.momenta(layout);
        let is_spectral = light
            .first()
            .is_some_and(|light| light.solver.is_spectral());
        let missing = [
            (layout.step.is_none(), "the time step"),
            (!solver_is_known, "the field solver"),
            (is_spectral, "the spectral solver's order and options"),
            (momenta.is_empty(), "the plasma's drift and density"),
            (
                theories.is_empty(),
                "the particles' shape, gather and deposit",
            ),
            (scheme.current_smoothing.is_none(), "the filter"),
            (true, "the grid's staggering"),
            (true, "any NCI corrector"),
        ];
        if layout.step.is_none() {
            let note = "The dumps' times give no step that an explicit solver could take.";
            notes.push(note.into());
        }
        let drifts = Vec::from_iter(momenta.iter().map(|u| u / u.hypot(1.0)));
        let along = &layout.axes[0];
        let through_box = drifts
            .iter()
            .map(|v| (v - along.window.unwrap_or(0.0)).abs());
        let travel = through_box.fold(0.0, f64::max) * layout.step.unwrap_or(0.0);
        Self {
            source: if theories.is_empty() {
                Source::Resonances
            } else {
                Source::Metadata
            },
            unstable_axis: known_light.and_then(AxisWave::if_unstable),
            light,
            solver_is_known,
            drifts: (!drifts.is_empty()).then_some(drifts),
            is_one_stream: plasma.is_one_stream(layout),
            axis_is_known: layout.is_ours()
                || layout.is_cylindrical()
                || plasma.drift_axis(layout).is_some(),
            theories,
            is_exact: false,
            substeps: 1.0,
            transit: if along.periodic {
                f64::INFINITY
            } else {
                along.cell * along.cells as f64 / travel
            },
            missing: Vec::from_iter(
                missing
                    .into_iter()
                    .filter(|&(is_missing, _)| is_missing)
                    .map(|(_, what)| what.to_owned()),
            ),
            is_periodic: layout.is_periodic(),
            peak: OnceCell::new(),
        }
    }

    /// The run's set-up in vacuum, if its solver is known.
    pub fn known_light(&self) -> Option<&Setup> {
        self.light.first().filter(|_| self.solver_is_known)
    }

    pub fn predict(&self, k: Wavenumber, layout: &Layout) -> Option<Prediction> {
        let at_axis = self.unstable_axis.as_ref().map(|wave| Prediction {
            rate: wave.growth_per_step(k) * self.substeps,
            other: Some(Other::VacuumLimit),
        });
        let at_axis = at_axis.filter(|wave| wave.rate > 0.0);
        let both = self
            .predict_on_a_plane(k, layout)
            .into_iter()
            .chain(at_axis);
        both.max_by(|a, b| a.rate.total_cmp(&b.rate))
    }

    /// Along an open axis a mode takes in the waves between its neighbours, so the fastest counts.
    fn predict_on_a_plane(&self, k: Wavenumber, layout: &Layout) -> Option<Prediction> {
        let open = layout.axes.iter().filter(|axis| !axis.periodic).count();
        let reach = POINTS_PER_SIDE[open];
        let mut near = vec![k];
        for (index, axis) in layout
            .axes
            .iter()
            .enumerate()
            .filter(|(_, axis)| !axis.periodic)
        {
            let shifted = |mut k: Wavenumber, n: i32| {
                k[index] += f64::from(n) / f64::from(reach) / axis.cells.max(2) as f64;
                k[index] = k[index].clamp(0.0, NYQUIST);
                k
            };
            let each = |&k: &Wavenumber| (-reach..=reach).map(move |n| shifted(k, n));
            near = near.iter().flat_map(each).collect();
        }
        let fastest = self.theories.iter().flat_map(|Theory { relation, .. }| {
            let near: Vec<_> = near.iter().flat_map(|&k| relation.images(k)).collect();
            let mut roots = vec![Root::STABLE; near.len()];
            relation.growth_many(&near, &mut roots);
            near.into_iter()
                .zip(roots)
                .map(move |(k, root)| (relation, k, root))
        });
        let (relation, k, root) =
            fastest.max_by(|(.., a), (.., b)| a.growth_per_step.total_cmp(&b.growth_per_step))?;
        Some(Prediction {
            rate: root.growth_per_step * self.substeps,
            other: relation.cause(k, root),
        })
    }

    /// The NCI's greatest growth per iteration, over the modes that the box holds.
    pub fn peak(&self) -> f64 {
        *self.peak.get_or_init(|| {
            let peaks = self.theories.iter().flat_map(|Theory { relation, .. }| {
                if self.is_periodic {
                    relation.box_peaks().nci
                } else {
                    relation.peaks().nci
                }
            });
            peaks
                .map(|peak| peak.root.growth_per_step)
                .fold(0.0, f64::max)
                * self.substeps
        })
    }

    /// The e-foldings that a rate gives by a step, before the plasma leaves the box.
    pub fn efolds(&self, rate: f64, step: f64) -> f64 {
        rate * step.min(self.transit)
    }
}

impl Theory {
    pub fn new(setup: &Setup) -> Result<Self, String> {
        let setup = setup.on_a_plane();
        let relation = ModelOptions::default().relation(&setup);
        let relation = relation.map_err(|error| error.to_string())?;
        Ok(Self { setup, relation })
    }
}

impl AxisWave {
    fn if_unstable(light: &Setup) -> Option<Self> {
        light.exceeds_vacuum_limit().then_some(Self {
            plane: light.near_the_axis()?,
            radial_axis: light.grid.geometry.cylinder()?.radial_axis,
        })
    }

    /// The wave is a few cells wide, so it shows at every radial k. Past the limit
    /// sin(ωΔt/2) = cosh(ΓΔt/2).
    fn growth_per_step(&self, mut k: Wavenumber) -> f64 {
        k[self.radial_axis] = NYQUIST;
        half_step_sine(&self.plane, k).map_or(0.0, |sine| 2.0 * sine.max(1.0).acosh())
    }
}

/// If the deck has only a bunch: the steps at an endless plasma's rate that its own gain comes to.
fn slipping(problem: &Problem) -> Option<f64> {
    let all = problem
        .is_bunch_alone()
        .then(|| Emitter::all(problem, problem.steps, Effort::Rough))?;
    Some(Emitter::fastest(&all).map_or(0.0, |(_, own)| own.efolds / own.per_step))
}

/// sin(ωΔt/2) of a leapfrog solver's light, which is above 1 past the limit.
pub(super) fn half_step_sine(light: &Setup, k: Wavenumber) -> Option<f64> {
    let sine = || light.vacuum().wavenumber_squared(k).max(0.0).sqrt() * light.dt / 2.0;
    light.solver.is_leapfrog().then(sine)
}
