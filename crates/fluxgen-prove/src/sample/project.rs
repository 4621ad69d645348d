//! States in an equilibrium, by Newton's method.

use fluxgen_algebra::Random;
use fluxgen_spec::System;

use super::{Sample, Space, Tape};

const ATTEMPTS: usize = 60;
const ITERATIONS: usize = 60;

/// The step of the difference quotients, relative to a variable's size.
const PROBE: f64 = 1e-6;

/// `count` admissible states, variables and then fields, that lie in one instance of the
/// equilibrium with this index: its `uniform` expressions have the same value in all of them.
///
/// The parameters have their defaults. The variables that the equilibrium leaves open lie within
/// their ranges. `None` if no such states were found.
pub fn equilibrium_states(
    system: &System,
    index: usize,
    count: usize,
    seed: u64,
) -> Option<Vec<Vec<f64>>> {
    let space = Space::new(system, Vec::new());
    Projection::new(&space, index).states(&mut Random::new(seed), &space.plain(), 1 << 20, count)
}

/// Moves states into one equilibrium, changing as few variables as it has conditions.
pub(super) struct Projection<'a> {
    space: &'a Space<'a>,
    /// The `zero` expressions, then the `uniform` ones.
    conditions: Tape,
    zeros: usize,
}

impl<'a> Projection<'a> {
    pub(super) fn new(space: &'a Space<'a>, index: usize) -> Self {
        let equilibrium = &space.system.equilibria[index];
        let conditions = Tape::new(equilibrium.zero.iter().chain(&equilibrium.uniform));
        Self {
            space,
            conditions,
            zeros: equilibrium.zero.len(),
        }
    }

    pub(super) fn states(
        &self,
        random: &mut Random,
        shared: &Sample,
        steps: usize,
        count: usize,
    ) -> Option<Vec<Vec<f64>>> {
        // The first state fixes the uniform values, and may leave no room for others.
        (0..4).find_map(|_| {
            let mut targets = vec![0.0; self.zeros];
            let first = self.state(random, shared, steps, &targets)?;
            targets.extend(&self.values(shared, &first)[self.zeros..]);
            let others = (1..count).map(|_| self.state(random, shared, steps, &targets));
            [Some(first)]
                .into_iter()
                .chain(others)
                .take(count)
                .collect()
        })
    }

    /// A generous bound on what the iteration leaves of the error of each variable.
    pub(super) fn errors(&self, sample: &Sample) -> Vec<f64> {
        let size = |place| self.size(&sample.left, place) + self.size(&sample.right, place);
        (0..sample.left.len())
            .map(|place| 1e-12 * size(place))
            .collect()
    }

    fn size(&self, state: &[f64], place: usize) -> f64 {
        let variable = &self.space.system.variables[place];
        state[place].abs()
            + if variable.positive {
                0.0
            } else {
                variable.range.1 - variable.range.0
            }
    }

    fn values(&self, shared: &Sample, state: &[f64]) -> Vec<f64> {
        self.conditions
            .run(&shared.at(state))
            .iter()
            .map(|ball| ball.value)
            .collect()
    }

    fn state(
        &self,
        random: &mut Random,
        shared: &Sample,
        steps: usize,
        targets: &[f64],
    ) -> Option<Vec<f64>> {
        (0..ATTEMPTS).find_map(|attempt| {
            let start = self.space.state(random, shared, steps << (attempt / 10))?;
            self.converge(shared, start, targets)
        })
    }

    fn converge(&self, shared: &Sample, mut state: Vec<f64>, targets: &[f64]) -> Option<Vec<f64>> {
        for _ in 0..ITERATIONS {
            let step = newton_step(
                self.linearised(shared, &state, targets),
                state.len(),
                self.space.system.rows.len(),
            )?;
            let moved = |damping: f64| -> Vec<f64> {
                let value = |place: usize| {
                    let size = self.size(&state, place);
                    let value = state[place] - damping * step[place] * size;
                    if value.abs() < 1e-15 * size {
                        0.0
                    } else {
                        value
                    }
                };
                (0..state.len()).map(value).collect()
            };
            let mut candidates = [1.0, 0.5, 0.1, 0.01].into_iter().map(moved);
            state = candidates.find(|next| self.space.admits(shared, next))?;
            if step.iter().all(|change| change.abs() < 1e-13) {
                return Some(state);
            }
        }
        None
    }

    /// For each target, the slopes by the relative change of each variable, and then the defect.
    fn linearised(&self, shared: &Sample, state: &[f64], targets: &[f64]) -> Vec<Vec<f64>> {
        let mut rows = vec![Vec::new(); targets.len()];
        for place in 0..state.len() {
            let [below, above] = [-PROBE, PROBE].map(|probe| {
                let mut moved = state.to_vec();
                moved[place] += probe * self.size(state, place);
                self.values(shared, &moved)
            });
            for (index, row) in rows.iter_mut().enumerate() {
                row.push((above[index] - below[index]) / (2.0 * PROBE));
            }
        }
        for ((row, value), target) in rows.iter_mut().zip(self.values(shared, state)).zip(targets) {
            row.push(value - target);
            let largest = row
                .iter()
                .fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
            row.iter_mut().for_each(|entry| *entry /= largest);
        }
        rows
    }
}

/// Gauss-Jordan elimination that leaves variables without a pivot as they are. It prefers
/// fields, from `first_field` on, since they are what an equilibrium is usually solved for.
fn newton_step(mut rows: Vec<Vec<f64>>, width: usize, first_field: usize) -> Option<Vec<f64>> {
    let mut pivots = Vec::new();
    for index in 0..rows.len() {
        let row = rows[index].clone();
        let merit =
            |place: &usize| row[*place].abs() * if *place < first_field { 1.0 } else { 1e3 };
        let usable = (0..width).filter(|place| row[*place].abs() > 1e-7);
        let Some(pivot) = usable.max_by(|a, b| merit(a).total_cmp(&merit(b))) else {
            // A condition that the others imply.
            (row[width].abs() < 1e-10).then_some(())?;
            continue;
        };
        for (_, other) in rows
            .iter_mut()
            .enumerate()
            .filter(|(other, _)| *other != index)
        {
            let factor = other[pivot] / row[pivot];
            other
                .iter_mut()
                .zip(&row)
                .for_each(|(entry, own)| *entry -= factor * own);
        }
        pivots.push((index, pivot));
    }
    let mut step = vec![0.0; width];
    for (index, pivot) in pivots {
        step[pivot] = rows[index][width] / rows[index][pivot];
    }
    Some(step)
}
