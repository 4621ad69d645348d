//! The order at which the rate of smooth data approaches that of the spec's equations.
//!
//! Nothing is stepped in time, so the equations need not be hyperbolic. The mesh is refined by
//! shrinking a patch of a few elements about one point, which reaches round-off at no extra cost.

use fluxgen_point::Sampler;
use fluxgen_solver::{Boundary, Kernel, Mesh, Operation, Operator, Point, Solver};
use fluxgen_spec::System;

use super::DEGREE;
use super::balance::Rate;
use super::exact::Exact;
use super::line::{CheckLine, Outcome};
use super::sample::{Pairs, states};

/// The patch is halved at most this often.
const LEVELS: i32 = 22;

/// Errors below this share of the size of the rate's terms tell nothing about the order.
const ROUND_OFF: f64 = 1e-13;

/// The wave vector. Its first entry is 1, since a spec without `normal` is written for that.
const WAVE: Point = [1.0, -0.8, 0.6];

/// A plane wave through an admissible point.
pub(super) struct Convergence<'a> {
    pub(super) system: &'a System,
    pub(super) kernel: &'a dyn Kernel,
    pub(super) exact: &'a Exact,
    pub(super) centre: &'a [f64],
}

impl Convergence<'_> {
    /// A scheme with dissipation has no place inside an element, so it gets finite volumes.
    fn operator(&self) -> (Operator, usize) {
        match Operator::gauss_lobatto(DEGREE) {
            Ok(operator) if self.kernel.shape().symmetric => (operator, DEGREE),
            _ => (Operator::finite_volume(), 1),
        }
    }

    /// The least order among the rows.
    pub(super) fn line(&self) -> CheckLine {
        let mut histories = vec![Vec::new(); self.system.rows.len()];
        let mut open = vec![true; histories.len()];
        for level in 1..=LEVELS {
            let Some(errors) = self.errors(0.5_f64.powi(level)) else {
                histories.iter_mut().for_each(Vec::clear);
                continue;
            };
            for ((history, open), error) in histories.iter_mut().zip(&mut open).zip(errors) {
                *open &= error.is_some();
                history.extend(error.filter(|_| *open));
            }
            if !open.contains(&true) {
                break;
            }
        }
        let orders = histories.iter().map(|errors| observed_order(errors));
        let value = orders.fold(
            f64::INFINITY,
            |a, b| if a.is_nan() || a < b { a } else { b },
        );
        let expected = self.operator().1;
        let method = if expected == 1 {
            "finite volumes"
        } else {
            "warped DG"
        };
        let limit = expected as f64 - 0.5;
        CheckLine::new(format!("order, {method}"), Outcome::Order { value, limit })
    }

    /// The variables and fields at a phase, and their derivatives by it.
    fn profile(&self, phase: f64) -> (Vec<f64>, Vec<f64>) {
        let wave = |(index, centre): (usize, &f64)| {
            let (low, high) = self.system.variables[index].range;
            let (amplitude, shift) = ((high - low) / 4.0, 0.7 + 1.9 * index as f64);
            let (sine, cosine) = (2.0 * phase + shift).sin_cos();
            (
                centre + amplitude * (sine - shift.sin()),
                2.0 * amplitude * cosine,
            )
        };
        self.centre.iter().enumerate().map(wave).unzip()
    }

    fn patch(&self, size: f64) -> Mesh {
        let (dimension, operator) = (self.system.dimension, self.operator().0);
        let cells = if operator.len() == 1 {
            [3; 3]
        } else {
            [2, 1, 1]
        };
        let warp = |unit: Point| {
            let x = |axis: usize| size * (unit[axis % dimension] - 0.5);
            [0, 1, 2].map(|k| x(k) + 0.2 * x(k + 1).sin() + 0.3 * (x(k + 1) * x(k + 2)).sin())
        };
        let mesh = Mesh::grid(
            operator,
            &cells[..dimension],
            &[false; 3][..dimension],
            warp,
        );
        mesh.expect("the patch is sound")
    }

    /// The mean error of each row on a patch, or `None` for a row where it is round-off. `None`
    /// altogether if the wave leaves the admissible set on so large a patch.
    fn errors(&self, size: f64) -> Option<Vec<Option<f64>>> {
        let mesh = self.patch(size);
        let (errors, sizes) = self.nodal_errors(&mesh, 0.0)?;
        // A wave that is moved by next to nothing has the same errors, but for their round-off.
        let (twins, _) = self.nodal_errors(&mesh, 1e-4 * size)?;
        let rows = errors.iter().zip(&twins).zip(&sizes);
        let judge = |((errors, twins), term_size): ((&Vec<f64>, &Vec<f64>), &f64)| {
            let error = mesh.mean(|node| errors[node].abs());
            let noise = mesh.mean(|node| (errors[node] - twins[node]).abs());
            let is_round_off = error <= 100.0 * noise + ROUND_OFF * term_size;
            (!is_round_off).then_some(error)
        };
        Some(rows.map(judge).collect())
    }

    /// By row and node, the solver's rate less the exact one; and by row, the size of its terms.
    fn nodal_errors(&self, mesh: &Mesh, shift: f64) -> Option<(Vec<Vec<f64>>, Vec<f64>)> {
        let phase = |x: Point| shift + (0..3).map(|k| WAVE[k] * x[k]).sum::<f64>();
        let nodes = 0..mesh.nodes();
        let wave: Vec<_> = nodes
            .clone()
            .map(|node| self.profile(phase(mesh.position(node))))
            .collect();
        let points: Vec<&[f64]> = wave.iter().map(|(z, _)| &z[..]).collect();
        if !points.iter().all(|z| self.exact.ring.admits(z)) {
            return None;
        }
        let copies = (0..6)
            .map(|_| Boundary::State(Box::new(|_, _| ())))
            .collect();
        let solver = Solver::new(mesh, self.kernel, self.kernel, copies);
        let solver = solver.expect("the patch fits the kernel");
        let rows = self.system.rows.len();
        let rate = Rate::new(solver, &states(self.kernel, &points), rows * mesh.nodes());
        // Of finite volumes, only the middle one has all its neighbours.
        let counts =
            |node| mesh.operator().len() > 1 || mesh.element_of(node) == mesh.elements() / 2;
        let error = |row: usize, node: usize| {
            let exact = || self.exact.rate(row, &wave[node].0, &wave[node].1, WAVE);
            if counts(node) {
                rate.values[row * mesh.nodes() + node] - exact()
            } else {
                0.0
            }
        };
        let row = |row| nodes.clone().map(|node| error(row, node)).collect();
        Some(((0..rows).map(row).collect(), self.sizes(&points, rate.gain)))
    }

    /// The size of the terms that make up the rate of each row, at a few of the points.
    fn sizes(&self, points: &[&[f64]], gain: f64) -> Vec<f64> {
        let few = points.windows(2).step_by(points.len().div_ceil(8));
        let few: Vec<_> = few.map(|pair| [pair[0], pair[1]]).collect();
        let pairs = Pairs::new(self.kernel, &few, &mut Sampler::new(self.system, 1));
        let fluxes = pairs.peaks(&pairs.flux_sizes(self.kernel));
        let sources = pairs.peaks(&pairs.sizes(self.kernel, Operation::Source));
        fluxes
            .iter()
            .zip(sources)
            .map(|(flux, source)| gain * flux + source)
            .collect()
    }
}

/// The order between the finest of the errors, which belong to patches of halving size.
fn observed_order(errors: &[f64]) -> f64 {
    match errors {
        [.., coarse, fine] => (coarse / fine).log2(),
        _ => f64::INFINITY,
    }
}
