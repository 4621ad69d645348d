//! The node stage: what of it is done once for the whole mesh, and what is left to each kernel.

use crate::scratch::Aligned;
use crate::{Columns, ColumnsMut, Kernel, Mesh, Operation};

/// How far some columns are on the way from states to a kernel's nodes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    States,
    Variables,
    Nodes,
}

impl Stage {
    /// Takes `values` of this stage the rest of the way.
    pub(super) fn finish(self, kernel: &dyn Kernel, values: Columns, mut out: ColumnsMut) {
        let none = Columns::none();
        match self {
            Self::States => kernel.apply(Operation::Node, values, none, none, out),
            Self::Variables => kernel.node_from_variables(values, out),
            Self::Nodes => {
                (0..out.width()).for_each(|c| out.column_mut(c).copy_from_slice(values.column(c)));
            }
        }
    }
}

/// The work on each node that volume and faces have in common.
pub(super) struct Shared<'a> {
    pub(super) stage: Stage,
    kernel: &'a dyn Kernel,
    values: Aligned,
}

impl<'a> Shared<'a> {
    /// `other` is the volume's kernel, if it has pairs.
    ///
    /// Two kernels have different nodes. They can share the variables, but to store those costs
    /// more than to find them again, unless that takes an iteration.
    pub(super) fn new(mesh: &Mesh, kernel: &'a dyn Kernel, other: Option<&dyn Kernel>) -> Self {
        let (stage, width) = match other.filter(|other| !std::ptr::eq(*other, kernel)) {
            None => (Stage::Nodes, kernel.shape().node),
            Some(_) if kernel.iterates() => (Stage::Variables, kernel.shape().state),
            Some(_) => (Stage::States, 0),
        };
        let values = Aligned::new(width, mesh.nodes());
        Self {
            stage,
            kernel,
            values,
        }
    }

    pub(super) fn evaluate(&mut self, mesh: &Mesh, states: Columns) {
        let operation = match self.stage {
            Stage::States => return,
            Stage::Variables => Operation::Variables,
            Stage::Nodes => Operation::Node,
        };
        let (kernel, blocks, none) = (self.kernel, mesh.layout.blocks(), Columns::none());
        let work = |block, [out]: [ColumnsMut; 1]| {
            kernel.apply(
                operation,
                states.slice(blocks.range(block)),
                none,
                none,
                out,
            );
        };
        blocks.reduce([self.values.view_mut()], work, |(), ()| ());
    }

    /// The values of [`Self::stage`] at the nodes from `first` on, whose `states` are given.
    pub(super) fn at<'s>(&'s self, first: usize, states: Columns<'s>) -> Columns<'s> {
        match self.stage {
            Stage::States => states,
            _ => self.values.view().slice(first..first + states.len()),
        }
    }
}
