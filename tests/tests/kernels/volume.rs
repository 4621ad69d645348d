//! The volume kernel against the sum that defines it.

use std::array::from_fn;

use fluxgen_algebra::Random;
use fluxgen_generated::{
    Array, Real, Scheme, Simd, Volume, euler, euler_internal_energy, glm_mhd, shallow_water,
};

/// Points, stride, and entries in a row of the matrix: whole vectors, lines left over, lines longer
/// than a tile, and bands.
const SHAPES: [[usize; 3]; 9] = [
    [1, 8, 1],
    [4, 8, 4],
    [4, 40, 4],
    [4, 1, 4],
    [6, 13, 6],
    [37, 3, 37],
    [50, 1, 15],
    [20, 9, 3],
    [3, 8, 7],
];

/// Three sheets of lines and a part of a fourth, with a matrix that has some zeros.
struct Grid<T> {
    shape: [usize; 3],
    matrix: Vec<T>,
    nodes: Vec<Vec<T>>,
    metric: Vec<Vec<T>>,
}

impl<T: Real + Into<f64>> Grid<T> {
    fn new<S: Scheme<T>>(scheme: &S, shape: [usize; 3], top: f64) -> Self {
        let ([points, stride, width], mut random) = (shape, Random::new(5));
        let mut draw = |low, high| T::from_f64(random.uniform(low, high));
        let len = 4 * points * stride - 1;
        let mut node = |_| scheme.node_from_variables(&S::State::from_fn(|_| draw(0.5, top)));
        let nodes: Vec<S::Node> = (0..len).map(&mut node).collect();
        let column = |c| nodes.iter().map(|node| node[c]).collect();
        let mut entry = |index: usize| draw(-1.0, 1.0) * T::from_f64(f64::from(index % 3 != 1));
        let matrix = (0..points * width).map(&mut entry).collect();
        let mut component = |_| (0..len).map(|_| draw(-1.0, 1.0)).collect();
        Self {
            shape,
            matrix,
            nodes: (0..S::NODE).map(column).collect(),
            metric: (0..S::DIMENSION).map(&mut component).collect(),
        }
    }

    fn ones(&self, rows: usize) -> Vec<Vec<T>> {
        vec![vec![T::from_f64(1.0); self.metric[0].len()]; rows]
    }

    fn entry(&self, i: usize, k: usize) -> f64 {
        let [points, _, width] = self.shape;
        let column = match width == points {
            true => Some(k),
            false => (k + width / 2).checked_sub(i).filter(|at| *at < width),
        };
        column.map_or(0.0, |column| self.matrix[i * width + column].into())
    }

    /// The largest difference between `sums` and what the definition adds to ones.
    fn error<S: Scheme<T>>(&self, scheme: &S, sums: &[Vec<T>]) -> f64 {
        let [points, stride, _] = self.shape;
        let node = |at: usize| S::Node::from_fn(|c| self.nodes[c][at]);
        let mut worst: f64 = 0.0;
        for at in 0..self.metric[0].len() {
            let (i, mut wanted) = (at / stride % points, vec![1.0; S::ROWS]);
            for k in (0..points).filter(|_| at < 3 * points * stride) {
                let [a, b] = [i.min(k), i.max(k)].map(|point| at - i * stride + point * stride);
                let sign = if self.entry(i.min(k), i.max(k)) < 0.0 {
                    -1.0
                } else {
                    1.0
                };
                let mean =
                    |c: usize| T::from_f64(0.5 * sign) * (self.metric[c][a] + self.metric[c][b]);
                let sided = scheme.pair_sided_fluxes(&node(a), &node(b), &S::Normal::from_fn(mean));
                let seen = if i <= k { sided.0 } else { sided.1 };
                for (sum, flux) in wanted.iter_mut().zip(seen) {
                    *sum += sign * self.entry(i, k) * flux.into();
                }
            }
            for (column, wanted) in sums.iter().zip(wanted) {
                let error = (column[at].into() - wanted).abs();
                assert!(error.is_finite());
                worst = worst.max(error);
            }
        }
        worst
    }

    fn sums<S: Volume<T>>(&self, scheme: &S, matrix: &[T]) -> Vec<Vec<T>> {
        let ([points, stride, _], mut sums) = (self.shape, self.ones(S::ROWS));
        let [nodes, metric] = [&self.nodes, &self.metric].map(|all| all.iter().map(Vec::as_slice));
        let out = sums.iter_mut().map(Vec::as_mut_slice);
        scheme.volume_batch(points, stride, matrix, nodes, metric, out);
        sums
    }
}

fn assert_sums<T: Real + Into<f64>, S: Volume<T> + Default>(tolerance: f64) {
    let scheme = S::default();
    for (shape, top) in SHAPES.into_iter().flat_map(|s| [(s, 0.51), (s, 2.0)]) {
        let grid = Grid::new(&scheme, shape, top);
        let error = grid.error(&scheme, &grid.sums(&scheme, &grid.matrix));
        assert!(error < tolerance, "{shape:?}: {error}");
    }
}

#[test]
fn every_kind_of_scheme_gives_the_sums_of_the_definition() {
    assert_sums::<f64, euler::Ranocha3D>(1e-12);
    assert_sums::<f32, euler::Ranocha1D<f32>>(1e-3);
    assert_sums::<f64, euler_internal_energy::Es2D>(1e-10);
    assert_sums::<f64, shallow_water::Family2D>(1e-12);
    assert_sums::<f64, glm_mhd::Derigs1D>(1e-12);
}

#[test]
fn a_transposed_matrix_gives_other_sums() {
    let scheme = euler::Ranocha1D::<f64>::default();
    let grid = Grid::new(&scheme, [4, 8, 4], 2.0);
    let transposed: [f64; 16] = from_fn(|index| grid.matrix[index % 4 * 4 + index / 4]);
    assert!(grid.error(&scheme, &grid.sums(&scheme, &transposed)) > 0.1);
}

#[test]
fn narrower_vectors_give_them_too_and_empty_lines_give_nothing() {
    let scheme = euler::Ranocha1D::<f64>::default();
    let grid = Grid::new(&scheme, [6, 13, 6], 2.0);
    let sums = |simd, points, stride, matrix: &[f64]| {
        let mut sums = grid.ones(3);
        let (nodes, mut out) = (from_fn(|c| &grid.nodes[c][..]), sums.iter_mut());
        let out = from_fn(|_| &mut out.next().unwrap()[..]);
        scheme.volume_batch_on(simd, points, stride, matrix, nodes, [&grid.metric[0]], out);
        sums
    };
    for simd in [Simd::Portable, Simd::Avx2] {
        assert!(grid.error(&scheme, &sums(simd, 6, 13, &grid.matrix)) < 1e-12);
    }
    for (points, stride, len) in [(0, 1, 36), (6, 0, 36), (6, 13, 5), (6, usize::MAX, 36)] {
        assert_eq!(
            sums(Simd::Avx512, points, stride, &grid.matrix[..len]),
            grid.ones(3)
        );
    }
}
