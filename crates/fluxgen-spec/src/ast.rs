//! Expressions as they are written: names unresolved, vectors whole.

use std::ops::Range;

use crate::Rational;

/// A byte range of the decoded source text. Empty for what no file holds.
pub type Span = Range<usize>;

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "plain arithmetic")]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
}

/// The top construct of an [`Ast`].
#[derive(Clone, Debug)]
pub enum Syntax {
    /// An exact number.
    Number(Rational),
    /// A name, with any dots in it: `rho`, `f.rho_v`.
    Name(String),
    /// Unary minus.
    Neg(Box<Ast>),
    /// An operator and its operands.
    Binary(Operator, Box<Ast>, Box<Ast>),
    /// A function and its arguments.
    Call(String, Vec<Ast>),
    /// A TOML array: a vector given by component.
    Vector(Vec<Ast>),
}

/// A written expression. It displays as text that parses back to the same value.
#[derive(Clone, Debug)]
pub struct Ast {
    /// What it is.
    pub syntax: Syntax,
    /// Where it stands.
    pub span: Span,
}

impl From<Syntax> for Ast {
    fn from(syntax: Syntax) -> Self {
        Self { syntax, span: 0..0 }
    }
}
