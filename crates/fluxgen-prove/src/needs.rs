//! What an expression needs in order to have a value.

use fluxgen_spec::{Discretisation, Expr, Function, Node, Rational, Scheme, System};
use rustc_hash::FxHashSet;

/// What a part must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Need {
    NotZero,
    NotNegative,
    Positive,
    /// It is a divided difference, whose arguments must be functions of one quantity.
    Dependent,
}

/// The expressions that make up the equations and their entropy pairs.
pub(crate) fn equations(system: &System) -> impl Iterator<Item = &Expr> {
    let rows = system
        .rows
        .iter()
        .flat_map(|row| row.flux.iter().chain([&row.state]));
    let terms = system
        .terms
        .iter()
        .flat_map(|term| term.h.iter().flatten().chain([&term.g]));
    let entropies = system
        .entropies
        .iter()
        .flat_map(|pair| [&pair.density, &pair.flux]);
    rows.chain(terms).chain(entropies)
}

/// The value of every unknown of a scheme.
pub(crate) fn formulas(scheme: &Scheme) -> Vec<&Expr> {
    let mut found: Vec<&Expr> = scheme.flux.iter().collect();
    for term in &scheme.terms {
        match term {
            Discretisation::Blend { alpha, h: column }
            | Discretisation::Product { alpha, hdg: column } => {
                found.extend(column.iter().chain([alpha]));
            }
            Discretisation::Second { g } => found.push(g),
            Discretisation::Fourth { h, hg } => found.extend(h.iter().chain(hg)),
        }
    }
    found
}

/// Each divisor, radicand and the like, once, inner ones first.
pub(crate) fn needs<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<(Expr, Need)> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    exprs
        .into_iter()
        .for_each(|expr| visit(expr, &mut seen, &mut found));
    let mut distinct = FxHashSet::default();
    found.retain(|need| distinct.insert(need.clone()));
    found
}

fn visit<'a>(expr: &'a Expr, seen: &mut FxHashSet<&'a Expr>, found: &mut Vec<(Expr, Need)>) {
    if !seen.insert(expr) {
        return;
    }
    expr.children()
        .into_iter()
        .for_each(|part| visit(part, seen, found));
    match expr.node() {
        Node::Div(_, divisor) => divide_by(divisor, found),
        Node::Pow(base, exponent) => match exponent.as_number() {
            Some(n) if n.is_int() && *n < Rational::ZERO => divide_by(base, found),
            Some(n) if n.is_int() => {}
            Some(n) if *n > Rational::ZERO => found.push((base.clone(), Need::NotNegative)),
            _ => found.push((base.clone(), Need::Positive)),
        },
        Node::Call(Function::Log | Function::LogMean, a) => {
            found.push((a[0].clone(), Need::Positive))
        }
        Node::Call(Function::Sqrt, a) => found.push((a[0].clone(), Need::NotNegative)),
        Node::Call(Function::DivDiff, _) => found.push((expr.clone(), Need::Dependent)),
        _ => {}
    }
}

/// Splits a divisor into its written factors, so that each one's sign is looked at alone.
fn divide_by(divisor: &Expr, found: &mut Vec<(Expr, Need)>) {
    if found
        .iter()
        .any(|(known, need)| known == divisor && *need == Need::NotZero)
    {
        return;
    }
    match crate::transform::unnamed(divisor).node() {
        Node::Number(value) if !value.is_zero() => {}
        Node::Mul(a, b) => [a, b]
            .into_iter()
            .for_each(|factor| divide_by(factor, found)),
        Node::Neg(a) | Node::Div(a, _) | Node::Pow(a, _) => divide_by(a, found),
        Node::Call(Function::Abs | Function::Sqrt, a) => divide_by(&a[0], found),
        _ => found.push((divisor.clone(), Need::NotZero)),
    }
}
