//! A density along one coordinate, as a share of its reference.

/// The samples to start from, and the most.
const EVEN: u32 = 64;
const MOST: usize = 1024;
/// An interval is halved while its ends differ by more than this, but only so often.
const STEP: f64 = 0.04;
const HALVINGS: usize = 12;

/// Linear between its knots, and constant beyond them. Without any it is 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve {
    /// Each position, in rising order, with its value.
    knots: Vec<[f64; 2]>,
}

impl Curve {
    /// The positions need not be in order. Values are brought within 0 and 1.
    pub fn through(knots: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let knots = knots.into_iter().filter(|[x, _]| x.is_finite());
        let mut knots: Vec<_> = knots.map(|[x, y]| [x, bounded(y)]).collect();
        knots.sort_by(|a, b| a[0].total_cmp(&b[0]));
        if knots.iter().all(|knot| knot[1] == 1.0) {
            knots.clear();
        }
        Self { knots }
    }

    /// Samples a `share` evenly and at the `marks`, and more finely where it changes.
    pub fn sampled(
        [low, high]: [f64; 2],
        marks: impl IntoIterator<Item = f64>,
        mut share: impl FnMut(f64) -> f64,
    ) -> Self {
        let even = (0..=EVEN).map(|i| low + (high - low) * f64::from(i) / f64::from(EVEN));
        let marks = marks.into_iter().filter(|x| (low..=high).contains(x));
        let mut knot = |x: f64| [x, bounded(share(x))];
        let mut curve = Self::through(even.chain(marks.take(MOST / 2)).map(&mut knot));
        for _ in 0..HALVINGS {
            let steep =
                (curve.knots.windows(2)).filter(|pair| (pair[1][1] - pair[0][1]).abs() > STEP);
            let room = MOST.saturating_sub(curve.knots.len());
            let middles = steep.take(room).map(|pair| (pair[0][0] + pair[1][0]) / 2.0);
            let new: Vec<_> = middles.map(&mut knot).collect();
            curve = Self::through(curve.knots.into_iter().chain(new));
        }
        curve
    }

    pub fn is_flat(&self) -> bool {
        self.knots.is_empty()
    }

    pub fn positions(&self) -> impl Iterator<Item = f64> {
        self.knots.iter().map(|knot| knot[0])
    }

    pub fn at(&self, x: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot[0] <= x);
        match (self.knots[..next].last(), self.knots.get(next)) {
            (Some([x0, y0]), Some([x1, y1])) => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
            (Some([_, y]), None) | (None, Some([_, y])) => *y,
            (None, None) => 1.0,
        }
    }

    /// The same values, at other positions.
    pub fn moved(&self, position: impl Fn(f64) -> f64) -> Self {
        Self::through(self.knots.iter().map(|&[x, y]| [position(x), y]))
    }

    /// The higher of the two at each knot of either.
    pub fn or(&self, other: &Self) -> Self {
        let positions = self.positions().chain(other.positions());
        Self::through(positions.map(|x| [x, self.at(x).max(other.at(x))]))
    }
}

/// What is not a number counts as 0.
fn bounded(share: f64) -> f64 {
    const ROUND_OFF: f64 = 1e-9;
    if share > 1.0 - ROUND_OFF {
        1.0
    } else {
        share.max(0.0)
    }
}
