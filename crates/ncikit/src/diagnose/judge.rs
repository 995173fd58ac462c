//! Weighs the modes that grow against each other, and comes to an answer.

use super::cause::{Causes, Seen};
use super::expectation::Expectation;
use super::fit::{self, Fit};
use super::layout::Layout;
use super::sample::Sample;
use super::survey::{Survey, Track};
use super::{Answer, Cause, Source};

/// All of these are in e-foldings of the amplitude. A mode leads if it is this near the strongest.
pub(super) const LEADING: f32 = 1.2;
/// A mode stands out if it is this far above the background, and above the valley towards k = 0.
const CONTRAST: f32 = 2.0;
const PROMINENCE: f32 = 1.0;
/// Single precision's round-off lies a little further than this below the strongest mode.
pub(super) const ROUND_OFF: f32 = 12.0;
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
    /// The cause is the theory's, not a guess from the mode's shape.
    pub is_explained: bool,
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
    /// The same, but the output has lost the short waves.
    Coarsened,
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
    pub fn sample(&self) -> Sample {
        self.track.samples[self.dump]
    }

    pub fn leads(&self) -> bool {
        self.sample().below_strongest > -LEADING
    }

    pub fn stands_out(&self, contrast: f32) -> bool {
        self.sample().contrast >= contrast && self.sample().prominence >= PROMINENCE
    }

    /// The most e-foldings win, but not by a mode that stays far below the others, or whose rate is
    /// poorly measured.
    fn weight(&self) -> f64 {
        let growth = self.fit.as_ref().map_or(0.0, |fit| {
            let wavering = fit
                .uncertainty
                .map_or(0.05, |shift| shift / fit.rate)
                .min(0.1);
            let beating = if is_standing(self.track) { 0.05 } else { 0.0 };
            fit.gain * (1.0 - 5.0 * (wavering + beating)) + 2.0 * f64::from(self.is_explained)
        });
        growth + f64::from(self.sample().below_strongest)
    }
}

/// At Nyquist along the drift a wave is its own mirror image, and the two beat.
fn is_standing(track: &Track) -> bool {
    track.k[0] == 0.5
}

pub(super) struct Judge<'a, 'b> {
    pub survey: &'a Survey,
    pub expectation: &'b Expectation,
    pub causes: Causes<'b>,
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
    let is_open = judgement.evidence == Evidence::Absence || judgement.answer == Answer::Unclear;
    if layout.is_coarsened && is_open {
        return Judgement::new(Answer::Unclear, Evidence::Coarsened, Vec::new());
    }
    if judgement.answer == Answer::Yes {
        judgement.drift_axis = judge.causes.band(judgement.findings[0].seen).unwrap_or(0);
    }
    judgement
}

pub(super) fn weightiest<'a, 'b>(
    findings: impl Iterator<Item = &'b Finding<'a>>,
) -> Option<Finding<'a>>
where
    'a: 'b,
{
    findings
        .max_by(|a, b| a.weight().total_cmp(&b.weight()))
        .cloned()
}

