//! The work of a design. It is counted in glances at a cold plasma and never by a clock, so that a
//! design repeats exactly.

use std::cell::Cell;

use ncikit_deck::Problem;

use crate::Progress;

/// The work of the evolution at an effort of 1.
const GLANCES: f64 = 2500.0;

/// What a search may take, and what its other parts are likely to.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub effort: f64,
    /// The plasma has heat or a field, so that a `check` takes many times as long.
    pub is_warm: bool,
}

impl Budget {
    pub fn of(base: &Problem, effort: f64) -> Self {
        let is_warm = super::gauge::is_warm(base);
        Self { effort, is_warm }
    }

    pub fn halved(self) -> Self {
        let effort = self.effort / 2.0;
        Self { effort, ..self }
    }

    /// A share of the evolution's work.
    pub fn share(self, share: f64) -> u64 {
        (share * self.effort * GLANCES).ceil() as u64
    }

    /// The factor on the number of members, and of points on the curve.
    pub fn breadth(self) -> f64 {
        self.effort.min(1.0).sqrt()
    }

    /// One full judgement.
    pub fn judgement(self) -> u64 {
        if self.is_warm { 150 } else { 30 }
    }

    pub fn advice(self) -> u64 {
        300 + 5 * self.judgement()
    }

    /// With its first populations and its judgements.
    pub fn search(self) -> u64 {
        self.share(1.2) + ((4.0 + 7.0 * self.breadth()) * self.judgement() as f64) as u64
    }
}

pub(super) struct Meter<'a> {
    spent: Cell<u64>,
    /// The work that is foreseen and not yet done.
    left: Cell<u64>,
    progress: Progress<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(progress: Progress<'a>) -> Self {
        Self {
            spent: Cell::new(0),
            left: Cell::new(0),
            progress,
        }
    }

    /// Replaces the estimate of all that is left.
    pub fn foresee(&self, left: u64) {
        self.left.set(left);
        self.spend(0);
    }

    /// Work that was not foreseen never fills the bar.
    pub fn spend(&self, work: u64) {
        let spent = self.spent.get() + work;
        self.spent.set(spent);
        self.left.set(self.left.get().saturating_sub(work));
        (self.progress)(spent, spent + self.left.get().max(1 + spent / 50));
    }

    /// Runs a job that tells its own progress, and stands for so much `work`.
    pub fn part<T>(&self, work: u64, job: impl FnOnce(Progress) -> T) -> T {
        let (spent, left, progress) = (self.spent.get(), self.left.get(), self.progress);
        let done = job(&|done, all| progress(spent + work * done / (all + 1), spent + left));
        self.spend(work);
        done
    }
}
