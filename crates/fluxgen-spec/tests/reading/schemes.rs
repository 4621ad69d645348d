//! Requests, their `set` entries, and formulas resolved to scalars.

use fluxgen_spec::{Diagnostic, Discretisation, Dissipation, Form, Formulas, Scheme, Symbol};
use fluxgen_spec::{System, parse};

use crate::{WATER, assert_refused, extended, read, spelled};

fn pins(set: &str, dimension: usize) -> Vec<String> {
    let system = read(&extended(&format!("[scheme.a.set]\n{set}")), dimension).unwrap();
    let pins = system.pins(&system.requests[0]).unwrap();
    let line = |(unknown, value)| {
        let key = system.symbol_name(Symbol::Unknown(unknown));
        format!("{key} = {}", spelled(&system, &value))
    };
    pins.into_iter().map(line).collect()
}

fn resolve(system: &System, unknowns: &[(&str, &str)]) -> Result<Scheme, Diagnostic> {
    let formula = |(key, text): &(&str, &str)| (key.to_string(), parse(text).unwrap());
    let formulas = Formulas {
        unknowns: unknowns.iter().map(formula).collect(),
        ..Formulas::default()
    };
    system.resolve(&system.requests[0], formulas)
}

#[test]
fn the_default_scheme_conserves_everything_with_blends() {
    let request = &read(WATER, 1).unwrap().requests[0];
    assert_eq!(
        (request.name.as_str(), &request.conserve[..]),
        ("ec", &[0][..])
    );
    assert_eq!(request.forms, [Form::Blend]);
}

#[test]
fn a_scheme_takes_its_forms_from_its_base() {
    let schemes =
        "[scheme.es]\nbase = 'ec'\ndissipation = 'llf'\n[scheme.ec]\nform.bottom = 'second'";
    let request = &read(&extended(schemes), 1).unwrap().requests[0];
    assert_eq!(request.base, Some((1, Dissipation::Llf)));
    assert_eq!(request.forms, [Form::Second]);
    assert_eq!(
        (&request.conserve[..], &request.dissipate[..]),
        (&[][..], &[0][..])
    );
}

#[test]
fn set_entries_refer_to_each_other_and_to_what_is_unset() {
    assert_eq!(pins("f.hv = 'f.h*mean(v)'", 1), ["f.hv_1 = f.h*mean(v_1)"]);
    assert_eq!(
        pins(
            "'f.hv_2' = 'w*f.h'\nf.h = 2\n[scheme.a.let]\nw = 'jump(h)'",
            2
        ),
        ["f.hv_2 = jump(h)*2", "f.h = 2"]
    );
    assert_eq!(pins("f.hv_2 = 'mean(h)'", 1), [""; 0]);
}

#[test]
fn formulas_resolve_whole_or_by_component() {
    let system = read(WATER, 2).unwrap();
    let mut formulas = vec![
        ("alpha.bottom", "alpha_bottom"),
        ("f.h", "dot(f.hv, normal)"),
        ("f.hv_1", "prodmean(h, v_1)"),
        ("f.hv_2", "f.hv_1"),
        ("H.bottom.hv", "g*mean(h*normal)"),
    ];
    let scheme = resolve(&system, &formulas).unwrap();
    assert_eq!(scheme.formulas.free, [(0, 1.into())]);
    assert_eq!(spelled(&system, &scheme.flux[2]), "prodmean(h, v_1)");
    let Discretisation::Blend { h, .. } = &scheme.terms[0] else {
        panic!("a blend was asked for");
    };
    assert_eq!(spelled(&system, &h[2]), "g*mean(h*normal_2)");
    formulas.pop();
    let error = resolve(&system, &formulas).unwrap_err();
    assert_eq!(error.message, "`H.bottom.hv_1` has no formula");
}

#[test]
fn the_first_form_needs_only_the_flux() {
    let system = read(&extended("[scheme.a]\nform.bottom = 'first'"), 1).unwrap();
    let scheme = resolve(&system, &[("f.h", "0"), ("f.hv", "0")]).unwrap();
    assert!(matches!(&scheme.terms[0], Discretisation::Blend { alpha, .. } if alpha.is_zero()));
}

#[test]
fn mistakes_in_a_scheme_are_named() {
    #[rustfmt::skip]
    let mistakes = [
        ("conserve = ['enrgy']", "'enrgy'", "did you mean `energy`"),
        ("conserve = 'energy'", "'energy'", "takes an array"),
        ("conserve = ['energy']\ndissipate = ['energy']", "['energy']", "both conserved and"),
        ("preserve = ['sea']", "'sea'", "expected `lake`"),
        ("form = 'first'", "'first'", "forms go by term"),
        ("form.botom = 'first'", "botom", "did you mean `bottom`"),
        ("form.bottom = 'forth'", "'forth'", "did you mean `fourth`"),
        ("base = 'a'", "a", "no `dissipation`"),
        ("base = 'a'\ndissipation = 'llf'", "'a'", "has a base itself"),
        ("variables = ['h', 'w']", "w", "unknown name `w`"),
        ("set.f.h = 'h*mean(vn)'", "h", "write `mean(h)`"),
        ("set.f.h = 'mean(mean(h))'", "mean(h)", "do not nest"),
        ("set.f.h = 'logmean(h, h)'", "logmean(h, h)", "reads `a` on both sides"),
        ("set.f.h = 'mean(v)'", "mean(v)", "`f.h` is a scalar"),
        ("set.f.hu = 'mean(v)'", "mean(v)", "no unknown `f.hu`"),
        ("set.f.hv_3 = 1", "1", "no unknown `f.hv_3`"),
        ("set.g.bottom = 'mean(b)'", "mean(b)", "has the form \"blend\""),
        ("set.H.bottom.h = 'mean(b)'", "mean(b)", "H lacks that row"),
        ("set.alpha.bottom = 'mean(h)'", "mean(h)", "is a number"),
        ("set.alpha.bottom = 1\nform.bottom = 'first'", "1", "form fixes"),
        ("set = { f.hv = 0, 'f.hv_1' = 1 }", "1", "given twice"),
        ("set = { f.h = 0, 'f.h' = 1 }", "'f.h'", "given twice"),
        ("let.w = 'f.h'\nset.f.h = '2*w'", "w", "w → f.h → w"),
        ("let.g = 1", "g", "both [parameters] and `let`"),
        ("let.unused = 'mean(x)'", "x", "unknown name `x`"),
    ];
    for (lines, place, words) in mistakes {
        assert_refused(&extended(&format!("[scheme.a]\n{lines}")), place, words);
    }
}
