//! The order of the nodes in memory.
//!
//! Elements are grouped into blocks, and within a block the element is the fastest index, so that
//! one vector holds the same node of several elements. Elements are dealt to the blocks like cards.
//! On a structured mesh the neighbours of one block's elements then lie side by side in another.

use crate::parallel::Chunks;
use crate::simd::PACK;

/// A block has about this many nodes, so that its working set stays near the first-level cache.
const BLOCK_NODES: usize = 512;

/// Elements with more nodes than this fill vectors by themselves, and each is a block.
const LARGE_ELEMENT: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) elements: usize,
    pub(crate) nodes_per_element: usize,
    /// The number of elements in each block but the last, which may have fewer.
    lanes: usize,
}

impl Layout {
    pub(crate) fn new(elements: usize, nodes_per_element: usize) -> Self {
        let lanes = if nodes_per_element > LARGE_ELEMENT {
            1
        } else {
            BLOCK_NODES
                .div_ceil(nodes_per_element)
                .next_multiple_of(PACK)
        };
        Self {
            elements,
            nodes_per_element,
            lanes,
        }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.elements * self.nodes_per_element
    }

    /// The nodes of each block.
    pub(crate) fn blocks(&self) -> Chunks {
        Chunks::new(self.nodes(), self.block_size(), self.nodes())
    }

    /// The number of nodes in a full block.
    pub(crate) fn block_size(&self) -> usize {
        self.lanes * self.nodes_per_element
    }

    /// The number of elements in a block.
    pub(crate) fn lanes(&self, block: usize) -> usize {
        self.lanes.min(self.elements - block * self.lanes)
    }

    fn full_blocks(&self) -> usize {
        self.elements / self.lanes
    }

    pub(crate) fn element(&self, block: usize, lane: usize) -> usize {
        if block < self.full_blocks() {
            lane * self.full_blocks() + block
        } else {
            block * self.lanes + lane
        }
    }

    pub(crate) fn node(&self, element: usize, local: usize) -> usize {
        let full = self.full_blocks();
        let (block, lane) = match element.checked_sub(full * self.lanes) {
            Some(lane) => (full, lane),
            None => (element % full, element / full),
        };
        block * self.block_size() + local * self.lanes(block) + lane
    }

    pub(crate) fn element_of(&self, node: usize) -> usize {
        let block = node / self.block_size();
        self.element(block, node % self.block_size() % self.lanes(block))
    }
}
