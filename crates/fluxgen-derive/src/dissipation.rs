//! Entropy-stable schemes: a base scheme plus dissipation.

use fluxgen_point::Analysis;
use fluxgen_spec::{Diagnostic, Dissipation, Formulas, Request, System};

pub(crate) fn dissipate(
    _: &System,
    _: &Analysis,
    _: &Formulas,
    _: Dissipation,
    request: &Request,
) -> Result<Formulas, Diagnostic> {
    Err(Diagnostic::new(
        "`dissipation` is not supported yet",
        &request.span,
    ))
}
