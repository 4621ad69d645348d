//! Distinct identifiers for the names of a spec that a user of the output will type.

use std::collections::{BTreeMap, BTreeSet};

use crate::Kernel;
use crate::names::{ascii, capitalised};

/// Fortran allows 63 characters, which leaves this many for a scheme in a procedure's name.
const STEM_LENGTH: usize = 32;
/// The most characters of any other name, before a suffix that tells it from others.
const NAME_LENGTH: usize = 56;

/// Hands out identifiers that a language tells apart.
pub(crate) struct Identifiers {
    /// What is left of a name when the language compares it.
    key: fn(&str) -> String,
    taken: BTreeSet<String>,
}

impl Identifiers {
    pub(crate) fn case_sensitive() -> Self {
        Self::compared_by(str::to_owned)
    }

    pub(crate) fn case_insensitive() -> Self {
        Self::compared_by(str::to_lowercase)
    }

    fn compared_by(key: fn(&str) -> String) -> Self {
        let taken = BTreeSet::new();
        Self { key, taken }
    }

    /// An identifier for each name. A reserved one ends in `_`, a repeated one in `_2`, `_3`, ...
    pub(crate) fn claim_all<'a>(
        mut self,
        names: impl IntoIterator<Item = &'a str>,
        is_reserved: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        let mut claim = |name| {
            let wish = shortened(name, NAME_LENGTH);
            let suffix = if is_reserved(&wish) { "_" } else { "" };
            self.claim(&wish, suffix)
        };
        names.into_iter().map(&mut claim).collect()
    }

    /// The identifiers of a kernel's parameters.
    pub(crate) fn parameters(
        self,
        kernel: &Kernel,
        is_reserved: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        self.claim_all(kernel.parameters.iter().map(|p| &*p.name), is_reserved)
    }

    fn claim(&mut self, wish: &str, suffix: &str) -> String {
        let mut name = format!("{wish}{suffix}");
        let mut count = 1;
        while !self.taken.insert((self.key)(&name)) {
            count += 1;
            name = format!("{wish}_{count}");
        }
        name
    }
}

fn shortened(name: &str, length: usize) -> String {
    let mut name = ascii(name);
    name.truncate(length);
    name.trim_end_matches('_').to_owned()
}

/// The spec's name in lower case.
pub(crate) fn system_stem(kernels: &[Kernel]) -> String {
    let name = kernels.first().map_or("empty", |kernel| &kernel.system);
    shortened(name, NAME_LENGTH).to_lowercase()
}

/// The name of each kernel's scheme in lower case. Schemes stay apart in [`camel_case`] too.
pub(crate) fn scheme_stems(kernels: &[Kernel]) -> Vec<String> {
    let mut identifiers = Identifiers::compared_by(|name| name.replace('_', ""));
    let mut stems = BTreeMap::new();
    let stem = |kernel: &Kernel| {
        let wish = shortened(&kernel.scheme, STEM_LENGTH).to_lowercase();
        let entry = stems.entry(kernel.scheme.clone());
        entry
            .or_insert_with(|| identifiers.claim(&wish, ""))
            .clone()
    };
    kernels.iter().map(stem).collect()
}

/// `shallow_water` as `ShallowWater`.
pub(crate) fn camel_case(stem: &str) -> String {
    stem.split('_').map(capitalised).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reserved_and_repeated_names_get_a_suffix() {
        let names = ["b", "B", "lambda", "λ", "b_2"];
        let is_reserved = |name: &str| name == "lambda";
        assert_eq!(
            Identifiers::case_sensitive().claim_all(names, is_reserved),
            ["b", "B", "lambda_", "lambda_2", "b_2"]
        );
        assert_eq!(
            Identifiers::case_insensitive().claim_all(names, is_reserved),
            ["b", "B_2", "lambda_", "lambda_2", "b_2_2"]
        );
    }
}
