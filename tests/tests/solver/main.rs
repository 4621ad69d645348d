//! Generated kernels in the solver.

mod split_forms;

use std::sync::Arc;

use fluxgen_point::Analysis;
use fluxgen_prove::Proved;
use fluxgen_spec::{Formulas, Source, Spec};

/// The schemes of a one-dimensional spec that sets every unknown.
fn prove(text: &str) -> Vec<Proved> {
    let spec = Spec::read(&Source::new("test", text), &[]).unwrap();
    let system = Arc::new(spec.system(1).unwrap());
    let analysis = Arc::new(Analysis::of(&system).unwrap());
    let prove = |request: &fluxgen_spec::Request| {
        let formulas = Formulas {
            unknowns: request.set.clone(),
            ..Formulas::default()
        };
        let scheme = system.resolve(request, formulas).unwrap();
        fluxgen_prove::prove(&system, &analysis, scheme).unwrap()
    };
    system.requests.iter().map(prove).collect()
}
