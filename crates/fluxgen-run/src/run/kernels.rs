//! Derives, compiles and loads the schemes of a case.

use fluxgen_build::{Error, Plan};
use fluxgen_prove::Proved;
use fluxgen_solver::Kernel;
use fluxgen_spec::{Ast, Diagnostic, Entry, Rational, System};

use crate::case::Case;
use crate::{LoadedKernel, load_kernels};

/// The kernel for the volume, followed by that for the faces if it is another.
pub(super) struct Kernels(Vec<LoadedKernel>);

impl Kernels {
    pub(super) fn load(case: &Case) -> Result<Self, Error> {
        let mut system = case.model.system.clone();
        let mut schemes = derive(case, &system)?;
        for (entry, value) in &case.parameters {
            let Some(term) = closed_alpha(&schemes, &entry.key) else {
                continue;
            };
            // Where several α would do, the derivation may have settled on another.
            let refusal = case.locate(refusal(&schemes[0], term, entry));
            pin(case, &mut system, term, *value).ok_or_else(|| refusal.clone())?;
            schemes = derive(case, &system).map_err(|_| refusal.refusal())?;
        }
        let schemes: Vec<&Proved> = schemes.iter().collect();
        let failed = |error: crate::LoadError| Error::input(error.to_string());
        let mut kernels = load_kernels(&schemes).map_err(failed)?;
        for kernel in &mut kernels {
            for (Entry { key, .. }, value) in &case.parameters {
                if kernel.parameters().iter().any(|(name, _)| name == key) {
                    kernel.set_parameter(key, *value).map_err(failed)?;
                }
            }
        }
        Ok(Self(kernels))
    }

    pub(super) fn pair(&self) -> [&dyn Kernel; 2] {
        [&self.0[0], &self.0[self.0.len() - 1]]
    }
}

fn derive(case: &Case, system: &System) -> Result<Vec<Proved>, Error> {
    let mut requests = case.model.schemes.to_vec();
    requests.dedup();
    let plan = Plan::of_systems(case.model.source.clone(), vec![system.clone()], &requests)?;
    Ok(plan.derive()?.iter().map(|d| d.proved().clone()).collect())
}

/// The term whose α is called `name`, if no scheme leaves it open.
fn closed_alpha(schemes: &[Proved], name: &str) -> Option<usize> {
    let (system, term) = (schemes[0].system(), name.strip_prefix("alpha_")?);
    let term = system.terms.iter().position(|known| known.name == term)?;
    let mut open = schemes.iter().flat_map(|s| &s.scheme().formulas.free);
    let is_parameter = system.parameters.iter().any(|p| p.name == name);
    (!is_parameter && !open.any(|(index, _)| *index == term)).then_some(term)
}

/// Adds an α to the `set` of the case's schemes, unless the spec sets it to something else.
fn pin(case: &Case, system: &mut System, term: usize, value: f64) -> Option<()> {
    let key = format!("alpha.{}", system.terms[term].name);
    let value = Rational::simplest_from_f64(value)?;
    for index in case.model.schemes {
        let index = system.requests[index].base.map_or(index, |(base, _)| base);
        let set = &system.requests[index].set;
        match set.iter().find(|(known, _)| *known == key) {
            Some((_, given)) => {
                let given = system.point(given).ok()?;
                (given.components().first()?.as_number()? == &value).then_some(())?;
            }
            None => (system.requests[index].set).push((key.clone(), Ast::number(value.clone()))),
        }
    }
    Some(())
}

fn refusal(proved: &Proved, term: usize, entry: &Entry) -> Diagnostic {
    let (scheme, key) = (proved.scheme(), &entry.key);
    let unknown = format!("alpha.{}", proved.system().terms[term].name);
    let formula = scheme.formulas.unknowns.iter().find(|f| f.0 == unknown);
    let state = match formula {
        Some((_, value)) => format!("needs `{key}` = {value}"),
        None => format!("has no `{key}`"),
    };
    let message = format!("the scheme `{}` {state}", scheme.request.name);
    let help = "remove it; `fluxgen derive` shows which α stay open";
    Diagnostic::new(message, &entry.key_span).help(help)
}
