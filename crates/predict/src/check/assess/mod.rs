//! The growth in each of a deck's plasmas, and for how long it acts.

mod bunches;
pub(super) mod seams;

use std::sync::Arc;

use ncikit_deck::{Place, Problem};
use ncikit_setup::Setup;
use ncikit_theory::{self as theory, Approximation};

use super::solution::Solution;
use super::{Basis, Beam, Cause, Crossing, Exposure, Options, Other, OtherKind, Peak, Verdict};
use crate::boxes::BoxMode;
use crate::gain::Gain;
use crate::harm::{Harm, History, Level, Outlook};
use crate::kinetic::Departures;
use crate::model::growth_rate;
use crate::radiation::Emitter;
use crate::{Model, Result};

/// The bands whose seeds are worked out: in a rough judgement, and in a full one.
const SEEDS: [usize; 2] = [2, 32];
/// A run without an end is followed for at least so many transits.
const STAND_IN_TRANSITS: f64 = 3.0;

/// What some places add up to.
#[derive(Clone, Copy)]
pub struct Judgement {
    pub verdict: Verdict,
    pub cause: Option<Cause>,
    /// The e-foldings that growth too slow to be seen could reach, if they would change the verdict.
    pub unseen_efolds: Option<f64>,
}

/// One place, solved. What it hands out is per step of the coarsest level.
#[derive(Clone)]
pub struct Assessment<'a> {
    problem: &'a Problem,
    pub place: &'a Place,
    pub exposure: Exposure,
    solution: Solution,
    run_steps: f64,
    /// The exposure if neither plasma nor waves left the box.
    free_steps: f64,
    /// The time for which a particle is free and in the box.
    stay: f64,
    /// When the plasma is free, and when the run ends, in the unit of the set-ups.
    times: [f64; 2],
    /// Present if plasma or waves leave the box.
    gain: Option<Arc<Gain>>,
    /// In a cylinder, if the step is too long for the wave at the axis.
    at_axis: Option<theory::Peak>,
    /// The deck's bunches, which all the places of one run share.
    pub bunches: Arc<[Emitter]>,
    /// Present if this stands for a bunch beside the place's plasma: its own NCI, and where that is.
    of_bunch: Option<(Peak, String)>,
    /// Present if this stands for the growth at the seams of the place's boxes.
    pub of_boxes: Option<BoxMode>,
}

impl<'a> Assessment<'a> {
    /// One for each place that the run meets.
    pub fn of_run(problem: &'a Problem, options: &Options) -> Result<Vec<Self>> {
        Self::of_places(problem, (&problem.places, problem.steps), options, &[])
    }

    /// The same as if each cell had countless particles.
    pub fn of_continuous_run(problem: &'a Problem, options: &Options) -> Result<Vec<Self>> {
        let is_continuous = true;
        Self::of_run(
            problem,
            &Options {
                is_continuous,
                ..*options
            },
        )
    }

    /// A place in a run of `steps`. One with the same plasma among `solved` saves the search.
    fn new(
        problem: &'a Problem,
        place: &'a Place,
        steps: Option<u64>,
        options: &Options,
        solved: &[Self],
    ) -> Result<Self> {
        let is_same = |other: &&Self| {
            let setup = Setup {
                steps: place.setup.steps,
                ..other.place.setup.clone()
            };
            // A warm plasma is searched only as finely as its own run needs.
            let Solution {
                is_kinetic,
                resolution,
                ..
            } = other.solution;
            let is_fine = !is_kinetic || resolution * (place.setup.steps as f64) < 1.0;
            setup == place.setup && other.place.level == place.level && is_fine
        };
        let substeps = place.substeps as f64;
        let solution = match solved.iter().find(is_same) {
            Some(same) => same.solution.clone(),
            None => {
                let given = options.exposure.unwrap_or(0.0) * substeps;
                let solution = Solution::new(problem, place, given as u64, &options.model)?;
                match options.model.model {
                    Model::Exact if !options.is_continuous => {
                        solution.on_lattice(problem, place, given as u64)
                    }
                    _ => solution,
                }
            }
        };
        let rate = solution.modes().growth(None);
        let is_discrete = solution.discrete.is_some();
        let rate_of = |stage: &Setup| match options.model.relation(stage) {
            Ok(relation) if is_discrete => relation.box_peaks().growth(None),
            Ok(relation) => relation.peaks().growth(None),
            // The paper's models need a drift, which a stage may lack.
            Err(_) => rate,
        };
        Ok(Self {
            at_axis: super::limit::wave_at_the_axis(problem, place, &options.model)?,
            ..Self::of(problem, place, (steps, options.exposure), solution, rate_of)
        })
    }

