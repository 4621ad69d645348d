//! Tries jump variables, orders, logarithms and modes, the most promising first, within a budget.

use std::collections::BTreeSet;
use std::sync::Arc;

use fluxgen_algebra::{Budget, Frac, Var};
use fluxgen_point::Atom;
use fluxgen_spec::{Ast, Diagnostic, Form};

use crate::ansatz::Treatment;
use crate::atlas::Atlas;
use crate::attempt::{Miss, attempt};
use crate::chart::Chart;
use crate::context::{Context, Coordinate};
use crate::frame::{Frame, Gauge};
use crate::layout::{log_bases, orders};
use crate::modes::{levels, variants};
use crate::problem::Problem;
use crate::rank::Candidate;

/// Terms of algebra for the whole search, for bettering a flux once there is one, and for one step.
const SEARCH_BUDGET: u64 = 40_000_000;
const IMPROVEMENT_BUDGET: u64 = 1_000_000;
const STEP_BUDGET: u64 = 6_000_000;

/// How widely one round looks.
struct Breadth {
    /// How many charts in a row may show no simpler neighbour.
    patience: usize,
    charts: usize,
    /// How much more complex than the simplest a chart may be, in percent.
    excess: usize,
    orders: usize,
    log_bases: usize,
}

const ROUNDS: [Breadth; 2] = [
    Breadth {
        patience: 2,
        charts: 4,
        excess: 40,
        orders: 3,
        log_bases: 2,
    },
    Breadth {
        patience: 8,
        charts: 16,
        excess: 300,
        orders: 5,
        log_bases: 4,
    },
];

/// How far a search has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The candidates tried so far.
    pub tried: usize,
    /// The candidates tried or lined up. It grows when the search widens.
    pub planned: usize,
}

/// Whether to stop at the first flawless flux.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Best,
    All,
}

/// One search and what it has seen.
pub(crate) struct Search<'a> {
    problem: &'a Problem,
    goal: Goal,
    pub context: Context,
    pub found: Vec<Candidate>,
    /// Why the most promising attempt failed.
    pub miss: Option<(Arc<Frame>, Miss)>,
    /// Whether some candidate was abandoned or never reached.
    pub ran_out: bool,
    pub progress: Progress,
    report: &'a dyn Fn(Progress),
    budget: Budget,
    frames: Vec<Arc<Frame>>,
    planned: BTreeSet<(Vec<usize>, Vec<Frac>)>,
}

impl<'a> Search<'a> {
    pub fn run(
        problem: &'a Problem,
        goal: Goal,
        report: &'a dyn Fn(Progress),
    ) -> Result<Self, Diagnostic> {
        let mut search = Self {
            problem,
            goal,
            context: Context::new(&problem.system, problem.ring.clone()),
            found: Vec::new(),
            miss: None,
            ran_out: false,
            progress: Progress {
                tried: 0,
                planned: 0,
            },
            report,
            budget: Budget::new(SEARCH_BUDGET),
            frames: Vec::new(),
            planned: BTreeSet::new(),
        };
        let named = problem
            .request
            .variables
            .as_ref()
            .map(|names| Chart::named(problem, &mut search.context, names));
        let named = named.transpose()?;
        let mut atlas = Atlas::new(problem, &mut search.context);
        if named.is_none() {
            search.step(|problem, context| atlas.follow_omega(problem, context));
        }
        let levels = levels(problem, &mut search.context);
        for breadth in &ROUNDS {
            let first = search.frames.len();
            let charts = named
                .clone()
                .map_or_else(|| search.charts(&mut atlas, breadth), |chart| vec![chart]);
            charts
                .iter()
                .try_for_each(|chart| search.add_frames(chart, breadth))?;
            search.try_levels(first, &levels);
            // Far-fetched variables seldom better a flux, and always lengthen it.
            if goal == Goal::Best && !search.found.is_empty() {
                break;
            }
        }

        Ok(search)
    }

    fn best(&self) -> Option<&Candidate> {
        self.found
            .iter()
            .min_by_key(|found| (found.class, found.size))
    }

    /// Tries the frames from `first` on, level by level, each with the small gauge and then the full one.
    fn try_levels(&mut self, first: usize, levels: &[Vec<Vec<Treatment>>]) {
        let plain = self.frames[first..].to_vec();
        let mut full: Option<Vec<Arc<Frame>>> = self.problem.system.terms.is_empty().then(Vec::new);
        // The unknown of a product form is the whole product, so the last level may free its α.
        let products = self
            .problem
            .request
            .forms
            .iter()
            .filter(|form| **form == Form::Product)
            .count();
        let has_families = |search: &Self| {
            search
                .best()
                .is_some_and(|best| best.solution.constants.open_alphas() >= products)
        };
        let is_done = |search: &Self| {
            search.goal == Goal::Best
                && has_families(search)
                && search.best().is_some_and(|best| best.class.is_flawless())
        };
        for (place, level) in levels
            .iter()
            .enumerate()
            .filter(|(_, level)| !level.is_empty())
        {
            // The last level seldom betters a flux, and costs the most.
            if is_done(self) || place == levels.len() - 1 && has_families(self) {
                return;
            }
            self.try_level(&plain, level);
            if !is_done(self) {
                let full = full.get_or_insert_with(|| {
                    let widened = plain.iter().filter_map(|frame| {
                        self.step(|problem, context| frame.with_full_gauge(problem, context))?
                    });
                    widened.map(Arc::new).collect()
                });
                self.try_level(full, level);
            }
        }
    }

