//! A local search for a cheaper way to compute the same values.
//!
//! Each rewrite is an exact identity. It is applied to a node and to its mirror image at once,
//! which keeps symmetric values symmetric bit for bit, and stays only if the whole graph gets
//! cheaper. So a formula keeps the shape in which it was printed unless another one pays.

mod cost;
mod factoring;
mod horner;

use rustc_hash::FxHashSet;

use crate::graph::{Graph, Id, Node, Uses, Value};
pub(crate) use cost::Goal;
use horner::Resynthesis;

/// The search ends once its trials have visited this many nodes, which no clock affects.
const PAIR_BUDGET: usize = 6_000_000;
const POINT_BUDGET: usize = 800_000;
/// What finding the candidates for one node counts as.
const CANDIDATES: usize = 1500;

/// The same values at a cost that is no higher.
pub(crate) fn optimise(graph: &mut Graph, roots: &[Value], goal: Goal) -> Vec<Value> {
    optimise_with(graph, roots, &mut [], goal)
}

/// Like [`optimise`]. The `followers` cost nothing, but keep sharing their parts with the roots.
pub(crate) fn optimise_with(
    graph: &mut Graph,
    roots: &[Value],
    followers: &mut [Value],
    goal: Goal,
) -> Vec<Value> {
    let mut search = Search {
        cost: goal.cost(graph, roots),
        uses: graph.uses(roots, |_| true),
        roots: roots.to_vec(),
        followers,
        graph,
        goal,
        spent: 0,
        budget: match goal {
            Goal::Pair => PAIR_BUDGET,
            Goal::Point => POINT_BUDGET,
        },
    };
    let mut resynthesis = Resynthesis::new();
    let (mut factored, mut rebuilt) = (FxHashSet::default(), FxHashSet::default());
    loop {
        let before = search.cost;
        search.sweep(&mut rebuilt, |search, id| {
            resynthesis.candidates(search.graph, &search.roots, &search.uses, id)
        });
        search.sweep(&mut factored, |search, id| {
            factoring::candidates(search.graph, &search.uses, id)
        });
        if search.cost == before && !search.share_products() {
            return search.roots;
        }
    }
}

struct Search<'a> {
    graph: &'a mut Graph,
    goal: Goal,
    roots: Vec<Value>,
    followers: &'a mut [Value],
    uses: Uses,
    cost: usize,
    spent: usize,
    budget: usize,
}

impl Search<'_> {
    /// Offers each sum and product not yet `seen`, operands first, the best of its candidates.
    fn sweep(
        &mut self,
        seen: &mut FxHashSet<Id>,
        mut candidates: impl FnMut(&mut Self, Id) -> Vec<Value>,
    ) {
        while self.spent < self.budget {
            let graph = &*self.graph;
            let open = self.uses.keys().copied().filter(|id| {
                let is_arithmetic = matches!(graph.node(*id), Node::Sum(_) | Node::Product(_));
                is_arithmetic && !graph.is_constant(*id) && !seen.contains(id)
            });
            let Some(id) = open.min() else { return };
            seen.extend([id, self.graph.mirror(Value::of(id)).id]);
            self.spent += self.uses.len() + CANDIDATES;
            let mut found = candidates(self, id);
            found.sort_unstable();
            found.dedup();
            self.take_best(found.into_iter().map(|image| vec![(id, image)]));
        }
    }

    /// Computes once the pairs of factors that several products have. Returns whether any paid.
    fn share_products(&mut self) -> bool {
        let before = self.cost;
        while self.spent < self.budget {
            let rewrites = factoring::shared_pairs(self.graph, &self.uses);
            if !self.take_best(rewrites) {
                break;
            }
        }
        self.cost < before
    }

    /// Applies the rewrite that lowers the cost most, if any does.
    fn take_best(&mut self, rewrites: impl IntoIterator<Item = Vec<(Id, Value)>>) -> bool {
        let mut best = None;
        for rewrite in rewrites {
            let Some(images) = self
                .with_mirrors(rewrite)
                .filter(|_| self.spent < self.budget)
            else {
                continue;
            };
            self.spent += self.uses.len();
            let (roots, _) = self.graph.replace_unnamed(&self.roots, &images);
            let cost = self.goal.cost(self.graph, &roots);
            if cost < self.cost {
                (self.cost, best) = (cost, Some(images));
            }
        }
        let Some(images) = best else { return false };
        self.roots = self.graph.replace(&self.roots, &images);
        let followers = self.graph.replace(self.followers, &images);
        self.followers.copy_from_slice(&followers);
        self.uses = self.graph.uses(&self.roots, |_| true);
        true
    }

    /// Completes a rewrite by its mirror image. There is none if it would break a symmetry.
    fn with_mirrors(&mut self, rewrite: Vec<(Id, Value)>) -> Option<Vec<(Id, Value)>> {
        let mut images = Vec::new();
        for (id, image) in rewrite {
            if image.id == id || images.iter().any(|(known, _)| *known == id) {
                continue;
            }
            let twin = self.graph.mirror(Value::of(id));
            let twin_image = self.graph.mirror(image).negated_if(twin.negated);
            // Two mirror images must not each be rewritten in terms of the other.
            let holds_twin = self
                .graph
                .uses(&[image], |id| id > twin.id)
                .contains_key(&twin.id);
            if holds_twin || (twin.id == id && twin_image != image) {
                return None;
            }
            images.extend([(id, image), (twin.id, twin_image)]);
        }
        (!images.is_empty()).then_some(images)
    }
}
