//! Normal form of fluxgen expressions, entropy variables and state inversion.
