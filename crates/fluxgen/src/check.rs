//! `fluxgen check`: the compiled kernels, tested in the solver.

use std::path::PathBuf;

use anstyle::AnsiColor;
use clap::Args;
use fluxgen_build::{Error, Job};
use fluxgen_run::{CheckLine, Outcome};
use serde_json::{Value, json};

use crate::console::{self, Status, bold, one_line};
use crate::options::{Format, Select, successes};
use crate::progress::with_progress;
use crate::{json, report};

#[derive(Args)]
#[command(
    after_help = "This needs rustc. Compiled kernels are cached; FLUXGEN_CACHE names the folder."
)]
pub struct Check {
    /// The spec file
    spec: PathBuf,
    #[command(flatten)]
    select: Select,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Check {
    pub fn run(self) -> Result<Status, Error> {
        let plan = self.select.plan(&self.spec)?;
        let (found, errors) = successes(&plan, with_progress(|o| plan.derive_each(o)));
        let underived = errors.iter().map(console::report).max();
        if let Some(status) = underived.filter(|_| found.is_empty() || self.format == Format::Json)
        {
            return Ok(status);
        }
        let schemes: Vec<_> = found.iter().map(|(_, derived)| derived.proved()).collect();
        let tables = fluxgen_run::check(&schemes).map_err(|e| Error::input(e.to_string()))?;
        let checked = found.iter().map(|(job, _)| *job).zip(&tables);
        let failures = tables.iter().flatten().filter(|line| line.failed()).count();
        if self.format == Format::Json {
            let mut document = json::document(&plan, checked.map(entry).collect());
            document["passed"] = (failures == 0).into();
            console::print(format!("{document:#}"))?;
        } else {
            let mut paragraphs = vec![report::title(&report::widest(&plan).system)];
            paragraphs.extend(checked.map(table));
            paragraphs.push(summary(tables.iter().flatten(), errors.len()));
            console::print(paragraphs.join("\n\n"))?;
        }
        let failed = (failures > 0).then_some(Status::Refused);
        Ok(underived.max(failed).unwrap_or(Status::Done))
    }
}

fn verdict(line: &CheckLine) -> &'static str {
    match line.outcome {
        Outcome::Skipped(_) => "skipped",
        _ if line.failed() => "failed",
        _ => "passed",
    }
}

fn entry((job, lines): (&Job, &Vec<CheckLine>)) -> Value {
    let check = |line: &CheckLine| {
        let mut entry = json!({ "name": line.name, "result": verdict(line) });
        match &line.outcome {
            Outcome::Residual { value, limit } => {
                (entry["residual"], entry["at_most"]) = (json!(value), json!(limit));
            }
            Outcome::Order { value, limit } => {
                (entry["order"], entry["at_least"]) = (json!(value), json!(limit));
            }
            Outcome::Skipped(reason) => entry["reason"] = json!(reason),
        }
        entry
    };
    json!({
        "name": job.request().name,
        "dimension": job.system.dimension,
        "checks": Value::from_iter(lines.iter().map(check)),
    })
}

fn table((job, lines): (&Job, &Vec<CheckLine>)) -> String {
    let width = lines
        .iter()
        .map(|line| line.name.chars().count())
        .max()
        .unwrap_or(0);
    let (name, dimension) = (one_line(&job.request().name), job.system.dimension);
    let mut rows = vec![bold(format!("Scheme {name} ({dimension}D)"))];
    rows.extend(lines.iter().map(|line| row(line, width)));
    rows.join("\n")
}

fn row(line: &CheckLine, width: usize) -> String {
    let detail = match &line.outcome {
        Outcome::Residual { value, limit } => format!("{value:8.1e}  (at most {limit:e})"),
        Outcome::Order { value, .. } if *value == f64::INFINITY => "exact to round-off".to_owned(),
        Outcome::Order { value, limit } => format!("{value:8.2}  (at least {limit})"),
        Outcome::Skipped(reason) => reason.clone(),
    };
    let style = match line.outcome {
        Outcome::Skipped(_) => AnsiColor::Yellow.on_default(),
        _ if line.failed() => AnsiColor::Red.on_default().bold(),
        _ => AnsiColor::Green.on_default(),
    };
    let (name, verdict) = (one_line(&line.name), verdict(line));
    format!("  {name:width$}  {style}{verdict:7}{style:#}  {detail}")
}

fn summary<'a>(lines: impl Iterator<Item = &'a CheckLine> + Clone, underived: usize) -> String {
    let count = |word| lines.clone().filter(|line| verdict(line) == word).count();
    let counts = ["passed", "failed", "skipped"].map(|word| format!("{} {word}", count(word)));
    let rest = match underived {
        0 => "",
        _ => "; schemes that could not be derived were not checked",
    };
    format!("{}{rest}", counts.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_residual_past_its_limit_or_without_a_value_is_shown_as_failed() {
        let line = |value| CheckLine {
            name: "symmetry".to_owned(),
            outcome: Outcome::Residual {
                value,
                limit: 1e-13,
            },
        };
        let lines = [1e-16, 1e-9, f64::NAN].map(line);
        assert_eq!(summary(lines.iter(), 0), "1 passed, 2 failed, 0 skipped");
        let text = anstream::adapter::strip_str(&row(&lines[1], 9)).to_string();
        assert_eq!(text, "  symmetry   failed     1.0e-9  (at most 1e-13)");
    }
}
