//! A required equilibrium as equations for a scheme's constants, and as a source of means.

use fluxgen_algebra::{Frac, Var};
use fluxgen_point::{Atom, Jacobian, Ring, Side, Undefined};
use fluxgen_spec::System;

use crate::context::{Context, dot};
use crate::frame::Frame;

/// An equilibrium, solved in the spec's variables.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    pub index: usize,
    /// Some sided variables in terms of the others.
    solved: Vec<(Var, Frac)>,
    /// On the left and on the right: the gradient by u of each quantity that must not change.
    gradients: [Vec<Vec<Frac>>; 2],
}

impl Balance {
    /// `None` if its states cannot be written down; the proof then still judges the scheme.
    pub fn new(
        system: &System,
        index: usize,
        jacobian: &Jacobian,
        ring: &mut Ring,
    ) -> Option<Self> {
        let equilibrium = &system.equilibria[index];
        let solved = ring.equilibrium(system, equilibrium).ok()?;

        let mut balance = Self {
            index,
            solved,
            gradients: [Vec::new(), Vec::new()],
        };
        for kept in ring
            .convert_all(equilibrium.zero.iter().chain(&equilibrium.uniform))
            .ok()?
        {
            let gradient = jacobian.gradient(ring, &kept).ok()?;
            for (place, side) in [Side::Left, Side::Right].into_iter().enumerate() {
                let sided = gradient.iter().map(|entry| balance.at(ring, entry, side));
                let sided = sided.collect::<Result<_, _>>().ok()?;
                balance.gradients[place].push(sided);
            }
        }
        Some(balance)
    }

    /// A point quantity in the spec's variables, on one side of a pair in the equilibrium.
    fn at(&self, ring: &mut Ring, value: &Frac, side: Side) -> Result<Frac, Undefined> {
        let sided = ring.at(value, side)?;
        ring.substitute(&sided, &self.solved)
    }

    /// The rates of the kept quantities, which must vanish, from D⁻ and D⁺ in a frame.
    pub fn rates(
        &self,
        context: &mut Context,
        frame: &Frame,
        fluctuations: &[Vec<Frac>; 2],
    ) -> Result<Vec<Frac>, Undefined> {
        let mut images = Vec::new();
        for (atom, value) in frame
            .order
            .iter()
            .flat_map(|c| c.atoms.iter().zip(&c.value))
        {
            for side in [Side::Left, Side::Right] {
                images.push((
                    context.moved_atom(*atom, side),
                    self.at(&mut context.ring, value, side)?,
                ));
            }
        }
        images.retain(|(var, image)| *image != Frac::from(*var));
        let is_sign = |(var, _): &&(Var, Frac)| matches!(context.ring.atom(*var), Atom::Sign(_));
        images.extend(self.solved.iter().filter(is_sign).cloned());
        let mut rates = Vec::new();
        for (gradients, side) in self.gradients.iter().zip(fluctuations) {
            let side = side
                .iter()
                .map(|entry| context.ring.substitute(entry, &images));
            let side = side.collect::<Result<Vec<_>, _>>()?;
            rates.extend(gradients.iter().map(|gradient| dot(gradient, &side)));
        }
        Ok(rates)
    }

    /// The exponent e with dg ∝ cᵉ dc along the equilibrium, if there is a constant one.
    ///
    /// The mean of c that balances there is then ∫ c dg / ∫ dg.
    pub fn weight_exponent(&self, context: &mut Context, c: &Frac, g: &Frac) -> Option<Frac> {
        let ring = &mut context.ring;
        let (c, g) = (
            self.at(ring, c, Side::Right).ok()?,
            self.at(ring, g, Side::Right).ok()?,
        );
        let leaves = context.ring.leaves_of(&c);
        let free = leaves
            .into_iter()
            .find(|leaf| context.side_of(*leaf) == Some(Side::Right))?;
        let ring = &mut context.ring;
        let mut by_c = |value: &Frac| {
            let (top, bottom) = (
                ring.derivative(value, free).ok()?,
                ring.derivative(&c, free).ok()?,
            );
            ring.divide(&top, &bottom).ok()
        };
        let slope = by_c(&g)?;
        let bend = by_c(&slope)?;
        let exponent = context.ring.divide(&(bend * c), &slope).ok()?;
        exponent
            .vars()
            .iter()
            .all(|var| context.ring.is_parametric(*var))
            .then_some(exponent)
    }
}
