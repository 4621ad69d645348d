//! Reads fluxgen specs into checked systems of scalar equations.

mod ast;
mod expr;
mod scheme;
mod system;

pub use ast::{Ast, Operator, Span, Syntax};
pub use expr::{Expr, Function, Node, Symbol, Unknown};
pub use scheme::{Discretisation, Dissipation, Form, Formulas, Request, Scheme, Sides};
pub use system::{
    Entropy, Equilibrium, Group, Parameter, Row, System, Term, Value, Variable, Written,
};

/// An exact rational number.
pub type Rational = dashu_ratio::RBig;
