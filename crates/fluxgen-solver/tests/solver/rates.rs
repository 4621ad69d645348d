use std::f64::consts::TAU;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fluxgen_solver::{
    Boundary, Columns, ColumnsMut, Kernel, Mesh, Operation, Operator, SetupError, Shape, Solver,
};

use crate::meshes::{lobatto, turned_pair, warp};
use crate::water::Water;
use crate::{assert_near, largest};

fn walls() -> Vec<Boundary<'static>> {
    (0..6)
        .map(|_| Boundary::Wall { vectors: vec![1] })
        .collect()
}

fn open() -> Vec<Boundary<'static>> {
    (0..6)
        .map(|_| Boundary::State(Box::new(|_, _| ())))
        .collect()
}

fn rate(solver: &mut Solver, mesh: &Mesh, state: &[f64]) -> Vec<f64> {
    let mut rate = vec![0.0; state.len() - mesh.nodes()];
    solver.rate(state, 0.0, &mut rate).unwrap();
    rate
}

/// Every kind of operator, block and connection.
fn meshes() -> Vec<Mesh> {
    let differences = |order, nodes| Operator::finite_difference(order, nodes).unwrap();
    let mut meshes = vec![
        Mesh::grid(lobatto(3), &[150], &[false], warp),
        Mesh::grid(lobatto(2), &[1], &[true], warp),
        Mesh::grid(lobatto(4), &[7, 5], &[true, false], warp),
        Mesh::grid(lobatto(3), &[3, 2, 3], &[true, false, true], warp),
        Mesh::grid(differences(6, 35), &[2, 1], &[false, true], warp),
        Mesh::grid(differences(4, 9), &[1, 1, 2], &[true; 3], warp),
        Mesh::warped_square(differences(8, 17), [true, false]),
        Mesh::cubed_sphere(lobatto(2), 2, 2, 1.0, 1.5),
        Mesh::cubed_sphere(Operator::finite_volume(), 3, 2, 1.0, 1.5),
    ];
    for cells in [&[600][..], &[40, 30], &[5, 6, 4]] {
        let periodic = &[false, true, true][..cells.len()];
        meshes.push(Mesh::grid(Operator::finite_volume(), cells, periodic, warp));
    }
    meshes.into_iter().map(Result::unwrap).collect()
}

#[test]
fn mass_and_energy_are_conserved_between_walls_and_viscosity_dissipates() {
    for mesh in meshes() {
        let water = Water::new(mesh.dimension());
        let viscous = Water {
            viscosity: 0.1,
            ..water
        };
        let state = water.rough(&mesh);
        let balance = |volume, surface| {
            let mut solver = Solver::new(&mesh, volume, surface, walls()).unwrap();
            let rate = rate(&mut solver, &mesh, &state);
            let scale = mesh.mean(|node| rate[node].abs());
            assert_near(mesh.mean(|node| rate[node]) / scale, 0.0, 1e-14);
            solver.entropy_rates(&state, &rate)[0] / scale
        };
        assert_near(balance(&water, &water), 0.0, 1e-13);
        let on_faces = balance(&water, &viscous);
        assert!(on_faces < -1e-4);
        assert!(balance(&viscous, &viscous) <= on_faces);
    }
}

#[test]
fn a_free_stream_and_a_lake_over_a_jumping_bottom_stay() {
    for mesh in meshes() {
        let water = Water::new(mesh.dimension());
        let stream = water.state(&mesh, |_, _| (1.0, [0.3, -0.4, 0.5], 0.0));
        let lake = water.state(&mesh, |[x, ..], node| {
            let bottom = (x + mesh.element_of(node) as f64).sin();
            (2.0 - bottom, [0.0; 3], bottom)
        });
        for (state, boundaries) in [(stream, open()), (lake, walls())] {
            let mut solver = Solver::new(&mesh, &water, &water, boundaries).unwrap();
            assert_near(largest(&rate(&mut solver, &mesh, &state)), 0.0, 1e-10);
        }
    }
}

#[test]
fn the_rate_does_not_depend_on_how_an_element_is_turned() {
    let water = Water::new(3);
    let moments = |mesh: Mesh| {
        let state = water.state(&mesh, |[x, y, z], node| {
            let jump = mesh.element_of(node) as f64;
            (1.0 + y + jump * z, [z * y, x, y * jump], x * z)
        });
        let mut solver = Solver::new(&mesh, &water, &water, walls()).unwrap();
        let rate = rate(&mut solver, &mesh, &state);
        mesh.mean(|node| rate[node].powi(2) * (1.0 + mesh.position(node)[1]))
    };
    let expected = moments(turned_pair(lobatto(2), [0, 1, 2], 0));
    for axes in [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ] {
        for reversed in 0..8 {
            assert_near(
                moments(turned_pair(lobatto(2), axes, reversed)) / expected,
                1.0,
                1e-12,
            );
        }
    }
}

