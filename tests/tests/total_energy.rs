//! The paper's results on Euler's equations with the internal energy as a variable, exactly.

use std::sync::Arc;

use fluxgen_point::{Analysis, Ring};
use fluxgen_prove::{Property, Refutation, Verdict, prove};
use fluxgen_spec::{
    Expr, Formulas, Function, Node, Scheme, Source, Spec, Symbol, System, Unknown, parse,
};

const INTERNAL_ENERGY: &str = include_str!("../../derive-specs/euler_internal_energy.toml");
const TOTAL_ENERGY: &str = include_str!("../../derive-specs/euler.toml");

const ENERGY: usize = 1;
const PRESSURE_EQUILIBRIUM: usize = 0;

/// A momentum flux that preserves the kinetic energy.
const KINETIC: &str = "f.rho*mean(v) + mean(p)*normal";

struct Euler {
    system: Arc<System>,
    analysis: Arc<Analysis>,
}

impl Euler {
    fn new(spec: &str, dimension: usize) -> Self {
        let system = Spec::read(&Source::new("euler", spec), &[])
            .unwrap()
            .system(dimension)
            .unwrap();
        Self {
            analysis: Arc::new(Analysis::of(&system).unwrap()),
            system: Arc::new(system),
        }
    }

    fn derived(&self, name: &str) -> Scheme {
        let request = self
            .system
            .requests
            .iter()
            .find(|request| request.name == name)
            .unwrap();
        fluxgen_derive::derive(&self.system, &self.analysis, request, &|_| ())
            .unwrap()
            .proved()
            .scheme()
            .clone()
    }

    /// The scheme with this density, momentum flux and convective flux of internal energy.
    fn scheme(&self, density: &str, momentum: &str, convected: &str) -> Scheme {
        let parsed = |pairs: &[(&str, &str)]| {
            pairs
                .iter()
                .map(|(key, text)| (key.to_string(), parse(text).unwrap()))
                .collect()
        };
        let unknowns = parsed(&[
            ("alpha.gravity", "1"),
            ("alpha.work", "1"),
            ("H.gravity.rho_v", "density*normal"),
            ("H.work.rho_e", "-mean(vn)"),
            ("f.rho", "density*mean(vn)"),
            ("f.rho_v", momentum),
            ("f.rho_e", "convected + mean(p)*mean(vn)"),
        ]);
        let lets = parsed(&[("density", density), ("convected", convected)]);
        let mut request = self.system.requests[0].clone();
        (request.conserve, request.preserve) = (vec![ENERGY], Vec::new());
        self.system
            .resolve(
                &request,
                Formulas {
                    free: Vec::new(),
                    lets,
                    unknowns,
                },
            )
            .unwrap()
    }

    /// A scalar two-point expression, resolved by making it the flux of mass.
    fn two_point(&self, text: &str) -> Expr {
        let Scheme {
            request,
            mut formulas,
            ..
        } = self.scheme("0", KINETIC, "0");
        formulas.unknowns.retain(|(key, _)| key != "f.rho");
        formulas
            .unknowns
            .push(("f.rho".to_owned(), parse(text).unwrap()));
        self.system
            .resolve(&request, formulas)
            .unwrap()
            .flux
            .remove(0)
    }

    /// The total-energy flux as the left and as the right node sees it: F₋ + ω₋·D⁻ and F₊ − ω₊·D⁺.
    fn energy_fluxes(&self, scheme: &Scheme) -> [Expr; 2] {
        let sides = scheme.fluctuations(&self.system);
        let change = |side, column: &[Expr]| -> Expr {
            let omega = self.analysis.entropies[ENERGY].omega.iter();
            omega
                .zip(column)
                .map(|(entry, value)| entry.clone().apply(side) * value.clone())
                .sum()
        };
        let flux = |side| self.system.entropies[ENERGY].flux.clone().apply(side);
        [
            flux(Function::Left) + change(Function::Left, &sides.minus),
            flux(Function::Right) - change(Function::Right, &sides.plus),
        ]
    }

    /// Whether the scheme's total-energy flux without gravity is `expected`.
    fn induces(&self, scheme: &Scheme, expected: Expr) -> bool {
        let potential = Symbol::Variable(self.system.rows.len());
        let [flux, _] = self.energy_fluxes(scheme);
        self.vanishes(
            &(flux.substitute(|symbol| (symbol == potential).then(|| Expr::number(0))) - expected),
        )
    }

    fn vanishes(&self, expr: &Expr) -> bool {
        let mut ring = Ring::new(&self.system).unwrap();
        ring.convert(expr).is_ok_and(|value| ring.is_zero(&value))
    }

