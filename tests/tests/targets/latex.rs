//! The LaTeX document.

use fluxgen_codegen::Target;

use crate::subject::{self, AWKWARD, UNUSUAL, shipped};
use crate::tools::{Folder, spoiled};

/// Fails if the document does not compile, lacks a character, or has a display wider than the page.
fn compile(document: &str) -> Result<(), String> {
    let folder = Folder::with(&[("fluxes.tex", document)]);
    folder.attempt(
        "pdflatex -draftmode -no-shell-escape -halt-on-error -interaction=nonstopmode fluxes.tex",
    )?;
    let log = std::fs::read(folder.path("fluxes.log")).unwrap();
    let log = String::from_utf8_lossy(&log);
    let is_wide_display =
        |line: &str| line.starts_with("Overfull \\hbox") && !line.contains("in paragraph");
    let is_fault = |line: &&str| is_wide_display(line) || line.starts_with("Missing character");
    log.lines()
        .find(is_fault)
        .map_or(Ok(()), |fault| Err(fault.to_owned()))
}

#[test]
#[ignore = "needs pdflatex"]
fn every_spec_compiles_and_fits_the_page() {
    for subject in subject::all() {
        assert_eq!(
            compile(&subject.print(Target::Latex)),
            Ok(()),
            "{}",
            subject.name
        );
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn a_command_in_the_description_or_a_wide_formula_is_noticed() {
    let document = AWKWARD.print(Target::Latex);
    assert!(compile(&spoiled(&document, "$\\backslash$", "\\")).is_err());
    let wide = spoiled(&document, "&=", "&= \\hspace{20cm}");
    assert!(compile(&wide).unwrap_err().starts_with("Overfull"));
}

#[test]
fn shallow_water_reads_as_in_the_paper() {
    let document = shipped("shallow_water").print(Target::Latex);
    let document = document.split_whitespace().collect::<Vec<_>>().join(" ");
    let parts = [
        r"\partial_t h + \partial_x (h v_{n}) = 0",
        r"+ g h \boldsymbol{n}\, \partial_x b = 0",
        r"\jump{\boldsymbol{\omega}} \cdot \boldsymbol{f}^{\mathrm{num}} - \alpha_{\text{bottom}} \mean{\boldsymbol{\omega}} \cdot \boldsymbol{H}^{\mathrm{num}}_{\text{bottom}} \jump{g_{\text{bottom}}}",
        r"\paragraph{Derivation.}",
        r"For any real $\alpha_{\text{bottom}}$",
        r"f^{h} &= \mean{h} \mean{v_{n}}",
    ];
    for part in parts {
        assert!(document.contains(part), "no `{part}` in {document}");
    }
}

#[test]
fn the_second_and_fourth_forms_have_their_conditions() {
    let document = UNUSUAL[0].print(Target::Latex);
    let document = document.split_whitespace().collect::<Vec<_>>().join(" ");
    let parts = [
        r"+ \jump{\boldsymbol{\omega} \cdot \boldsymbol{H}_{\text{drift}}} g^{\mathrm{num}}_{\text{drift}}",
        r"- \jump{\boldsymbol{\omega} \cdot \boldsymbol{H}_{\text{drift}} g_{\text{drift}}}",
        r"+ \jump{\boldsymbol{\omega}} \cdot (\boldsymbol{H} g)^{\mathrm{num}}_{\text{steepening}}",
        r"- \jump{g_{\text{steepening}} \boldsymbol{\omega}} \cdot \boldsymbol{H}^{\mathrm{num}}_{\text{steepening}}",
    ];
    for part in parts {
        assert!(document.contains(part), "no `{part}` in {document}");
    }
}
