//! Solving equations for one variable at a time.

use fluxgen_algebra::{Exponent, Frac, Monomial, Poly, Rational, Var};
use fluxgen_spec::{Equilibrium, System};

use crate::{Atom, Ring, Side};

/// How many logarithms, powers and roots deep a variable may sit.
const LAYERS: usize = 6;

/// No variable could be isolated from the remaining equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unsolved;

/// How a variable was isolated, the safest way first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    Linear,
    Inverted,
    /// By dividing by something that may vanish.
    Doubtful,
}

impl Ring {
    /// Solves `equation = 0` for all the equations, each for one of `unknowns`.
    ///
    /// Earlier unknowns are preferred. The values are in terms of those that stay open.
    pub fn solve(
        &mut self,
        equations: &[Frac],
        unknowns: &[Var],
    ) -> Result<Vec<(Var, Frac)>, Unsolved> {
        let mut open = equations.to_vec();
        let mut solved: Vec<(Var, Frac)> = Vec::new();
        loop {
            open.retain(|equation| !equation.is_zero());
            if open.is_empty() {
                return Ok(solved);
            }
            let (index, step) = self.safest_step(&open, unknowns).ok_or(Unsolved)?;
            open.remove(index);
            for other in open
                .iter_mut()
                .chain(solved.iter_mut().map(|(_, value)| value))
            {
                *other = self
                    .substitute(other, std::slice::from_ref(&step))
                    .or(Err(Unsolved))?;
            }
            solved.push(step);
        }
    }

    fn safest_step(
        &mut self,
        equations: &[Frac],
        unknowns: &[Var],
    ) -> Option<(usize, (Var, Frac))> {
        let mut pairs = Vec::new();
        for (index, equation) in equations.iter().enumerate() {
            let leaves = self.leaves_of(equation);
            let present: Vec<Var> = unknowns
                .iter()
                .copied()
                .filter(|v| leaves.contains(v))
                .collect();
            pairs.extend(present.iter().map(|var| (present.len(), index, *var)));
        }
        pairs.sort_by_key(|(count, ..)| *count);
        let mut best = None;
        for (_, index, var) in pairs {
            let Some((route, value)) = self.isolate(&equations[index], var) else {
                continue;
            };
            if best.as_ref().is_none_or(|(known, _)| route < *known) {
                best = Some((route, (index, (var, value))));
            }
            if route == Route::Linear {
                break;
            }
        }
        best.map(|(_, step)| step)
    }

    /// The one value of `var` for which `equation` vanishes, if it is finite on all admissible states.
    pub fn solve_for(&mut self, equation: &Frac, var: Var) -> Option<Frac> {
        self.isolate(equation, var)
            .filter(|(route, _)| *route != Route::Doubtful)
            .map(|found| found.1)
    }

    pub(crate) fn isolate(&mut self, equation: &Frac, var: Var) -> Option<(Route, Frac)> {
        let mut equation = equation.clone();
        for layer in 0..LAYERS {
            let groups = equation
                .numerator()
                .collect_by(|atom| self.leaves(atom).contains(&var));
            let groups: Vec<(Monomial, Poly)> = groups.into_iter().collect();
            let (subject, factor, rest) = match &groups[..] {
                [(only, factor)] => (self.vanishing_part(only), factor.clone(), Poly::default()),
                [(low, rest), (high, factor)] => (high.over(low), factor.clone(), rest.clone()),
                _ => return Some((Route::Inverted, self.positive_root(&groups, var)?)),
            };
            let value = self.divide(&(-&rest).into(), &factor.clone().into()).ok()?;
            if subject == Monomial::power(var, 1) {
                let safe = if layer == 0 {
                    Route::Linear
                } else {
                    Route::Inverted
                };
                // A positive variable that equals −rest/factor leaves neither room to vanish alone.
                let definite = self.is_definite(&factor.into())
                    || self.is_positive_atom(var) && self.is_definite(&rest.into());
                return Some((if definite { safe } else { Route::Doubtful }, value));
            }
            equation = self.peel(&subject, &value)?;
        }
        None
    }

