//! Lock-free union-find, as in Afforest: a compare-and-swap links the greater root to the lesser.

use crate::base::shared::Shared;
use crate::graph::Vertex;

/// A parent is never greater than its child, so this ends.
#[inline(always)]
pub(super) fn find(parents: &[Shared<Vertex>], mut v: Vertex) -> Vertex {
    loop {
        let parent = parents[v as usize].get();
        if parent == v {
            return v;
        }
        v = parent;
    }
}

/// Path compression: makes its root the parent of `v`. A root is not written, since another thread may be linking it.
#[inline(always)]
pub(super) fn flatten(parents: &[Shared<Vertex>], v: Vertex) -> Vertex {
    let parent = parents[v as usize].get();
    let root = find(parents, parents[parent as usize].get());
    if root != parent {
        parents[v as usize].set(root);
    }
    root
}

/// Joins the trees of `u` and `v`.
#[inline(always)]
pub(super) fn link(parents: &[Shared<Vertex>], u: Vertex, v: Vertex) {
    loop {
        let (a, b) = (flatten(parents, u), flatten(parents, v));
        let (low, high) = (a.min(b), a.max(b));
        if low == high || parents[high as usize].update(|p| (p == high).then_some(low)).is_some() {
            return;
        }
    }
}
