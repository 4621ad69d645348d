//! Expressions flattened for evaluation at many samples.

use fluxgen_point::Side;
use fluxgen_spec::{Expr, Function, Node, Rational, Symbol};
use rustc_hash::FxHashMap;

use super::{Ball, Sample};
use crate::transform::STRETCH;

/// One operation on the results of earlier ones.
enum Step {
    Number(Ball),
    Symbol(Symbol, Side),
    Unary(fn(Ball) -> Ball, usize),
    Binary(fn(Ball, Ball) -> Ball, usize, usize),
}

/// Evaluates expressions as they are written. Outside any mean, a variable is the left one.
#[derive(Default)]
pub(crate) struct Tape {
    steps: Vec<Step>,
    places: FxHashMap<(Expr, Side), usize>,
    outputs: Vec<usize>,
}

impl Tape {
    pub(crate) fn new<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Self {
        let mut tape = Self::default();
        tape.outputs = exprs
            .into_iter()
            .map(|expr| tape.place(expr, Side::Left))
            .collect();
        tape
    }

    pub(crate) fn run(&self, sample: &Sample) -> Vec<Ball> {
        let mut values: Vec<Ball> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match *step {
                Step::Number(value) => value,
                Step::Symbol(symbol, side) => read(sample, symbol, side),
                Step::Unary(function, a) => function(values[a]),
                Step::Binary(function, a, b) => function(values[a], values[b]),
            });
        }
        self.outputs.iter().map(|place| values[*place]).collect()
    }

    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn place(&mut self, expr: &Expr, side: Side) -> usize {
        if let Some(known) = self.places.get(&(expr.clone(), side)) {
            return *known;
        }
        let place = match expr.node() {
            Node::Number(value) => self.push(Step::Number(number(value))),
            Node::Symbol(symbol) => self.push(Step::Symbol(*symbol, side)),
            Node::Named(_, inner) => self.place(inner, side),
            Node::Neg(a) => self.unary(|a| -a, a, side),
            Node::Add(a, b) => self.binary(|a, b| a + b, (a, side), (b, side)),
            Node::Sub(a, b) => self.binary(|a, b| a - b, (a, side), (b, side)),
            Node::Mul(a, b) => self.binary(|a, b| a * b, (a, side), (b, side)),
            Node::Div(a, b) => self.binary(|a, b| a / b, (a, side), (b, side)),
            Node::Pow(a, b) => self.binary(Ball::pow, (a, side), (b, side)),
            Node::Call(function, parts) => {
                self.call(*function, &parts[0], &parts[parts.len() - 1], side)
            }
        };
        self.places.insert((expr.clone(), side), place);
        place
    }

    fn call(&mut self, function: Function, a: &Expr, b: &Expr, side: Side) -> usize {
        let (left, right) = ((a, Side::Left), (b, Side::Right));
        match function {
            Function::Log => self.unary(|a| a.map(f64::ln), a, side),
            Function::Exp => self.unary(|a| a.map(f64::exp), a, side),
            Function::Sqrt => self.unary(Ball::sqrt, a, side),
            Function::Abs => self.unary(Ball::abs, a, side),
            Function::Sign => self.unary(Ball::sign, a, side),
            Function::Min => self.binary(|a, b| -(-a).max(-b), (a, side), (b, side)),
            Function::Max => self.binary(Ball::max, (a, side), (b, side)),
            Function::Left => self.place(a, Side::Left),
            Function::Right => self.place(a, Side::Right),
            Function::Mean => self.binary(Ball::mean, left, right),
            Function::Jump => self.binary(|left, right| right - left, left, right),
            Function::LogMean => self.binary(Ball::log_mean, left, right),
            Function::ProdMean => {
                let straight = self.binary(|a, b| a * b, left, right);
                let crossed = self.binary(|a, b| a * b, (a, Side::Right), (b, Side::Left));
                self.push(Step::Binary(Ball::mean, straight, crossed))
            }
            Function::DivDiff => {
                let [top, bottom] = [a, b].map(|part| part.clone().apply(Function::Jump));
                self.binary(|a, b| a / b, (&top, side), (&bottom, side))
            }
        }
    }

    fn unary(&mut self, function: fn(Ball) -> Ball, a: &Expr, side: Side) -> usize {
        let a = self.place(a, side);
        self.push(Step::Unary(function, a))
    }

    fn binary(
        &mut self,
        function: fn(Ball, Ball) -> Ball,
        a: (&Expr, Side),
        b: (&Expr, Side),
    ) -> usize {
        let (a, b) = (self.place(a.0, a.1), self.place(b.0, b.1));
        self.push(Step::Binary(function, a, b))
    }
}

fn number(value: &Rational) -> Ball {
    let nearest = value.to_f64();
    if nearest.error_ref().is_none() {
        Ball::exact(nearest.value())
    } else {
        Ball::rounded(nearest.value())
    }
}

fn read(sample: &Sample, symbol: Symbol, side: Side) -> Ball {
    match symbol {
        Symbol::Pi => Ball::rounded(std::f64::consts::PI),
        Symbol::Parameter(index) => Ball::exact(sample.parameters[index]),
        Symbol::OpenAlpha(term) => Ball::exact(sample.alphas[term]),
        Symbol::Normal(index) => Ball::exact(sample.normal[index]),
        Symbol::Variable(index) => {
            let state = if side == Side::Right {
                &sample.right
            } else {
                &sample.left
            };
            Ball {
                value: state[index],
                error: sample.errors[index],
            }
        }
        STRETCH => Ball::exact(2.0),
        Symbol::Row(_) | Symbol::Unknown(_) => Ball::exact(f64::NAN),
    }
}
