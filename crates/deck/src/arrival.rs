//! When and how each species comes into the run.

use ncikit_setup::Loading;

use crate::Curve;
use crate::problem::Setting;
use crate::source::Span;

/// What a uniform [`Setup`](ncikit_setup::Setup) cannot say of one of its species. Times are in the
/// unit of the set-ups, from the run's start.
#[derive(Clone, Debug, Default)]
pub struct Arrival {
    /// The species' name in the set-ups.
    pub species: String,
    /// When it begins to respond to the fields. Until then it is frozen, or not yet injected.
    pub start: f64,
    pub supply: Supply,
    /// The density that flows in through a face, against time and over its peak.
    pub pulse: Curve,
    pub inlet: Inlet,
    /// `None` for the deck's usual one.
    pub loading: Option<Loading>,
    /// The key that gives its drift, and the text of that key's value.
    pub drift_key: Option<String>,
    pub drift_span: Option<Span>,
}

/// Where a species' particles come from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Supply {
    /// The box is filled once.
    Initial,
    /// The box is filled at the start, and a moving window fills the cells that it gains.
    #[default]
    WithWindow,
    /// They flow in through a face of the box between these times. `until` may be infinite.
    Through {
        from: f64,
        until: f64,
        /// The box is filled at the start too.
        is_loaded: bool,
    },
}

/// An injector that starts inside the box, and recedes to its upstream face.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Inlet {
    /// Its distance from that face at first, as a share of the box.
    pub inset: f64,
    /// Over c.
    pub speed: f64,
    /// When it begins to move.
    pub start: f64,
}

impl Arrival {
    /// A species that is there from the start, and drifts as a setting says.
    pub fn drifting_by(species: &str, setting: &Setting) -> Self {
        Self {
            species: species.into(),
            drift_key: Some(setting.key.clone()),
            drift_span: setting.given.clone(),
            ..Self::default()
        }
    }

    /// The same, with its times given in multiples of `unit`.
    pub fn in_units_of(mut self, unit: f64) -> Self {
        self.start /= unit;
        self.inlet.start /= unit;
        self.pulse = self.pulse.moved(|time| time / unit);
        if let Supply::Through { from, until, .. } = &mut self.supply {
            (*from, *until) = (*from / unit, *until / unit);
        }
        self
    }
}

impl Supply {
    /// A box that is filled, and fed for the whole run.
    pub const STEADY: Self = Self::Through {
        from: 0.0,
        until: f64::INFINITY,
        is_loaded: true,
    };

    /// Into an empty box.
    pub fn injected(from: f64, until: f64) -> Self {
        Self::Through {
            from,
            until,
            is_loaded: false,
        }
    }

    /// The supply of one stream that has both sources.
    pub fn joined(self, other: Self) -> Self {
        let parts = |supply: Self| match supply {
            Self::Through {
                from,
                until,
                is_loaded,
            } => (from, until, is_loaded),
            _ => (f64::INFINITY, f64::NEG_INFINITY, true),
        };
        let (ours, theirs) = (parts(self), parts(other));
        let (from, until) = (ours.0.min(theirs.0), ours.1.max(theirs.1));
        if from > until {
            return other;
        }
        Self::Through {
            from,
            until,
            is_loaded: ours.2 || theirs.2,
        }
    }
}
