//! The text of a case: its file, the files that it extends and the changes of `--set`.

use std::path::{Path, PathBuf};

use fluxgen_build::{Error, read_source};
use fluxgen_spec::{Diagnostic, Entry, Source, Span};

/// The longest chain of `extends`. A cycle ends here too.
const MOST_FILES: usize = 16;

/// The sources of one tree. The spans of each start where those of the one before end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layers(Vec<Layer>);

#[derive(Clone, Debug)]
struct Layer {
    offset: usize,
    source: Source,
    /// What its paths are relative to.
    folder: PathBuf,
}

impl Layers {
    /// Reads the file with all it builds on, and applies `KEY=VALUE` changes in order.
    pub(super) fn read(path: &Path, changes: &[String]) -> Result<(Self, Entry), Error> {
        let mut layers = Self::default();
        let source = read_source(path)?;
        let mut root = layers.file(source, path)?;
        for change in changes {
            let entry = layers.add(setting(change)?, PathBuf::new())?;
            if let Some(key) = entry.get("extends") {
                return Err(layers.locate(key.error("`extends` can only be given in a file")));
            }
            root.overlay(entry);
        }
        Ok((layers, root))
    }

    fn file(&mut self, source: Source, path: &Path) -> Result<Entry, Error> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let entry = self.add(source, folder)?;
        let Some(extends) = entry.get("extends") else {
            return Ok(entry);
        };
        let (source, path) = self.base(extends).map_err(|error| self.locate(error))?;
        let mut base = self.file(source, &path)?;
        base.overlay(entry);
        Ok(base)
    }

    fn base(&self, extends: &Entry) -> Result<(Source, PathBuf), Diagnostic> {
        if self.0.len() >= MOST_FILES {
            let message = format!("more than {MOST_FILES} cases extend one another");
            return Err(extends.error(message).help("do they form a cycle?"));
        }
        self.open(extends)
    }

    /// Reads the file that a string names, relative to the file that the string stands in.
    pub(super) fn open(&self, entry: &Entry) -> Result<(Source, PathBuf), Diagnostic> {
        let path = self.folder(entry).join(entry.text()?);
        let source = Source::read(&path).map_err(|error| {
            entry
                .error(format!("cannot read `{}`: {error}", path.display()))
                .help("a path is relative to the file that holds it, with `/` between folders")
        })?;
        Ok((source, path))
    }

    /// The folder of the file that an entry stands in.
    pub(super) fn folder(&self, entry: &Entry) -> &Path {
        &self.layer(&entry.span).folder
    }

    fn add(&mut self, source: Source, folder: PathBuf) -> Result<Entry, Error> {
        let mut entry = Entry::document(&source).map_err(|error| Error::at(&source, error))?;
        let end = |last: &Layer| last.offset + last.source.text().len() + 1;
        let offset = self.0.last().map_or(0, end);
        entry.shift(offset);
        self.0.push(Layer {
            offset,
            source,
            folder,
        });
        Ok(entry)
    }

    fn layer(&self, span: &Span) -> &Layer {
        &self.0[self.0.partition_point(|layer| layer.offset <= span.start) - 1]
    }

    /// Ties an error to the source that it points into.
    pub(crate) fn locate(&self, error: Diagnostic) -> Error {
        let Layer { offset, source, .. } = self.layer(&error.span);
        let span = error.span.start - offset..error.span.end - offset;
        Error::at(source, Diagnostic { span, ..error })
    }
}

/// `KEY=VALUE` as a line of TOML. A value that is not TOML is a string that lost its quotes to the
/// shell.
fn setting(change: &str) -> Result<Source, Error> {
    let Some((key, value)) = change.split_once('=') else {
        let message = format!("`--set {change}` has no value");
        return Err(Error::input(message).help("write `--set operator.degree=4`"));
    };
    let line = |value: &str| Source::new("--set", format!("{} = {value}", key.trim()));
    let value = value.trim();
    if value.starts_with(['[', '{', '"', '\'']) || Entry::document(&line(value)).is_ok() {
        return Ok(line(value));
    }
    Ok(line(&serde_json::Value::from(value).to_string()))
}
