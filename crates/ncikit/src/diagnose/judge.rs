//! Weighs the modes against each other, and comes to an answer.

use super::cause::{Causes, GRID_SCALE, Seen};
use super::expectation::Expectation;
use super::fit::{self, Fit, Lines};
use super::layout::Layout;
use super::survey::{Sample, Survey, Track};
use super::{Answer, Cause, Source};

/// All of these are in e-foldings of the amplitude. A mode leads if it is this near the strongest.
const LEADING: f32 = 1.2;
/// A mode stands out if it is this far above the background, and above the valley towards k = 0.
const CONTRAST: f32 = 2.0;
const PROMINENCE: f32 = 1.0;
/// What a pattern needs where no growth is seen.
const PATTERN_CONTRAST: f32 = 2.5;
/// Single precision's round-off lies a little further than this below the strongest mode.
const ROUND_OFF: f32 = 12.0;
/// Growth by this much would have shown.
pub(super) const OBVIOUS_EFOLDS: f64 = 5.0;
const MOST_LISTED: usize = 5;

/// A mode at the end of its exponential growth or, without any, in one dump.
#[derive(Clone)]
pub(super) struct Finding<'a> {
    pub track: &'a Track,
    pub fit: Option<Fit>,
    pub dump: usize,
    pub seen: Seen,
    pub predicted: Option<f64>,
    pub cause: Option<Cause>,
}

/// What the answer rests on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// No dump holds a wave.
    Nothing,
    Growth,
    /// The place of the strongest waves, which are not seen to grow exponentially.
    Pattern,
    /// The theory has so many e-foldings before the first dump that they may have come and gone.
    Missed,
    /// Nothing grows exponentially, and no pattern of an instability stands out.
    Absence,
}

pub(super) struct Judgement<'a> {
    pub answer: Answer,
    pub evidence: Evidence,
    pub cause: Option<Cause>,
    /// The one that decides comes first.
    pub findings: Vec<Finding<'a>>,
    /// Another instability that grows too.
    pub beside: Option<Finding<'a>>,
    /// The axis of the drift, which may be inferred from the pattern.
    pub drift_axis: usize,
}

impl Finding<'_> {
    fn sample(&self) -> Sample {
        self.track.samples[self.dump]
    }

    fn leads(&self) -> bool {
        self.sample().below_strongest > -LEADING
    }

    fn stands_out(&self, contrast: f32) -> bool {
        self.sample().contrast >= contrast && self.sample().prominence >= PROMINENCE
    }

    /// The most e-foldings win, but not by a mode that stays far below the others.
    fn weight(&self) -> f64 {
        self.fit.as_ref().map_or(0.0, |fit| fit.gain)
            + 2.0 * f64::from(self.sample().below_strongest)
    }
}

struct Judge<'a, 'b> {
    survey: &'a Survey,
    expectation: &'b Expectation,
    causes: Causes<'b>,
}

pub(super) fn judge<'a>(
    survey: &'a Survey,
    expectation: &Expectation,
    layout: &Layout,
) -> Judgement<'a> {
    let causes = Causes {
        expectation,
        layout,
    };
    let judge = Judge {
        survey,
        expectation,
        causes,
    };
    let mut judgement = match survey.steps.len() {
        0 => judge.without_waves(),
        _ => judge.by_growth().unwrap_or_else(|| judge.by_pattern()),
    };
    if judgement.cause == Some(Cause::Nci) {
        judgement.drift_axis = judge.causes.band(judgement.findings[0].seen).unwrap_or(0);
    }
    judgement
}

fn weightiest<'a, 'b>(findings: impl Iterator<Item = &'b Finding<'a>>) -> Option<Finding<'a>>
where
    'a: 'b,
{
    findings
        .max_by(|a, b| a.weight().total_cmp(&b.weight()))
        .cloned()
}

impl<'a> Judgement<'a> {
    fn new(answer: Answer, evidence: Evidence, findings: Vec<Finding<'a>>) -> Self {
        Self {
            answer,
            evidence,
            cause: findings.first().and_then(|finding| finding.cause),
            findings,
            beside: None,
            drift_axis: 0,
        }
    }
}

