//! The semi-discrete entropy rate of every kernel in `generated/`, on rough random data.

use std::f64::consts::TAU;

use fluxgen_build::{SHIPPED_SPECS, shipped_spec};
use fluxgen_point::{Ring, Sampler};
use fluxgen_solver::{
    Columns, ColumnsMut, Kernel, Mesh, Operation, Operator, Point, Shape, Solver, kernel,
};
use fluxgen_spec::{Request, Source, Spec, System};

const ROUND_OFF: f64 = 1e-13;

/// The spec, the type's name and the kernel.
fn kernels() -> Vec<(&'static str, &'static str, Box<dyn Kernel>)> {
    include!(concat!(env!("OUT_DIR"), "/kernels.rs"))
}

/// A kernel whose fluxes are wrong in the sixth digit.
struct Spoiled<'a>(&'a dyn Kernel);

impl Kernel for Spoiled<'_> {
    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn apply(&self, operation: Operation, l: Columns, r: Columns, n: Columns, mut out: ColumnsMut) {
        self.0.apply(operation, l, r, n, out.reborrow());
        for column in (0..out.width()).filter(|_| operation == Operation::Pair) {
            for flux in out.column_mut(column) {
                *flux *= 1.0 + 1e-6 * flux.abs().ln().sin().max(-1.0);
            }
        }
    }
}

fn meshes(dimension: usize) -> [Mesh; 2] {
    let warp = |x: Point| [0, 1, 2].map(|k| x[k] + 0.05 * (TAU * x[(k + 1) % dimension]).sin());
    let operators = [
        (Operator::finite_volume(), 7),
        (Operator::gauss_lobatto(3).unwrap(), 2),
    ];
    operators.map(|(operator, cells)| {
        Mesh::grid(
            operator,
            &vec![cells; dimension],
            &vec![true; dimension],
            warp,
        )
        .unwrap()
    })
}

/// ⟨ω·du/dt⟩ of each entropy, relative to the mean size of its terms.
fn entropy_rates(system: &System, kernel: &dyn Kernel, mesh: &Mesh) -> Vec<f64> {
    let (ring, mut random, nodes) = (
        Ring::new(system).unwrap(),
        Sampler::new(system, 7),
        mesh.nodes(),
    );
    let variables = mesh.sample(system.variables.len(), |_, z| {
        z.copy_from_slice(&random.state(&ring).unwrap());
    });
    let state = kernel.map(Operation::State, Columns::new(&variables, nodes));
    let mut solver = Solver::new(mesh, kernel, kernel, Vec::new())
        .unwrap()
        .without_source();
    let mut rate = vec![0.0; system.rows.len() * nodes];
    solver.rate(&state, 0.0, &mut rate).unwrap();
    let omegas = kernel.map(Operation::EntropyVariables, Columns::new(&state, nodes));
    let size = |omega: &[f64]| {
        let terms = |node| {
            (node..rate.len())
                .step_by(nodes)
                .map(|i| (omega[i] * rate[i]).abs())
        };
        mesh.mean(|node| terms(node).sum())
    };
    let rates = solver.entropy_rates(&state, &rate).into_iter();
    rates
        .zip(omegas.chunks(rate.len()))
        .map(|(rate, omega)| rate / size(omega))
        .collect()
}

/// The request that a type such as `Ranocha3D` was generated for.
fn request<'a>(system: &'a System, name: &str) -> &'a Request {
    let letters = |text: &str| text.replace(['_', '-'], "").to_lowercase();
    let matches = |request: &&Request| {
        letters(&format!("{}{}D", request.name, system.dimension)) == letters(name)
    };
    system
        .requests
        .iter()
        .find(matches)
        .expect("the type is named after a scheme")
}

#[test]
fn every_shipped_scheme_has_the_entropy_rates_it_promises_unless_spoiled() {
    let kernels = kernels();
    for (spec, _) in SHIPPED_SPECS {
        assert!(
            kernels.iter().any(|(name, ..)| name == spec),
            "{spec} has no kernel"
        );
    }
    for (spec, name, kernel) in &kernels {
        let text = Source::new(*spec, shipped_spec(spec).unwrap());
        let system = Spec::read(&text, &[])
            .unwrap()
            .system(kernel.shape().dimension)
            .unwrap();
        let request = request(&system, name);
        for mesh in meshes(system.dimension) {
            let rates = entropy_rates(&system, &**kernel, &mesh);
            let spoiled = entropy_rates(&system, &Spoiled(&**kernel), &mesh);
            for &index in &request.conserve {
                assert!(rates[index].abs() < ROUND_OFF, "{spec}::{name}: {rates:?}");
                assert!(
                    spoiled[index].abs() > 10.0 * ROUND_OFF,
                    "{spec}::{name}: {spoiled:?}"
                );
            }
            for &index in &request.dissipate {
                assert!(rates[index] < -ROUND_OFF, "{spec}::{name}: {rates:?}");
            }
        }
    }
}

/// A kernel without its volume kernel, for which the solver takes one pair after another.
struct PairByPair<'a>(&'a dyn Kernel);

impl Kernel for PairByPair<'_> {
    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn apply(&self, operation: Operation, l: Columns, r: Columns, n: Columns, out: ColumnsMut) {
        self.0.apply(operation, l, r, n, out);
    }
}

#[test]
fn the_volume_kernel_and_shared_nodes_give_the_rate_of_single_pairs() {
    let fused = &kernel!(fluxgen_generated::euler_internal_energy::Es2D<f64>);
    let operators = [
        Operator::gauss_lobatto(4),
        Operator::finite_difference(6, 35),
    ];
    for (operator, cells) in operators.into_iter().zip([[7, 5], [2, 1]]) {
        let warp = |[x, y, _]: Point| [x + 0.05 * (TAU * y).sin(), y, 0.0];
        let mesh = Mesh::grid(operator.unwrap(), &cells, &[true; 2], warp).unwrap();
        let state = mesh.sample(5, |node, u| {
            (0..5).for_each(|c| u[c] = 1.5 + ((5 * node + c).pow(2) as f64).sin());
        });
        let rate = |volume: &dyn Kernel| {
            let (solver, mut rate) = (
                Solver::new(&mesh, volume, fused, Vec::new()),
                vec![0.0; 4 * mesh.nodes()],
            );
            solver.unwrap().rate(&state, 0.0, &mut rate).unwrap();
            rate
        };
        let wanted = rate(fused);
        let size = wanted.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
        let agrees = |volume: &dyn Kernel| {
            (rate(volume).iter().zip(&wanted)).all(|(a, b)| (a - b).abs() < ROUND_OFF * size)
        };
        assert!(agrees(&PairByPair(fused)));
        assert!(!agrees(&Spoiled(fused)));
    }
}
