//! A small flux-differencing solver that puts two-point kernels to the test.
