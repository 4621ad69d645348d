//! The closed outlines of the part of a raster that lies above a level, by marching squares.

use std::collections::BTreeMap;

use super::raster::Raster;

/// A point of the raster, which is taken to go on below every level beyond its edges.
type Index = (isize, isize);
/// Two neighbouring points: one at or above the level, and one not.
type Edge = (Index, Index);

/// Outlines run anticlockwise and those of holes clockwise, so their nonzero winding is the region.
pub(super) fn outlines(raster: &Raster, level: f64) -> Vec<Vec<(f64, f64)>> {
    let [width, height] = raster.size.map(|count| count as isize);
    let value = |(i, j): Index| match (0..width).contains(&i) && (0..height).contains(&j) {
        true => raster.values[(i + width * j) as usize],
        false => f64::NAN,
    };
    let mut successors: BTreeMap<Edge, Edge> = BTreeMap::new();
    for (i, j) in (-1..height).flat_map(|j| (-1..width).map(move |i| (i, j))) {
        let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
        let above = corners.map(|corner| value(corner) >= level);
        for exit in (0..4).filter(|&k| above[k] && !above[(k + 1) % 4]) {
            let entry = (exit + 2..=exit + 4).find(|k| above[k % 4]).unwrap_or(exit);
            let from = (corners[exit], corners[(exit + 1) % 4]);
            successors.insert(from, (corners[entry % 4], corners[(entry + 3) % 4]));
        }
    }
    let crossing = |(inside, outside): Edge| {
        let share = (value(inside) - level) / (value(inside) - value(outside));
        let share = if share.is_finite() { share } else { 0.0 };
        let between = |a: isize, b: isize| a as f64 + share * (b - a) as f64;
        let (i, j) = (between(inside.0, outside.0), between(inside.1, outside.1));
        (raster.coordinate(0, i), raster.coordinate(1, j))
    };
    let mut outlines = Vec::new();
    while let Some((first, mut edge)) = successors.pop_first() {
        let mut outline = vec![crossing(first), crossing(edge)];
        while let Some(next) = successors.remove(&edge) {
            edge = next;
            outline.push(crossing(edge));
        }
        outlines.push(outline);
    }
    outlines
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_ring_has_an_outline_and_a_hole() {
        let at = |index: usize| index as f64 / 50.0 - 1.0;
        let ridge = |k: usize| -(at(k % 101).hypot(at(k / 101)) - 0.5).abs();
        let raster = Raster {
            window: [[-1.0, 1.0]; 2],
            size: [101; 2],
            values: (0..101 * 101).map(ridge).collect(),
            is_spherical: false,
        };
        let area = |outline: &Vec<(f64, f64)>| {
            let twice = |side: &[(f64, f64)]| side[0].0 * side[1].1 - side[1].0 * side[0].1;
            outline.windows(2).map(twice).sum::<f64>() / 2.0
        };
        let areas: Vec<f64> = outlines(&raster, -0.25).iter().map(area).collect();
        assert_eq!(areas.len(), 2);
        assert!((areas[0] - PI * 0.75_f64.powi(2)).abs() < 1e-3, "{areas:?}");
        assert!((areas[1] + PI * 0.25_f64.powi(2)).abs() < 1e-3, "{areas:?}");
        let whole = outlines(&raster, f64::NEG_INFINITY);
        assert!((area(&whole[0]) - 4.0).abs() < 1e-12);
    }
}
