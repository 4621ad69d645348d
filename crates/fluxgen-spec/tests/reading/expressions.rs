//! The grammar, and printing as its inverse.

use fluxgen_spec::{Ast, Grammar, Operator, Rational, Source, Syntax, decimal, parse};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The exact value at x = 3/7 and ρ = -5/2, if it has a small one.
fn value(ast: &Ast) -> Option<Rational> {
    Some(match &ast.syntax {
        Syntax::Number(value) => value.clone(),
        Syntax::Name(name) if name == "x" => "3/7".parse().ok()?,
        Syntax::Name(_) => "-5/2".parse().ok()?,
        Syntax::Neg(a) => -value(a)?,
        Syntax::Call(_, items) | Syntax::Vector(items) => value(&items[0])? * Rational::from(11),
        Syntax::Binary(operator, a, b) => {
            let (a, b) = (value(a)?, value(b)?);
            match operator {
                Operator::Add => a + b,
                Operator::Sub => a - b,
                Operator::Mul => a * b,
                Operator::Div => (!b.is_zero()).then(|| a / b)?,
                // Any function of both operands shows how they are grouped.
                Operator::Pow => &a * &a * Rational::from(3) + &b * &b * b,
            }
        }
    })
}

fn trees() -> impl Strategy<Value = Ast> {
    let fraction = |(p, q): (i32, u32)| Ast::number(Rational::from_parts(p.into(), q.into()));
    let denominators = prop::sample::select(vec![1, 1, 2, 3, 100, 1000]);
    let leaf = prop_oneof![
        (-999..999, denominators).prop_map(fraction),
        prop::sample::select(vec!["x", "f.ρ_1"]).prop_map(Ast::name),
    ];
    leaf.prop_recursive(6, 40, 2, |inner| {
        (0..7, inner.clone(), inner).prop_map(|(kind, a, b)| match kind {
            0 => a + b,
            1 => a - b,
            2 => a * b,
            3 => a / b,
            4 => a.pow(b),
            5 => -a,
            _ => Ast::call("f", [a, b]),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn printed_text_has_the_same_value(tree in trees()) {
        let text = tree.to_string();
        let again = parse(&text).unwrap();
        prop_assert_eq!(value(&again), value(&tree), "{}", text);
    }

    #[test]
    fn any_text_parses_or_has_an_error_inside_it(text in "[-+*/^(),.0-9ex_ρ²⁻·−<= \n\t\u{200b}\\[😀]{0,16}") {
        match parse(&text) {
            Ok(tree) => prop_assert!(parse(&tree.to_string()).is_ok()),
            Err(error) => {
                prop_assert!(text.get(error.span.clone()).is_some());
                prop_assert!(error.render(&Source::new("x", &text), false).starts_with("error"));
            }
        }
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, grouped) in [
        ("-x^2", "-(x^2)"),
        ("x^2^3", "x^(2^3)"),
        ("x**-2*3", "(x^(-2))*3"),
        ("1/2/x", "(1/2)/x"),
        ("1/2*x", "(1/2)*x"),
        ("1 - 2 - x", "(1 - 2) - x"),
        ("-x²", "-(x^2)"),
    ] {
        let [a, b] = [text, grouped].map(|text| value(&parse(text).unwrap()));
        assert_eq!(a, b, "{text}");
    }
    let [a, b] = ["-x^2", "(-x)^2"].map(|text| value(&parse(text).unwrap()));
    assert_ne!(a, b);
}

#[test]
fn text_is_printed_in_one_style() {
    for (typed, printed) in [
        ("((a)*(b))+(c/2)", "a*b + c/2"),
        ("a + (-b*c)", "a - b*c"),
        ("a - (b - c)", "a - (b - c)"),
        ("a/(b*c)", "a/(b*c)"),
        ("x**(gamma-1)", "x^(gamma - 1)"),
        ("0.5*x + 9.81 + 1e3 + .25", "1/2*x + 9.81 + 1000 + 1/4"),
        ("x^0.5", "x^(1/2)"),
        ("g·h²/2 − 2×ρ⁻¹⁰", "g*h^2/2 - 2*ρ^(-10)"),
        ("1e−2 ⋅ lambda", "1/100*lambda"),
        ("dot( f.ρv,\n\tnormal )", "dot(f.ρv, normal)"),
    ] {
        assert_eq!(parse(typed).unwrap().to_string(), printed);
    }
}

#[test]
fn decimals_are_exact() {
    let shown = |text: &str| decimal(&text.parse().unwrap());
    assert_eq!(value(&parse("0.1 + 0.2").unwrap()), "3/10".parse().ok());
    assert_eq!(shown("-1/80").as_deref(), Some("-0.0125"));
    assert_eq!(shown("340").as_deref(), Some("340"));
    assert_eq!(shown("0").as_deref(), Some("0"));
    assert_eq!(shown("5/3"), None);
}

#[test]
fn comparisons_need_their_grammar() {
    let text = "if(x + 1 ≤ 2*y, a != b, 0)";
    let tree = Grammar::Comparisons.parse(text).unwrap();
    assert_eq!(tree.to_string(), "if(x + 1 <= 2*y, a != b, 0)");
    assert!(parse(text).unwrap_err().message.contains("comparison"));
    assert!(Grammar::Comparisons.parse("a < b < c").is_err());
}