    /// A solved place, in a run of `steps` or with a `given` exposure. `rate_of` is as in
    /// [`Problem::free_steps`].
    pub(crate) fn of(
        problem: &'a Problem,
        place: &'a Place,
        (steps, given): (Option<u64>, Option<f64>),
        solution: Solution,
        rate_of: impl FnMut(&Setup) -> f64,
    ) -> Self {
        let (setup, substeps) = (&place.setup, place.substeps as f64);
        let (rate, transit) = (solution.modes().growth(None), problem.transit_steps(place));
        // These are in the place's own steps.
        let run = steps.map_or(setup.steps as f64, |steps| steps as f64 * substeps);
        let free = steps.map_or(run, |_| problem.free_steps(setup, run, rate, rate_of));
        let (start, end) = match (given, steps) {
            (Some(given), _) => (0.0, given * substeps),
            (None, Some(_)) => (run - free, run),
            (None, None) => (0.0, run.max(STAND_IN_TRANSITS * transit.unwrap_or(0.0))),
        };
        let times = [start, end].map(|steps| steps * setup.dt);
        let stay = transit.filter(|&steps| given.is_none() && steps < end - start);
        let is_open =
            given.is_none() && !problem.axes[0].keeps_plasma() && !problem.is_bunch_alone();
        let gain = (is_open && rate > 0.0 && end > start).then(|| {
            Arc::new(Gain::new(
                problem,
                place,
                solution.bands(problem, place),
                times,
            ))
        });
        let (exposure, basis) = match (&gain, stay) {
            (Some(gain), _) => (gain.efolds / rate, gain.basis),
            (None, Some(stay)) => (stay, Basis::Transit),
            (None, None) => (if start > 0.0 { free } else { end }, Basis::WholeRun),
        };
        let basis = match basis {
            _ if given.is_some() => Basis::Given,
            Basis::WholeRun | Basis::Feedback if steps.is_none() => Basis::StandIn,
            Basis::Transit if steps.is_none() && transit.is_none() => Basis::StandIn,
            Basis::WholeRun if free < run => Basis::LateStart,
            basis => basis,
        };
        Self {
            problem,
            place,
            exposure: Exposure {
                steps: given.unwrap_or(exposure / substeps),
                basis,
                estimate: !problem.axes[0].periodic || place.level > 0,
            },
            solution,
            run_steps: run / substeps,
            free_steps: free / substeps,
            stay: stay.unwrap_or(end - start) / substeps,
            times,
            gain,
            at_axis: None,
            bunches: Arc::default(),
            of_bunch: None,
            of_boxes: None,
        }
    }

    /// Hands over what the gain does to this place.
    fn with_outlook<T>(&self, look: impl FnOnce(&Outlook) -> T) -> T {
        let (problem, place) = (self.problem, self.place);
        // What a bunch amplifies counts in its radiation.
        let bands = || {
            if self.is_bunch() {
                Vec::new()
            } else {
                self.solution.bands(problem, place)
            }
        };
        let endless = || Gain::endless(place, bands(), self.times);
        let gain = self.gain.clone().unwrap_or_else(|| Arc::new(endless()));
        look(&Outlook::new(
            problem,
            place,
            &gain,
            SEEDS[usize::from(!self.solution.is_rough())],
        ))
    }

