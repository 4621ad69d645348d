//! Explicit Runge-Kutta methods.

mod controller;
mod stage;

pub use controller::Controller;
use stage::Registers;

use crate::{Inadmissible, Solver, StepError};

/// A Runge-Kutta method with an embedded error estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The strong-stability-preserving method of four stages and order 3, with an estimate of
    /// order 2.
    Ssp,
    /// The classical method of order 4. Its estimate, of order 3, costs a fifth stage.
    Classical,
}

/// A state on its way through time.
#[derive(Clone, Debug)]
pub struct Integrator {
    method: Method,
    registers: Registers,
    time: f64,
}

impl Integrator {
    /// Starts from a state at some time.
    pub fn new(method: Method, state: Vec<f64>, time: f64) -> Self {
        Self {
            method,
            registers: Registers::new(state),
            time,
        }
    }

    /// The rows and fields at [`Integrator::time`].
    pub fn state(&self) -> &[f64] {
        &self.registers.state
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Gives up the state.
    pub fn into_state(self) -> Vec<f64> {
        self.registers.state
    }

    /// Takes one step, cut short if it would pass `end`. An error leaves state and time unchanged.
    pub fn step(&mut self, solver: &mut Solver, step: f64, end: f64) -> Result<(), Inadmissible> {
        let (step, arrival) = self.towards(step, end);
        self.attempt(solver, step, None)?;
        self.time = arrival;
        Ok(())
    }

    /// Takes one step that meets the tolerance and does not pass `end`, in as many attempts as it
    /// needs. An error leaves state and time unchanged.
    pub fn adaptive_step(
        &mut self,
        solver: &mut Solver,
        controller: &mut Controller,
        end: f64,
    ) -> Result<(), StepError> {
        let shortest = 4.0 * f64::EPSILON * self.time.abs().max(controller.step.min(1.0));
        let mut failure = StepError::Stalled { time: self.time };
        while controller.step > shortest {
            let (step, arrival) = self.towards(controller.step, end);
            let tolerance = [controller.absolute, controller.relative];
            match self.attempt(solver, step, Some(tolerance)) {
                Ok(error) if controller.judge(self.method, step, error) => {
                    self.time = arrival;
                    return Ok(());
                }
                Ok(_) => self.registers.restore(),
                Err(inadmissible) if inadmissible.time == self.time => {
                    return Err(inadmissible.into());
                }
                // A later stage may only have overshot.
                Err(inadmissible) => {
                    controller.judge(self.method, step, f64::INFINITY);
                    failure = inadmissible.into();
                }
            }
        }
        Err(failure)
    }

    /// The step to take and the time that it reaches.
    fn towards(&self, step: f64, end: f64) -> (f64, f64) {
        if self.time + step < end {
            (step, self.time + step)
        } else {
            (end - self.time, end)
        }
    }

    /// Advances the state but not the time. With a tolerance, gives the error in its units.
    fn attempt(
        &mut self,
        solver: &mut Solver,
        step: f64,
        tolerance: Option<[f64; 2]>,
    ) -> Result<f64, Inadmissible> {
        let method = match self.method {
            Method::Ssp => ssp,
            Method::Classical => classical,
        };
        let outcome = method(&mut self.registers, solver, self.time, step, tolerance);
        outcome.inspect_err(|_| self.registers.restore())
    }
}

fn ssp(
    registers: &mut Registers,
    solver: &mut Solver,
    time: f64,
    step: f64,
    tolerance: Option<[f64; 2]>,
) -> Result<f64, Inadmissible> {
    let half = step / 2.0;
    registers.first_stage(solver, time, move |at| *at.value += half * at.rate)?;
    registers.stage(solver, time + half, move |at| *at.value += half * at.rate)?;
    registers.stage(solver, time + step, move |at| {
        // As an increment, so that a steady state does not drift by rounding.
        *at.value = at.start + (*at.value - at.start + half * at.rate) * (1.0 / 3.0);
    })?;
    registers.last_stage(solver, time + half, tolerance, move |at| {
        let error = (*at.value - at.start - half * at.rate) / 2.0;
        *at.value += half * at.rate;
        error
    })
}

fn classical(
    registers: &mut Registers,
    solver: &mut Solver,
    time: f64,
    step: f64,
    tolerance: Option<[f64; 2]>,
) -> Result<f64, Inadmissible> {
    let (half, sixth) = (step / 2.0, step / 6.0);
    registers.first_stage(solver, time, move |at| {
        *at.spare = at.rate;
        *at.value += half * at.rate;
    })?;
    for reach in [half, step] {
        registers.stage(solver, time + half, move |at| {
            *at.spare += 2.0 * at.rate;
            *at.value = at.start + reach * at.rate;
        })?;
    }
    registers.stage(solver, time + step, move |at| {
        *at.value = at.start + sixth * (*at.spare + at.rate);
        *at.spare = at.rate;
    })?;
    if tolerance.is_none() {
        return Ok(0.0);
    }
    // The embedded method has the rate of the new state in place of the fourth stage.
    registers.last_stage(solver, time + step, tolerance, move |at| {
        sixth * (*at.spare - at.rate)
    })
}
