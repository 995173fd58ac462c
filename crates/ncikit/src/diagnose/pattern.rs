//! The answer where no growth is seen: from one dump, or from dumps of a steady state.

use super::cause::GRID_SCALE;
use super::fit::Lines;
use super::judge::{
    Evidence, Finding, Judge, Judgement, LEADING, OBVIOUS_EFOLDS, ROUND_OFF, weightiest,
};
use super::survey::Track;
use super::{Answer, Cause, Source};

/// The e-foldings above the background that make a pattern.
const CONTRAST: f32 = 2.5;

impl<'a> Judge<'a, '_> {
    pub fn by_pattern(&self) -> Judgement<'a> {
        let (steps, expectation) = (&self.survey.steps, self.expectation);
        let findings = self.in_dump(steps.len() - 1);
        let strongest = weightiest(findings.iter());
        let by =
            |answer, evidence, finding| Judgement::new(answer, evidence, Vec::from_iter(finding));
        let leader = strongest
            .clone()
            .filter(|finding| finding.sample().contrast >= CONTRAST);
        let cause = leader.as_ref().and_then(|finding| finding.cause);
        if cause.is_some_and(|cause| cause.is_instability() && cause != Cause::Nci) {
            return by(Answer::No, Evidence::Pattern, leader);
        }

        let is_band = |finding: &&Finding| self.is_band(finding);
        // Saturation blurs the bands, so the first dump may show what the last does not.
        let band = weightiest(findings.iter().filter(is_band))
            .or_else(|| weightiest(self.in_dump(0).iter().filter(is_band)));
        if band.is_some() {
            return by(Answer::Yes, Evidence::Pattern, band);
        }
        let radiated = weightiest(findings.iter().filter(|wave| self.is_radiated(wave)));
        // A laser's own spectrum reaches the foot of the main band.
        if let Some(mut wave) = radiated.filter(|_| cause != Some(Cause::Light)) {
            wave.cause = Some(Cause::Radiation);
            return by(Answer::No, Evidence::Pattern, Some(wave));
        }

        // The metadata does not tell whether a spectral solver has one of its cures.
        let is_trusted = match expectation.source {
            Source::Metadata => expectation.light[0].solver.is_leapfrog(),
            source => source == Source::Deck,
        };
        // The saturated NCI would not have left the short, oblique waves so weak.
        let is_quiet = leader.is_some()
            && findings.iter().all(|finding| {
                let k = finding.seen.k;
                k[0] < GRID_SCALE
                    || k[1].max(k[2]) < 0.04
                    || finding.sample().below_strongest < -5.0
            });
        if is_trusted
            && !is_quiet
            && self.causes.is_relativistic() == Some(true)
            && expectation.efolds(expectation.peak(), steps[0]) >= OBVIOUS_EFOLDS
        {
            return by(Answer::Unclear, Evidence::Missed, None);
        }
        let is_suspect = strongest
            .as_ref()
            .is_some_and(|finding| self.is_suspect(finding));
        match (is_suspect && !is_trusted) || self.survey.overflow.is_some() {
            true => by(Answer::Unclear, Evidence::Pattern, strongest),
            false => by(Answer::No, Evidence::Absence, leader),
        }
    }

    /// The modes that lead their zones in one dump.
    fn in_dump(&self, dump: usize) -> Vec<Finding<'a>> {
        let is_top = |track: &&Track| track.samples[dump].below_zone > -LEADING;
        let tracks = self.survey.tracks.iter().filter(is_top);
        tracks
            .map(|track| self.finding(track, None, dump))
            .collect()
    }

    /// Whether the mode is the summit of a band of the NCI.
    fn is_band(&self, finding: &Finding) -> bool {
        let sample = finding.sample();
        let is_trusted = match self.expectation.source {
            Source::Deck => sample.below_strongest > -ROUND_OFF,
            // A bunch radiates all along a band, but most at its foot, and leaves no deep valley.
            _ => {
                let is_apart = sample.prominence >= 2.5 && sample.below_strongest > -7.0;
                (finding.leads() || is_apart) && !self.is_driven(finding.track)
            }
        };
        finding.cause == Some(Cause::Nci) && finding.stands_out(CONTRAST) && is_trusted
    }

    /// Whether the mode is strong and on a resonance, with no instability to put it there.
    fn is_radiated(&self, finding: &Finding) -> bool {
        let is_stable = match finding.cause {
            Some(Cause::Nci) => !finding.is_explained && self.is_driven(finding.track),
            cause => cause == Some(Cause::Radiation),
        };
        let sample = finding.sample();
        is_stable && sample.contrast >= CONTRAST && sample.below_strongest > -4.5
    }

    /// Whether the field is strongest at the grid's scale, as it is long after the NCI saturates.
    fn is_suspect(&self, strongest: &Finding) -> bool {
        let (sample, seen) = (strongest.sample(), strongest.seen);
        matches!(strongest.cause, None | Some(Cause::Nci))
            && seen.k.iter().any(|&k| k >= GRID_SCALE)
            && sample.prominence >= 0.7
            && sample.contrast >= 1.2
            && !self.causes.is_slow(seen)
            && !self.is_driven(strongest.track)
    }

    /// Whether a mode rises from early on to the end, but only as a low power of time.
    fn is_driven(&self, track: &Track) -> bool {
        let (steps, last) = (&self.survey.steps, self.survey.steps.len() - 1);
        if last < 2 || steps[last] < 2.5 * steps[0] {
            return false;
        }
        let levels: Vec<f64> = track
            .samples
            .iter()
            .map(|sample| sample.level.into())
            .collect();
        let lines = Lines::new(steps.iter().map(|step| step.max(1.0).ln()), &levels);
        let is_low_power = |first: usize| (0.25..1.5).contains(&lines.through(first, last).slope);
        is_low_power(0) && is_low_power(last / 2)
    }
}
