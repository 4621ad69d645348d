use fluxgen_solver::{Controller, Integrator, Mesh, Method, Operator, Solver, StepError};

use crate::assert_near;
use crate::meshes::{lobatto, warp};
use crate::water::Water;

const WATER: Water = Water {
    dimension: 1,
    viscosity: 0.0,
};

fn one_cell() -> Mesh {
    Mesh::grid(Operator::finite_volume(), &[1], &[true], |x| x).unwrap()
}

/// dh/dt = `law(h, t)` from h = 1.
fn ordinary(mesh: &Mesh, method: Method, law: fn(f64, f64) -> f64) -> (Solver<'_>, Integrator) {
    let solver = Solver::new(mesh, &WATER, &WATER, Vec::new()).unwrap();
    let solver = solver.with_source(move |at, mut rate| {
        rate.column_mut(0)[0] += law(at.states.column(0)[0], at.time);
    });
    (solver, Integrator::new(method, vec![1.0, 0.0, 0.0], 0.0))
}

/// Its solution is 1/(1 + t²).
fn decay(h: f64, time: f64) -> f64 {
    -2.0 * time * h * h
}

#[test]
fn methods_have_their_order_and_land_on_the_end() {
    let mesh = one_cell();
    for (method, order) in [(Method::Ssp, 3.0), (Method::Classical, 4.0)] {
        let error = |step| {
            let (mut solver, mut run) = ordinary(&mesh, method, decay);
            while run.time() < 2.0 {
                run.step(&mut solver, step, 2.0).unwrap();
            }
            assert_eq!(run.time(), 2.0);
            run.state()[0] - 0.2
        };
        assert_near((error(0.03) / error(0.015)).log2(), order, 0.15);
    }
}

#[test]
fn adaptive_steps_follow_the_tolerance_at_the_order_of_the_estimate() {
    let mesh = one_cell();
    for (method, order) in [(Method::Ssp, 3.0), (Method::Classical, 4.0)] {
        let steps = |tolerance| {
            let (mut solver, mut run) = ordinary(&mesh, method, decay);
            let mut controller = Controller::new(tolerance, tolerance, 5.0);
            while run.time() < 2.0 {
                run.adaptive_step(&mut solver, &mut controller, 2.0)
                    .unwrap();
            }
            assert_near(run.state()[0], 0.2, 50.0 * tolerance);
            assert!(controller.rejected > 0);
            controller.accepted as f64
        };
        assert_near((steps(1e-11) / steps(1e-8)).log10(), 3.0 / order, 0.1);
    }
}

#[test]
fn a_failed_step_keeps_the_state() {
    let mesh = one_cell();
    let (mut solver, mut run) = ordinary(&mesh, Method::Ssp, |_, _| -1.0);
    let error = run.step(&mut solver, 1.5, 9.0).unwrap_err();
    assert_eq!((error.time, error.variables[0]), (1.5, -0.5));
    assert_eq!((run.time(), run.state()[0]), (0.0, 1.0));

    let mut controller = Controller::new(1e-6, 1e-6, 1.5);
    let error = (0..1000).find_map(|_| run.adaptive_step(&mut solver, &mut controller, 9.0).err());
    assert!(matches!(error, Some(StepError::Inadmissible(_))));
    assert_near(run.time(), 1.0, 1e-12);
}

#[test]
fn a_blow_up_stalls() {
    let mesh = one_cell();
    let (mut solver, mut run) = ordinary(&mesh, Method::Ssp, |h, _| h * h);
    let mut controller = Controller::new(1e-4, 1e-4, 0.1);
    let error = (0..9999).find_map(|_| run.adaptive_step(&mut solver, &mut controller, 2.0).err());
    assert!(matches!(error, Some(StepError::Stalled { time }) if (time - 1.0).abs() < 0.01));
}

#[test]
fn neither_threads_nor_resuming_change_a_bit() {
    let water = Water::new(2);
    let mesh = Mesh::grid(lobatto(3), &[13, 11], &[true; 2], warp).unwrap();
    let finish = |threads: usize, resume: bool| {
        let mut solver = Solver::new(&mesh, &water, &water, Vec::new()).unwrap();
        let mut run = Integrator::new(Method::Ssp, water.rough(&mesh), 0.0);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let mut controller = Controller::new(
            1e-4,
            1e-4,
            pool.install(|| solver.time_step(run.state(), 0.3)),
        );
        for _ in 0..3 {
            let step = || run.adaptive_step(&mut solver, &mut controller, 1.0);
            pool.install(step).unwrap();
            if resume {
                run = Integrator::new(Method::Ssp, run.state().to_vec(), run.time());
            }
        }
        (run.time(), controller, run.into_state())
    };
    let plain = finish(1, false);
    assert!(plain == finish(3, false) && plain == finish(2, true));
}

#[test]
fn the_time_step_follows_the_fastest_wave_and_the_cell_size() {
    let water = Water::new(2);
    let mesh = Mesh::grid(lobatto(3), &[10, 5], &[true; 2], |x| x).unwrap();
    let state = water.state(&mesh, |_, _| (4.0, [1.0, -3.0, 0.0], 0.0));
    let solver = Solver::new(&mesh, &water, &water, Vec::new()).unwrap();
    assert_near(
        solver.time_step(&state, 0.5),
        0.5 / 4.0 / (30.0 + 25.0),
        1e-15,
    );
    let solver = solver.with_speed(|_, _, speeds| speeds.fill(0.0));
    assert_eq!(solver.time_step(&state, 0.5), f64::INFINITY);
}
