//! How a code places and stores its particles, which decides their noise.

/// Where a species' particles start. Their momenta are drawn at random in each case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Loading {
    /// On a lattice, with `per_cell` sites along each axis.
    #[default]
    Regular,
    /// At random, but each on top of a particle of the opposite charge.
    Paired,
    Random,
}

/// The floating-point numbers that hold the particles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Floats {
    Single,
    #[default]
    Double,
}

impl Loading {
    pub const ALL: [Self; 3] = [Self::Regular, Self::Paired, Self::Random];

    pub fn name(self) -> &'static str {
        match self {
            Self::Regular => "regular",
            Self::Paired => "paired",
            Self::Random => "random",
        }
    }
}

impl Floats {
    pub const ALL: [Self; 2] = [Self::Single, Self::Double];

    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "single",
            Self::Double => "double",
        }
    }

    /// The rms error of rounding a number near 1.
    pub fn rounding(self) -> f64 {
        let spacing = match self {
            Self::Single => f32::EPSILON.into(),
            Self::Double => f64::EPSILON,
        };
        spacing / 12.0_f64.sqrt()
    }
}