impl<'a> Judgement<'a> {
    pub fn new(answer: Answer, evidence: Evidence, findings: Vec<Finding<'a>>) -> Self {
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
    pub fn finding(&self, track: &'a Track, fit: Option<Fit>, dump: usize) -> Finding<'a> {
        let seen = Seen {
            k: track.k,
            magnetic: track.samples[dump].magnetic,
            rate: fit.as_ref().map(|fit| fit.rate),
            step: self.survey.steps[dump],
            dump: self.survey.characters[dump],
        };
        let predicted = self.expectation.predict(track.k, self.causes.layout);
        let by_theory = predicted.and_then(|predicted| self.causes.by_theory(seen, predicted));
        Finding {
            track,
            fit,
            dump,
            seen,
            predicted: predicted.map(|predicted| predicted.rate),
            cause: by_theory.or_else(|| self.causes.by_shape(seen)),
            is_explained: by_theory.is_some(),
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
        let end = fit.end;
        // A taper spreads a wave over the modes beside it.
        if !self.causes.layout.is_periodic() && !samples[end].is_summit {
            return None;
        }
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

    /// Whether the growth is not just something's arrival through an open side, such as a laser's.
    fn is_native(&self, finding: &Finding) -> bool {
        let is_long = |fit: &Fit| fit.dumps.clone().count() >= 5 && fit.is_steady(0.03);
        finding.is_explained
            || matches!(finding.cause, Some(Cause::VacuumLimit))
            || self.causes.layout.is_periodic()
            || finding.fit.as_ref().is_some_and(is_long)
    }

    fn by_growth(&self) -> Option<Judgement<'a>> {
        let last = self.survey.steps.len() - 1;
        let tracks = self.survey.tracks.iter();
        let growing: Vec<Finding> = tracks
            .filter_map(|track| self.growing(track, last))
            .collect();
        let of =
            |cause: Option<Cause>| growing.iter().filter(move |finding| finding.cause == cause);
        let rival = weightiest(growing.iter().filter(|finding| {
            let is_other = finding
                .cause
                .is_some_and(|cause| cause.is_instability() && cause != Cause::Nci);
            is_other && finding.leads() && self.is_native(finding)
        }));

        let is_credible = |finding: &&Finding| {
            let dumps = finding
                .fit
                .as_ref()
                .map_or(0, |fit| fit.end + 1 - fit.dumps.start());
            let is_confirmed = self.is_confirmed(finding) && finding.sample().contrast >= 1.0;
            let is_evident = finding.stands_out(CONTRAST) && (dumps >= 5 || finding.leads());
            // Another instability drives waves everywhere once it is strong.
            let holds_its_own = rival.as_ref().is_none_or(|rival| {
                finding.leads() && (is_confirmed || finding.dump <= rival.dump)
            });
            (is_confirmed || is_evident) && holds_its_own
        };
        let with = |answer, first, beside| Judgement {
            beside,
            ..Judgement::new(answer, Evidence::Growth, self.with_company(first))
        };
        if let Some(nci) = weightiest(of(Some(Cause::Nci)).filter(is_credible)) {
            return Some(with(Answer::Yes, nci, rival));
        }
        if let Some(rival) = rival {
            let is_strong = |finding: &&Finding| finding.sample().below_strongest > -2.0 * LEADING;
            let physical = of(Some(Cause::Physical)).filter(is_strong);
            let beside = weightiest(of(Some(Cause::Nci)).filter(|nci| self.is_confirmed(nci)))
                .or_else(|| {
                    weightiest(physical).filter(|_| rival.cause == Some(Cause::GridHeating))
                });
            return Some(with(Answer::No, rival, beside));
        }
        let puzzle = weightiest(of(None).filter(|finding| {
            finding.leads() && finding.stands_out(CONTRAST) && self.is_native(finding)
        }))?;
        Some(with(Answer::Unclear, puzzle, None))
    }

    /// The finding, then the next strongest modes of its kind that grow steadily for as long.
    fn with_company(&self, first: Finding<'a>) -> Vec<Finding<'a>> {
        let level = |track: &Track| track.samples[first.dump].level;
        let mut tracks = Vec::from_iter(self.survey.tracks.iter().filter(|track| {
            level(track) > level(first.track) - 2.5
                && track.waves != first.track.waves
                && !is_standing(track)
        }));
        tracks.sort_by(|a, b| level(b).total_cmp(&level(a)));
        let is_alike = |finding: &Finding| {
            (finding.cause, finding.is_explained) == (first.cause, first.is_explained)
                && finding.seen.step >= 0.85 * first.seen.step
                && finding.fit.as_ref().is_some_and(|fit| fit.is_steady(0.015))
        };
        let company = tracks
            .into_iter()
            .filter_map(|track| self.growing(track, first.dump));
        let company: Vec<Finding> = company.filter(is_alike).take(MOST_LISTED - 1).collect();
        [first].into_iter().chain(company).collect()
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