    /// The factors of `monomial` that can vanish, each once.
    fn vanishing_part(&mut self, monomial: &Monomial) -> Monomial {
        let open = monomial
            .powers()
            .iter()
            .filter(|(var, _)| !self.is_definite(&(*var).into()));
        open.map(|(var, _)| (*var, Exponent::ONE)).collect()
    }

    /// An equation that `subject = value` implies, with one function less around its variable.
    fn peel(&mut self, subject: &Monomial, value: &Frac) -> Option<Frac> {
        if let [(var, exponent)] = *subject.powers()
            && let Atom::Log(p) = self.atom(var).clone()
            && let Some(sign @ (1 | -1)) = exponent.as_whole()
        {
            let inner = Frac::from(p);
            let size = self.sign(&inner).map(|_| self.abs(&inner))?;
            return Some(size - self.exp(&value.pow(sign)?).ok()?);
        }
        let subject = Frac::from(subject.clone());
        let one_signed = subject
            .vars()
            .into_iter()
            .all(|var| self.sign(&var.into()).is_some());
        one_signed
            .then(|| Some(self.log_of_size(&subject).ok()? - self.log_of_size(value).ok()?))?
    }

    /// The positive root of a quadratic whose roots differ in sign.
    fn positive_root(&mut self, groups: &[(Monomial, Poly)], var: Var) -> Option<Frac> {
        let [(low, c), (middle, b), (high, a)] = groups else {
            return None;
        };
        let step = Monomial::power(var, 1);
        if middle.over(low) != step || high.over(middle) != step || !self.is_positive_atom(var) {
            return None;
        }
        let [a, b, c] = [a, b, c].map(|coefficient| Frac::from(coefficient.clone()));
        let orientation = self
            .sign(&a)
            .filter(|sign| sign.strict)
            .map(|_| self.signum(&a))?;
        // With a positive root, a·b ≥ 0 also leaves the other one negative.
        let differ = self.sign(&(&a * &c)).is_some_and(|sign| sign.negative)
            || self.sign(&(&a * &b)).is_some_and(|sign| !sign.negative);
        if !differ {
            return None;
        }
        let discriminant = &b * &b - (&a * c).scale(&4.into());
        self.assume_positive(&discriminant).ok()?;
        let root = self
            .power(&discriminant, &(Rational::ONE / Rational::from(2)).into())
            .ok()?;
        self.divide(&(orientation * root - b), &a.scale(&2.into()))
            .ok()
    }

    /// The pairs of states in an equilibrium: some sided variables in terms of the others.
    ///
    /// The caller may write the equilibrium in variables of its own; `variables` lists the
    /// indices to solve for, the preferred ones first.
    pub fn equilibrium_in(
        &mut self,
        zero: &[Frac],
        uniform: &[Frac],
        variables: &[usize],
    ) -> Result<Vec<(Var, Frac)>, Unsolved> {
        let on = |ring: &mut Self, side| -> Vec<Var> {
            variables
                .iter()
                .map(|index| ring.variable(*index, side))
                .collect()
        };
        let sided = |ring: &mut Self, values: &[Frac], side| -> Result<Vec<Frac>, Unsolved> {
            values
                .iter()
                .map(|value| ring.at(value, side).or(Err(Unsolved)))
                .collect()
        };
        let (left, right) = (on(self, Side::Left), on(self, Side::Right));
        let left_equations = sided(self, zero, Side::Left)?;
        let mut solved = self.solve(&left_equations, &left)?;
        let mut equations = sided(self, zero, Side::Right)?;
        for value in uniform {
            let jump = self
                .jump(value)
                .and_then(|jump| self.substitute(&jump, &solved));
            equations.push(jump.or(Err(Unsolved))?);
        }
        solved.extend(self.solve(&equations, &right)?);
        Ok(solved)
    }

    /// The pairs of states in one of the system's equilibria, solving for fields where it can.
    pub fn equilibrium(
        &mut self,
        system: &System,
        equilibrium: &Equilibrium,
    ) -> Result<Vec<(Var, Frac)>, Unsolved> {
        let zero = self.convert_all(&equilibrium.zero).or(Err(Unsolved))?;
        let uniform = self.convert_all(&equilibrium.uniform).or(Err(Unsolved))?;
        let variables: Vec<usize> = (0..system.variables.len()).rev().collect();
        self.equilibrium_in(&zero, &uniform, &variables)
    }
}
