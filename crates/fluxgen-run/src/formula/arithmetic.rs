//! Operators and calls on scalars and vectors.

use fluxgen_spec::{Ast, Diagnostic, Operator, Span, Syntax};

use super::functions::{BINARY, Binary, UNARY, Unary};
use super::graph::{Graph, Id, Input, Op};
use super::scope::{Reduction, Result, Scope, Stage, Value};

const REDUCTIONS: [(&str, Reduction); 4] = [
    ("mean", Reduction::Mean),
    ("integral", Reduction::Integral),
    ("minimum", Reduction::Minimum),
    ("maximum", Reduction::Maximum),
];

/// The name of every function.
pub(super) fn functions() -> Vec<&'static str> {
    let scalar = UNARY.iter().map(|f| f.0).chain(BINARY.iter().map(|f| f.0));
    let others = ["if", "dot", "norm", "cross"];
    (scalar.chain(REDUCTIONS.iter().map(|f| f.0)).chain(others)).collect()
}

pub(super) fn lookup<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|row| row.0 == name).map(|row| row.1)
}

impl Scope<'_> {
    pub(super) fn each(&mut self, value: Value, op: impl Fn(&mut Graph, Id) -> Id) -> Value {
        match value {
            Value::Scalar(id) => Value::Scalar(op(&mut self.graph, id)),
            Value::Vector(ids) => {
                Value::Vector(ids.iter().map(|&id| op(&mut self.graph, id)).collect())
            }
        }
    }

    /// Applies `op` to pairs of components, the shorter vector being padded with zeros.
    fn pairwise(&mut self, x: &[Id], y: &[Id], op: impl Fn(&mut Graph, Id, Id) -> Id) -> Vec<Id> {
        let zero = self.graph.constant(0.0);
        let at = |ids: &[Id], index| ids.get(index).copied().unwrap_or(zero);
        (0..x.len().max(y.len()))
            .map(|index| op(&mut self.graph, at(x, index), at(y, index)))
            .collect()
    }

    pub(super) fn combine(
        &mut self,
        operator: Operator,
        operands: (Value, Value),
        span: &Span,
    ) -> Result<Value> {
        use Value::{Scalar, Vector};
        let op = match operator {
            Operator::Add => Binary::Add,
            Operator::Sub => Binary::Sub,
            Operator::Mul => Binary::Mul,
            Operator::Div => Binary::Div,
            Operator::Pow => Binary::Pow,
        };
        let refuse = |message: &str, help: &str| Err(Diagnostic::new(message, span).help(help));
        match (op, operands) {
            (_, (x @ Scalar(_), Scalar(y))) | (Binary::Mul | Binary::Div, (x, Scalar(y))) => {
                Ok(self.each(x, |graph, x| graph.binary(op, x, y)))
            }
            (Binary::Mul, (Scalar(x), y)) => Ok(self.each(y, |graph, y| graph.binary(op, x, y))),
            (Binary::Add | Binary::Sub, (Vector(x), Vector(y))) => {
                let sum = self.pairwise(&x, &y, |graph, x, y| graph.binary(op, x, y));
                Ok(Vector(sum))
            }
            (Binary::Add | Binary::Sub, _) => refuse(
                "a scalar and a vector cannot be added",
                "take a component of the vector, as in `v_1`",
            ),
            (Binary::Mul, _) => refuse("two vectors cannot be multiplied", "use `dot` or `cross`"),
            (Binary::Div, _) => refuse("a vector cannot divide", "divide by its `norm`"),
            _ => refuse("a power takes scalars", "write `dot(v, v)` for v²"),
        }
    }

    pub(super) fn call(
        &mut self,
        name: &str,
        arguments: &[Ast],
        span: &Span,
        stage: Stage,
    ) -> Result<Value> {
        let call = Call {
            name,
            arguments,
            span,
        };
        let id = if let Some(op) = lookup(&UNARY, name) {
            let [x] = call.exactly()?;
            let x = self.scalar_of(x, stage)?;
            self.graph.unary(op, x)
        } else if let Some(op) = lookup(&BINARY, name) {
            let [x, y] = call.exactly()?;
            let (x, y) = (self.scalar_of(x, stage)?, self.scalar_of(y, stage)?);
            self.graph.binary(op, x, y)
        } else if let Some(reduction) = lookup(&REDUCTIONS, name) {
            self.reduce(reduction, &call, stage)?
        } else if name == "if" {
            return self.conditional(&call, stage);
        } else {
            return self.vector_call(&call, stage);
        };
        Ok(Value::Scalar(id))
    }

    fn reduce(&mut self, reduction: Reduction, call: &Call, stage: Stage) -> Result<Id> {
        if !matches!(stage, Stage::Diagnostic | Stage::Any) {
            let message = format!("`{}` over the mesh cannot be taken here", call.name);
            return Err(Diagnostic::new(message, call.span)
                .help("it belongs under [diagnostics], and not inside another such function"));
        }
        let [x] = call.exactly()?;
        let x = self.scalar_of(x, Stage::Solution)?;
        self.statistics.push((reduction, x));
        let input = Input::Statistic(self.statistics.len() - 1);
        Ok(self.graph.insert(Op::Input(input)))
    }

    fn conditional(&mut self, call: &Call, stage: Stage) -> Result<Value> {
        let [condition, then, otherwise] = call.exactly()?;
        let condition = self.scalar_of(condition, stage)?;
        let select = |graph: &mut Graph, x, y| graph.select(condition, x, y);
        match (self.value(then, stage)?, self.value(otherwise, stage)?) {
            (Value::Scalar(x), Value::Scalar(y)) => {
                Ok(Value::Scalar(select(&mut self.graph, x, y)))
            }
            (Value::Vector(x), Value::Vector(y)) => {
                Ok(Value::Vector(self.pairwise(&x, &y, select)))
            }
            _ => Err(Diagnostic::new(
                "one branch of this `if` is a scalar and the other a vector",
                call.span,
            )),
        }
    }

    fn vector_call(&mut self, call: &Call, stage: Stage) -> Result<Value> {
        let [x, y] = match call.name {
            "norm" => [&call.exactly::<1>()?[0]; 2],
            "dot" | "cross" => call.exactly()?.each_ref(),
            name => return Err(self.unknown_function(name, call.span)),
        };
        let first = self.vector_of(x, stage)?;
        let second = match call.name {
            "norm" => first.clone(),
            _ => self.vector_of(y, stage)?,
        };
        if call.name == "cross" {
            return Ok(Value::Vector(self.cross(first, second)));
        }
        let products = self.pairwise(&first, &second, |g, x, y| g.binary(Binary::Mul, x, y));
        let zero = self.graph.constant(0.0);
        let sum = (products.iter()).fold(zero, |sum, &x| self.graph.binary(Binary::Add, sum, x));
        Ok(Value::Scalar(match call.name {
            "norm" => self.graph.unary(Unary::Sqrt, sum),
            _ => sum,
        }))
    }

    fn cross(&mut self, mut x: Vec<Id>, mut y: Vec<Id>) -> Vec<Id> {
        let graph = &mut self.graph;
        x.resize(3, graph.constant(0.0));
        y.resize(3, graph.constant(0.0));
        let component = |(j, k): (usize, usize)| {
            let forward = graph.binary(Binary::Mul, x[j], y[k]);
            let backward = graph.binary(Binary::Mul, x[k], y[j]);
            graph.binary(Binary::Sub, forward, backward)
        };
        [(1, 2), (2, 0), (0, 1)].map(component).to_vec()
    }

    fn vector_of(&mut self, ast: &Ast, stage: Stage) -> Result<Vec<Id>> {
        match self.value(ast, stage)? {
            Value::Vector(components) => Ok(components),
            Value::Scalar(_) => Err(Diagnostic::new(
                "this is a scalar where a vector is needed",
                &ast.span,
            )),
        }
    }

    fn unknown_function(&self, name: &str, span: &Span) -> Diagnostic {
        let error = Diagnostic::unknown("function", name, span, &functions());
        if self.names().iter().any(|known| known == name) {
            return error.help(format!("a product needs its `*`: `{name}*(…)`"));
        }
        error
    }
}

struct Call<'a> {
    name: &'a str,
    arguments: &'a [Ast],
    span: &'a Span,
}

impl Call<'_> {
    fn exactly<const N: usize>(&self) -> Result<&[Ast; N]> {
        self.arguments.try_into().map_err(|_| {
            let (name, found) = (self.name, self.arguments.len());
            let plural = if N == 1 { "" } else { "s" };
            let message = format!("`{name}` takes {N} argument{plural}, not {found}");
            let error = Diagnostic::new(message, self.span);
            if found > N && self.arguments.windows(2).any(is_split_decimal) {
                return error.help("a number takes a decimal point, not a comma");
            }
            error
        })
    }
}

/// Whether a bare comma stands between two numbers, as in `x < 0,5`.
fn is_split_decimal(pair: &[Ast]) -> bool {
    let edge = |ast: &Ast, last: bool| {
        let mut leaf = ast;
        loop {
            let children = leaf.children();
            match if last {
                children.last()
            } else {
                children.first()
            } {
                Some(child) => leaf = child,
                None => return matches!(leaf.syntax, Syntax::Number(_)),
            }
        }
    };
    pair[0].span.end + 1 == pair[1].span.start && edge(&pair[0], true) && edge(&pair[1], false)
}