    /// What the worst of the places suffers.
    pub fn harm(all: &[Self]) -> Harm {
        let is_plasma = |one: &Self| one.of_bunch.is_none() && one.of_boxes.is_none();
        let worst = Self::worst(&all[..all.partition_point(is_plasma)]);
        let stay = worst.stay * worst.place.substeps as f64;
        // A box that the plasma flows through holds particles of every age.
        let transit = (worst.problem.transit_steps(worst.place))
            .filter(|_| worst.exposure.basis != Basis::Given);
        let age = stay * transit.map_or(1.0, |transit| 1.0 - stay / transit / 2.0);
        let age = age * worst.place.setup.dt;
        let mut harm = worst.with_outlook(|outlook| outlook.harm(age));
        let unread = (!worst.problem.unread_bunches.is_empty()).then_some(Level::Unknown);
        let levels = worst.bunches.iter().map(|bunch| bunch.answer.level);
        harm.level = levels.chain(unread).fold(harm.level, Level::worse);
        let seams = all.iter().filter(|one| one.of_boxes.is_some());
        let harm = seams.fold(harm, |harm, one| harm.with_boxes(one.efolds()));
        let limits = Self::other(all)
            .into_iter()
            .filter(|other| other.kind.is_step_limit());
        limits.fold(harm, |harm, limit| harm.with_step_limit(limit.efolds))
    }

    /// As [`Outlook::visibility`].
    pub(crate) fn visibility(&self) -> f64 {
        if self.of_boxes.is_some() {
            return self.efolds() / Verdict::MARGINAL_EFOLDS;
        }
        self.with_outlook(|outlook| outlook.visibility())
    }

    /// What a plot of the field needs, to be worked out when one is asked for.
    pub(crate) fn history(&self, noise: f64) -> impl Fn() -> History + Send + Sync + use<> {
        let (problem, place) = (self.problem.clone(), self.place.clone());
        let (solution, gain, times) = (self.solution.clone(), self.gain.clone(), self.times);
        move || {
            let endless = || Gain::endless(&place, solution.bands(&problem, &place), times);
            let gain = gain.clone().unwrap_or_else(|| Arc::new(endless()));
            Outlook::new(&problem, &place, &gain, SEEDS[1]).history(noise)
        }
    }

    /// The wave that gains most, if the box is open: its k, and its group velocity along the drift.
    pub(crate) fn strongest_wave(&self) -> Option<(Vec<f64>, f64)> {
        if self.is_bunch() {
            let (bunch, growth) = Emitter::fastest(&self.bunches)?;
            return Some((growth.k[..bunch.setup.dims()].to_vec(), growth.velocity));
        }
        let band = self.gain.as_ref()?.bands.first()?;
        Some((
            band.k[..self.place.setup.dims()].to_vec(),
            band.wave_velocity[0],
        ))
    }

    /// The growth per step of the fastest mode of a continuous plasma, if the particles' lattice has
    /// taken its place.
    pub(crate) fn without_lattice(&self) -> Option<f64> {
        (self
            .solution
            .without_lattice
            .filter(|_| !self.is_bunch() && self.of_boxes.is_none()))
        .map(|growth| growth * self.place.substeps as f64)
    }

    /// The place with the most e-foldings; of equals, the one with the highest peak, then the first.
    pub fn worst(all: &[Self]) -> &Self {
        let badness = |one: &Self| (one.efolds(), one.peak().growth_per_step);
        let worse = |a, b| if badness(b) > badness(a) { b } else { a };
        all.iter().reduce(worse).expect("a problem has a place")
    }

    /// The verdict on all the places. A step above a limit is unstable, however short the run.
    pub fn judge(all: &[Self]) -> Judgement {
        let worst = Self::worst(all);
        let mut judgement = Judgement {
            verdict: Verdict::of(worst.efolds()),
            cause: match worst.of_boxes {
                Some(_) => Some(Cause::Boxes),
                None => (worst.mode().growth_per_step > 0.0).then_some(Cause::Nci),
            },
            unseen_efolds: None,
        };
        let unseen = all.iter().map(Self::unseen_efolds).fold(0.0, f64::max);
        if Self::other(all)
            .iter()
            .any(|other| other.kind.is_step_limit())
        {
            (judgement.verdict, judgement.cause) = (Verdict::Unstable, Some(Cause::Step));
        } else if judgement.verdict == Verdict::Stable && Verdict::of(unseen) != Verdict::Stable {
            (judgement.verdict, judgement.unseen_efolds) = (Verdict::Marginal, Some(unseen));
        }
        judgement
    }