impl<'a> Judge<'a, '_> {
    fn finding(&self, track: &'a Track, fit: Option<Fit>, dump: usize) -> Finding<'a> {
        let seen = Seen {
            k: track.k,
            magnetic: track.samples[dump].magnetic,
            rate: fit.as_ref().map(|fit| fit.rate),
            step: self.survey.steps[dump],
        };
        let predicted = self.expectation.predict(track.k, self.causes.layout);
        Finding {
            track,
            fit,
            dump,
            seen,
            predicted: predicted.map(|predicted| predicted.rate),
            cause: self.causes.cause(seen, predicted),
        }
    }

    /// The mode's exponential growth, up to a dump.
    fn growing(&self, track: &'a Track, last: usize) -> Option<Finding<'a>> {
        let samples = &track.samples[..=last];
        let levels: Vec<f64> = samples.iter().map(|sample| sample.level.into()).collect();
        // Among many modes of noise, some start far below the rest by chance.
        let floor = |sample: &Sample| f64::from(sample.level + (-sample.below_zone - 1.5).max(0.0));
        let floors: Vec<f64> = samples.iter().map(floor).collect();
        let fit = fit::exponential(&self.survey.steps[..=last], &levels, &floors)?;
        let end = *fit.dumps.end();
        (samples[end].below_strongest > -ROUND_OFF).then(|| self.finding(track, Some(fit), end))
    }

    /// Whether the rate is the deck's. In an open box or a profile, a wave leaves where it grows best.
    fn is_confirmed(&self, finding: &Finding) -> bool {
        let band = if self.expectation.is_exact {
            0.8..1.2
        } else {
            0.5..1.25
        };
        let ratio = finding
            .seen
            .rate
            .zip(finding.predicted)
            .map(|(rate, theory)| rate / theory);
        self.expectation.source == Source::Deck && ratio.is_some_and(|ratio| band.contains(&ratio))
    }

    fn by_growth(&self) -> Option<Judgement<'a>> {
        let last = self.survey.steps.len() - 1;
        let tracks = self.survey.tracks.iter();
        let growing: Vec<Finding> = tracks
            .filter_map(|track| self.growing(track, last))
            .collect();
        let is_instability = |finding: &&Finding| finding.cause.is_some_and(Cause::is_instability);
        let others = growing
            .iter()
            .filter(|finding| finding.cause != Some(Cause::Nci));
        let rival = weightiest(
            others
                .filter(is_instability)
                .filter(|finding| finding.leads()),
        );

        let is_credible = |finding: &&Finding| {
            let dumps = finding
                .fit
                .as_ref()
                .map_or(0, |fit| fit.dumps.clone().count());
            let is_confirmed = self.is_confirmed(finding) && finding.sample().contrast >= 1.0;
            let is_evident = finding.stands_out(CONTRAST) && (dumps >= 5 || finding.leads());
            // Another instability drives waves everywhere once it is strong.
            let holds_its_own = rival.as_ref().is_none_or(|rival| {
                finding.leads() && (is_confirmed || finding.dump <= rival.dump)
            });
            finding.cause == Some(Cause::Nci) && (is_confirmed || is_evident) && holds_its_own
        };
        if let Some(nci) = weightiest(growing.iter().filter(is_credible)) {
            let mut judgement =
                Judgement::new(Answer::Yes, Evidence::Growth, self.with_company(nci));
            judgement.beside = rival;
            return Some(judgement);
        }
        if let Some(rival) = rival {
            let is_nci = |finding: &&Finding| finding.cause == Some(Cause::Nci);
            let beside = growing
                .iter()
                .filter(is_nci)
                .filter(|finding| self.is_confirmed(finding));
            let mut judgement =
                Judgement::new(Answer::No, Evidence::Growth, self.with_company(rival));
            judgement.beside = weightiest(beside);
            return Some(judgement);
        }
        let is_puzzling = |finding: &&Finding| {
            finding.cause.is_none() && finding.leads() && finding.stands_out(CONTRAST)
        };
        let puzzle = weightiest(growing.iter().filter(is_puzzling))?;
        Some(Judgement::new(
            Answer::Unclear,
            Evidence::Growth,
            self.with_company(puzzle),
        ))
    }

    /// The finding, then the next strongest modes of its kind whose rates are well measured by then.
    fn with_company(&self, first: Finding<'a>) -> Vec<Finding<'a>> {
        let is_periodic = self.causes.layout.axes.iter().all(|axis| axis.periodic);
        let level = |track: &Track| track.samples[first.dump].level;
        let mut tracks = Vec::from_iter(self.survey.tracks.iter().filter(|track| {
            // A window spreads a wave over the modes beside it.
            (is_periodic || track.samples[first.dump].is_summit)
                && level(track) > level(first.track) - 3.0
                && track.waves != first.track.waves
        }));
        tracks.sort_by(|a, b| level(b).total_cmp(&level(a)));
        let is_sharp = |finding: &Finding| {
            let is_sharp = |fit: &Fit| fit.uncertainty.is_some_and(|error| error < 0.02 * fit.rate);
            finding.cause == first.cause && finding.fit.as_ref().is_some_and(is_sharp)
        };
        let company = tracks
            .into_iter()
            .filter_map(|track| self.growing(track, first.dump));
        let company: Vec<Finding> = company.filter(is_sharp).take(MOST_LISTED - 1).collect();
        [first].into_iter().chain(company).collect()
    }

    fn by_pattern(&self) -> Judgement<'a> {
        let (steps, expectation) = (&self.survey.steps, self.expectation);
        let last = steps.len() - 1;
        let in_dump = |dump: usize| {
            let is_top = |track: &&Track| track.samples[dump].below_zone > -LEADING;
            let tracks = self.survey.tracks.iter().filter(is_top);
            Vec::from_iter(tracks.map(|track| self.finding(track, None, dump)))
        };
        let findings = in_dump(last);
        let strongest = weightiest(findings.iter());
        let of_strongest =
            |answer, evidence| Judgement::new(answer, evidence, Vec::from_iter(strongest.clone()));
        let cause = strongest.as_ref().and_then(|finding| finding.cause);
        let is_led = strongest
            .as_ref()
            .is_some_and(|finding| finding.sample().contrast >= PATTERN_CONTRAST);
        if is_led && cause.is_some_and(Cause::is_instability) && cause != Some(Cause::Nci) {
            return of_strongest(Answer::No, Evidence::Pattern);
        }

        // Without the deck, only a band that holds a fair part of the field is trusted.
        let reach = if expectation.source == Source::Deck {
            ROUND_OFF
        } else {
            5.0
        };
        let is_band = |finding: &&Finding| {
            finding.cause == Some(Cause::Nci)
                && finding.stands_out(PATTERN_CONTRAST)
                && finding.sample().below_strongest > -reach
        };
        // Saturation blurs the bands, so the first dump may show what the last does not.
        let band = weightiest(findings.iter().filter(is_band));
        if let Some(mut band) = band.or_else(|| weightiest(in_dump(0).iter().filter(is_band))) {
            let mut answer = Answer::Yes;
            if expectation.source != Source::Deck && self.is_driven(band.track) {
                (answer, band.cause) = (Answer::No, Some(Cause::Radiation));
            }
            return Judgement::new(answer, Evidence::Pattern, vec![band]);
        }

        let is_trusted = match expectation.source {
            Source::Metadata => expectation.light[0].solver.is_leapfrog(),
            source => source == Source::Deck,
        };
        if is_trusted
            && self.causes.is_relativistic() == Some(true)
            && expectation.efolds(expectation.peak(), steps[0]) >= OBVIOUS_EFOLDS
        {
            return Judgement::new(Answer::Unclear, Evidence::Missed, Vec::new());
        }
        let is_puzzling = strongest.as_ref().is_some_and(|finding| {
            finding.cause.is_none()
                && finding.stands_out(PATTERN_CONTRAST)
                && finding.seen.k.iter().any(|&k| k >= GRID_SCALE)
                && !self.is_driven(finding.track)
        });
        match is_puzzling && !is_trusted || self.survey.overflow.is_some() {
            true => of_strongest(Answer::Unclear, Evidence::Pattern),
            false if is_led => of_strongest(Answer::No, Evidence::Absence),
            false => Judgement::new(Answer::No, Evidence::Absence, Vec::new()),
        }
    }

    /// Whether a mode rises steadily from early on, but only as a low power of time.
    fn is_driven(&self, track: &Track) -> bool {
        let (steps, last) = (&self.survey.steps, self.survey.steps.len() - 1);
        if last < 2 || steps[last] < 3.0 * steps[0] {
            return false;
        }
        let levels: Vec<f64> = track
            .samples
            .iter()
            .map(|sample| sample.level.into())
            .collect();
        let lines = Lines::new(steps.iter().map(|step| step.max(1.0).ln()), &levels);
        (0.35..1.5).contains(&lines.through(0, last).slope)
    }

    /// Every dump is empty, or has overflowed.
    fn without_waves(&self) -> Judgement<'a> {
        let light = self
            .expectation
            .light
            .first()
            .filter(|_| self.expectation.solver_is_known);
        let mut judgement = Judgement::new(Answer::Unclear, Evidence::Nothing, Vec::new());
        if self.survey.overflow.is_some() && light.is_some_and(|light| light.exceeds_vacuum_limit())
        {
            (judgement.answer, judgement.cause) = (Answer::No, Some(Cause::VacuumLimit));
        }
        judgement
    }
}
