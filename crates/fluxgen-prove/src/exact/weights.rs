//! Inequalities. A production is split by its wave speeds before anything is multiplied out.

use fluxgen_algebra::{Exponent, Frac, Monomial, Var, within_budget};
use fluxgen_point::Side;
use fluxgen_spec::{Expr, Function, Node, Symbol, Unknown};

use super::Algebra;
use crate::transform::{outer_parts, replace_outermost};

/// Terms of algebra for each way of looking at an inequality.
const BUDGET: u64 = 4_000_000;

/// Parts of an expression that stand as symbols in its normal form.
#[derive(Clone, Default)]
struct Hidden {
    /// Absolute values, maxima and minima that are not negative.
    weights: Vec<Expr>,
    /// Named values that only ever stand next to a weight.
    amplitudes: Vec<Expr>,
}

fn placeholder(index: usize) -> Symbol {
    Symbol::Unknown(Unknown::Flux { row: index })
}

impl Algebra<'_> {
    /// Whether `production` is shown never to be negative. It may be that of the entropy variables `omega`.
    pub(crate) fn shows_not_negative(&mut self, production: &Expr, omega: &[Expr]) -> bool {
        let Ok(finest) = within_budget(BUDGET, || self.hidden_parts(production)) else {
            return false;
        };
        let coarser = Hidden {
            weights: finest.weights.clone(),
            amplitudes: Vec::new(),
        };
        let mut views = vec![finest, coarser, Hidden::default()];
        views.dedup_by_key(|view| view.weights.len() + view.amplitudes.len());
        views.iter().any(|view| {
            // What a failed attempt assumed of the parameters is forgotten.
            let mut attempt = self.clone();
            let shown = within_budget(BUDGET, || attempt.shows_in(view, production, omega))
                == Ok(Some(true));
            if shown {
                *self = attempt;
            }
            shown
        })
    }

    fn hidden_parts(&mut self, production: &Expr) -> Hidden {
        let mut hidden = Hidden::default();
        let unweighted = replace_outermost(production, &mut |part| {
            let is_kink = matches!(
                part.node(),
                Node::Call(Function::Abs | Function::Max | Function::Min, _)
            );
            (is_kink && self.sign(part).is_some_and(|sign| !sign.negative)).then(|| {
                hidden.weights.push(part.clone());
                Expr::number(0)
            })
        });
        let central = outer_parts(&unweighted);
        replace_outermost(production, &mut |part| {
            let is_weight = |part: &Expr| hidden.weights.contains(part);
            let is_amplitude = matches!(part.node(), Node::Named(..))
                && !central.contains(part)
                && !outer_parts(part).iter().any(is_weight);
            let is_done = is_amplitude || is_weight(part);
            hidden.amplitudes.extend(is_amplitude.then(|| part.clone()));
            is_done.then(|| part.clone())
        });
        hidden
    }

    fn shows_in(&mut self, view: &Hidden, production: &Expr, omega: &[Expr]) -> Option<bool> {
        let parts: Vec<&Expr> = view.weights.iter().chain(&view.amplitudes).collect();
        let symbols: Vec<Var> = (0..parts.len())
            .map(|index| self.ring.symbol(placeholder(index), Side::Point))
            .collect();
        let image = &mut |part: &Expr| {
            Some(Expr::symbol(placeholder(
                parts.iter().position(|known| *known == part)?,
            )))
        };
        let value = self
            .ring
            .convert(&replace_outermost(production, image))
            .ok()?;
        let is_nested = |var: Var| {
            !symbols.contains(&var)
                && self
                    .ring
                    .leaves(var)
                    .iter()
                    .any(|leaf| symbols.contains(leaf))
        };
        let below = value
            .denominator()
            .iter()
            .flat_map(|(factor, _)| factor.vars());
        if value.vars().into_iter().any(is_nested)
            || below.into_iter().any(|var| symbols.contains(&var))
        {
            return None;
        }
        let amplitudes = &symbols[view.weights.len()..];
        for (monomial, rest) in value.numerator().collect_by(|var| symbols.contains(&var)) {
            let coefficient = value.with_numerator(rest);
            let odd: Monomial = monomial.split(|var| amplitudes.contains(&var)).0;
            let shown = match odd.powers() {
                _ if self.vanishes(&coefficient) => true,
                [] => {
                    self.is_convex_pairing(&coefficient, omega)
                        || self.is_sum_of_squares(&coefficient)
                }
                [(var, Exponent::ONE)] => {
                    let amplitude = parts[symbols.iter().position(|symbol| symbol == var)?];
                    let amplitude = self.ring.convert(amplitude).ok()?;
                    self.have_one_sign(&amplitude, &coefficient)
                }
                _ => false,
            };
            if !shown {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Whether the product of `a` and `b` is shown never to be negative, by way of their quotient.
    pub(super) fn have_one_sign(&mut self, a: &Frac, b: &Frac) -> bool {
        self.ring
            .divide(a, b)
            .is_ok_and(|ratio| ratio.size() <= a.size() && self.is_not_negative(&ratio))
    }
}
