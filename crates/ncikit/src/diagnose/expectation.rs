//! What theory expects of the run: from its deck, or from as much as the metadata gives.

use std::cell::OnceCell;

use ncikit_decks::Problem;
use ncikit_openpmd::read::Scheme;
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::{Other, Relation, Root};

use super::Source;
use super::layout::Layout;
use super::metadata::{self, Plasma};
use crate::ModelOptions;
use crate::model::in_grid;
use crate::text::joined;

pub(super) struct Expectation {
    pub source: Source,
    /// The set-ups whose light waves the run may have, likeliest first.
    pub light: Vec<Setup>,
    pub solver_is_known: bool,
    /// The velocities of the plasma along the first axis. `None` if they are not known.
    pub drifts: Option<Vec<f64>>,
    /// Whether the first axis is known to be the drift's.
    pub axis_is_known: bool,
    /// One for each plasma that the run meets. There are none where rates cannot be predicted.
    pub relations: Vec<(Setup, Relation)>,
    /// Whether each mode should grow at just its own rate: one plasma, in a periodic box.
    pub is_exact: bool,
    /// The solver's steps in one iteration of the output.
    pub substeps: f64,
    /// The iterations that the plasma spends in the box.
    pub transit: f64,
    /// What a deck would have told.
    pub missing: Vec<String>,
    is_periodic: bool,
    peak: OnceCell<f64>,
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
        let mut setups: Vec<Setup> = places().map(|place| in_grid(&place.setup)).collect();
        for setup in &mut setups {
            setup.grid.cells = layout.axes.iter().map(|axis| axis.cells).collect();
        }
        let modelled = problem.require_modelled().map_err(|_| {
            let schemes = problem.unmodelled.iter().map(|scheme| &scheme.scheme);
            format!("ncikit has no model of {}", joined(schemes, " or "))
        });
        let relations = modelled.and_then(|()| setups.iter().map(relation).collect());
        let relations: Vec<_> = relations.unwrap_or_else(|why| {
            notes.push(format!("No rates are predicted, only places: {why}."));
            Vec::new()
        });
        let drifts = setups.iter().flat_map(Setup::drifts);
        let is_periodic = layout.is_periodic();
        let substeps = places().next().map_or(1.0, |place| place.substeps as f64);
        let transit = places()
            .next()
            .and_then(|place| problem.transit_steps(place));
        Self {
            source: if relations.is_empty() {
                Source::Resonances
            } else {
                Source::Deck
            },
            light: setups[..1].to_vec(),
            solver_is_known: true,
            drifts: Some(drifts.map(|drift| drift.velocity()).collect()),
            axis_is_known: true,
            is_exact: is_periodic && (problem.places.len() == 1 || layout.is_ours),
            relations,
            substeps,
            transit: transit.filter(|_| !is_periodic).unwrap_or(f64::INFINITY) / substeps,
            missing: Vec::new(),
            is_periodic,
            peak: OnceCell::new(),
        }
    }

    pub fn of_metadata(
        scheme: &Scheme,
        plasma: &Plasma,
        layout: &Layout,
        notes: &mut Vec<String>,
    ) -> Self {
        let (light, solver_is_known) = metadata::light(scheme, layout);
        let setup = light.first().filter(|_| solver_is_known);
        let setup = setup.and_then(|light| plasma.setup(light, scheme, layout));
        let relations = Vec::from_iter(setup.and_then(|setup| relation(&setup).ok()));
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
                relations.is_empty(),
                "the particles' shape, gather and deposit",
            ),
            (scheme.current_smoothing.is_none(), "the filter"),
            (true, "the grid's staggering"),
            (true, "any NCI corrector"),
        ];
        if layout.step.is_none() {
            let note = "The dumps' times give no step that an explicit solver could take. \
                        Back-transformed snapshots cannot be judged: use the simulation frame's dumps.";
            notes.push(note.into());
        }
        let drifts = Vec::from_iter(momenta.iter().map(|u| u / u.hypot(1.0)));
        let along = &layout.axes[0];
        let through_box = drifts
            .iter()
            .map(|v| (v - along.window.unwrap_or(0.0)).abs());
        let travel = through_box.fold(0.0, f64::max) * layout.step.unwrap_or(0.0);
        Self {
            source: if relations.is_empty() {
                Source::Resonances
            } else {
                Source::Metadata
            },
            light,
            solver_is_known,
            drifts: (!drifts.is_empty()).then_some(drifts),
            axis_is_known: layout.is_ours || plasma.drift_axis(layout).is_some(),
            relations,
            is_exact: false,
            substeps: 1.0,
            transit: match along.periodic {
                true => f64::INFINITY,
                false => along.cell * along.cells as f64 / travel,
            },
            missing: Vec::from_iter(missing.iter().filter(|m| m.0).map(|m| m.1.to_owned())),
            is_periodic: layout.is_periodic(),
            peak: OnceCell::new(),
        }
    }

    /// Along an open axis a mode takes in the waves between its neighbours, so the fastest counts.
    pub fn predict(&self, k: Wavenumber, layout: &Layout) -> Option<Prediction> {
        let open = layout.axes.iter().filter(|axis| !axis.periodic).count();
        let reach = [0, 16, 6, 3][open];
        let mut near = vec![k];
        for (index, axis) in layout
            .axes
            .iter()
            .enumerate()
            .filter(|(_, axis)| !axis.periodic)
        {
            let shifted = |mut k: Wavenumber, n: i32| {
                k[index] += f64::from(n) / f64::from(reach) / axis.cells.max(2) as f64;
                k[index] = k[index].clamp(0.0, 0.5);
                k
            };
            let each = |&k: &Wavenumber| (-reach..=reach).map(move |n| shifted(k, n));
            near = near.iter().flat_map(each).collect();
        }
        let fastest = self.relations.iter().flat_map(|(_, relation)| {
            let mut roots = vec![Root::STABLE; near.len()];
            relation.growth_many(&near, &mut roots);
            near.iter()
                .zip(roots)
                .map(move |(&k, root)| (relation, k, root))
        });
        let (relation, k, root) =
            fastest.max_by(|a, b| a.2.growth_per_step.total_cmp(&b.2.growth_per_step))?;
        Some(Prediction {
            rate: root.growth_per_step * self.substeps,
            other: relation.cause(k, root),
        })
    }

    /// The NCI's greatest growth per iteration, over the modes that the box holds.
    pub fn peak(&self) -> f64 {
        *self.peak.get_or_init(|| {
            let peaks = self
                .relations
                .iter()
                .flat_map(|(_, relation)| match self.is_periodic {
                    true => relation.box_peaks().nci,
                    false => relation.peaks().nci,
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

pub(super) fn relation(setup: &Setup) -> Result<(Setup, Relation), String> {
    let relation = ModelOptions::default().relation(setup);
    Ok((setup.clone(), relation.map_err(|error| error.to_string())?))
}
