//! A small flux-differencing solver that puts two-point kernels to the test.
//!
//! It knows no equation: all physics comes from a [`Kernel`], which [`kernel!`] makes of any
//! generated type. An [`Operator`] and a mapping give a [`Mesh`], a mesh and kernels give a
//! [`Solver`], and an [`Integrator`] steps it in time.
//!
//! A *state* is one slice that holds a column of [`Mesh::nodes`] values for each row and then for
//! each field. A *rate* has columns for the rows only. Work is shared among the threads of the
//! current `rayon` pool, and no result depends on their number.

mod columns;
mod diagnostics;
mod error;
mod kernel;
mod mesh;
mod operator;
mod parallel;
mod rate;
mod scratch;
mod simd;
mod time;
mod transfer;

pub use columns::{Columns, ColumnsMut};
pub use error::{Inadmissible, SetupError, StepError};
#[doc(hidden)]
pub use kernel::pointwise;
pub use kernel::{Kernel, Operation, Shape};
pub use mesh::{Mesh, Point};
pub use operator::Operator;
pub use rate::{Boundary, BoundaryPoint, Solver, SourceBatch};
pub use time::{Controller, Integrator, Method};

/// The source of [`Kernel`], [`kernel!`] and the column types, which need only `std`.
///
/// A shared library that starts with it agrees with this crate on their layout.
#[doc(hidden)]
pub const KERNEL_INTERFACE: &str = concat!(
    "mod columns {\n",
    include_str!("columns.rs"),
    "}\nmod kernel {\n",
    include_str!("kernel.rs"),
    "}\npub use columns::*;\npub use kernel::*;\n",
);
