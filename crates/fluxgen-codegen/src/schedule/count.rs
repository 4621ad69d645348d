//! Counts the operations of a routine.

use rustc_hash::FxHashSet;

use crate::{Op, Operations, Routine, Step, Term};

impl Routine {
    /// What one call costs, once the terms of parameters alone are known.
    pub fn operations(&self) -> Operations {
        let mut counter = Counter::default();
        for step in &self.steps {
            let varying = step.terms().iter().filter(|term| counter.add(term)).count();
            if varying == 0 {
                counter.constants.extend(step.names());
            }
            counter.total.log_means += usize::from(matches!(step, Step::LogMean { .. }));
        }
        for term in self.outputs.iter().flat_map(|output| &output.values) {
            counter.add(term);
        }
        counter.total
    }
}

#[derive(Default)]
struct Counter<'a> {
    total: Operations,
    constants: FxHashSet<&'a str>,
}

impl Counter<'_> {
    /// Counts a term, and returns whether it depends on an input.
    fn add(&mut self, term: &Term) -> bool {
        let (op, operands) = match term {
            Term::Number(_) | Term::Pi | Term::Parameter(_) => return false,
            Term::Input { .. } => return true,
            Term::Local(name) => return !self.constants.contains(name.as_str()),
            Term::Apply(op, operands) => (op, operands),
        };
        if operands.iter().filter(|operand| self.add(operand)).count() == 0 {
            return false;
        }
        let total = &mut self.total;
        match op {
            Op::Neg => {}
            Op::Add | Op::Sub => total.additions += 1,
            Op::Mul => total.multiplications += 1,
            Op::Div => total.divisions += 1,
            Op::MulAdd => {
                total.additions += 1;
                total.multiplications += 1;
            }
            _ => total.functions += 1,
        }
        true
    }
}