    /// The most that a drifting or warm plasma could gain by growth under the resolution.
    fn unseen_efolds(&self) -> f64 {
        let drifts = self.place.setup.in_grid().drifts();
        let may_grow = drifts.iter().any(|drift| drift.u != 0.0)
            || self.solution.is_kinetic && Departures::of(&self.place.setup).heat;
        f64::from(may_grow)
            * self.solution.resolution
            * self.place.substeps as f64
            * self.exposure.steps.max(self.stay)
    }

    /// The growth per step of its own level that no mode passes, of any cause.
    pub fn ceiling(&self) -> f64 {
        self.solution.continuous.ceiling()
    }

    /// The strongest of each kind of growth that is not NCI, strongest first.
    pub fn other(all: &[Self]) -> Vec<Other> {
        let mut found: Vec<Other> = all.iter().flat_map(Self::own_other).collect();
        found.sort_by(|a, b| b.growth_per_step.total_cmp(&a.growth_per_step));
        first_of_each(found, |other| other.kind)
    }

    pub fn label(&self) -> Option<String> {
        let own = self
            .of_bunch
            .as_ref()
            .map_or(&self.place.label, |own| &own.1);
        Some(own.clone()).filter(|label| !label.is_empty())
    }

    /// The fastest numerical mode that the box has.
    pub fn mode(&self) -> Peak {
        let nci = || self.converted(self.solution.modes()).next();
        self.peak_of_boxes().or_else(nci).unwrap_or_default()
    }

    /// The fastest NCI over continuous k.
    pub fn peak(&self) -> Peak {
        let nci = self
            .converted(&self.solution.continuous)
            .next()
            .unwrap_or_default();
        let is_faster = |own: &Peak| own.growth_per_step > nci.growth_per_step;
        self.peak_of_boxes().filter(is_faster).unwrap_or(nci)
    }

    pub fn bands(&self) -> Vec<Peak> {
        let peaks = self.converted(&self.solution.continuous);
        first_of_each(peaks.collect(), |peak| peak.beam)
    }

    fn converted(&self, peaks: &theory::Peaks) -> impl Iterator<Item = Peak> {
        let of_plasma = peaks.nci.iter().filter(|_| self.of_bunch.is_none());
        let of_bunch = self.of_bunch.iter().map(|own| own.0.clone());
        of_bunch.chain(of_plasma.map(|peak| self.convert(peak)))
    }

    pub fn efolds(&self) -> f64 {
        self.mode().growth_per_step * self.exposure.steps
    }

    /// The e-foldings if neither plasma nor waves left the box.
    pub fn efolds_whole_run(&self) -> f64 {
        self.mode().growth_per_step * self.free_steps
    }

    pub fn aliases(&self) -> usize {
        self.solution.aliases
    }

    /// The wavenumbers at which a root may have been missed.
    pub fn unresolved(&self) -> u64 {
        self.solution.unresolved
    }

    /// The growth per step of [`Self::mode`] and of [`Self::peak`], without heat or field.
    pub fn cold_growth(&self) -> Option<[f64; 2]> {
        let substeps = self.place.substeps as f64;
        (self
            .solution
            .cold
            .filter(|_| self.of_bunch.is_none() && self.of_boxes.is_none()))
        .map(|cold| cold.map(|growth| growth * substeps))
    }

    /// Each species, by its index, that the relation could not take as it is.
    pub fn approximations(&self) -> &[(usize, Approximation)] {
        &self.solution.approximations
    }

    /// Roughly the share by which the fastest mode's growth may be wrong.
    pub fn uncertainty(&self) -> f64 {
        self.solution.modes().uncertainty
    }

