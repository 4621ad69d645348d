//! The kernels of the specs in `derive-specs/`, as `fluxgen derive` writes them.