    fn pressure_equilibrium(&self, scheme: Scheme) -> Result<Verdict, Refutation> {
        let proved = prove(&self.system, &self.analysis, scheme)?;
        let mut findings = proved.findings().iter();
        Ok(findings
            .find(|found| found.property == Property::Preserves(PRESSURE_EQUILIBRIUM))
            .unwrap()
            .verdict
            .clone())
    }
}

/// `expr` with a symbol that can be any function for each of these `let` names.
fn with_arbitrary(expr: &Expr, names: &[&str]) -> Expr {
    expr.rewrite(&mut |part| {
        let Node::Named(name, _) = part.node() else {
            return None;
        };
        let row = names.iter().position(|known| **known == **name)?;
        Some(Expr::symbol(Symbol::Unknown(Unknown::Flux { row })))
    })
}

#[test]
fn the_derived_scheme_induces_ranochas_total_energy_flux() {
    for dimension in 1..=3 {
        // Both specs have the variables ρ, v, p and the parameter γ in the same places.
        let (internal, total) = (
            Euler::new(INTERNAL_ENERGY, dimension),
            Euler::new(TOTAL_ENERGY, dimension),
        );
        let scheme = internal.derived("ec");
        let energy_flux = |name| total.derived(name).flux[dimension + 1].clone();
        assert!(internal.induces(&scheme, energy_flux("ranocha")));
        assert!(!internal.induces(&scheme, energy_flux("chandrashekar")));
    }
}

#[test]
fn arithmetic_means_induce_shimas_total_energy_flux() {
    for dimension in 1..=3 {
        let euler = Euler::new(INTERNAL_ENERGY, dimension);
        let shima = "(mean(rho)*dot(left(v), right(v))/2 + mean(rho_e))*mean(vn) + prodmean(p, vn)";
        let shima = euler.two_point(shima);
        let with_density = |density| euler.scheme(density, KINETIC, "mean(rho_e)*mean(vn)");
        assert!(euler.induces(&with_density("mean(rho)"), shima.clone()));
        assert!(!euler.induces(&with_density("logmean(rho)"), shima));
    }
}

#[test]
fn preserving_kinetic_energy_conserves_total_energy_whatever_the_other_means() {
    for dimension in 1..=3 {
        let euler = Euler::new(INTERNAL_ENERGY, dimension);
        let conserves = |momentum| {
            let [left, right] =
                euler.energy_fluxes(&euler.scheme("mean(rho)", momentum, "mean(rho_e*vn)"));
            euler.vanishes(&with_arbitrary(&(left - right), &["density", "convected"]))
        };
        assert!(conserves(KINETIC));
        assert!(!conserves("mean(rho*v*vn) + mean(p)*normal"));
    }
}

#[test]
fn preserving_kinetic_energy_keeps_a_uniform_velocity_whatever_the_density() {
    for dimension in 1..=3 {
        let euler = Euler::new(INTERNAL_ENERGY, dimension);
        let mut ring = Ring::new(&euler.system).unwrap();
        let equilibrium = ring
            .equilibrium(
                &euler.system,
                &euler.system.equilibria[PRESSURE_EQUILIBRIUM],
            )
            .unwrap();
        let mut keeps = |momentum| {
            let minus = euler
                .scheme("mean(rho)", momentum, "mean(rho_e*vn)")
                .fluctuations(&euler.system)
                .minus;
            // ρ ∂t v = ∂t(ρv) − v ∂t ρ, and the pressure is a multiple of the last row.
            let velocity = |axis: usize| {
                minus[axis].clone()
                    - Expr::symbol(Symbol::Variable(axis)).apply(Function::Left) * minus[0].clone()
            };
            (1..=dimension)
                .map(velocity)
                .chain([minus[dimension + 1].clone()])
                .all(|rate| {
                    let rate = ring.convert(&with_arbitrary(&rate, &["density"])).unwrap();
                    ring.substitute(&rate, &equilibrium)
                        .is_ok_and(|rate| ring.is_zero(&rate))
                })
        };
        assert!(keeps(KINETIC));
        assert!(!keeps("mean(rho*v*vn) + mean(p)*normal"));
    }
}

#[test]
fn pressure_equilibrium_also_needs_an_energy_flux_that_is_then_free_of_the_density() {
    let euler = Euler::new(INTERNAL_ENERGY, 2);
    let verdict = |density, convected| {
        euler
            .pressure_equilibrium(euler.scheme(density, KINETIC, convected))
            .unwrap()
    };
    assert_eq!(
        verdict("mean(rho)", "mean(rho_e)*mean(vn)"),
        Verdict::Proved
    );
    assert_eq!(
        verdict("logmean(rho)", "f.rho/((gamma - 1)*logmean(rho/p))"),
        Verdict::Proved
    );
    assert!(matches!(
        verdict("mean(rho)", "f.rho*mean(rho_e/rho)"),
        Verdict::Broken(_)
    ));
}
