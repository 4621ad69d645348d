//! `[plots]`.

use fluxgen_spec::{Entry, System};

use super::Result;
use crate::formula::{Id, Program, Scope, Stage};

const MOST_LEVELS: f64 = 100.0;

/// A picture of one quantity of the last solution.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    /// An identifier, and so safe in a file name.
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) value: Program,
    /// The same quantity of the exact solution, where the case has enough of one.
    pub(crate) exact: Option<Program>,
    /// The range shown of each of the first axes, or of longitude and latitude in degrees.
    pub(crate) window: Option<Vec<[f64; 2]>>,
    pub(crate) levels: Option<Vec<f64>>,
}

/// The plots asked for, or else one of each variable.
pub(super) fn read(root: &Entry, system: &System, scope: &mut Scope) -> Result<Vec<Figure>> {
    if root.get("plots").is_some() {
        let entries = root.entries("plots")?.iter();
        return (entries.map(|entry| figure(entry, system.dimension, scope))).collect();
    }
    let values = scope.variables(&(0..0), Stage::Solution)?;
    let figures = system.variables.iter().zip(values).take(system.rows.len());
    Ok((figures.enumerate())
        .map(|(index, (variable, value))| {
            let exact = scope.exact(index);
            Figure::new(&variable.name, value, exact, scope)
        })
        .collect())
}

impl Figure {
    fn new(name: &str, value: Id, exact: Option<Id>, scope: &Scope) -> Self {
        Self {
            name: name.to_owned(),
            title: name.to_owned(),
            value: scope.program(&[value]),
            exact: exact.map(|id| scope.program(&[id])),
            window: None,
            levels: None,
        }
    }
}

fn figure(entry: &Entry, dimension: usize, scope: &mut Scope) -> Result<Figure> {
    let mut expression = entry;
    if entry.table().is_ok() {
        entry.only(&["value", "title", "window", "levels"])?;
        expression = entry.require("value")?;
    }
    let value = scope.scalar(expression, Stage::Solution)?;
    let exact = scope.scalar(expression, Stage::Exact).ok();
    let mut figure = Figure::new(entry.identifier()?, value, exact, scope);
    if let Some(title) = entry.get("title") {
        figure.title = title.text()?.replace(char::is_control, " ");
    }
    if let Some(entry) = entry.get("window") {
        figure.window = Some(window(entry, dimension.min(2), scope)?);
    }
    if let Some(entry) = entry.get("levels") {
        if dimension == 1 {
            return Err(entry.error("a plot in 1D is a curve and has no `levels`"));
        }
        figure.levels = Some(levels(entry, scope)?);
    }
    Ok(figure)
}

fn window(entry: &Entry, axes: usize, scope: &mut Scope) -> Result<Vec<[f64; 2]>> {
    let ranges = entry.array()?;
    if ranges.len() != axes || ranges.iter().any(|range| range.array().is_err()) {
        let example = vec!["[from, to]"; axes].join(", ");
        return Err(entry
            .error("`window` takes one range for each axis of the plot")
            .help(format!("write `window = [{example}]`")));
    }
    let range = |range: &Entry| match scope.numbers(range, 2)?[..] {
        [from, to] if from < to && (to - from).is_finite() => Ok([from, to]),
        _ => Err(range.error("a range must end above its start")),
    };
    ranges.iter().map(range).collect()
}

fn levels(entry: &Entry, scope: &mut Scope) -> Result<Vec<f64>> {
    entry.only(&["from", "to", "step"])?;
    let from = scope.number(entry.require("from")?)?;
    let to = scope.number(entry.require("to")?)?;
    let step = scope.positive(entry.require("step")?)?;
    let count = ((to - from) / step).round();
    if !(1.0..=MOST_LEVELS).contains(&count) {
        let message = format!("`levels` must span from 1 to {MOST_LEVELS} steps");
        return Err(entry.error(message));
    }
    let indices = 0..=count as usize;
    Ok(indices.map(|index| from + index as f64 * step).collect())
}
