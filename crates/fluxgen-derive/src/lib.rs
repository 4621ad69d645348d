//! Derives entropy-conservative two-point fluxes by coefficient matching.
//!
//! [`derive()`] takes a scheme's request through these stages:
//!
//! 1. choose jump variables, their order, and a basis of logarithms (`atlas`, `layout`);
//! 2. expand every jump in theirs, with the freedom that this has (`calculus`, `gauge`);
//! 3. equate the coefficient of each jump to zero, and eliminate (`ansatz`, `matching`);
//! 4. find α and the gauge constants from what is left over (`attempt`);
//! 5. rank what the choices gave, and write the best in means (`search`, `present`).
//!
//! None of this is trusted: what is returned has passed the prover as printed.

mod ansatz;
mod atlas;
mod attempt;
mod calculus;
mod chart;
mod constants;
mod context;
mod derivation;
mod dissipation;
mod equilibria;
mod explain;
mod explore;
mod failure;
mod foreign;
mod formulas;
mod frame;
mod gauge;
mod layout;
mod matching;
mod modes;
mod numeric;
mod obstruction;
mod pool;
mod present;
mod problem;
mod rank;
mod search;
mod solution;
mod summary;
mod tensor;

pub use derivation::{Choice, Derivation, derive};
pub use explain::Step;
pub use explore::explore;
pub use failure::{Failure, FailureKind};
pub use search::Progress;
pub use summary::entropy_variables;
