//! What the solver asks of a scheme, and the adapter for generated types.

use crate::{Columns, ColumnsMut, Lines};

/// The sizes and symmetries of a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Shape {
    /// The space dimension.
    pub dimension: usize,
    /// The number of scalar equations.
    pub rows: usize,
    /// The number of rows and fields.
    pub state: usize,
    /// The number of values that [`Operation::Node`] gives.
    pub node: usize,
    /// The number of entropies.
    pub entropies: usize,
    /// The number of walls that have an [`Operation::WallFlux`].
    pub walls: usize,
    /// Whether there are no nonconservative terms.
    pub conservative: bool,
    /// Whether there is no dissipation.
    pub symmetric: bool,
}

/// A function of a kernel. Unless stated otherwise it reads states from `left` and nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum Operation {
    /// What [`Operation::Pair`] needs of one side; NaN for an inadmissible state.
    Node,
    /// Of two nodes and a normal: D⁻ + f(u₋) and then, unless conservative, f(u₊) − D⁺.
    Pair,
    /// Of two states and a normal: D⁻ and then D⁺.
    Fluctuations,
    /// Of two states and a normal: the numerical flux of each entropy.
    NumericalEntropyFlux,
    /// Of a state and a normal: f·n.
    PhysicalFlux,
    /// The source s.
    Source,
    /// The variables and then the fields.
    Variables,
    /// The state, from variables and fields.
    State,
    /// Each entropy U.
    Entropy,
    /// Of a state and a normal: each F·n.
    EntropyFlux,
    /// The entropy variables ω, entropy by entropy.
    EntropyVariables,
    /// Of a state and a normal: a bound on the wave speeds times the normal's length.
    MaxSpeed,
    /// Of a state and an outward normal: the flux that it sees at the wall with this index.
    WallFlux(usize),
}

impl Shape {
    /// The number of columns that an operation writes.
    pub fn outputs(&self, operation: Operation) -> usize {
        use Operation::*;
        match operation {
            Node => self.node,
            Pair if self.conservative => self.rows,
            Pair | Fluctuations => 2 * self.rows,
            PhysicalFlux | Source | WallFlux(_) => self.rows,
            Variables | State => self.state,
            Entropy | EntropyFlux | NumericalEntropyFlux => self.entropies,
            EntropyVariables => self.entropies * self.rows,
            MaxSpeed => 1,
        }
    }
}

/// A two-point scheme and its physics, evaluated on batches.
///
/// The result at one index must depend on the arguments at that index alone.
pub trait Kernel: Sync {
    /// The sizes and symmetries.
    fn shape(&self) -> Shape;

    /// Fills `out`. The arguments that the operation reads must be as long as `out`.
    fn apply(
        &self,
        operation: Operation,
        left: Columns,
        right: Columns,
        normal: Columns,
        out: ColumnsMut,
    );

    /// Adds to each node the fluxes that it sees in its pairs on `lines`, each times its entry of
    /// the matrix. A normal is the mean `metric`, turned if the entry above the diagonal is negative.
    ///
    /// By default this takes [`Operation::Pair`] for one pair after another, which is slow.
    fn add_volume(&self, lines: Lines, nodes: Columns, metric: Columns, mut sums: ColumnsMut) {
        let rows = sums.width();
        for ([i, k], weights) in lines.pairs(sums.len()) {
            let sign = if weights[0] < 0.0 { -1.0 } else { 1.0 };
            let both = metric.row(i).into_iter().zip(metric.row(k));
            let normal: Vec<f64> = both.map(|(a, b)| 0.5 * sign * (a + b)).collect();
            let fluxes = self.at(Operation::Pair, &nodes.row(i), &nodes.row(k), &normal);
            for row in 0..rows {
                sums.column_mut(row)[i] += sign * weights[0] * fluxes[row];
                sums.column_mut(row)[k] += sign * weights[1] * fluxes[fluxes.len() - rows + row];
            }
        }
    }

    /// Whether the variables of a state take an iteration, which is then worth doing only once.
    fn iterates(&self) -> bool {
        false
    }

    /// [`Operation::Node`] from variables and fields. By default it goes through their states.
    fn node_from_variables(&self, variables: Columns, out: ColumnsMut) {
        let (states, none) = (self.map(Operation::State, variables), Columns::none());
        self.apply(
            Operation::Node,
            Columns::new(&states, variables.len()),
            none,
            none,
            out,
        );
    }

    /// The columns that an operation on states alone gives.
    fn map(&self, operation: Operation, states: Columns) -> Vec<f64> {
        let mut values = vec![0.0; self.shape().outputs(operation) * states.len()];
        if !values.is_empty() {
            let out = ColumnsMut::new(&mut values, states.len());
            self.apply(operation, states, Columns::none(), Columns::none(), out);
        }
        values
    }

    /// An operation at one point or pair. Arguments that it does not read may be empty.
    fn at(&self, operation: Operation, left: &[f64], right: &[f64], normal: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.shape().outputs(operation)];
        let [left, right, normal] = [left, right, normal].map(|data| Columns::new(data, 1));
        let out = ColumnsMut::new(&mut values, 1);
        self.apply(operation, left, right, normal, out);
        values
    }
}