    /// Runs one step within the budget.
    fn step<T>(&mut self, work: impl FnOnce(&Problem, &mut Context) -> T) -> Option<T> {
        let outcome = self
            .budget
            .run(STEP_BUDGET, || work(self.problem, &mut self.context));
        self.ran_out |= outcome.is_err();
        outcome.ok()
    }

    fn charts(&mut self, atlas: &mut Atlas, breadth: &Breadth) -> Vec<Chart> {
        self.step(|problem, context| atlas.widen(problem, context, breadth.patience));
        let mut charts: Vec<(usize, &Chart)> = atlas.charts().collect();
        charts.sort_by_key(|(complexity, _)| *complexity);
        let limit = charts[0].0 * (100 + breadth.excess) / 100;
        let simplest = charts
            .iter()
            .take_while(|(complexity, _)| *complexity <= limit)
            .take(breadth.charts);
        // The spec's own variables get their turn unless they are far off.
        let declared = atlas
            .charts()
            .next()
            .filter(|(complexity, _)| 2 * complexity <= 3 * limit);
        simplest
            .chain(&declared)
            .map(|(_, chart)| (*chart).clone())
            .collect()
    }

    fn add_frames(&mut self, chart: &Chart, breadth: &Breadth) -> Result<(), Diagnostic> {
        let request = &self.problem.request;
        let orders = match request.variables {
            Some(_) => vec![chart.coordinates.clone()],
            None => orders(&mut self.context, chart, breadth.orders),
        };
        let bases = match &request.logs {
            Some(names) => vec![self.named_logs(chart, names)?],
            None => self
                .step(|_, context| log_bases(context, chart, breadth.log_bases))
                .unwrap_or_default(),
        };
        for (logs, order) in bases
            .iter()
            .flat_map(|logs| orders.iter().map(move |order| (logs, order)))
        {
            if self
                .planned
                .insert((order.iter().map(|c| c.id).collect(), logs.clone()))
            {
                self.add_frame(chart, order, logs);
            }
        }
        Ok(())
    }

    fn add_frame(&mut self, chart: &Chart, order: &[Arc<Coordinate>], logs: &[Frac]) {
        let Some(Ok(frame)) = self.step(|problem, context| {
            Frame::new(problem, context, chart, order, logs, Gauge::Potential)
        }) else {
            return;
        };
        let signature = frame.signature();
        let is_new = self
            .frames
            .iter()
            .all(|known| known.signature() != signature);
        if is_new && (self.problem.request.logs.is_none() || self.keeps_to_its_logs(&frame)) {
            self.frames.push(Arc::new(frame));
        }
    }

    fn named_logs(&mut self, chart: &Chart, names: &[Ast]) -> Result<Vec<Frac>, Diagnostic> {
        let mut logs = Vec::new();
        for name in names {
            for component in self.problem.system.point(name)?.components() {
                let value = self
                    .context
                    .ring
                    .convert(component)
                    .ok()
                    .filter(|value| self.context.is_positive(value));
                let value = value.and_then(|value| chart.rewrite(&mut self.context, &value).ok());
                logs.push(value.ok_or_else(|| {
                    Diagnostic::new(
                        format!(
                            "`{name}` is not known to be positive, so it has no logarithmic mean"
                        ),
                        &name.span,
                    )
                    .help("list it under `assume_positive`, or take it out of `logs`")
                })?);
            }
        }
        Ok(logs)
    }

    /// Whether the expansions hold no logarithmic mean but those of the frame's basis.
    fn keeps_to_its_logs(&mut self, frame: &Frame) -> bool {
        let allowed: Vec<Var> = frame
            .logs
            .iter()
            .filter_map(|x| self.context.log_mean(x).ok())
            .flat_map(|mean| mean.vars())
            .collect();
        // The mean of an exponential comes from its own jump, not from a logarithm.
        let is_exponential = |var: &Var| matches!(self.context.ring.atom(*var), Atom::Exp(_));
        let is_allowed = |var: Var| {
            allowed.contains(&var)
                || self
                    .context
                    .log_means
                    .get(&var)
                    .is_none_or(|(argument, _)| argument.vars().iter().any(is_exponential))
        };
        frame
            .signature()
            .into_iter()
            .flat_map(|(_, column)| column)
            .flat_map(Frac::vars)
            .all(is_allowed)
    }

    /// Each frame keeps the first mode of the level that works.
    fn try_level(&mut self, frames: &[Arc<Frame>], level: &[Vec<Treatment>]) {
        self.progress.planned += frames.len();
        for frame in frames {
            for mode in level
                .iter()
                .flat_map(|terms| variants(self.problem, frame, terms))
            {
                let outcome = self.step(|problem, context| {
                    attempt(problem, context, frame, &mode)
                        .map(|solution| Candidate::new(problem, context, solution))
                });
                match outcome {
                    Some(Ok(Some(candidate))) => {
                        self.found.push(candidate);
                        self.budget.limit(if self.goal == Goal::Best {
                            IMPROVEMENT_BUDGET
                        } else {
                            4 * IMPROVEMENT_BUDGET
                        });
                        break;
                    }
                    Some(Err(miss))
                        if self.miss.is_none()
                            || level.len() == 1 && Arc::ptr_eq(frame, &self.frames[0]) =>
                    {
                        self.miss = Some((frame.clone(), miss));
                    }
                    _ => {}
                }
            }
            self.progress.tried += 1;
            (self.report)(self.progress);
        }
    }
}
