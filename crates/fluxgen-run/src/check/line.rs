//! The result of one test of one scheme.

/// One line of a check's table.
#[derive(Clone, Debug, PartialEq)]
pub struct CheckLine {
    /// What was tested, such as `consistency` or `equilibrium lake_at_rest`.
    pub name: String,
    /// What came of it.
    pub outcome: Outcome,
}

/// What a test measured, and what it had to reach.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the fields are described with their variants")]
pub enum Outcome {
    /// A residual in units of the size of the data. It passes if it is at most the limit.
    Residual { value: f64, limit: f64 },
    /// An observed order of accuracy, infinite if the error is round-off. It passes if it is at
    /// least the limit.
    Order { value: f64, limit: f64 },
    /// The test does not apply, for this reason.
    Skipped(String),
}

impl CheckLine {
    pub(super) fn new(name: impl Into<String>, outcome: Outcome) -> Self {
        let name = name.into();
        Self { name, outcome }
    }

    /// Whether the test was run and not passed. A NaN never passes.
    pub fn failed(&self) -> bool {
        let passed = match self.outcome {
            Outcome::Residual { value, limit } => value <= limit,
            Outcome::Order { value, limit } => value >= limit,
            Outcome::Skipped(_) => true,
        };
        !passed
    }
}

impl Outcome {
    /// The largest of some residuals that should be round-off, each with its scale.
    pub(super) fn round_off(residuals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::within(1e-13, residuals)
    }

    pub(super) fn within(limit: f64, residuals: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let relative = |(residual, scale): (f64, f64)| match residual {
            0.0 => 0.0,
            _ if !scale.is_finite() => f64::NAN,
            _ => residual.abs() / scale,
        };
        let value = largest(residuals.into_iter().map(relative));
        Self::Residual { value, limit }
    }
}

/// The largest magnitude, or NaN if there is one.
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let magnitudes = values.into_iter().map(f64::abs);
    magnitudes.max_by(f64::total_cmp).unwrap_or(0.0)
}
