//! The tests of the semi-discrete rate on periodic meshes, with data that jump from node to node.

use std::f64::consts::TAU;

use fluxgen_point::Sampler;
use fluxgen_prove::{Property, Proved, Verdict, equilibrium_states};
use fluxgen_solver::{Columns, Kernel, Mesh, Operation, Operator, Point, Solver};

use super::exact::Exact;
use super::line::{CheckLine, Outcome, largest};
use super::sample::{Pairs, states};
use super::{DEGREE, POINTS};

/// The number of separate equilibria, each with its own uniform values, that one line tries.
const EQUILIBRIA: u64 = 3;

/// The limit for a mean over the mesh, in which most of the round-off cancels.
const MEAN_LIMIT: f64 = 1e-14;

/// A state's rate, and what a flux of size 1 can add to it.
pub(super) struct Rate {
    pub(super) values: Vec<f64>,
    pub(super) gain: f64,
}

impl Rate {
    /// The values are NaN if the solver refuses the state.
    pub(super) fn new(solver: Solver, state: &[f64], len: usize) -> Self {
        let mut solver = solver.with_speed(|_, _, speeds| speeds.fill(1.0));
        let mut values = vec![0.0; len];
        if solver.rate(state, 0.0, &mut values).is_err() {
            values.fill(f64::NAN);
        }
        let gain = solver.time_step(state, 1.0).recip();
        Self { values, gain }
    }
}

/// Random points on the nodes of a mesh.
struct Trial {
    /// Which point each node has.
    choices: Vec<usize>,
    state: Vec<f64>,
    rate: Rate,
}

pub(super) struct Balances<'a> {
    proved: &'a Proved,
    kernel: &'a dyn Kernel,
    points: &'a [Vec<f64>],
    random: Sampler,
    /// The largest size of the fluxes of each row.
    flux_sizes: Vec<f64>,
    /// For each entropy, the mean over the pairs of the size of ω times that of the fluxes.
    entropy_sizes: Vec<f64>,
}

/// A Cartesian mesh of finite volumes, and a warped one for DGSEM.
pub(super) fn meshes(dimension: usize) -> [Mesh; 2] {
    let warp = |x: Point| {
        let wave = |axis: usize| (TAU * x[axis % dimension] + axis as f64).sin();
        [0, 1, 2].map(|k| x[k] + 0.04 * wave(k + 1) * wave(k + 2) + 0.03 * wave(k + 1))
    };
    let periodic = &[true; 3][..dimension];
    let cells: [&[usize]; 3] = [&[256], &[17, 15], &[7, 6, 5]];
    let elements: [&[usize]; 3] = [&[32], &[5, 4], &[3, 2, 2]];
    let lobatto = Operator::gauss_lobatto(DEGREE).expect("the degree is valid");
    [
        Mesh::grid(
            Operator::finite_volume(),
            cells[dimension - 1],
            periodic,
            |x| x,
        ),
        Mesh::grid(lobatto, elements[dimension - 1], periodic, warp),
    ]
    .map(|mesh| mesh.expect("the test meshes are sound"))
}

impl<'a> Balances<'a> {
    pub(super) fn new(
        proved: &'a Proved,
        kernel: &'a dyn Kernel,
        points: &'a [Vec<f64>],
        mut random: Sampler,
    ) -> Self {
        let pairs = Pairs::chain(kernel, points, &mut random);
        let fluxes = pairs.flux_sizes(kernel);
        let omegas = pairs.sizes(kernel, Operation::EntropyVariables);
        let mean_product = |omega| dot(omega, &fluxes) / pairs.len as f64;
        Self {
            proved,
            kernel,
            points,
            random,
            flux_sizes: pairs.peaks(&fluxes),
            entropy_sizes: omegas.chunks(fluxes.len()).map(mean_product).collect(),
        }
    }

