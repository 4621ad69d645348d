//! A scheme as fluxgen emits it in each language, compiled for this processor.

use fluxgen_build::{Plan, Selection, shipped_spec};
use fluxgen_codegen::{Kernel, RustNames, Target};
use fluxgen_spec::{Source, System};

use crate::common::{NATIVE, Native};
use crate::table::Table;

/// Each library has the sweep `pairs` over records of two nodes and a normal, or `batch` over a
/// [`Table`] of them, or both. They give the flux, or both sided fluxes.
pub struct Emitted {
    pub kernel: Kernel,
    pub system: System,
    is_sided: bool,
}

impl Emitted {
    pub fn new(spec: &str, scheme: &str, dimension: usize, is_sided: bool) -> Self {
        let source = Source::new(spec, shipped_spec(spec).expect("a shipped spec"));
        let mut selection = Selection::default();
        (selection.schemes, selection.dimensions) = (vec![scheme.to_owned()], vec![dimension]);
        let derivations = Plan::new(source, &selection).unwrap().derive().unwrap();
        let proved = derivations[0].proved();
        Self {
            kernel: Kernel::lower(proved),
            system: System::clone(proved.system()),
            is_sided,
        }
    }

    /// The number of results of a pair.
    pub fn results(&self) -> usize {
        self.kernel.rows.len() * if self.is_sided { 2 } else { 1 }
    }

    fn print(&self, target: Target) -> String {
        target.print(std::slice::from_ref(&self.kernel))
    }

    /// A driver, with this scheme's names and sizes in place of the words in capitals.
    fn driver(&self, template: &str) -> String {
        let kernel = &self.kernel;
        let words = [
            ("SYSTEM", kernel.system.clone()),
            ("SCHEME", format!("{}_{}d", kernel.scheme, kernel.dimension)),
            ("NODE", kernel.node_values.len().to_string()),
            ("DIMENSION", kernel.dimension.to_string()),
            ("ROWS", kernel.rows.len().to_string()),
            ("SIDED", u8::from(self.is_sided).to_string()),
            ("STRIDE", Table::STRIDE.to_string()),
        ];
        let replace = |text: String, (word, value): &(&str, String)| text.replace(word, value);
        words.iter().fold(template.to_owned(), replace)
    }

    pub fn c(&self, compiler: &str, driver: &str) -> Option<Native> {
        let (header, driver) = (self.print(Target::C), self.driver(driver));
        Native::compile(
            compiler,
            &NATIVE,
            &[("fluxes.h", &header), ("driver.c", &driver)],
        )
    }

    pub fn fortran(&self) -> Option<Native> {
        let source = self.print(Target::Fortran) + &self.driver(include_str!("driver.f90"));
        Native::compile("gfortran", &NATIVE, &[("fluxes.F90", &source)])
    }

    /// Only `pairs`, and only for the flux.
    pub fn rust(&self) -> Option<Native> {
        let flags = [
            "--edition=2024",
            "--crate-type=cdylib",
            "-Copt-level=3",
            "-Ctarget-cpu=native",
            "-Cno-vectorize-loops",
        ];
        let name = &RustNames::of(std::slice::from_ref(&self.kernel))[0].scheme;
        let driver = include_str!("driver.rs.in").replace("SCHEME", name);
        let files = [
            ("fluxes.rs", &*self.print(Target::Rust)),
            ("driver.rs", &driver),
        ];
        Native::compile("rustc", &flags, &files)
    }
}
