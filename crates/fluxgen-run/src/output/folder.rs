//! The folder that a run writes to. It keeps a list of its own files and replaces no other.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use fluxgen_build::Error;

const LIST: &str = ".fluxgen-files";
/// One name for all unfinished files, so that killed runs leave no heap of them.
const PARTIAL: &str = ".fluxgen-partial";

pub(crate) struct Folder {
    path: PathBuf,
    /// Locked for as long as the run lasts.
    list: File,
    names: BTreeSet<String>,
}

impl Folder {
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        let failed = |error| Error::io("write to", path, &error);
        fs::create_dir_all(path).map_err(failed)?;
        let mut options = OpenOptions::new();
        let list = options.read(true).append(true).create(true);
        let mut list = list.open(path.join(LIST)).map_err(failed)?;
        // Some network file systems have no locks, which is no reason not to run.
        if let Err(TryLockError::WouldBlock) = list.try_lock() {
            let message = format!("another run is writing to `{}`", path.display());
            return Err(Error::input(message).help("choose a folder with `--out`"));
        }
        let mut text = String::new();
        list.read_to_string(&mut text).map_err(failed)?;
        Ok(Self {
            path: path.to_owned(),
            list,
            names: text.lines().map(str::to_owned).collect(),
        })
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Refuses a name under which there is a file that no run wrote.
    pub(crate) fn check(&self, name: &str) -> Result<(), Error> {
        let path = self.file(name);
        if self.names.contains(name) || path.symlink_metadata().is_err() {
            return Ok(());
        }
        let message = format!("`{}` was not written by fluxgen", path.display());
        let help = "move it away, or choose another folder with `--out`";
        Err(Error::input(message).help(help))
    }

    fn claim(&mut self, name: &str) -> Result<PathBuf, Error> {
        self.check(name)?;
        if self.names.insert(name.to_owned()) {
            (self.list.write_all(format!("{name}\n").as_bytes()))
                .map_err(|error| Error::io("write to", &self.path, &error))?;
        }
        Ok(self.file(name))
    }

    /// Writes a whole file or, if the process dies meanwhile, leaves the old one.
    pub(crate) fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let (path, partial) = (self.claim(name)?, self.file(PARTIAL));
        let attempt = || {
            let mut out = BufWriter::new(File::create(&partial)?);
            content(&mut out)?;
            out.into_inner()?.sync_all()?;
            fs::rename(&partial, &path)
        };
        attempt().map_err(|error| Error::io("write", &path, &error))
    }

    pub(crate) fn write_text(&mut self, name: &str, text: &str) -> Result<(), Error> {
        self.write(name, |out| out.write_all(text.as_bytes()))
    }

    pub(crate) fn append(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let path = self.claim(name)?;
        let file = OpenOptions::new().append(true).create(true).open(&path);
        (file.and_then(|mut file| file.write_all(text.as_bytes())))
            .map_err(|error| Error::io("write", &path, &error))
    }

    /// Renames a file, if there is one.
    pub(crate) fn rename(&mut self, from: &str, to: &str) -> Result<(), Error> {
        self.check(from)?;
        let from = self.file(from);
        if !from.exists() {
            return Ok(());
        }
        fs::rename(&from, self.claim(to)?).map_err(|error| Error::io("rename", &from, &error))
    }

    /// Removes the files of earlier runs whose names satisfy `test`.
    pub(crate) fn remove(&self, test: impl Fn(&str) -> bool) -> Result<(), Error> {
        let failed = |error| Error::io("clear", &self.path, &error);
        for entry in fs::read_dir(&self.path).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if self.names.contains(&name) && test(&name) {
                fs::remove_file(entry.path()).map_err(failed)?;
            }
        }
        Ok(())
    }
}
