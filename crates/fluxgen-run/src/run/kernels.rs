//! Derives, compiles and loads the schemes of a case.

use fluxgen_build::{Error, Plan};
use fluxgen_prove::Proved;
use fluxgen_solver::Kernel;
use fluxgen_spec::{Diagnostic, Discretisation, Entry};

use crate::case::Case;
use crate::{LoadedKernel, load_kernels};

/// How far the value given to a fixed α may be from it.
const ALPHA_TOLERANCE: f64 = 1e-14;

/// The kernel for the volume, followed by that for the faces if it is another.
pub(super) struct Kernels(Vec<LoadedKernel>);

impl Kernels {
    pub(super) fn load(case: &Case) -> Result<Self, Error> {
        let model = &case.model;
        let mut schemes = model.schemes.to_vec();
        schemes.dedup();
        let plan = Plan::of_systems(model.source.clone(), vec![model.system.clone()], &schemes)?;
        let derived = plan.derive()?;
        let proved: Vec<&Proved> = derived.iter().map(|scheme| scheme.proved()).collect();
        let mut kernels = load_kernels(&proved).map_err(|error| Error::input(error.to_string()))?;
        for (entry, value) in &case.parameters {
            let mut is_open = false;
            for kernel in &mut kernels {
                is_open |= kernel.set_parameter(&entry.key, *value).is_ok();
            }
            if !is_open {
                check_fixed(proved[0], entry, *value).map_err(|error| case.locate(error))?;
            }
        }
        Ok(Self(kernels))
    }

    pub(super) fn pair(&self) -> [&dyn Kernel; 2] {
        [&self.0[0], &self.0[self.0.len() - 1]]
    }
}

/// Whether an α is open can depend on the constants, so a case may state the value it is fixed at.
fn check_fixed(proved: &Proved, entry: &Entry, value: f64) -> Result<(), Diagnostic> {
    let (system, scheme, key) = (proved.system(), proved.scheme(), &entry.key);
    let mut terms = system.terms.iter().zip(&scheme.terms);
    let term = terms.find(|(term, _)| key.strip_prefix("alpha_") == Some(&term.name));
    let state = match term {
        Some((_, Discretisation::Blend { alpha, .. } | Discretisation::Product { alpha, .. })) => {
            let fixed = alpha.as_number().map(|number| number.to_f64().value());
            if fixed.is_some_and(|fixed| (fixed - value).abs() <= ALPHA_TOLERANCE) {
                return Ok(());
            }
            format!("fixes `{key}` at {}", system.show(alpha))
        }
        _ => format!("has no `{key}`"),
    };
    let message = format!("the scheme `{}` {state}", scheme.request.name);
    let help = "remove it; `fluxgen derive` shows which α stay open";
    Err(Diagnostic::new(message, &entry.key_span).help(help))
}
