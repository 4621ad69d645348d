//! What the search minimises.

use rustc_hash::FxHashSet;

use crate::Op;
use crate::graph::{Call, Graph, Id, Node, Value};

/// Costs in additions.
const DIVISION: usize = 6;
const TRANSCENDENTAL: usize = 30;
/// An operation of the per-pair stage counts as this many of the per-node stage.
const PAIR_WEIGHT: usize = 8;
/// The cost of handing one value from the per-node stage to one side of a pair.
const HANDOVER: usize = 3;

/// The kind of routine that is optimised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// A function of one state: every operation counts alike.
    Point,
    /// A function of two nodes: what depends on one state alone is nearly free.
    Pair,
}

impl Goal {
    pub(super) fn cost(self, graph: &Graph, roots: &[Value]) -> usize {
        let is_early = |id: Id| self == Self::Pair && graph.stage(id).is_nodal();
        let (mut divisors, mut handed_over) = (FxHashSet::default(), FxHashSet::default());
        let mut total = 0;
        for id in graph.uses(roots, |id| !graph.is_constant(id)).into_keys() {
            if graph.is_constant(id) {
                continue;
            }
            let mut operations = own_operations(graph.node(id));
            if let Node::Product(factors) = graph.node(id) {
                let new = factors.iter().filter(|f| f.1 < 0 && divisors.insert(f.0));
                operations += DIVISION * new.count();
            }
            if is_early(id) {
                total += operations;
            } else {
                total += PAIR_WEIGHT * operations;
                let is_derived = |id: &Id| !matches!(graph.node(*id), Node::Leaf(_));
                handed_over.extend(
                    graph
                        .operands(id)
                        .filter(|id| is_early(*id))
                        .filter(is_derived),
                );
            }
        }
        total + HANDOVER * handed_over.len()
    }
}

/// The operations of a node apart from its reciprocals, which products share.
fn own_operations(node: &Node) -> usize {
    match node {
        Node::Number(_) | Node::Leaf(_) => 0,
        Node::Sum(terms) => terms.len() - 1,
        Node::Product(factors) => {
            let squarings = |power: u32| (power.ilog2() + power.count_ones()) as usize;
            let steps = factors.iter().map(|f| squarings(f.1.unsigned_abs()));
            steps.sum::<usize>() - 1
        }
        Node::Call(Call::Op(Op::Sqrt), _) => DIVISION,
        Node::Call(Call::Op(Op::Log | Op::Exp | Op::Pow) | Call::LogMean, _) => TRANSCENDENTAL,
        Node::Call(..) => 1,
    }
}
