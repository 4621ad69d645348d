/// What all schemes offer, for a solver that is generic over the equations.
///
/// Each type has the same functions of its own, on plain arrays.
#[allow(dead_code)]
pub trait Scheme<T: Real = f64> {
    /// The rows followed by the fields, or the variables followed by the fields.
    type State: Array<T>;
    /// A number for each equation.
    type Rows: Array<T>;
    /// What a pair needs of one state.
    type Node: Array<T>;
    /// A direction, of any length.
    type Normal: Array<T>;
    /// A number for each entropy.
    type Entropies: Array<T>;
    /// The entropy variables of each entropy.
    type EntropyVariables: Array<Self::Rows>;

    /// The length of a normal.
    const DIMENSION: usize = Self::Normal::LEN;
    /// The number of equations.
    const ROWS: usize = Self::Rows::LEN;
    /// The length of a state.
    const STATE: usize = Self::State::LEN;
    /// The length of a node.
    const NODE: usize = Self::Node::LEN;
    /// The number of entropies.
    const ENTROPIES: usize = Self::Entropies::LEN;
    /// Whether the equations have no nonconservative terms.
    const CONSERVATIVE: bool;
    /// Whether the scheme has no dissipation, so that its two states may swap.
    const SYMMETRIC: bool;

    /// Whether the parameters meet what the proof assumes of them.
    fn parameters_are_valid(&self) -> bool;
    /// The numerical flux along `normal`.
    fn flux(
        &self,
        u_left: &Self::State,
        u_right: &Self::State,
        normal: &Self::Normal,
    ) -> Self::Rows;
    /// The fluctuations D- and D+.
    fn fluctuations(
        &self,
        u_left: &Self::State,
        u_right: &Self::State,
        normal: &Self::Normal,
    ) -> (Self::Rows, Self::Rows);
    /// The fluxes that the left and the right state see: f(u-) + D- and f(u+) - D+.
    fn sided_fluxes(
        &self,
        u_left: &Self::State,
        u_right: &Self::State,
        normal: &Self::Normal,
    ) -> (Self::Rows, Self::Rows);
    /// The numerical flux of each entropy.
    fn numerical_entropy_flux(
        &self,
        u_left: &Self::State,
        u_right: &Self::State,
        normal: &Self::Normal,
    ) -> Self::Entropies;

    /// The per-node stage. NaN if the state is inadmissible.
    fn node(&self, u: &Self::State) -> Self::Node;
    /// The same from the variables and fields, which needs no inverse.
    fn node_from_variables(&self, z: &Self::State) -> Self::Node;
    /// `flux`, from two nodes.
    fn pair_flux(&self, left: &Self::Node, right: &Self::Node, normal: &Self::Normal) -> Self::Rows;
    /// `fluctuations`, from two nodes.
    fn pair_fluctuations(
        &self,
        left: &Self::Node,
        right: &Self::Node,
        normal: &Self::Normal,
    ) -> (Self::Rows, Self::Rows);
    /// `sided_fluxes`, from two nodes.
    fn pair_sided_fluxes(
        &self,
        left: &Self::Node,
        right: &Self::Node,
        normal: &Self::Normal,
    ) -> (Self::Rows, Self::Rows);

    /// The physical flux along the normal.
    fn physical_flux(&self, u: &Self::State, normal: &Self::Normal) -> Self::Rows;
    /// The source term.
    fn source(&self, u: &Self::State) -> Self::Rows;
    /// The variables of a state, followed by its fields.
    fn variables(&self, u: &Self::State) -> Self::State;
    /// The state of these variables and fields.
    fn state(&self, z: &Self::State) -> Self::State;
    /// The density U of each entropy.
    fn entropy(&self, u: &Self::State) -> Self::Entropies;
    /// The flux F of each entropy along the normal.
    fn entropy_flux(&self, u: &Self::State, normal: &Self::Normal) -> Self::Entropies;
    /// The entropy variables dU/du of each entropy.
    fn entropy_variables(&self, u: &Self::State) -> Self::EntropyVariables;
    /// A bound on the wave speeds, times the length of the normal.
    fn max_speed(&self, u: &Self::State, normal: &Self::Normal) -> T;

    /// `node` on columns. A batch ends with the shortest column, and a missing one is empty.
    fn node_batch<'a>(
        &self,
        u: impl IntoIterator<Item = &'a [T]>,
        out: impl IntoIterator<Item = &'a mut [T]>,
    ) where
        T: 'a;
    /// `pair_flux` on columns.
    fn flux_batch<'a>(
        &self,
        left: impl IntoIterator<Item = &'a [T]>,
        right: impl IntoIterator<Item = &'a [T]>,
        normal: impl IntoIterator<Item = &'a [T]>,
        out: impl IntoIterator<Item = &'a mut [T]>,
    ) where
        T: 'a;
    /// `pair_fluctuations` on columns.
    fn fluctuations_batch<'a>(
        &self,
        left: impl IntoIterator<Item = &'a [T]>,
        right: impl IntoIterator<Item = &'a [T]>,
        normal: impl IntoIterator<Item = &'a [T]>,
        minus: impl IntoIterator<Item = &'a mut [T]>,
        plus: impl IntoIterator<Item = &'a mut [T]>,
    ) where
        T: 'a;
    /// `pair_sided_fluxes` on columns.
    fn sided_fluxes_batch<'a>(
        &self,
        left: impl IntoIterator<Item = &'a [T]>,
        right: impl IntoIterator<Item = &'a [T]>,
        normal: impl IntoIterator<Item = &'a [T]>,
        minus: impl IntoIterator<Item = &'a mut [T]>,
        plus: impl IntoIterator<Item = &'a mut [T]>,
    ) where
        T: 'a;
}

/// A scheme that sums its fluxes along grid lines. Every generated type is one.
#[allow(dead_code)]
pub trait Volume<T: Real = f64>: Scheme<T> {
    /// The type's own `volume_batch`.
    fn volume_batch<'a>(
        &self,
        points: usize,
        stride: usize,
        matrix: &[T],
        nodes: impl IntoIterator<Item = &'a [T]>,
        metric: impl IntoIterator<Item = &'a [T]>,
        sums: impl IntoIterator<Item = &'a mut [T]>,
    ) where
        T: 'a;
}

/// An array whose length depends on the scheme.
#[allow(dead_code)]
pub trait Array<T>:
    Copy + AsRef<[T]> + AsMut<[T]> + ::core::ops::IndexMut<usize, Output = T> + IntoIterator<Item = T>
{
    /// The number of entries.
    const LEN: usize;
    /// The array with `entry(index)` at each index.
    fn from_fn(entry: impl FnMut(usize) -> T) -> Self;
}

impl<T: Copy, const N: usize> Array<T> for [T; N] {
    const LEN: usize = N;
    #[inline(always)]
    fn from_fn(entry: impl FnMut(usize) -> T) -> Self {
        ::core::array::from_fn(entry)
    }
}
