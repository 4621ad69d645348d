//! The variables in terms of the state.

use std::sync::Arc;

use fluxgen_algebra::{Frac, Var};
use fluxgen_spec::{Expr, Node, Symbol, System};

use crate::{Ring, Sampler, Side, Undefined};

/// Why the variables cannot be had from the state.
pub(crate) enum InverseError {
    Undefined(Undefined),
    /// The index of a variable that could not be isolated.
    Stuck(usize),
    /// The index of a variable whose entry in `[inverse]` does not give it back.
    Wrong(usize),
}

impl From<Undefined> for InverseError {
    fn from(cause: Undefined) -> Self {
        Self::Undefined(cause)
    }
}

/// Each variable in rows, fields and parameters. One may build on another, under its name.
pub(crate) fn invert(
    system: &System,
    ring: &Ring,
    state: &[Frac],
) -> Result<Vec<Expr>, InverseError> {
    let mut known: Vec<Option<Expr>> = system.inverse.clone();
    known.resize(state.len(), None);
    for (index, given) in known.iter().enumerate() {
        if let Some(given) = given
            && !gives_back(system, &mut ring.clone(), index, given)?
        {
            return Err(InverseError::Wrong(index));
        }
    }
    let mut ring = ring.clone();
    let mut equations = Vec::new();
    for (index, row) in state.iter().enumerate() {
        if let Some(sign) = ring.sign(row).filter(|sign| sign.strict) {
            let symbol = Frac::from(ring.symbol(Symbol::Row(index), Side::Point));
            ring.assume_positive(&if sign.negative { -symbol } else { symbol })?;
        }
        equations.push(row - Frac::from(ring.symbol(Symbol::Row(index), Side::Point)));
    }
    let variables: Vec<Var> = (0..state.len())
        .map(|i| ring.variable(i, Side::Point))
        .collect();
    while let Some(first_open) = known.iter().position(Option::is_none) {
        let open: Vec<Var> = (variables.iter().zip(&known).filter(|(_, k)| k.is_none()))
            .map(|(var, _)| *var)
            .collect();
        let step = next_step(&mut ring, &equations, &open);
        let (var, value) = step.ok_or(InverseError::Stuck(first_open))?;
        let index = variables
            .iter()
            .position(|v| *v == var)
            .unwrap_or(first_open);
        if system.variables[index].positive {
            ring.assume_positive(&value)?;
        }
        let value = ring.write(&value).substitute(|symbol| match symbol {
            Symbol::Variable(earlier) => known.get(earlier).cloned().flatten(),
            _ => None,
        });
        let name = Arc::from(system.variables[index].name.as_str());
        known[index] = Some(Expr::new(Node::Named(name, value)));
    }
    Ok(known.into_iter().flatten().collect())
}

/// One open variable in terms of the known ones: from a single row if there is one, else from all.
fn next_step(ring: &mut Ring, equations: &[Frac], open: &[Var]) -> Option<(Var, Frac)> {
    let open_in = |ring: &Ring, value: &Frac| -> Vec<Var> {
        ring.leaves_of(value)
            .into_iter()
            .filter(|leaf| open.contains(leaf))
            .collect()
    };
    let mut rows: Vec<Frac> = equations
        .iter()
        .filter(|e| !open_in(ring, e).is_empty())
        .cloned()
        .collect();
    rows.sort_by_key(|row| (open_in(ring, row).len(), row.size()));
    for row in &rows {
        if let [var] = open_in(ring, row)[..]
            && let Some(value) = ring.solve_for(row, var)
        {
            return Some((var, value));
        }
    }
    // As few rows as settle some variable. One that the others imply is left out.
    let mut chosen = Vec::new();
    rows.into_iter().find_map(|row| {
        chosen.push(row);
        let solved = ring
            .solve(&chosen, open)
            .inspect_err(|_| drop(chosen.pop()))
            .ok()?;
        ring.assume_signs(&solved).ok()?;
        let closed = solved
            .into_iter()
            .filter(|(var, value)| open.contains(var) && open_in(ring, value).is_empty());
        closed.min_by_key(|(_, value)| value.size())
    })
}

/// Whether `given`, at the state of any admissible variables, is variable `index` again.
///
/// Nested roots can hide an identity from the normal form, so samples have the last word.
fn gives_back(
    system: &System,
    ring: &mut Ring,
    index: usize,
    given: &Expr,
) -> Result<bool, Undefined> {
    let round_trip = given.substitute(|symbol| match symbol {
        Symbol::Row(row) => Some(system.rows[row].state.clone()),
        _ => None,
    });
    let mut sampler = Sampler::new(system, 0);
    let states: Vec<Vec<f64>> = (0..16).map_while(|_| sampler.state(ring)).collect();
    let round_trip = ring.convert(&round_trip)?;
    let (low, high) = system.variables[index].range;
    Ok(states.iter().all(|state| {
        let value = ring.evaluate(&round_trip, &|symbol, _| match symbol {
            Symbol::Variable(variable) => state[variable],
            _ => ring.default_of(symbol),
        });
        (value - state[index]).abs() <= 1e-7 * (low.abs() + high.abs())
    }))
}
