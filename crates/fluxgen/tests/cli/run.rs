//! `fluxgen run`, and the shipped cases that are not the paper's.

use std::f64::consts::PI;

use fluxgen_run::{Case, RunOptions, Table};

use crate::sandbox::{Sandbox, assert_contains, repository};

/// A wave that moves with speed 2. Most tests use this spec, so that one kernel is compiled.
const WAVE: &str = r#"
spec = "advection"
mesh = { cells = [8] }
operator = { degree = 3 }
fields = { a = 2 }
exact = { u = "sin(2*pi*(x - a*t))" }
time = { end = 0.25 }
"#;

fn wave() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("wave.toml", WAVE);
    sandbox
}

/// A value of the last row of the history.
fn last(sandbox: &Sandbox, arguments: &str, column: &str) -> f64 {
    let result = sandbox.run(&format!("run {arguments} --format json"));
    result.json()["last"][column].as_f64().unwrap()
}

pub fn shipped(name: &str, changes: &[&str]) -> Table {
    let changes: Vec<String> = changes.iter().map(|change| change.to_string()).collect();
    let case = Case::read(repository().join(format!("cases/{name}.toml")), &changes).unwrap();
    case.run(&RunOptions::default(), |_| {}).unwrap().history
}

#[test]
fn a_run_writes_its_history_plots_and_grids() {
    let sandbox = wave();
    let printed = sandbox.run("run wave.toml --set output={records=4,snapshots=2}");
    assert_contains(&printed.ok(), "32 nodes, 64 steps to t = 0.25");
    let files = sandbox.list("output/wave").join(" ");
    let expected = ".fluxgen-files checkpoint.bin entropy_energy.svg history.csv solution.pvd \
                    solution_0000.vtu solution_0001.vtu solution_0002.vtu solution_u.svg";
    assert_eq!(files, expected);
    let history = sandbox.read("output/wave/history.csv");
    let header = "step,time,mean.u,entropy.energy,entropy_rate.energy,error.u\n0,0,";
    assert!(history.starts_with(header), "{history}");
    assert_eq!(history.lines().count(), 6);
    let series = sandbox.read("output/wave/solution.pvd");
    assert_contains(&series, r#"timestep="0.125" file="solution_0001.vtu""#);
    assert_contains(&sandbox.read("output/wave/solution_u.svg"), "exact");

    // The last array of a grid is the field a, and its last point is x = 1.
    sandbox.run("run wave.toml --set fields.a=1+2*x").ok();
    let grid = std::fs::read(sandbox.path("output/wave/solution_0000.vtu")).unwrap();
    let data = grid
        .strip_suffix(b"\n</AppendedData>\n</VTKFile>\n")
        .unwrap();
    assert_eq!(f64::from_le_bytes(*data.last_chunk().unwrap()), 3.0);
    assert!(!sandbox.path("output/wave/solution_0002.vtu").exists());
    assert!(sandbox.path("output/wave/checkpoint.previous.bin").exists());
}

#[test]
fn a_file_that_no_run_wrote_is_left_alone() {
    let sandbox = wave();
    sandbox.write("mine/solution_u.svg", "my drawing");
    let outcome = sandbox.run("run wave.toml --out mine");
    outcome.fails(2, "was not written by fluxgen");
    assert_eq!(sandbox.read("mine/solution_u.svg"), "my drawing");
    assert!(!sandbox.path("mine/history.csv").exists());
}

#[test]
fn a_study_finds_the_order_of_each_operator() {
    let sandbox = wave();
    for (operator, order) in [
        ("{degree=4}", 5.0),
        ("{kind='finite_volume',degree=false}", 2.0),
        (
            "{kind='finite_difference',degree=false,order=4,nodes=8}",
            3.0,
        ),
    ] {
        let changes = format!("--set operator={operator} --set time.method=rk4");
        let study = sandbox.run(&format!(
            "run wave.toml --convergence --format json {changes}"
        ));
        let found = study.json()["levels"][3]["order.u"].as_f64().unwrap();
        assert!(
            (order - 0.3..order + 1.3).contains(&found),
            "{operator}: {found}"
        );
    }
    assert_eq!(
        sandbox.read("output/wave/convergence.csv").lines().count(),
        5
    );
    assert_contains(&sandbox.read("output/wave/convergence.svg"), "nodes");
}

#[test]
fn boundaries_sources_and_mappings_keep_the_solution_exact() {
    let sandbox = wave();
    let error = |changes: &str| last(&sandbox, &format!("wave.toml {changes}"), "error.u");
    let part = "--set mesh.upper=[0.7]";
    assert!(error(part) > 0.1, "the wave is not periodic there");
    assert!(error(&format!("{part} --set boundary.x=exact")) < 2e-3);
    let inflow = "--set boundary={x_lower={u='2*exact.u-u'},x_upper='outflow'}";
    assert!(error(&format!("{part} {inflow}")) < 2e-3);
    assert!(error("--set mesh.mapping=x+sin(2*pi*x)/20") < 1e-2);
    assert!(error("--set time.tolerance=1e-7") < 5e-3);
    for pace in ["tolerance=1", "cfl=0.9", "step=0.0009765625"] {
        let capped = format!("wave.toml --set time={{{pace},max_step=0.0009765625}}");
        assert_eq!(last(&sandbox, &capped, "step"), 256.0);
    }

    let decaying = "--set exact.u=exp(-t)*sin(2*pi*(x-a*t))";
    assert!(error(decaying) > 0.1);
    for source in ["-u", "-u.u", "-exact.u"] {
        assert!(error(&format!("{decaying} --set source.u={source}")) < 5e-3);
    }
}

#[test]
fn expressions_have_their_values() {
    let values = [
        ("if(t < 1, 2, 0/0) + if(t > 1, 0/0, 3)", 5.0),
        (
            "and(1, 0) + 2*or(1, 0) + 4*not(0) + 8*(1 != 1) + 16*(2 >= 2)",
            22.0,
        ),
        (
            "mod(-1, 3) + floor(-0.5) + sign(0) + sign(-4) + (-2)^3 + 2^-1",
            -7.5,
        ),
        (
            "atan2(1, 0) + asin(1) + acos(-1) + 4*atan(tan(π/4))",
            3.0 * PI,
        ),
        (
            "cosh(1) − sinh(1) + tanh(0) + ln(exp(2))",
            2.0 + (-1_f64).exp(),
        ),
        ("dot(cross(e_x, e_y), e_z) + norm(3*e_x - e_y*4)", 6.0),
        ("integral(x²) + mean(a)", 8.0 / 3.0 + 2.0),
        (
            "maximum(cell_1) + minimum(centre_1) + maximum(position_1)",
            7.0 + 0.125 + 2.0,
        ),
        ("maximum(abs(u.u - initial.u))", 0.0),
    ];
    let mut text = format!("{WAVE}definitions = {{ e_x = [1], e_y = [0, 1], e_z = [0, 0, 1] }}\n");
    text += "[diagnostics]\nundefined = 'maximum(min(sqrt(-x), 1))'\n";
    for (index, (expression, _)) in values.iter().enumerate() {
        text += &format!("d{index} = '{expression}'\n");
    }
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", text);
    let result = sandbox.run("run case.toml --set time.end=0 --set mesh.upper=2 --format json");
    let row = &result.json()["last"];
    for (index, (expression, value)) in values.iter().enumerate() {
        let found = row[format!("d{index}")].as_f64().unwrap();
        assert!((found - value).abs() < 1e-14, "{expression} = {found}");
    }
    assert!(row["undefined"].is_null());
}

#[test]
fn a_finished_run_can_be_taken_further_but_not_changed() {
    let sandbox = wave();
    assert_contains(&sandbox.run("run wave.toml --resume").ok(), "no checkpoint");
    sandbox.write(
        "wave.toml",
        WAVE.replace("2*pi", "2 * pi") + "# A remark.\n",
    );
    let further = sandbox
        .run("run wave.toml --resume --set time.end=0.5")
        .ok();
    assert_contains(&further, "resumed at t = 0.25\n32 nodes, 128 steps");
    (sandbox.run("run wave.toml --resume")).fails(2, "past the case's end");
    (sandbox.run("run wave.toml --resume --set operator.degree=2")).fails(2, "in `operator`");
    sandbox.write("output/wave/checkpoint.bin", "other bytes");
    (sandbox.run("run wave.toml --resume")).fails(2, "is not a fluxgen checkpoint");
}

#[test]
fn faults_that_show_only_at_the_nodes_point_into_the_case() {
    let sandbox = wave();
    for (change, status, words) in [
        (
            "fields.a=x-0.5",
            2,
            "at x = 0, `a` is -0.5 but must be positive",
        ),
        ("initial.u=1/x", 2, "at x = 0, `u` is inf"),
        ("mesh.mapping=x+sin(2*pi*x)", 2, "the mapping folds"),
        ("time.step=1e-20", 1, "the step has shrunk"),
        (
            "parameters.alpha_transport=1",
            1,
            "needs `alpha_transport` = 0",
        ),
    ] {
        (sandbox.run(&format!("run wave.toml --set {change}"))).fails(status, words);
    }
}

#[test]
fn a_state_that_leaves_the_admissible_set_stops_the_run() {
    let sandbox = Sandbox::new();
    let case = std::fs::read(repository().join("cases/dam_break.toml")).unwrap();
    sandbox.write("drain.toml", case);
    let outcome = sandbox.run("run drain.toml --set source.h=if(x>9,-40,0) --set time.step=1e-3");
    let message = outcome.fails(1, "but must be positive").stderr;
    assert!(message.starts_with("error: at t = 0.0"), "{message}");
    assert_contains(&message, "and x = 9.");
    assert_contains(&message, "`h` is -");
    assert!(sandbox.read("output/drain/history.csv").lines().count() > 2);
    assert!(sandbox.path("output/drain/solution_surface.svg").exists());
}

#[test]
fn a_run_that_blew_up_goes_on_with_shorter_steps() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "dam.toml",
        std::fs::read(repository().join("cases/dam_break.toml")).unwrap(),
    );
    for cfl in [2.5, 3.0, 8.0] {
        let message = sandbox.run(&format!("run dam.toml --set time.cfl={cfl}"));
        let advice = format!("`--resume --set time.cfl={}`", cfl / 2.0);
        assert!(!message.fails(1, &advice).stderr.contains("dissipation"));
        let resumed = sandbox.run("run dam.toml --resume --set time.cfl=0.1 --steps 2");
        assert_contains(&resumed.ok(), "resumed at t = ");
    }
    let sandbox = wave();
    sandbox
        .run("run wave.toml --set time={step=10,end=1e4}")
        .fails(1, "`dissipation = ");
}

