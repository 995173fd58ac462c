//! The harm in sentences.

use super::{Harm, Level, Seat, WakeHarm};
use crate::text::significant;

/// A share to two digits, and in per cent where that reads better.
fn share(share: f64) -> String {
    match share {
        1e-3..1.0 => format!("{}%", significant(100.0 * share, 2)),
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
    /// The one sentence for the headline, of a run of so many `steps`.
    pub(crate) fn headline(&self, steps: f64) -> String {
        let outcome = match self.level {
            Level::None => "It does no harm",
            Level::Visible => "The harm is visible",
            Level::Ruins => "It RUINS the run",
            Level::Unknown => "The harm is UNKNOWN",
        };
        let reference = self
            .wake
            .as_ref()
            .map_or("the wave-breaking field", WakeHarm::reference);
        let detail = match (self.tolerable_seed, &self.wake) {
            (Some(seed), _) => format!(
                "this cold lattice has next to no noise, and a seed of {} of {reference} would ruin the run",
                share(seed)
            ),
            (None, Some(wake)) => {
                let times = if wake.largest_field_share < 1.0 {
                    "of"
                } else {
                    "times"
                };
                format!(
                    "its waves reach {} {times} {reference}",
                    share(wake.largest_field_share)
                )
            }
            (None, None) => {
                let doubling = self.doubling_steps.filter(|&step| step as f64 <= steps);
                let doubling = doubling.filter(|_| self.level != Level::None);
                let doubling = doubling.map(|step| {
                    format!(
                        ", and the temperature doubles by step {}",
                        significant(step as f64, 2)
                    )
                });
                format!(
                    "the fields end with {} of the plasma's energy{}",
                    share(self.field_fraction),
                    doubling.unwrap_or_default()
                )
            }
        };
        format!("{outcome}: {detail}.")
    }

    /// What the headline leaves out.
    pub(crate) fn details(&self, steps: f64) -> Vec<String> {
        let mut sentences = Vec::new();
        if let Some(wake) = &self.wake {
            let times = if wake.field_share < 1.0 {
                "of"
            } else {
                "times"
            };
            let field = (self.tolerable_seed.is_none()).then(|| {
                format!(
                    ", and the field {} {times} {}",
                    share(wake.field_share),
                    wake.reference()
                )
            });
            sentences.push(format!(
                "At {} the gain is {} e-foldings{}.",
                wake.seat(),
                significant(wake.efolds, 3),
                field.unwrap_or_default()
            ));
        }
        if self.tolerable_seed.is_some() {
            sentences.push("The seed comes from the plasma's edges and the wake. --temperature gives the harm from a known one.".into());
        } else if let (Some(saturation), None) = (self.saturation_fraction, &self.wake) {
            sentences.push(format!(
                "Noise alone puts {} of the plasma's energy into the fields, and the growth saturates at about {}.",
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
