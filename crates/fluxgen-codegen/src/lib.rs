//! Lowers proved two-point schemes to optimised kernels and prints them.
