//! Generated kernels in the solver.

mod shipped;
mod split_forms;
