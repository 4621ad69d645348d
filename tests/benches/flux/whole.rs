//! The Ranocha flux with all that its batch leaves to the caller: the copy from records of states
//! into columns, the node stage of both sides, and the copy of the fluxes back into records.

use std::array::from_fn;
use std::hint::black_box;

use fluxgen_generated::euler::Ranocha3D;

type Scheme = Ranocha3D<f64>;

/// The pairs whose columns stay in the first-level cache.
const CHUNK: usize = 64;
const STATE: usize = Scheme::STATE;
const RECORD: usize = 2 * STATE + Scheme::DIMENSION;

#[repr(align(64))]
struct Columns<const N: usize>([[f64; CHUNK]; N]);

impl<const N: usize> Columns<N> {
    fn new() -> Self {
        Self([[0.0; CHUNK]; N])
    }

    fn view<const M: usize>(&self, first: usize) -> [&[f64]; M] {
        from_fn(|c| &self.0[first + c][..])
    }

    fn view_mut(&mut self) -> [&mut [f64]; N] {
        self.0.each_mut().map(|column| &mut column[..])
    }
}

/// From records of two states and a normal, in whole chunks, to records of the flux.
pub fn ranocha(records: &[f64], fluxes: &mut [f64]) {
    let (scheme, mut inputs) = (black_box(Scheme::default()), Columns::<RECORD>::new());
    let (mut left, mut right, mut out) = (Columns::new(), Columns::new(), Columns::new());
    let records = records.as_chunks::<RECORD>().0.as_chunks::<CHUNK>().0;
    let fluxes = fluxes.as_chunks_mut::<{ Scheme::ROWS }>().0;
    for (records, fluxes) in records.iter().zip(fluxes.as_chunks_mut::<CHUNK>().0) {
        for (index, record) in records.iter().enumerate() {
            (0..RECORD).for_each(|c| inputs.0[c][index] = record[c]);
        }
        scheme.node_batch(inputs.view(0), left.view_mut());
        scheme.node_batch(inputs.view(STATE), right.view_mut());
        let normal = inputs.view(2 * STATE);
        scheme.flux_batch(left.view(0), right.view(0), normal, out.view_mut());
        for (index, flux) in fluxes.iter_mut().enumerate() {
            *flux = from_fn(|c| out.0[c][index]);
        }
    }
}
