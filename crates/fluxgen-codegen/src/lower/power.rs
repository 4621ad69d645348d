//! Powers whose exponents are not whole: how they split, and how few of them are computed.

use std::collections::BTreeMap;

use fluxgen_algebra::Poly;
use fluxgen_spec::Rational;

use crate::Op;
use crate::graph::{Call, Expansion, Graph, Id, Node, Value};

/// An exponent with more terms is not compared with others.
const EXPONENT_TERMS: usize = 64;

/// A value as a constant times powers of nodes, the exponents multiplied out.
pub(super) struct PowerProduct {
    pub constant: Value,
    pub exponents: BTreeMap<Id, Poly>,
}

impl PowerProduct {
    pub fn of(graph: &mut Graph, value: Value) -> Self {
        let mut product = Self {
            constant: Value::ONE.negated_if(value.negated),
            exponents: BTreeMap::new(),
        };
        for (id, power) in graph.factors(value.id, |_| true) {
            let factor = Self::of_factor(graph, id);
            product.constant = graph.product([(product.constant, 1), (factor.constant, power)]);
            for (base, exponent) in factor.exponents {
                let total = product.exponents.entry(base).or_default();
                *total = &*total + exponent * Poly::from(power);
            }
        }
        product.exponents.retain(|_, exponent| !exponent.is_zero());
        product
    }

    fn of_factor(graph: &mut Graph, id: Id) -> Self {
        let whole = |constant, exponents: &[(Id, Poly)]| Self {
            constant,
            exponents: exponents.iter().cloned().collect(),
        };
        let unsplit = whole(Value::ONE, &[(id, 1.into())]);
        let (base, exponent) = match graph.node(id) {
            _ if graph.is_constant(id) => return whole(Value::of(id), &[]),
            Node::Call(Call::Op(Op::Sqrt), arguments) => (arguments[0], Value::HALF),
            Node::Call(Call::Op(Op::Pow), both) if graph.is_constant(both[1].id) => {
                (both[0], both[1])
            }
            _ => return unsplit,
        };
        let mut inner = Self::of(graph, base);
        if !inner.is_positive(graph) {
            return unsplit;
        }
        let scale = expanded(graph, exponent);
        inner.constant = graph.pow(inner.constant, exponent);
        for exponent in inner.exponents.values_mut() {
            *exponent = &*exponent * &scale;
        }
        inner
    }

    /// Whether the constant and every base are positive.
    pub fn is_positive(&self, graph: &Graph) -> bool {
        graph.sign(self.constant) == Some(true) && self.has_positive_bases(graph)
    }

    pub fn has_positive_bases(&self, graph: &Graph) -> bool {
        let mut bases = self.exponents.keys();
        bases.all(|base| graph.sign(Value::of(*base)) == Some(true))
    }

    /// The first exponent of each, if one is a constant times a power of the other.
    pub fn ratio<'a>(&'a self, other: &'a Self) -> Option<(&'a Poly, &'a Poly)> {
        let mut pairs = self.exponents.values().zip(other.exponents.values());
        let (top, bottom) = pairs.next()?;
        let same_bases = self.exponents.keys().eq(other.exponents.keys());
        (same_bases && pairs.all(|(a, b)| a * bottom == b * top)).then_some((top, bottom))
    }
}

fn expanded(graph: &mut Graph, constant: Value) -> Poly {
    Expansion::new(EXPONENT_TERMS, |_, _| true).of(graph, constant)
}

/// The powers computed so far. Another of the same quantity is one of these times whole powers.
#[derive(Clone, Default)]
pub(super) struct Powers(Vec<Value>);

impl Powers {
    pub fn raise(&mut self, graph: &mut Graph, base: Value, exponent: Value) -> Value {
        let power = graph.pow(base, exponent);
        let is_costly = matches!(graph.node(power.id), Node::Call(Call::Op(Op::Pow), _));
        if !is_costly || graph.is_constant(power.id) || self.0.contains(&power) {
            return power;
        }
        let mut known = self.0.iter();
        let related = known.find_map(|known| in_terms_of(graph, power, base, *known));
        related.unwrap_or_else(|| {
            self.0.push(power);
            power
        })
    }
}

/// `power`, a power of `base`, as a constant times whole powers of `known` and of `base`.
fn in_terms_of(graph: &mut Graph, power: Value, base: Value, known: Value) -> Option<Value> {
    let [wanted, given, root] = [power, known, base].map(|v| PowerProduct::of(graph, v));
    let (own, unit) = wanted.ratio(&root)?;
    let (other, _) = given.ratio(&root)?;
    [1, -1, 2, -2].into_iter().find_map(|times| {
        let rest = own - &(other * Poly::from(times));
        let rest = whole_number(&rest.exact_quotient(unit)?.as_constant()?)?;
        let constants = [
            (wanted.constant, 1),
            (given.constant, -times),
            (root.constant, -rest),
        ];
        let constant = graph.product(constants);
        Some(graph.product([(constant, 1), (known, times), (base, rest)]))
    })
}

/// The number, if it is an integer of modest size.
pub(super) fn whole_number(number: &Rational) -> Option<i32> {
    let whole = i16::try_from(number.numerator()).ok()?;
    number.denominator().is_one().then_some(whole.into())
}
