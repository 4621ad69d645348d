//! Derivatives by the state, at fixed fields.

use fluxgen_algebra::{Frac, LinearSystem, Var};

use crate::{Ring, Undefined};

/// The inverse of ∂u/∂z.
#[derive(Clone, Debug)]
pub struct Jacobian {
    variables: Vec<Var>,
    /// ∂z_j/∂u_i, by j and then i.
    inverse: Vec<Vec<Frac>>,
}

impl Jacobian {
    /// Inverts the derivative of `state` by `variables`. `None` if it is singular everywhere.
    pub fn of(
        ring: &mut Ring,
        state: &[Frac],
        variables: &[Var],
    ) -> Result<Option<Self>, Undefined> {
        let steps: Vec<Var> = variables.iter().map(|_| ring.fresh()).collect();
        let changes: Vec<Var> = state.iter().map(|_| ring.fresh()).collect();
        let mut equations = Vec::new();
        for (row, change) in state.iter().zip(&changes) {
            let mut parts = vec![-Frac::from(*change)];
            for (variable, step) in variables.iter().zip(&steps) {
                parts.push(ring.derivative(row, *variable)? * Frac::from(*step));
            }
            equations.push(parts.into_iter().sum::<Frac>());
        }
        // The sparsest rows first, which leaves a triangular state without fill-in.
        equations.sort_by_key(|row| steps.iter().filter(|step| row.mentions(**step)).count());
        let mut system = LinearSystem::new(steps.clone());
        if equations
            .iter()
            .any(|equation| system.require(equation).is_err())
        {
            return Ok(None);
        }
        let inverse = steps.iter().map(|step| {
            let value = system.value(*step)?;
            Some(
                changes
                    .iter()
                    .map(|change| ring.reduce(value.coefficient(*change, 1)))
                    .collect(),
            )
        });
        let inverse = inverse.collect::<Option<_>>();
        Ok(inverse.map(|inverse| Self {
            variables: variables.to_vec(),
            inverse,
        }))
    }

    /// ∂value/∂u.
    pub fn gradient(&self, ring: &mut Ring, value: &Frac) -> Result<Vec<Frac>, Undefined> {
        let slopes = self
            .variables
            .iter()
            .map(|variable| ring.derivative(value, *variable));
        let slopes = slopes.collect::<Result<Vec<_>, _>>()?;
        let entry = |row: usize| {
            slopes
                .iter()
                .zip(&self.inverse)
                .map(|(s, dz)| s * &dz[row])
                .sum()
        };
        Ok((0..self.variables.len())
            .map(|row| ring.reduce(entry(row)))
            .collect())
    }
}
