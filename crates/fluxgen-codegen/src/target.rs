//! The languages that kernels are printed in.

use crate::{Kernel, rust};

/// A language to print in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Target {
    /// A file for `include!` that needs no crate.
    Rust,
}

impl Target {
    /// Every target.
    pub const ALL: [Self; 1] = [Self::Rust];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        "rust"
    }

    /// The extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        "rs"
    }

    /// One file that holds the kernels, which must all come from one spec.
    pub fn print(self, kernels: &[Kernel]) -> String {
        rust::print(kernels)
    }
}
