//! A scheme's entropy conditions and the fate of its α, in a line each.

use fluxgen_prove::Proved;
use fluxgen_spec::{Form, Symbol, Unknown};

use crate::derivation::Record;
use crate::matching::Origin;

pub(crate) fn conditions(proved: &Proved) -> Vec<String> {
    let (system, request) = (proved.system(), &proved.scheme().request);
    let mut side = "⟦ω⟧·f^num".to_owned();
    for ((term, form), (_, g)) in system
        .terms
        .iter()
        .zip(&request.forms)
        .zip(&system.written.terms)
    {
        let sub = if system.terms.len() > 1 {
            format!("_{}", term.name)
        } else {
            String::new()
        };
        let (h, alpha) = (format!("H{sub}"), format!("α{sub}"));
        side += &match form {
            Form::Blend => format!(" − ({alpha} {{ω}}·{h}^num + (1 − {alpha}) {{ω·{h}}}) ⟦{g}⟧"),
            Form::Product => format!(" − {alpha} {{ω}}·Hdg{sub} − (1 − {alpha}) {{ω·{h}}} ⟦{g}⟧"),
            Form::First => format!(" − {{ω·{h}}} ⟦{g}⟧"),
            Form::Third => format!(" − {{ω}}·{h}^num ⟦{g}⟧"),
            Form::Second => format!(" + ⟦ω·{h}⟧ g{sub}^num − ⟦ω·{h} ({g})⟧"),
            Form::Fourth => format!(" + ⟦ω⟧·(Hg){sub}^num − ⟦ω ({g})⟧·{h}^num"),
        };
    }
    let relations = request
        .conserve
        .iter()
        .map(|e| (e, '='))
        .chain(request.dissipate.iter().map(|e| (e, '≤')));
    relations
        .map(|(entropy, relation)| {
            format!("{}: {side} {relation} ⟦ψ⟧", system.entropies[*entropy].name)
        })
        .collect()
}

pub(crate) fn alphas(proved: &Proved, record: Option<&Record>) -> Vec<String> {
    let (system, scheme) = (proved.system(), proved.scheme());
    let line = |term: usize| {
        let key = system.symbol_name(Symbol::Unknown(Unknown::Alpha { term }));
        let (_, value) = scheme
            .formulas
            .unknowns
            .iter()
            .find(|(known, _)| *known == key)?;
        if let Some((_, default)) = scheme.formulas.free.iter().find(|(open, _)| *open == term) {
            return Some(format!(
                "{key} is left open: the run-time parameter {value}, by default {default}"
            ));
        }
        let reasons = record
            .iter()
            .flat_map(|record| &record.candidate.solution.reasons);
        let reason = match reasons.into_iter().find(|(fixed, _)| *fixed == term) {
            _ if scheme.request.set.iter().any(|(set, _)| *set == key) => "as set".to_owned(),
            _ if scheme.request.base.is_some() => "as in the base scheme".to_owned(),
            Some((_, Some(equation))) => match equation.origin {
                Origin::Regularity(_) => "or the scheme would be singular".to_owned(),
                Origin::Equilibrium(index) => {
                    format!("to preserve {}", system.equilibria[index].name)
                }
                Origin::Alpha | Origin::Set(_) => "from what is set".to_owned(),
                _ => "from the entropy condition".to_owned(),
            },
            _ => "chosen: another α would need another H^num".to_owned(),
        };
        Some(format!("{key} = {value}, {reason}"))
    };
    (0..system.terms.len()).filter_map(line).collect()
}
