//! Compiles fluxgen kernels, checks them and runs cases with them.