/// Applies a function of up to three arrays at every index.
#[inline]
pub fn pointwise<const A: usize, const B: usize, const C: usize, const OUT: usize>(
    (a, b, c, out): (Columns, Columns, Columns, ColumnsMut),
    function: impl Fn(&[f64; A], &[f64; B], &[f64; C]) -> [f64; OUT],
) {
    use std::array::from_fn;
    let len = out.len();
    let a: [&[f64]; A] = from_fn(|k| &a.column(k)[..len]);
    let b: [&[f64]; B] = from_fn(|k| &b.column(k)[..len]);
    let c: [&[f64]; C] = from_fn(|k| &c.column(k)[..len]);
    let mut out = out.into_arrays::<OUT>();
    for i in 0..len {
        let values = function(
            &from_fn(|k| a[k][i]),
            &from_fn(|k| b[k][i]),
            &from_fn(|k| c[k][i]),
        );
        for (column, value) in out.iter_mut().zip(values) {
            column[i] = value;
        }
    }
}

/// Makes a [`Kernel`] of a generated type: `kernel!(euler::Ranocha3D<f64>)` with the default
/// parameters, or `kernel!(euler::Ranocha3D<f64>, value)`. A list such as `[wall_slip_flux]` after
/// the value gives it walls.
#[macro_export]
macro_rules! kernel {
    ($scheme:ty) => {
        $crate::kernel!($scheme, <$scheme>::default())
    };
    ($scheme:ty, $value:expr) => {
        $crate::kernel!($scheme, $value, [])
    };
    ($scheme:ty, $value:expr, [$($wall:ident),*]) => {{
        struct Adapter($scheme);
        impl $crate::Kernel for Adapter {
            fn shape(&self) -> $crate::Shape {
                $crate::Shape {
                    dimension: <$scheme>::DIMENSION,
                    rows: <$scheme>::ROWS,
                    state: <$scheme>::STATE,
                    node: <$scheme>::NODE,
                    entropies: <$scheme>::ENTROPIES,
                    walls: <[&str]>::len(&[$(stringify!($wall)),*]),
                    conservative: <$scheme>::CONSERVATIVE,
                    symmetric: <$scheme>::SYMMETRIC,
                }
            }

            fn apply(
                &self,
                operation: $crate::Operation,
                left: $crate::Columns,
                right: $crate::Columns,
                normal: $crate::Columns,
                out: $crate::ColumnsMut,
            ) {
                use $crate::{Operation::*, pointwise};
                const R: usize = <$scheme>::ROWS;
                const E: usize = <$scheme>::ENTROPIES;
                let (k, all) = (&self.0, (left, right, normal, out));
                match operation {
                    Node => k.node_batch(left.arrays(), all.3.into_arrays()),
                    Pair => {
                        let (l, r, n) = (left.arrays(), right.arrays(), normal.arrays());
                        let (minus, plus) = all.3.split_columns(R);
                        if <$scheme>::CONSERVATIVE {
                            k.flux_batch(l, r, n, minus.into_arrays());
                        } else {
                            k.sided_fluxes_batch(l, r, n, minus.into_arrays(), plus.into_arrays());
                        }
                    }
                    Fluctuations => pointwise(all, |l, r, n| -> [f64; 2 * R] {
                        let both: [[f64; R]; 2] = k.fluctuations(l, r, n).into();
                        ::std::array::from_fn(|i| both.as_flattened()[i])
                    }),
                    NumericalEntropyFlux => {
                        pointwise(all, |l, r, n| k.numerical_entropy_flux(l, r, n))
                    }
                    PhysicalFlux => pointwise(all, |u, [], n| k.physical_flux(u, n)),
                    Source => pointwise(all, |u, [], []| k.source(u)),
                    Variables => pointwise(all, |u, [], []| k.variables(u)),
                    State => pointwise(all, |z, [], []| k.state(z)),
                    Entropy => pointwise(all, |u, [], []| k.entropy(u)),
                    EntropyFlux => pointwise(all, |u, [], n| k.entropy_flux(u, n)),
                    EntropyVariables => pointwise(all, |u, [], []| -> [f64; E * R] {
                        let omega = k.entropy_variables(u);
                        ::std::array::from_fn(|i| omega.as_flattened()[i])
                    }),
                    MaxSpeed => pointwise(all, |u, [], n| [k.max_speed(u, n)]),
                    WallFlux(index) => {
                        type State = [f64; <$scheme>::STATE];
                        type Wall = fn(&$scheme, &State, &[f64; <$scheme>::DIMENSION]) -> [f64; R];
                        let walls: &[Wall] = &[$(<$scheme>::$wall),*];
                        pointwise(all, |u, [], n| walls[index](k, u, n))
                    }
                }
            }

            fn add_volume(
                &self,
                lines: $crate::Lines,
                nodes: $crate::Columns,
                metric: $crate::Columns,
                sums: $crate::ColumnsMut,
            ) {
                let (nodes, metric, sums) = (nodes.arrays(), metric.arrays(), sums.into_arrays());
                let (points, stride) = (lines.points(), lines.stride());
                (self.0).volume_batch(points, stride, lines.matrix(), nodes, metric, sums);
            }
        }
        Adapter($value)
    }};
}
