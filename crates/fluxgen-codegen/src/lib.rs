//! Lowers proved two-point schemes to optimised kernels and prints them.

mod kernel;
mod names;
mod routine;

pub use kernel::{Kernel, Operations, Parameter, Routines};
pub use routine::{Input, Number, Op, Output, Routine, Shape, Step, Term};
