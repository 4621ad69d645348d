//! One run, from its first state or its checkpoint to its end.

use std::sync::atomic::Ordering;
use std::time::Instant;

use fluxgen_build::Error;
use fluxgen_solver::{Controller, Integrator, Kernel, Mesh, Solver, StepError};

use super::checkpoint::Journal;
use super::files::Files;
use super::history::{self, Table};
use super::{Observer, Progress, RunOptions, RunOutcome, admission, setup};
use crate::case::{Case, Pace};
use crate::nodes::Nodes;

/// The CFL number of the first adaptive step, which the controller soon corrects.
const FIRST_CFL: f64 = 0.1;
/// A step this much shorter than the whole run will never see its end.
const SHORTEST_STEP: f64 = 1e-13;
/// How much a step may grow rather than leave a sliver, which is the round-off of summing steps.
const STRETCH: f64 = 1e-6;

pub(super) struct Simulation<'a> {
    case: &'a Case,
    mesh: &'a Mesh,
    kernel: &'a dyn Kernel,
    solver: Solver<'a>,
    run: Integrator,
    journal: Journal,
    files: Option<Files<'a>>,
    resumed_at: Option<f64>,
    /// The latest state that is known to be admissible, for a run that ends on one that is not.
    fallback: Option<Mark>,
}

/// A moment of a run to go back to.
struct Mark {
    state: Vec<f64>,
    time: f64,
    steps: u64,
}

