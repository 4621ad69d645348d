//! The kernels: exact against their formulas, accurate, cheap, and sound as Rust.

mod accuracy;
mod emitted;
mod evaluate;
mod exact;
mod interface;
mod operations;
mod residue;
mod special_cases;

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use fluxgen_build::{Job, Plan, SHIPPED_SPECS, Selection};
use fluxgen_codegen::Kernel;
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
