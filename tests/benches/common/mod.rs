//! What the benchmarks share: the hand-written baselines, their data, and the clock.

use std::process::Command;
use std::time::Instant;

use fluxgen_algebra::Random;
use libloading::Library;

/// Pairs in a data set; they fit in the second-level cache.
pub const PAIRS: usize = 2048;

/// The flags for C and Fortran.
pub const NATIVE: [&str; 5] = ["-O3", "-march=native", "-shared", "-fPIC", "-lm"];

/// A function that maps a count of input records to as many output records.
type Sweep = unsafe extern "C" fn(usize, *const f64, *mut f64);

/// A shared library of sweeps, compiled for this processor.
pub struct Native(Library);

impl Native {
    /// The baselines in `baselines.c`.
    pub fn baselines() -> Self {
        let compiler = std::env::var("CC").unwrap_or_else(|_| "cc".to_owned());
        let files = [("baselines.c", include_str!("baselines.c"))];
        Self::compile(&compiler, &NATIVE, &files).expect("a C compiler is installed")
    }

    /// Compiles and loads the last of some files. `None` if there is no such compiler.
    pub fn compile(compiler: &str, flags: &[&str], files: &[(&str, &str)]) -> Option<Self> {
        let folder = tempfile::tempdir().expect("a temporary folder");
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text).expect("the folder takes a file");
        }
        let library = folder.path().join(libloading::library_filename("sweeps"));
        let mut command = Command::new(compiler);
        command.current_dir(&folder).arg(files.last()?.0);
        let status = command.args(flags).arg("-o").arg(&library).status().ok()?;
        assert!(status.success(), "{command:?} failed");
        // SAFETY: the library has just been built from our source, which has no initialisers.
        Some(Self(
            unsafe { Library::new(library) }.expect("the library loads"),
        ))
    }

    /// Runs a sweep over `PAIRS` records.
    ///
    /// # Safety
    /// `input` and `output` hold `PAIRS` records of the sizes that the sweep `name` works with.
    pub unsafe fn sweep(&self, name: &str) -> impl Fn(&[f64], &mut [f64]) + use<'_> {
        // SAFETY: every function of these libraries is a `Sweep`, and the caller sizes its data.
        let sweep = unsafe { self.0.get::<Sweep>(name.as_bytes()) }.expect("the sweep exists");
        move |input, output| unsafe { sweep(PAIRS, input.as_ptr(), output.as_mut_ptr()) }
    }
}

/// `PAIRS` records of left variables, right variables and a normal.
///
/// Variables 0 and 4 are density and pressure. Their ratios from left to right lie within 1 ± 0.01
/// in smooth data, and are log-uniform between 1/4 and 4 in rough data.
pub fn records(variables: usize, rough: bool) -> Vec<f64> {
    let mut random = Random::new(1 + u64::from(rough));
    let width = 2 * variables + 3;
    let mut data: Vec<f64> = (0..PAIRS * width)
        .map(|_| random.uniform(-1.0, 1.0))
        .collect();
    for record in data.chunks_mut(width) {
        for positive in [0, 4] {
            let step = record[variables + positive];
            let ratio = if rough {
                4f64.powf(step)
            } else {
                1.0 + 0.01 * step
            };
            record[positive] = random.uniform(0.5, 2.0);
            record[variables + positive] = record[positive] * ratio;
        }
    }
    data
}

/// The least time of each job in nanoseconds, over rounds that run all jobs in turn.
pub fn least_times(rounds: usize, jobs: &mut [Box<dyn FnMut() + '_>]) -> Vec<f64> {
    // Several calls in a row warm the cache, and let the clock rate settle after wide vectors.
    const CALLS: u32 = 8;
    let mut least = vec![f64::INFINITY; jobs.len()];
    for _ in 0..rounds {
        for (job, least) in jobs.iter_mut().zip(&mut least) {
            let warm_up = Instant::now();
            while warm_up.elapsed().as_micros() < 1000 {
                job();
            }
            let start = Instant::now();
            (0..CALLS).for_each(|_| job());
            *least = least.min(start.elapsed().as_secs_f64() * 1e9 / f64::from(CALLS));
        }
    }
    least
}
