//! A limit on work that counts terms, not seconds, so that it gives the same answer everywhere.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

thread_local! {
    static REMAINING: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// A computation outgrew its budget and was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// Runs `work`, abandoning it once it has handled `terms` terms.
///
/// Budgets nest: what the inner one spends counts for the outer one too. Abandoning unwinds the
/// stack without a panic message, which keeps `Result` out of every arithmetic operator.
pub fn within_budget<T>(terms: u64, work: impl FnOnce() -> T) -> Result<T, Exhausted> {
    let outer = REMAINING.get();
    let granted = terms.min(outer);
    REMAINING.set(granted);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    REMAINING.set(outer - (granted - REMAINING.get()));
    match outcome {
        Ok(value) => Ok(value),
        Err(payload) if payload.is::<Exhausted>() && granted == terms => Err(Exhausted),
        Err(payload) => resume_unwind(payload),
    }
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
