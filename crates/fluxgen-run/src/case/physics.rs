//! `[initial]`, `[fields]`, `[exact]`, `[source]` and `[diagnostics]`.

use fluxgen_spec::{Diagnostic, Entry, System};

use super::Result;
use crate::formula::{Input, Program, Reduction, Scope, Stage};

/// What a case adds to the right-hand side.
#[derive(Clone, Debug)]
pub(crate) struct Forcing {
    /// The row of each output of `varying`.
    pub(crate) rows: Vec<usize>,
    pub(crate) fixed: Program,
    pub(crate) varying: Program,
}

/// The numbers that a case adds to the history.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostics {
    pub(crate) names: Vec<String>,
    /// The index of each statistic that is needed, and how it is taken.
    pub(crate) statistics: Vec<(usize, Reduction, Program)>,
    /// From the statistics to the diagnostics.
    pub(crate) summary: Program,
}

#[derive(Clone, Debug)]
pub(crate) struct Physics {
    /// The variables and fields at time 0.
    pub(crate) initial: Program,
    /// The variables whose exact values are given, and those values.
    pub(crate) exact: (Vec<usize>, Program),
    pub(crate) forcing: Option<Forcing>,
    pub(crate) diagnostics: Diagnostics,
}

impl Physics {
    pub(super) fn read(root: &Entry, system: &System, scope: &mut Scope) -> Result<Self> {
        let groups = &system.variable_groups;
        let count = groups.partition_point(|group| group.scalars.start < system.rows.len());
        let (variables, fields) = groups.split_at(count);
        let mut table = |key, what, groups, stage| match root.get(key) {
            Some(table) => (scope.assignments(table, what, groups, stage))
                .map_err(|error| misplaced(error, table, system, count)),
            None => Ok(Vec::new()),
        };
        table("fields", "field", fields, Stage::Field)?;
        table("initial", "variable", variables, Stage::Initial)?;
        let exact = table("exact", "variable", variables, Stage::Exact)?;
        let mut source = table("source", "row", &system.row_groups, Stage::Solution)?;
        source.retain(|(_, id)| !scope.is_zero(*id));

        let initial = scope.variables(&(0..0), Stage::Initial)?;
        let (known, exact): (Vec<_>, Vec<_>) = exact.into_iter().unzip();
        let (rows, terms): (Vec<_>, Vec<_>) = source.into_iter().unzip();
        let [fixed, varying] = scope.staged(&terms);
        Ok(Self {
            initial: scope.program(&initial),
            exact: (known, scope.program(&exact)),
            forcing: (!rows.is_empty()).then_some(Forcing {
                rows,
                fixed,
                varying,
            }),
            diagnostics: Diagnostics::read(root, scope)?,
        })
    }
}

/// Says where a key belongs that is right in another table.
fn misplaced(error: Diagnostic, table: &Entry, system: &System, variables: usize) -> Diagnostic {
    let entries = table.table().unwrap_or_default();
    let Some(Entry { key, .. }) = entries.iter().find(|entry| entry.key_span == error.span) else {
        return error;
    };
    let declared = system.variable_groups.iter().position(|g| g.name == *key);
    let is_row = system.row_groups.iter().any(|group| group.name == *key);
    match declared {
        Some(_) if table.key == "source" => error,
        Some(index) if index >= variables => error.help(format!("`{key}` belongs under [fields]")),
        Some(_) => error.help(format!("`{key}` belongs under [initial]")),
        None if is_row => error.help(format!("`{key}` is a row; give the spec's [variables]")),
        None => error,
    }
}

impl Diagnostics {
    fn read(root: &Entry, scope: &mut Scope) -> Result<Self> {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for entry in root.entries("diagnostics")? {
            let name = entry.identifier()?;
            if ["time", "step"].contains(&name) {
                let message = format!("the history already has a column `{name}`");
                return Err(Diagnostic::new(message, &entry.key_span).help("rename it"));
            }
            names.push(name.to_owned());
            values.push(scope.scalar(entry, Stage::Diagnostic)?);
        }
        let summary = scope.program(&values);
        let statistics = (scope.statistics().iter().enumerate())
            .filter(|(index, _)| summary.reads(|input| input == Input::Statistic(*index)))
            .map(|(index, &(reduction, id))| (index, reduction, scope.program(&[id])))
            .collect();
        Ok(Self {
            names,
            statistics,
            summary,
        })
    }
}
