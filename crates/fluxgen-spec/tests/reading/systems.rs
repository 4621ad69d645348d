//! What a correct spec means.

use fluxgen_spec::{Rational, Source, Spec, parse};

use crate::{WATER, edited, extended, read, spelled};

#[test]
fn vectors_are_spelled_out_in_the_order_written() {
    let system = read(WATER, 2).unwrap();
    let variables: Vec<_> = system.variables.iter().map(|v| &v.name).collect();
    let rows: Vec<_> = system.rows.iter().map(|row| &row.name).collect();
    assert_eq!(variables, ["h", "v_1", "v_2", "b"]);
    assert_eq!(rows, ["h", "hv_1", "hv_2"]);
    let flux = system.rows[2].flux.as_ref().unwrap();
    assert_eq!(system.show(flux), "h*v_2*vn + g*h^2/2*normal_2");
    assert!(system.terms[0].h[0].is_none());
    assert_eq!(system.name, "water");
}

#[test]
fn short_vectors_are_padded_where_they_meet_long_ones() {
    let system = read(&edited("\"vector\"", "\"vector3\""), 1).unwrap();
    let flux = |row: usize| spelled(&system, system.rows[row].flux.as_ref().unwrap());
    assert_eq!(flux(1), "h*v_1*v_1*normal_1 + g*h^2/2*normal_1");
    assert_eq!(flux(3), "h*v_3*v_1*normal_1");
    assert!(system.terms[0].h[3].as_ref().unwrap().is_zero());
}

#[test]
fn an_array_is_a_vector_in_every_dimension() {
    let text = extended("[source]\nhv = [\"h*v_2\", \"-h*v_1\"]");
    let sources = |dimension| {
        let system = read(&text, dimension).unwrap();
        let shown = system.rows.iter().map(|row| system.show(&row.source));
        shown.collect::<Vec<_>>()
    };
    assert_eq!(sources(2), ["0", "h*v_2", "-h*v_1"]);
    assert_eq!(sources(1), ["0", "0"]);
}

#[test]
fn definitions_come_in_any_order_under_any_name() {
    let text = edited(
        "[definitions]",
        "[definitions]\nrho_1 = \"2*type\"\ntype = \"λ\"\n\"λ\" = \"h\"",
    );
    let system = read(&text, 1).unwrap();
    let value = system.point(&parse("rho_1*ln(pi)").unwrap()).unwrap();
    assert_eq!(spelled(&system, &value.components()[0]), "2*h*log(pi)");
}

#[test]
fn overrides_replace_constants_and_defaults() {
    let source = Source::new("a", extended("[constants]\nn = \"m + 1\"\nm = 2"));
    let read = |name: &str, value: &str| Spec::read(&source, &[(name.into(), value.into())]);
    let system = read("m", "4").unwrap().system(1).unwrap();
    let power = system.point(&parse("h^n").unwrap()).unwrap();
    assert_eq!(system.show(&power.components()[0]), "h^5");
    let system = read("g", "5/3").unwrap().system(1).unwrap();
    assert_eq!(
        system.parameters[0].default,
        "5/3".parse::<Rational>().unwrap()
    );
    assert!(read("G", "1").unwrap_err().help.unwrap().contains("`g`"));
    assert!(
        read("g", "1,5")
            .unwrap_err()
            .message
            .contains("decimal comma")
    );
}

#[test]
fn ranges_go_by_variable_or_component() {
    let system = read(&extended("[ranges]\nv_2 = [0, 1]\nv = [-30, 30.5]"), 2).unwrap();
    let ranges: Vec<_> = system.variables.iter().map(|v| v.range).collect();
    assert_eq!(ranges, [(0.5, 2.0), (-30.0, 30.5), (0.0, 1.0), (-1.0, 1.0)]);
}

#[test]
fn the_inverse_is_closed_over_the_rows() {
    let system = read(&extended("[inverse]\nv = \"u.hv/h\""), 2).unwrap();
    assert!(system.inverse[0].is_none());
    assert_eq!(
        system.show(system.inverse[2].as_ref().unwrap()),
        "u.hv_2/u.h"
    );
}

#[test]
fn a_spec_without_a_normal_is_one_dimensional() {
    let text =
        "variables.u = 'real'\nstate.u = 'u'\nflux.u = 'u'\nentropy.e = { U = 'u^2', F = 'u^2' }";
    assert!(!read(text, 1).unwrap().directed);
    assert!(
        read(text, 2)
            .unwrap_err()
            .message
            .contains("one-dimensional")
    );
}
