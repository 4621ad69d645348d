//! What the documentation of a generated file says, as plain text.

use crate::Kernel;

/// Text with line feeds as its only control characters, and nothing that reorders it on screen.
pub(crate) fn printable(text: &str) -> String {
    let tame = |c: char| match c {
        '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\t' => Some(' '),
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{feff}' => None,
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => None,
        _ => (!c.is_control()).then_some(c),
    };
    text.replace("\r\n", "\n")
        .chars()
        .filter_map(tame)
        .collect()
}

/// The lines of `text` in at most `width` characters. Indented lines and list items hang.
pub(super) fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.trim_end().split('\n') {
        let (mut line, hanging) = match paragraph {
            _ if paragraph.starts_with("    ") => ("    ".to_owned(), "        "),
            _ if paragraph.starts_with("- ") => (String::new(), "  "),
            _ => (String::new(), ""),
        };
        let mut gap = "";
        for word in paragraph.split_whitespace() {
            let letters: Vec<char> = word.chars().collect();
            for piece in letters.chunks(width - hanging.len()) {
                if line.chars().count() + gap.len() + piece.len() > width {
                    lines.push(std::mem::replace(&mut line, hanging.to_owned()));
                    gap = "";
                }
                line.extend(gap.chars().chain(piece.iter().copied()));
                gap = " ";
            }
        }
        lines.push(line.trim_end().to_owned());
    }
    lines
}

/// `1 dimension`, `2 dimensions`.
pub(crate) fn dimensions(count: usize) -> String {
    format!("{count} dimension{}", if count == 1 { "" } else { "s" })
}

/// What a file holds.
pub(crate) fn file(kernels: &[Kernel]) -> String {
    let Some(kernel) = kernels.first() else {
        return "No schemes.".to_owned();
    };
    let title = format!("Two-point fluxes for `{}`.", kernel.system);
    match &kernel.description {
        Some(description) => format!("{title}\n\n{}", description.trim()),
        None => title,
    }
}

/// A scheme's formulas, what is known of them, and their cost.
pub(crate) fn scheme(kernel: &Kernel) -> String {
    let place = dimensions(kernel.dimension);
    let formulas = kernel.formulas.iter();
    let formulas = formulas.map(|(name, formula)| format!("    {name} = {formula}"));
    let findings = kernel.findings.iter().map(|finding| format!("- {finding}"));
    let assumptions = kernel.assumptions.iter().map(|a| format!("- Assumed: {a}"));
    let paragraphs = [
        format!("The scheme `{}` in {place}.", kernel.scheme),
        formulas.collect::<Vec<_>>().join("\n"),
        findings.chain(assumptions).collect::<Vec<_>>().join("\n"),
        format!("One pair costs {}.", kernel.operations),
    ];
    let written = paragraphs.into_iter().filter(|text| !text.is_empty());
    written.collect::<Vec<_>>().join("\n\n")
}

/// The order of the entries in a kernel's arrays, and the states that it admits.
pub(crate) fn layout(kernel: &Kernel) -> String {
    let with_fields = |names: &[String]| [names, &kernel.fields].concat().join(", ");
    let mut lines = vec![
        format!("- State: {}", with_fields(&kernel.rows)),
        format!("- Variables: {}", with_fields(&kernel.variables)),
        format!("- Entropies: {}", kernel.entropies.join(", ")),
    ];
    if !kernel.domain.is_empty() {
        lines.push(format!("- Admissible if {}", kernel.domain.join(", ")));
    }
    lines.join("\n")
}

/// [`scheme`] and [`layout`] together.
pub(crate) fn kernel(kernel: &Kernel) -> String {
    format!("{}\n\n{}", scheme(kernel), layout(kernel))
}
