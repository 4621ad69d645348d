//! The Fortran module.

use fluxgen_codegen::Target;

use crate::subject::{self, AWKWARD, Precision, Results, Subject, numbers, shipped};
use crate::tools::{Folder, documented_example, spoiled, words_after};

const COMPILE: &str = "gfortran -std=f2008 -Werror -Wall -Wextra -pedantic -fcheck=bounds";

fn run(subject: &Subject, module: &str) -> Results {
    let block = |name: &&str| include_str!("drivers/driver.f90").replace("SCHEME", name);
    let blocks: String = words_after(module, "type, public :: ")
        .iter()
        .map(block)
        .collect();
    let main = format!(
        "use, intrinsic :: iso_fortran_env\nuse {}\nimplicit none\n{blocks}end\n",
        words_after(module, "module ")[0]
    );
    let input = subject.input();
    let folder = Folder::with(&[
        ("fluxes.f90", module),
        ("main.f90", &main),
        ("input", &input),
    ]);
    // Many builds preprocess every file, which must not wake anything in a comment.
    folder.run(&format!(
        "{COMPILE} -cpp -fopenmp fluxes.f90 main.f90 -o main"
    ));
    numbers(&folder.run("./main"))
}

#[test]
#[ignore = "needs gfortran"]
fn every_spec_agrees_with_rust() {
    for subject in subject::all() {
        subject.check(
            &run(subject, &subject.print(Target::Fortran)),
            Precision::Double,
        );
    }
}

#[test]
#[ignore = "needs gfortran"]
fn names_that_fall_together_are_noticed() {
    let module = spoiled(&AWKWARD.print(Target::Fortran), "self%B_2", "self%B");
    assert!(
        AWKWARD
            .compare(&run(&AWKWARD, &module), Precision::Double)
            .is_err()
    );
}

#[test]
#[ignore = "needs gfortran"]
fn the_documented_example_runs() {
    let module = shipped("shallow_water").print(Target::Fortran);
    let main = documented_example("fortran");
    let folder = Folder::with(&[("fluxes.f90", &module), ("main.f90", &main)]);
    folder.run(&format!("{COMPILE} fluxes.f90 main.f90 -o main"));
    assert_eq!(numbers(&folder.run("./main")), [[0.375]]);
}
