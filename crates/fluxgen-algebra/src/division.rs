//! Division of polynomials.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::{Monomial, Poly, Rational, Var, spend};

impl Poly {
    /// The greatest monomial that leaves no negative exponent when divided out.
    pub fn monomial_content(&self) -> Monomial {
        let monomials = self.terms().iter().map(|(monomial, _)| monomial);
        monomials
            .fold(None, |low: Option<Monomial>, m| {
                Some(low.map_or(m.clone(), |l| l.gcd(m)))
            })
            .unwrap_or_default()
    }

    /// The quotient, if `divisor` divides exactly. Monomials divide everything.
    pub fn exact_quotient(&self, divisor: &Self) -> Option<Self> {
        match divisor.terms() {
            [] => None,
            [(monomial, c)] => Some(self.times_term(&monomial.pow(-1), &(Rational::ONE / c))),
            _ if self.is_zero() => Some(Self::default()),
            _ if !divisor
                .vars()
                .iter()
                .all(|var| self.may_hold(divisor, *var)) =>
            {
                None
            }
            _ => {
                let floor = self.monomial_content().over(&divisor.monomial_content());
                self.long_division(divisor, &floor, true)
                    .map(|(quotient, _)| quotient)
            }
        }
    }

    /// Whether the exponents of `var` spread as widely as in `divisor`.
    fn may_hold(&self, divisor: &Self, var: Var) -> bool {
        let spread = |poly: &Self| {
            let lowest = poly.terms().iter().map(|(m, _)| m.degree(var)).min();
            lowest.map(|lowest| poly.degree(var) - lowest)
        };
        spread(self) >= spread(divisor)
    }

    /// Quotient and remainder: no term of the remainder is a multiple of the divisor's first.
    pub fn quotient_and_remainder(&self, divisor: &Self) -> (Self, Self) {
        let floor = self.monomial_content().gcd(&Monomial::default());
        self.long_division(divisor, &floor, false)
            .unwrap_or((Self::default(), self.clone()))
    }

    /// Divides while the quotient's monomials stay multiples of `floor`.
    fn long_division(&self, divisor: &Self, floor: &Monomial, exact: bool) -> Option<(Self, Self)> {
        let ((lead, lead_coefficient), tail) = divisor.terms().split_first()?;
        let mut incoming = self.terms().iter().peekable();
        let mut pending: BTreeMap<Monomial, Rational> = BTreeMap::new();
        let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
        loop {
            let top = pending.last_key_value().map(|(monomial, _)| monomial);
            if let Some((m, c)) = incoming.next_if(|(m, _)| top.is_none_or(|top| m >= top)) {
                accumulate(&mut pending, m.clone(), c.clone());
                continue;
            }
            let Some((monomial, coefficient)) = pending.pop_last() else {
                break;
            };
            let step = monomial.over(lead);
            if !step.over(floor).is_polynomial() {
                if exact {
                    return None;
                }
                remainder.push((monomial, coefficient));
                continue;
            }
            spend(divisor.terms().len());
            let factor = coefficient / lead_coefficient;
            for (m, c) in tail {
                accumulate(&mut pending, m.times(&step), -(c * &factor));
            }
            quotient.push((step, factor));
        }
        Some((
            quotient.into_iter().collect(),
            remainder.into_iter().collect(),
        ))
    }

    /// The remainder in `var`, up to a factor free of `var`. It is linear in all other variables.
    pub fn pseudo_remainder(&self, divisor: &Self, var: Var) -> Self {
        let degree = divisor.degree(var);
        let lead = divisor.coefficient(var, degree);
        let lowest = Monomial::power(var, -self.monomial_content().degree(var).min(0.into()));
        let mut rest = self.times_term(&lowest, &Rational::ONE);
        while !rest.is_zero() && rest.degree(var) >= degree {
            let top = rest.degree(var);
            let step = rest.coefficient(var, top) * Self::from(Monomial::power(var, top - degree));
            rest = rest * &lead - step * divisor;
        }
        rest
    }
}

fn accumulate(terms: &mut BTreeMap<Monomial, Rational>, monomial: Monomial, value: Rational) {
    match terms.entry(monomial) {
        Entry::Vacant(place) => {
            place.insert(value);
        }
        Entry::Occupied(mut place) => {
            *place.get_mut() += value;
            if place.get().is_zero() {
                place.remove();
            }
        }
    }
}
