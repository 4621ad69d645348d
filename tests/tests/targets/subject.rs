//! A spec's kernels, cases for them, and what the Rust kernels give there.

use std::sync::{LazyLock, OnceLock};

use fluxgen_algebra::Random;
use fluxgen_build::{Lowered, Plan, SHIPPED_SPECS, Selection};
use fluxgen_codegen::{Kernel, Number, RustNames, Target};
use fluxgen_spec::{Dissipation, Rational, Source, System};

use crate::supplied::POTENTIAL;
use crate::tools::Folder;

/// What a driver prints for each case.
pub const FUNCTIONS: [&str; 15] = [
    "flux",
    "fluctuations",
    "sided_fluxes",
    "nonconservative",
    "numerical_entropy_flux",
    "physical_flux",
    "source",
    "variables",
    "state",
    "entropy",
    "entropy_flux",
    "entropy_variables",
    "max_speed",
    "node_from_variables",
    "parameters_are_valid",
];
/// Those that are compared for an inadmissible state, where they have to be NaN.
const GUARDED: [&str; 2] = ["flux", "sided_fluxes"];

/// A line of numbers for each kernel, case and function.
pub type Results = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

/// The variables and fields of two states, and a normal. `f32` holds each exactly.
#[derive(Clone, Debug)]
pub struct Case {
    pub left: Vec<f64>,
    pub right: Vec<f64>,
    pub normal: Vec<f64>,
    is_admissible: bool,
}

pub struct Subject {
    pub name: String,
    /// By dimension, then by scheme.
    pub kernels: Vec<Kernel>,
    /// By kernel.
    pub cases: Vec<Vec<Case>>,
    expected: OnceLock<Results>,
}

/// Names that clash with keywords and with each other, and a hostile description.
pub static AWKWARD: LazyLock<Subject> =
    LazyLock::new(|| Subject::new("awkward", include_str!("awkward.toml"), mixed_cases));

/// A flux that is the logarithmic mean, from equal arguments to a ratio of 10³⁹.
pub static LOG_MEAN: LazyLock<Subject> =
    LazyLock::new(|| Subject::new("log_mean", include_str!("log_mean.toml"), ratio_sweep));

/// A state with two blocks for the Newton iteration, one of which waits for the other.
pub static ITERATED: LazyLock<Subject> =
    LazyLock::new(|| Subject::new("iterated", include_str!("iterated.toml"), mixed_cases));

/// What the shipped specs leave out: `exp`, a selection, two forms, empty arrays, and angles.
pub static UNUSUAL: LazyLock<[Subject; 3]> = LazyLock::new(|| {
    [
        Subject::new("rare", include_str!("rare.toml"), mixed_cases),
        Subject::new("still", include_str!("still.toml"), mixed_cases),
        Subject::new("kinked", include_str!("kinked.toml"), mixed_cases),
    ]
});

/// A shipped spec, which is derived when it is first asked for.
pub fn shipped(name: &str) -> &'static Subject {
    static DERIVED: LazyLock<Vec<OnceLock<Subject>>> =
        LazyLock::new(|| SHIPPED_SPECS.iter().map(|_| OnceLock::new()).collect());
    let mut specs = SHIPPED_SPECS.iter().zip(DERIVED.iter());
    let ((_, text), subject) = specs.find(|((known, _), _)| *known == name).expect(name);
    subject.get_or_init(|| Subject::new(name, text, mixed_cases))
}

/// The specs of these tests, and every shipped one.
pub fn all() -> impl Iterator<Item = &'static Subject> {
    with_shipped(&Vec::from_iter(SHIPPED_SPECS.iter().map(|(name, _)| *name)))
}

/// The specs of these tests, and those shipped ones unless `FLUXGEN_SPECS` names others.
pub fn with_shipped(names: &[&str]) -> impl Iterator<Item = &'static Subject> + use<> {
    let names: Vec<String> = match std::env::var("FLUXGEN_SPECS") {
        Ok(names) => names.split(',').map(str::to_owned).collect(),
        Err(_) => names.iter().map(|name| (*name).to_owned()).collect(),
    };
    let own = [&*AWKWARD, &*LOG_MEAN, &*ITERATED, &*POTENTIAL]
        .into_iter()
        .chain(UNUSUAL.iter());
    own.chain(names.into_iter().map(|name| shipped(&name)))
}

impl Subject {
    pub fn of(name: &str, text: &str) -> Self {
        Self::new(name, text, mixed_cases)
    }

