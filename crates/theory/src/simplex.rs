//! Nelder and Mead's simplex, which turns to follow a thin ridge, in any number of parameters.

/// A point, its height, and whatever else its evaluation gave.
#[derive(Clone, Copy)]
pub struct Vertex<const N: usize, T> {
    pub at: [f64; N],
    pub height: f64,
    pub found: T,
}

/// A climb ends when its simplex is level to this share of the height, once it has had the steps to
/// turn.
const LEVEL: f64 = 1e-5;
const FEWEST_STEPS: usize = 12;

/// `from` + `share`·(`to` − `from`).
fn toward<const N: usize>(from: [f64; N], to: [f64; N], share: f64) -> [f64; N] {
    std::array::from_fn(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// What several points cost together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cost {
    /// Four share one vector, so each step tries all its moves at once.
    AsOne,
    Each,
}

/// Climbs from `start` for so many `steps` at most. The first simplex has this `size`, and a
/// parameter whose size is zero stays as it is. `evaluate` gets up to four points at once.
pub fn climb<const N: usize, T: Copy>(
    start: Vertex<N, T>,
    size: [f64; N],
    (steps, cost): (usize, Cost),
    evaluate: impl Fn(&[[f64; N]]) -> Vec<Vertex<N, T>>,
) -> Vertex<N, T> {
    let corner = |axis: usize| {
        std::array::from_fn(|other| start.at[other] + size[other] * f64::from(other == axis))
    };
    let corners: Vec<_> = (0..N)
        .filter(|&axis| size[axis] != 0.0)
        .map(corner)
        .collect();
    let free = corners.len();
    if free == 0 {
        return start;
    }
    let mut simplex = evaluate(&corners);
    simplex.push(start);
    for step in 0..=steps {
        simplex.sort_by(|a, b| b.height.total_cmp(&a.height));
        let (best, second_worst, worst) = (simplex[0], simplex[free - 1], simplex[free]);
        let (level, fewest) = match cost {
            Cost::AsOne => (LEVEL, FEWEST_STEPS),
            Cost::Each => (50.0 * LEVEL, FEWEST_STEPS / 2),
        };
        let is_level = best.height - worst.height < level * best.height.abs();
        if step == steps || (is_level && step > fewest) {
            break;
        }
        let middle = std::array::from_fn(|axis| {
            simplex[..free]
                .iter()
                .map(|vertex| vertex.at[axis])
                .sum::<f64>()
                / free as f64
        });
        let moves = [-2.0, -1.0, -0.5, 0.5].map(|share| toward(middle, worst.at, share));
        let all = (cost == Cost::AsOne).then(|| evaluate(&moves));
        let tried = |index: usize| {
            all.as_ref()
                .map_or_else(|| evaluate(&moves[index..=index])[0], |all| all[index])
        };
        let higher = |a: Vertex<N, T>, b: Vertex<N, T>| if b.height > a.height { b } else { a };
        let reflected = tried(1);
        let next = match (reflected.height > second_worst.height, cost) {
            (true, Cost::Each) if reflected.height < best.height => reflected,
            (true, _) => higher(reflected, tried(0)),
            (false, Cost::Each) => tried(if reflected.height > worst.height {
                2
            } else {
                3
            }),
            (false, Cost::AsOne) => higher(tried(3), tried(2)),
        };
        if next.height > worst.height {
            simplex[free] = next;
        } else {
            let shrunk: Vec<_> = simplex[1..]
                .iter()
                .map(|vertex| toward(best.at, vertex.at, 0.4))
                .collect();
            simplex.splice(1.., evaluate(&shrunk));
        }
    }
    simplex[0]
}
