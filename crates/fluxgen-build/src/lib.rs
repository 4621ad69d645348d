//! Generates entropy-conservative flux kernels from a build script.
