//! The routines that C and Fortran also apply to whole columns, made ready for a loop.

use std::collections::BTreeSet;

use fluxgen_spec::Rational;

use crate::{Kernel, Number, Op, Routine, Step, Term};

/// What a file says of the sums with zero that [`Batch`] brings in.
pub(crate) const ZERO_SUMS: &str = "A + 0.0 rounds a product that the compiler must not \
    fuse with the next sum. That keeps the flux of a batch symmetric bit for bit.";

/// A routine as the body of a loop over entries.
pub(crate) struct Batch {
    /// Its name in the generated interface.
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    /// A compiler that fuses whatever it can will fuse just the [`Op::MulAdd`] in this.
    pub(crate) routine: Routine,
    /// How many steps at the beginning are the same for all entries.
    invariant: usize,
}

impl Batch {
    /// The batches of a kernel. The last is that of the sided fluxes.
    pub(crate) fn all(kernel: &Kernel) -> [Self; 4] {
        let routines = &kernel.routines;
        [
            ("node_batch", "node on columns.", &routines.node),
            ("flux_batch", "pair_flux on columns.", &routines.pair_flux),
            (
                "fluctuations_batch",
                "pair_fluctuations on columns.",
                &routines.pair_fluctuations,
            ),
            (
                "sided_fluxes_batch",
                "pair_sided_fluxes on columns.",
                &routines.pair_sided_fluxes,
            ),
        ]
        .map(|(name, summary, routine)| Self::new(name, summary, routine.clone()))
    }

    fn new(name: &'static str, summary: &'static str, mut routine: Routine) -> Self {
        let varies = |term: &Term| term.contains(&|part| matches!(part, Term::Input { .. }));
        let steps = routine.steps.iter();
        let invariant = steps.take_while(|s| !s.terms().iter().any(varies)).count();
        round_routine(&mut routine, invariant, false);
        Self {
            name,
            summary,
            routine,
            invariant,
        }
    }

    /// The steps before the loop, and those in it.
    pub(crate) fn steps(&self) -> (&[Step], &[Step]) {
        self.routine.steps.split_at(self.invariant)
    }
}

/// The example of a supplied function, which a compiler may inline into a batch.
pub(crate) fn inlinable(example: &Routine) -> Routine {
    let mut routine = example.clone();
    round_routine(&mut routine, 0, true);
    routine
}

/// Applies [`round_products`] to the results, and to the steps from the `first` on.
fn round_routine(routine: &mut Routine, first: usize, is_summed: bool) {
    let mut summed = BTreeSet::new();
    for term in routine.outputs.iter_mut().flat_map(|o| &mut o.values) {
        round_products(term, is_summed, &mut summed);
    }
    for guard in &mut routine.guards {
        round_products(guard, false, &mut summed);
    }
    // A step comes before its uses, so going backwards finds those first.
    for step in routine.steps[first..].iter_mut().rev() {
        match step {
            Step::Let { name, value } => round_products(value, summed.contains(name), &mut summed),
            Step::LogMean { arguments, .. } => {
                (arguments.iter_mut()).for_each(|a| round_products(a, true, &mut summed));
            }
        }
    }
}

/// Adds zero to each product that is an operand of a sum, and notes the locals that are.
///
/// No compiler may drop the zero, since it changes the sign of −0. One that fuses takes it in
/// place of the sum, at no cost.
fn round_products(term: &mut Term, is_summed: bool, summed: &mut BTreeSet<String>) {
    match term {
        Term::Local(name) if is_summed => {
            summed.insert(name.clone());
        }
        Term::Apply(op, operands) => {
            for (index, operand) in operands.iter_mut().enumerate() {
                let is_summed = match op {
                    Op::Add | Op::Sub | Op::Supplied(..) => true,
                    Op::MulAdd => index == 2,
                    Op::Neg => is_summed,
                    _ => false,
                };
                round_products(operand, is_summed, summed);
            }
            if is_summed && *op == Op::Mul {
                let zero = Term::Number(Number(Rational::ZERO));
                *term = Term::Apply(Op::Add, vec![term.clone(), zero]);
            }
        }
        _ => {}
    }
}
