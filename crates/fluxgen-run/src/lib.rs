//! Compiles fluxgen kernels, checks them and runs cases with them.

mod load;

pub use load::{LoadError, LoadedKernel, load_kernels};
