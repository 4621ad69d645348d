//! The solver, driven by a small hand-written kernel.

mod meshes;
mod operators;
mod rates;
mod stepping;
mod water;

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    let gap = (value - expected).abs();
    assert!(gap <= tolerance, "{value:e} is {gap:e} from {expected:e}");
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}
