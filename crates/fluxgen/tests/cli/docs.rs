//! Runs the examples in the docs.
//!
//! A code block whose first line is a comment with a file name (`# gas.toml`, `// main.rs`) writes
//! that file; with `, continued` it appends. A `console` block runs each `$` line and compares what
//! follows with its output, in which `...` stands for any lines, or for the rest of one.

use std::fs;

use crate::sandbox::{FLUXGEN, Outcome, Sandbox, repository};

/// The language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(repository().join(page)).unwrap();
    let fenced = text.split("\n```").skip(1).step_by(2);
    let parts = fenced.map(|block| block.split_once('\n').unwrap());
    parts
        .map(|(language, code)| (language.to_owned(), format!("{code}\n")))
        .collect()
}

/// Follows a page in an empty folder.
pub fn follow(page: &str) {
    let sandbox = Sandbox::new();
    let mut commands = 0;
    for (language, code) in blocks(page) {
        if language == "console" {
            for session in format!("\n{code}").split("\n$ ").skip(1) {
                run(&sandbox, page, session);
                commands += 1;
            }
        } else if let Some((head, body)) = code.split_once('\n')
            && let Some(name) = head.strip_prefix("# ").or(head.strip_prefix("// "))
        {
            match name.strip_suffix(", continued") {
                Some(name) => sandbox.write(name, sandbox.read(name) + "\n" + body),
                None if !name.contains(' ') => sandbox.write(name, body),
                None => {}
            }
        }
    }
    assert!(commands > 0, "{page} has no example");
}

fn run(sandbox: &Sandbox, page: &str, session: &str) {
    let (line, wanted) = session.split_once('\n').unwrap_or((session, ""));
    let (program, arguments) = line.split_once(' ').unwrap_or((line, ""));
    let program = match program.strip_prefix("./") {
        Some(local) => sandbox.path(local),
        None if program == "fluxgen" => FLUXGEN.into(),
        None => program.into(),
    };
    let outcome = Outcome::of(&mut sandbox.command(program, arguments));
    let output = outcome.stdout + &outcome.stderr;
    let [wanted, found] = [wanted, &output].map(|text| Vec::from_iter(text.trim_end().lines()));
    assert!(
        matches(&wanted, &found),
        "{page}: `{line}` printed\n{output}"
    );
    let shows_error = wanted.iter().any(|line| line.starts_with("error"));
    assert_eq!(
        outcome.status != Some(0),
        shows_error,
        "{page}: `{line}` printed\n{output}"
    );
}

fn matches(wanted: &[&str], found: &[&str]) -> bool {
    match (wanted, found) {
        ([], _) => found.is_empty(),
        ([first, rest @ ..], _) if first.trim() == "..." => {
            (0..=found.len()).any(|skipped| matches(rest, &found[skipped..]))
        }
        ([first, rest @ ..], [line, lines @ ..]) => {
            let start = first.strip_suffix("...");
            let agrees = start.map_or(*first == line.trim_end(), |start| line.starts_with(start));
            agrees && matches(rest, lines)
        }
        (_, []) => false,
    }
}

#[test]
fn output_that_differs_does_not_match() {
    assert!(matches(&["a", "...", "d ..."], &["a", "b", "c", "d e"]));
    assert!(!matches(&["a", "...", "c"], &["a", "c", "d"]));
    assert!(!matches(&["a", "b"], &["a"]));
}

#[test]
fn tutorial() {
    follow("docs/tutorial.md");
}

#[test]
fn spec_reference() {
    follow("docs/spec.md");
}

#[test]
fn proof() {
    follow("docs/proof.md");
}

#[test]
fn command_line() {
    follow("docs/command-line.md");
}

#[test]
fn the_build_script_page_quotes_code_that_is_tested() {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let tested = [
        "examples/dam-break/build.rs",
        "examples/dam-break/src/lib.rs",
        "crates/fluxgen-build/tests/builder.rs",
    ];
    let tested = tested.map(|file| squeezed(&fs::read_to_string(repository().join(file)).unwrap()));
    let mut quoted = blocks("docs/build-script.md");
    quoted.retain(|(language, _)| language == "rust");
    assert!(!quoted.is_empty());
    for (_, code) in quoted {
        assert!(
            tested.iter().any(|file| file.contains(&squeezed(&code))),
            "untested:\n{code}"
        );
    }
}

#[test]
fn readme() {
    follow("README.md");
}
