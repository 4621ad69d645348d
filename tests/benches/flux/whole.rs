//! The Ranocha flux with all that its batch leaves to the caller: the copy from records of states
//! into columns, the node stage of both sides, and the copy of the fluxes back into records.

use std::hint::black_box;

use fluxgen_generated::euler::Ranocha3D;

use crate::table::Columns;

type Scheme = Ranocha3D<f64>;

/// The pairs whose columns stay in the first-level cache.
const CHUNK: usize = 64;
const STATE: usize = Scheme::STATE;
const RECORD: usize = 2 * STATE + Scheme::DIMENSION;

/// From records of two states and a normal, in whole chunks, to records of the flux.
pub fn ranocha(records: &[f64], fluxes: &mut [f64]) {
    let (scheme, mut inputs) = (
        black_box(Scheme::default()),
        Columns::<RECORD, CHUNK>::new(),
    );
    let [mut left, mut right] = [(); 2].map(|()| Columns::<_, CHUNK>::new());
    let mut out = Columns::<_, CHUNK>::new();
    let records = records.as_chunks::<RECORD>().0.as_chunks::<CHUNK>().0;
    let fluxes = fluxes.as_chunks_mut::<{ Scheme::ROWS }>().0;
    for (records, fluxes) in records.iter().zip(fluxes.as_chunks_mut::<CHUNK>().0) {
        for (index, record) in records.iter().enumerate() {
            inputs.set(index, record);
        }
        scheme.node_batch(inputs.view(0), left.view_mut());
        scheme.node_batch(inputs.view(STATE), right.view_mut());
        let normal = inputs.view(2 * STATE);
        scheme.flux_batch(left.view(0), right.view(0), normal, out.view_mut());
        for (index, flux) in fluxes.iter_mut().enumerate() {
            *flux = out.get(index);
        }
    }
}
