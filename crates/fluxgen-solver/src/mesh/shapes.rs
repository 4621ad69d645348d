//! Ready-made meshes.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_4, SQRT_2};

use super::topology::{grid_links, unravel};
use super::{check_size, dot, scaled};
use crate::{Mesh, Operator, Point, SetupError};

impl Mesh {
    /// The unit cube [0, 1]ᴰ, cut into equal cells and taken to space by `map`.
    ///
    /// Elements count along the first axis fastest. Along an axis that is not periodic, boundary
    /// `2·axis` is the lower side and `2·axis + 1` the upper.
    pub fn grid(
        operator: Operator,
        cells: &[usize],
        periodic: &[bool],
        map: impl Fn(Point) -> Point,
    ) -> Result<Self, SetupError> {
        Self::grid_by_cell(operator, cells, periodic, |cell, reference| {
            map(std::array::from_fn(|axis| {
                let count = cells.get(axis);
                count.map_or(0.0, |&count| fraction(cell[axis], reference[axis], count))
            }))
        })
    }

    /// Like [`Mesh::grid`], with a map of each cell's indices and a point of [−1, 1]ᴰ.
    pub fn grid_by_cell(
        operator: Operator,
        cells: &[usize],
        periodic: &[bool],
        map: impl Fn([usize; 3], Point) -> Point,
    ) -> Result<Self, SetupError> {
        let (dimension, given) = (cells.len(), periodic.len());
        check_size(&operator, dimension, cells)?;
        if given != dimension {
            return Err(SetupError::Periodicity { given, dimension });
        }
        let map = |element, reference| map(unravel(element, cells), reference);
        Self::new(operator, dimension, &grid_links(cells, periodic), &map)
    }

    /// The piecewise quadratic 4 × 4 grid on [0, √2]² of Artiano and Ranocha (2026).
    pub fn warped_square(operator: Operator, periodic: [bool; 2]) -> Result<Self, SetupError> {
        const SIDE: f64 = SQRT_2 / 4.0;
        const BULGE: f64 = 0.15 * SIDE;
        const CENTRE_SHIFT: [f64; 2] = [0.1, 0.05];
        Self::grid_by_cell(operator, &[4, 4], &periodic, |cell, reference| {
            let lattice = [0, 1].map(|k| cell[k] as f64 + (1.0 + reference[k]) / 2.0);
            let [hat_x, hat_y] = lattice.map(|at| (1.0 - (at - 2.0).abs()).max(0.0));
            let sign = cell.map(|index| if index % 2 == 0 { 1.0 } else { -1.0 });
            let [x, y] = [(0, 1), (1, 0)].map(|(k, other)| {
                let parabola = BULGE * sign[other] * (1.0 - reference[other].powi(2));
                let bilinear = SIDE * lattice[k] + CENTRE_SHIFT[k] * hat_x * hat_y;
                bilinear + parabola * (1.0 + sign[k] * reference[k]) / 2.0
            });
            [x, y, 0.0]
        })
    }

    /// An equiangular cubed-sphere shell about the origin. Boundary 0 is the inner sphere and 1 the
    /// outer.
    ///
    /// Elements count along the two axes of a panel, then by panel (−x, +x, −y, +y, −z, +z), then
    /// by layer. The third axis of each element points outward.
    pub fn cubed_sphere(
        operator: Operator,
        cells_per_edge: usize,
        layers: usize,
        inner_radius: f64,
        outer_radius: f64,
    ) -> Result<Self, SetupError> {
        let (n, inner, outer) = (cells_per_edge, inner_radius, outer_radius);
        check_size(&operator, 3, &[n, n, 6, layers])?;
        if !(0.0 < inner && inner < outer) {
            return Err(SetupError::Radii { inner, outer });
        }
        let cell = |element| unravel(element, &[n, n, 6 * layers]);
        let mut numbers = BTreeMap::new();
        let mut vertex = |element: usize, corner: usize| {
            let ([i, j, sheet], [di, dj, up]) = (cell(element), unravel(corner, &[2; 3]));
            let [x, y] = [i + di, j + dj].map(|index| 2 * index as i64 - n as i64);
            let key = (on_panel(sheet % 6, x, y, n as i64), sheet / 6 + up);
            let next = numbers.len();
            *numbers.entry(key).or_insert(next)
        };
        let corners: Vec<Vec<usize>> = (0..6 * n * n * layers)
            .map(|element| (0..8).map(|corner| vertex(element, corner)).collect())
            .collect();
        let map = |element, [xi, eta, zeta]: Point| {
            let [i, j, sheet] = cell(element);
            let slope = |index, at| (FRAC_PI_4 * (2.0 * fraction(index, at, n) - 1.0)).tan();
            let ray = on_panel(sheet % 6, slope(i, xi), slope(j, eta), 1.0);
            let radius = inner + (outer - inner) * fraction(sheet / 6, zeta, layers);
            scaled(ray, radius / dot(ray, ray).sqrt())
        };
        Self::from_vertices(operator, 3, &corners, map, |_, face| face % 2)
    }
}

/// How far along a row of `count` cells a reference coordinate of one of them lies, from 0 to 1.
fn fraction(cell: usize, reference: f64, count: usize) -> f64 {
    (cell as f64 + (1.0 + reference) / 2.0) / count as f64
}

/// The point (x, y) of one side of the cube [−half, half]³.
fn on_panel<T: Copy + std::ops::Neg<Output = T>>(panel: usize, x: T, y: T, half: T) -> [T; 3] {
    [
        [-half, -x, y],
        [half, x, y],
        [x, -half, y],
        [-x, half, y],
        [-x, y, -half],
        [x, y, half],
    ][panel]
}
