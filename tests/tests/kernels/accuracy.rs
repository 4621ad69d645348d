//! The means of compiled kernels against multiprecision, from equal arguments to ratios of 10¹².

use std::fmt::Write;
use std::fs::{self, File};

use dashu_float::FBig;
use dashu_float::round::mode::HalfEven;
use fluxgen_algebra::Random;
use fluxgen_codegen::Target;
use fluxgen_spec::{Rational, Symbol};
use rayon::prelude::*;

use crate::evaluate::{Formulas, Scalar};
use crate::{Lowered, compile, lowered, scalar_law};

type Big = FBig<HalfEven>;
const BITS: usize = 320;

fn big(value: f64) -> Big {
    Big::try_from(value).unwrap().with_precision(BITS).value()
}

impl Scalar for Big {
    fn number(value: &Rational) -> Self {
        value.to_float(BITS).value()
    }
    fn log(self) -> Self {
        self.ln()
    }
    fn exp(self) -> Self {
        FBig::exp(&self)
    }
    fn pow(self, exponent: Self) -> Self {
        if exponent.trunc() == exponent {
            return self.powi(exponent.to_int().value());
        }
        FBig::exp(&(self.ln() * exponent))
    }
    fn sign(self) -> Self {
        self.signum()
    }
}

/// A mean, as the flux of a scalar law.
struct Case {
    name: &'static str,
    lowered: Lowered,
    most_ulp: f64,
    /// The least and greatest decimal exponent of an argument, in `f64` and in `f32`.
    magnitudes: [(f64, f64); 2],
}

/// A law with the flux u, whose conservative flux for the entropy U is a mean of u.
fn mean_law(entropy: &str, formula: &str) -> String {
    format!(
        r#"parameters.gamma = 1.4
        variables.u = "positive"
        state.u = "u"
        flux.u = "u"
        entropy.entropy = {{ U = "{entropy}", F = "{entropy}" }}
        scheme.ec.set."f.u" = "{formula}""#
    )
}

fn cases() -> Vec<Case> {
    let slope = |flux, of: &str| scalar_law("positive", flux, of, &format!("divdiff({of}, u)"));
    let stolarsky = "(gamma - 1)/gamma*divdiff(u^gamma, u^(gamma - 1))";
    // In `f32` the range ends where a cube of the argument would leave it.
    let (wide, cubed) = ([(-30.0, 30.0); 2], [(-30.0, 30.0), (-12.0, 12.0)]);
    let cases = [
        (
            "log_mean",
            mean_law("u*log(u) - u", "logmean(u)"),
            5.0,
            wide,
        ),
        ("reciprocal_log_mean", slope("1/u", "log(u)"), 5.0, wide),
        (
            "stolarsky",
            mean_law("u^gamma/(gamma - 1)", stolarsky),
            20.0,
            cubed,
        ),
        (
            "power",
            slope("gamma*u^(gamma - 1)", "u^gamma"),
            20.0,
            cubed,
        ),
        ("half_power", slope("3*sqrt(u)/2", "u^(3/2)"), 20.0, cubed),
        ("laurent", slope("-2/u^3", "1/u^2"), 20.0, cubed),
        (
            "rational",
            slope("1/(1 + u)^2", "u/(1 + u)"),
            20.0,
            [(-12.0, 12.0); 2],
        ),
        (
            "root_of_sum",
            slope("u/sqrt(1 + u^2)", "sqrt(1 + u^2)"),
            20.0,
            [(-12.0, 12.0); 2],
        ),
        (
            "log_of_sum",
            slope("2*u/(1 + u^2)", "log(1 + u^2)"),
            20.0,
            [(-12.0, 12.0); 2],
        ),
        (
            "times_log",
            slope("1 + log(u)", "u*log(u)"),
            20.0,
            [(0.0, 30.0); 2],
        ),
        (
            "exponential",
            slope("exp(u)", "exp(u)"),
            20.0,
            [(-12.0, 2.8), (-12.0, 1.9)],
        ),
    ];
    let case = |(name, spec, most_ulp, magnitudes): (_, String, _, _)| Case {
        name,
        lowered: lowered(name, &spec).remove(0),
        most_ulp,
        magnitudes,
    };
    cases.into_iter().map(case).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Double,
    Single,
    /// The derivative by the right argument, from dual numbers.
    Derivative,
}

const KINDS: [(Kind, &str); 3] = [
    (Kind::Double, "f64"),
    (Kind::Single, "f32"),
    (Kind::Derivative, "dual"),
];

impl Case {
    /// γ and two arguments: equal, close, near the ends of the series' range, or far apart.
    fn sample(&self, kind: Kind, index: usize, random: &mut Random) -> [f64; 3] {
        let (low, high) = self.magnitudes[usize::from(kind != Kind::Double)];
        let ratio = match index % 8 {
            0 => 1.0,
            1 | 2 => 1.0 + 10f64.powf(random.uniform(-16.0, -1.0)),
            3..=5 => random.uniform(1.0, 3.2),
            _ => 10f64.powf(random.uniform(0.0, 12.0)),
        };
        let a = 10f64.powf(random.uniform(low, high - ratio.log10()));
        let gamma = 1.0 + 10f64.powf(random.uniform(-3.0, 2f64.log10()));
        let numbers = if random.bits().is_multiple_of(2) {
            [gamma, a, a * ratio]
        } else {
            [gamma, a * ratio, a]
        };
        numbers.map(|x| {
            if kind == Kind::Single {
                f64::from(x as f32)
            } else {
                x
            }
        })
    }