    fn new(name: &str, text: &str, cases_of: fn(&System) -> Vec<Case>) -> Self {
        let plan = Plan::new(Source::new(name, text), &Selection::default()).unwrap();
        let mut derivations = plan.derive().unwrap();
        // Matrix dissipation is long and the same in kind in every dimension, so one of them does.
        let widest = plan.jobs().iter().map(|job| job.system.dimension).max();
        derivations.retain(|derivation| {
            let (proved, chosen) = (derivation.proved(), widest.map(|widest| widest.min(2)));
            !matches!(proved.scheme().request.base, Some((_, Dissipation::Matrix)))
                || Some(proved.system().dimension) == chosen
        });
        derivations.sort_by_key(|derivation| derivation.proved().system().dimension);
        let (mut kernels, mut cases) = (Vec::new(), Vec::new());
        for (derivation, kernel) in Lowered::new(derivations).schemes() {
            let (system, mut kernel) = (derivation.proved().system(), kernel.clone());
            let steps = derivation.explain().into_iter();
            kernel.derivation = steps.map(|step| (step.title, step.equations)).collect();
            // The default of 1 would hide every term with the factor 1 − α.
            for alpha in &mut kernel.parameters[system.parameters.len()..] {
                alpha.default = Number(Rational::from(alpha.name.len()) / Rational::from(32));
            }
            kernels.push(kernel);
            cases.push(cases_of(system));
        }
        Self {
            name: name.to_owned(),
            kernels,
            cases,
            expected: OnceLock::new(),
        }
    }

    /// One of its kernels.
    pub fn only(&self, scheme: &str, dimension: usize) -> Self {
        let is_wanted = |kernel: &Kernel| kernel.scheme == scheme && kernel.dimension == dimension;
        let index = self.kernels.iter().position(is_wanted).expect(scheme);
        Self {
            name: self.name.clone(),
            kernels: vec![self.kernels[index].clone()],
            cases: vec![self.cases[index].clone()],
            expected: OnceLock::new(),
        }
    }

    pub fn print(&self, target: Target) -> String {
        target.print(&self.kernels)
    }

    /// For each kernel, the number of cases and then a line for each.
    pub fn input(&self) -> String {
        let line = |case: &Case| {
            let numbers = [&case.left, &case.right, &case.normal]
                .into_iter()
                .flatten();
            let numbers: Vec<String> = numbers.map(|value| format!("{value:e}")).collect();
            numbers.join(" ") + "\n"
        };
        let block = |cases: &Vec<Case>| {
            format!(
                "{}\n{}",
                cases.len(),
                cases.iter().map(line).collect::<String>()
            )
        };
        self.cases.iter().map(block).collect()
    }

    fn run_rust(&self) -> Results {
        let names = RustNames::of(&self.kernels);
        let calls: String = names
            .iter()
            .map(|n| format!("drive!(kernels::{});", n.scheme))
            .collect();
        let main = format!(
            "{}\nmod kernels {{ include!(\"kernels.rs\"); }}\nfn main() {{ {calls} }}",
            include_str!("drivers/driver.rs.in")
        );
        let folder = Folder::with(&[
            ("main.rs", &main),
            ("kernels.rs", &self.print(Target::Rust)),
            ("input", &self.input()),
        ]);
        folder.run("rustc --edition 2024 -A warnings -C debug-assertions=off main.rs");
        numbers(&folder.run("./main"))
    }

    /// Whether `found` is what the Rust kernels give, up to rounding.
    pub fn compare(&self, found: &Results, precision: Precision) -> Result<(), String> {
        let expected = self.expected.get_or_init(|| self.run_rust());
        assert_eq!(
            found.len(),
            expected.len(),
            "{}: lines of results",
            self.name
        );
        let cases = self.kernels.iter().zip(&self.cases);
        let cases = cases.flat_map(|(kernel, cases)| cases.iter().map(move |case| (kernel, case)));
        let results = expected
            .chunks(FUNCTIONS.len())
            .zip(found.chunks(FUNCTIONS.len()));
        for ((kernel, case), (expected, found)) in cases.zip(results) {
            for (index, function) in FUNCTIONS.iter().enumerate() {
                let is_compared = case.is_admissible || GUARDED.contains(function);
                if is_compared && !self.agree(expected, found, index, case, precision) {
                    return Err(format!(
                        "{}, {} in {}D, {precision:?}: {function} is {:?}, but {:?} in Rust, for {case:?}",
                        self.name, kernel.scheme, kernel.dimension, found[index], expected[index]
                    ));
                }
            }
        }
        Ok(())
    }

    /// The same for results of the first three [`FUNCTIONS`] alone.
    pub fn compare_fluxes(&self, found: &[Vec<f64>], precision: Precision) -> Result<(), String> {
        let mut all = self.expected.get_or_init(|| self.run_rust()).clone();
        assert_eq!(
            found.len() * FUNCTIONS.len(),
            3 * all.len(),
            "{}",
            self.name
        );
        for (all, found) in all.chunks_mut(FUNCTIONS.len()).zip(found.chunks(3)) {
            all[..3].clone_from_slice(found);
        }
        self.compare(&all, precision)
    }