#[test]
fn a_resumed_run_may_choose_its_steps_in_another_way() {
    let sandbox = wave();
    sandbox
        .run("run wave.toml --set time={tolerance=1e-6,end=0.125}")
        .ok();
    let before = last(&sandbox, "wave.toml --resume --set time.end=0.125", "step");
    let after = last(
        &sandbox,
        "wave.toml --resume --set time.step=1/1024",
        "step",
    );
    assert_eq!(after - before, 128.0);
    assert!(
        last(
            &sandbox,
            "wave.toml --resume --set time={tolerance=1e-7,end=0.5}",
            "error.u"
        ) < 5e-3
    );
}

#[cfg(unix)]
#[test]
fn a_signal_stops_the_run_at_a_checkpoint() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    for (signal, number) in [("-INT", 2), ("-TERM", 15)] {
        let sandbox = wave();
        let endless = "run wave.toml --set time.end=1e5 --set output.records=1000000";
        let mut command = sandbox.command(crate::sandbox::FLUXGEN, endless);
        let mut run = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let history = sandbox.path("output/wave/history.csv");
        while std::fs::read_to_string(&history).map_or(0, |text| text.lines().count()) < 4 {
            assert_eq!(run.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        Command::new("sh")
            .args(["-c", &format!("kill {signal} {}", run.id())])
            .status()
            .unwrap();
        let output = run.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(number));
        assert_contains(
            &String::from_utf8_lossy(&output.stderr),
            "wrote a checkpoint",
        );
        let resumed = sandbox
            .run(&format!("{endless} --resume --steps 1 --format json"))
            .json();
        assert!(resumed["resumed_at"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn the_dam_break_keeps_its_water_and_loses_energy() {
    let history = shipped("dam_break", &[]);
    let mass = history.column("mean.h").unwrap();
    assert!(mass.iter().all(|mass| (mass - 2.5).abs() < 1e-14));
    let energy = history.column("entropy.energy").unwrap();
    assert!(energy.is_sorted_by(|earlier, later| later < earlier));

    let lake = ["initial.h=4 - b", "diagnostics.speed=maximum(norm(v))"];
    let speeds = shipped("dam_break", &lake).column("speed").unwrap();
    assert!(speeds.iter().all(|speed| *speed < 1e-12));
}

#[test]
fn the_shock_tube_converges_to_its_exact_solution() {
    let run = |cells: usize| shipped("shock_tube", &[&format!("mesh.cells={cells}")]);
    let last = |history: &Table, column| history.column(column).unwrap().pop().unwrap();
    let (coarse, fine) = (run(50), run(200));
    assert!(last(&fine, "mismatch").abs() < 1e-14);
    assert!(last(&fine, "density_error") < 2.5e-3);
    assert!(last(&fine, "density_error") < last(&coarse, "density_error") / 2.5);
    assert!(last(&fine, "error.v_1") < 0.04 && last(&fine, "error.p") < 0.01);
    let entropy = fine.column("entropy.entropy").unwrap();
    assert!(entropy.is_sorted_by(|earlier, later| later < earlier));
}

#[test]
fn the_relativistic_shock_tube_has_the_plateaus_of_its_exact_solution() {
    let history = shipped("relativistic_shock_tube", &[]);
    let last = |column| history.column(column).unwrap().pop().unwrap();
    assert!(last("mismatch").abs() < 1e-14 && last("adiabat").abs() < 1e-14);
    for column in [
        "pressure_error",
        "velocity_error",
        "density_error",
        "shell_error",
    ] {
        assert!(last(column).abs() < 3e-3, "{column} = {}", last(column));
    }
    let entropy = history.column("entropy.entropy").unwrap();
    assert!(entropy.is_sorted_by(|earlier, later| later < earlier));
}

#[test]
fn every_shipped_spec_gets_a_starter_case_that_reads() {
    let sandbox = Sandbox::with(&["advection"]);
    for (name, _) in fluxgen_build::SHIPPED_SPECS {
        sandbox.run(&format!("new cases/{name} --case {name}")).ok();
        Case::read(sandbox.path(&format!("cases/{name}.toml")), &[]).unwrap();
    }
    assert_contains(
        &sandbox.read("cases/advection.toml"),
        "\"../advection.toml\"",
    );
    assert_contains(&sandbox.run("run cases/advection.toml").ok(), "to t = 0.1");
    (sandbox.run("run advection.toml")).fails(2, "fluxgen new demo --case advection.toml");
}

#[test]
fn case_reference() {
    crate::docs::follow("docs/cases.md");
}
