//! The lists of a small tree, kept for the thread's next one.
//!
//! Freed, they would be cut up for the texts that signatures keep, and each tree would need fresh pages.

use crate::storage::{AttributeData, Document, NodeData};
use std::cell::Cell;
use std::mem::take;

const MOST_NODES: usize = 4096;

type Lists<'i> = (Vec<NodeData<'i>>, Vec<AttributeData<'i>>);

thread_local! {
    static SPARE: Cell<Lists<'static>> = const { Cell::new((Vec::new(), Vec::new())) };
}

/// Empty lists with room for so many nodes.
pub(crate) fn lists<'i>(room: usize) -> Lists<'i> {
    let (mut nodes, mut attributes) = SPARE.try_with(Cell::take).unwrap_or_default();
    nodes.reserve(room);
    attributes.reserve(room / 2);
    (nodes, attributes)
}

/// Collecting keeps the memory, since the two types differ only in a lifetime.
fn emptied<T, U>(list: Vec<T>) -> Vec<U> {
    list.into_iter().filter_map(|_| None).collect()
}

impl Drop for Document<'_> {
    fn drop(&mut self) {
        if self.nodes.capacity().max(self.attributes.capacity()) <= MOST_NODES {
            let lists = (emptied(take(&mut self.nodes)), emptied(take(&mut self.attributes)));
            // It fails only while the thread ends.
            let _ = SPARE.try_with(|spare| spare.set(lists));
        }
    }
}
