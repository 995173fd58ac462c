//! The harm in sentences.

use super::{Harm, Level, Seat, WakeHarm};
use crate::text::significant;

/// A share to two digits, and in per cent where that reads better.
pub(crate) fn share(share: f64) -> String {
    match share {
        1e-3..=1.0 => format!("{}%", significant(100.0 * share, 2)),
        _ => significant(share, 2),
    }
}

impl WakeHarm {
    fn seat(&self) -> &'static str {
        match self.at {
            Seat::Bunch => "the bunch",
            Seat::FirstBucket => "the first bucket",
        }
    }

    fn reference(&self) -> &'static str {
        if self.wake_is_calculated {
            "the wake's field"
        } else {
            "the wave-breaking field"
        }
    }
}

impl Harm {
    /// A figure that the known seed gives, against a `reference`.
    fn against(&self, figure: f64, reference: &str) -> String {
        let least = if self.is_lower_bound { "at least " } else { "" };
        let times = if figure <= 1.0 { "of" } else { "times" };
        format!("{least}{} {times} {reference}", share(figure))
    }

    /// The one sentence for the headline, of a run of so many `steps`.
    pub(crate) fn headline(&self, steps: f64) -> String {
        let outcome = match self.without_bunches {
            Level::None => "It does no harm",
            Level::Visible => "The harm is visible",
            Level::Ruins => "It RUINS the run",
            Level::Unknown => "The harm is UNKNOWN",
        };
        let reference = (self.wake.as_ref()).map_or("the wave-breaking field", WakeHarm::reference);
        let reach =
            |figure, reference| format!("its waves reach {}", self.against(figure, reference));
        let detail = match (self.tolerable_seed, &self.wake) {
            (Some(seed), _) => format!(
                "this cold lattice has next to no noise, and a seed of {} of {reference} would ruin the run",
                share(seed)
            ),
            _ if self.is_lower_bound && self.without_bunches == Level::None => {
                "its seed is not calculated, but the gain is too small for even a large one".into()
            }
            (None, Some(wake)) => reach(wake.largest_field_share, reference),
            (None, None) => {
                let heat = match self.doubling_steps.filter(|&step| step as f64 <= steps) {
                    _ if !self.is_heated || self.without_bunches == Level::None => String::new(),
                    Some(step) => format!(
                        ", and double its temperature by step {}",
                        significant(step as f64, 2)
                    ),
                    None => ", and heat it".into(),
                };
                reach(self.amplified_fraction, "the plasma's energy") + &heat
            }
        };
        format!("{outcome}: {detail}.")
    }

    /// What the headline leaves out.
    pub(crate) fn details(&self, steps: f64) -> Vec<String> {
        let mut sentences = Vec::new();
        if let Some(wake) = &self.wake {
            let field = (!self.is_lower_bound).then(|| {
                format!(
                    ", and the field {}",
                    self.against(wake.field_share, wake.reference())
                )
            });
            sentences.push(format!(
                "At {} the gain is {} e-foldings{}.",
                wake.seat(),
                significant(wake.efolds, 3),
                field.unwrap_or_default()
            ));
        }
        if self.is_lower_bound {
            let wake = if self.wake.is_some() {
                " and the wake"
            } else {
                ""
            };
            sentences.push(format!("The seed comes from the plasma's edges{wake}, and is not calculated. --temperature gives the harm from a known one."));
        } else if let (Some(saturation), None) = (self.saturation_fraction, &self.wake) {
            sentences.push(format!(
                "Over the box, the fields end with {} of the plasma's energy, and noise alone gives {}. The growth saturates at about {}.",
                share(self.field_fraction),
                share(self.noise_fraction),
                share(saturation)
            ));
            let later = self.doubling_steps.filter(|&step| step as f64 > steps);
            sentences.extend(later.map(|step| {
                format!(
                    "The temperature would double by step {}.",
                    significant(step as f64, 2)
                )
            }));
        }
        Vec::from_iter(Some(sentences.join(" ")).filter(|text| !text.is_empty()))
    }
}
