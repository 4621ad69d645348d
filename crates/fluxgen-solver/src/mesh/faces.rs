//! The pairs of nodes that meet across faces.

use std::ops::Range;

use super::geometry::{dot, minus, reference_point, scaled};
use super::topology::{Link, face_node};
use crate::scratch::Aligned;
use crate::{Mesh, Point, SetupError};

/// The relative difference allowed between the normals that two elements give their common face.
const NORMAL_TOLERANCE: f64 = 1e-6;

/// Each pair once: first the interior ones, then those of each boundary.
pub(crate) struct Faces {
    /// The left and the right node. On a boundary they are the same.
    pub(crate) nodes: Vec<[u32; 2]>,
    /// From left to right, as long as the area that the pair stands for.
    pub(crate) normals: Aligned,
    /// The boundary and the position of each of the last pairs.
    pub(crate) boundary: Vec<(usize, Point)>,
}

impl Faces {
    pub(super) fn none() -> Self {
        Self {
            nodes: Vec::new(),
            normals: Aligned::new(0, 0),
            boundary: Vec::new(),
        }
    }

    /// `links` go by element and face, and the outward `normals` by element, face and node.
    pub(super) fn new(
        mesh: &Mesh,
        links: &[Link],
        normals: &[Point],
        map: &dyn Fn(usize, Point) -> Point,
    ) -> Result<Self, SetupError> {
        let (n, faces) = (mesh.operator.len(), 2 * mesh.dimension);
        let per_face = mesh.nodes_per_element() / n;
        let side = |element: usize, face: usize, index: usize| {
            let node = mesh.node(element, face_node(face, index, n)) as u32;
            (node, normals[(element * faces + face) * per_face + index])
        };
        let (mut pairs, mut outer) = (Vec::new(), Vec::new());
        for (own, own_face, index) in face_nodes(mesh) {
            let (left, normal) = side(own, own_face, index);
            match links[own * faces + own_face] {
                Link::Boundary(id) => {
                    let local = face_node(own_face, index, n);
                    let mut reference = reference_point(&mesh.operator, mesh.dimension, local);
                    reference[own_face / 2] = if own_face % 2 == 1 { 1.0 } else { -1.0 };
                    outer.push(((id, map(own, reference)), ([left, left], normal)));
                }
                // Upper faces own their pairs, so that all elements of a block tend to agree.
                Link::Neighbour {
                    element,
                    face,
                    turn,
                } if (own_face % 2, own, own_face) > (face % 2, element, face) => {
                    let (right, opposite) = side(element, face, turn.apply(index, n));
                    let gap = minus(normal, scaled(opposite, -1.0));
                    if dot(gap, gap) > NORMAL_TOLERANCE.powi(2) * dot(normal, normal) {
                        return Err(SetupError::FaceMismatch {
                            elements: [own, element],
                            position: mesh.position(left as usize),
                        });
                    }
                    pairs.push(([left, right], minus(normal, scaled(gap, 0.5))));
                }
                Link::Neighbour { .. } => {}
            }
        }
        outer.sort_by_key(|&((id, _), _)| id);
        let (boundary, outer): (Vec<_>, Vec<_>) = outer.into_iter().unzip();
        pairs.extend(outer);
        let mut normals = Aligned::new(mesh.dimension, pairs.len());
        for (index, &(_, normal)) in pairs.iter().enumerate() {
            super::store(normals.view_mut(), index, &normal);
        }
        Ok(Self {
            nodes: pairs.iter().map(|&(nodes, _)| nodes).collect(),
            normals,
            boundary,
        })
    }

    /// The number of pairs between two elements.
    pub(crate) fn interior(&self) -> usize {
        self.nodes.len() - self.boundary.len()
    }

    /// The interior pairs, and then the pairs of each boundary with its number.
    pub(crate) fn by_boundary(&self) -> Vec<(Range<usize>, Option<usize>)> {
        let mut kinds = vec![(0..self.interior(), None)];
        for run in self.boundary.chunk_by(|a, b| a.0 == b.0) {
            let start = kinds[kinds.len() - 1].0.end;
            kinds.push((start..start + run.len(), Some(run[0].0)));
        }
        kinds
    }
}

/// Every element, face and node of that face, in an order that follows memory.
fn face_nodes(mesh: &Mesh) -> impl Iterator<Item = (usize, usize, usize)> {
    let (layout, faces) = (mesh.layout, 2 * mesh.dimension);
    let per_face = layout.nodes_per_element / mesh.operator.len();
    (0..layout.blocks().count()).flat_map(move |block| {
        (0..faces * per_face).flat_map(move |slot| {
            let (face, index) = (slot / per_face, slot % per_face);
            (0..layout.lanes(block)).map(move |lane| (layout.element(block, lane), face, index))
        })
    })
}
