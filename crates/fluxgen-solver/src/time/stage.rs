//! One Runge-Kutta stage. Each block is updated while its rate is still in the cache.

use crate::rate::Fault;
use crate::scratch::Scratch;
use crate::simd::{PACK, widest};
use crate::{ColumnsMut, Inadmissible, Solver};

/// The memory of a method.
#[derive(Clone, Debug)]
pub(super) struct Registers {
    pub(super) state: Vec<f64>,
    /// The rows at the start of the step.
    start: Vec<f64>,
    spare: Vec<f64>,
}

/// One row at one node.
pub(super) struct Entry<'a> {
    pub(super) value: &'a mut f64,
    pub(super) start: f64,
    pub(super) rate: f64,
    pub(super) spare: &'a mut f64,
}

impl Registers {
    pub(super) fn new(state: Vec<f64>) -> Self {
        Self {
            state,
            start: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// Goes back to the start of the step.
    pub(super) fn restore(&mut self) {
        self.state[..self.start.len()].copy_from_slice(&self.start);
    }

    /// A stage that begins a step.
    pub(super) fn first_stage(
        &mut self,
        solver: &mut Solver,
        time: f64,
        update: impl Fn(Entry) + Sync + Copy,
    ) -> Result<f64, Inadmissible> {
        let len = solver.shape.rows * solver.mesh.nodes();
        if self.start.len() != len {
            (self.start, self.spare) = (vec![0.0; len], vec![0.0; len]);
        }
        self.sweep(solver, time, true, None, without_error(update))
    }

    pub(super) fn stage(
        &mut self,
        solver: &mut Solver,
        time: f64,
        update: impl Fn(Entry) + Sync + Copy,
    ) -> Result<f64, Inadmissible> {
        self.sweep(solver, time, false, None, without_error(update))
    }

    /// A stage whose update gives an error. With an absolute and a relative tolerance, the result
    /// is the root mean square of the errors in their units.
    pub(super) fn last_stage(
        &mut self,
        solver: &mut Solver,
        time: f64,
        tolerance: Option<[f64; 2]>,
        update: impl Fn(Entry) -> f64 + Sync + Copy,
    ) -> Result<f64, Inadmissible> {
        let squares = self.sweep(solver, time, false, tolerance, update)?;
        Ok((squares / self.start.len() as f64).sqrt())
    }

    fn sweep(
        &mut self,
        solver: &mut Solver,
        time: f64,
        begins: bool,
        tolerance: Option<[f64; 2]>,
        update: impl Fn(Entry) -> f64 + Sync + Copy,
    ) -> Result<f64, Inadmissible> {
        solver.evaluate_faces(solver.states(&self.state), time);
        let (solver, rows) = (&*solver, solver.shape.rows);
        let work = |block, [mut state, mut start, mut spare]: [ColumnsMut; 3]| {
            for row in (0..rows).filter(|_| begins) {
                start.column_mut(row).copy_from_slice(state.column_mut(row));
            }
            let mut rate = Scratch::new(rows, state.len());
            let mut rate = rate.columns();
            solver.block_rate(block, state.view(), time, rate.reborrow())?;
            let advance = |row| {
                let (values, start) = (state.column_mut(row), &*start.column_mut(row));
                let (spare, rate) = (spare.column_mut(row), rate.column_mut(row));
                widest(
                    #[inline(always)]
                    || {
                        apply(values, start, spare, rate, update);
                        tolerance.map_or(0.0, |tolerance| squares(values, start, rate, tolerance))
                    },
                )
            };
            Ok((0..rows).map(advance).sum::<f64>())
        };
        let parts = [&mut self.state, &mut self.start, &mut self.spare]
            .map(|values| ColumnsMut::new(values, solver.mesh.nodes()));
        let blocks = solver.mesh.layout.blocks();
        let outcome = blocks.reduce(parts, work, |a, b| Fault::merge(a, b, |a, b| a + b));
        // A block with a fault is not updated, so it still holds the state to report.
        outcome.map_err(|fault| solver.describe(fault, &self.state, time))
    }
}

fn without_error(update: impl Fn(Entry) + Sync + Copy) -> impl Fn(Entry) -> f64 + Sync + Copy {
    move |entry| {
        update(entry);
        0.0
    }
}

/// Updates one column, and leaves the errors in place of the rates.
#[inline(always)]
fn apply(
    values: &mut [f64],
    start: &[f64],
    spare: &mut [f64],
    rates: &mut [f64],
    update: impl Fn(Entry) -> f64,
) {
    for (((value, &start), spare), rate) in values.iter_mut().zip(start).zip(spare).zip(rates) {
        *rate = update(Entry {
            value,
            start,
            rate: *rate,
            spare,
        });
    }
}

/// The sum of the squared errors in units of the tolerance.
#[inline(always)]
fn squares(values: &[f64], start: &[f64], errors: &mut [f64], tolerance: [f64; 2]) -> f64 {
    let [absolute, relative] = tolerance;
    for ((error, value), start) in errors.iter_mut().zip(values).zip(start) {
        // The floor keeps an exact zero from being 0/0 under a purely relative tolerance.
        let unit = absolute.max(f64::MIN_POSITIVE) + relative * value.abs().max(start.abs());
        *error = (*error / unit).powi(2);
    }
    let (packs, rest) = errors.as_chunks::<PACK>();
    let add = |sums: [f64; PACK], pack: &[f64; PACK]| std::array::from_fn(|k| sums[k] + pack[k]);
    packs.iter().fold([0.0; PACK], add).iter().chain(rest).sum()
}
