//! The laws of the algebra on seeded random polynomials.

use fluxgen_algebra::{
    Exhausted, Exponent, Fp, Frac, LinearSystem, Monomial, Poly, Rational, Var, within_budget,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn poly() -> impl Strategy<Value = Poly> {
    // The last variable has half-integer exponents.
    let term = (-1i32..3, 0i32..3, 0i64..3, -4i32..5).prop_map(|(a, b, c, coefficient)| {
        let powers = [a.into(), b.into(), Exponent::ratio(c, 2)];
        (
            (0..).map(Var).zip(powers).collect(),
            Rational::from(coefficient),
        )
    });
    prop::collection::vec(term, 0..4).prop_map(Poly::from_iter)
}

fn nonzero() -> impl Strategy<Value = Poly> {
    poly().prop_filter("nonzero", |p| !p.is_zero())
}

fn frac() -> impl Strategy<Value = Frac> {
    (poly(), nonzero()).prop_map(|(a, b)| Frac::from(a).divide(&b.into()).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
cases: 48,
        ..ProptestConfig::default()
    })]

    #[test]
    fn polynomials_form_a_ring(a in poly(), b in poly(), c in poly()) {
        prop_assert_eq!((&a + &b) * &c, &a * &c + &c * &b);
        prop_assert_eq!((&a * &b) * &c, &a * (&b * &c));
    }

    #[test]
    fn division_undoes_multiplication(a in poly(), b in nonzero()) {
        prop_assert_eq!((&a * &b).exact_quotient(&b), Some(a.clone()));
        let (quotient, remainder) = a.quotient_and_remainder(&b);
        prop_assert_eq!(quotient * &b + remainder, a.clone());
        if b.terms().len() > 1 {
            prop_assert_eq!((a * &b + Poly::from(1)).exact_quotient(&b), None);
        }
    }

    #[test]
    fn the_gcd_is_common_and_greatest(a in nonzero(), b in nonzero(), c in nonzero()) {
        let (ac, bc) = (a * &c, b * &c);
        let common = ac.gcd(&bc);
        prop_assert!(ac.exact_quotient(&common).is_some() && bc.exact_quotient(&common).is_some());
        prop_assert!(common.exact_quotient(&c).is_some());
    }

    #[test]
    fn factors_multiply_back(a in nonzero(), b in nonzero()) {
        let product = &a * &a * b;
        let parts = product.factor();
        let factors: Poly = parts.factors.iter().map(|(factor, k)| factor.pow(*k)).product();
        prop_assert_eq!(factors.times_term(&parts.monomial, &parts.number), product);
        prop_assert!(a.terms().len() == 1 || parts.factors.iter().any(|(_, k)| *k > 1));
    }

    #[test]
    fn quotients_form_a_differential_field(a in frac(), b in frac(), c in frac()) {
        prop_assert!(((&a + &b) * &c - &a * &c - &b * &c).is_zero());
        prop_assert!(a.inverse().is_none_or(|inverse| (inverse * &a - Frac::from(1)).is_zero()));
        let slope = |f: &Frac| f.derivative(Var(0));
        prop_assert!((slope(&(&a * &b)) - slope(&a) * &b - &a * slope(&b)).is_zero());
    }

    #[test]
    fn residues_respect_arithmetic(a in any::<i64>(), b in 1..i64::from(i32::MAX)) {
        let residue = |value: Rational| Fp::from_rational(&value).unwrap();
        let (a, b) = (Rational::from(a), Rational::from(b));
        prop_assert_eq!(residue(&a / &b) * residue(b.clone()), residue(a.clone()));
        prop_assert_eq!(residue(&a - &b), residue(a) - residue(b));
    }
}

#[test]
fn a_linear_system_solves_symbolically_and_refuses_a_contradiction() {
    let [x, y, k] = [0, 1, 2].map(|index| Frac::from(Var(index)));
    let mut system = LinearSystem::new(vec![Var(0), Var(1)]);
    system.require(&(&x + &y - Frac::from(1))).unwrap();
    assert_eq!(system.value(Var(1)), None, "the later unknown stays open");
    system.require(&(&x - &k * &y)).unwrap();
    assert_eq!(system.apply(&y), (k + Frac::from(1)).inverse().unwrap());
    assert!(system.require(&(x + y)).is_err());
}

#[test]
fn the_budget_ends_a_swelling_power_and_an_overflowing_exponent() {
    let sum: Poly = (0..3).map(|index| Poly::from(Var(index))).sum();
    assert_eq!(within_budget(100_000, || sum.pow(9999)), Err(Exhausted));
    assert_eq!(within_budget(100_000, || sum.pow(2).terms().len()), Ok(6));
    let tower = || Monomial::power(Var(0), 99_999).pow(99_999);
    assert_eq!(within_budget(100, tower), Err(Exhausted));
}

#[test]
fn an_inner_budget_cannot_outspend_the_outer_one() {
    let sum = Poly::from(Var(0)) + Poly::from(1);
    let nested = within_budget(100, || within_budget(u64::MAX, || sum.pow(500)).is_ok());
    assert_eq!(nested, Err(Exhausted));
}
