//! Diagonal-norm summation-by-parts operators on [−1, 1].

mod finite_difference;
mod gauss_lobatto;

/// A derivative D = W⁻¹Q with diagonal W and Q + Qᵀ = diag(−1, 0, …, 0, 1).
///
/// Its nodes and weights are symmetric about 0.
#[derive(Clone, Debug)]
pub struct Operator {
    nodes: Vec<f64>,
    weights: Vec<f64>,
    /// `diagonals[d][i]` is Q at row `i` and column `i + d + 1`.
    diagonals: Vec<Vec<f64>>,
}

impl Operator {
    /// First-order finite volumes: one node in each element, and no derivative.
    pub fn finite_volume() -> Self {
        Self {
            nodes: vec![0.0],
            weights: vec![2.0],
            diagonals: Vec::new(),
        }
    }

    /// The number of nodes.
    #[allow(clippy::len_without_is_empty, reason = "there is always a node")]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes, ascending.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The quadrature weights, which sum to 2.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The entry of D in row `i` and column `k`.
    pub fn derivative(&self, i: usize, k: usize) -> f64 {
        let above = |row: usize| {
            self.diagonals
                .get(i.abs_diff(k) - 1)
                .map_or(0.0, |q| q[row])
        };
        let q = match i.cmp(&k) {
            std::cmp::Ordering::Less => above(i),
            std::cmp::Ordering::Greater => -above(k),
            std::cmp::Ordering::Equal => (f64::from(i + 1 == self.len()) - f64::from(i == 0)) / 2.0,
        };
        q / self.weights[i]
    }

    /// The diagonals of Q above the main one, each with its distance from it.
    pub(crate) fn diagonals(&self) -> impl Iterator<Item = (usize, &[f64])> {
        (1..).zip(self.diagonals.iter().map(Vec::as_slice))
    }

    /// D along one axis of an element's nodal values.
    pub(crate) fn differentiate(&self, values: &[f64], axis: usize) -> Vec<f64> {
        let stride = self.len().pow(axis as u32);
        let position = |node: usize| node / stride % self.len();
        let mut sums = vec![0.0; values.len()];
        for node in 0..values.len() {
            let i = position(node);
            for (offset, q) in self.diagonals().take(self.len() - 1 - i) {
                // Rows of Q sum to zero, so differences serve, and they lose fewer digits.
                let partner = node + offset * stride;
                let share = q[i] * (values[partner] - values[node]);
                sums[node] += share;
                sums[partner] += share;
            }
            sums[node] /= self.weights[i];
        }
        sums
    }
}
