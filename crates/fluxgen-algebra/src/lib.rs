//! Exact polynomials, quotients and linear solving for fluxgen.
