//! PSATD-JRhom and div E cleaning, by the Taylor series of Maxwell's equations on each subinterval.
//! Lengths and times are in units of Δt.

use crate::field_update::{Source, Vector, curl, divergence};
use crate::wide::{Wide, imaginary, wide};
use ncikit_setup::{InTime, JRhom, Psatd};
use std::array::from_fn;
use twofloat::TwoFloat;

/// E, B and F.
pub type State = [Wide; 7];

pub struct Substeps {
    pub jrhom: JRhom,
    pub cleaning: bool,
    pub psatd: Psatd,
    pub k: [f64; 3],
}

/// The polynomial in the fraction of a subinterval through its values at the start, middle and end.
fn polynomial(in_time: InTime, [start, middle, end]: [Wide; 3]) -> [Wide; 3] {
    let none = wide(0.0);
    match in_time {
        InTime::Constant => [middle, none, none],
        InTime::Linear => [start, end - start, none],
        InTime::Quadratic => {
            let bend = (start + end - middle - middle) * wide(2.0);
            [start, end - start - bend, bend]
        }
    }
}

impl Substeps {
    /// The subintervals over which sources are needed.
    pub fn span(&self) -> usize {
        self.jrhom.subintervals * (1 + usize::from(self.psatd.averaging))
    }

    /// The fields after one step, and their mean over the whole span.
    pub fn advance(&self, mut state: State, sources: &[Source]) -> (State, State) {
        let (mut after_step, mut mean) = (state, [wide(0.0); 7]);
        for index in 0..self.span() {
            // WarpX's update with ρ is the cleaned one, from F = 0.
            if !self.cleaning {
                state[6] = wide(0.0);
            }
            let (end, own_mean) = self.subinterval(state, &sources[2 * index..]);
            state = end;
            mean = from_fn(|i| mean[i] + own_mean[i].scale(one_over(self.span())));
            if index + 1 == self.jrhom.subintervals {
                after_step = state;
            }
        }
        (after_step, mean)
    }

    /// The fields at its end, and their mean.
    fn subinterval(&self, start: State, sources: &[Source]) -> (State, State) {
        let current: [_; 3] =
            from_fn(|i| polynomial(self.jrhom.current, from_fn(|at| sources[at].current[i])));
        let charge = polynomial(self.jrhom.charge, from_fn(|at| sources[at].charge));
        let (mut term, mut end, mut mean) = (start, start, start);
        for power in 0.. {
            let of = |polynomial: [Wide; 3]| polynomial.get(power).copied().unwrap_or_default();
            let (e, b): (Vector, Vector) = (from_fn(|i| term[i]), from_fn(|i| term[3 + i]));
            let (curl_e, curl_b) = (curl(self.k, e), curl(self.k, b));
            let rate = |i: usize| match i {
                0..3 => curl_b[i] - of(current[i]) + imaginary(self.k[i]) * term[6],
                3..6 => -curl_e[i - 3],
                _ if self.psatd.update_with_rho => divergence(self.k, e) - of(charge),
                _ => wide(0.0),
            };
            let scale = one_over((power + 1) * self.jrhom.subintervals);
            term = from_fn(|i| rate(i).scale(scale));
            end = from_fn(|i| end[i] + term[i]);
            mean = from_fn(|i| mean[i] + term[i].scale(one_over(power + 2)));
            let size = |state: &State| -> f64 {
                state
                    .iter()
                    .map(|z| z.re.hi().abs() + z.im.hi().abs())
                    .sum()
            };
            if power > 2 && size(&term) <= 1e-28 * size(&end) {
                break;
            }
        }
        (end, mean)
    }
}

/// 1/n in full precision.
pub fn one_over(n: usize) -> TwoFloat {
    TwoFloat::from(1.0) / n as f64
}