    /// The formula, with the right argument moved by a relative `step`.
    fn exact(&self, [gamma, a, b]: [f64; 3], step: f64) -> Big {
        let symbols = |symbol, side| match (symbol, side) {
            (Symbol::Parameter(_), _) => big(gamma),
            (_, 0) => big(a),
            _ => big(b) * (big(1.0) + big(step)),
        };
        Formulas::new(&symbols).value(&self.lowered.proved.scheme().flux[0], 0)
    }

    /// The worst error of `values` in ulp; of a derivative, relative to mean/argument.
    fn error(&self, kind: Kind, numbers: [f64; 3], values: &[f64]) -> f64 {
        const STEP: f64 = 1e-22;
        let mean = self.exact(numbers, STEP);
        let size = mean.to_f64().value().abs();
        let (exact, unit) = match kind {
            Kind::Double => (mean, size.log2().floor().exp2() * f64::EPSILON),
            Kind::Single => (mean, size.log2().floor().exp2() * f64::from(f32::EPSILON)),
            Kind::Derivative => {
                let slope =
                    (self.exact(numbers, 2.0 * STEP) - mean) / (big(STEP) * big(numbers[2]));
                let scale = slope.to_f64().value().abs().max(size / numbers[2]);
                (slope, scale)
            }
        };
        let error = |value: &f64| match value.is_finite() {
            true => (big(*value) - &exact).to_f64().value().abs() / unit,
            false => f64::INFINITY,
        };
        values.iter().map(error).fold(0.0, f64::max)
    }
}

/// Compiles the cases and returns, for each line of `input`, what its entry points give.
fn run(cases: &[Case], input: &str) -> Vec<Vec<f64>> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let mut main = include_str!("programs/sweep.rs").to_owned();
    for Case { name, lowered, .. } in cases {
        write(
            &format!("{name}.rs"),
            &Target::Rust.print(std::slice::from_ref(&lowered.kernel)),
        );
        writeln!(main, "mod {name};").unwrap();
    }
    let names: Vec<&str> = cases.iter().map(|case| case.name).collect();
    write("main.rs", &format!("{main}cases!({});", names.join(" ")));
    write("dual.rs", include_str!("programs/dual.rs"));
    write("input", input);
    let mut program = compile(folder.path(), &["--edition=2021"]);
    let output = program
        .stdin(File::open(folder.path().join("input")).unwrap())
        .output()
        .unwrap();
    assert!(output.status.success());
    let numbers = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect()
    };
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(numbers)
        .collect()
}

/// Prints and checks the worst error of each case, over `count` samples of each kind.
///
/// The logarithmic mean, on which the others build, gets `focus` times as many in `f64`.
fn sweep(count: usize, focus: usize) {
    let (cases, mut random) = (cases(), Random::new(5));
    let (mut samples, mut input) = (Vec::new(), String::new());
    for (place, case) in cases.iter().enumerate() {
        for (kind, word) in KINDS {
            let is_focus = case.name == "log_mean" && kind == Kind::Double;
            for index in 0..if is_focus { focus * count } else { count } {
                let numbers @ [gamma, a, b] = case.sample(kind, index, &mut random);
                writeln!(input, "{} {word} {gamma:e} {a:e} {b:e}", case.name).unwrap();
                samples.push((place, kind, numbers));
            }
        }
    }
    let values = run(&cases, &input);
    assert_eq!(values.len(), samples.len());
    let errors: Vec<f64> = samples
        .par_iter()
        .zip(&values)
        .map(|((place, kind, at), values)| cases[*place].error(*kind, *at, values))
        .collect();
    let mut worst = vec![[0.0f64; 3]; cases.len()];
    for ((place, kind, _), error) in samples.iter().zip(errors) {
        let entry = &mut worst[*place][*kind as usize];
        *entry = entry.max(error);
    }
    let mut failed = Vec::new();
    for (case, [double, single, slope]) in cases.iter().zip(worst) {
        println!(
            "| {} | {double:.1} | {single:.1} | {slope:.0e} |",
            case.name
        );
        if double.max(single) > case.most_ulp || slope > 1e-12 {
            failed.push(case.name);
        }
    }
    assert!(failed.is_empty(), "{failed:?}");
}

#[test]
fn means_and_their_derivatives_are_accurate() {
    sweep(24, 4);
}

#[test]
#[ignore = "takes two minutes; with --nocapture it prints the table in docs/performance.md"]
fn means_and_their_derivatives_are_accurate_in_a_long_sweep() {
    sweep(480, 50);
}

#[test]
fn the_plain_quotient_fails_the_sweep() {
    let (a, b) = (1.3f64, 1.3 + 1e-9);
    let plain = (b - a) / (b.ln() - a.ln());
    assert!(cases()[0].error(Kind::Double, [1.4, a, b], &[plain]) > 1e5);
}
