//! The Fortran module.

use fluxgen_codegen::Target;

use crate::subject::{self, AWKWARD, ITERATED, Precision, Results, Subject, numbers, shipped};
use crate::tools::{Folder, documented_examples, spoiled, words_after};

const COMPILE: &str = "gfortran -std=f2008 -Werror -Wall -Wextra -pedantic -fcheck=bounds";

/// A program that runs `block` for each `SCHEME` in double precision, and then in single.
pub fn main(module: &str, block: &str) -> String {
    let types = words_after(module, "type, public :: ");
    let block = |name: &&str| block.replace("SCHEME", name);
    let blocks: String = types[..types.len() / 2].iter().map(block).collect();
    let driver = |(module, kind): (&str, &str)| {
        format!(
            "block\nuse, intrinsic :: iso_fortran_env, only: wp => {kind}\nuse {module}\n\
             {blocks}end block\n"
        )
    };
    let modules = words_after(module, "module ").into_iter();
    let drivers: String = modules.zip(["real64", "real32"]).map(driver).collect();
    format!("implicit none\n{drivers}end\n")
}

/// The results in double and in single precision.
fn run(subject: &Subject, module: &str) -> [Results; 2] {
    let main = main(module, include_str!("drivers/driver.f90"));
    let input = subject.input().repeat(2);
    let folder = Folder::with(&[
        ("fluxes.f90", module),
        ("main.f90", &main),
        ("input", &input),
    ]);
    // Many builds preprocess every file, which must not wake anything in a comment.
    folder.run(&format!(
        "{COMPILE} -cpp -fopenmp -foffload=disable fluxes.f90 main.f90 -o main"
    ));
    let mut doubles = numbers(&folder.run("./main"));
    let singles = doubles.split_off(doubles.len() / 2);
    [doubles, singles]
}

#[test]
#[ignore = "needs gfortran"]
fn every_spec_agrees_with_rust() {
    for subject in subject::all() {
        let [doubles, singles] = run(subject, &subject.print(Target::Fortran));
        subject.check(&doubles, Precision::Double);
        subject.check(&singles, Precision::Single);
    }
}

#[test]
#[ignore = "needs gfortran"]
fn names_that_fall_together_are_noticed() {
    let module = spoiled(&AWKWARD.print(Target::Fortran), "self%B_2", "self%B");
    assert!(
        AWKWARD
            .compare(&run(&AWKWARD, &module)[0], Precision::Double)
            .is_err()
    );
}

#[test]
#[ignore = "needs gfortran"]
fn the_documented_examples_run() {
    let module = shipped("shallow_water").print(Target::Fortran);
    let examples = documented_examples("fortran");
    for (main, printed) in [(&examples[0], &[0.375][..]), (&examples[1], &[0.5, 0.375])] {
        let folder = Folder::with(&[("fluxes.f90", &module), ("main.f90", main)]);
        folder.run(&format!("{COMPILE} fluxes.f90 main.f90 -o main"));
        assert_eq!(numbers(&folder.run("./main")), [printed]);
    }
}

/// Links a loop over a flux for an NVIDIA GPU. Where there is none, the program runs on the host.
fn offload(module: &str, flag: &str) -> Result<String, String> {
    let (name, scheme) = (
        words_after(module, "module ")[0],
        words_after(module, "type, public :: ")[0],
    );
    let main = include_str!("drivers/offload.f90")
        .replace("MODULE", name)
        .replace("SCHEME", scheme);
    let folder = Folder::with(&[("fluxes.f90", module), ("main.f90", &main)]);
    folder.attempt(&format!(
        "gfortran {flag} -foffload=nvptx-none -foffload-options=-lm fluxes.f90 main.f90 -o main"
    ))?;
    folder.attempt("./main")
}

#[test]
#[ignore = "needs gfortran with gcc-offload-nvptx"]
fn gpu_builds_link_by_either_directive() {
    let module = ITERATED.print(Target::Fortran);
    for (flag, directive) in [
        ("-fopenacc", "!$acc routine seq"),
        ("-fopenmp", "!$omp declare target"),
    ] {
        assert_eq!(offload(&module, flag).unwrap().trim(), "T");
        let complaint = offload(&spoiled(&module, directive, ""), flag).unwrap_err();
        assert!(complaint.contains("unresolved symbol"), "{complaint}");
        for module in [&module, &AWKWARD.print(Target::Fortran)] {
            let procedures = words_after(module, "pure ").len();
            assert_eq!(module.matches(directive).count(), procedures);
        }
    }
}

#[test]
#[ignore = "needs gfortran"]
fn the_documented_wrapper_for_fluxo_averages_the_metric() {
    let module = shipped("euler").print(Target::Fortran);
    let main = format!(
        "module MOD_Equation_Vars\nreal :: kappa = 1.4\ninteger, parameter :: nAuxVar = 6\nend\n\
         module wrapper\ncontains\n{}end\nuse wrapper\nreal :: u(5) = [1, 1, 0, 0, 3], aux(6) = 0, f(5)\n\
         call generated_flux(u, u, aux, aux, [1., 0., 0.], [3., 2., 0.], f)\nprint *, f(:3)\nend\n",
        documented_examples("fortran")[2]
    );
    let folder = Folder::with(&[("fluxes.f90", &module), ("main.f90", &main)]);
    folder.run("gfortran -fdefault-real-8 fluxes.f90 main.f90 -o main");
    let flux = &numbers(&folder.run("./main"))[0];
    let errors = flux.iter().zip([2.0, 4.0, 1.0]).map(|(a, b)| (a - b).abs());
    assert!(errors.sum::<f64>() < 1e-14, "{flux:?}");
}
