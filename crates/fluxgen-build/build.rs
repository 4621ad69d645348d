//! Lists the shipped specs, so that an installed program carries them.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // `specs` is a link in a checkout, a copy in a package, and a plain file where git cannot link.
    let folder = ["specs", "../../derive-specs"]
        .map(PathBuf::from)
        .into_iter()
        .find(|folder| folder.is_dir())
        .ok_or_else(|| io::Error::other("the shipped specs are missing"))?;
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut names = Vec::new();
    for entry in fs::read_dir(&folder)? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        names.extend(file.strip_suffix(".toml").map(str::to_owned));
    }
    names.sort();
    let entries = names.iter().map(|name| {
        let path = format!("/{}/{name}.toml", folder.display());
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
    });
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(
        out.join("shipped.rs"),
        format!("&[{}]", String::from_iter(entries)),
    )
}
