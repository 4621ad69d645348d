//! First-order finite volumes for shallow water between two walls. `build.rs` derives the physics
//! from `water.toml`.

/// The generated kernels.
pub mod water {
    include!(concat!(env!("OUT_DIR"), "/water.rs"));
}

const CFL: f64 = 0.4;
const RIGHTWARD: [f64; 1] = [1.0];

/// The interval [0, 1] in equal cells.
pub struct Channel {
    /// Depth, discharge and bottom height of each cell.
    pub cells: Vec<[f64; 3]>,
    scheme: water::Stable1D,
    time: f64,
}

impl Channel {
    /// Still water, given the heights of its surface and of the bottom at each position.
    pub fn new(cells: usize, surface: impl Fn(f64) -> f64, bottom: impl Fn(f64) -> f64) -> Self {
        let centres = (0..cells).map(|cell| (cell as f64 + 0.5) / cells as f64);
        let still = |x| [surface(x) - bottom(x), 0.0, bottom(x)];
        Self {
            cells: centres.map(still).collect(),
            scheme: water::Stable1D::default(),
            time: 0.0,
        }
    }

    /// The total energy, which is the entropy of this system.
    pub fn energy(&self) -> f64 {
        let energies = self.cells.iter().map(|u| self.scheme.entropy(u)[0]);
        energies.sum::<f64>() / self.cells.len() as f64
    }

    /// Takes forward Euler steps up to the time `end`.
    pub fn advance_to(&mut self, end: f64) {
        let width = 1.0 / self.cells.len() as f64;
        while self.time < end {
            let speeds = self
                .cells
                .iter()
                .map(|u| self.scheme.max_speed(u, &RIGHTWARD));
            let step = (CFL * width / speeds.fold(0.0, f64::max)).min(end - self.time);
            self.step(step / width);
            self.time += step;
        }
    }

    fn step(&mut self, step_over_width: f64) {
        let mirror = |&[h, hv, b]: &[f64; 3]| [h, -hv, b];
        let (first, last) = (self.cells.first(), self.cells.last());
        let inner = self.cells.iter().copied();
        let padded = first.map(mirror).into_iter().chain(inner);
        let padded: Vec<_> = padded.chain(last.map(mirror)).collect();
        let faces: Vec<_> = padded
            .windows(2)
            .map(|pair| self.scheme.fluctuations(&pair[0], &pair[1], &RIGHTWARD))
            .collect();
        // A cell takes D⁺ from its left face and D⁻ from its right face.
        for (cell, sides) in self.cells.iter_mut().zip(faces.windows(2)) {
            let ((_, plus), (minus, _)) = (sides[0], sides[1]);
            for row in 0..2 {
                cell[row] -= step_over_width * (plus[row] + minus[row]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Channel;

    fn jump(left: f64, right: f64) -> impl Fn(f64) -> f64 {
        move |x| if x < 0.5 { left } else { right }
    }

    #[test]
    fn a_lake_over_a_step_stays_at_rest() {
        let mut lake = Channel::new(50, |_| 2.0, jump(0.0, 0.7));
        lake.advance_to(1.0);
        for [h, hv, b] in lake.cells {
            assert!((h + b - 2.0).abs() < 1e-13 && hv.abs() < 1e-13);
        }
    }

    #[test]
    fn a_dam_break_keeps_its_mass_loses_energy_and_has_the_exact_middle_depth() {
        let mut channel = Channel::new(400, jump(2.0, 1.0), |_| 0.0);
        let before = channel.energy();
        channel.advance_to(0.08);
        let mass: f64 = channel.cells.iter().map(|cell| cell[0]).sum();
        assert!((mass / 400.0 - 1.5).abs() < 1e-13);
        assert!(channel.energy() < before);
        // The root of 2(√2 − √h) = (h − 1)·√((h + 1)/(2h)), which joins rarefaction and shock.
        assert!((channel.cells[220][0] - 1.45384).abs() < 2e-3);
    }
}
