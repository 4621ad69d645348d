//! Names and the order of declaration change no result.

use fluxgen_derive::Derivation;
use fluxgen_prove::Proved;
use fluxgen_spec::{Expr, Symbol};

use crate::support::{SHIPPED, are_equal, derive, first, fluctuations, lines, spec, with_schemes};

/// Each system with no hints, so that the search decides.
fn subjects() -> Vec<String> {
    let unhinted =
        ["euler", "multicomponent_euler", "quasi_1d_euler"].map(|name| with_schemes(name, ""));
    let shipped = [
        "sainte_marie",
        "euler_internal_energy",
        "euler_potential_temperature",
        "thermal_shallow_water",
    ];
    unhinted
        .into_iter()
        .chain(shipped.map(|name| spec(name).to_owned()))
        .collect()
}

/// Reverses the entries of `[variables]`, `[state]` and `[flux]`.
fn reordered(text: &str) -> String {
    let table = |table: &str| {
        let mut lines: Vec<&str> = table.lines().collect();
        if lines
            .first()
            .is_some_and(|header| ["[variables]", "[state]", "[flux]"].contains(header))
        {
            lines[1..].reverse();
        }
        lines.join("\n")
    };
    text.split("\n\n")
        .map(table)
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// The fluctuations of `other`, in the rows and variables of `proved`.
fn aligned(proved: &Proved, other: &Proved) -> Vec<Expr> {
    let (ours, theirs) = (proved.system(), other.system());
    let rename = |symbol| match symbol {
        Symbol::Variable(index) => {
            let place = ours
                .variables
                .iter()
                .position(|v| v.name == theirs.variables[index].name);
            Some(Expr::symbol(Symbol::Variable(place.unwrap())))
        }
        _ => None,
    };
    let rows: Vec<usize> = ours
        .rows
        .iter()
        .map(|row| theirs.rows.iter().position(|r| r.name == row.name).unwrap())
        .collect();
    let sides = fluctuations(other);
    sides
        .chunks(rows.len())
        .flat_map(|side| rows.iter().map(|row| side[*row].substitute(rename)))
        .collect()
}

#[test]
fn reordering_variables_and_rows_changes_no_scheme() {
    for text in subjects() {
        assert_ne!(reordered(&text).trim(), text.trim());
        let (original, other) = (first(&text).unwrap(), first(&reordered(&text)).unwrap());
        let (original, other) = (original.proved(), other.proved());
        let formulas = [original, other]
            .map(|proved| lines(&proved.scheme().formulas))
            .join("\n");
        assert!(
            are_equal(original, &fluctuations(original), &aligned(original, other)),
            "{formulas}"
        );
    }
}

/// Swaps the names p and rho, and v and h, wherever they are whole words.
fn renamed(text: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let swap = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_word(c));
        let pairs = [("p", "rho"), ("rho", "p"), ("v", "h"), ("h", "v")];
        pairs
            .iter()
            .find(|(from, _)| *from == word)
            .map_or(piece.to_owned(), |(from, to)| piece.replacen(from, to, 1))
    };
    text.split_inclusive(|c| !is_word(c)).map(swap).collect()
}

#[test]
fn renaming_changes_no_scheme() {
    for text in subjects() {
        assert_ne!(renamed(&text), text);
        let (original, other) = (first(&text).unwrap(), first(&renamed(&text)).unwrap());
        assert!(are_equal(
            original.proved(),
            &fluctuations(original.proved()),
            &fluctuations(other.proved())
        ));
    }
}

#[test]
fn a_dimension_derived_alone_is_the_one_derived_with_the_others() {
    let (job, together) = SHIPPED
        .iter()
        .rfind(|(job, _)| job.system.name == "euler_potential_temperature")
        .unwrap();
    let formulas = |derived: &Derivation| lines(&derived.proved().scheme().formulas);
    assert_eq!(job.system.dimension, 3);
    assert_eq!(formulas(&derive(job).unwrap()), formulas(together));
}
