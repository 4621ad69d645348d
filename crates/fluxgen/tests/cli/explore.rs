//! `fluxgen explore`.

use crate::sandbox::{Sandbox, assert_contains};

#[test]
fn each_flux_is_listed_with_its_cost_and_equilibria() {
    let sandbox = Sandbox::with(&["shallow_water"]);
    let listing = sandbox
        .run("explore shallow_water.toml --scheme gassner")
        .ok();
    for part in [
        "Flux 1",
        "multiplications",
        "lake_at_rest: kept",
        "[scheme.gassner]",
        "variables = [",
    ] {
        assert_contains(&listing, part);
    }
    assert_eq!(sandbox.list("."), ["shallow_water.toml"]);
}

#[test]
fn the_lines_of_a_flux_select_it() {
    let sandbox = Sandbox::with(&["euler"]);
    let spec = sandbox.read("euler.toml") + "\n[scheme.any]\n";
    sandbox.write("euler.toml", &spec);
    let options = "euler.toml --scheme any --dimension 1 --format json";
    let found = sandbox.run(&format!("explore {options}")).json();
    let fluxes = found["schemes"].as_array().unwrap();
    assert!(fluxes.len() > 1);
    for flux in fluxes {
        let lines = flux["selection"].as_array().unwrap().iter();
        let lines: Vec<_> = lines.map(|line| line.as_str().unwrap()).collect();
        sandbox.write("euler.toml", spec.clone() + &lines.join("\n"));
        let derived = sandbox.run(&format!("derive {options}")).json();
        assert_eq!(
            derived["schemes"][0]["formulas"], flux["formulas"],
            "{lines:?}"
        );
    }
}
