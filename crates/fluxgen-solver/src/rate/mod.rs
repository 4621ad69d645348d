//! The semi-discrete scheme: from a state to its rate of change.
//!
//! Every pair of nodes, inside an element or across a face, has a weighted normal. The kernel gives
//! two sided fluxes for it. One leaves the left node, the other enters the right node, and a node's
//! rate is its balance over its quadrature weight, plus the sources.

mod boundary;
mod nodes;
mod surface;
mod volume;

pub use boundary::{Boundary, BoundaryPoint};
use nodes::{Shared, Stage};
use surface::Surface;
use volume::Volume;

use crate::scratch::{Aligned, Scratch};
use crate::simd::{all_finite, update, widest};
use crate::{Columns, ColumnsMut, Inadmissible, Kernel, Mesh, Operation, SetupError, Shape};

/// Consecutive nodes at which an extra source is wanted.
#[derive(Clone, Copy, Debug)]
pub struct SourceBatch<'a> {
    /// The time of the stage.
    pub time: f64,
    /// The first of the nodes.
    pub first_node: usize,
    /// Their coordinates.
    pub positions: Columns<'a>,
    /// Their rows and fields.
    pub states: Columns<'a>,
}

type Source<'a> = Box<dyn Fn(&SourceBatch, ColumnsMut) + Send + Sync + 'a>;
type Speed<'a> = Box<dyn Fn(Columns, Columns, &mut [f64]) + Send + Sync + 'a>;

/// Flux differencing on a mesh, with one kernel inside the elements and one on their faces.
///
/// Its methods panic if a state or rate does not have the size that mesh and kernel give it.
pub struct Solver<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) kernel: &'a dyn Kernel,
    pub(crate) shape: Shape,
    volume: Volume<'a>,
    surface: Surface<'a>,
    shared: Shared<'a>,
    face_fluxes: Aligned,
    pub(crate) inverse_weights: Vec<f64>,
    kernel_source: bool,
    sources: Vec<Source<'a>>,
    pub(crate) speed: Option<Speed<'a>>,
}

/// A node at which the rate cannot be had. The least of several is the one to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    State(usize),
    /// The node may only be the neighbour of an inadmissible one.
    Rate(usize),
}

impl Fault {
    /// Combines the results of two blocks.
    pub(crate) fn merge<T>(
        first: Result<T, Self>,
        second: Result<T, Self>,
        combine: fn(T, T) -> T,
    ) -> Result<T, Self> {
        match (first, second) {
            (Err(first), Err(second)) => Err(first.min(second)),
            (first, second) => Ok(combine(first?, second?)),
        }
    }
}

impl<'a> Solver<'a> {
    /// `boundaries` go by the mesh's numbers; those that it does not use are ignored.
    pub fn new(
        mesh: &'a Mesh,
        volume: &'a dyn Kernel,
        surface: &'a dyn Kernel,
        boundaries: Vec<Boundary<'a>>,
    ) -> Result<Self, SetupError> {
        let shape = volume.shape();
        check_fit(mesh, shape, surface.shape(), &boundaries)?;
        let lines = Volume::new(mesh);
        let shared = Shared::new(mesh, surface, lines.has_pairs().then_some(volume));
        let surface = Surface::new(mesh, surface, boundaries);
        Ok(Self {
            mesh,
            kernel: volume,
            shape,
            volume: lines,
            face_fluxes: surface.allocate(),
            surface,
            shared,
            inverse_weights: mesh.weights().iter().map(|w| w.recip()).collect(),
            kernel_source: true,
            sources: Vec::new(),
            speed: None,
        })
    }

    /// Leaves out the kernel's own source.
    pub fn without_source(mut self) -> Self {
        self.kernel_source = false;
        self
    }

    /// Includes a function that adds an extra source to the rates of a batch of nodes.
    pub fn with_source(
        mut self,
        source: impl Fn(&SourceBatch, ColumnsMut) + Send + Sync + 'a,
    ) -> Self {
        self.sources.push(Box::new(source));
        self
    }

    /// Replaces the kernel's wave speed in [`Solver::time_step`] by a function of states and unit
    /// normals.
    pub fn with_speed(
        mut self,
        speed: impl Fn(Columns, Columns, &mut [f64]) + Send + Sync + 'a,
    ) -> Self {
        self.speed = Some(Box::new(speed));
        self
    }

    /// Writes du/dt into `rate`.
    pub fn rate(&mut self, state: &[f64], time: f64, rate: &mut [f64]) -> Result<(), Inadmissible> {
        let (states, blocks) = (self.states(state), self.mesh.layout.blocks());
        assert_eq!(
            rate.len(),
            self.shape.rows * states.len(),
            "size of the rate"
        );
        self.evaluate_faces(states, time);
        let work = |block, [mut out]: [ColumnsMut; 1]| {
            // The sums are built up in aligned memory, which the caller's need not be.
            let mut rate = Scratch::new(out.width(), out.len());
            let mut rate = rate.columns();
            self.block_rate(
                block,
                states.slice(blocks.range(block)),
                time,
                rate.reborrow(),
            )?;
            for row in 0..out.width() {
                out.column_mut(row).copy_from_slice(rate.column_mut(row));
            }
            Ok(())
        };
        let rate = ColumnsMut::new(rate, states.len());
        let outcome = blocks.reduce([rate], work, |a, b| Fault::merge(a, b, |(), ()| ()));
        outcome.map_err(|fault| self.describe(fault, state, time))
    }

