//! The control of a warm or magnetised run: how its plasma would grow cold, and without the field.
//!
//! A prediction that heat or field stop an instability is tested where that instability would be,
//! and for long enough to have seen it.

use ncikit_predict::check::Verdict;
use ncikit_setup::Wavenumber;

use super::judge::Judged;
use super::plan::Request;
use crate::experiment::small_box::Prediction;
use crate::experiment::spectrum::BoxModes;

/// A run rules out the cold rate if it bounds growth by this share of it.
const RULED_OUT: f64 = 0.5;

/// The theory of the cold plasma.
#[derive(Clone, Copy)]
pub(super) struct Cold<'a> {
    pub predict: &'a Prediction<'a>,
    /// Its fastest growth per step over continuous k, if it has any.
    pub peak: Option<(Wavenumber, f64)>,
}

/// A mode that would spoil the deck if its plasma were cold.
#[derive(Clone, Copy, Debug)]
pub(super) struct Control {
    pub mode: usize,
    pub cold_growth: f64,
}

impl Request<'_> {
    /// Whether this `growth` per step would keep the deck from being stable.
    pub fn matters(&self, growth: f64) -> bool {
        Verdict::of(growth * self.exposure) != Verdict::Stable
    }

    /// The cold plasma's peak, if it matters.
    pub fn cold_peak(&self) -> Option<(Wavenumber, f64)> {
        self.cold?.peak.filter(|peak| self.matters(peak.1))
    }

    /// Of the user's modes, or else of the box's, the fastest in the cold plasma, if that matters.
    pub fn control(&self, modes: BoxModes) -> Option<Control> {
        let candidates: Vec<usize> = match self.modes {
            [] => modes.distinct_waves().collect(),
            chosen => chosen.iter().map(|&k| modes.nearest(k)).collect(),
        };
        let k: Vec<Wavenumber> = candidates
            .iter()
            .map(|&mode| modes.wavenumber(mode))
            .collect();
        let rates = candidates.into_iter().zip((self.cold?.predict)(&k));
        let (mode, cold_growth) = rates.max_by(|a, b| a.1.total_cmp(&b.1))?;
        self.matters(cold_growth)
            .then_some(Control { mode, cold_growth })
    }
}

impl Control {
    /// Whether a run of this `resolution` showed the mode to grow far slower than it would cold.
    pub fn is_ruled_out(self, judged: &[Judged], resolution: f64) -> bool {
        let own = judged.iter().find(|judged| judged.mode == self.mode);
        own.is_some_and(|own| own.measured.max(resolution) < RULED_OUT * self.cold_growth)
    }
}
