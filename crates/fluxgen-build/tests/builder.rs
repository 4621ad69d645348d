//! The interface for build scripts.

use std::fs;
use std::path::Path;
use std::process::Command;

use fluxgen_build::{Builder, Error, Target};
use tempfile::TempDir;

fn spec(folder: &Path, name: &str, edit: impl Fn(&str) -> String) -> std::path::PathBuf {
    let path = folder.join(format!("{name}.toml"));
    fs::write(&path, edit(fluxgen_build::shipped_spec(name).unwrap())).unwrap();
    path
}

#[test]
fn options_select_what_is_generated() -> Result<(), Error> {
    let temporary = TempDir::new().unwrap();
    let folder = temporary.path();
    let spec = spec(folder, "shallow_water", str::to_owned);
    let paths = Builder::new()
        .scheme("fjordholm")
        .dimension(2)
        .set("g", 1.62)
        .emit(Target::Rust)
        .emit(Target::C)
        .out_dir(folder)
        .compile(spec)?;
    assert_eq!(
        paths,
        ["rs", "h"].map(|e| folder.join(format!("shallow_water.{e}")))
    );
    let rust = fs::read_to_string(&paths[0]).unwrap();
    assert!(rust.contains("struct Fjordholm2D") && rust.contains("1.62"));
    assert!(!rust.contains("Fjordholm1D") && !rust.contains("Gassner2D"));
    Ok(())
}

#[test]
fn an_error_reads_well_when_main_returns_it() {
    let folder = TempDir::new().unwrap();
    let builder = Builder::new().out_dir(folder.path());
    let slip = spec(folder.path(), "burgers", |text| {
        text.replace("u^3/3", "w^3/3")
    });
    let error = builder.compile(slip).unwrap_err();
    let shown = format!("{error:?}");
    assert!(
        shown.starts_with("unknown name `w`\n") && shown.contains("burgers.toml:"),
        "{shown}"
    );
    assert!(error.is_input_error());
    let misfit = spec(folder.path(), "burgers", |text| {
        text.replace("u^3/3", "u^3")
    });
    assert!(!builder.compile(misfit).unwrap_err().is_input_error());
}

#[test]
fn neither_the_command_line_nor_the_solver_is_pulled_in() {
    let arguments = "tree --offline --package fluxgen-build --edges normal,build --prefix none";
    let output = Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .output()
        .unwrap();
    let tree = String::from_utf8(output.stdout).unwrap();
    let has = |name: &str| {
        tree.lines()
            .any(|line| line.split(' ').next() == Some(name))
    };
    assert!(
        has("fluxgen-derive"),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    for name in [
        "clap",
        "indicatif",
        "fluxgen-solver",
        "rayon",
        "libloading",
        "plotters",
    ] {
        assert!(!has(name), "{name}");
    }
}
