//! Errors that point into a file and say what to do.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::{Source, Span};

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// What is wrong, where, and how to put it right.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    /// The cause. Its first line stands alone as a title.
    pub message: String,
    /// The place in the [`Source`]; `0..0` if the cause has none.
    pub span: Span,
    /// The cure.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error without help.
    pub fn new(message: impl Into<String>, span: &Span) -> Self {
        Self {
            message: message.into(),
            span: span.clone(),
            help: None,
        }
    }

    /// Adds the cure.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// "unknown `what` `name`", with the near name among `known` or else the list of them.
    pub fn unknown(what: &str, name: &str, span: &Span, known: &[impl AsRef<str>]) -> Self {
        const LISTED: usize = 24;
        let error = Self::new(format!("unknown {what} `{name}`"), span);
        match nearest(name, known) {
            Some(near) if near.to_lowercase() == name.to_lowercase() => {
                error.help(format!("did you mean `{near}`? Names are case-sensitive"))
            }
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None if known.is_empty() => error.help(format!("no {what} is declared")),
            None if known.len() > LISTED => error,
            None => error.help(format!("expected {}", listed(known, "or"))),
        }
    }

    /// The message with `file:line:column` and the line it points at, without a final newline.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let (title, details) = self.message.split_once('\n').unwrap_or((&self.message, ""));
        let mut group = Group::with_title(Level::ERROR.primary_title(title));
        group = match self.shown_span(source.text()) {
            Some(span) => group.element(
                Snippet::source(source.text())
                    .path(source.name())
                    .annotation(AnnotationKind::Primary.span(span)),
            ),
            None => group.element(Origin::path(source.name())),
        };
        if !details.is_empty() {
            group = group.element(Level::NOTE.message(details));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }

    fn shown_span(&self, text: &str) -> Option<Span> {
        (self.span != (0..0) && text.get(self.span.clone()).is_some()).then(|| self.span.clone())
    }
}

/// The name among `known` that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, known: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let length = lower.chars().count();
    let allowed = if length < 3 { 0 } else { length.div_ceil(4) };
    known
        .iter()
        .map(AsRef::as_ref)
        .filter(|other| *other != name && other.chars().count().abs_diff(length) <= allowed)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, other)| other)
}

/// "`a`, `b` or `c`".
pub(crate) fn listed(names: &[impl AsRef<str>], conjunction: &str) -> String {
    let quoted: Vec<_> = names.iter().map(|n| format!("`{}`", n.as_ref())).collect();
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => quoted.concat(),
    }
}
