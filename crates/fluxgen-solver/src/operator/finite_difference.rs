//! The boundary-optimised operators of Mattsson, Almquist and van der Weide (2018).
//!
//! Their grids and a few free entries are data. The rest is solved from the order conditions.

use crate::mesh::MOST_NODES;
use crate::{Operator, SetupError};

/// What defines the operator of one order, at unit interior spacing and with indices from 0.
struct Family {
    /// The central stencil to the right of the diagonal.
    stencil: &'static [f64],
    /// The first nodes; steps of 1 follow.
    offsets: &'static [f64],
    /// The entries of Q that the order conditions leave open.
    prescribed: &'static [((usize, usize), f64)],
}

const FAMILIES: [Family; 3] = [
    Family {
        stencil: &[2.0 / 3.0, -1.0 / 12.0],
        offsets: &[0.0, 0.68764546205559, 1.8022115125776],
        prescribed: &[],
    },
    Family {
        stencil: &[3.0 / 4.0, -3.0 / 20.0, 1.0 / 60.0],
        offsets: &[0.0, 0.44090263368623, 1.2855984345073, 2.2638953951239],
        prescribed: &[((4, 5), 0.75266872305424)],
    },
    Family {
        stencil: &[4.0 / 5.0, -1.0 / 5.0, 4.0 / 105.0, -1.0 / 280.0],
        offsets: &[
            0.0,
            0.38118550247622,
            1.1899550868338,
            2.2476300175641,
            3.3192851303204,
        ],
        prescribed: &[
            ((5, 6), 0.80108544740712),
            ((5, 7), -0.20088756282394),
            ((6, 7), 0.80039405922522),
        ],
    },
];

impl Operator {
    /// Finite differences of interior order 4, 6 or 8, on at least twice that many nodes.
    pub fn finite_difference(order: usize, nodes: usize) -> Result<Self, SetupError> {
        let family = FAMILIES.iter().find(|family| family.order() == order);
        let family = family.ok_or(SetupError::Order(order))?;
        if nodes < 2 * order {
            return Err(SetupError::TooFewNodes { order, nodes });
        }
        if nodes > MOST_NODES {
            return Err(SetupError::TooLarge(MOST_NODES));
        }
        let closure = family.closure();
        let last = nodes - 1;
        let half = (family.node(last / 2) + family.node(last - last / 2)) / 2.0;
        let node = |i: usize| match last - i {
            mirror if mirror < i => 1.0 - family.node(mirror) / half,
            _ => family.node(i) / half - 1.0,
        };
        let weight = |i: usize| closure.weights.get(i.min(last - i)).unwrap_or(&1.0) / half;
        let q = |i: usize, k: usize| {
            let (i, k) = (i, k).min((last - k, last - i));
            let solved = closure.entries.iter().find(|(at, _)| *at == (i, k));
            solved.map_or_else(|| family.known(i, k), |&(_, value)| value)
        };
        let diagonal = |offset| (0..nodes - offset).map(|i| q(i, i + offset)).collect();
        Ok(Self {
            nodes: (0..nodes).map(node).collect(),
            weights: (0..nodes).map(weight).collect(),
            diagonals: (1..order).map(diagonal).collect(),
        })
    }
}

/// The solved corner of an operator.
struct Closure {
    weights: Vec<f64>,
    entries: Vec<((usize, usize), f64)>,
}

impl Family {
    /// The interior order, which is also the size of the corner block.
    fn order(&self) -> usize {
        2 * self.stencil.len()
    }

    fn node(&self, index: usize) -> f64 {
        let listed = index.min(self.offsets.len() - 1);
        self.offsets[listed] + (index - listed) as f64
    }

    /// Q at `i < k` where it is given, and 0 where it is solved for.
    fn known(&self, i: usize, k: usize) -> f64 {
        if k >= self.order() {
            return self.stencil.get(k - i - 1).copied().unwrap_or(0.0);
        }
        let prescribed = self.prescribed.iter().find(|(at, _)| *at == (i, k));
        prescribed.map_or(0.0, |&(_, value)| value)
    }

    /// Solves Σₖ Qᵢₖ p(xₖ) = wᵢ p′(xᵢ) in the corner, for polynomials of up to half the order.
    fn closure(&self) -> Closure {
        let size = self.order();
        let open: Vec<(usize, usize)> = (0..size)
            .flat_map(|k| (0..k).map(move |i| (i, k)))
            .filter(|at| self.prescribed.iter().all(|(given, _)| given != at))
            .collect();
        // Monomials about each row's own node keep the system well conditioned.
        let scale = self.stencil.len() as f64;
        let conditions: Vec<(usize, i32)> = (0..size)
            .flat_map(|row| (0..=self.stencil.len() as i32).map(move |power| (row, power)))
            .collect();
        let share = |(row, power): (usize, i32), (i, k): (usize, usize)| {
            let monomial = |j: usize| ((self.node(j) - self.node(row)) / scale).powi(power);
            f64::from(row == i) * monomial(k) - f64::from(row == k) * monomial(i)
        };
        let column = |entry: &dyn Fn((usize, i32)) -> f64| -> Vec<f64> {
            conditions.iter().map(|&c| entry(c)).collect()
        };
        let weights = (0..size).map(|i| column(&|c| -f64::from(c == (i, 1)) / scale));
        let entries = open.iter().map(|&at| column(&|c| share(c, at)));
        let target = column(&|c| {
            let pairs = (0..2 * size).flat_map(|k| (0..k).map(move |i| (i, k)));
            let known: f64 = pairs
                .map(|(i, k)| self.known(i, k) * share(c, (i, k)))
                .sum();
            f64::from(c == (0, 0)) / 2.0 - known
        });
        let mut weights = least_squares(weights.chain(entries).collect(), target);
        let entries = open.into_iter().zip(weights.split_off(size)).collect();
        Closure { weights, entries }
    }
}

/// The least-squares solution for columns of full rank, by modified Gram-Schmidt.
fn least_squares(mut columns: Vec<Vec<f64>>, target: Vec<f64>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let count = columns.len();
    columns.push(target);
    let mut triangle = Vec::new();
    for index in 0..count {
        let (done, later) = columns.split_at_mut(index + 1);
        let pivot = &done[index];
        let project = |column: &mut Vec<f64>| {
            let factor = dot(pivot, column) / dot(pivot, pivot);
            crate::simd::update(column, pivot, |value, pivot| value - factor * pivot);
            factor
        };
        triangle.push(later.iter_mut().map(project).collect::<Vec<f64>>());
    }
    let mut solution = Vec::new();
    for row in triangle.iter().rev() {
        solution.insert(0, row[row.len() - 1] - dot(row, &solution));
    }
    solution
}