    fn solver(&self, mesh: &'a Mesh) -> Solver<'a> {
        let solver = Solver::new(mesh, self.kernel, self.kernel, Vec::new());
        solver.expect("the mesh fits the kernel").without_source()
    }

    fn trial(&mut self, mesh: &'a Mesh, points: &[Vec<f64>]) -> Trial {
        let choose = |_| self.random.uniform(0.0, points.len() as f64) as usize % points.len();
        let choices: Vec<usize> = (0..mesh.nodes()).map(choose).collect();
        let chosen: Vec<&[f64]> = choices.iter().map(|&index| &points[index][..]).collect();
        let state = states(self.kernel, &chosen);
        Trial {
            choices,
            rate: Rate::new(
                self.solver(mesh),
                &state,
                self.flux_sizes.len() * mesh.nodes(),
            ),
            state,
        }
    }

    /// The rate of each entropy that the scheme conserves is zero, and of each that it dissipates
    /// not positive.
    pub(super) fn entropy_rates(&mut self, mesh: &'a Mesh, method: &str) -> Vec<CheckLine> {
        let Trial { state, rate, .. } = self.trial(mesh, self.points);
        let rates = self.solver(mesh).entropy_rates(&state, &rate.values);
        let request = &self.proved.scheme().request;
        let line = |&index: &usize| {
            let size = rate.gain * self.entropy_sizes[index];
            let mut outcome = Outcome::within(MEAN_LIMIT, [(rates[index], size)]);
            if let Outcome::Residual { value, .. } = &mut outcome
                && !request.conserve.contains(&index)
            {
                *value = value.copysign(rates[index]);
            }
            let entropy = &self.proved.system().entropies[index].name;
            CheckLine::new(format!("rate of {entropy}, {method}"), outcome)
        };
        request
            .conserve
            .iter()
            .chain(&request.dissipate)
            .map(line)
            .collect()
    }

    /// The totals of the rows without a nonconservative term do not change.
    pub(super) fn conservation(&mut self, mesh: &'a Mesh) -> CheckLine {
        let Trial { rate, .. } = self.trial(mesh, self.points);
        let terms = &self.proved.system().terms;
        let conserved = |&row: &usize| {
            terms
                .iter()
                .all(|t| t.h[row].as_ref().is_none_or(|h| h.is_zero()))
        };
        let total = |row: usize| {
            let mean = mesh.mean(|node| rate.values[row * mesh.nodes() + node]);
            (mean, rate.gain * self.flux_sizes[row])
        };
        let totals: Vec<_> = (0..self.flux_sizes.len())
            .filter(conserved)
            .map(total)
            .collect();
        let outcome = match totals.is_empty() {
            true => Outcome::Skipped("every row has a nonconservative term".to_owned()),
            false => Outcome::within(MEAN_LIMIT, totals),
        };
        CheckLine::new("conservation", outcome)
    }

    /// A uniform state does not change.
    pub(super) fn free_stream(&mut self, mesh: &'a Mesh) -> CheckLine {
        let mut residuals = Vec::new();
        for point in self.points.chunks(1).take(4) {
            let Trial { rate, .. } = self.trial(mesh, point);
            let peaks = rate
                .values
                .chunks(mesh.nodes())
                .map(|row| largest(row.iter().copied()));
            residuals.extend(peaks.zip(self.flux_sizes.iter().map(|size| rate.gain * size)));
        }
        CheckLine::new("free stream", Outcome::round_off(residuals))
    }

    /// On an equilibrium that the proof says is kept, its expressions do not change.
    pub(super) fn equilibrium(&mut self, mesh: &'a Mesh, exact: &Exact, index: usize) -> CheckLine {
        let system = self.proved.system();
        let name = format!("equilibrium {}", system.equilibria[index].name);
        let skip = |reason: &str| CheckLine::new(&name, Outcome::Skipped(reason.to_owned()));
        let mut findings = self.proved.findings().iter();
        let finding = findings.find(|found| found.property == Property::Preserves(index));
        match finding.map(|found| &found.verdict) {
            Some(Verdict::Proved | Verdict::Sampled) => {}
            Some(Verdict::Broken(_)) => return skip("the proof shows that the scheme breaks it"),
            _ => return skip("the proof left it undecided"),
        }
        let families =
            (0..EQUILIBRIA).filter_map(|seed| equilibrium_states(system, index, POINTS / 8, seed));
        let residuals: Vec<_> = families
            .flat_map(|points| self.drift(mesh, exact, index, &points))
            .collect();
        if residuals.is_empty() {
            return skip("no admissible state was found on it");
        }
        CheckLine::new(name, Outcome::round_off(residuals))
    }

    /// The rate of each expression of an equilibrium at each node, with its size.
    fn drift(
        &mut self,
        mesh: &'a Mesh,
        exact: &Exact,
        index: usize,
        points: &[Vec<f64>],
    ) -> Vec<(f64, f64)> {
        // The points may lie outside the spec's ranges, and have fluxes that vanish.
        let pairs = Pairs::chain(self.kernel, points, &mut self.random);
        let own = pairs.peaks(&pairs.flux_sizes(self.kernel));
        let sizes: Vec<f64> = own
            .iter()
            .zip(&self.flux_sizes)
            .map(|(a, b)| a + b)
            .collect();
        let gradients: Vec<_> = points.iter().map(|z| exact.gradients(index, z)).collect();
        let Trial { choices, rate, .. } = self.trial(mesh, points);
        let mut residuals = Vec::new();
        for (node, choice) in choices.into_iter().enumerate() {
            let change = Columns::new(&rate.values, mesh.nodes()).row(node);
            for gradient in &gradients[choice] {
                let size: f64 = gradient
                    .iter()
                    .zip(&sizes)
                    .map(|(g, size)| g.abs() * size)
                    .sum();
                residuals.push((dot(gradient, &change), rate.gain * size));
            }
        }
        residuals
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
