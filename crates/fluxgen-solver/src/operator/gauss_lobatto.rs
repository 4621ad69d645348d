//! Collocation at the Legendre-Gauss-Lobatto nodes.

use std::f64::consts::PI;

use crate::{Operator, SetupError};

const HIGHEST_DEGREE: usize = 255;

impl Operator {
    /// The operator of the discontinuous Galerkin spectral element method, with `degree + 1` nodes.
    pub fn gauss_lobatto(degree: usize) -> Result<Self, SetupError> {
        if !(1..=HIGHEST_DEGREE).contains(&degree) {
            let most = HIGHEST_DEGREE;
            return Err(SetupError::Degree { degree, most });
        }
        let nodes: Vec<f64> = (0..=degree)
            .map(|i| (node(degree, i) - node(degree, degree - i)) / 2.0)
            .collect();
        let p: Vec<f64> = nodes.iter().map(|&x| legendre(degree, x).0).collect();
        let scale = 2.0 / (degree * (degree + 1)) as f64;
        let q = |i: usize, k: usize| scale / (p[i] * p[k] * (nodes[i] - nodes[k]));
        let diagonal = |offset| (0..=degree - offset).map(|i| q(i, i + offset)).collect();
        Ok(Self {
            weights: p.iter().map(|p| scale / (p * p)).collect(),
            diagonals: (1..=degree).map(diagonal).collect(),
            nodes,
        })
    }
}

/// A root of x Pₙ − Pₙ₋₁, whose derivative is (n + 1) Pₙ, by Newton's method from Chebyshev's node.
fn node(degree: usize, index: usize) -> f64 {
    let mut x = -(PI * index as f64 / degree as f64).cos();
    for _ in 0..12 {
        let (p, below) = legendre(degree, x);
        x -= (x * p - below) / ((degree + 1) as f64 * p);
    }
    x
}

/// Pₙ(x) and Pₙ₋₁(x).
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    (1..degree).fold((x, 1.0), |(p, below), n| {
        let n = n as f64;
        (((2.0 * n + 1.0) * x * p - n * below) / (n + 1.0), p)
    })
}
