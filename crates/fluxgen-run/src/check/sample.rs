//! Pairs of test states, and the sizes against which their residuals are judged.

use fluxgen_point::Sampler;
use fluxgen_solver::{Columns, ColumnsMut, Kernel, Operation};

use super::line::largest;

/// The relative change with which a result's sensitivity to an argument is measured.
const NUDGE: f64 = 1e-8;

/// The arguments of an operation, as columns of `len` values.
#[derive(Clone)]
pub(super) struct Pairs {
    pub(super) len: usize,
    pub(super) left: Vec<f64>,
    pub(super) right: Vec<f64>,
    pub(super) normals: Vec<f64>,
}

/// The states, as columns, of points that are given by their variables and fields.
pub(super) fn states(kernel: &dyn Kernel, points: &[&[f64]]) -> Vec<f64> {
    let columns = (0..kernel.shape().state).flat_map(|c| points.iter().map(move |z| z[c]));
    let columns: Vec<f64> = columns.collect();
    kernel.map(Operation::State, Columns::new(&columns, points.len()))
}

impl Pairs {
    /// Pairs of points, with random normals of either sign whose components are of order 1.
    pub(super) fn new(kernel: &dyn Kernel, points: &[[&[f64]; 2]], random: &mut Sampler) -> Self {
        let side = |k: usize| {
            states(
                kernel,
                &points.iter().map(|pair| pair[k]).collect::<Vec<_>>(),
            )
        };
        let component = |_| {
            random
                .uniform(0.25, 1.5)
                .copysign(random.uniform(-1.0, 1.0))
        };
        Self {
            len: points.len(),
            left: side(0),
            right: side(1),
            normals: (0..kernel.shape().dimension * points.len())
                .map(component)
                .collect(),
        }
    }

    /// Each point paired with the next.
    pub(super) fn chain(kernel: &dyn Kernel, points: &[Vec<f64>], random: &mut Sampler) -> Self {
        let successors = points.iter().cycle().skip(1);
        let pairs: Vec<_> = points
            .iter()
            .zip(successors)
            .map(|(a, b)| [&a[..], b])
            .collect();
        Self::new(kernel, &pairs, random)
    }

    pub(super) fn swapped(&self) -> Self {
        let mut swapped = self.clone();
        std::mem::swap(&mut swapped.left, &mut swapped.right);
        swapped
    }

    pub(super) fn evaluate(&self, kernel: &dyn Kernel, operation: Operation) -> Vec<f64> {
        let mut values = vec![0.0; kernel.shape().outputs(operation) * self.len];
        let [left, right, normals] =
            [&self.left, &self.right, &self.normals].map(|data| Columns::new(data, self.len));
        kernel.apply(
            operation,
            left,
            right,
            normals,
            ColumnsMut::new(&mut values, self.len),
        );
        values
    }

    /// |y| + Σ |x ∂y/∂x| for each result y, over all components x of the two states.
    ///
    /// Rounding the arguments alone changes y by this much times the unit round-off.
    pub(super) fn sizes(&self, kernel: &dyn Kernel, operation: Operation) -> Vec<f64> {
        let values = self.evaluate(kernel, operation);
        let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).collect();
        for (side, column) in (0..kernel.shape().state).flat_map(|c| [(0, c), (1, c)]) {
            let [up, down] = [1.0 + NUDGE, 1.0 - NUDGE].map(|factor| {
                let mut nudged = self.clone();
                let states = if side == 0 {
                    &mut nudged.left
                } else {
                    &mut nudged.right
                };
                for value in &mut states[column * self.len..][..self.len] {
                    *value *= factor;
                }
                nudged.evaluate(kernel, operation)
            });
            for (i, size) in sizes.iter_mut().enumerate() {
                // One direction may leave the admissible set, or cross a switch of the flux.
                let change = (up[i] - values[i]).abs().min((down[i] - values[i]).abs());
                *size += change.max(0.0) / NUDGE;
            }
        }
        sizes
    }

    /// The size of the fluxes of each row and pair: its own plus that of a typical pair.
    pub(super) fn flux_sizes(&self, kernel: &dyn Kernel) -> Vec<f64> {
        let fluctuations = self.sizes(kernel, Operation::Fluctuations);
        let (minus, plus) = fluctuations.split_at(fluctuations.len() / 2);
        let [left, right] =
            [self, &self.swapped()].map(|pairs| pairs.evaluate(kernel, Operation::PhysicalFlux));
        let sum = |i: usize| minus[i] + plus[i] + left[i].abs() + right[i].abs();
        let mut sizes: Vec<f64> = (0..minus.len()).map(sum).collect();
        for row in sizes.chunks_mut(self.len) {
            let typical = *row
                .to_vec()
                .select_nth_unstable_by(self.len / 2, f64::total_cmp)
                .1;
            row.iter_mut().for_each(|size| *size += typical);
        }
        sizes
    }

    /// The largest value of each column.
    pub(super) fn peaks(&self, columns: &[f64]) -> Vec<f64> {
        let peak = |column: &[f64]| largest(column.iter().copied());
        columns.chunks(self.len).map(peak).collect()
    }
}
