//! Several ways to compute the same fluxes, checked against the first and timed in turn.

use crate::common::{PAIRS, least_times};
use crate::table::Table;

const ROUNDS: usize = 400;

pub struct Race<'a> {
    /// The results of the first job.
    wanted: Vec<f64>,
    labels: Vec<&'static str>,
    jobs: Vec<Box<dyn FnMut() + 'a>>,
}

impl<'a> Race<'a> {
    pub fn new(results: usize) -> Self {
        Self {
            wanted: vec![0.0; PAIRS * results],
            labels: Vec::new(),
            jobs: Vec::new(),
        }
    }

    pub fn on_records(
        &mut self,
        label: &'static str,
        input: &'a [f64],
        sweep: impl Fn(&[f64], &mut [f64]) + 'a,
    ) {
        let mut output = vec![0.0; self.wanted.len()];
        sweep(input, &mut output);
        self.admit(label, &output);
        self.jobs.push(Box::new(move || sweep(input, &mut output)));
    }

    pub fn on_columns(&mut self, label: &'static str, batch: impl Fn(&mut Table) + 'a) {
        let mut output = Table::of_records(&vec![0.0; self.wanted.len()]);
        batch(&mut output);
        self.admit(label, &output.to_records());
        self.jobs.push(Box::new(move || batch(&mut output)));
    }

    fn admit(&mut self, label: &'static str, results: &[f64]) {
        if self.labels.is_empty() {
            self.wanted.copy_from_slice(results);
        }
        for (got, wanted) in results.iter().zip(&self.wanted) {
            let is_close = (got - wanted).abs() <= 1e-12 * (1.0 + wanted.abs());
            assert!(is_close, "{label}: {got} is not {wanted}");
        }
        self.labels.push(label);
    }

    /// The nanoseconds per entry of each job.
    pub fn run(mut self) -> Vec<(&'static str, f64)> {
        let times = least_times(ROUNDS, &mut self.jobs).into_iter();
        let times = times.map(|time| time / PAIRS as f64);
        self.labels.into_iter().zip(times).collect()
    }
}

/// The results of one race on smooth and on rough data.
pub struct Times(pub [Vec<(&'static str, f64)>; 2]);

impl Times {
    /// How many times as fast as the first job the one with this label is.
    pub fn speedups(&self, label: &str) -> Option<[f64; 2]> {
        let row = self.0[0].iter().position(|job| job.0 == label)?;
        Some(self.0.each_ref().map(|times| times[0].1 / times[row].1))
    }

    pub fn print(&self, name: &str, entry: &str) {
        println!("{name:29} ns per {entry}, smooth  rough   speedup, smooth  rough");
        for (&(label, smooth), &(_, rough)) in self.0[0].iter().zip(&self.0[1]) {
            let [a, b] = self.speedups(label).unwrap_or_default();
            println!("  {label:27} {smooth:19.2} {rough:6.2} {a:17.2} {b:6.2}");
        }
    }
}
