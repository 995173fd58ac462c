//! The bunches in sentences.

use std::f64::consts::TAU;

use ncikit_deck::{Problem, Role, Units};

use super::{EMITTANCE, ENERGY, Emitter, MOST};
use crate::harm::{Level, share};
use crate::text::{joined, significant};

/// Below this share of a point charge's field at its longest radiated wave, a bunch counts as smooth.
const FAINT: f64 = 1e-3;
/// From so many e-foldings of its own, a bunch's damage depends steeply on that gain.
const STEEP: f64 = 2.0;
/// Under this share of a visible harm, the figures are left to the JSON.
const SLIGHT: f64 = 1e-3;

fn source(is_noise: bool) -> &'static str {
    if is_noise {
        "its particles' noise"
    } else {
        "its smooth density"
    }
}

impl Emitter {
    /// By how much the emittance grows. `unit` is that of its length, with a blank before it.
    pub(crate) fn emittance_change(&self, unit: &str) -> String {
        let (own, growth) = (self.answer.emittance, self.answer.emittance_growth);
        match growth / own {
            _ if self.is_cold => format!("{}{unit}", significant(growth, 2)),
            ratio @ ..1e-3 => format!("{} of itself", share(ratio)),
            ratio @ ..1.0 => share(ratio),
            ratio => format!("{} times itself", significant(ratio, 2)),
        }
    }

    /// The share of its energy.
    pub(crate) fn lost(&self) -> String {
        match self.answer.loss {
            0.0 => "none".into(),
            1.0 => "all".into(),
            loss => share(loss),
        }
    }

    /// The figure that its level goes by, as a clause.
    pub(crate) fn damage(&self, unit: &str) -> String {
        let (loss, spread) = (self.answer.loss, self.answer.energy_spread_growth);
        match () {
            () if self.spoilt / EMITTANCE[0] >= loss.max(spread) / ENERGY[0] => {
                format!("its emittance grows by {}", self.emittance_change(unit))
            }
            () if loss >= spread => format!("it loses {} of its energy", self.lost()),
            () => format!("its energy spreads by {}", share(spread)),
        }
    }

    /// For the headline.
    pub(crate) fn headline(&self, unit: &str) -> String {
        let name = &self.answer.species;
        let doubt = match self.answer.efolds {
            STEEP.. if self.noise_share > 0.5 && self.answer.loss < 1.0 => {
                ", to a factor of a few, since it amplifies its own noise"
            }
            _ => "",
        };
        match self.answer.level {
            Level::Ruins => format!(
                "Numerical radiation RUINS the bunch {name}: {}{doubt}.",
                self.damage(unit)
            ),
            Level::Visible => format!(
                "Numerical radiation visibly harms the bunch {name}: {}{doubt}.",
                self.damage(unit)
            ),
            _ => "Radiation does the bunch no harm.".into(),
        }
    }

    /// The k/k_g of the longest wave along its motion that it outruns. Every shorter one that it outruns
    /// is radiated, at some angle.
    fn onset(&self) -> Option<f64> {
        let (vacuum, cell) = (self.setup.vacuum(), self.setup.grid.cell[0]);
        let speed = self.body.u[0].abs() / self.body.gamma();
        let is_outrun = |k: &f64| {
            let frequency = vacuum.frequency([*k, 0.0, 0.0]);
            frequency.is_some_and(|frequency| frequency < TAU * k / cell * speed * (1.0 - 1e-12))
        };
        // From 10⁻⁵ of Nyquist up to it in steps of 1%, and then through the last of those steps.
        let mut waves = (0..=1157).rev().map(|index| 0.5 / 1.01_f64.powi(index));
        let coarse = waves.find(is_outrun).filter(|_| self.setup.dims() > 1)?;
        let mut waves = (0..=100).rev().map(|index| coarse / 1.0001_f64.powi(index));
        waves.find(is_outrun)
    }

    /// Whether it is harmed, or its smooth density has waves that outrun the grid's light.
    pub(crate) fn is_worth_a_warning(&self) -> bool {
        let phase = |k: f64| TAU * k * self.body.sizes[0] / self.setup.grid.cell[0];
        let is_bright = self
            .onset()
            .is_some_and(|k| (-phase(k).powi(2) / 2.0).exp() > FAINT);
        is_bright || self.answer.level != Level::None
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
        let emits = match self.onset() {
            Some(k) => format!(
                "is faster than the grid's light at wavelengths under {} cells, so it emits numerical Cherenkov radiation",
                significant(1.0 / k, 2)
            ),
            None if self.radiated.cone.is_empty() => "outruns none of the grid's light".into(),
            None => "radiates only through its aliases".into(),
        };
        let loss = self.lost();
        let steps = significant(own.steps, 3);
        let mut sentences = vec![format!(
            "{subject} {emits}. It loses {loss} of its energy in {steps} steps."
        )];
        if self.body.is_rigid {
            sentences.push("It is not pushed, so it keeps that energy all the same.".into());
        } else if self.visibility() < SLIGHT {
            let source = source(own.coherent_loss <= own.loss / 2.0);
            sentences.push(format!("That comes mostly from {source}, and leaves its emittance and energy spread as they are."));
        } else {
            let source = source(self.noise_share > 0.5);
            sentences.push(format!(
                "Its emittance grows by {}, mostly through {source}, and its energy spreads by {}.",
                self.emittance_change(unit),
                share(own.energy_spread_growth)
            ));
        }
        let force = own
            .force_over_focusing
            .filter(|_| self.visibility() >= SLIGHT);
        sentences.extend(force.map(|ratio| {
            let times = if ratio <= 1.0 { "of" } else { "times" };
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
        " deck units"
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
    if !problem.slow_bunches.is_empty() {
        let names = joined(&problem.slow_bunches, " and ");
        return Some(format!(
            "The bunch {names} starts too slow in this frame to radiate. For a γ that it reaches later, --bunch says what it does."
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
        (problem.boost.gamma > 1.0 && !all.is_empty()).then(|| "A bunch's γ and energy are those of the boosted frame.".into()),
        is_trapped.then(|| "The bunch from --bunch is taken to be there for the whole run.".into()),
        (problem.wake().is_some() && !all.is_empty()).then(|| "A bunch is taken to be in an ion channel that is as weak as the wake. Only a driver's energy changes, until it is spent.".into()),
    ];
    all.iter()
        .flat_map(Emitter::notes)
        .chain(general.into_iter().flatten())
        .collect()
}
