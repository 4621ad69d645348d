//! Any text as LaTeX that pdfLaTeX sets without further packages, and that runs no command.

use crate::names::ascii;
use crate::printing::prose::printable;

/// The accented letters that LaTeX's default font encoding has.
const LETTERS: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ\
    ĆćČčĚěĞğıŁłŃńŇňŐőŒœŘřŚśŞşŠšŰűŹźŻżŽž‘’“”–—…";

/// The Greek letters that LaTeX has commands for. The others look like Latin ones.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi \
    rho sigma tau upsilon phi chi psi omega varepsilon vartheta varrho varphi \
    Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";

/// The command for the Greek letter of this name. ρ has the shape that it has in the paper.
pub(super) fn greek(name: &str) -> Option<String> {
    let name = if name == "rho" { "varrho" } else { name };
    crate::printing::is_among(GREEK, name).then(|| format!("\\{name}"))
}

/// `text` within one paragraph.
pub(super) fn escape(text: &str) -> String {
    let words: Vec<String> = printable(text)
        .split_whitespace()
        .map(|word| word.chars().map(character).collect())
        .collect();
    words.join(" ")
}

/// `text` with its paragraphs, in source lines of moderate length.
pub(super) fn paragraphs(text: &str) -> String {
    let text = printable(text);
    let written = text.split("\n\n").map(escape).filter(|p| !p.is_empty());
    let filled = written.map(|paragraph| fill(&paragraph));
    filled.collect::<Vec<_>>().join("\n\n")
}

/// Breaks source at its spaces, since TeX reads no line beyond a certain length.
pub(super) fn fill(source: &str) -> String {
    const WIDTH: usize = 100;
    let (mut filled, mut column) = (String::new(), 0);
    for word in source.split(' ') {
        if column > 0 && column + word.len() >= WIDTH {
            filled.push('\n');
            column = 0;
        } else if column > 0 {
            filled.push(' ');
        }
        filled += word;
        column += word.len() + 1;
    }
    filled
}

fn character(c: char) -> String {
    let symbol = match c {
        '#' | '%' | '&' | '_' | '{' | '}' => return format!("\\{c}"),
        '^' | '~' => return format!("\\{c}{{}}"),
        '"' => return "\\texttt{\\char34}".to_owned(),
        '[' | ']' | '`' => return format!("{{{c}}}"),
        '\\' => "\\backslash",
        '$' => "\\$",
        '<' => "<",
        '>' => ">",
        '|' => "|",
        '−' => "-",
        '≤' => "\\le",
        '≥' => "\\ge",
        '≠' => "\\ne",
        '±' => "\\pm",
        '∓' => "\\mp",
        '·' => "\\cdot",
        '×' => "\\times",
        '∂' => "\\partial",
        '∇' => "\\nabla",
        '→' => "\\to",
        '⟦' => "[\\![",
        '⟧' => "]\\!]",
        '⁻' => "^-",
        '⁺' => "^+",
        '₋' => "_-",
        '₊' => "_+",
        '²' => "^2",
        '³' => "^3",
        '°' => "^\\circ",
        '₀'..='₉' => return format!("${{}}_{}$", c as u32 - '₀' as u32),
        _ if c.is_ascii() || LETTERS.contains(c) => return c.to_string(),
        _ => {
            return match greek(&ascii(&c.to_string())) {
                Some(command) => format!("${command}$"),
                None => format!("{{[}}U+{:04X}{{]}}", c as u32),
            };
        }
    };
    format!("${symbol}$")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_and_unknown_letters_become_text() {
        assert_eq!(
            escape("\\input{x} 5% ^^5c\né ρ 密"),
            r"$\backslash$input\{x\} 5\% \^{}\^{}5c é $\varrho$ {[}U+5BC6{]}"
        );
    }
}
