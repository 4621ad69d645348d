//! The fluxes that the literature gives for the shipped specs, from the files in `published/`.

use std::path::Path;

use fluxgen_build::Job;
use fluxgen_prove::{Proved, prove};
use fluxgen_spec::{Entry, Formulas, Grammar, Source};

/// The published scheme for a job of a shipped spec, proved, if there is one.
pub fn published(job: &Job) -> Option<Proved> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("published");
    let source = Source::read(folder.join(format!("{}.toml", job.system.name))).ok()?;
    let document = Entry::document(&source).unwrap();
    let schemes = document.table().unwrap();
    let scheme = schemes.iter().find(|s| s.key == job.request().name)?;
    let formula = |e: &Entry| (e.key.clone(), e.expression(Grammar::Arithmetic).unwrap());
    let mut formulas = Formulas::default();
    for entry in scheme.table().unwrap() {
        match entry.key.as_str() {
            "let" => formulas.lets = entry.table().unwrap().iter().map(formula).collect(),
            _ => formulas.unknowns.push(formula(entry)),
        }
    }
    let scheme = job.system.resolve(job.request(), formulas).unwrap();
    Some(prove(&job.system, &job.analysis, scheme).unwrap())
}
