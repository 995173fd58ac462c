//! The bunches in sentences.

use ncikit_deck::{Problem, Role, Units};

use super::{EMITTANCE, ENERGY, Emitter, MOST};
use crate::harm::{Level, share};
use crate::text::{joined, significant};

/// Below this share of a point charge's field at its longest radiated wave, a bunch counts as smooth.
const FAINT: f64 = 1e-3;

impl Emitter {
    /// By how much the emittance grows. `unit` is that of its length, with a blank before it.
    pub(crate) fn emittance_change(&self, unit: &str) -> String {
        let (own, growth) = (self.answer.emittance, self.answer.emittance_growth);
        match growth / own {
            ratio if ratio < 1.0 => share(ratio),
            ratio if ratio < 1e3 => format!("{} times itself", significant(ratio, 2)),
            _ => format!("{}{unit}", significant(growth, 2)),
        }
    }

    /// The figure that its level goes by, as a clause.
    pub(crate) fn damage(&self, unit: &str) -> String {
        let (loss, spread) = (self.answer.loss, self.answer.energy_spread_growth);
        match () {
            () if self.spoilt / EMITTANCE[0] >= loss.max(spread) / ENERGY[0] => {
                format!("its emittance grows by {}", self.emittance_change(unit))
            }
            () if loss == 1.0 => "it loses all its energy".into(),
            () if loss >= spread => format!("it loses {} of its energy", share(loss)),
            () => format!("its energy spreads by {}", share(spread)),
        }
    }

    /// For the headline.
    pub(crate) fn headline(&self, unit: &str) -> String {
        let name = &self.answer.species;
        match self.answer.level {
            Level::Ruins => format!(
                "Numerical radiation RUINS the bunch {name}: {}.",
                self.damage(unit)
            ),
            Level::Visible => format!(
                "Numerical radiation visibly harms the bunch {name}: {}.",
                self.damage(unit)
            ),
            _ => "Radiation does the bunch no harm.".into(),
        }
    }

    /// Whether it is harmed, or its smooth density has waves that outrun the grid's light.
    pub(crate) fn is_worth_a_warning(&self) -> bool {
        let cell = self.setup.grid.cell[0];
        let longest = self
            .radiated
            .cone
            .iter()
            .map(|ray| ray.k[0])
            .fold(f64::INFINITY, f64::min);
        let is_main = self.radiated.spectrum.iter().any(|row| row[0] == longest);
        let phase = std::f64::consts::TAU * longest / cell * self.body.sizes[0];
        self.answer.level != Level::None || is_main && (-phase * phase / 2.0).exp() > FAINT
    }

    pub(crate) fn paragraph(&self, unit: &str) -> String {
        let own = &self.answer;
        let subject = format!(
            "The bunch {} (γ = {}, {} macro-particles)",
            own.species,
            significant(own.gamma, 3),
            significant(own.particles.round(), 2)
        );
        if self.radiated.planes.is_empty() {
            let why = if self.setup.dims() == 1 {
                "is a sheet in one dimension"
            } else {
                "takes no step in the box"
            };
            return format!("{subject} {why}, and radiates nothing.");
        }
        let emits = if self.radiated.cone.is_empty() {
            "outruns none of the grid's light, and loses"
        } else {
            "emits numerical Cherenkov radiation, and loses"
        };
        let mut sentences = vec![format!(
            "{subject} {emits} {} of its energy in {} steps.",
            share(own.loss),
            significant(own.steps, 3)
        )];
        if !self.body.is_rigid {
            let source = if self.noise_share > 0.5 {
                "its particles' noise"
            } else {
                "its smooth density"
            };
            sentences.push(format!(
                "Its emittance grows by {}, mostly through {source}, and its energy spreads by {}.",
                self.emittance_change(unit),
                share(own.energy_spread_growth)
            ));
        }
        sentences.extend(own.force_over_focusing.map(|ratio| {
            let times = if ratio < 1.0 { "of" } else { "times" };
            format!(
                "The spurious force is {} {times} the focusing force.",
                share(ratio)
            )
        }));
        if own.is_3d_estimate {
            sentences
                .push("That is the answer of three dimensions, for this cylinder's modes.".into());
        }
        sentences.join(" ")
    }

    fn notes(&self) -> Vec<String> {
        let name = &self.answer.species;
        let notes = [
            (self.answer.starts_with_own_field == Some(false)).then(|| format!(
                "The bunch {name} starts without its own field, so it sheds a shell of light and leaves a static field behind. That is neither NCI nor counted here, and fades."
            )),
            self.is_oblique.then(|| format!("The bunch {name} moves at an angle to the grid, and is taken to move along its nearest axis.")),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// The unit of an emittance, with a blank before it.
pub(crate) fn unit(problem: &Problem) -> &'static str {
    if problem.units == Units::Normalized {
        ""
    } else {
        " m"
    }
}

/// What the answer cannot know of the deck's bunches, for the headline.
pub(crate) fn unknown(problem: &Problem) -> Option<String> {
    if !problem.unread_bunches.is_empty() {
        let names = joined(&problem.unread_bunches, " and ");
        return Some(format!(
            "What {names} radiates is NOT KNOWN, since the deck does not describe that bunch: --bunch does."
        ));
    }
    let may_trap =
        problem.bunches.is_empty() && problem.wake().is_some() && problem.setup().dims() > 1;
    may_trap.then(|| {
        "The deck lists no bunch. If its wake traps one, --bunch says what that radiates.".into()
    })
}

pub(crate) fn notes(problem: &Problem, all: &[Emitter]) -> Vec<String> {
    let is_trapped = all.iter().any(|one| one.role == Role::Trapped);
    let general = [
        (problem.bunches.len() > MOST).then(|| format!("Of {} bunches, the {MOST} with the most charge are worked out.", problem.bunches.len())),
        is_trapped.then(|| "The bunch of --bunch is taken to be there for the whole run.".into()),
        (problem.wake().is_some() && !all.is_empty()).then(|| "A bunch is taken to keep its energy, in an ion channel that is as weak as the wake.".into()),
    ];
    all.iter()
        .flat_map(Emitter::notes)
        .chain(general.into_iter().flatten())
        .collect()
}