    fn convert(&self, peak: &theory::Peak) -> Peak {
        let setup = &self.place.setup;
        Peak {
            growth_per_step: peak.root.growth_per_step * self.place.substeps as f64,
            growth_rate: growth_rate(setup, peak.root.growth_per_step),
            k: Some(peak.k[..setup.dims()].to_vec()),
            beam: Some(Beam {
                mu: peak.beam.time_alias,
                nu: peak.beam.alias,
            }),
            resonant: peak.resonant,
        }
    }

    fn own_other(&self) -> Vec<Other> {
        let setup = &self.place.setup;
        let other = |kind: OtherKind, own_growth: f64, k: [f64; 3]| {
            let growth_per_step = own_growth * self.place.substeps as f64;
            let steps = if kind.is_step_limit() {
                self.run_steps
            } else {
                self.stay
            };
            Other {
                kind,
                growth_per_step,
                efolds: growth_per_step * steps,
                k: k[..setup.dims()].to_vec(),
                largest_stable_step: None,
                place: self.label(),
            }
        };
        let found = self.solution.modes().other.iter().map(|(kind, peak)| {
            let kind = match kind {
                theory::Other::VacuumLimit => OtherKind::VacuumLimit,
                theory::Other::PlasmaLimit => OtherKind::PlasmaLimit,
                theory::Other::Physical => OtherKind::Physical,
            };
            other(kind, peak.root.growth_per_step, peak.k)
        });
        let mut found: Vec<Other> = found.collect();
        // The asymptotic models do not see the limit, and a small box may lack the wave at fault.
        let is_named = found
            .iter()
            .any(|other| other.kind == OtherKind::VacuumLimit);
        if let Some(limit) = setup
            .vacuum_limit()
            .filter(|_| !is_named && setup.exceeds_vacuum_limit())
        {
            // sin(ωΔt/2) = Δt/limit, with ωΔt = π + iΓΔt.
            let growth = 2.0 * (setup.dt / limit).acosh();
            found.push(other(
                OtherKind::VacuumLimit,
                growth,
                setup.vacuum().fastest_wave(),
            ));
        }
        let is_listed = found.iter().any(|other| other.kind.is_step_limit());
        if let Some(wave) = self.at_axis.filter(|_| !is_listed) {
            found.push(other(
                OtherKind::PlasmaLimit,
                wave.root.growth_per_step,
                wave.k,
            ));
        }
        found
    }
}

/// The places of the full crossing, if the run stops short of it.
pub(crate) fn of_crossing<'a>(
    problem: &'a Problem,
    options: &Options,
    run: &[Assessment<'a>],
) -> Result<Option<Vec<Assessment<'a>>>> {
    let all = problem.crossing.as_ref().map(|crossing| {
        Assessment::of_places(
            problem,
            (&crossing.places, Some(crossing.steps)),
            options,
            run,
        )
    });
    all.transpose()
}

/// The verdict for the full crossing, if the run stops short of it.
pub(crate) fn full_crossing(
    problem: &Problem,
    options: &Options,
    run: &[Assessment],
) -> Result<Option<Crossing>> {
    let (Some(crossing), Some(all)) = (&problem.crossing, of_crossing(problem, options, run)?)
    else {
        return Ok(None);
    };
    let worst = Assessment::worst(&all);
    let growth_per_step = worst.mode().growth_per_step;
    let Judgement { verdict, cause, .. } = Assessment::judge(&all);
    Ok(Some(Crossing {
        steps: crossing.steps,
        verdict,
        cause,
        growth_per_step,
        efolds: worst.efolds(),
        efolds_whole_run: worst.efolds_whole_run(),
        exposure: worst.exposure,
        place: worst.label(),
        harm: Some(Assessment::harm(&all)),
        radiation: Emitter::answers(&worst.bunches),
    }))
}

fn first_of_each<T, K: PartialEq>(mut items: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut seen = Vec::new();
    items.retain(|item| {
        let is_new = !seen.contains(&key(item));
        seen.extend(is_new.then(|| key(item)));
        is_new
    });
    items
}
