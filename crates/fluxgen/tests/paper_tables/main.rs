//! The shipped cases against the tables of Artiano and Ranocha (2026).
//!
//! `cargo test --release --test paper_tables -- --ignored --nocapture` prints the whole comparison.

mod published;
mod report;

use std::ops::RangeInclusive;

use fluxgen_build::Error;
use fluxgen_run::{Case, RunOptions, Table};
use published::{Balance, Monomial};
use report::Report;
use report::Tolerance::{Bound, Relative};

fn run(case: &str, changes: &[String]) -> Result<Table, Error> {
    let path = format!("{}/../../cases/{case}.toml", env!("CARGO_MANIFEST_DIR"));
    let changes = [changes, &["output.records=1".to_owned()]].concat();
    let outcome = Case::read(path, &changes)?.run(&RunOptions::default(), |_| {})?;
    Ok(outcome.history)
}

fn degree(p: usize) -> String {
    format!("operator.degree={p}")
}

fn last(history: &Table, column: &str) -> f64 {
    *history.column(column).unwrap().last().unwrap()
}

fn entropy_error(history: &Table) -> f64 {
    let initial = history.column("entropy.energy").unwrap()[0];
    ((last(history, "entropy.energy") - initial) / initial).abs()
}

/// A periodic case that conserves its entropy.
struct Conserving {
    case: &'static str,
    published: Balance,
    initial_entropy: f64,
    residual: f64,
}

const ADVECTION: Conserving = Conserving {
    case: "advection",
    published: published::ADVECTION,
    initial_entropy: 3.105_102_338_057_4,
    residual: 1e-13,
};

const SAINTE_MARIE: Conserving = Conserving {
    case: "sainte_marie_energy",
    published: published::SAINTE_MARIE,
    initial_entropy: 288.784_724_243_68,
    residual: 1e-10,
};

impl Conserving {
    fn compare(&self, degrees: RangeInclusive<usize>) {
        let mut report = Report::default();
        for p in degrees {
            let history = run(self.case, &[degree(p)]).unwrap();
            let initial = history.column("entropy.energy").unwrap()[0];
            assert!((initial / self.initial_entropy - 1.0).abs() < 1e-12);
            let [error, residual] = self.published.map(|row| Some(row[p - 1]));
            let name = |quantity| format!("p = {p}, entropy {quantity}");
            report.compare(&name("error"), error, entropy_error(&history), Bound(2e-11));
            let ours = last(&history, "entropy_rate.energy");
            report.compare(&name("residual"), residual, ours, Bound(self.residual));
        }
        report.conclude(self.case);
    }
}

fn monomial(tables: &[Monomial], degrees: RangeInclusive<usize>) {
    let mut report = Report::default();
    for &(scheme, [m, n], published) in tables {
        for p in degrees.clone() {
            let changes = [format!("constants={{m={m}, n={n}}}"), degree(p)];
            let outcome = run(&format!("monomial_{scheme}"), &changes);
            let name = |what| format!("{} ({m},{n}), p = {p}, {what}", scheme.to_uppercase());
            let [error, residual, mean] = published.map(|row| Some(row[p - 1]));
            if scheme == "ec1" && m % 2 == 0 && n % 2 == 0 {
                assert!(!outcome.unwrap_err().is_input_error());
                let refusal = "  refused: the published formula is not a consistent scheme";
                report.line(&name("entropy error"), error, refusal);
                continue;
            }
            let history = outcome.unwrap();
            let ours = entropy_error(&history);
            report.compare(&name("entropy error"), error, ours, Bound(5e-10));
            let ours = last(&history, "entropy_rate.energy");
            report.compare(&name("residual"), residual, ours, Bound(1e-13));
            // With m + n even the solution stays odd in x, which keeps its mean at zero.
            let limit = [Bound(1e-13), Relative(1e-4)][(m + n) as usize % 2];
            report.compare(&name("mean of u"), mean, last(&history, "mean.u"), limit);
        }
    }
    report.conclude("monomial_ec1 and monomial_ec2");
}

