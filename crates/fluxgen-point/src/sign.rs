//! What can be shown of a sign on all admissible states.

use fluxgen_algebra::{Exponent, Frac, Monomial, Poly, Rational, Var};
use fluxgen_spec::{Expr, Function, Node, Symbol, System};

use crate::functions::as_var;
use crate::{Atom, Ring, Side, Undefined};

/// How many multiples of assumed-positive polynomials a sign argument may subtract.
const SUBTRACTIONS: usize = 16;

/// A sign that holds on all admissible states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sign {
    /// Whether the value is at most 0. If not, it is at least 0.
    pub negative: bool,
    /// Whether it is never 0.
    pub strict: bool,
}

impl Sign {
    /// Greater than 0.
    pub const POSITIVE: Self = Self {
        negative: false,
        strict: true,
    };

    fn of(number: &Rational) -> Self {
        Self {
            negative: *number < Rational::ZERO,
            strict: !number.is_zero(),
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            negative: self.negative != other.negative,
            strict: self.strict && other.strict,
        }
    }
}

fn power_sign(base: Option<Sign>, exponent: Exponent) -> Option<Sign> {
    match exponent.as_whole() {
        Some(whole) if whole % 2 == 0 => Some(Sign {
            negative: false,
            strict: base.is_some_and(|sign| sign.strict),
        }),
        _ => base,
    }
}

impl Ring {
    /// Records what the spec says, or implies, to be positive.
    pub(crate) fn assume_domain(&mut self, system: &System) -> Result<(), Undefined> {
        let square = |j| Expr::symbol(Symbol::Normal(j)).pow(Expr::number(2));
        let length = (system.dimension > 1).then(|| (0..system.dimension).map(square).sum());
        for expr in system
            .assume_positive
            .iter()
            .chain(&length)
            .chain(&implied_positive(system))
        {
            let value = self.convert(expr)?;
            self.assume_positive(&value)?;
        }
        Ok(())
    }

    /// Takes a symbol of the caller's own, such as a further variable, to be positive.
    pub fn declare_positive(&mut self, symbol: Symbol) {
        self.positive_symbols.insert(symbol);
        self.forget_doubts();
    }

    /// Drops what was worked out while a sign was not yet known.
    fn forget_doubts(&mut self) {
        self.signs
            .retain(|_, sign| sign.is_some_and(|sign| sign.strict));
        self.converted.clear();
        self.sided.clear();
    }

    /// Takes a point quantity to be positive, on either side of a pair too.
    pub fn assume_positive(&mut self, value: &Frac) -> Result<(), Undefined> {
        for side in [Side::Point, Side::Left, Side::Right] {
            let sided = if side == Side::Point {
                value.clone()
            } else {
                self.at(value, side)?
            };
            let (negative, open) = self.open_factors(&sided);
            let mut facts: Vec<Poly> = Vec::new();
            if let Some(both) = self.positive_pair(&open, negative) {
                facts.extend(both);
            } else if !open.is_empty() {
                let product: Poly = open.into_iter().product();
                facts.push(if negative { -product } else { product });
            }
            // A factor that is known not to change sign is now known not to vanish.
            for (factor, _) in self.factors(&sided).1 {
                let weak = self.poly_sign(&factor).filter(|sign| !sign.strict);
                facts.extend(weak.map(|sign| if sign.negative { -factor } else { factor }));
            }
            for fact in facts {
                match as_var(&fact).map(|var| self.atom(var)) {
                    Some(&Atom::Symbol(symbol, _)) => self.declare_positive(symbol),
                    _ if self.positive_polys.contains(&fact) => {}
                    _ => {
                        self.positive_polys.push(fact);
                        self.forget_doubts();
                    }
                }
            }
        }

        Ok(())
    }

    /// Two factors whose product has a sign, oriented so that both are positive, as their sum shows:
    /// 1 − v² > 0 makes 1 − v and 1 + v positive.
    fn positive_pair(&mut self, factors: &[Poly], negative: bool) -> Option<[Poly; 2]> {
        let [a, b] = factors else { return None };
        let b = if negative { -b } else { b.clone() };
        let sum = self.sign(&(a + &b).into()).filter(|sign| sign.strict)?;
        Some(if sum.negative {
            [-a, -b]
        } else {
            [a.clone(), b]
        })
    }

