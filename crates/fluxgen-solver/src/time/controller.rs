//! The choice of the step from error estimates.

use crate::Method;

/// A step is repeated if the next one would be shorter than this share of it.
const ACCEPTED_FACTOR: f64 = 0.81;

/// A PID step-size controller with the limiter of Söderlind and Wang (2006).
///
/// Its fields, with the state and the time, are all that an adaptive run remembers.
#[derive(Clone, Debug, PartialEq)]
pub struct Controller {
    /// The absolute tolerance on the root mean square of the error of one step.
    pub absolute: f64,
    /// The relative tolerance.
    pub relative: f64,
    /// The next step to try.
    pub step: f64,
    /// The errors of the last two accepted steps in units of the tolerance, the latest first.
    pub history: [f64; 2],
    /// The number of accepted steps.
    pub accepted: u64,
    /// The number of rejected steps.
    pub rejected: u64,
}

impl Controller {
    /// A controller that has seen no step yet.
    pub fn new(absolute: f64, relative: f64, first_step: f64) -> Self {
        Self {
            absolute,
            relative,
            step: first_step,
            history: [1.0; 2],
            accepted: 0,
            rejected: 0,
        }
    }

    /// Whether a step with this error stands. Chooses the next step either way.
    pub(super) fn judge(&mut self, method: Method, step: f64, error: f64) -> bool {
        let (gains, order) = match method {
            Method::Ssp => ([0.55, -0.27, 0.05], 3.0),
            Method::Classical => ([0.6, -0.2, 0.0], 4.0),
        };
        let error = if error.is_nan() {
            f64::INFINITY
        } else {
            error.max(1e-10)
        };
        let errors = [error, self.history[0], self.history[1]];
        let wanted: f64 = (0..3).map(|k| errors[k].powf(-gains[k] / order)).product();
        let factor = 1.0 + (wanted - 1.0).atan();
        if factor < ACCEPTED_FACTOR {
            self.rejected += 1;
            self.step = step * factor;
            return false;
        }
        self.accepted += 1;
        // A step that was cut short to land on a given time says little about a full one.
        if step >= self.step {
            self.step = step * factor;
            self.history = [error, self.history[0]];
        }
        true
    }
}