fn lake(case: &str, degrees: RangeInclusive<usize>, end: f64) {
    let mut report = Report::default();
    for p in degrees {
        let history = run(case, &[degree(p), format!("time.end={end}")]).unwrap();
        let means = ["level", "drift_v_1", "drift_v_2", "drift_w", "drift_p"];
        for (column, row) in means.into_iter().zip(published::LAKE) {
            let published = (case == "lake_at_rest").then_some(row[p - 2]);
            let ours = last(&history, column);
            report.compare(&format!("p = {p}, {column}"), published, ours, Bound(1e-11));
        }
        let norms = ["h", "v_1", "v_2", "w", "p"].map(|v| last(&history, &format!("error.{v}")));
        let name = format!("p = {p}, largest r.m.s. error");
        report.compare(
            &name,
            None,
            norms.into_iter().fold(0.0, f64::max),
            Bound(1e-9),
        );
    }
    report.conclude(case);
}

fn euler(order: usize, node_counts: &[usize]) {
    let mut report = Report::default();
    // Near the stability limit of each operator, where the time error is still far below the rest.
    let cfl = format!("time.cfl={}", [0.9, 0.65, 0.5][order / 2 - 2]);
    for &nodes in node_counts {
        let changes = [
            format!("operator={{order={order}, nodes={nodes}}}"),
            cfl.clone(),
        ];
        let ours = last(&run("euler_manufactured", &changes).unwrap(), "error.rho");
        let published = published::EULER[order / 2 - 2][nodes / 10 - 2];
        // The two smallest published errors hold the round-off of 200 000 steps and more.
        let limit = Relative(match (order, nodes) {
            (8, 50) => 5e-2,
            (8, 40) => 1e-2,
            _ => 1e-3,
        });
        let name = format!("order {order}, N = {nodes}, density error");
        report.compare(&name, Some(published), ours, limit);
    }
    report.conclude("euler_manufactured");
}

mod quick {
    use super::*;

    #[test]
    fn advection() {
        ADVECTION.compare(1..=1);
    }

    #[test]
    fn monomials() {
        monomial(&[0, 4, 5].map(|table| published::MONOMIAL[table]), 1..=2);
    }

    #[test]
    fn sainte_marie() {
        SAINTE_MARIE.compare(1..=1);
    }

    #[test]
    fn the_start_of_both_lakes() {
        lake("lake_at_rest", 2..=2, 2.0);
        lake("lake_at_rest_walls", 3..=3, 2.0);
    }

    #[test]
    #[cfg_attr(debug_assertions, ignore = "6400 nodes; runs with --release")]
    fn euler_convergence() {
        euler(4, &[20]);
    }
}

mod full {
    use super::*;

    #[test]
    #[ignore = "a whole table"]
    fn advection() {
        ADVECTION.compare(1..=5);
    }

    #[test]
    #[ignore = "twelve whole tables"]
    fn monomials() {
        monomial(&published::MONOMIAL, 1..=5);
    }

    #[test]
    #[ignore = "a whole table"]
    fn sainte_marie() {
        SAINTE_MARIE.compare(1..=5);
    }

    #[test]
    #[ignore = "two whole tables"]
    fn lakes() {
        lake("lake_at_rest", 2..=5, 100.0);
        lake("lake_at_rest_walls", 2..=5, 100.0);
    }

    #[test]
    #[ignore = "a whole table, of minutes"]
    fn euler_of_order_4() {
        euler(4, &[20, 30, 40, 50]);
    }

    #[test]
    #[ignore = "a whole table, of minutes"]
    fn euler_of_order_6() {
        euler(6, &[20, 30, 40, 50]);
    }

    #[test]
    #[ignore = "a whole table, of minutes"]
    fn euler_of_order_8() {
        euler(8, &[20, 30, 40, 50]);
    }
}
