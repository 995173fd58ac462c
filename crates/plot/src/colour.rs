//! Colours and colour maps.

use std::fmt;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    pub const BLACK: Colour = Colour(0, 0, 0);
    pub const WHITE: Colour = Colour(255, 255, 255);
    pub const GREY: Colour = Colour(120, 120, 120);
    // Okabe and Ito's set, which colour-blind readers can tell apart.
    pub const BLUE: Colour = Colour(0, 114, 178);
    pub const RED: Colour = Colour(213, 94, 0);
    pub const GREEN: Colour = Colour(0, 158, 115);
    pub const PURPLE: Colour = Colour(204, 121, 167);
    pub const ORANGE: Colour = Colour(230, 159, 0);
    pub const SKY: Colour = Colour(86, 180, 233);

    /// The colour of the `index`th curve of a plot.
    pub fn nth(index: usize) -> Colour {
        const CYCLE: [Colour; 8] = [
            Colour::BLUE,
            Colour::RED,
            Colour::GREEN,
            Colour::PURPLE,
            Colour::ORANGE,
            Colour::SKY,
            Colour::BLACK,
            Colour::GREY,
        ];
        CYCLE[index % CYCLE.len()]
    }

    /// This colour, moved a `fraction` of the way to `other`.
    pub(crate) fn mixed(self, other: Colour, fraction: f64) -> Colour {
        let mix = |a: u8, b: u8| {
            (f64::from(a) * (1.0 - fraction) + f64::from(b) * fraction).round() as u8
        };
        Colour(
            mix(self.0, other.0),
            mix(self.1, other.1),
            mix(self.2, other.2),
        )
    }

    /// Whether a thin line of this colour would vanish on white.
    pub(crate) fn is_pale(self) -> bool {
        self.0.min(self.1).min(self.2) > 190
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.0, self.1, self.2)
    }
}

/// A colour map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Palette {
    /// Black through red to yellow.
    #[default]
    Inferno,
    /// Purple through green to yellow. Both ends show on white, so it suits scattered points.
    Viridis,
    /// Blue through white to red, for signed values. Give the colour axis a symmetric range.
    Diverging,
}

impl Palette {
    /// The colour at `fraction` of the scale. Values beyond an end take that end's colour.
    pub fn at(self, fraction: f64) -> Colour {
        let t = if fraction.is_nan() {
            0.0
        } else {
            fraction.clamp(0.0, 1.0)
        };
        let colour = match self {
            Palette::Inferno => colorous::INFERNO.eval_continuous(t),
            Palette::Viridis => colorous::VIRIDIS.eval_continuous(t),
            Palette::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - t),
        };
        Colour(colour.r, colour.g, colour.b)
    }
}