    /// Finds an inadmissible node, if there is one.
    pub fn admit(&self, state: &[f64], time: f64) -> Result<(), Inadmissible> {
        let (states, blocks) = (self.states(state), self.mesh.layout.blocks());
        let found = (0..blocks.count()).find_map(|block| {
            let nodes = blocks.range(block);
            Some(nodes.start + self.first_inadmissible(states.slice(nodes.clone()))?)
        });
        found.map_or(Ok(()), |node| {
            Err(self.describe(Fault::State(node), state, time))
        })
    }

    pub(crate) fn states<'s>(&self, state: &'s [f64]) -> Columns<'s> {
        let nodes = self.mesh.nodes();
        assert_eq!(state.len(), self.shape.state * nodes, "size of the state");
        Columns::new(state, nodes)
    }

    /// The first half of a rate. After it each block needs its own states only, so a time
    /// integrator may overwrite them block by block.
    pub(crate) fn evaluate_faces(&mut self, states: Columns, time: f64) {
        self.shared.evaluate(self.mesh, states);
        (self.surface).evaluate(states, &self.shared, time, self.face_fluxes.view_mut());
    }

    /// The second half of a rate, for one block.
    pub(crate) fn block_rate(
        &self,
        block: usize,
        states: Columns,
        time: f64,
        mut rate: ColumnsMut,
    ) -> Result<(), Fault> {
        let (mesh, rows) = (self.mesh, self.shape.rows);
        let nodes = mesh.layout.blocks().range(block);
        (0..rows).for_each(|row| rate.column_mut(row).fill(0.0));
        if self.volume.has_pairs() {
            let (mut values, mut own) = (self.shared.at(nodes.start, states), None);
            if self.shared.stage != Stage::Nodes {
                let own = own.insert(Scratch::new(self.shape.node, states.len()));
                self.shared.stage.finish(self.kernel, values, own.columns());
                values = own.view();
            }
            self.volume.add(self.kernel, block, values, rate.reborrow());
        }
        self.surface
            .add(block, self.face_fluxes.view(), rate.reborrow());
        widest(
            #[inline(always)]
            || {
                for row in 0..rows {
                    let inverses = &self.inverse_weights[nodes.clone()];
                    update(rate.column_mut(row), inverses, |sum, inverse| {
                        0.0 - sum * inverse
                    });
                }
            },
        );
        let batch = SourceBatch {
            time,
            first_node: nodes.start,
            positions: mesh.positions().slice(nodes.clone()),
            states,
        };
        self.add_sources(&batch, rate.reborrow());
        match first_not_finite(rate.view()) {
            None => Ok(()),
            Some(index) => Err(match self.first_inadmissible(states) {
                Some(index) => Fault::State(nodes.start + index),
                None => Fault::Rate(nodes.start + index),
            }),
        }
    }

    fn add_sources(&self, batch: &SourceBatch, mut rate: ColumnsMut) {
        if self.kernel_source {
            let mut source = self.evaluate(Operation::Source, batch.states);
            for row in 0..rate.width() {
                update(
                    rate.column_mut(row),
                    source.columns().column_mut(row),
                    |a, b| a + b,
                );
            }
        }
        for source in &self.sources {
            source(batch, rate.reborrow());
        }
    }

    fn evaluate(&self, operation: Operation, states: Columns) -> Scratch {
        let mut values = Scratch::new(self.shape.outputs(operation), states.len());
        let none = Columns::none();
        self.kernel
            .apply(operation, states, none, none, values.columns());
        values
    }

    fn first_inadmissible(&self, states: Columns) -> Option<usize> {
        let nodes = self.evaluate(Operation::Node, states);
        first_not_finite(states).or(first_not_finite(nodes.view()))
    }

    pub(crate) fn describe(&self, fault: Fault, state: &[f64], time: f64) -> Inadmissible {
        let (Fault::State(node) | Fault::Rate(node)) = fault;
        let state = self.states(state).row(node);
        Inadmissible {
            time,
            node,
            position: self.mesh.position(node),
            variables: self.kernel.at(Operation::Variables, &state, &[], &[]),
            state,
        }
    }
}

fn first_not_finite(values: Columns) -> Option<usize> {
    let columns = (0..values.width()).map(|column| values.column(column));
    let spoiled = columns.filter(|column| {
        !widest(
            #[inline(always)]
            || all_finite(column),
        )
    });
    spoiled
        .filter_map(|column| column.iter().position(|value| !value.is_finite()))
        .min()
}

fn check_fit(
    mesh: &Mesh,
    volume: Shape,
    surface: Shape,
    boundaries: &[Boundary],
) -> Result<(), SetupError> {
    let system = |shape: Shape| (shape.dimension, shape.rows, shape.state, shape.entropies);
    if system(volume) != system(surface) {
        return Err(SetupError::DifferentSystems);
    }
    if volume.dimension != mesh.dimension() {
        let (kernel, mesh) = (volume.dimension, mesh.dimension());
        return Err(SetupError::KernelDimension { kernel, mesh });
    }
    for &(id, _) in &mesh.faces.boundary {
        let boundary = boundaries.get(id).ok_or(SetupError::MissingBoundary(id))?;
        if let Boundary::WallFlux(wall) = *boundary
            && wall >= surface.walls
        {
            return Err(SetupError::MissingWall(wall));
        }
        if let Boundary::Wall { vectors } = boundary
            && let Some(&first) = vectors.iter().max()
            && first.saturating_add(volume.dimension) > volume.state
        {
            return Err(SetupError::WallVector(first));
        }
    }
    Ok(())
}
