//! `[time]`, `[output]` and `[convergence]`.

use std::time::Duration;

use fluxgen_solver::Method;
use fluxgen_spec::{Diagnostic, Entry};

use super::Result;
use crate::formula::{Program, Scope, Stage};

/// Stable for every operator and both methods.
const DEFAULT_CFL: f64 = 0.25;
/// Below this a tolerance asks for less than round-off.
const LEAST_TOLERANCE: f64 = 1e-14;

/// How the length of a step is chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pace {
    Cfl(f64),
    Fixed(f64),
    Adaptive { tolerance: f64, first: Option<f64> },
}

/// How a run moves through time, and when it writes.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub(crate) end: f64,
    pub(crate) method: Method,
    pub(crate) pace: Pace,
    /// What no step exceeds.
    pub(crate) longest_step: f64,
    /// What replaces the spec's `max_speed`.
    pub(crate) speed: Option<Program>,
    pub(crate) records: usize,
    pub(crate) snapshots: usize,
    pub(crate) checkpoint_interval: Duration,
}

impl Schedule {
    pub(super) fn read(root: &Entry, scope: &mut Scope) -> Result<Self> {
        let time = root.require("time")?;
        #[rustfmt::skip]
        time.only(&["end", "method", "cfl", "step", "tolerance", "first_step", "max_step", "max_speed"])?;
        let end = scope.number(time.require("end")?)?;
        if end < 0.0 {
            return Err(time.require("end")?.error("`end` cannot be negative"));
        }
        let methods = [("ssp", Method::Ssp), ("rk4", Method::Classical)];
        let speed = time.get("max_speed").map(|e| scope.scalar(e, Stage::Speed));

        let output = root.get("output");
        let keys = ["records", "snapshots", "checkpoint_seconds"];
        output.map_or(Ok(()), |output| output.only(&keys))?;
        let setting = |key| output.and_then(|output| output.get(key));
        let seconds = setting("checkpoint_seconds").map_or(Ok(60.0), |e| scope.positive(e))?;
        let pace = pace(time, scope)?;
        Ok(Self {
            end,
            method: (time.get("method"))
                .map_or(Ok(Method::Ssp), |m| m.choice("method", &methods))?,
            pace,
            longest_step: longest_step(time, pace, scope)?,
            speed: speed.transpose()?.map(|id| scope.program(&[id])),
            records: setting("records").map_or(Ok(100), |e| e.integer(1..=1_000_000))?,
            snapshots: setting("snapshots").map_or(Ok(1), |e| e.integer(0..=9_999))?,
            checkpoint_interval: Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX),
        })
    }

    /// The first time after `time` that a step must land on: the next snapshot, or the end.
    pub(crate) fn next_stop(&self, time: f64) -> f64 {
        let count = self.snapshots.max(1) as f64;
        let mut index = (time / self.end * count).floor();
        while index < count && self.end * (index / count) <= time {
            index += 1.0;
        }
        self.end * (index / count).min(1.0)
    }

    /// Whether a step between these times is followed by a row of the history.
    pub(crate) fn is_recorded(&self, from: f64, to: f64) -> bool {
        let interval = |time: f64| (time / self.end * self.records as f64).floor();
        interval(to) > interval(from) || to >= self.end
    }
}

fn pace(time: &Entry, scope: &mut Scope) -> Result<Pace> {
    let is_rule = |entry: &&Entry| ["cfl", "step", "tolerance"].contains(&&*entry.key);
    let mut rules = time.table()?.iter().filter(is_rule);
    let (rule, surplus) = (rules.next(), rules.next());
    if let (Some(Entry { key, .. }), Some(surplus)) = (rule, surplus) {
        let message = format!("both `{key}` and `{}` choose the step", surplus.key);
        let help = format!("keep one; `time.{key} = false` removes one that is inherited");
        return Err(Diagnostic::new(message, &surplus.key_span).help(help));
    }
    let Some(rule) = rule.filter(|rule| rule.key == "tolerance") else {
        if let Some(entry) = time.get("first_step") {
            let error = entry.error("`first_step` belongs to adaptive steps");
            return Err(error.help("give a `tolerance`, or remove it"));
        }
        return Ok(match rule {
            Some(rule) if rule.key == "step" => Pace::Fixed(scope.positive(rule)?),
            Some(rule) => Pace::Cfl(scope.positive(rule)?),
            None => Pace::Cfl(DEFAULT_CFL),
        });
    };
    let tolerance = scope.positive(rule)?;
    if tolerance < LEAST_TOLERANCE {
        let message = format!("a tolerance below {LEAST_TOLERANCE:e} cannot be met");
        return Err(rule.error(message));
    }
    let first = time.get("first_step").map(|entry| scope.positive(entry));
    let first = first.transpose()?;
    Ok(Pace::Adaptive { tolerance, first })
}

fn longest_step(time: &Entry, pace: Pace, scope: &mut Scope) -> Result<f64> {
    let Some(entry) = time.get("max_step") else {
        return Ok(f64::INFINITY);
    };
    match (scope.positive(entry)?, pace) {
        (longest, Pace::Fixed(step)) if step > longest => {
            let error = entry.error(format!("the `step` of {step} is longer than `max_step`"));
            Err(error.help("shorten it; `time.max_step = false` removes a limit that is inherited"))
        }
        (longest, _) => Ok(longest),
    }
}

/// The factors by which a convergence study refines the mesh.
pub(super) fn refinements(root: &Entry, dimension: usize, scope: &mut Scope) -> Result<Vec<f64>> {
    let Some(table) = root.get("convergence") else {
        let levels = if dimension == 1 { 4 } else { 3 };
        return Ok([1.0, 2.0, 4.0, 8.0][..levels].to_vec());
    };
    table.only(&["refine"])?;
    let entry = table.require("refine")?;
    let factors = entry.array()?.iter().map(|factor| scope.positive(factor));
    let factors = factors.collect::<Result<Vec<_>>>()?;
    if factors.len() < 2 || !factors.is_sorted_by(|a, b| a < b) {
        return Err(entry.error("`refine` takes two or more increasing factors"));
    }
    Ok(factors)
}
