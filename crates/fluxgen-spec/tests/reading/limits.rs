//! Input far past real use is refused at once; input within the limits fits a small stack.

use fluxgen_spec::limits;

use crate::{WATER, edited, extended, read};

#[track_caller]
fn assert_past_limit(text: &str, words: &str) {
    let message = read(text, 2).map(drop).unwrap_err().message;
    assert!(message.contains(words), "no `{words}` in: {message}");
}

fn with_definitions(lines: impl IntoIterator<Item = String>) -> String {
    let lines: String = lines.into_iter().map(|line| line + "\n").collect();
    edited("[definitions]\n", &format!("[definitions]\n{lines}"))
}

/// `x0 = first`, and each further `x` is `step` of the one before; the last is written first.
fn chain(first: &str, step: &str, length: usize) -> String {
    let link = |n: usize| format!("x{} = '{}'", n + 1, step.replace('x', &format!("x{n}")));
    with_definitions(
        (0..length)
            .rev()
            .map(link)
            .chain([format!("x0 = '{first}'")]),
    )
}

#[test]
fn one_expression() {
    let many = 100_000;
    for (expression, words) in [
        ("(h + b + g)^9999".to_owned(), "exponent is larger"),
        ("h^9^9^9".to_owned(), "exponent is larger"),
        ("((h^100)^100)^100".to_owned(), "higher degree"),
        ("(h + b + g + v_1 + v_2 + 1)^99".to_owned(), "more terms"),
        ("(99^99)^99".to_owned(), "more digits"),
        ("1e999999999999999999999".to_owned(), "more digits"),
        ("9".repeat(many), "more digits"),
        ("h".repeat(many), "name is longer"),
        ("(".repeat(many) + "h" + &")".repeat(many), "nests deeper"),
        ("-".repeat(many) + "h", "nests deeper"),
        ("h^".repeat(many) + "h", "nests deeper"),
        ("exp(".repeat(many), "nests deeper"),
        ("h+".repeat(many) + "h", "chains more"),
    ] {
        assert_past_limit(&edited("h*vn", &expression), words);
    }
}

#[test]
fn chains_of_definitions() {
    assert_past_limit(&chain("h", "x*x", 100), "higher degree");
    assert_past_limit(&chain("h", "x + x", 100), "more terms");
    assert_past_limit(&chain("h", "sqrt(x) + log(x)", 100), "more operations");
    assert_past_limit(&chain("3", "x*x", 100), "more digits");
    assert_past_limit(&chain("h", "x", 1500), "chains more");
    assert_past_limit(&chain("h", "sqrt(x)", 1500), "chains more");
}

#[test]
fn the_whole_file() {
    let many = |count, line: &str| -> String {
        (0..count)
            .map(|n| line.replace('N', &n.to_string()))
            .collect()
    };
    assert_past_limit(
        &extended(&"#".repeat(limits::FILE_BYTES)),
        "larger than the limit",
    );
    assert_past_limit(
        &extended(&many(65, "[scheme.sN]\n")),
        "more [scheme] tables",
    );
    assert_past_limit(
        &edited("b = ", &(many(200, "bN = 'real'\n") + "b = ")),
        "more components",
    );
    assert_past_limit(&with_definitions([many(3000, "xN = 1\n")]), "more entries");
    assert_past_limit(
        &format!("a = {}\n{WATER}", "[".repeat(100_000)),
        "not valid TOML",
    );
    assert_past_limit(
        &format!("{}a = 1\n{WATER}", "a.".repeat(100_000)),
        "not valid TOML",
    );
}

#[test]
fn what_is_just_within_the_limits_is_read() {
    let nested = "(".repeat(limits::NESTING) + "h*vn" + &")".repeat(limits::NESTING);
    let long = "h+".repeat(limits::DEPTH - 1) + "h";
    for expression in [&nested, &long, "h^100*vn"] {
        assert!(read(&edited("h*vn", expression), 2).is_ok());
    }
    assert!(read(&chain("h", "x", limits::DEPTH - 1), 2).is_ok());
}
