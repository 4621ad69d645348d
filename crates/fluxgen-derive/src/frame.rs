//! The jump expansions of one chart, order and basis of logarithms.

use std::sync::Arc;

use fluxgen_algebra::{Frac, Var};
use fluxgen_point::{Side, Undefined};
use fluxgen_spec::Symbol;

use crate::calculus::{Calculus, Expansion};
use crate::chart::Chart;
use crate::context::{Context, Coordinate, dot};
use crate::gauge::gauges;
use crate::problem::{Problem, Quantities};

/// The expansions that one entropy's condition needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Jumps {
    pub omega: Vec<Expansion>,
    pub psi: Expansion,
    /// Of ω·H, by term, where the second form needs it.
    pub weights: Vec<Option<Expansion>>,
    /// The vanishing sums, each times a constant of its own.
    pub gauge: Expansion,
}

/// A system made ready for coefficient matching.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub chart: Chart,
    /// Outermost in the product rule first, the fields last.
    pub order: Vec<Arc<Coordinate>>,
    pub logs: Vec<Frac>,
    /// The chart's quantities, spread.
    pub quantities: Quantities,
    /// By entropy of [`Quantities::potentials`].
    pub jumps: Vec<Jumps>,
    /// The expansion of each g.
    pub gradients: Vec<Expansion>,
    /// The constants of the gauges.
    pub thetas: Vec<Var>,
}

impl Frame {
    pub fn new(
        problem: &Problem,
        context: &mut Context,
        chart: &Chart,
        order: &[Arc<Coordinate>],
        logs: &[Frac],
    ) -> Result<Self, Undefined> {
        let order: Vec<_> = order.iter().chain(&chart.fields).cloned().collect();
        let mut calculus = Calculus::new(context, order.clone(), logs)?;
        let quantities = chart.quantities.map(|value| context.spread(value))?;
        let normal = normal(problem, context);
        let (mut jumps, mut thetas) = (Vec::new(), Vec::new());
        for potential in &quantities.potentials {
            let mut sources = vec![potential.psi.clone()];
            let mut weights = Vec::new();
            for (product, form) in quantities.products.iter().zip(&problem.request.forms) {
                let weight = dot(&potential.omega, &product.h);
                let is_needed = *form == fluxgen_spec::Form::Second;
                weights.push(
                    is_needed
                        .then(|| calculus.expand(context, &weight))
                        .transpose()?,
                );
                sources.push(weight * &product.g);
            }
            let mut gauges = gauges(context, &mut calculus, &sources, &normal)?;
            for gauge in &mut gauges {
                thetas.push(context.ring.fresh());
                *gauge = gauge.times(&thetas[thetas.len() - 1].into());
            }
            jumps.push(Jumps {
                omega: potential
                    .omega
                    .iter()
                    .map(|w| calculus.expand(context, w))
                    .collect::<Result<_, _>>()?,
                psi: calculus.expand(context, &potential.psi)?,
                weights,
                gauge: Expansion::sum(calculus.variables.len(), gauges),
            });
        }
        let gradients = quantities
            .products
            .iter()
            .map(|product| calculus.expand(context, &product.g));
        let gradients = gradients.collect::<Result<_, _>>()?;
        Ok(Self {
            chart: chart.clone(),
            order,
            logs: logs.to_vec(),
            quantities,
            jumps,
            gradients,
            thetas,
        })
    }

    /// The scalar jump variables, in order.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.order.iter().flat_map(|c| c.atoms.iter().copied())
    }

    /// What tells this frame's equations from those of the same chart in another order.
    pub fn signature(&self) -> Vec<(Var, Vec<&Frac>)> {
        let expansions = || {
            self.jumps
                .iter()
                .flat_map(|j| j.omega.iter().chain([&j.psi]))
                .chain(&self.gradients)
        };
        let column = |(place, var)| (var, expansions().map(|e| &e.0[place]).collect());
        let mut columns: Vec<(Var, Vec<&Frac>)> =
            self.variables().enumerate().map(column).collect();
        columns.sort();
        columns
    }
}

/// The components of the normal.
pub(crate) fn normal(problem: &Problem, context: &mut Context) -> Vec<Var> {
    (0..problem.system.dimension)
        .map(|j| context.ring.symbol(Symbol::Normal(j), Side::Point))
        .collect()
}