#[test]
fn the_rate_converges_to_that_of_the_equation() {
    let water = Water::new(2);
    let error = |operator: Operator, cells: usize| {
        let mesh = Mesh::grid(operator, &[cells; 2], &[true; 2], warp).unwrap();
        let phase = |node| TAU * (mesh.position(node)[0] + mesh.position(node)[1]);
        let state = water.state(&mesh, |_, node| {
            (2.0 + phase(node).sin(), [1.0, 0.5, 0.0], 0.0)
        });
        let mut solver = Solver::new(&mesh, &water, &water, Vec::new()).unwrap();
        let rate = rate(&mut solver, &mesh, &state);
        mesh.mean(|node| (rate[node] + 1.5 * TAU * phase(node).cos()).abs())
    };
    let differences = Operator::finite_difference(6, 12).unwrap();
    for (operator, cells, order) in [
        (Operator::finite_volume(), 16, 2.0),
        (lobatto(3), 8, 3.0),
        (differences, 3, 3.0),
    ] {
        let observed = (error(operator.clone(), cells) / error(operator, 2 * cells)).log2();
        assert!(observed > order - 0.2, "order {observed}, not {order}");
    }
}

#[test]
fn prescribed_states_and_extra_sources_see_place_and_time() {
    let water = Water::new(1);
    let mesh = Mesh::grid(Operator::finite_volume(), &[4], &[false], |x| x).unwrap();
    let inflow = |_| {
        Boundary::State(Box::new(|at, state| {
            state[1] = -at.normal[0] * at.time * (1.0 + at.position[0]);
        }))
    };
    let solver = Solver::new(&mesh, &water, &water, (0..2).map(inflow).collect()).unwrap();
    let mut solver = solver.with_source(|at, mut rate| {
        for (rate, x) in rate.column_mut(0).iter_mut().zip(at.positions.column(0)) {
            *rate += at.time * x;
        }
    });
    let (state, mut rate) = (water.state(&mesh, |_, _| (1.0, [0.0; 3], 0.0)), [0.0; 8]);
    solver.rate(&state, 2.0, &mut rate).unwrap();
    assert_eq!(rate[..4], [4.25, 0.75, 1.25, 9.75]);
}

#[test]
fn an_inadmissible_node_is_named_and_not_its_neighbours() {
    let water = Water::new(2);
    let mesh = Mesh::grid(lobatto(3), &[12, 12], &[true; 2], warp).unwrap();
    let culprit = mesh.node(143, 15);
    let mut state = water.rough(&mesh);
    let mut solver = Solver::new(&mesh, &water, &water, Vec::new()).unwrap();
    solver.admit(&state, 0.0).unwrap();
    state[culprit] = -1.0;
    let found = solver.rate(&state, 3.0, &mut vec![0.0; 3 * mesh.nodes()]);
    for error in [found.unwrap_err(), solver.admit(&state, 3.0).unwrap_err()] {
        assert_eq!(
            (error.node, error.time, error.variables[0]),
            (culprit, 3.0, -1.0)
        );
        assert_eq!(error.position, mesh.position(culprit));
    }
}

#[test]
fn kernels_and_boundaries_must_fit_the_mesh() {
    let mesh = Mesh::grid(lobatto(1), &[2, 2], &[true, false], warp).unwrap();
    let (line, plane) = (Water::new(1), Water::new(2));
    let error = |volume, surface, boundaries| Solver::new(&mesh, volume, surface, boundaries).err();
    let past_the_end = (0..4)
        .map(|_| Boundary::Wall { vectors: vec![3] })
        .collect();
    assert_eq!(
        error(&plane, &line, walls()),
        Some(SetupError::DifferentSystems)
    );
    assert_eq!(
        error(&line, &line, walls()),
        Some(SetupError::KernelDimension { kernel: 1, mesh: 2 })
    );
    assert_eq!(
        error(&plane, &plane, Vec::new()),
        Some(SetupError::MissingBoundary(2))
    );
    assert_eq!(
        error(&plane, &plane, past_the_end),
        Some(SetupError::WallVector(3))
    );
}

/// Counts the states whose variables it finds, as if that took an iteration.
struct Counting<'a>(Water, &'a AtomicUsize);

impl Kernel for Counting<'_> {
    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn apply(&self, operation: Operation, l: Columns, r: Columns, n: Columns, out: ColumnsMut) {
        if matches!(operation, Operation::Node | Operation::Variables) {
            self.1.fetch_add(out.len(), Relaxed);
        }
        self.0.apply(operation, l, r, n, out);
    }

    fn iterates(&self) -> bool {
        true
    }

    fn node_from_variables(&self, variables: Columns, mut out: ColumnsMut) {
        (0..out.width()).for_each(|c| out.column_mut(c).copy_from_slice(variables.column(c)));
    }
}

#[test]
fn each_state_is_inverted_once_for_volume_and_faces() {
    for operator in [lobatto(3), Operator::finite_volume()] {
        let mesh = Mesh::grid(operator, &[9, 8], &[true; 2], warp).unwrap();
        let (plain, count) = ([Water::new(2), Water::new(2)], AtomicUsize::new(0));
        let state = plain[0].rough(&mesh);
        let rate_by = |volume: &dyn Kernel, surface: &dyn Kernel| {
            let solver = Solver::new(&mesh, volume, surface, Vec::new());
            rate(&mut solver.unwrap(), &mesh, &state)
        };
        let kernels = [(); 2].map(|()| Counting(Water::new(2), &count));
        for surface in &kernels {
            assert_eq!(rate_by(&kernels[0], surface), rate_by(&plain[0], &plain[1]));
            assert_eq!(count.swap(0, Relaxed), mesh.nodes());
        }
    }
}
