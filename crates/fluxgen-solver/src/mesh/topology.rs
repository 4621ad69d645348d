//! Which faces meet, and how they are turned against each other.
//!
//! Face `2·axis` is the lower one along an axis and face `2·axis + 1` the upper. The corners and
//! nodes of a face are numbered along the remaining axes, the earlier axis fastest.

use std::collections::BTreeMap;

use crate::SetupError;

/// What lies beyond a face.
#[derive(Clone, Copy, Debug)]
pub(super) enum Link {
    Neighbour {
        element: usize,
        face: usize,
        turn: Turn,
    },
    Boundary(usize),
}

/// One of the eight symmetries of a square: an optional exchange of axes, then reversals.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Turn {
    exchange: bool,
    reverse: [bool; 2],
}

impl Turn {
    /// The neighbour's index for a node of a face that has `n` nodes along each axis.
    pub(super) fn apply(self, index: usize, n: usize) -> usize {
        let mut at = [index % n, index / n];
        if self.exchange {
            at.reverse();
        }
        let [a, b] = [0, 1].map(|k| {
            if self.reverse[k] {
                n - 1 - at[k]
            } else {
                at[k]
            }
        });
        a + n * b
    }

    /// The turn that takes each of our corners to the same vertex among theirs.
    fn between(ours: &[usize], theirs: &[usize]) -> Option<Self> {
        let turn = |bits: u8| Self {
            exchange: bits & 4 != 0,
            reverse: [bits & 1 != 0, bits & 2 != 0],
        };
        (0..8).map(turn).find(|turn| {
            let mut corners = ours.iter().enumerate();
            corners.all(|(corner, vertex)| theirs.get(turn.apply(corner, 2)) == Some(vertex))
        })
    }
}

/// An element's index for a node of one of its faces, with `n` nodes along each axis.
pub(super) fn face_node(face: usize, index: usize, n: usize) -> usize {
    let stride = n.pow(face as u32 / 2);
    index % stride + stride * (face % 2 * (n - 1) + n * (index / stride))
}

/// The position of an index in a box of the given extents, the first axis fastest.
pub(super) fn unravel(mut index: usize, extents: &[usize]) -> [usize; 3] {
    let mut position = [0; 3];
    for (position, extent) in position.iter_mut().zip(extents) {
        *position = index % extent;
        index /= extent;
    }
    position
}

/// The links of a box of cells, face by face of each element.
pub(super) fn grid_links(cells: &[usize], periodic: &[bool]) -> Vec<Link> {
    let link = |element: usize, face: usize| {
        let (axis, upper) = (face / 2, face % 2 == 1);
        let (at, count) = (unravel(element, cells)[axis], cells[axis]);
        let (end, step) = if upper {
            (count - 1, 1)
        } else {
            (0, count - 1)
        };
        if at == end && !periodic[axis] {
            return Link::Boundary(face);
        }
        let stride: usize = cells[..axis].iter().product();
        Link::Neighbour {
            element: element - at * stride + (at + step) % count * stride,
            face: face ^ 1,
            turn: Turn::default(),
        }
    };
    (0..cells.iter().product())
        .flat_map(|element| (0..2 * cells.len()).map(move |face| link(element, face)))
        .collect()
}

/// The links of elements that are given by the vertices at their corners.
pub(super) fn vertex_links(
    dimension: usize,
    corners: &[Vec<usize>],
    boundary: impl Fn(usize, usize) -> usize,
) -> Result<Vec<Link>, SetupError> {
    let distinct = |list: &[usize]| (0..list.len()).all(|i| !list[..i].contains(&list[i]));
    let malformed = |list: &Vec<usize>| list.len() != 1 << dimension || !distinct(list);
    if let Some(element) = corners.iter().position(malformed) {
        return Err(SetupError::Corners(element));
    }
    let vertices = |(element, face): (usize, usize)| -> Vec<usize> {
        let vertex = |corner| corners[element][face_node(face, corner, 2)];
        (0..1 << (dimension - 1)).map(vertex).collect()
    };
    let key = |side| {
        let mut key = vertices(side);
        key.sort_unstable();
        key
    };
    let sides = (0..corners.len()).flat_map(|e| (0..2 * dimension).map(move |face| (e, face)));
    let mut sharing = BTreeMap::<_, Vec<_>>::new();
    for side in sides.clone() {
        sharing.entry(key(side)).or_default().push(side);
    }
    let link = |side: (usize, usize)| match sharing[&key(side)][..] {
        [_] => Some(Link::Boundary(boundary(side.0, side.1))),
        [first, second] => {
            let (element, face) = if first == side { second } else { first };
            let turn = Turn::between(&vertices(side), &vertices((element, face)))?;
            Some(Link::Neighbour {
                element,
                face,
                turn,
            })
        }
        _ => None,
    };
    sides
        .map(|side| link(side).ok_or(SetupError::Corners(side.0)))
        .collect()
}
