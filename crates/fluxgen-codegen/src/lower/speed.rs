//! A bound on the wave speeds along a normal of any length.

use fluxgen_spec::Rational;
use rustc_hash::FxHashMap;

use super::derivative::derivatives;
use super::expression::Translator;
use crate::Op;
use crate::graph::{Call, Expansion, Graph, Id, Leaf, Node, Value};

/// Entries of the Jacobian up to this many terms are multiplied out, so that terms cancel.
const ENTRY_TERMS: usize = 200;
/// The result replaces the entry if no more than this many are left.
const KEPT_TERMS: usize = 12;

/// The spec's `max_speed`, or else a bound from the Jacobian.
pub(super) fn max_speed(translator: &mut Translator, inverse: &[Value]) -> Value {
    let Some(given) = &translator.system.max_speed else {
        let matrix = jacobian(translator, inverse);
        return eigenvalue_bound(&mut translator.graph, &matrix);
    };
    let speed = translator.value(given);
    let normal = translator.normal();
    let graph = &mut translator.graph;
    let squares: Vec<Value> = normal.iter().map(|n| graph.mul(*n, *n)).collect();
    let squares = graph.sum(squares);
    let length = graph.apply(Op::Sqrt, [squares]);
    homogeneous(graph, speed, length)
}

/// The value that equals `speed` for a unit normal and grows with the normal's length.
///
/// Terms of lower degree are multiplied by the length, so the usual bound needs no division.
fn homogeneous(graph: &mut Graph, speed: Value, length: Value) -> Value {
    let mut known: FxHashMap<Id, (Value, Rational)> = FxHashMap::default();
    let at_degree = |graph: &mut Graph, (value, own): &(Value, Rational), wanted: &Rational| {
        let missing = graph.number(wanted - own);
        let factor = graph.pow(length, missing);
        graph.mul(*value, factor)
    };
    for id in graph.reachable(&[speed], |_| true) {
        let highest = graph.operands(id).map(|id| known[&id].1.clone()).max();
        let highest = highest.unwrap_or_default();
        // The degree to which all operands are brought, if any, and that of the result.
        let (common, degree) = match graph.node(id) {
            Node::Leaf(Leaf::Normal(_)) => (None, Rational::ONE),
            Node::Product(factors) => {
                let degrees = factors.iter().map(|f| &known[&f.0].1 * Rational::from(f.1));
                (None, degrees.fold(Rational::ZERO, |sum, term| sum + term))
            }
            Node::Sum(_) | Node::Call(Call::Op(Op::Abs | Op::Min | Op::Max), _) => {
                (Some(highest.clone()), highest)
            }
            Node::Call(Call::Op(Op::Sqrt), _) => (None, highest / Rational::from(2)),
            _ => (Some(Rational::ZERO), Rational::ZERO),
        };
        let value = graph.rebuild(id, &mut |graph, operand| match &common {
            Some(wanted) => at_degree(graph, &known[&operand], wanted),
            None => known[&operand].0,
        });
        known.insert(id, (value, degree));
    }
    at_degree(graph, &known[&speed.id], &Rational::ONE).negated_if(speed.negated)
}

/// The matrix A of ∂t z + A ∂x z = 0 in the variables z, by rows.
fn jacobian(translator: &mut Translator, inverse: &[Value]) -> Vec<Vec<Value>> {
    let size = translator.system.rows.len();
    let state = translator.values(translator.system.rows.iter().map(|row| &row.state));
    let rows: Vec<Id> = (0..size).map(|row| translator.row(row).id).collect();
    let in_variables: Vec<(Id, Value)> = rows.iter().copied().zip(state).collect();
    let transport: Vec<Vec<Value>> = (0..size).map(|z| transport(translator, z)).collect();
    let graph = &mut translator.graph;
    let by_row = |row: &Id| {
        let column = derivatives(graph, inverse, *row);
        graph.replace_unnamed(&column, &in_variables).0
    };
    let inverse_columns: Vec<Vec<Value>> = rows.iter().map(by_row).collect();
    let divisors = divisors(graph, &inverse_columns.concat());
    let mut expansion = Expansion::new(ENTRY_TERMS, |_, id| !divisors.contains(&id));
    let mut entry = |i: usize, j: usize| {
        let term = |k: usize| graph.mul(inverse_columns[k][i], transport[j][k]);
        let terms: Vec<Value> = (0..size).map(term).collect();
        let sum = graph.sum(terms);
        let expanded = expansion.of(graph, sum);
        if expanded.terms().len() > KEPT_TERMS {
            return sum;
        }
        graph.polynomial(&expanded)
    };
    let mut row = |i| (0..size).map(|j| entry(i, j)).collect();
    (0..size).map(&mut row).collect()
}

/// The nodes that `values` divide by. Left whole, they cancel against equal factors.
fn divisors(graph: &Graph, values: &[Value]) -> Vec<Id> {
    let mut found = Vec::new();
    for id in graph.reachable(values, |id| !graph.is_constant(id)) {
        if let Node::Product(factors) = graph.node(id) {
            let is_sum = |id: Id| matches!(graph.node(id), Node::Sum(_)) && !graph.is_constant(id);
            found.extend(
                factors
                    .iter()
                    .filter(|f| f.1 < 0 && is_sum(f.0))
                    .map(|f| f.0),
            );
        }
    }
    found
}

/// ∂f + Σ H ∂g by one variable, for each row.
fn transport(translator: &mut Translator, variable: usize) -> Vec<Value> {
    let leaf = translator.variable(variable).id;
    let flux = translator.physical_flux();
    let mut column = derivatives(&mut translator.graph, &flux, leaf);
    for term in &translator.system.terms {
        let g = translator.value(&term.g);
        let slope = derivatives(&mut translator.graph, &[g], leaf)[0];
        for (entry, h) in column.iter_mut().zip(&term.h) {
            let h = h.as_ref().map_or(Value::ZERO, |h| translator.value(h));
            let share = translator.graph.mul(h, slope);
            *entry = translator.graph.add(*entry, share);
        }
    }
    column
}

/// Bounds real eigenvalues by their mean and variance, which two traces give (Samuelson 1968).
///
/// For n eigenvalues with mean m the bound is |m| + √((n − 1)/n · tr (A − m)²), exact for n ≤ 2.
fn eigenvalue_bound(graph: &mut Graph, matrix: &[Vec<Value>]) -> Value {
    let size = matrix.len();
    let share = |count: usize| Rational::from(count) / Rational::from(size);
    let trace = graph.sum((0..size).map(|i| matrix[i][i]));
    let mean = graph.scale(trace, share(1));
    let mut squares = Vec::new();
    for (i, row) in matrix.iter().enumerate() {
        let offset = graph.add(row[i], -mean);
        squares.push(graph.mul(offset, offset));
        for (j, entry) in row[..i].iter().enumerate() {
            let pair = graph.mul(*entry, matrix[j][i]);
            squares.push(graph.scale(pair, 2));
        }
    }
    let squares = graph.sum(squares);
    let variance = graph.scale(squares, share(size - 1));
    let variance = graph.apply(Op::Abs, [variance]);
    let parts = [
        graph.apply(Op::Abs, [mean]),
        graph.apply(Op::Sqrt, [variance]),
    ];
    graph.sum(parts)
}
