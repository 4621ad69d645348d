//! The one error of the pipeline and of the command line.

use std::path::Path;
use std::{fmt, io};

use annotate_snippets::{Group, Level, Renderer};
use fluxgen_spec::{Diagnostic, Source};

/// Why something could not be done, with its place in a file if it has one.
///
/// `Debug` prints the same text as `Display`, so that `?` in a build script's `main` is readable.
#[derive(Clone)]
pub struct Error {
    diagnostic: Box<Diagnostic>,
    source: Option<Source>,
    is_input: bool,
}

impl Error {
    /// The input, the arguments or the environment is wrong.
    pub fn input(message: impl Into<String>) -> Self {
        Self {
            diagnostic: Box::new(Diagnostic::new(message, &(0..0))),
            source: None,
            is_input: true,
        }
    }

    /// A place in `source` is wrong.
    pub fn at(source: &Source, diagnostic: Diagnostic) -> Self {
        Self {
            source: Some(source.clone()),
            ..diagnostic.into()
        }
    }

    /// "cannot `action` `path`: …".
    pub fn io(action: &str, path: &Path, cause: &io::Error) -> Self {
        Self::input(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// Marks the input as well formed: it is the mathematics that says no.
    #[must_use]
    pub fn refusal(mut self) -> Self {
        self.is_input = false;
        self
    }

    /// Adds the cure.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.diagnostic.help = Some(help.into());
        self
    }

    /// Whether the input is at fault, as opposed to the mathematics saying no.
    pub fn is_input_error(&self) -> bool {
        self.is_input
    }

    /// The whole message, with or without terminal colours, and without a final newline.
    pub fn render(&self, colour: bool) -> String {
        let Diagnostic { message, help, .. } = &*self.diagnostic;
        if let Some(source) = &self.source {
            return self.diagnostic.render(source, colour);
        }
        let (title, details) = message.split_once('\n').unzip();
        let group = Group::with_title(Level::ERROR.primary_title(title.unwrap_or(message)))
            .elements(details.map(|details| Level::NOTE.message(details)))
            .elements(help.as_ref().map(|help| Level::HELP.message(help)));
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }
}

/// An input error that is about no file.
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic: Box::new(diagnostic),
            source: None,
            is_input: true,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.render(false);
        formatter.write_str(text.strip_prefix("error: ").unwrap_or(&text))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
