//! The kernels: exact against their formulas, accurate, cheap, and sound as Rust.

mod accuracy;
mod emitted;
mod evaluate;
mod exact;
mod interface;
mod inversion;
mod operations;
mod ranges;
mod residue;
mod special_cases;
mod volume;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use fluxgen_build::{Job, Plan, SHIPPED_SPECS, Selection};
use fluxgen_codegen::{Kernel, Target};
use fluxgen_prove::Proved;
use fluxgen_spec::Source;
use rayon::prelude::*;

/// One scheme in one dimension, at each stage.
struct Lowered {
    job: Job,
    proved: Proved,
    kernel: Kernel,
}

impl Lowered {
    fn name(&self) -> String {
        let kernel = &self.kernel;
        format!("{} {} {}D", kernel.system, kernel.scheme, kernel.dimension)
    }
}

/// Every scheme of a spec.
fn lowered(name: &str, text: &str) -> Vec<Lowered> {
    let source = Source::new(format!("{name}.toml"), text);
    let plan = Plan::new(source, &Selection::default()).unwrap_or_else(|e| panic!("{e}"));
    let derivations = plan.derive().unwrap_or_else(|e| panic!("{e}"));
    let lower = |(job, derivation): (&Job, &fluxgen_derive::Derivation)| Lowered {
        job: job.clone(),
        proved: derivation.proved().clone(),
        kernel: Kernel::lower(derivation.proved()),
    };
    plan.jobs().iter().zip(&derivations).map(lower).collect()
}

/// Every scheme of every shipped spec.
static SHIPPED: LazyLock<Vec<Lowered>> = LazyLock::new(|| {
    let specs = SHIPPED_SPECS.par_iter();
    specs.flat_map(|(name, text)| lowered(name, text)).collect()
});

/// A spec of one law ∂t u + ∂x f = 0 with the entropy u²/2, where f is the derivative of `potential`.
fn scalar_law(kind: &str, flux: &str, potential: &str, formula: &str) -> String {
    format!(
        r#"parameters.gamma = 1.4
        variables.u = "{kind}"
        state.u = "u"
        flux.u = "{flux}"
        entropy.energy = {{ U = "u^2/2", F = "u*({flux}) - ({potential})" }}
        scheme.ec.set."f.u" = "{formula}""#
    )
}

/// Compiles `main.rs` in `folder`, and returns the command that runs it.
fn compile(folder: &Path, flags: &[&str]) -> Command {
    let mut rustc = Command::new("rustc");
    rustc.current_dir(folder).arg("main.rs").args(flags);
    let built = rustc.output().unwrap();
    let errors = String::from_utf8_lossy(&built.stderr);
    assert!(built.status.success(), "{errors}");
    Command::new(folder.join("main"))
}

/// Compiles one of the `programs` with a module for each spec, and runs it. It asserts for itself.
fn run_program(program: &str, specs: &[(&str, String)]) {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    specs.par_iter().for_each(|(name, text)| {
        let kernels: Vec<Kernel> = lowered(name, text).into_iter().map(|l| l.kernel).collect();
        write(&format!("{name}.rs"), &Target::Rust.print(&kernels));
    });
    let modules: String = specs
        .iter()
        .map(|(name, _)| format!("mod {name};\n"))
        .collect();
    write("main.rs", &format!("{program}\n{modules}"));
    write("dual.rs", include_str!("programs/dual.rs"));
    let output = compile(folder.path(), &["--edition=2021"])
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}
