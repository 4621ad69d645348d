//! The layout of a Rust file: the equations, the schemes, and last the machinery.

use super::{Functions, RustNames, applies, equations_macro, invocations, scheme};
use crate::printing::{self, Page, Style, prose};
use crate::{Kernel, Op, Term};

const STYLE: Style = Style {
    indent: "    ",
    comment: "//",
    continuation: "",
};

const SHARED_IMPORT: &str = "use super::fluxgen_support;";

const IMPORTS: &str = "#[allow(unused_imports)]
pub use self::fluxgen_support::{Array, Real, Scheme, Simd, Volume};
#[allow(unused_imports)]
use self::fluxgen_support::*;";

const SHARED_USAGE: &str = "This file needs fluxgen_support.rs, as the module `fluxgen_support` \
    beside its own.";

const SUPPORT_SUMMARY: &str = "What the kernels of all specs share: the traits `Scheme` and \
    `Real`, the logarithmic mean, the batches and the volume kernel.";

/// Where Rust kernels find the code that is the same for all specs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RustSupport {
    /// At the end of each file, which then needs no other.
    #[default]
    Inline,
    /// In one file for all specs, so that they share the traits `Real` and `Scheme`.
    Shared,
}

impl RustSupport {
    /// The name of the shared file.
    pub const FILE: &str = "fluxgen_support.rs";

    /// The text of the shared file.
    pub fn shared_file() -> String {
        let mut page = Page::new(STYLE);
        page.comment(&format!("\n{SUPPORT_SUMMARY}"));
        format!("{}\n{}", page.finish(), support(true, true, true))
    }

    /// The kind of support that a generated file has.
    pub fn of(source: &str) -> Self {
        match source.lines().any(|line| line == SHARED_IMPORT) {
            true => Self::Shared,
            false => Self::Inline,
        }
    }

    /// The source of a file that holds all `kernels`, which belong to one spec.
    pub fn print(self, kernels: &[Kernel]) -> String {
        let names = RustNames::of(kernels);
        let mut parts = vec![self.head(kernels, &names)];
        let named = || kernels.iter().zip(&names);
        let functions = &Functions::of(kernels);
        parts.extend(functions.declarations());
        parts.extend(named().map(|(kernel, names)| scheme(kernel, names, functions)));
        let mut dimensions = Vec::new();
        for (kernel, names) in named() {
            if !dimensions.contains(&kernel.dimension) {
                dimensions.push(kernel.dimension);
                parts.push(equations_macro(kernel, names, functions));
            }
        }
        parts.push(
            named()
                .map(|(k, names)| invocations(k, names, functions))
                .collect(),
        );
        parts.push(match self {
            Self::Inline => format!("{IMPORTS}\n\n{}", inline_module(kernels)),
            Self::Shared => format!("{SHARED_IMPORT}\n{IMPORTS}\n"),
        });
        parts.join("\n")
    }

    fn head(self, kernels: &[Kernel], names: &[RustNames]) -> String {
        let mut page = Page::new(STYLE);
        let types: Vec<&str> = names.iter().map(|names| names.scheme.as_str()).collect();
        let (file, types) = (prose::file(kernels), types.join(", "));
        page.comment(&format!("\n{file}\n\nThe types: {types}"));
        if self == Self::Shared {
            page.comment(&format!("\n{SHARED_USAGE}"));
        }
        page.finish()
    }
}

/// As much of the shared file as the kernels need.
fn inline_module(kernels: &[Kernel]) -> String {
    let has_log_mean = kernels.iter().any(|k| k.routines.pair_terms.has_log_mean());
    let choices = [Op::Sign, Op::Min, Op::Max, Op::Select];
    let chooses = printing::routines(kernels).any(|routine| applies(routine, &choices));
    let is_rare = |term: &Term| matches!(term, Term::Apply(Op::Elementary(_) | Op::RoundOff, _));
    let has_rare = printing::routines(kernels).any(|routine| routine.contains(is_rare));
    let body = super::indented(&support(has_log_mean, chooses, has_rare));
    format!("/// What is the same for all specs.\nmod fluxgen_support {{\n{body}}}\n")
}

/// The trait `Real`, whose trigonometric functions stand between two marks.
fn real(has_rare: bool) -> String {
    let mut is_rare = false;
    let is_kept = |line: &&str| {
        let is_mark = matches!(line.trim(), "// begin rare" | "// end rare");
        is_rare ^= is_mark;
        !is_mark && (has_rare || !is_rare)
    };
    let lines = include_str!("support/real.rs").split_inclusive('\n');
    lines.filter(is_kept).collect()
}

fn support(has_log_mean: bool, chooses: bool, has_rare: bool) -> String {
    let real = real(has_rare);
    let files = [
        (true, include_str!("support/scheme.rs")),
        (true, &real),
        (chooses, include_str!("support/choices.rs")),
        (has_log_mean, include_str!("support/log_mean.rs")),
        (!has_log_mean, include_str!("support/no_log_mean.rs")),
        (true, include_str!("support/interface.rs")),
        (true, include_str!("support/batch.rs")),
        (true, include_str!("support/volume.rs")),
    ];
    let needed = files.into_iter().filter(|(is_needed, _)| *is_needed);
    let texts: Vec<&str> = needed.map(|(_, text)| text).collect();
    texts.join("\n")
}
