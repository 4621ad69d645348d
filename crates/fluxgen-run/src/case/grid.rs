//! `[mesh]` and `[operator]`.

use fluxgen_solver::{Mesh, Operator, Point, SetupError};
use fluxgen_spec::{Diagnostic, Entry, Span};

use super::Result;
use crate::formula::{Input, Program, Scope, Stage};

const MOST_CELLS: usize = 1 << 27;
const MOST_OPERATOR_NODES: usize = 1000;

/// The shape of the domain.
#[derive(Clone, Debug)]
pub(crate) enum Domain {
    Box {
        lower: Vec<f64>,
        upper: Vec<f64>,
        mapping: Option<Program>,
    },
    Shell {
        radii: [f64; 2],
    },
}

/// The operator along each axis of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stencil {
    FiniteVolume,
    GaussLobatto { degree: usize },
    FiniteDifference { order: usize, nodes: usize },
}

/// All that makes a [`Mesh`].
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub(crate) domain: Domain,
    /// By axis; for a shell, along the edge of a panel and along the radius.
    cells: Vec<usize>,
    pub(crate) periodic: Vec<bool>,
    pub(crate) stencil: Stencil,
    /// Where `[mesh]` stands.
    span: Span,
}

fn is_shell(mesh: &Entry) -> Result<bool> {
    let kinds = [("box", false), ("cubed_sphere", true)];
    (mesh.get("kind")).map_or(Ok(false), |kind| kind.choice("kind of mesh", &kinds))
}

fn cells(mesh: &Entry) -> Result<Vec<usize>> {
    let entry = mesh.require("cells")?;
    let items = entry.array().unwrap_or(std::slice::from_ref(entry));
    match (is_shell(mesh)?, items.len()) {
        (true, 2) | (false, 1..=3) => items.iter().map(|n| n.integer(1..=MOST_CELLS)).collect(),
        (true, _) => Err(entry
            .error("a cubed sphere takes two numbers of cells")
            .help("write `cells = [along the edge of a panel, along the radius]`")),
        (false, _) => Err(entry.error("`cells` takes a number for each of one to three axes")),
    }
}

/// The space dimension, which is needed before any expression can be read.
pub(super) fn dimension(mesh: &Entry) -> Result<usize> {
    match is_shell(mesh)? {
        true => mesh.only(&["kind", "cells", "radii"]).map(|()| 3),
        false => {
            mesh.only(&["kind", "cells", "lower", "upper", "mapping"])?;
            Ok(cells(mesh)?.len())
        }
    }
}

impl Grid {
    pub(super) fn read(root: &Entry, scope: &mut Scope) -> Result<Self> {
        let mesh = root.require("mesh")?;
        let cells = cells(mesh)?;
        let domain = match is_shell(mesh)? {
            true => {
                let radii = scope.numbers(mesh.require("radii")?, 2)?;
                let radii = [radii[0], radii[1]];
                Domain::Shell { radii }
            }
            false => read_box(mesh, cells.len(), scope)?,
        };
        let operator = root.require("operator")?;
        let stencil = Stencil::read(operator)?;
        (stencil.operator()).map_err(|error| operator.error(error.to_string()))?;
        Ok(Self {
            domain,
            periodic: vec![false; cells.len()],
            cells,
            stencil,
            span: mesh.get("mapping").unwrap_or(mesh).span.clone(),
        })
    }

    pub(crate) fn is_shell(&self) -> bool {
        matches!(self.domain, Domain::Shell { .. })
    }

    /// Finer by `factor`: in the nodes of finite differences, and else in the cells.
    pub(crate) fn refined(&self, factor: f64) -> Self {
        let scale = |count: &mut usize| *count = (*count as f64 * factor).round().max(1.0) as usize;
        let mut finer = self.clone();
        match &mut finer.stencil {
            Stencil::FiniteDifference { nodes, .. } => scale(nodes),
            _ => finer.cells.iter_mut().for_each(scale),
        }
        finer
    }

    /// The number that [`Self::refined`] changes, and what it counts.
    pub(crate) fn resolution(&self) -> (usize, &'static str) {
        match self.stencil {
            Stencil::FiniteDifference { nodes, .. } => (nodes, "nodes"),
            _ => (self.cells[0], "cells"),
        }
    }

