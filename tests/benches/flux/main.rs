//! Times generated fluxes against scalar C: `cargo bench --bench flux`.

#[path = "../common/mod.rs"]
mod common;
mod emitted;
mod race;
mod table;
mod volume;
mod whole;

use std::hint::black_box;

use common::{Native, PAIRS, records};
use emitted::Emitted;
use fluxgen_algebra::Random;
use fluxgen_generated::{
    Simd, euler, euler_internal_energy, glm_mhd, peng_robinson, relativistic_euler,
};
use race::{Race, Times};
use table::{Table, take};

const LEVELS: [(Simd, &str); 3] = [
    (Simd::Avx512, "Rust batch, AVX-512"),
    (Simd::Avx2, "Rust batch, AVX2"),
    (Simd::Portable, "Rust batch, portable"),
];
const C_COMPILERS: [(&str, &str); 2] = [("gcc", "C batch, gcc"), ("clang", "C batch, clang")];
const FORTRAN: &str = "Fortran batch";
const WHOLE: &str = "Rust, nodes and copies too";

/// A generated scheme in every language.
struct Contender {
    name: &'static str,
    emitted: Emitted,
    /// From the variables of one side to its state, and to its node.
    state: fn(&[f64]) -> Vec<f64>,
    node: fn(&[f64]) -> Vec<f64>,
    batch: fn(Simd, &Table, &mut Table),
}

macro_rules! contender {
    ($name:literal, $module:ident::$type:ident, $scheme:literal, $batch:ident, $($output:ident),+) => {{
        type Scheme = $module::$type<f64>;
        let is_sided = [$(stringify!($output)),+].len() > 1;
        Contender {
            name: $name,
            emitted: Emitted::new(stringify!($module), $scheme, Scheme::DIMENSION, is_sided),
            state: |z| Scheme::default().state(z.try_into().expect("one side")).to_vec(),
            node: |z| Scheme::default().node_from_variables(z.try_into().expect("one side")).to_vec(),
            batch: |simd, input, output| {
                let (mut input, mut output) = (input.columns(), output.columns_mut());
                let (left, right, normal) = (take(&mut input), take(&mut input), take(&mut input));
                $(let $output = take(&mut output);)+
                black_box(Scheme::default()).$batch(simd, left, right, normal, $($output),+);
            },
        }
    }};
}

impl Contender {
    fn variables(&self) -> usize {
        self.emitted.system.variables.len()
    }

    /// Records of two sides from the spec's ranges, and a normal. In smooth data the right side
    /// lies within 1 % of a range from the left.
    fn sample(&self, rough: bool) -> Vec<f64> {
        let (system, mut random) = (&self.emitted.system, Random::new(1));
        let mut draw = |(low, high)| random.uniform(low, high);
        let (mut records, reach) = (Vec::new(), if rough { 1.0 } else { 0.01 });
        for _ in 0..PAIRS {
            let ranges = system.variables.iter().map(|variable| variable.range);
            let ends: Vec<[f64; 2]> = ranges.map(|range| [draw(range), draw(range)]).collect();
            records.extend(ends.iter().map(|[left, _]| left));
            records.extend(ends.iter().map(|[left, far]| left + reach * (far - left)));
            records.extend((0..system.dimension).map(|_| draw((-1.0, 1.0))));
        }
        records
    }

    /// The records with the variables of each side converted.
    fn converted(&self, records: &[f64], convert: fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let convert = |record: &[f64]| {
            let (sides, normal) = record.split_at(2 * self.variables());
            let (left, right) = sides.split_at(self.variables());
            [convert(left), convert(right), normal.to_vec()].concat()
        };
        let records = records.chunks(records.len() / PAIRS);
        records.flat_map(convert).collect()
    }

    /// Times every language against the `baselines`' sweep of this name, or without them against
    /// the generated scalar C.
    fn report(&self, baselines: Option<&Native>) -> Times {
        let (emitted, is_main) = (&self.emitted, self.name == "ranocha");
        let driver = include_str!("driver.c");
        let c = C_COMPILERS.map(|(compiler, label)| (label, emitted.c(compiler, driver)));
        let (fortran, rust) = (emitted.fortran(), is_main.then(|| emitted.rust()).flatten());
        let scalar = c.iter().find_map(|(_, library)| library.as_ref());
        let scalar = scalar.expect("gcc or clang is installed");
        let race = |rough| {
            let variables = match baselines {
                Some(_) => records(self.variables(), rough),
                None => self.sample(rough),
            };
            let [states, nodes] = [self.state, self.node].map(|to| self.converted(&variables, to));
            let (table, mut race) = (&Table::of_records(&nodes), Race::new(emitted.results()));
            // SAFETY: each sweep is that of this scheme, and gets the data that its name asks for.
            unsafe {
                if let Some(baselines) = baselines {
                    race.on_records("baseline", &variables, baselines.sweep(self.name));
                }
                race.on_records("C, one pair", &nodes, scalar.sweep("pairs"));
                if let Some(rust) = &rust {
                    race.on_records("Rust, one pair", &nodes, rust.sweep("pairs"));
                }
                let libraries = c.iter().map(|(label, library)| (*label, library));
                for (label, library) in libraries.chain([(FORTRAN, &fortran)]) {
                    let Some(sweep) = library.as_ref().map(|library| library.sweep("batch")) else {
                        continue;
                    };
                    race.on_columns(label, move |out| sweep(table.values(), out.values_mut()));
                }
            }
            for (simd, label) in LEVELS.into_iter().filter(|level| level.0 <= Simd::detect()) {
                race.on_columns(label, move |out| (self.batch)(simd, table, out));
            }
            if is_main {
                race.on_records(WHOLE, &states, whole::ranocha);
            }
            race.run()
        };
        let times = Times([false, true].map(race));
        times.print(self.name, "pair");
        times
    }
}

fn main() {
    let library = Native::baselines();
    let baselines = Some(&library);
    contender!(
        "peng_robinson",
        peng_robinson::Ec2D,
        "ec",
        flux_batch_on,
        flux
    )
    .report(None);
    contender!(
        "relativistic",
        relativistic_euler::Ec3D,
        "ec",
        flux_batch_on,
        flux
    )
    .report(None);
    contender!("derigs", glm_mhd::Derigs3D, "derigs", flux_batch_on, flux).report(baselines);
    let sided = contender!(
        "internal_energy",
        euler_internal_energy::Ec3D,
        "ec",
        sided_fluxes_batch_on,
        minus,
        plus
    );
    sided.report(baselines);
    let ranocha = contender!("ranocha", euler::Ranocha3D, "ranocha", flux_batch_on, flux);
    volume::times(&library, &ranocha.emitted).print("volume term, all included", "node");
    let times = ranocha.report(baselines);
    let best = LEVELS.iter().find_map(|(_, label)| times.speedups(label));
    let [smooth, rough] = best.expect("the portable level always runs");
    println!("ranocha speedup smooth={smooth:.2} rough={rough:.2}");
}
