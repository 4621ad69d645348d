//! From a spec to proved schemes.

use std::sync::Arc;

use fluxgen_derive::{Derivation, Failure, Progress};
use fluxgen_point::Analysis;
use fluxgen_spec::{Diagnostic, Request, Source, Spec, System};

use crate::{Error, parallel};

/// Which part of a spec is wanted. The default is all of it, as written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The schemes; none means all.
    pub schemes: Vec<String>,
    /// The space dimensions; none means all.
    pub dimensions: Vec<usize>,
    /// New values for constants, and for the defaults of parameters.
    pub overrides: Vec<(String, String)>,
}

/// One scheme in one dimension.
#[derive(Clone, Debug)]
pub struct Job {
    /// The equations.
    pub system: Arc<System>,
    /// Their entropy variables.
    pub analysis: Arc<Analysis>,
    request: usize,
}

impl Job {
    /// What the scheme is asked to do.
    pub fn request(&self) -> &Request {
        &self.system.requests[self.request]
    }
}

/// Hears of each search while it runs, from any thread.
pub type Observer<'a> = &'a (dyn Fn(&Job, Progress) + Sync);

/// A spec whose equations are checked, and the schemes to derive from it.
#[derive(Clone, Debug)]
pub struct Plan {
    source: Source,
    jobs: Vec<Job>,
}

impl Plan {
    /// Reads the spec, and checks its entropy pairs in each selected dimension.
    pub fn new(source: Source, selection: &Selection) -> Result<Self, Error> {
        let at = |diagnostic| Error::at(&source, diagnostic);
        let spec = Spec::read(&source, &selection.overrides).map_err(at)?;
        let requests = requests(&spec, &selection.schemes).map_err(at)?;
        let dimensions = dimensions(&spec, &selection.dimensions).map_err(at)?;
        let systems = parallel::map(&dimensions, |dimension| spec.system(*dimension));
        let systems = systems.into_iter().collect::<Result<_, _>>().map_err(at)?;
        Self::of_systems(source, systems, &requests)
    }

    /// The plan for the requests with these indices, in each of the systems of one spec.
    pub fn of_systems(
        source: Source,
        systems: Vec<System>,
        requests: &[usize],
    ) -> Result<Self, Error> {
        let analyses = parallel::map(&systems, Analysis::of).into_iter();
        let analyses = analyses.collect::<Result<Vec<_>, _>>().map_err(|cause| {
            let diagnostic = Diagnostic::new(&cause.message, &cause.span).help(&cause.help);
            located(&source, diagnostic, cause.is_input_error())
        })?;
        let shared = systems
            .into_iter()
            .map(Arc::new)
            .zip(analyses.into_iter().map(Arc::new));
        let shared: Vec<_> = shared.collect();
        let mut jobs = Vec::new();
        for &request in requests {
            jobs.extend(shared.iter().cloned().map(|(system, analysis)| Job {
                system,
                analysis,
                request,
            }));
        }
        Ok(Self { source, jobs })
    }

    /// The spec's text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Each selected scheme in the spec's order, in rising dimension.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// Derives and proves every job, or gives the error of the first that fails.
    pub fn derive(&self) -> Result<Vec<Derivation>, Error> {
        self.derive_each(&|_, _| ()).into_iter().collect()
    }

    /// The outcome of each job. Jobs run in parallel, which changes no result.
    pub fn derive_each(&self, observer: Observer) -> Vec<Result<Derivation, Error>> {
        let derive = |job: &Job| {
            let progress = |progress| observer(job, progress);
            fluxgen_derive::derive(&job.system, &job.analysis, job.request(), &progress)
        };
        // Higher dimensions follow the lowest, so it goes first.
        let lowest: Vec<&Job> = self
            .jobs
            .iter()
            .filter(|job| job.system.lowest.is_none())
            .collect();
        let first = parallel::map(&lowest, |job| derive(job));
        parallel::map(&self.jobs, |job| {
            let own = lowest
                .iter()
                .zip(&first)
                .find(|(other, _)| other.request == job.request);
            let outcome = match own.map(|(_, outcome)| outcome) {
                Some(outcome) if job.system.lowest.is_none() => outcome.clone(),
                Some(Ok(found)) => {
                    found.in_higher_dimension(&job.system, &job.analysis, &|progress| {
                        observer(job, progress)
                    })
                }
                _ => derive(job),
            };
            outcome.map_err(|failure| self.error(&failure))
        })
    }

    /// For each job, the distinct fluxes that the search finds, best first.
    pub fn explore_each(&self, observer: Observer) -> Vec<Result<Vec<Derivation>, Error>> {
        parallel::map(&self.jobs, |job| {
            let progress = |progress| observer(job, progress);
            fluxgen_derive::explore(&job.system, &job.analysis, job.request(), &progress)
                .map_err(|failure| self.error(&failure))
        })
    }

    fn error(&self, failure: &Failure) -> Error {
        located(
            &self.source,
            failure.diagnostic().clone(),
            failure.is_input_error(),
        )
    }
}

fn located(source: &Source, diagnostic: Diagnostic, is_input: bool) -> Error {
    let error = Error::at(source, diagnostic);
    if is_input { error } else { error.refusal() }
}

fn requests(spec: &Spec, wanted: &[String]) -> Result<Vec<usize>, Diagnostic> {
    let names: Vec<_> = spec.requests().iter().map(|r| &r.name).collect();
    if let Some(stranger) = wanted.iter().find(|name| !names.contains(name)) {
        return Err(Diagnostic::unknown("scheme", stranger, &(0..0), &names));
    }
    let is_wanted = |index: &usize| wanted.is_empty() || wanted.contains(names[*index]);
    Ok((0..names.len()).filter(is_wanted).collect())
}

fn dimensions(spec: &Spec, wanted: &[usize]) -> Result<Vec<usize>, Diagnostic> {
    let mut declared = spec.dimensions().to_vec();
    declared.sort_unstable();
    if let Some(stranger) = wanted.iter().find(|d| !declared.contains(d)) {
        let message = format!("the spec is not declared for dimension {stranger}");
        let help = format!("it has `dimensions = {declared:?}`; add {stranger} there");
        return Err(Diagnostic::new(message, &(0..0)).help(help));
    }
    declared.retain(|dimension| wanted.is_empty() || wanted.contains(dimension));
    Ok(declared)
}
