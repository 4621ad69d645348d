//! Reading specs, and writing files so that nothing is lost.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use fluxgen_spec::{Source, nearest};
use tempfile::NamedTempFile;

use crate::{Error, shipped_spec};

/// Reads a spec or case. If it is missing, the error suggests a file of a near name.
pub fn read_source(path: &Path) -> Result<Source, Error> {
    Source::read(path).map_err(|cause| {
        let error = Error::io("read", path, &cause);
        match suggestion(path).filter(|_| cause.kind() == ErrorKind::NotFound) {
            Some(help) => error.help(help),
            None => error,
        }
    })
}

fn suggestion(path: &Path) -> Option<String> {
    let (name, stem) = (path.file_name()?.to_str()?, path.file_stem()?.to_str()?);
    let siblings = fs::read_dir(folder_of(path))
        .into_iter()
        .flatten()
        .flatten();
    let siblings: Vec<_> = siblings.flat_map(|e| e.file_name().into_string()).collect();
    let completed = format!("{name}.toml");
    let exact = siblings.contains(&completed).then_some(completed.as_str());
    match exact.or_else(|| nearest(name, &siblings)) {
        Some(near) => Some(format!(
            "did you mean {}?",
            path.with_file_name(near).display()
        )),
        None => shipped_spec(stem)
            .map(|_| format!("`fluxgen new --from {stem}` writes the shipped spec of that name")),
    }
}

/// Replaces or creates a file, and its folder. A reader sees the old content or all of the new.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    staged(path, content)?.persist(path)?;
    Ok(())
}

/// Like [`write_atomically`], but fails with [`ErrorKind::AlreadyExists`] rather than replace.
pub fn write_new(path: &Path, content: &[u8]) -> io::Result<()> {
    staged(path, content)?.persist_noclobber(path)?;
    Ok(())
}

fn staged(path: &Path, content: &[u8]) -> io::Result<NamedTempFile> {
    let folder = folder_of(path);
    fs::create_dir_all(folder)?;
    // Opened like any other file, since a temporary one would be private to its owner.
    let mut file = tempfile::Builder::new()
        .prefix(".fluxgen-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(content)?;
    file.as_file().sync_all()?;
    Ok(file)
}

fn folder_of(path: &Path) -> &Path {
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    folder.unwrap_or(Path::new("."))
}
