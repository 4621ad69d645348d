//! Times generated fluxes against hand-written ones: `cargo bench --bench flux`.

#[path = "../common/mod.rs"]
mod common;

use std::hint::black_box;

use common::{Native, PAIRS, least_times, records};
use fluxgen_generated::{euler, euler_internal_energy, glm_mhd};

const ROUNDS: usize = 200;

/// Columns of `PAIRS` numbers that begin on cache lines, and not all in the same cache set.
struct Table {
    data: Vec<f64>,
    start: usize,
}

impl Table {
    const STRIDE: usize = PAIRS + 8;

    fn of_records(records: &[f64]) -> Self {
        let width = records.len() / PAIRS;
        let mut data = vec![0.0; width * Self::STRIDE + 7];
        let start = data.as_ptr().align_offset(64);
        for (index, value) in records.iter().enumerate() {
            data[start + index % width * Self::STRIDE + index / width] = *value;
        }
        Self { data, start }
    }

    fn to_records(&self) -> Vec<f64> {
        let width = self.data.len() / Self::STRIDE;
        let entry = |index| self.data[self.start + index % width * Self::STRIDE + index / width];
        (0..width * PAIRS).map(entry).collect()
    }

    fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.data[self.start..]
            .chunks_exact(Self::STRIDE)
            .map(|c| &c[..PAIRS])
    }

    fn columns_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.data[self.start..]
            .chunks_exact_mut(Self::STRIDE)
            .map(|c| &mut c[..PAIRS])
    }
}

/// The next `N` columns.
fn take<T, const N: usize>(columns: &mut impl Iterator<Item = T>) -> [T; N] {
    std::array::from_fn(|_| columns.next().expect("enough columns"))
}

/// The levels that are timed, best first.
const LEVELS: [&str; 3] = ["batch, AVX-512", "batch, AVX2", "batch, portable"];

/// A generated scheme, and the baseline that computes the same.
struct Contender {
    name: &'static str,
    variables: usize,
    results: usize,
    /// The index in `LEVELS` of the best that the processor has.
    best_level: usize,
    node: fn(&[f64]) -> Vec<f64>,
    batch: fn(usize, &Table, &mut Table),
}

macro_rules! contender {
    ($name:literal, $module:ident::$scheme:ident, $batch:ident, $($output:ident),+) => {{
        use $module::Simd;
        type Scheme = $module::$scheme<f64>;
        const SIMD: [Simd; 3] = [Simd::Avx512, Simd::Avx2, Simd::Portable];
        Contender {
            name: $name,
            variables: Scheme::STATE,
            results: Scheme::ROWS * [$(stringify!($output)),+].len(),
            best_level: SIMD.iter().filter(|level| **level > Simd::detect()).count(),
            node: |z| {
                let scheme = Scheme::default();
                scheme.node(&scheme.state(z.try_into().expect("one state"))).to_vec()
            },
            batch: |level, input, output| {
                let (mut input, mut output) = (input.columns(), output.columns_mut());
                let (left, right, normal) = (take(&mut input), take(&mut input), take(&mut input));
                $(let $output = take(&mut output);)+
                black_box(Scheme::default()).$batch(SIMD[level], left, right, normal, $($output),+);
            },
        }
    }};
}

impl Contender {
    /// The records with each state replaced by its node values.
    fn node_records(&self, records: &[f64]) -> Vec<f64> {
        let convert = |record: &[f64]| {
            let (states, normal) = record.split_at(2 * self.variables);
            let (left, right) = states.split_at(self.variables);
            [(self.node)(left), (self.node)(right), normal.to_vec()].concat()
        };
        records
            .chunks(records.len() / PAIRS)
            .flat_map(convert)
            .collect()
    }

    /// Nanoseconds per pair of the baseline, of each batch level, and of `single` if given.
    fn times(&self, baselines: &Native, single: Option<&Native>, rough: bool) -> Vec<f64> {
        let variables = &records(self.variables, rough);
        let nodes = &self.node_records(variables);
        let table = &Table::of_records(nodes);
        let mut wanted = vec![0.0; PAIRS * self.results];
        let blank = wanted.clone();
        // SAFETY: the records are sized from the scheme that the sweep of this name computes.
        let baseline = unsafe { baselines.sweep(self.name) };
        baseline(variables, &mut wanted);

        let mut scratch = blank.clone();
        let mut jobs: Vec<Box<dyn FnMut()>> =
            vec![Box::new(move || baseline(variables, &mut scratch))];
        for level in self.best_level..LEVELS.len() {
            let mut output = Table::of_records(&blank);
            (self.batch)(level, table, &mut output);
            assert_agree(self.name, &output.to_records(), &wanted);
            jobs.push(Box::new(move || (self.batch)(level, table, &mut output)));
        }
        if let Some(single) = single {
            // SAFETY: as above, with node values for variables.
            let (sweep, mut output) = (unsafe { single.sweep(self.name) }, blank);
            sweep(nodes, &mut output);
            assert_agree(self.name, &output, &wanted);
            jobs.push(Box::new(move || sweep(nodes, &mut output)));
        }
        let times = least_times(ROUNDS, &mut jobs);
        times.iter().map(|time| time / PAIRS as f64).collect()
    }

    /// Prints a table, and returns the speedups of the best batch on smooth and rough data.
    fn report(&self, baselines: &Native, single: Option<&Native>) -> [f64; 2] {
        let times = [false, true].map(|rough| self.times(baselines, single, rough));
        let labels = ["baseline"]
            .iter()
            .chain(&LEVELS[self.best_level..])
            .chain(&["single pair"]);
        println!(
            "{:22} ns per pair, smooth  rough   speedup, smooth  rough",
            self.name
        );
        let speedups = |row: usize| times.each_ref().map(|times| times[0] / times[row]);
        for (row, label) in labels.enumerate().take(times[0].len()) {
            let ([smooth, rough], [a, b]) = (times.each_ref().map(|t| t[row]), speedups(row));
            println!("  {label:20} {smooth:19.2} {rough:6.2} {a:17.2} {b:6.2}");
        }
        speedups(1)
    }
}

fn assert_agree(name: &str, got: &[f64], wanted: &[f64]) {
    assert_eq!(got.len(), wanted.len());
    for (got, wanted) in got.iter().zip(wanted) {
        let tolerance = 1e-12 * (1.0 + wanted.abs());
        assert!(
            (got - wanted).abs() <= tolerance,
            "{name}: {got} is not {wanted}"
        );
    }
}

fn main() {
    let baselines = Native::baselines();
    let flags = [
        "--edition=2024",
        "--crate-type=cdylib",
        "-Copt-level=3",
        "-Ctarget-cpu=native",
        "-Cno-vectorize-loops",
    ];
    let single = Native::compile("rustc", "benches/flux/single.rs", &flags);
    let others = [
        contender!("derigs", glm_mhd::Derigs3D, flux_batch_on, flux),
        contender!(
            "internal_energy",
            euler_internal_energy::Ec3D,
            sided_fluxes_batch_on,
            minus,
            plus
        ),
    ];
    for contender in others {
        contender.report(&baselines, None);
    }
    let ranocha = contender!("ranocha", euler::Ranocha3D, flux_batch_on, flux);
    let [smooth, rough] = ranocha.report(&baselines, Some(&single));
    println!("ranocha speedup smooth={smooth:.2} rough={rough:.2}");
}
