//! Signs of expressions: from how they are written, and else from their normal form.

use fluxgen_algebra::{Exponent, Frac, Poly};
use fluxgen_point::{Atom, Side, Sign};
use fluxgen_spec::{Expr, Function, Node, Symbol};

use super::Algebra;
use crate::transform::unnamed;

const NOT_NEGATIVE: Sign = Sign {
    negative: false,
    strict: false,
};

fn flipped(sign: Sign) -> Sign {
    Sign {
        negative: !sign.negative,
        ..sign
    }
}

fn product(a: Sign, b: Sign) -> Sign {
    Sign {
        negative: a.negative != b.negative,
        strict: a.strict && b.strict,
    }
}

fn sum(a: Sign, b: Sign) -> Option<Sign> {
    (a.negative == b.negative).then_some(Sign {
        strict: a.strict || b.strict,
        ..a
    })
}

fn size(sign: Option<Sign>) -> Sign {
    Sign {
        strict: sign.is_some_and(|sign| sign.strict),
        ..NOT_NEGATIVE
    }
}

fn maximum(a: Option<Sign>, b: Option<Sign>) -> Option<Sign> {
    let not_negative = [a, b].into_iter().flatten().filter(|sign| !sign.negative);
    not_negative
        .max_by_key(|sign| sign.strict)
        .or_else(|| Some(flipped(product(a?, b?))))
}

impl Algebra<'_> {
    /// The sign of `expr` wherever it has a value, if it can be shown.
    pub(crate) fn sign(&mut self, expr: &Expr) -> Option<Sign> {
        if let Some(known) = self.signs.get(expr) {
            return *known;
        }
        let sign = self.sign_as_written(expr).or_else(|| {
            let value = self.ring.convert(expr).ok()?;
            self.sign_of(&value)
        });
        self.signs.insert(expr.clone(), sign);
        sign
    }

    /// The sign of a normal form, noting the parameters that it depends on.
    pub(super) fn sign_of(&mut self, value: &Frac) -> Option<Sign> {
        let sign = self.ring.sign(value)?;
        for (factor, exponent) in self.ring.factors(value).1 {
            let is_shift = factor.terms().len() > 1
                && factor
                    .vars()
                    .iter()
                    .all(|var| self.ring.is_parametric(*var));
            if !is_shift && !is_even(exponent) {
                let parameters: Vec<usize> = factor
                    .vars()
                    .into_iter()
                    .filter_map(|var| self.parameter(var))
                    .collect();
                self.signed_parameters.extend(parameters);
            }
        }
        Some(sign)
    }

    /// The factors of the numerator that are not shown never to vanish.
    pub(crate) fn vanishing_factors(&mut self, value: &Frac) -> Vec<Poly> {
        let above = self
            .ring
            .factors(value)
            .1
            .into_iter()
            .filter(|(_, exponent)| *exponent > Exponent::ZERO);
        let mut factors: Vec<Poly> = above.map(|(factor, _)| factor).collect();
        factors.retain(|factor| !self.is_definite(factor));
        factors
    }

    fn is_definite(&mut self, factor: &Poly) -> bool {
        let axes = 0..self.system.dimension;
        let normal: Vec<Poly> = axes
            .map(|axis| self.ring.symbol(Symbol::Normal(axis), Side::Point).into())
            .collect();
        let length: Poly = normal.iter().map(|component| component.pow(2)).sum();
        let core = match factor.vars()[..] {
            [var] if *factor == var.into() => match self.ring.atom(var) {
                Atom::Base(inner) | Atom::Sign(inner) => inner.clone(),
                _ => factor.clone(),
            },
            _ => factor.clone(),
        };
        // The normal is never zero.
        core == length
            || normal == [core]
            || self
                .sign_of(&factor.clone().into())
                .is_some_and(|sign| sign.strict)
    }

    fn sign_as_written(&mut self, expr: &Expr) -> Option<Sign> {
        match expr.node() {
            Node::Number(_) | Node::Symbol(_) => None,
            Node::Named(_, a) => self.sign(a),
            Node::Neg(a) => self.sign(a).map(flipped),
            Node::Add(a, b) => sum(self.sign(a)?, self.sign(b)?),
            Node::Sub(..) => self.determinant_of_means(expr),
            Node::Mul(a, b) if a == b => Some(size(self.sign(a))),
            Node::Mul(a, b) | Node::Div(a, b) => Some(product(self.sign(a)?, self.sign(b)?)),
            Node::Pow(base, exponent) => {
                match exponent.as_number().and_then(Exponent::from_rational) {
                    Some(n) if n.as_whole().is_some() && !is_even(n) => self.sign(base),
                    Some(_) => Some(size(self.sign(base))),
                    None => self.sign(base).filter(|sign| !sign.negative),
                }
            }
            Node::Call(function, parts) => {
                self.sign_of_call(*function, &parts[0], &parts[parts.len() - 1])
            }
        }
    }

    fn sign_of_call(&mut self, function: Function, a: &Expr, b: &Expr) -> Option<Sign> {
        use Function as F;
        match function {
            F::Exp => Some(Sign::POSITIVE),
            F::Abs => Some(NOT_NEGATIVE),
            F::Sqrt => Some(size(self.sign(a))),
            F::Max => maximum(self.sign(a), self.sign(b)),
            F::Min => maximum(self.sign(a).map(flipped), self.sign(b).map(flipped)).map(flipped),
            F::Sign | F::Left | F::Right | F::Mean | F::LogMean => self.sign(a),
            F::ProdMean => Some(product(self.sign(a)?, self.sign(b)?)),
            F::Log | F::Jump | F::DivDiff => None,
        }
    }

    /// `{a}{c} − Σ{b}²` is positive if `a` and `ac − Σb²` are: such (a, c, b) form a convex cone.
    fn determinant_of_means(&mut self, expr: &Expr) -> Option<Sign> {
        let (a, at_point) = without_means(expr)?;
        let definite = self.sign(&a)?.strict && self.sign(&at_point)? == Sign::POSITIVE;
        definite.then_some(Sign::POSITIVE)
    }
}

pub(super) fn is_even(exponent: Exponent) -> bool {
    exponent.as_whole().is_some_and(|whole| whole % 2 == 0)
}

/// For `{a}{c} − Σ{b}²`: `a`, and `ac − Σb²`.
fn without_means(expr: &Expr) -> Option<(Expr, Expr)> {
    if let Node::Sub(first, square) = unnamed(expr).node() {
        let (a, rest) = without_means(first)?;
        return Some((a, rest - squares_without_means(square)?));
    }
    let (a, c) = product_of_means(expr)?;
    Some((a.clone(), a * c))
}

fn squares_without_means(expr: &Expr) -> Option<Expr> {
    match unnamed(expr).node() {
        Node::Add(a, b) => Some(squares_without_means(a)? + squares_without_means(b)?),
        _ => product_of_means(expr)
            .filter(|(a, b)| a == b)
            .map(|(a, b)| a * b),
    }
}

fn product_of_means(expr: &Expr) -> Option<(Expr, Expr)> {
    let argument = |mean: &Expr| match unnamed(mean).node() {
        Node::Call(Function::Mean, a) => Some(a[0].clone()),
        _ => None,
    };
    match unnamed(expr).node() {
        Node::Mul(a, c) => Some((argument(a)?, argument(c)?)),
        Node::Pow(a, two) if *two == Expr::number(2) => Some((argument(a)?, argument(a)?)),
        _ => None,
    }
}
