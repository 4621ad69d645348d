//! Cancels denominators that vanish only together with their numerator, so that no 0/0 is left.

use fluxgen_algebra::Poly;

use super::difference::by_common_quantity;
use crate::graph::{Expansion, Factor, Graph, Id, Node, Side, Value};

/// A numerator with more terms is not divided.
const MOST_TERMS: usize = 2000;

/// The same values, without the removable singularities that can be found in them.
pub(super) fn without_singularities(graph: &mut Graph, roots: &[Value]) -> Vec<Value> {
    graph.transform(roots, |graph, id| {
        let cancelled = match graph.node(id).clone() {
            Node::Product(_) => cancel_in_product(graph, id),
            Node::Sum(terms) => cancel_in_sum(graph, &terms),
            _ => None,
        };
        cancelled.unwrap_or(Value::of(id))
    })
}

/// The factors of a node, with every product of both states taken apart.
fn factors(graph: &Graph, id: Id) -> Vec<Factor> {
    graph.factors(id, |(id, _)| graph.stage(id).has_both_states())
}

/// The factors of a node's denominator that may vanish on a pair of admissible states.
fn doubtful_divisors(graph: &Graph, id: Id) -> Vec<Value> {
    let divisors = factors(graph, id).into_iter().filter(|factor| factor.1 < 0);
    divisors
        .map(|factor| Value::of(factor.0))
        .filter(|divisor| graph.stage(divisor.id).has_both_states())
        .filter(|divisor| graph.sign(*divisor).is_none())
        .collect()
}

fn cancel_in_product(graph: &mut Graph, id: Id) -> Option<Value> {
    let cancelled = doubtful_divisors(graph, id)
        .into_iter()
        .find_map(|divisor| {
            let (above, mut below): (Vec<_>, Vec<_>) =
                factors(graph, id).into_iter().partition(|f| f.1 > 0);
            let numerator = graph.monomial(above);
            let quotient = divide(graph, numerator, divisor)?;
            below.extend([(divisor.id, 1), (quotient.id, 1)]);
            Some(graph.monomial(below).negated_if(quotient.negated))
        })?;
    // The quotient of two jumps may bring a divisor of its own.
    let before = graph.reachable(&[Value::of(id)], |_| true);
    let divisors = doubtful_divisors(graph, cancelled.id);
    let is_smaller = divisors
        .iter()
        .all(|d| before.contains(&d.id) || !is_jump(graph, *d));
    let further = is_smaller.then(|| cancel_in_product(graph, cancelled.id));
    let further = further.flatten().map(|v| v.negated_if(cancelled.negated));
    Some(further.unwrap_or(cancelled))
}

fn is_jump(graph: &mut Graph, value: Value) -> bool {
    jumping_quantity(graph, value).is_some()
}

/// Brings the terms with one doubtful divisor over that divisor, if it then cancels.
fn cancel_in_sum(graph: &mut Graph, terms: &[Value]) -> Option<Value> {
    let all: Vec<Vec<Value>> = terms
        .iter()
        .map(|t| doubtful_divisors(graph, t.id))
        .collect();
    all.iter().flatten().find_map(|divisor| {
        let (mut over, mut others) = (Vec::new(), Vec::new());
        for (term, divisors) in terms.iter().zip(&all) {
            if divisors.contains(divisor) {
                let mut factors = factors(graph, term.id);
                factors.push((divisor.id, 1));
                over.push(graph.monomial(factors).negated_if(term.negated));
            } else {
                others.push(*term);
            }
        }
        let numerator = (over.len() > 1).then(|| graph.sum(over))?;
        others.push(divide(graph, numerator, *divisor)?);
        Some(cancel_in_sum(graph, &others).unwrap_or_else(|| graph.sum(others)))
    })
}

fn divide(graph: &mut Graph, numerator: Value, divisor: Value) -> Option<Value> {
    let quantity = jumping_quantity(graph, divisor);
    let slope = quantity.and_then(|quantity| over_jump(graph, numerator, quantity));
    slope.or_else(|| exact_quotient(graph, numerator, divisor))
}

/// The a, on the left state, for which a value is ⟦a⟧.
fn jumping_quantity(graph: &mut Graph, value: Value) -> Option<Value> {
    let mut expansion = Expansion::new(MOST_TERMS, |graph, id| graph.stage(id).has_both_states());
    let poly = expansion.of(graph, value);
    let mut sides = [Vec::new(), Vec::new()];
    for (monomial, coefficient) in poly.terms() {
        let term = graph.term(monomial, coefficient);
        let side = graph.stage(term.id).side()?;
        sides[usize::from(side == Side::Right)].push(term);
    }
    let [left, right] = sides.map(|terms| graph.sum(terms));
    (graph.mirror(-left) == right).then_some(-left)
}

/// `value/⟦quantity⟧`, if each term of the value holds the jump of a function of the quantity.
fn over_jump(graph: &mut Graph, value: Value, quantity: Value) -> Option<Value> {
    if let Some(top) = jumping_quantity(graph, value) {
        return by_common_quantity(graph, top, quantity);
    }
    let quotient = match graph.node(value.id).clone() {
        _ if !graph.stage(value.id).has_both_states() => None,
        Node::Sum(terms) => {
            let (single, mut mixed): (Vec<_>, Vec<_>) =
                (terms.into_iter()).partition(|term| graph.stage(term.id).side().is_some());
            if mixed.is_empty() {
                return None;
            }
            mixed.push(graph.sum(single));
            let divide = |term| over_jump(graph, term, quantity);
            let quotients: Option<Vec<_>> = mixed.into_iter().map(divide).collect();
            Some(graph.sum(quotients?))
        }
        Node::Product(all) => all.iter().filter(|f| f.1 > 0).find_map(|&(id, _)| {
            let quotient = over_jump(graph, Value::of(id), quantity)?;
            let others = all.iter().map(|&(id, power)| (Value::of(id), power));
            Some(graph.product(others.chain([(Value::of(id), -1), (quotient, 1)])))
        }),
        _ => None,
    };
    Some(quotient?.negated_if(value.negated))
}

/// The quotient of two values as polynomials, if it leaves no remainder and no new denominator.
pub(super) fn exact_quotient(graph: &mut Graph, top: Value, bottom: Value) -> Option<Value> {
    let mut expansion = Expansion::new(MOST_TERMS, |_, _| true);
    let (top, bottom) = (expansion.of(graph, top), expansion.of(graph, bottom));
    let quotient = top.exact_quotient(&bottom)?;
    let divides_by = |poly: &Poly, var| poly.monomial_content().degree(var).numerator() < 0;
    let is_safe = quotient.vars().into_iter().all(|var| {
        let is_nonzero = graph.sign(Value::of(var.0)).is_some();
        !divides_by(&quotient, var) || divides_by(&top, var) || is_nonzero
    });
    is_safe.then(|| graph.polynomial(&quotient))
}
