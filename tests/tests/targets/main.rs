//! The output in other languages: compiled, run, and compared with the Rust kernel.
//!
//! Tests that need another toolchain are ignored; `.ci/toolchains` installs what they need.
//! `FLUXGEN_SPECS=euler,burgers` restricts them to some of the shipped specs.

mod batches;
mod c;
mod fortran;
mod julia;
mod latex;
mod petsc;
mod python;
mod released;
mod subject;
mod supplied;
mod tools;
