//! Products of powers of variables.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::Exponent;

/// A variable of a polynomial. What it stands for is the caller's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A product of powers, ordered lexicographically. The default is 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(SmallVec<[(Var, Exponent); 6]>);

impl Monomial {
    /// `var^exponent`.
    pub fn power(var: Var, exponent: impl Into<Exponent>) -> Self {
        let factors = [(var, exponent.into())].into_iter();
        Self(factors.filter(|(_, e)| *e != Exponent::ZERO).collect())
    }

    /// The variables in increasing order, each with its nonzero exponent.
    pub fn powers(&self) -> &[(Var, Exponent)] {
        &self.0
    }

    /// Whether this is 1.
    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    /// The exponent of `var`.
    pub fn degree(&self, var: Var) -> Exponent {
        self.0
            .iter()
            .find(|(v, _)| *v == var)
            .map_or(Exponent::ZERO, |(_, e)| *e)
    }

    /// The factors whose variable satisfies `test`, and the others.
    pub fn split(&self, mut test: impl FnMut(Var) -> bool) -> (Self, Self) {
        let (mut chosen, mut rest) = (Self::default(), Self::default());
        for power in &self.0 {
            if test(power.0) {
                &mut chosen
            } else {
                &mut rest
            }
            .0
            .push(*power);
        }
        (chosen, rest)
    }

    /// The product.
    pub fn times(&self, other: &Self) -> Self {
        if other.is_one() {
            return self.clone();
        }
        self.merge(other, |a, b| a + b)
    }

    /// The quotient.
    pub fn over(&self, other: &Self) -> Self {
        self.merge(other, |a, b| a - b)
    }

    /// The lower power of each variable.
    pub fn gcd(&self, other: &Self) -> Self {
        self.merge(other, Exponent::min)
    }

    /// Every exponent multiplied by `exponent`.
    pub fn pow(&self, exponent: impl Into<Exponent>) -> Self {
        let exponent = exponent.into();
        self.merge(&Self::default(), |a, _| a * exponent)
    }

    /// Whether no exponent is negative.
    pub fn is_polynomial(&self) -> bool {
        self.0.iter().all(|(_, e)| e.numerator() > 0)
    }

    fn merge(&self, other: &Self, combine: impl Fn(Exponent, Exponent) -> Exponent) -> Self {
        let merged = self.aligned(other).map(|(var, a, b)| (var, combine(a, b)));
        Self(merged.filter(|(_, e)| *e != Exponent::ZERO).collect())
    }

    /// Each variable of either monomial, with its exponent in both.
    fn aligned<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Var, Exponent, Exponent)> {
        let (mut left, mut right) = (self.powers(), other.powers());
        std::iter::from_fn(move || {
            let var = match (left.first(), right.first()) {
                (Some(a), Some(b)) => a.0.min(b.0),
                (a, b) => a.or(b)?.0,
            };
            let take = |side: &mut &[(Var, Exponent)]| match side.split_first() {
                Some(((first, exponent), rest)) if *first == var => {
                    *side = rest;
                    *exponent
                }
                _ => Exponent::ZERO,
            };
            Some((var, take(&mut left), take(&mut right)))
        })
    }
}

impl FromIterator<(Var, Exponent)> for Monomial {
    fn from_iter<I: IntoIterator<Item = (Var, Exponent)>>(powers: I) -> Self {
        let times = |product: Self, (var, e)| product.times(&Self::power(var, e));
        powers.into_iter().fold(Self::default(), times)
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        let (left, right) = (self.powers(), other.powers());
        let shared = left.iter().zip(right).take_while(|(a, b)| a == b).count();
        match (left.get(shared), right.get(shared)) {
            (Some(a), Some(b)) if a.0 == b.0 => a.1.cmp(&b.1),
            (Some(a), b) if b.is_none_or(|b| a.0 < b.0) => a.1.numerator().cmp(&0),
            (_, Some(b)) => 0.cmp(&b.1.numerator()),
            _ => Ordering::Equal,
        }
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
