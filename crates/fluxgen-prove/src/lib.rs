//! Proves or refutes two-point schemes exactly.

mod verdict;

use std::sync::Arc;

use fluxgen_point::{Analysis, Ring};
use fluxgen_spec::{Expr, Function, Scheme, System};

pub use verdict::{Assumption, Finding, Property, Proved, Refutation, Verdict, Witness};

/// Establishes the entropy equalities that the scheme's request asks for.
pub fn prove(
    system: &Arc<System>,
    analysis: &Arc<Analysis>,
    scheme: Scheme,
) -> Result<Proved, Refutation> {
    let sides = scheme.fluctuations(system);
    let mut findings = Vec::new();
    for &index in &scheme.request.conserve {
        let omega = &analysis.entropies[index].omega;
        let dot = |side, d: &[Expr]| -> Expr {
            omega
                .iter()
                .zip(d)
                .map(|(w, d)| w.clone().apply(side) * d.clone())
                .sum()
        };
        let jump = system.entropies[index].flux.clone().apply(Function::Jump);
        let residual = dot(Function::Left, &sides.minus) + dot(Function::Right, &sides.plus) - jump;
        let property = Property::Conserves(index);
        let statement = property.describe(system);
        let vanishes = |mut ring: Ring| ring.convert(&residual).is_ok_and(|r| ring.is_zero(&r));
        if !Ring::new(system).is_ok_and(vanishes) {
            let message = format!("not proved: {statement}");
            let span = scheme.request.span.clone();
            return Err(Refutation {
                property,
                message,
                help: String::new(),
                span,
                witness: None,
            });
        }
        findings.push(Finding {
            property,
            statement,
            verdict: Verdict::Proved,
        });
    }
    Ok(Proved {
        system: system.clone(),
        analysis: analysis.clone(),
        scheme,
        findings,
        assumptions: Vec::new(),
    })
}
