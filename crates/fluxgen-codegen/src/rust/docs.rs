//! Doc comments in which the text of a spec stays text: no link, no markup and no doc test.

use crate::Kernel;

const WIDTH: usize = 92;

/// The lines of the doc comment of a scheme's type.
pub(super) fn of_kernel(kernel: &Kernel) -> Vec<String> {
    let (scheme, system, dimension) = (&kernel.scheme, &kernel.system, kernel.dimension);
    let mut lines = prose(&format!("Scheme {scheme} of {system} in {dimension}D."));
    if let Some(description) = kernel
        .description
        .as_deref()
        .filter(|d| !words(d).is_empty())
    {
        lines.push(String::new());
        lines.extend(prose(description));
    }
    lines.extend([String::new(), "```text".to_owned()]);
    for (key, formula) in &kernel.formulas {
        lines.extend(verbatim("", 4, &format!("{key} = {formula}")));
    }
    lines.push(String::new());
    let joined = |lists: &[&[String]]| vec![lists.concat().join(", ")];
    let table = [
        ("State", joined(&[&kernel.rows, &kernel.fields])),
        ("Variables", joined(&[&kernel.variables, &kernel.fields])),
        ("Node", joined(&[&kernel.node_values])),
        ("Entropies", joined(&[&kernel.entropies])),
        ("Domain", joined(&[&kernel.domain])),
        ("Findings", kernel.findings.clone()),
        ("Assumes", kernel.assumptions.clone()),
        ("Per pair", vec![kernel.operations.to_string()]),
    ];
    for (heading, entries) in table {
        for (index, entry) in entries.iter().enumerate() {
            let heading = format!("{:11}", if index == 0 { heading } else { "" });
            lines.extend(verbatim(&heading, 13, entry));
        }
    }
    lines.push("```".to_owned());
    lines
}

/// Text as a paragraph, with everything escaped that Markdown would act on.
pub(super) fn prose(text: &str) -> Vec<String> {
    let escape = |word: &String| {
        let is_number = word
            .trim_end_matches(['.', ')'])
            .chars()
            .all(|c| c.is_ascii_digit());
        let mut escaped = String::new();
        for (place, letter) in word.char_indices() {
            let opens_block = place == 0 && "#+-=_|".contains(letter);
            let ends_label =
                (is_number && ".)".contains(letter)) || word[place..].starts_with("://");
            if "\\`*[]<>~&".contains(letter) || opens_block || ends_label {
                escaped.push('\\');
            }
            escaped.push(letter);
        }
        escaped
    };
    wrapped("", 0, words(text).iter().map(escape))
}

/// Text for a fenced block, which only a run of backticks could end.
fn verbatim(heading: &str, indent: usize, text: &str) -> Vec<String> {
    wrapped(heading, indent, words(&text.replace('`', "'")).into_iter())
}

/// The words of a text, without control characters and those that reorder what follows.
fn words(text: &str) -> Vec<String> {
    let is_reordering = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let words = text.split(|c: char| c.is_whitespace() || c.is_control() || is_reordering(c));
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn wrapped(heading: &str, indent: usize, words: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            None => lines.push(format!("{heading}{word}")),
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => {
                line.extend([" ", &word]);
            }
            Some(_) => lines.push(format!("{:indent$}{word}", "")),
        }
    }
    lines
}
