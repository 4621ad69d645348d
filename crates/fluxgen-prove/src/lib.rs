//! Proves or refutes two-point schemes exactly.
