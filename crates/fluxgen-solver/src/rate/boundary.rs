//! The state beyond a boundary.

use crate::mesh::{dot, load, scaled, store};
use crate::scratch::Scratch;
use crate::simd::update;
use crate::{Columns, ColumnsMut, Point};

/// A place on a boundary, at some time.
#[derive(Clone, Copy, Debug)]
pub struct BoundaryPoint {
    /// The coordinates.
    pub position: Point,
    /// The outward unit normal.
    pub normal: Point,
    /// The time of the stage.
    pub time: f64,
}

type OuterState<'a> = Box<dyn Fn(&BoundaryPoint, &mut [f64]) + Send + Sync + 'a>;

/// How the outer state, which the surface kernel meets at a boundary, follows from the inner one;
/// or the flux there.
pub enum Boundary<'a> {
    /// A slip wall: the inner state with some vectors mirrored.
    Wall {
        /// The state's column of the first component of each vector.
        vectors: Vec<usize>,
    },
    /// The surface kernel's own wall with this index.
    WallFlux(usize),
    /// A function that is handed the inner rows and fields, and overwrites them with the outer.
    State(OuterState<'a>),
}

impl Boundary<'_> {
    /// Turns inner states into the outer ones. The normals may have any length.
    pub(super) fn cross(
        &self,
        positions: impl Iterator<Item = Point>,
        normals: Columns,
        time: f64,
        mut states: ColumnsMut,
    ) {
        match self {
            Self::WallFlux(_) => {}
            Self::Wall { vectors } => {
                for &first in vectors {
                    mirror(states.reborrow().split_columns(first).1, normals);
                }
            }
            Self::State(function) => {
                let mut memory = Scratch::new(1, states.width());
                let [state] = memory.columns().into_arrays();
                for (index, position) in positions.take(states.len()).enumerate() {
                    for (column, value) in state.iter_mut().enumerate() {
                        *value = states.view().column(column)[index];
                    }
                    let area = load(normals, index);
                    let normal = scaled(area, dot(area, area).sqrt().recip());
                    function(
                        &BoundaryPoint {
                            position,
                            normal,
                            time,
                        },
                        state,
                    );
                    store(states.reborrow(), index, state);
                }
            }
        }
    }
}

/// Reverses the part along the normals of the vectors in the first columns.
fn mirror(mut vectors: ColumnsMut, normals: Columns) {
    let mut memory = Scratch::new(2, normals.len());
    let [through, square] = memory.columns().into_arrays();
    through.fill(0.0);
    square.fill(0.0);
    for axis in 0..normals.width() {
        let normal = normals.column(axis);
        let factors = normal.iter().zip(vectors.view().column(axis));
        (through.iter_mut().zip(factors)).for_each(|(sum, (n, v))| *sum += n * v);
        update(square, normal, |sum, n| sum + n * n);
    }
    update(through, square, |through, square| 2.0 * through / square);
    for axis in 0..normals.width() {
        let factors = normals.column(axis).iter().zip(&*through);
        (vectors.column_mut(axis).iter_mut().zip(factors)).for_each(|(v, (n, t))| *v -= n * t);
    }
}
