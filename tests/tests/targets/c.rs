//! The C header.

use fluxgen_codegen::Target;

use crate::subject::{
    self, AWKWARD, ITERATED, LOG_MEAN, Precision, Results, Subject, UNUSUAL, numbers, shipped,
};
use crate::tools::{Folder, documented_examples, spoiled, words_after};

pub const WARNINGS: &str =
    "-Werror -Wall -Wextra -pedantic -Wshadow -Wconversion -Wdouble-promotion -Wundef";

/// The structs of the schemes: those in `double`, and then those in `float`.
fn structs(header: &str) -> Vec<&str> {
    let mut structs = words_after(header, "typedef struct ");
    structs.retain(|name| !name.trim_end_matches("_f32").ends_with("_functions"));
    structs
}

/// A `main` that applies the macro `DRIVE` to each scheme in `double`, and then in `float`.
pub fn main(header: &str) -> String {
    let structs = structs(header);
    let (doubles, floats) = structs.split_at(structs.len() / 2);
    let calls = |names: &[&str]| -> String {
        let call =
            |(name, double): (&&str, &&str)| format!("DRIVE({name}, {})\n", double.to_uppercase());
        names.iter().zip(doubles).map(call).collect()
    };
    format!(
        "#include \"fluxes.h\"\n#include \"fluxes.h\"\nint main(void) {{\n#define REAL double\n{}\
         #undef REAL\n#define REAL float\n{}}}\n",
        calls(doubles),
        calls(floats)
    )
}

/// The results in `double` and in `float`.
fn run(subject: &Subject, header: &str) -> [Results; 2] {
    let main = include_str!("drivers/driver.c").to_owned() + &main(header);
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

/// Specs that between them use every operation.
fn varied() -> impl Iterator<Item = &'static Subject> {
    let shipped = ["euler_internal_energy", "polytropic_euler"].map(shipped);
    let own = [&*AWKWARD, &*ITERATED].into_iter().chain(UNUSUAL.iter());
    own.chain(shipped)
}

/// The structs in `double`.
fn schemes(header: &str) -> impl Iterator<Item = &str> {
    let structs = structs(header).into_iter();
    structs.filter(|name| !name.ends_with("_f32"))
}

fn differentiate(subject: &Subject, header: &str) -> Result<String, String> {
    let check = |name: &str| format!("CHECK({name}, {})\n", name.to_uppercase());
    let checks: String = schemes(header).map(check).collect();
    let main = format!(
        "{}int main() {{\n{checks}}}\n",
        include_str!("drivers/dual.cpp")
    );
    let input = subject.input();
    let folder = Folder::with(&[("fluxes.h", header), ("main.cpp", &main), ("input", &input)]);
    folder.run(&format!("g++ -std=c++17 {WARNINGS} main.cpp -o main"));
    folder.attempt("./main")
}

#[test]
#[ignore = "needs g++"]
fn the_templates_differentiate_with_a_dual_number() {
    for subject in varied() {
        let outcome = differentiate(subject, &subject.print(Target::C));
        outcome.unwrap_or_else(|message| panic!("{}: {message}", subject.name));
    }
    let lost = spoiled(
        &ITERATED.print(Target::C),
        "Real(sqrt(a))",
        "Real(sqrt(Real(a.value)))",
    );
    let complaint = differentiate(&ITERATED, &lost).unwrap_err();
    assert!(complaint.contains("a derivative is wrong"), "{complaint}");
}

/// The assembly of kernels that call each scheme in `double`, in `float` and as a template.
fn for_device(header: &str, language: &str) -> Result<String, String> {
    let kernels = |name: &str| {
        format!(
            "KERNEL({name}_a, {name}, {name}, double)\n\
             KERNEL({name}_b, {name}_f32, {name}_f32, float)\n\
             KERNEL({name}_c, {name}, {name}_of<float>, float)\n"
        )
    };
    let main = include_str!("drivers/device.h").to_owned()
        + &schemes(header).map(kernels).collect::<String>();
    Folder::with(&[("fluxes.h", header), ("main", &main)]).attempt(&format!(
        "clang++ -x {language} -std=c++17 -Werror -Wno-unknown-cuda-version -Wno-unused-command-line-argument --cuda-device-only \
         -nogpuinc -nogpulib -S -o - main"
    ))
}

#[test]
#[ignore = "needs clang"]
fn the_header_compiles_as_cuda_and_hip_device_code() {
    let languages = [
        ("cuda --offload-arch=sm_70", ".entry"),
        ("hip --offload-arch=gfx908", ".amdhsa_kernel"),
    ];
    for (language, kernel) in languages {
        for subject in varied() {
            let assembly = for_device(&subject.print(Target::C), language);
            let assembly = assembly.unwrap_or_else(|message| panic!("{message}"));
            assert!(assembly.matches(kernel).count() >= 3 * subject.kernels.len());
        }
        let for_host = spoiled(&LOG_MEAN.print(Target::C), " __host__ __device__", "");
        let complaint = for_device(&for_host, language).unwrap_err();
        assert!(complaint.contains("__host__ function"), "{complaint}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn the_documented_examples_run() {
    let header = shipped("shallow_water").print(Target::C);
    let [single, batch] = &documented_examples("c")[..] else {
        panic!("the manual has two examples");
    };
    for (main, printed) in [(single, "0.375"), (batch, "0.5 0.375")] {
        let folder = Folder::with(&[("shallow_water.h", &header), ("main.c", main)]);
        folder.run(&format!("gcc -std=c99 {WARNINGS} main.c -o main -lm"));
        assert_eq!(folder.run("./main").trim(), printed);
    }
}
