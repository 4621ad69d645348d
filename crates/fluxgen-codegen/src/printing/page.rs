//! Indented source text whose long lines are broken.

use super::prose;

/// Lines are broken to fit in this many characters.
const WIDTH: usize = 100;

/// How a language lays out its lines.
pub(crate) struct Style {
    /// One level of indentation.
    pub(crate) indent: &'static str,
    /// What begins a comment.
    pub(crate) comment: &'static str,
    /// What ends a line whose statement goes on.
    pub(crate) continuation: &'static str,
}

/// A file being written.
pub(crate) struct Page {
    style: Style,
    text: String,
    depth: usize,
}

impl Page {
    /// A page that opens with the mark of a generated file.
    pub(crate) fn new(style: Style) -> Self {
        let mut page = Self {
            style,
            text: String::new(),
            depth: 0,
        };
        page.comment(super::prose::NOTICE);
        page
    }

    pub(crate) fn finish(self) -> String {
        self.text
    }

    pub(crate) fn blank(&mut self) {
        self.text.push('\n');
    }

    /// Writes each line of `text` as it is, but indented.
    pub(crate) fn verbatim(&mut self, text: &str) {
        for line in text.split('\n') {
            if !line.is_empty() {
                self.text += &self.style.indent.repeat(self.depth);
            }
            self.text += line;
            self.blank();
        }
    }

    /// Writes a line for the preprocessor, which is never indented.
    pub(crate) fn directive(&mut self, line: &str) {
        self.text += line;
        self.blank();
    }

    /// The characters left on a line after its indentation.
    pub(crate) fn room(&self) -> usize {
        WIDTH - self.style.indent.len() * self.depth
    }

    /// Writes a statement. If it is too long, it is broken after operators and commas.
    pub(crate) fn line(&mut self, statement: impl AsRef<str>) {
        self.hanging(statement.as_ref(), 4);
    }

    /// The same, with this many spaces before each line but the first.
    pub(crate) fn hanging(&mut self, statement: &str, spaces: usize) {
        let Style { continuation, .. } = self.style;
        let (mut rest, mut margin) = (statement, 0);
        while let Some(end) = break_point(rest, self.room() - margin, continuation.len()) {
            self.verbatim(&format!("{:margin$}{}{continuation}", "", &rest[..end]));
            (rest, margin) = (&rest[end + 1..], spaces);
        }
        self.verbatim(&format!("{:margin$}{rest}", ""));
    }

    /// Writes a statement and indents what follows.
    pub(crate) fn open(&mut self, statement: impl AsRef<str>) {
        self.hanging(statement.as_ref(), 8);
        self.indent();
    }

    /// Ends what [`Self::open`] began, with this statement.
    pub(crate) fn close(&mut self, statement: impl AsRef<str>) {
        self.dedent();
        self.line(statement);
    }

    pub(crate) fn indent(&mut self) {
        self.depth += 1;
    }

    pub(crate) fn dedent(&mut self) {
        self.depth -= 1;
    }

    /// Writes any text as line comments, which it cannot leave even under the C preprocessor.
    pub(crate) fn comment(&mut self, text: &str) {
        let sign = self.style.comment;
        let text = prose::printable(text).replace("/*", "/ *");
        for line in prose::wrap(&text, self.room() - sign.len() - 1) {
            // The preprocessor joins a line that ends in a backslash, or its trigraph, to the next.
            let joins = line.ends_with('\\') || line.ends_with("??/");
            let stop = if joins { "." } else { "" };
            self.verbatim(format!("{sign} {line}{stop}").trim_end());
        }
    }

    /// Writes any text between triple quotes, with a backslash before each `special` character.
    ///
    /// Unless the text is `spread`, it begins on the line of the first quotes.
    pub(crate) fn docstring(&mut self, text: &str, special: &[char], spread: bool) {
        const QUOTES: &str = "\"\"\"";
        let escape = |line: &String| {
            let escaped = |c| special.contains(&c).then_some('\\').into_iter().chain([c]);
            line.chars().flat_map(escaped).collect::<String>()
        };
        let lines = prose::wrap(&prose::printable(text), self.room() - 2 * QUOTES.len());
        let text = lines.iter().map(escape).collect::<Vec<_>>().join("\n");
        let before = if spread { "\n" } else { "" };
        let after = if spread || lines.len() > 1 { "\n" } else { "" };
        self.verbatim(&format!("{QUOTES}{before}{text}{after}{QUOTES}"));
    }
}

/// The space at which to break ASCII `code` that does not fit: after the loosest operator in the
/// second half of the room, or failing that after any.
fn break_point(code: &str, room: usize, reserve: usize) -> Option<usize> {
    if code.len() <= room {
        return None;
    }
    let mut depth = 0;
    let mut candidates = Vec::new();
    for (index, pair) in code.as_bytes().windows(2).enumerate() {
        match pair {
            [b'(' | b'[' | b'{', _] => depth += 1,
            [b')' | b']' | b'}', _] => depth -= 1,
            [b',' | b'&' | b'|' | b'.', b' '] => candidates.push((index + 1, (depth, 0))),
            [b'+' | b'-', b' '] => candidates.push((index + 1, (depth, 1))),
            [b'*' | b'/' | b'=', b' '] => candidates.push((index + 1, (depth, 2))),
            _ => {}
        }
    }
    let fitting = candidates.iter().filter(|(end, _)| end + reserve <= room);
    let best = fitting
        .rev()
        .min_by_key(|(end, grip)| (*end < room / 2, *grip));
    best.or(candidates.first()).map(|(end, _)| *end)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: impl Fn(&mut Page)) -> Vec<String> {
        let mut page = Page::new(Style {
            indent: "  ",
            comment: "!",
            continuation: " &",
        });
        write(&mut page);
        page.finish().lines().skip(1).map(str::to_owned).collect()
    }

    #[test]
    fn a_long_statement_is_broken_between_its_summands() {
        let statement = format!("x = {}", ["alpha * (beta + gamma)"; 12].join(" + "));
        let lines = written(|page| page.line(&statement));
        assert!(lines.iter().all(|line| line.len() <= WIDTH));
        assert!(lines[0].ends_with("gamma) + &"));
        assert_eq!(lines.concat().replace("&    ", ""), statement);
    }

    #[test]
    fn text_cannot_leave_a_comment_or_a_docstring() {
        let comment = written(|page| page.comment("a\\\rb /* ??/\n\u{202e}c\0"));
        assert_eq!(comment, ["! a\\.", "! b / * ??/.", "! c"]);
        let docstring = written(|page| page.docstring("\"\"\" \\", &['"', '\\'], false));
        assert_eq!(docstring, [r#""""\"\"\" \\""""#]);
    }
}
