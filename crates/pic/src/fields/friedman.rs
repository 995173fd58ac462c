//! The mean of E over past steps that Faraday's law takes under the Friedman filter.

use crate::mesh::Mesh;
use crate::parallel::for_rows;
use ncikit_setup::Friedman;
use std::array::from_fn;

/// A recursive filter in time, in transposed direct form.
pub struct PastFields {
    filter: Friedman,
    /// For each component of E: what the earlier steps add to its mean now, and in one and two steps.
    pub memory: [[Vec<f64>; 3]; 3],
    mean: [Vec<f64>; 3],
}

impl PastFields {
    pub const ARRAYS: u8 = 12;

    pub fn new(filter: Friedman, mesh: Mesh) -> Self {
        Self {
            filter,
            memory: from_fn(|_| from_fn(|_| mesh.zeros())),
            mean: from_fn(|_| mesh.zeros()),
        }
    }

    /// The mean that ends with the present E.
    pub fn mean(&mut self, e: &[Vec<f64>]) -> &[Vec<f64>] {
        let weight = self.filter.numerator()[0];
        for ((mean, e), [past, ..]) in self.mean.iter_mut().zip(e).zip(&self.memory) {
            for_rows(mean, 1, &|first, mean| {
                for ((mean, e), past) in mean.iter_mut().zip(&e[first..]).zip(&past[first..]) {
                    *mean = weight * e + past;
                }
            });
        }
        &self.mean
    }

    /// Takes up an E that is about to be replaced by the next step's.
    pub fn remember(&mut self, e: &[Vec<f64>]) {
        let (n, feedback) = (self.filter.numerator(), self.filter.feedback());
        for ([now, next, last], e) in self.memory.iter_mut().zip(e) {
            for (((now, next), last), e) in now.iter_mut().zip(next).zip(last).zip(e) {
                *now = n[1] * e + feedback * (n[0] * e + *now) + *next;
                *next = n[2] * e + *last;
                *last = n[3] * e;
            }
        }
    }
}
