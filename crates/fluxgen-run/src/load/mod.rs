//! Compiles the emitted Rust of proved schemes, and loads it as kernels for the solver.

mod compile;
mod shim;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use fluxgen_prove::Proved;
use fluxgen_solver::{Columns, ColumnsMut, Kernel, Lines, Operation, Shape};
use libloading::Library;

use compile::Toolchain;
use shim::{ApplyEntry, NodesEntry, ShapeEntry, VolumeEntry};

/// Why a kernel could not be compiled, loaded or adjusted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum LoadError {
    #[error(
        "cannot run the Rust compiler `{rustc}`: {cause}\nkernels are compiled before they run: \
         install Rust from https://rustup.rs, or set RUSTC to the compiler's path"
    )]
    NoCompiler { rustc: String, cause: io::Error },
    #[error(
        "rustc could not compile the kernels; it must be version {oldest} or later, with a linker\n{0}",
        oldest = env!("CARGO_PKG_RUST_VERSION")
    )]
    Compile(String),
    #[error("cannot build or load the kernels in {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("the compiled kernels lack an entry point: {0}")]
    Entry(String),
    #[error("the scheme has no parameter `{0}`")]
    UnknownParameter(String),
}

/// A scheme's emitted code, running from a shared library.
#[derive(Clone, Debug)]
pub struct LoadedKernel {
    shape: Shape,
    parameters: Vec<(String, f64)>,
    /// The parameters' values, as the entry point reads them.
    values: Vec<f64>,
    entry: ApplyEntry,
    volume: VolumeEntry,
    nodes: NodesEntry,
    iterates: bool,
    _library: Arc<Library>,
}

/// The kernels of schemes of one spec, in their order.
///
/// They are compiled by `rustc`, or by what the environment variable `RUSTC` names, and kept in the
/// user's cache folder, or in `FLUXGEN_CACHE`.
pub fn load_kernels(schemes: &[&Proved]) -> Result<Vec<LoadedKernel>, LoadError> {
    Compiled::new(schemes, false)?.kernels("apply")
}

/// Each kernel, with a twin that has nothing but [`Operation::Fluctuations`], computed in `f32`.
pub(crate) fn load_with_single_precision(
    schemes: &[&Proved],
) -> Result<Vec<(LoadedKernel, LoadedKernel)>, LoadError> {
    let compiled = Compiled::new(schemes, true)?;
    let doubles = compiled.kernels("apply")?.into_iter();
    Ok(doubles.zip(compiled.kernels("single")?).collect())
}

struct Compiled {
    lowered: Vec<fluxgen_codegen::Kernel>,
    library: Arc<Library>,
}

impl Compiled {
    fn new(schemes: &[&Proved], single: bool) -> Result<Self, LoadError> {
        let lowered: Vec<_> = schemes
            .iter()
            .map(|s| fluxgen_codegen::Kernel::lower(s))
            .collect();
        let library = Toolchain::from_environment().load(&shim::source(&lowered, single))?;
        let library = Arc::new(library);
        Ok(Self { lowered, library })
    }

    fn kernels(&self, entry: &str) -> Result<Vec<LoadedKernel>, LoadError> {
        let load = |(index, lowered): (usize, &fluxgen_codegen::Kernel)| {
            let parameters = lowered.parameters.iter();
            let parameters: Vec<_> = parameters
                .map(|p| (p.name.clone(), p.default.to_f64()))
                .collect();
            let symbol = |name: &str| format!("{name}_{index}").into_bytes();
            // SAFETY: the shim defines these symbols with these types, and the kernel keeps the
            // library loaded.
            let (shape, entry, volume, nodes) = unsafe {
                (
                    self.library.get::<ShapeEntry>(&symbol("shape"))?(),
                    *self.library.get::<ApplyEntry>(&symbol(entry))?,
                    *self.library.get::<VolumeEntry>(&symbol("volume"))?,
                    *self.library.get::<NodesEntry>(&symbol("nodes"))?,
                )
            };
            Ok(LoadedKernel {
                shape,
                values: parameters.iter().map(|&(_, value)| value).collect(),
                parameters,
                entry,
                volume,
                nodes,
                iterates: lowered.routines.newton_step.is_some(),
                _library: self.library.clone(),
            })
        };
        let kernels: Result<_, libloading::Error> =
            self.lowered.iter().enumerate().map(load).collect();
        kernels.map_err(|cause| LoadError::Entry(cause.to_string()))
    }
}

impl LoadedKernel {
    /// The spec's parameters and then each open `alpha_TERM`, with their present values.
    pub fn parameters(&self) -> &[(String, f64)] {
        &self.parameters
    }

    /// The same kernel with other values for all of [`LoadedKernel::parameters`].
    pub(crate) fn with_parameters(&self, values: &[f64]) -> Self {
        let mut kernel = self.clone();
        for (index, &value) in values.iter().enumerate() {
            (kernel.parameters[index].1, kernel.values[index]) = (value, value);
        }
        kernel
    }

    /// Changes one of [`LoadedKernel::parameters`].
    pub fn set_parameter(&mut self, name: &str, value: f64) -> Result<(), LoadError> {
        let index = self.parameters.iter().position(|(known, _)| known == name);
        let index = index.ok_or_else(|| LoadError::UnknownParameter(name.to_owned()))?;
        (self.parameters[index].1, self.values[index]) = (value, value);
        Ok(())
    }
}

impl Kernel for LoadedKernel {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn apply(&self, operation: Operation, l: Columns, r: Columns, n: Columns, out: ColumnsMut) {
        // SAFETY: `values` has one entry for each parameter, and the library checks all other sizes.
        unsafe { (self.entry)(self.values.as_ptr(), operation, l, r, n, out) }
    }

    fn add_volume(&self, lines: Lines, nodes: Columns, metric: Columns, sums: ColumnsMut) {
        // SAFETY: as above.
        unsafe { (self.volume)(self.values.as_ptr(), &lines, nodes, metric, sums) }
    }

    fn iterates(&self) -> bool {
        self.iterates
    }

    fn node_from_variables(&self, variables: Columns, out: ColumnsMut) {
        // SAFETY: as above.
        unsafe { (self.nodes)(self.values.as_ptr(), variables, out) }
    }
}
