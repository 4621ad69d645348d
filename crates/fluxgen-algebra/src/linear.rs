//! Linear equations whose coefficients are quotients of polynomials.

use crate::{Frac, Var};

/// Equations in reduced echelon form, taken in one at a time.
///
/// An equation is a [`Frac`] that must vanish and is affine in the unknowns.
#[derive(Clone, Debug)]
pub struct LinearSystem {
    unknowns: Vec<Var>,
    solved: Vec<(Var, Frac)>,
}

impl LinearSystem {
    /// No equations yet. The later an unknown stands in `unknowns`, the longer it stays open.
    pub fn new(unknowns: Vec<Var>) -> Self {
        Self {
            unknowns,
            solved: Vec::new(),
        }
    }

    /// Requires `equation = 0`. If that contradicts the others, nothing changes and the nonzero
    /// rest is returned.
    pub fn require(&mut self, equation: &Frac) -> Result<(), Frac> {
        let rest = self.apply(&equation.numerator().clone().into());
        let present = rest.vars();
        let Some(&pivot) = self
            .unknowns
            .iter()
            .find(|var| present.binary_search(var).is_ok())
        else {
            return if rest.is_zero() { Ok(()) } else { Err(rest) };
        };
        let value = (-rest.coefficient(pivot, 0)).divide(&rest.coefficient(pivot, 1));
        let value = value.ok_or(rest)?;
        for (_, known) in self
            .solved
            .iter_mut()
            .filter(|(_, known)| known.mentions(pivot))
        {
            *known = known.coefficient(pivot, 0) + known.coefficient(pivot, 1) * &value;
        }
        self.solved.push((pivot, value));
        Ok(())
    }

    /// The determined unknowns, in terms of the open ones.
    pub fn solved(&self) -> &[(Var, Frac)] {
        &self.solved
    }

    /// The value of a determined unknown.
    pub fn value(&self, unknown: Var) -> Option<&Frac> {
        self.solved
            .iter()
            .find(|(var, _)| *var == unknown)
            .map(|(_, value)| value)
    }

    /// Substitutes the solution into something affine in the unknowns.
    pub fn apply(&self, affine: &Frac) -> Frac {
        let groups = affine
            .numerator()
            .collect_by(|var| self.value(var).is_some());
        if groups.keys().all(|unknown| unknown.is_one()) {
            return affine.clone();
        }
        let parts = groups.into_iter().map(|(unknown, factor)| {
            let values = unknown
                .powers()
                .iter()
                .filter_map(|(var, _)| self.value(*var));
            values.fold(Frac::from(factor), |product, value| product * value)
        });
        parts.sum::<Frac>() * affine.with_numerator(1.into())
    }
}