    fn agree(
        &self,
        expected: &[Vec<f64>],
        found: &[Vec<f64>],
        function: usize,
        case: &Case,
        precision: Precision,
    ) -> bool {
        let epsilon = match precision {
            Precision::Single => f64::from(f32::EPSILON),
            Precision::Double => f64::EPSILON,
        };
        let size = |line: &[f64]| {
            let finite = line.iter().filter(|value| value.is_finite());
            finite.fold(0.0, |size, value| value.abs().max(size))
        };
        // Differences of fluxes have the error of the fluxes. The bare mean has to be within ulps.
        let tolerance = match (&*self.name, FUNCTIONS[function]) {
            ("log_mean", "flux") => 4.0 * epsilon * size(&expected[0]),
            _ => {
                let results = 1.0 + size(&expected[0]) + size(&expected[function]);
                // A large field, such as a wall's stiffness, can cancel in a jump and leave its rounding.
                // So can a potential g, which is as large as its part of ω.
                let omega = FUNCTIONS
                    .iter()
                    .position(|name| *name == "entropy_variables");
                let potential = match FUNCTIONS[function] {
                    "fluctuations" | "sided_fluxes" | "nonconservative" => {
                        size(&expected[omega.unwrap()])
                    }
                    _ => 0.0,
                };
                epsilon * (256.0 * results + 8.0 * size(&case.left) + 2.0 * potential)
            }
        };
        let is_right = |(a, b): (&f64, &f64)| match case.is_admissible {
            true => a == b || (a - b).abs() <= tolerance,
            false => a.is_nan() == b.is_nan(),
        };
        let (expected, found) = (&expected[function], &found[function]);
        expected.len() == found.len() && expected.iter().zip(found).all(is_right)
    }

    /// Panics unless [`Self::compare`] passes.
    pub fn check(&self, found: &Results, precision: Precision) {
        self.compare(found, precision)
            .unwrap_or_else(|message| panic!("{message}"));
    }
}

/// What a driver printed.
pub fn numbers(text: &str) -> Results {
    let line = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse().expect(word))
            .collect()
    };
    text.lines().map(line).collect()
}

fn rounded(value: f64) -> f64 {
    f64::from(value as f32)
}

/// Rough pairs, close ones, an equal one, some with an absent species, and one with a variable of the wrong sign.
fn mixed_cases(system: &System) -> Vec<Case> {
    let mut random = Random::new(1);
    let mut between = |(low, high): (f64, f64)| random.uniform(low, high);
    let mut case = |distance: f64| {
        let ranges = system.variables.iter().map(|variable| variable.range);
        let ends: Vec<(f64, f64)> = ranges
            .map(|range| (between(range), between(range)))
            .collect();
        Case {
            left: ends.iter().map(|(a, _)| rounded(*a)).collect(),
            right: ends
                .iter()
                .map(|(a, b)| rounded(a + distance * (b - a)))
                .collect(),
            normal: (0..system.dimension)
                .map(|_| rounded(between((-1.5, 1.5))))
                .collect(),
            is_admissible: true,
        }
    };
    let mut cases: Vec<Case> = [1.0, 1.0, 1.0, 1.0, 0.1, 1e-3, 1e-6, 0.0]
        .map(&mut case)
        .into();
    if let Some(absent) = system.variables.iter().position(|v| v.may_vanish) {
        let (mut one, mut both) = (case(1.0), case(1.0));
        (one.left[absent], both.left[absent], both.right[absent]) = (0.0, 0.0, 0.0);
        cases.extend([one, both]);
    }
    if let Some(positive) = system
        .variables
        .iter()
        .position(|variable| variable.positive)
    {
        let mut wrong = case(1.0);
        wrong.right[positive] *= -1.0;
        wrong.is_admissible = false;
        cases.push(wrong);
    }
    cases
}

fn ratio_sweep(_: &System) -> Vec<Case> {
    let case = |step: i32| {
        let left = 1.37_f64.powi(step % 101 - 50);
        let ratio = 1.0 + 10_f64.powf(f64::from(step) / 20.0 - 8.0);
        Case {
            left: vec![rounded(left)],
            right: vec![rounded(left * ratio)],
            normal: vec![1.0],
            is_admissible: true,
        }
    };
    // This ratio overflows in `f32`.
    let trace = Case {
        left: vec![1000.0],
        right: vec![rounded(1e-36)],
        ..case(0)
    };
    (0..=400).map(case).chain([trace]).collect()
}
