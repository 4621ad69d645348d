//! The volume term of 3D Euler with Ranocha's flux and p = 3, from records of states to records
//! of sums: the copies to and from columns and the node stage are timed too. The metric does not
//! change in a run, so each contender gets it in the order that it wants.

use std::array::from_fn;
use std::hint::black_box;

use fluxgen_algebra::Random;
use fluxgen_generated::euler::Ranocha3D;

use crate::C_COMPILERS;
use crate::common::{Native, PAIRS};
use crate::emitted::Emitted;
use crate::race::{Race, Times};
use crate::table::Columns;

/// The nodes of the elements that are taken together.
const NODES: usize = 8 * 64;
/// The entries of the matrix, with which an input begins. States and metric follow.
const MATRIX: usize = 16;

/// Where the node of a block goes in its columns, if `lanes` elements lie side by side.
fn place(node: usize, lanes: usize) -> usize {
    let (element, local) = (node / 64, node % 64);
    (element / lanes * 64 + local) * lanes + element % lanes
}

/// Densities and pressures differ by up to 1 % in smooth data, and by up to a factor of 4 in rough.
fn input(rough: bool) -> Vec<f64> {
    let (mut random, spread) = (Random::new(1), if rough { 2.0 } else { 1.005 });
    let mut draw = || random.uniform(-1.0, 1.0);
    let entry = |index: usize| f64::from(!index.is_multiple_of(5)) * draw();
    let mut input: Vec<f64> = (0..MATRIX).map(entry).collect();
    for _ in 0..PAIRS {
        let mut variables: [f64; 5] = from_fn(|_| draw());
        for positive in [0, 4] {
            variables[positive] = f64::powf(spread, variables[positive]);
        }
        input.extend(Ranocha3D::default().state(&variables));
    }
    input.extend((0..9 * PAIRS).map(|_| draw()));
    input
}

/// The input with the metric of each block as columns, and where it begins on a cache line.
fn with_columns(input: &[f64], lanes: usize) -> (Vec<f64>, usize) {
    let (mut memory, metric) = (vec![0.0; input.len() + 7], MATRIX + 5 * PAIRS);
    let start = memory.as_ptr().align_offset(64);
    memory[start..][..metric].copy_from_slice(&input[..metric]);
    for (index, value) in input[metric..].iter().enumerate() {
        let (node, column) = (index / 9, index % 9);
        let column = node / NODES * 9 + column;
        memory[start + metric + column * NODES + place(node % NODES, lanes)] = *value;
    }
    (memory, start)
}

fn in_rust<const LANES: usize>(input: &[f64], out: &mut [f64]) {
    let scheme = black_box(Ranocha3D::<f64>::default());
    let (matrix, rest) = input.split_at(MATRIX);
    let (states, metrics) = rest.split_at(5 * PAIRS);
    let (mut rows, mut nodes) = (Columns::<5, NODES>::new(), Columns::<_, NODES>::new());
    let blocks = states.chunks(5 * NODES).zip(metrics.chunks(9 * NODES));
    for ((states, metrics), out) in blocks.zip(out.chunks_mut(5 * NODES)) {
        for (node, state) in states.as_chunks::<5>().0.iter().enumerate() {
            rows.set(place(node, LANES), state);
        }
        scheme.node_batch(rows.view(0), nodes.view_mut());
        rows.view_mut().into_iter().for_each(|row| row.fill(0.0));
        for axis in 0..3 {
            let metric = from_fn(|c| &metrics[(3 * axis + c) * NODES..][..NODES]);
            let stride = LANES << (2 * axis);
            scheme.volume_batch(4, stride, matrix, nodes.view(0), metric, rows.view_mut());
        }
        for (node, sums) in out.as_chunks_mut().0.iter_mut().enumerate() {
            *sums = rows.get(place(node, LANES));
        }
    }
}

/// The nanoseconds per node.
pub fn times(baselines: &Native, ranocha: &Emitted) -> Times {
    let driver = include_str!("volume.c");
    let c = C_COMPILERS.map(|(compiler, label)| (label, ranocha.c(compiler, driver)));
    Times([false, true].map(|rough| {
        let records = input(rough);
        let arranged = [8, 1].map(|lanes| with_columns(&records, lanes));
        let [mixed, in_order] = arranged.each_ref().map(|(all, start)| &all[*start..]);
        let mut race = Race::new(5);
        // SAFETY: each sweep gets the input that it describes, for `PAIRS` nodes.
        unsafe {
            race.on_records("baseline", &records, baselines.sweep("ranocha_volume"));
            for (label, library) in &c {
                if let Some(library) = library {
                    race.on_records(label, mixed, library.sweep("volume"));
                }
            }
        }
        race.on_records("Rust batch", mixed, in_rust::<8>);
        race.on_records("Rust batch, strides 1 to 16", in_order, in_rust::<1>);
        race.run()
    }))
}