    /// The point polynomials that are taken to be positive, besides the positive symbols.
    pub fn assumed_positive(&self) -> Vec<Poly> {
        let is_sided =
            |var: &Var| matches!(self.atom(*var), Atom::Symbol(_, Side::Left | Side::Right));
        let at_point = |poly: &&Poly| !self.leaves_of(&(*poly).clone().into()).iter().any(is_sided);
        self.positive_polys
            .iter()
            .filter(at_point)
            .cloned()
            .collect()
    }

    /// Sums of parameters, such as γ − 1, that were taken to be positive because their defaults are.
    pub fn relied_on(&self) -> impl Iterator<Item = &Poly> {
        self.relied_on.iter()
    }

    /// Whether the known signs in `value` multiply to −1, and the factors whose sign is open.
    pub(crate) fn open_factors(&mut self, value: &Frac) -> (bool, Vec<Poly>) {
        let (number, factors) = self.factors(value);
        let mut negative = number < Rational::ZERO;
        let mut open = Vec::new();
        for (factor, exponent) in factors {
            match power_sign(self.poly_sign(&factor), exponent) {
                Some(sign) => negative ^= sign.negative,
                None => open.push(factor),
            }
        }
        (negative, open)
    }

    /// The sign of `value` on all admissible states, if it can be shown.
    pub fn sign(&mut self, value: &Frac) -> Option<Sign> {
        let (number, factors) = self.factors(value);
        let mut sign = Sign::of(&number);
        let mut open = Poly::from(1);
        for (factor, exponent) in factors {
            match power_sign(self.poly_sign(&factor), exponent) {
                Some(known) => sign = sign.times(known),
                None => open = open * factor,
            }
        }
        Some(sign.times(self.poly_sign(&open)?))
    }

    /// Whether `value` is shown never to vanish.
    pub fn is_definite(&mut self, value: &Frac) -> bool {
        self.sign(value).is_some_and(|sign| sign.strict)
    }

    pub(crate) fn is_positive_atom(&self, var: Var) -> bool {
        matches!(self.atom(var), Atom::Symbol(symbol, _) if self.positive_symbols.contains(symbol))
    }

    fn poly_sign(&mut self, poly: &Poly) -> Option<Sign> {
        if let Some(known) = self.signs.get(poly) {
            return *known;
        }
        let vars = poly.vars();
        let sign = if vars.iter().all(|var| self.is_parametric(*var)) {
            self.parametric_sign(poly)
        } else {
            let is_within = |assumed: &&Poly| {
                assumed
                    .vars()
                    .iter()
                    .all(|var| vars.contains(var) || self.is_parametric(*var))
            };
            let assumed: Vec<Poly> = self
                .positive_polys
                .iter()
                .filter(is_within)
                .cloned()
                .collect();
            [false, true].into_iter().find_map(|negative| {
                let oriented = if negative { -poly } else { poly.clone() };
                let mut subtractions = SUBTRACTIONS;
                let strict = self.show_nonnegative(&oriented, &assumed, &mut subtractions)?;
                Some(Sign { negative, strict })
            })
        };
        self.signs.insert(poly.clone(), sign);
        sign
    }

    /// `Some(strict)` if `poly` is a sum of nonnegative terms and multiples of what is `assumed`.
    fn show_nonnegative(
        &mut self,
        poly: &Poly,
        assumed: &[Poly],
        subtractions: &mut usize,
    ) -> Option<bool> {
        if assumed.contains(poly) {
            return Some(true);
        }
        let mut strict = false;
        for term in poly.collect_by(|var| !self.is_parametric(var)) {
            if let Some(sign) = self
                .term_sign(&term.0, &term.1)
                .filter(|sign| !sign.negative)
            {
                strict |= sign.strict;
                continue;
            }
            return assumed.iter().find_map(|positive| {
                let (multiple, is_strict) = self.multiple_with_term(positive, &term)?;
                *subtractions = subtractions.checked_sub(1)?;
                Some(self.show_nonnegative(&(poly - multiple), assumed, subtractions)? || is_strict)
            });
        }
        Some(strict)
    }

    /// A nonnegative multiple of `positive` that has a troublesome term, and whether it is strict.
    fn multiple_with_term(
        &mut self,
        positive: &Poly,
        term: &(Monomial, Poly),
    ) -> Option<(Poly, bool)> {
        positive
            .collect_by(|var| !self.is_parametric(var))
            .into_iter()
            .find_map(|(monomial, coefficient)| {
                let fits = monomial
                    .powers()
                    .iter()
                    .all(|(var, _)| term.0.degree(*var) > 0.into());
                if !fits
                    || self
                        .term_sign(&monomial, &coefficient)
                        .is_some_and(|sign| !sign.negative)
                {
                    return None;
                }
                let (quotient, scale) =
                    (term.0.over(&monomial), term.1.exact_quotient(&coefficient)?);
                let sign = self
                    .term_sign(&quotient, &scale)
                    .filter(|sign| !sign.negative)?;
                Some((
                    (positive * scale).times_term(&quotient, &Rational::ONE),
                    sign.strict,
                ))
            })
    }

