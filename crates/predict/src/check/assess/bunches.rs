//! Brings the bunches, and their own NCI, into the assessments of a run.

use std::sync::Arc;

use ncikit_deck::{Place, Problem};
use ncikit_theory::radiation::{Effort, Growth};

use super::Assessment;
use crate::check::{Basis, Beam, Exposure, Options, Peak};
use crate::model::growth_rate;
use crate::radiation::Emitter;
use crate::{Model, Result};

/// A bunch's own NCI takes the plasma's place in the answer only from so many e-foldings.
const BUNCH_MATTERS: f64 = 0.1;

impl<'a> Assessment<'a> {
    /// One for each of the `places` in a run of `steps`, and one each for the boxes and for a bunch, if
    /// they gain more.
    pub(super) fn of_places(
        problem: &'a Problem,
        (places, steps): (&'a [Place], Option<u64>),
        options: &Options,
        solved: &[Self],
    ) -> Result<Vec<Self>> {
        let own = |place| Self::new(problem, place, steps, options, solved);
        let mut all = places.iter().map(own).collect::<Result<Vec<_>>>()?;
        if options.is_continuous {
            return Ok(all);
        }
        Self::add_seams(&mut all);
        let effort = match options.model.model {
            Model::Exact | Model::Cold => Effort::Full,
            _ => Effort::Rough,
        };
        let bunches: Arc<[Emitter]> = Emitter::all(problem, steps, effort).into();
        all.iter_mut()
            .for_each(|place| place.bunches = bunches.clone());
        let fastest = Emitter::fastest(&bunches);
        let efolds = fastest.map_or(0.0, |(_, growth)| growth.efolds);
        if options.exposure.is_some() {
            return Ok(all);
        }
        if problem.is_bunch_alone() {
            all.iter_mut().for_each(|place| place.slip_out(efolds));
        } else if let Some(fastest) =
            fastest.filter(|_| efolds > BUNCH_MATTERS.max(Self::worst(&all).efolds()))
        {
            all.push(all[0].standing_for(fastest));
        }
        Ok(all)
    }

    /// The waves leave a bunch after so many e-foldings, if they can gain that in the run.
    fn slip_out(&mut self, efolds: f64) {
        let steps = (efolds / self.mode().growth_per_step).min(self.free_steps);
        self.exposure = Exposure {
            steps,
            basis: Basis::Transit,
            estimate: true,
        };
    }

    fn standing_for(&self, (bunch, growth): (&Emitter, Growth)) -> Self {
        let mut k = growth.k;
        k.swap(0, bunch.axis);
        let peak = Peak {
            growth_per_step: growth.per_step,
            growth_rate: growth_rate(&bunch.setup, growth.per_step),
            k: Some(k[..bunch.setup.dims()].to_vec()),
            beam: Some(Beam {
                mu: growth.beam.time_alias,
                nu: growth.beam.alias,
            }),
            resonant: true,
        };
        let of_bunch = Some((peak, format!("the bunch {}", bunch.answer.species)));
        let mut own = Self {
            of_bunch,
            gain: None,
            free_steps: self.run_steps,
            ..self.clone()
        };
        own.slip_out(growth.efolds);
        own
    }

    /// Whether the growth is a bunch's own.
    pub(crate) fn is_bunch(&self) -> bool {
        self.of_bunch.is_some()
            || self.problem.is_bunch_alone() && self.exposure.basis != Basis::Given
    }
}
