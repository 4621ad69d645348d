//! The C header.

use fluxgen_codegen::Target;

use crate::subject::{self, AWKWARD, LOG_MEAN, Precision, Results, Subject, numbers, shipped};
use crate::tools::{Folder, documented_example, spoiled, words_after};

const WARNINGS: &str =
    "-Werror -Wall -Wextra -pedantic -Wshadow -Wconversion -Wdouble-promotion -Wundef";

/// The results in `double` and in `float`.
fn run(subject: &Subject, header: &str) -> [Results; 2] {
    let structs = words_after(header, "typedef struct ");
    let (doubles, floats) = structs.split_at(structs.len() / 2);
    let calls = |names: &[&str]| -> String {
        let call =
            |(name, double): (&&str, &&str)| format!("DRIVE({name}, {})\n", double.to_uppercase());
        names.iter().zip(doubles).map(call).collect()
    };
    let main = format!(
        "{}#include \"fluxes.h\"\n#include \"fluxes.h\"\nint main(void) {{\n#define REAL double\n{}\
         #undef REAL\n#define REAL float\n{}}}\n",
        include_str!("drivers/driver.c"),
        calls(doubles),
        calls(floats)
    );
    let input = subject.input().repeat(2);
    let folder = Folder::with(&[("fluxes.h", header), ("main.c", &main), ("input", &input)]);
    folder.run(&format!(
        "g++ -std=c++17 {WARNINGS} -fsyntax-only -x c++ main.c"
    ));
    folder.run(&format!("gcc -std=c99 {WARNINGS} main.c -o main -lm"));
    let mut doubles = numbers(&folder.run("./main"));
    let floats = doubles.split_off(doubles.len() / 2);
    [doubles, floats]
}

#[test]
#[ignore = "needs gcc and g++"]
fn every_spec_agrees_with_rust() {
    for subject in subject::all() {
        let [doubles, floats] = run(subject, &subject.print(Target::C));
        subject.check(&doubles, Precision::Double);
        subject.check(&floats, Precision::Single);
    }
}

#[test]
#[ignore = "needs gcc and g++"]
fn a_wrong_digit_in_either_precision_is_noticed() {
    let header = spoiled(
        &LOG_MEAN.print(Target::C),
        "0.6666666666667271",
        "0.666666666666",
    );
    let [doubles, floats] = run(&LOG_MEAN, &spoiled(&header, "0.6666667f", "0.666f"));
    assert!(LOG_MEAN.compare(&doubles, Precision::Double).is_err());
    assert!(LOG_MEAN.compare(&floats, Precision::Single).is_err());
}

#[test]
#[ignore = "needs gcc and g++"]
fn a_missing_guard_is_noticed() {
    let header = spoiled(
        &AWKWARD.print(Target::C),
        "admissible ?",
        "admissible + 1 > 0 ?",
    );
    assert!(
        AWKWARD
            .compare(&run(&AWKWARD, &header)[0], Precision::Double)
            .is_err()
    );
}

#[test]
#[ignore = "needs gcc"]
fn headers_combine_and_every_function_takes_the_qualifier() {
    let main = "#include <complex.h>\n#define FLUXGEN_QUALIFIER __attribute__((section(\"device\")))\n\
        #include \"a.h\"\n#include \"b.h\"\n#include \"c.h\"\n";
    let [a, b, c] =
        [&*AWKWARD, &*LOG_MEAN, shipped("euler_internal_energy")].map(|s| s.print(Target::C));
    let folder = Folder::with(&[("a.h", &a), ("b.h", &b), ("c.h", &c), ("main.c", main)]);
    folder.run("gcc -std=gnu11 -Werror -Wall -c main.c");
    let symbols = folder.run("objdump --syms main.o");
    let functions: Vec<&str> = symbols
        .lines()
        .filter(|line| line.contains(" F "))
        .collect();
    assert!(functions.len() > 100);
    assert!(
        functions.iter().all(|line| line.contains(" F device")),
        "{symbols}"
    );
}

#[test]
#[ignore = "needs gcc"]
fn the_documented_example_runs() {
    let (header, main) = (
        shipped("shallow_water").print(Target::C),
        documented_example("c"),
    );
    let folder = Folder::with(&[("shallow_water.h", &header), ("main.c", &main)]);
    folder.run(&format!("gcc -std=c99 {WARNINGS} main.c -o main -lm"));
    assert_eq!(folder.run("./main").trim(), "0.375");
}
