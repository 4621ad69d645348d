//! The expressions of a case: from text through a shared graph to programs that run on columns.

mod arithmetic;
mod functions;
mod graph;
mod names;
mod program;
mod scope;

pub(crate) use graph::{Id, Input};
pub(crate) use program::Program;
pub(crate) use scope::{Reduction, Scope, Stage};
