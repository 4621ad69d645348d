//! Cases as people save and mistype them.

use fluxgen_run::Case;

use crate::sandbox::{Sandbox, assert_contains};

const LAKE: &str = r#"spec = "shallow_water"
scheme = "gassner"

[mesh]
cells = [4, 4]

[operator]
degree = 2

[fields]
b = 0

[initial]
h = "1 + x^2*y - x/2"
v = [0, 0]

[time]
end = 0.01
"#;

/// A change to the case, and words of the message that it must get.
#[rustfmt::skip]
const FAULTS: &[(&str, &str)] = &[
    ("format=2", "cases of format 1 only"),
    ("Mesh.cells=3", "did you mean `mesh`? Names are case-sensitive"),
    ("time.ende=1", "did you mean `end`?"),
    ("time=false", "add [time] with `end = 1`"),
    ("operator", "has no value"),
    ("spec=shalow_water", "did you mean `shallow_water`?"),
    ("spec=euler.toml", "the shipped spec is `spec = \"euler\"`"),
    ("scheme=false", "several schemes: `family`, `fjordholm`, `gassner`"),
    ("scheme={volume='gasner'}", "did you mean `gassner`?"),
    ("constants.g=1", "`g` belongs under [parameters]"),
    ("parameters.depth=1", "own names go under [definitions]"),
    ("parameters.g=x", "`x` cannot stand in a constant"),
    ("parameters.g=2*g", "`g` is defined in terms of itself"),
    ("parameters.g=1/0", "`g` is not a finite number"),
    ("definitions.g=1", "`g` is declared in the spec"),
    ("definitions.x=1", "`x` is reserved"),
    ("definitions={one='two', two='one'}", "defined in terms of itself"),
    ("definitions.unused=sqtr(x)", "did you mean `sqrt`?"),
    ("mesh.cells=[4, 4, 4]", "the mesh is 3D"),
    ("mesh.cells=[4, 0]", "a whole number from 1"),
    ("mesh.upper=[1]", "`upper` takes 2 components, not 1"),
    ("mesh.lower=[0, 1]", "is not below `upper`"),
    ("mesh.mapping=['x', 'y + t']", "`t` cannot stand in the mapping"),
    ("operator.order=4", "kind `gauss_lobatto` has no `order`"),
    ("operator.degree=0", "finite volumes are degree 0"),
    ("initial.h=false", "the case gives no `h` under [initial]"),
    ("fields=false", "the case gives no `b` under [fields]"),
    ("initial.b=0", "`b` belongs under [fields]"),
    ("initial.hv=0", "`hv` is a row"),
    ("initial.v=1", "`v` takes 2 components, not a scalar"),
    ("initial.v_1=1", "`v_1` is also given as part of `v`"),
    ("initial.h=1 + v", "a scalar is added to a vector"),
    ("initial.h=v", "a vector where a scalar is needed"),
    ("initial.h=v_3", "`v` has no component 3"),
    ("initial.h=2x", "a product needs its `*`"),
    ("initial.h=x(1 - x)", "a product needs its `*`: `x*(…)`"),
    ("initial.h=1,5", "decimal comma"),
    ("initial.h=if(x < 0,5, 1, 2)", "a decimal point, not a comma"),
    ("initial.h=if(0 < x < 1, 1, 2)", "two values at a time"),
    ("initial.h=1 + z", "the mesh is 2D"),
    ("initial.h=h", "`h` is defined in terms of itself"),
    ("fields.b=t", "`t` cannot stand in a field"),
    ("source.v=0", "unknown row `v`"),
    ("source.h=mean(h)", "belongs under [diagnostics]"),
    ("source.h=exact.h", "gives no `h` under [exact]"),
    ("boundary.x_lower=wall", "`x_upper` is periodic, but `x_lower` is not"),
    ("boundary.z=wall", "unknown key `z`"),
    ("boundary.all=walls", "did you mean `wall`?"),
    ("boundary.all={h='centre_1'}", "cannot stand in a boundary state"),
    ("time={cfl=1, step=1}", "both `cfl` and `step` choose the step"),
    ("time.cfl=0", "`cfl` must be positive"),
    ("time.first_step=1", "belongs to adaptive steps"),
    ("time={step=2,max_step=1}", "longer than `max_step`"),
    ("diagnostics.top=h + b", "put it inside `mean`"),
    ("plots.\"../h\"=h", "is not a name"),
    ("plots.h={value='h', window=[0, 1]}", "one range for each axis"),
    ("convergence.refine=[2, 1]", "increasing factors"),
];

