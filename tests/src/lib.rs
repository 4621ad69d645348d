//! What the tests and benchmarks of the whole project share.

mod published;

pub use published::published;

#[cfg(doctest)]
#[doc = include_str!("../../docs/kernels.md")]
struct KernelsPage;
