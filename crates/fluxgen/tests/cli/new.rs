//! `fluxgen new`.

use crate::sandbox::{Sandbox, assert_contains, repository};

#[test]
fn the_starter_derives_as_it_is() {
    let sandbox = Sandbox::new();
    assert_contains(
        &sandbox.run("new specs/my-model.v2").ok(),
        "specs/my-model.v2.toml",
    );
    sandbox.run("derive specs/my-model.v2.toml").ok();
    assert_eq!(sandbox.list("generated"), ["my-model.v2.rs"]);
}

#[test]
fn shipped_specs_are_listed_and_copied() {
    let sandbox = Sandbox::new();
    assert_contains(&sandbox.run("new --list").ok(), "Inviscid Burgers");
    sandbox.run("new --from euler").ok();
    sandbox.run("new gas.toml --from euler").ok();
    let shipped = std::fs::read_to_string(repository().join("derive-specs/euler.toml")).unwrap();
    assert_eq!(sandbox.read("euler.toml"), shipped);
    assert_eq!(sandbox.read("gas.toml"), shipped);
    sandbox
        .run("new --from eular")
        .fails(2, "did you mean `euler`");
}

#[test]
fn nothing_is_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.toml", "my work");
    sandbox.run("new mine").fails(2, "exists already");
    sandbox.run("new ..").fails(2, "does not name a file");
    assert_eq!(sandbox.read("mine.toml"), "my work");
    assert_eq!(sandbox.list("."), ["mine.toml"]);
}
