//! The baroclinic instability on the cubed sphere.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fluxgen_run::{Case, RunOptions, Table};

fn case_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../cases/{name}.toml"))
}

fn run(name: &str, changes: &[&str]) -> Table {
    let changes: Vec<String> = changes.iter().map(|change| change.to_string()).collect();
    let case = Case::read(case_file(name), &changes).unwrap();
    case.run(&RunOptions::default(), |_| {}).unwrap().history
}

fn last(history: &Table, column: &str) -> f64 {
    *history.column(column).unwrap().last().unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs();
    assert!(
        error <= tolerance,
        "{found} is not {expected} ± {tolerance}"
    );
}

#[test]
fn the_initial_state_has_its_check_values() {
    // One cell whose centre is at 25°E, 42°N and 5000 m.
    let changes = [
        "definitions={L='25*pi/180', P='42*pi/180', spot='(a + 5000)*ray', one=[1, 1, 1]}",
        "definitions.ray=['cos(P)*cos(L)', 'cos(P)*sin(L)', 'sin(P)']",
        "mesh={kind='box', radii=false, cells=[1, 1, 1], lower='spot - one', upper='spot + one'}",
        "operator={kind='finite_volume', degree=false}",
        "boundary=false",
        "time.end=0",
        "diagnostics={rho='mean(rho)', p='mean(p)', jet='mean(jet)'}",
        "diagnostics={east='mean(dot(v, east) - jet)', north='mean(dot(v, north))'}",
    ];
    let history = run("baroclinic", &changes);
    assert_near(last(&history, "rho"), 0.722_507_802_6, 1e-10);
    assert_near(last(&history, "p"), 53_122.412_23, 1e-5);
    assert_near(last(&history, "jet"), 20.790_380_70, 1e-8);
    assert_near(last(&history, "east"), -0.290_025_444_7, 1e-10);
    assert_near(last(&history, "north"), 0.587_684_662_5, 1e-10);
}

#[test]
#[cfg_attr(
    debug_assertions,
    ignore = "900 steps of 24 576 nodes; runs with --release"
)]
fn the_first_hour_has_its_check_values() {
    let history = run("baroclinic_hour", &[]);
    assert_eq!(last(&history, "step"), 900.0);
    let mass = history.column("mean.rho").unwrap();
    assert_near(mass[0], 0.337_341_177, 1e-9);
    assert_near(last(&history, "mean.rho"), mass[0], 1e-15);

    // The check values are those of −ρs/(γ − 1), and the spec's entropy is −ρs.
    let entropy = history.column("entropy.entropy").unwrap();
    let entropy: Vec<f64> = entropy.iter().map(|value| value * 717.0 / 287.0).collect();
    assert_near(entropy[0], -9.620_613_226, 1e-9);
    assert!(entropy.is_sorted_by(|earlier, later| later < earlier));
    assert_near(entropy[entropy.len() - 1] - entropy[0], -1.54e-9, 1e-11);
    assert_near(last(&history, "lowest"), 998.842, 1e-3);
    assert_near(last(&history, "highest"), 1000.471, 1e-3);
}

#[test]
fn a_free_stream_crosses_the_edges_of_the_panels() {
    let disturbance = |boundary: &str| {
        let changes = [
            "mesh={cells=[2, 2], radii=[1, 2]}",
            "fields.phi=0",
            "source=false",
            "parameters.c_s=1",
            "initial={rho=1.2, v=[0.3, -0.2, 0.1], p=0.9}",
            &format!("boundary={{bottom='{boundary}', top='{boundary}'}}"),
            "time={end=0.1, step=0.01}",
            "diagnostics.off='maximum(norm(v - initial.v) + abs(rho - 1.2) + abs(p - 0.9))'",
        ];
        last(&run("baroclinic_hour", &changes), "off")
    };
    assert_near(disturbance("initial"), 0.0, 1e-13);
    assert!(disturbance("wall") > 1e-2);
}

/// A small run with adaptive steps that writes a checkpoint after each.
fn small_run(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fluxgen"));
    command.arg("run").arg(case_file("baroclinic"));
    for change in [
        "mesh.cells=[2, 2]",
        "operator.degree=3",
        "time.end=1000",
        "plots=false",
        "plots.p=p",
        "output={records=7, snapshots=3, checkpoint_seconds=1e-9}",
    ] {
        command.args(["--set", change]);
    }
    command.arg("--out").arg(folder).args(arguments);
    command.stdout(Stdio::null());
    command
}

/// Kills the run as soon as it has replaced the checkpoint, and `delay` has passed.
fn kill(folder: &Path, delay: Duration) {
    let checkpoint = || fs::read(folder.join("checkpoint.bin")).ok();
    let (before, started) = (checkpoint(), Instant::now());
    let mut child = small_run(folder, &["--resume"]).spawn().unwrap();
    while checkpoint() == before && child.try_wait().unwrap().is_none() {
        assert!(started.elapsed().as_secs() < 600, "no checkpoint came");
        std::thread::sleep(Duration::from_millis(1));
    }
    std::thread::sleep(delay);
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
#[cfg_attr(debug_assertions, ignore = "six runs in 3D; runs with --release")]
fn a_killed_run_resumes_to_the_same_bits() {
    let scratch = tempfile::tempdir().unwrap();
    let [whole, broken] = ["whole", "broken"].map(|name| scratch.path().join(name));
    assert!(small_run(&whole, &[]).status().unwrap().success());

    kill(&broken, Duration::ZERO);
    assert!(
        !broken.join("solution_0003.vtu").exists(),
        "killed too late"
    );
    kill(&broken, Duration::from_millis(20));
    let mut paused = small_run(&broken, &["--resume", "--steps", "5"]);
    assert!(paused.status().unwrap().success());
    let mut last_leg = small_run(&broken, &["--resume"]);
    assert!(
        last_leg
            .env("RAYON_NUM_THREADS", "1")
            .status()
            .unwrap()
            .success()
    );
    for file in [
        "history.csv",
        "solution.pvd",
        "solution_0001.vtu",
        "solution_0003.vtu",
    ] {
        let [expected, found] = [&whole, &broken].map(|run| fs::read(run.join(file)).unwrap());
        assert!(expected == found, "{file} differs");
    }

    let mut other = small_run(&broken, &["--resume", "--set", "definitions.Omega=1e-4"]);
    let output = other.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2));
    assert!(
        message.contains("another case: they differ in `definitions`"),
        "{message}"
    );
}

#[test]
fn the_finer_cases_read() {
    for (name, words) in [("fine", "twice as fine"), ("paper", "2.65 million nodes")] {
        let case = Case::read(case_file(&format!("baroclinic_{name}")), &[]).unwrap();
        assert!(case.description().unwrap().contains(words));
    }
}

#[test]
#[cfg_attr(
    debug_assertions,
    ignore = "4000 steps of 20 736 nodes; runs with --release"
)]
fn the_entropy_falls_in_each_hour_unless_steps_reach_the_stability_limit() {
    let falls = |changes: &[&str]| {
        let hours = ["time.end=25200", "output.records=7"];
        let history = run("baroclinic", &[&hours, changes].concat());
        let entropy = history.column("entropy.entropy").unwrap();
        assert_eq!(entropy.len(), 8);
        entropy.is_sorted_by(|earlier, later| later < earlier)
    };
    assert!(falls(&[]));
    assert!(!falls(&["time.max_step=false"]));
}
