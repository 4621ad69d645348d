//! However a spec is saved or pasted, it means the same.

use std::path::Path;

use fluxgen_spec::{Diagnostic, Source, Spec};

use crate::{WATER, edited, read};

/// Everything that the spec means, without its spans.
fn meaning(source: &Source) -> Result<Vec<String>, Diagnostic> {
    let system = Spec::read(source, &[])?.system(2)?;
    let fluxes = system.rows.iter().flat_map(|row| &row.flux);
    let mut parts: Vec<_> = fluxes.map(|flux| system.show(flux)).collect();
    parts.push(system.parameters[0].default.to_string());
    Ok(parts)
}

fn saved(name: &str, bytes: impl IntoIterator<Item = u8>) -> Source {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.toml"));
    std::fs::write(&path, Vec::from_iter(bytes)).unwrap();
    Source::read(path).unwrap()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let marked = format!("\u{feff}# ρ\n{WATER}").replace('\n', "\r\n");
    let sources = [
        saved("bom", marked.bytes()),
        saved("utf16le", marked.encode_utf16().flat_map(u16::to_le_bytes)),
        saved("utf16be", marked.encode_utf16().flat_map(u16::to_be_bytes)),
        saved(
            "unmarked16",
            WATER.encode_utf16().flat_map(u16::to_le_bytes),
        ),
        saved(
            "utf32",
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()),
        ),
        saved("cr", WATER.replace('\n', "\r").bytes()),
        saved(
            "latin1",
            [b"# Saint-V\xe9nant\n", WATER.as_bytes()].concat(),
        ),
        saved("dos", [WATER.as_bytes(), b"\x1a"].concat()),
        saved("spaces", WATER.replace(' ', "\u{a0}").bytes()),
        saved("pdf", edited("g*h^2/2*normal", "g·h²/2 × normal").bytes()),
    ];
    let clean = meaning(&Source::new("clean", WATER));
    assert!(clean.is_ok());
    for source in sources {
        assert_eq!(meaning(&source), clean, "{}", source.name());
    }
}

#[test]
fn a_typographic_minus_is_a_minus_in_toml_numbers_too() {
    let system = read(&edited("9.81", "−2.5e−1"), 1).unwrap();
    assert_eq!(system.parameters[0].default.to_string(), "-1/4");
}

#[test]
fn a_legacy_code_page_outside_comments_is_not_guessed() {
    for line in [
        &b"description = \"V\xe9nant\"\n"[..],
        b"\xb5 = 1\n",
        b"'\xb5' = 1\n",
    ] {
        let error = meaning(&saved("legacy", [line, WATER.as_bytes()].concat())).unwrap_err();
        assert!(error.help.unwrap().contains("save the file as UTF-8"));
    }
}

#[test]
fn errors_point_into_multiline_and_escaped_strings() {
    crate::assert_refused(
        &edited("\"h*vn\"", "\"\"\"\nh\n*wn\"\"\""),
        "wn",
        "unknown name",
    );
    crate::assert_refused(
        &edited("\"h*vn\"", r#""h\t*wn""#),
        r#""h\t*wn""#,
        "unknown name",
    );
}
