//! A limit on work that counts terms, not seconds, so that it gives the same answer everywhere.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

thread_local! {
    static REMAINING: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// A computation outgrew its budget and was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// A number of terms that several computations draw on.
///
/// Budgets nest: what an inner one spends counts for the outer one too. Abandoning unwinds the
/// stack without a panic message, which keeps `Result` out of every arithmetic operator.
#[derive(Clone, Debug)]
pub struct Budget(u64);

impl Budget {
    /// A budget of `terms`.
    pub fn new(terms: u64) -> Self {
        Self(terms)
    }

    /// Gives up whatever remains beyond `terms`.
    pub fn limit(&mut self, terms: u64) {
        self.0 = self.0.min(terms);
    }

    /// Runs `work`, abandoning it once it has handled `most` terms, or all that remain.
    pub fn run<T>(&mut self, most: u64, work: impl FnOnce() -> T) -> Result<T, Exhausted> {
        let (outer, wanted) = (REMAINING.get(), most.min(self.0));
        let granted = wanted.min(outer);
        REMAINING.set(granted);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let spent = granted - REMAINING.get();
        self.0 -= spent;
        REMAINING.set(outer - spent);
        match outcome {
            Ok(value) => Ok(value),
            Err(payload) if payload.is::<Exhausted>() && granted == wanted => Err(Exhausted),
            Err(payload) => resume_unwind(payload),
        }
    }
}

/// Runs `work` within a [`Budget`] of its own.
pub fn within_budget<T>(terms: u64, work: impl FnOnce() -> T) -> Result<T, Exhausted> {
    Budget::new(terms).run(terms, work)
}

/// Counts `terms` against the enclosing [`within_budget`].
pub fn spend(terms: usize) {
    match REMAINING.get().checked_sub(terms as u64) {
        Some(rest) => REMAINING.set(rest),
        None => abandon(),
    }
}

/// Ends the enclosing [`within_budget`] at once.
pub(crate) fn abandon() -> ! {
    REMAINING.set(0);
    resume_unwind(Box::new(Exhausted))
}