impl<'a> Simulation<'a> {
    pub(super) fn start(
        case: &'a Case,
        mesh: &'a Mesh,
        kernels: [&'a dyn Kernel; 2],
        options: &RunOptions,
    ) -> Result<Self, Error> {
        let solver = setup::solver(case, mesh, kernels);
        let solver = solver.map_err(|error| Error::input(error.to_string()).refusal())?;
        let state =
            admission::initial_state(case, &Nodes::new(&case.grid, mesh), kernels[0], &solver)?;
        let files = (options.folder.as_deref()).map(|path| Files::open(case, path, mesh));
        let mut simulation = Self {
            case,
            mesh,
            kernel: kernels[0],
            solver,
            run: Integrator::new(case.schedule.method, state, 0.0),
            journal: Journal::default(),
            files: files.transpose()?,
            resumed_at: None,
            fallback: None,
        };
        if !(options.resume && simulation.resume()?) {
            simulation.begin()?;
        }
        Ok(simulation)
    }

    fn resume(&mut self) -> Result<bool, Error> {
        let Some(checkpoint) = self.files.as_ref().map_or(Ok(None), Files::restore)? else {
            return Ok(false);
        };
        let state = checkpoint.state.into_owned();
        self.run = Integrator::new(self.case.schedule.method, state, checkpoint.time);
        self.journal = checkpoint.journal.into_owned();
        self.resumed_at = Some(checkpoint.time);
        self.set_pace();
        self.mark();
        let history = self.history();
        self.write(|files| files.history(&history))?;
        Ok(true)
    }

    /// A checkpoint's controller goes on as it was, unless the case now asks for other steps.
    fn set_pace(&mut self) {
        self.journal.controller = match (self.case.schedule.pace, self.journal.controller.take()) {
            (Pace::Adaptive { tolerance, .. }, Some(old)) if old.absolute == tolerance => Some(old),
            (Pace::Adaptive { tolerance, first }, _) => {
                let first = first.unwrap_or_else(|| self.stable_step(FIRST_CFL));
                Some(Controller::new(tolerance, tolerance, first))
            }
            _ => None,
        };
    }

    fn mark(&mut self) {
        self.fallback = self.files.is_some().then(|| Mark {
            state: self.run.state().to_vec(),
            time: self.run.time(),
            steps: self.journal.steps,
        });
    }

    /// A step can end on an inadmissible state, from which no shorter step would lead on.
    fn retreat(&mut self) {
        if self
            .solver
            .admit(self.run.state(), self.run.time())
            .is_err()
            && let Some(Mark { state, time, steps }) = self.fallback.take()
        {
            self.run = Integrator::new(self.case.schedule.method, state, time);
            self.journal.steps = steps;
            self.journal.snapshots.retain(|taken| *taken <= time);
        }
    }

    fn begin(&mut self) -> Result<(), Error> {
        self.set_pace();
        let header = self.history();
        self.write(|files| files.clear().and_then(|()| files.history(&header)))?;
        self.record()?;
        self.snapshot()
    }

    /// Steps to the end, or until `options` stop it. Even a run that fails shows its last state.
    pub(super) fn finish(
        mut self,
        options: &RunOptions,
        observer: Observer,
    ) -> Result<RunOutcome, Error> {
        let advanced = self.advance(options, observer);
        if advanced.is_err() {
            self.retreat();
        }
        // Before the rows and snapshots that a run which had not stopped here would lack.
        let saved = self.save();
        let concluded = self.conclude();
        advanced.and(saved).and(concluded)?;
        Ok(RunOutcome {
            history: self.history(),
            is_complete: self.run.time() >= self.case.schedule.end,
            resumed_at: self.resumed_at,
            nodes: self.mesh.nodes(),
            rejected_steps: self.journal.controller.map_or(0, |c| c.rejected),
            seconds: self.journal.seconds,
        })
    }

    fn advance(&mut self, options: &RunOptions, observer: Observer) -> Result<(), Error> {
        let limit = (self.journal.steps).saturating_add(options.steps.unwrap_or(u64::MAX));
        let goes_on = |steps| steps < limit && options.interrupt.load(Ordering::Relaxed) == 0;
        let schedule = &self.case.schedule;
        let mut saved = Instant::now();
        while self.run.time() < schedule.end && goes_on(self.journal.steps) {
            let (from, clock) = (self.run.time(), Instant::now());
            let stop = schedule.next_stop(from);
            self.step(stop)?;
            self.journal.steps += 1;
            self.journal.seconds += clock.elapsed().as_secs_f64();
            let time = self.run.time();
            if schedule.is_recorded(from, time) {
                self.record()?;
            }
            if time == stop {
                self.snapshot()?;
            }
            if saved.elapsed() >= schedule.checkpoint_interval {
                self.save()?;
                saved = Instant::now();
            }
            observer(Progress {
                time,
                end: schedule.end,
                steps: self.journal.steps,
            });
        }
        Ok(())
    }

    fn step(&mut self, stop: f64) -> Result<(), Error> {
        let (time, schedule) = (self.run.time(), &self.case.schedule);
        let length = match (&mut self.journal.controller, schedule.pace) {
            (Some(controller), Pace::Adaptive { .. }) => {
                controller.step = controller.step.min(schedule.longest_step);
                controller.step
            }
            (_, Pace::Cfl(cfl)) => self.stable_step(cfl),
            (_, Pace::Fixed(length)) => length,
            (None, Pace::Adaptive { .. }) => self.stable_step(FIRST_CFL),
        };
        if length.is_nan() || length < SHORTEST_STEP * schedule.end {
            let message = format!("at t = {time} the step has shrunk to {length:.1e}");
            return Err(Error::input(message)
                .help(admission::cure(self.case))
                .refusal());
        }
        let stepped = match &mut self.journal.controller {
            Some(controller) => self.run.adaptive_step(&mut self.solver, controller, stop),
            None => {
                let lands = stop - time < length * (1.0 + STRETCH);
                let length = if lands { f64::INFINITY } else { length };
                (self.run.step(&mut self.solver, length, stop)).map_err(StepError::from)
            }
        };
        stepped.map_err(|error| match error {
            StepError::Inadmissible(fault) => admission::stopped(self.case, &fault),
            stalled => Error::input(stalled.to_string()).refusal(),
        })
    }

    /// If no wave moves, only sources act, and the rows of the history set the pace.
    fn stable_step(&self, cfl: f64) -> f64 {
        let schedule = &self.case.schedule;
        let step = match self.solver.time_step(self.run.state(), cfl) {
            f64::INFINITY => schedule.end / schedule.records as f64,
            step => step,
        };
        // Unlike `min`, this passes NaN on.
        step.clamp(0.0, schedule.longest_step)
    }

    fn conclude(&mut self) -> Result<(), Error> {
        let last = self.history().rows().next_back().map(|row| row[0]);
        if last != Some(self.journal.steps as f64) {
            self.record()?;
        }
        if self.journal.snapshots.last() != Some(&self.run.time()) {
            self.snapshot()?;
        }
        let history = self.history();
        let Some(files) = &mut self.files else {
            return Ok(());
        };
        let nodes = Nodes::new(&self.case.grid, self.mesh).solved(&self.run, self.kernel);
        files.plots(&nodes, &history)
    }

    fn record(&mut self) -> Result<(), Error> {
        let mut rate = vec![0.0; self.kernel.shape().rows * self.mesh.nodes()];
        (self
            .solver
            .rate(self.run.state(), self.run.time(), &mut rate))
        .map_err(|fault| admission::stopped(self.case, &fault))?;
        let nodes = Nodes::new(&self.case.grid, self.mesh).solved(&self.run, self.kernel);
        let mut row = vec![self.journal.steps as f64];
        row.extend(history::measure(self.case, &self.solver, &nodes, &rate));
        self.journal.history.extend(&row);
        self.mark();
        self.write(|files| files.row(&row))
    }

    fn snapshot(&mut self) -> Result<(), Error> {
        let wanted = self.case.schedule.snapshots > 0;
        let Some(files) = self.files.as_mut().filter(|_| wanted) else {
            return Ok(());
        };
        self.journal.snapshots.push(self.run.time());
        let nodes = Nodes::new(&self.case.grid, self.mesh).solved(&self.run, self.kernel);
        files.snapshot(&nodes, &self.journal.snapshots)
    }

    fn save(&mut self) -> Result<(), Error> {
        (self.files.as_mut()).map_or(Ok(()), |files| files.save(&self.run, &self.journal))
    }

    fn write(
        &mut self,
        action: impl FnOnce(&mut Files<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.files.as_mut().map_or(Ok(()), action)
    }

    fn history(&self) -> Table {
        Table {
            columns: history::columns(self.case),
            values: self.journal.history.clone(),
        }
    }
}