    fn term_sign(&mut self, monomial: &Monomial, coefficient: &Poly) -> Option<Sign> {
        let mut sign = Sign::POSITIVE;
        let mut open: Vec<Var> = Vec::new();
        for &(var, exponent) in monomial.powers() {
            let Some(known) = power_sign(self.atom_sign(var), exponent) else {
                // x·sign(x) is |x|.
                let subject = match self.atom(var) {
                    Atom::Sign(p) => as_var(p).unwrap_or(var),
                    _ => var,
                };
                match open.iter().position(|other| *other == subject) {
                    Some(place) => drop(open.remove(place)),
                    None => open.push(subject),
                }
                sign.strict = false;
                continue;
            };
            sign = sign.times(known);
        }
        open.is_empty()
            .then(|| Some(sign.times(self.parametric_sign(coefficient)?)))?
    }

    fn atom_sign(&mut self, var: Var) -> Option<Sign> {
        match self.atom(var).clone() {
            Atom::Symbol(..) if self.is_positive_atom(var) => Some(Sign::POSITIVE),
            Atom::Exp(_) => Some(Sign::POSITIVE),
            Atom::Base(p) => power_sign(self.poly_sign(&p), 2.into()),
            // By the mean value theorem.
            Atom::Quotient(a, b) => self.slope(&a, &b).ok().and_then(|slope| self.sign(&slope)),
            _ => None,
        }
    }

    fn parametric_sign(&mut self, poly: &Poly) -> Option<Sign> {
        if let Some(number) = poly.as_constant() {
            return Some(Sign::of(&number));
        }
        let assumed = [false, true].into_iter().find(|negative| {
            self.positive_polys
                .contains(&if *negative { -poly } else { poly.clone() })
        });
        let negative = match assumed {
            Some(negative) => negative,
            None => {
                let at_defaults =
                    |poly: Poly| self.evaluate(&poly.into(), &|s, _| self.default_of(s));
                let terms = poly
                    .terms()
                    .iter()
                    .map(|(m, c)| at_defaults(Poly::term(m.clone(), c.clone())));
                let (sum, size) =
                    terms.fold((0.0, 0.0), |(sum, size), t| (sum + t, size + t.abs()));
                // Rounding must not decide, and NaN does not.
                (f64::abs(sum) > 1e-12 * size).then_some(sum < 0.0)?
            }
        };
        if poly.terms().len() > 1 {
            let (number, _, primitive) = poly.primitive();
            let flipped = negative != (number < Rational::ZERO);
            self.relied_on
                .insert(if flipped { -primitive } else { primitive });
        }
        Some(Sign {
            negative,
            strict: true,
        })
    }

    /// The default of a parameter, and NaN for any other symbol.
    pub fn default_of(&self, symbol: Symbol) -> f64 {
        match symbol {
            Symbol::Parameter(index) => self.defaults[index].to_f64().value(),
            _ => f64::NAN,
        }
    }
}

/// What the equations take a logarithm or a fractional power of, inner parts first.
pub(crate) fn implied_positive(system: &System) -> Vec<Expr> {
    let rows = system
        .rows
        .iter()
        .flat_map(|row| row.flux.iter().chain([&row.state]));
    let terms = system
        .terms
        .iter()
        .flat_map(|term| term.h.iter().flatten().chain([&term.g]));
    let entropies = system
        .entropies
        .iter()
        .flat_map(|pair| [&pair.density, &pair.flux]);
    let mut found: Vec<Expr> = Vec::new();
    for part in rows
        .chain(terms)
        .chain(entropies)
        .flat_map(Expr::subexpressions)
    {
        let argument = match part.node() {
            Node::Call(Function::Log | Function::Sqrt, arguments) => &arguments[0],
            Node::Pow(base, exponent) if !exponent.as_number().is_some_and(Rational::is_int) => {
                base
            }
            _ => continue,
        };
        if !found.contains(argument) {
            found.push(argument.clone());
        }
    }
    found
}
