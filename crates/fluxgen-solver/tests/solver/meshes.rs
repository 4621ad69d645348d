use std::f64::consts::{PI, TAU};

use fluxgen_solver::{Mesh, Operator, Point, SetupError};

use crate::assert_near;

pub fn lobatto(degree: usize) -> Operator {
    Operator::gauss_lobatto(degree).unwrap()
}

/// A smooth, periodic deformation of the unit cube.
pub fn warp([x, y, z]: Point) -> Point {
    let wave = |a: f64, b: f64| 0.03 * (TAU * a + 1.0).sin() * (TAU * b).cos();
    [x + wave(x + y, z), y + wave(z, x), z + wave(y, x)]
}

/// Two warped cubes side by side, the second with its axes permuted and reversed.
pub fn turned_pair(operator: Operator, axes: [usize; 3], reversed: usize) -> Mesh {
    let place = move |element: usize, reference: Point| -> Point {
        let turned =
            |k: usize| reference[axes[k]] * if reversed >> k & 1 == 1 { -1.0 } else { 1.0 };
        match element {
            0 => reference,
            _ => [turned(0) + 2.0, turned(1), turned(2)],
        }
    };
    let vertex = |element, corner: usize| {
        let [x, y, z] = place(
            element,
            [0, 1, 2].map(|k| (corner >> k & 1) as f64 * 2.0 - 1.0),
        );
        ((x + 1.0) + 10.0 * (y + 1.0) + 100.0 * (z + 1.0)) as usize
    };
    let corners = [0, 1].map(|element| (0..8).map(|corner| vertex(element, corner)).collect());
    let map = |element, reference| warp(place(element, reference).map(|x| x / 5.0));
    Mesh::from_vertices(operator, 3, &corners, map, |_, _| 0).unwrap()
}

#[test]
fn every_node_belongs_to_one_element_once() {
    for cells in [1, 7, 128, 300] {
        let mesh = Mesh::grid(lobatto(3), &[cells], &[true], |x| x).unwrap();
        let mut nodes = Vec::new();
        for (element, local) in (0..cells).flat_map(|e| (0..4).map(move |local| (e, local))) {
            let node = mesh.node(element, local);
            let expected = element as f64 + (1.0 + mesh.operator().nodes()[local]) / 2.0;
            assert_near(mesh.position(node)[0] * cells as f64, expected, 1e-12);
            assert_eq!(mesh.element_of(node), element);
            nodes.push(node);
        }
        nodes.sort_unstable();
        assert!(nodes.into_iter().eq(0..mesh.nodes()));
    }
}

#[test]
fn the_warped_square_has_the_published_area_and_least_jacobian() {
    let mesh = Mesh::warped_square(lobatto(4), [true; 2]).unwrap();
    let w = mesh.operator().weights();
    let jacobian = |i: usize| mesh.weights()[mesh.node(i / 25, i % 25)] / w[i % 5] / w[i % 25 / 5];
    assert_near(mesh.volume(), 2.0, 1e-14);
    assert_near((0..400).map(jacobian).fold(1.0, f64::min), 0.01799, 1e-5);
}

#[test]
fn the_shell_has_its_volume_and_two_boundaries() {
    let mesh = Mesh::cubed_sphere(lobatto(5), 3, 2, 1.0, 2.0).unwrap();
    assert_near(mesh.volume(), 4.0 / 3.0 * PI * 7.0, 1e-6);
    assert_eq!((mesh.elements(), mesh.boundaries()), (108, 2));
}

#[test]
fn bad_meshes_are_refused() {
    let error = |cells: &[usize], map: fn(Point) -> Point| {
        Mesh::grid(lobatto(2), cells, &vec![true; cells.len()], map)
            .err()
            .unwrap()
    };
    assert_eq!(error(&[2, 0], warp), SetupError::Empty);
    assert_eq!(error(&[1; 4], warp), SetupError::Dimension(4));
    assert!(matches!(
        error(&[usize::MAX, 2], warp),
        SetupError::TooLarge(_)
    ));
    for folding in [
        |[x, ..]: Point| [(TAU * x).sin(); 3],
        |_| [f64::NAN; 3],
        |_| [0.0; 3],
    ] {
        assert!(matches!(error(&[3], folding), SetupError::Folded { .. }));
    }
    let overlapping = error(&[8], |[x, ..]| [(x - 0.5).abs(); 3]);
    assert!(matches!(overlapping, SetupError::FaceMismatch { .. }));
    let wedge = error(&[2, 2], |[x, y, _]| [x, y * (1.0 + x), 0.0]);
    assert!(matches!(wedge, SetupError::FaceMismatch { .. }));

    let fork = [vec![0, 1], vec![1, 2], vec![1, 3]];
    let forked = Mesh::from_vertices(lobatto(1), 1, &fork, |_, x| x, |_, _| 0);
    assert_eq!(forked.err(), Some(SetupError::Corners(0)));
    let inverted = Mesh::cubed_sphere(lobatto(1), 1, 1, 2.0, 1.0);
    assert!(matches!(inverted, Err(SetupError::Radii { .. })));
}
