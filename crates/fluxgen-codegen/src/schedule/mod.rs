//! From values in a graph to a [`Routine`]: the order of operations, the steps and their names.

mod arrange;
mod count;
mod label;
mod steps;

use rustc_hash::FxHashSet;

use crate::graph::{Graph, Id, Value};
use crate::{Input, Output, Routine, Shape};
use arrange::Arranger;
pub(crate) use label::Labels;
use steps::Steps;

/// A routine whose arguments and results are values in a graph.
pub(crate) struct Plan {
    pub name: &'static str,
    pub summary: &'static str,
    pub inputs: Vec<(&'static str, Vec<Value>)>,
    pub guards: Vec<Value>,
    pub outputs: Vec<(&'static str, Shape, Vec<Value>)>,
    /// Whether products are fused with sums.
    pub fuses: bool,
}

impl Plan {
    pub fn schedule(mut self, graph: &mut Graph, labels: &mut Labels) -> Routine {
        let given: FxHashSet<Id> = self
            .inputs
            .iter()
            .flat_map(|i| &i.1)
            .map(|v| v.id)
            .collect();
        let is_given = |graph: &Graph, id: Id| graph.is_constant(id) || given.contains(&id);
        let (roots, fuses) = (self.roots(), self.fuses);
        let mut arranger = Arranger::new(graph, &roots, &is_given, fuses);
        let results = self.outputs.iter_mut().flat_map(|output| &mut output.2);
        for root in results.chain(&mut self.guards) {
            *root = arranger.arrange(*root);
        }
        for (old, new) in arranger.finish() {
            graph.inherit_name(old, new);
            labels.pass_on(graph, old, new);
        }

        let mut steps = Steps::new(graph, labels, &self);
        let guards = self.guards.iter().map(|value| steps.term(*value)).collect();
        let output = |(name, shape, values): &(&'static str, _, Vec<Value>)| Output {
            name,
            shape: *shape,
            values: values.iter().map(|value| steps.term(*value)).collect(),
        };
        let outputs = self.outputs.iter().map(output).collect();
        let input = |(name, values): &(&'static str, Vec<Value>)| Input {
            name,
            len: values.len(),
        };
        Routine {
            name: self.name,
            summary: self.summary,
            inputs: self.inputs.iter().map(input).collect(),
            steps: steps.finish(),
            guards,
            outputs,
        }
    }

    fn roots(&self) -> Vec<Value> {
        let results = self.outputs.iter().flat_map(|output| &output.2);
        results.chain(&self.guards).copied().collect()
    }
}
