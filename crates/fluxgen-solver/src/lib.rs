//! A small flux-differencing solver that puts two-point kernels to the test.
//!
//! It knows no equation: all physics comes from a [`Kernel`], which [`kernel!`] makes of any
//! generated type. An [`Operator`] and a mapping give a [`Mesh`], a mesh and kernels give a
//! [`Solver`], and an [`Integrator`] steps it in time.
//!
//! A *state* is one slice that holds a column of [`Mesh::nodes`] values for each row and then for
//! each field. A *rate* has columns for the rows only. Work is shared among the threads of the
//! current `rayon` pool, and no result depends on their number.
//!
//! ```
//! use fluxgen_solver::{Columns, Integrator, Kernel, Mesh, Method, Operation, Operator, Solver};
//!
//! /// The entropies at t = 1 of a sine wave. The kernel is, say, `kernel!(burgers::Auto1D<f64>)`.
//! fn entropies(kernel: &dyn Kernel) -> Result<Vec<f64>, Box<dyn std::error::Error>> {
//!     let mesh = Mesh::grid(Operator::gauss_lobatto(3)?, &[32], &[true], |x| x)?;
//!     let wave = mesh.sample(1, |node, z| {
//!         z[0] = 1.0 + 0.1 * (std::f64::consts::TAU * mesh.position(node)[0]).sin();
//!     });
//!     let state = kernel.map(Operation::State, Columns::new(&wave, mesh.nodes()));
//!     let mut solver = Solver::new(&mesh, kernel, kernel, Vec::new())?;
//!     let mut run = Integrator::new(Method::Ssp, state, 0.0);
//!     while run.time() < 1.0 {
//!         let step = solver.time_step(run.state(), 0.5);
//!         run.step(&mut solver, step, 1.0)?;
//!     }
//!     Ok(solver.entropies(run.state()))
//! }
//! ```

mod columns;
mod diagnostics;
mod error;
mod kernel;
mod lines;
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
pub use lines::Lines;
pub use mesh::{Mesh, Point, cross, dot};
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
    "}\nmod lines {\n",
    include_str!("lines.rs"),
    "}\npub use columns::*;\npub use kernel::*;\npub use lines::*;\n",
);
