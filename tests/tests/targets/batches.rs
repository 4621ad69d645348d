//! The batches of C and Fortran, compiled as their users would, so that products are fused.

use fluxgen_codegen::Target;

use crate::subject::{self, LOG_MEAN, Precision, Subject, numbers, shipped};
use crate::tools::{Folder, spoiled};
use crate::{c, fortran};

const NATIVE: &str = "-O3 -march=native";

/// Besides those of these tests. With optimisation, all shipped specs would take too long.
const SHIPPED: [&str; 4] = [
    "euler_internal_energy",
    "polytropic_euler",
    "shallow_water",
    "peng_robinson",
];

/// Builds and runs a driver, and compares what it prints in both precisions with Rust.
fn attempt(subject: &Subject, files: [(&str, &str); 2], build: &str) -> Result<String, String> {
    let input = subject.input().repeat(2);
    let folder = Folder::with(&[files[0], files[1], ("input", &input)]);
    folder.run(build);
    let fail = |message| format!("{}, {build}: {message}", subject.name);
    let lines = numbers(&folder.attempt("./main").map_err(fail)?);
    let (doubles, singles) = lines.split_at(lines.len() / 2);
    subject.compare_fluxes(doubles, Precision::Double)?;
    subject.compare_fluxes(singles, Precision::Single)?;
    Ok(std::fs::read_to_string(folder.path("report")).unwrap_or_default())
}

fn in_c(subject: &Subject, header: &str, compiler: &str) -> Result<String, String> {
    let main = include_str!("drivers/batches.c").to_owned() + &c::main(header);
    let build = format!("{compiler} {} main.c -o main -lm", c::WARNINGS);
    attempt(subject, [("fluxes.h", header), ("main.c", &main)], &build)
}

/// With the compiler's report on the loops that it vectorised.
fn in_fortran(subject: &Subject, module: &str) -> Result<String, String> {
    let main = fortran::main(module, include_str!("drivers/batches.f90"));
    let build = format!("gfortran {NATIVE} -fopt-info-vec-optimized=report all.f90 -o main");
    let all = format!("{module}{main}");
    attempt(subject, [("all.f90", &all), ("report", "")], &build)
}

#[track_caller]
fn succeed(outcome: Result<String, String>) -> String {
    outcome.unwrap_or_else(|message| panic!("{message}"))
}

#[test]
#[ignore = "needs gcc and clang"]
fn c_agrees_with_rust_and_is_symmetric() {
    for subject in subject::with_shipped(&SHIPPED) {
        for compiler in ["gcc", "clang"] {
            let header = subject.print(Target::C);
            succeed(in_c(subject, &header, &format!("{compiler} {NATIVE}")));
        }
    }
}

#[test]
#[ignore = "needs gcc and g++"]
fn c_does_so_with_narrow_vectors_and_with_none() {
    for subject in subject::with_shipped(&[]) {
        for compiler in ["g++ -x c++", "gcc -std=c99 -DFLUXGEN_NO_VECTORS"] {
            succeed(in_c(subject, &subject.print(Target::C), compiler));
        }
    }
}

#[test]
#[ignore = "needs gfortran"]
fn fortran_agrees_with_rust_and_is_symmetric() {
    for subject in subject::with_shipped(&SHIPPED) {
        succeed(in_fortran(subject, &subject.print(Target::Fortran)));
    }
}

/// One scheme whose flux has a sum of two products that swap, and one with roots and choices.
fn gas(scheme: &str) -> Subject {
    let spec = if scheme == "es" {
        "euler_internal_energy"
    } else {
        "euler"
    };
    shipped(spec).only(scheme, 2)
}

#[test]
#[ignore = "needs gfortran"]
fn gfortran_vectorises_every_loop_of_a_batch() {
    let left_scalar = |subject: &Subject, module: &str| {
        let report = succeed(in_fortran(subject, module));
        let loops = (1..)
            .zip(module.lines())
            .filter(|(_, line)| line.contains("do at = "));
        let is_vectorised = |number: usize| {
            let mut notes = report
                .lines()
                .filter(|note| note.contains("loop vectorized"));
            notes.any(|note| note.starts_with(&format!("all.f90:{number}:")))
        };
        assert_eq!(loops.clone().count(), 8);
        loops.filter(|(number, _)| !is_vectorised(*number)).count()
    };
    let subject = gas("es");
    let module = subject.print(Target::Fortran);
    assert_eq!(left_scalar(&subject, &module), 0);
    let slow = spoiled(&module, "integer :: at", "integer, volatile :: at").replace("pure ", "");
    assert_eq!(left_scalar(&subject, &slow), 8);
}

#[test]
#[ignore = "needs gcc and clang"]
fn c_batches_call_nothing_and_divide_whole_vectors() {
    let header = gas("es").print(Target::C);
    let main = "#include \"fluxes.h\"\nvoid (*batch)(void) = \
        (void (*)(void))euler_internal_energy_es_2d_sided_fluxes_batch;\n";
    let folder = Folder::with(&[("fluxes.h", &header), ("main.c", main)]);
    for compiler in ["gcc", "clang"] {
        let is_vectorised = |flag: &str| {
            let assembly = folder.run(&format!("{compiler} {NATIVE} {flag} -S -o - main.c"));
            let is_packed = |line: &&str| line.contains("divpd") || line.contains("fdiv\tv");
            let calls = ["call\tsqrt", "callq\tsqrt", "bl\tsqrt"].map(|c| assembly.contains(c));
            assembly.lines().filter(is_packed).count() >= 4 && calls == [false; 3]
        };
        assert!(is_vectorised(""), "{compiler}");
        assert!(!is_vectorised("-DFLUXGEN_NO_VECTORS"), "{compiler}");
    }
}

#[test]
#[ignore = "needs gcc and gfortran, and a processor with fused multiply-add"]
fn mistakes_in_a_batch_are_noticed() {
    let (gas, gcc) = (gas("ranocha"), format!("gcc {NATIVE}"));
    let header = gas.print(Target::C);
    for (right, wrong, complaint) in [
        ("p_l * vn_r + 0.0 ", "p_l * vn_r ", "not symmetric"),
        ("k == i ? 0 : ", "", "a wrong sum"),
        (
            "< 0 ? -1 : 1, half = sign / 2",
            "< 0 ? -1 : 1, half = 0.5f",
            "a wrong sum",
        ),
        ("i < count; i++) to", "i <= count; i++) to", "past its end"),
    ] {
        let found = in_c(&gas, &spoiled(&header, right, wrong), &gcc).unwrap_err();
        assert!(found.contains(complaint), "{found}");
    }
    let fused = spoiled(
        &gas.print(Target::Fortran),
        "p_l * vn_r + 0.0_wp",
        "p_l * vn_r",
    );
    assert!(
        in_fortran(&gas, &fused)
            .unwrap_err()
            .contains("not symmetric")
    );

    let (right, wrong) = ("0.6931471805599453", "0.69314718055994");
    assert!(
        in_c(
            &LOG_MEAN,
            &spoiled(&LOG_MEAN.print(Target::C), right, wrong),
            &gcc
        )
        .is_err()
    );
    let module = spoiled(&LOG_MEAN.print(Target::Fortran), right, wrong);
    assert!(in_fortran(&LOG_MEAN, &module).is_err());
}
