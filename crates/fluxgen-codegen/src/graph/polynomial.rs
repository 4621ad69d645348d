//! Values multiplied out as exact polynomials, whose variables are nodes.

use std::rc::Rc;

use fluxgen_algebra::{Monomial, Poly, Var};
use fluxgen_spec::Rational;
use rustc_hash::FxHashMap;

use super::{Factor, Graph, Id, Node, Value};

/// No expansion has a higher power of a variable.
const LARGEST_DEGREE: i32 = 2048;

/// Decides which sums and products are multiplied out.
type Policy<'a> = Box<dyn Fn(&mut Graph, Id) -> bool + 'a>;

/// Multiplies nodes out, and remembers the results.
pub(crate) struct Expansion<'a> {
    opens: Policy<'a>,
    /// A node that would have more terms stays a variable.
    most_terms: usize,
    known: FxHashMap<Id, Rc<Poly>>,
}

impl<'a> Expansion<'a> {
    pub fn new(most_terms: usize, opens: impl Fn(&mut Graph, Id) -> bool + 'a) -> Self {
        Self {
            opens: Box::new(opens),
            most_terms,
            known: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, graph: &mut Graph, value: Value) -> Poly {
        let poly = self.of_node(graph, value.id);
        if value.negated {
            -&*poly
        } else {
            (*poly).clone()
        }
    }

    pub fn of_node(&mut self, graph: &mut Graph, id: Id) -> Rc<Poly> {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let opens = matches!(graph.node(id), Node::Number(_)) || (self.opens)(graph, id);
        let opened = opens.then(|| self.opened(graph, id)).flatten();
        let poly = Rc::new(opened.unwrap_or_else(|| Var(id).into()));
        self.known.insert(id, poly.clone());
        poly
    }

    /// The expansion of a node that is opened whatever the policy says, if it is small enough.
    pub fn opened(&mut self, graph: &mut Graph, id: Id) -> Option<Poly> {
        let poly: Poly = match graph.node(id).clone() {
            Node::Number(number) => number.into(),
            Node::Leaf(_) | Node::Call(..) => return None,
            Node::Sum(terms) => terms.iter().map(|term| self.of(graph, *term)).sum(),
            Node::Product(factors) => {
                let times = |poly, factor| self.times(graph, poly, factor);
                factors.into_iter().try_fold(Poly::from(1), times)?
            }
        };
        (poly.terms().len() <= self.most_terms).then_some(poly)
    }

    fn times(&mut self, graph: &mut Graph, mut poly: Poly, (id, power): Factor) -> Option<Poly> {
        let base = self.of_node(graph, id);
        if degree(&poly) + degree(&base).checked_mul(power.abs())? > LARGEST_DEGREE {
            return None;
        }
        if power < 0 {
            let reciprocal = match base.terms() {
                [(monomial, number)] => Poly::term(monomial.pow(-1), Rational::ONE / number),
                _ => Monomial::power(Var(id), -1).into(),
            };
            return Some(poly * reciprocal.pow(power.unsigned_abs()));
        }
        for _ in 0..power {
            if poly.terms().len() * base.terms().len() > 4 * self.most_terms {
                return None;
            }
            poly = poly * &*base;
        }
        Some(poly)
    }
}

fn degree(poly: &Poly) -> i32 {
    let powers = poly.terms().iter().flat_map(|term| term.0.powers());
    powers.map(|p| p.1.numerator().abs()).max().unwrap_or(0)
}

impl Graph {
    /// One term of an expansion, as a product.
    pub fn term(&mut self, monomial: &Monomial, coefficient: &Rational) -> Value {
        let coefficient = self.number(coefficient.clone());
        let powers = monomial.powers().iter();
        let factors = powers.map(|(var, power)| (Value::of(var.0), power.numerator()));
        self.product(factors.chain([(coefficient, 1)]))
    }

    /// An expansion, as a sum of products.
    pub fn polynomial(&mut self, poly: &Poly) -> Value {
        let terms: Vec<Value> = poly.terms().iter().map(|(m, c)| self.term(m, c)).collect();
        self.sum(terms)
    }
}
