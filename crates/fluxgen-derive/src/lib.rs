//! Derives entropy-conservative two-point fluxes by coefficient matching.
