//! Manners towards terminals, pipes and shells.

use crate::sandbox::{FLUXGEN, Outcome, Sandbox, assert_contains};

#[test]
fn help_version_and_completions() {
    let sandbox = Sandbox::new();
    assert_contains(&sandbox.run("--help").ok(), "Exit status");
    assert_contains(&sandbox.run("--version").ok(), env!("CARGO_PKG_VERSION"));
    assert_contains(&sandbox.run("completions bash").ok(), "--explain");
    sandbox.run("").fails(2, "Usage");
    sandbox.run("derve").fails(2, "derive");
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let sandbox = Sandbox::new();
    let is_coloured = |variables: &[&str]| {
        let mut command = sandbox.command(FLUXGEN, "derive missing.toml");
        command.envs(variables.iter().map(|name| (name, "1")));
        Outcome::of(&mut command).stderr.contains('\u{1b}')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_is_quiet_and_the_work_is_finished() {
    let sandbox = Sandbox::with(&["advection"]);
    for arguments in [
        "derive advection.toml",
        "completions zsh",
        "new --list",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = Outcome::of(sandbox.command(FLUXGEN, arguments).stdout(writer));
        assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
    }
    assert_eq!(sandbox.list("generated"), ["advection.rs"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_not_a_closed_pipe() {
    let sandbox = Sandbox::with(&["advection"]);
    let full = std::fs::File::create("/dev/full").unwrap();
    let mut command = sandbox.command(FLUXGEN, "derive advection.toml --format json");
    Outcome::of(command.stdout(full)).fails(2, "cannot print");
}