    /// The indices of an element, from 0; for a shell, within its panel.
    pub(crate) fn cell(&self, element: usize) -> [usize; 3] {
        let count = |axis| self.cells.get(axis).copied().unwrap_or(1);
        let [first, second, panels] = match self.is_shell() {
            true => [count(0), count(0), 6],
            false => [count(0), count(1), 1],
        };
        let sheet = element / (first * second);
        [element % first, element / first % second, sheet / panels]
    }

    pub(crate) fn mesh(&self) -> Result<Mesh> {
        let mesh = (self.stencil.operator()).and_then(|operator| self.build(operator));
        mesh.map_err(|error| Diagnostic::new(error.to_string(), &self.span))
    }

    fn build(&self, operator: Operator) -> std::result::Result<Mesh, SetupError> {
        let cells = &self.cells;
        let (lower, upper, mapping) = match &self.domain {
            Domain::Shell { radii } => {
                return Mesh::cubed_sphere(operator, cells[0], cells[1], radii[0], radii[1]);
            }
            Domain::Box {
                lower,
                upper,
                mapping,
            } => (lower, upper, mapping),
        };
        Mesh::grid_by_cell(operator, cells, &self.periodic, |cell, xi| {
            let cell = cell.map(|index| index as f64);
            let mut point: Point = [0.0; 3];
            for (axis, &count) in cells.iter().enumerate() {
                let fraction = (cell[axis] + (1.0 + xi[axis]) / 2.0) / count as f64;
                point[axis] = lower[axis] * (1.0 - fraction) + upper[axis] * fraction;
            }
            if let Some(mapping) = mapping {
                let image = mapping.at(0.0, |input| match input {
                    Input::Position(axis) => &point[axis],
                    Input::Cell(axis) => &cell[axis],
                    Input::Xi(axis) => &xi[axis],
                    other => unreachable!("a mapping cannot read {other:?}"),
                });
                point[..image.len()].copy_from_slice(&image);
            }
            point
        })
    }
}

fn read_box(mesh: &Entry, dimension: usize, scope: &mut Scope) -> Result<Domain> {
    let mut corner = |key, default| match mesh.get(key) {
        Some(entry) => scope.numbers(entry, dimension),
        None => Ok(vec![default; dimension]),
    };
    let (lower, upper) = (corner("lower", 0.0)?, corner("upper", 1.0)?);
    if lower.iter().zip(&upper).any(|(low, high)| low >= high) {
        let entry = mesh.get("upper").or(mesh.get("lower")).unwrap_or(mesh);
        let message = format!("`lower` = {lower:?} is not below `upper` = {upper:?} on every axis");
        return Err(entry.error(message));
    }
    let mapping = (mesh.get("mapping"))
        .map(|entry| scope.vector(entry, dimension, Stage::Mapping))
        .transpose()?;
    Ok(Domain::Box {
        lower,
        upper,
        mapping: mapping.map(|ids| scope.program(&ids)),
    })
}

impl Stencil {
    fn read(table: &Entry) -> Result<Self> {
        let kinds = ["gauss_lobatto", "finite_volume", "finite_difference"];
        table.only(&["kind", "degree", "order", "nodes"])?;
        let kind = (table.get("kind")).map_or(Ok(0), |k| k.position("kind of operator", &kinds))?;
        let keys: &[&str] = [&["degree"][..], &[], &["order", "nodes"]][kind];
        let is_foreign = |entry: &&Entry| entry.key != "kind" && !keys.contains(&&*entry.key);
        if let Some(Entry { key, key_span, .. }) = table.table()?.iter().find(is_foreign) {
            let message = format!("an operator of kind `{}` has no `{key}`", kinds[kind]);
            return Err(Diagnostic::new(message, key_span).help("remove it, or change `kind`"));
        }
        let number = |key| table.require(key)?.integer(0..=MOST_OPERATOR_NODES);
        Ok(match kind {
            0 => Self::GaussLobatto {
                degree: number("degree")?,
            },
            1 => Self::FiniteVolume,
            _ => Self::FiniteDifference {
                order: number("order")?,
                nodes: number("nodes")?,
            },
        })
    }

    fn operator(self) -> std::result::Result<Operator, SetupError> {
        match self {
            Self::FiniteVolume => Ok(Operator::finite_volume()),
            Self::GaussLobatto { degree } => Operator::gauss_lobatto(degree),
            Self::FiniteDifference { order, nodes } => Operator::finite_difference(order, nodes),
        }
    }
}
