//! The table of split forms of Artiano and Ranocha (2026), through derivation, kernel and solver.
//!
//! Two statements of the paper are corrected here: the second form's volume term lacks a factor 2,
//! and none of the listed fluxes of the fourth form equals the blend with α = 2/3.

use fluxgen_build::{Plan, Selection};
use fluxgen_run::{LoadedKernel, load_kernels};
use fluxgen_solver::{Boundary, Mesh, Operator, Solver};
use fluxgen_spec::Source;

/// ∂t g + h ∂x g = 0. No scheme has to conserve the entropy.
const SYSTEM: &str = r#"
variables = { g = "real" }
fields = { h = "positive" }
state = { g = "g" }
nonconservative.term = { H = { g = "h" }, g = "g" }
entropy.square = { U = "g^2/h", F = "g^2" }
"#;

/// Each row's form, its volume fluxes, and the α of the blend that it equals.
const TABLE: [(&str, &str, f64); 7] = [
    ("first", "", 0.0),
    ("second", r#"g.term = "mean(g)""#, 0.0),
    ("third", r#"H.term.g = "mean(h)""#, 1.0),
    (
        "fourth",
        r#"H.term.g = "mean(h)", Hg.term.g = "mean(h*g)""#,
        2.0,
    ),
    (
        "fourth",
        r#"H.term.g = "mean(h)", Hg.term.g = "mean(h)*mean(g)""#,
        1.0,
    ),
    (
        "fourth",
        r#"H.term.g = "mean(h)", Hg.term.g = "prodmean(h, g)""#,
        0.0,
    ),
    (
        "fourth",
        r#"H.term.g = "mean(h)", Hg.term.g = "(4*mean(h)*mean(g) - mean(h*g))/3""#,
        2.0 / 3.0,
    ),
];

const BLEND: (&str, &str) = (
    "blend",
    r#"H.term.g = "mean(h)", alpha.term = "alpha_term""#,
);

/// The kernels of the table's rows, followed by the blend.
fn kernels() -> Vec<LoadedKernel> {
    let rows = TABLE
        .iter()
        .map(|&(form, set, _)| (form, set))
        .chain([BLEND]);
    let scheme = |(index, (form, set))| {
        format!(
            "scheme.row{index} = {{ conserve = [], form.term = \"{form}\", set = {{ {set} }} }}\n"
        )
    };
    let spec = SYSTEM.to_owned() + &rows.enumerate().map(scheme).collect::<String>();
    let plan = Plan::new(Source::new("table", spec), &Selection::default()).unwrap();
    let derived = plan.derive().unwrap();
    load_kernels(&derived.iter().map(|d| d.proved()).collect::<Vec<_>>()).unwrap()
}

/// One element on [−1, 1] with rough data.
struct Element {
    mesh: Mesh,
    g: Vec<f64>,
    h: Vec<f64>,
}

impl Element {
    fn new(operator: Operator) -> Self {
        let rough =
            |shift: f64| (0..operator.len()).map(move |i| 2.0 + (shift + (i * i) as f64).sin());
        Self {
            g: rough(0.0).collect(),
            h: rough(1.0).collect(),
            mesh: Mesh::grid_by_cell(operator, &[1], &[false], |_, x| x).unwrap(),
        }
    }

    /// Σₖ Dᵢₖ `term(k)`.
    fn sum(&self, i: usize, term: impl Fn(usize) -> f64) -> f64 {
        (0..self.g.len())
            .map(|k| self.mesh.operator().derivative(i, k) * term(k))
            .sum()
    }

    /// (1 − α) HDg + α/2 (DHg + HDg − GDh), which is DHg − GDh for α = 2.
    fn split_form(&self, alpha: f64) -> Vec<f64> {
        let (g, h) = (&self.g, &self.h);
        let entry = |i: usize| {
            let strong = h[i] * self.sum(i, |k| g[k]);
            let product_rule = self.sum(i, |k| h[k] * g[k]) - g[i] * self.sum(i, |k| h[k]);
            (1.0 - alpha) * strong + alpha / 2.0 * (product_rule + strong)
        };
        (0..g.len()).map(entry).collect()
    }

    /// The solver's volume term. The outer states copy the inner ones, so faces add nothing.
    fn volume_term(&self, kernel: &LoadedKernel) -> Vec<f64> {
        let copies = (0..2)
            .map(|_| Boundary::State(Box::new(|_, _| ())))
            .collect();
        let mut solver = Solver::new(&self.mesh, kernel, kernel, copies).unwrap();
        let mut rate = vec![0.0; self.g.len()];
        solver
            .rate(&[&self.g[..], &self.h].concat(), 0.0, &mut rate)
            .unwrap();
        rate.iter().map(|rate| -rate).collect()
    }
}

fn agree(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-11)
}

#[test]
fn each_form_is_its_split_form_and_one_blend_only() {
    let mut kernels = kernels();
    let mut blend = kernels.pop().unwrap();
    assert!(blend.set_parameter("alpha", 1.0).is_err());
    for operator in [
        Operator::gauss_lobatto(5),
        Operator::finite_difference(6, 15),
    ] {
        let element = Element::new(operator.unwrap());
        for (kernel, (form, set, alpha)) in kernels.iter().zip(TABLE) {
            let term = element.volume_term(kernel);
            assert!(agree(&term, &element.split_form(alpha)), "{form}: {set}");
            for other in [0.0, 2.0 / 3.0, 1.0, 2.0] {
                blend.set_parameter("alpha_term", other).unwrap();
                let equal = agree(&term, &element.volume_term(&blend));
                assert_eq!(equal, other == alpha, "{form}: {set}, α = {other}");
            }
        }
    }
}

#[test]
fn the_second_form_as_printed_is_half_the_strong_form() {
    let element = Element::new(Operator::gauss_lobatto(5).unwrap());
    let (g, h) = (&element.g, &element.h);
    let printed = (0..g.len()).map(|i| element.sum(i, |k| h[i] * (g[i] + g[k]) / 2.0));
    let doubled: Vec<f64> = printed.map(|term| 2.0 * term).collect();
    assert!(agree(&doubled, &element.split_form(0.0)));
}
