//! The shape and the filter that are tried with each recipe.

/// The particle shape, and the filter passes on each of our axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Smoothing {
    pub shape: usize,
    pub passes: [usize; 3],
}

impl Smoothing {
    /// Whether it smooths at least as much as `other`, in every way.
    pub fn covers(self, other: Self) -> bool {
        self.shape >= other.shape && (0..3).all(|axis| self.passes[axis] >= other.passes[axis])
    }
}
