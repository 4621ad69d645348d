//! Lists the types in `generated/`, so that no shipped kernel can be left out of a test.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=../generated");
    let mut entries = Vec::new();
    for file in fs::read_dir("../generated")? {
        let name = file?.file_name().to_string_lossy().into_owned();
        let Some(spec) = name.strip_suffix(".rs") else {
            continue;
        };
        let source = fs::read_to_string(Path::new("../generated").join(&name))?;
        let declared = source
            .lines()
            .filter_map(|line| line.strip_prefix("pub struct "));
        for (scheme, _) in declared.filter_map(|rest| rest.split_once("<T")) {
            let kernel = format!("kernel!(fluxgen_generated::{spec}::{scheme}<f64>)");
            entries.push(format!(
                "({spec:?}, {scheme:?}, Box::new({kernel}) as Box<dyn Kernel>),\n"
            ));
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(
        Path::new(&out).join("kernels.rs"),
        format!("vec![\n{}]", entries.concat()),
    )
}
