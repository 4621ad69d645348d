//! The derivation as a whole: the published fluxes, unfamiliar systems, and its answers.

mod answers;
mod gallery;
mod invariance;
mod literature;
mod monomials;
mod support;
mod unfamiliar;