fn error(sandbox: &Sandbox, file: &str, changes: &[&str]) -> String {
    let changes: Vec<String> = changes.iter().map(|change| change.to_string()).collect();
    let Err(error) = Case::read(sandbox.path(file), &changes) else {
        panic!("{file} was accepted with {changes:?}");
    };
    assert!(error.is_input_error());
    error.to_string()
}

fn lake() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lake.toml", LAKE);
    sandbox
}

#[test]
fn each_fault_is_named() {
    let sandbox = lake();
    for (change, words) in FAULTS {
        assert_contains(&error(&sandbox, "lake.toml", &[change]), words);
    }
}

#[test]
fn an_error_points_into_the_file_that_holds_it() {
    let sandbox = Sandbox::new();
    sandbox.write("base/lake.toml", LAKE.replace("x/2", "w/2"));
    sandbox.write("more.toml", "extends = 'base/lake.toml'\ntime.end = 'soon'");
    assert_contains(&error(&sandbox, "more.toml", &[]), "lake.toml:14:18");
    let mended = ["definitions.w=1"];
    assert_contains(&error(&sandbox, "more.toml", &mended), "more.toml:2:13");
    assert_contains(
        &error(&sandbox, "more.toml", &["mesh.kind=1"]),
        "--set:1:13",
    );
    sandbox.write("loop.toml", "extends = 'loop.toml'");
    assert_contains(&error(&sandbox, "loop.toml", &[]), "cycle");
}

#[test]
fn a_name_with_two_meanings_is_never_guessed() {
    let sandbox = lake();
    let spec = fluxgen_build::shipped_spec("shallow_water").unwrap();
    sandbox.write(
        "shallow_water.toml",
        spec.replace("g = 9.81", "g = 1\ny = 2"),
    );
    assert_contains(&error(&sandbox, "lake.toml", &[]), "beside the case");
    let own = format!("spec='{}'", sandbox.path("shallow_water.toml").display());
    assert_contains(&error(&sandbox, "lake.toml", &[&own]), "`position_2`");
    let explicit = [own, "initial.h=spec.y + position_2".to_owned()];
    Case::read(sandbox.path("lake.toml"), &explicit).unwrap();
}

#[test]
fn long_chains_of_definitions_are_refused_and_wide_ones_shared() {
    let sandbox = Sandbox::new();
    let chain = |length: usize| {
        let link = |k: usize| format!("d{k} = 'd{0} + d{0}*x'\n", k + 1);
        let links: String = (0..length).map(link).collect();
        format!("{LAKE}[definitions]\n{links}d{length} = 1\n")
    };
    sandbox.write("wide.toml", chain(100));
    Case::read(sandbox.path("wide.toml"), &["initial.h=d0".to_owned()]).unwrap();
    sandbox.write("long.toml", chain(1900));
    assert_contains(&error(&sandbox, "long.toml", &[]), "than the limit");
}

#[test]
fn every_way_of_saving_a_case_gives_the_same_run() {
    let sandbox = Sandbox::new();
    let plain = "spec = 'advection'\nmesh.cells = [4]\noperator.degree = 2\ntime.end = 0.1\n\
                 fields.a = 1\ninitial.u = '2*x^2 - x'\n";
    let history = |bytes: Vec<u8>| {
        sandbox.write("case.toml", bytes);
        sandbox.run("run case.toml").ok();
        sandbox.read("output/case/history.csv")
    };
    let expected = history(plain.into());
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"# Gr\xf6\xdfe\n", plain.as_bytes()].concat();
    let pasted = plain.replace("2*x^2 - x", "2·x² − x");
    for variant in [marked.into(), utf16, latin1, pasted.into()] {
        assert_eq!(history(variant), expected);
    }
}
