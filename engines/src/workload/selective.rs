//! The propagations in which the best value wins: `bfs`, `sssp`, `wcc` and `sswp`. `landmarks` is
//! `sssp` from several sources.

use std::marker::PhantomData;

use super::declaration::{Answer, Cost, Declaration};
use super::{Combine, Kind, Output, Propagation, Sources, Value, Values};
use crate::Result;
use crate::graph::{Buffer, Shape, Vertex, Weight, WeightKind};

pub(super) const BFS: Declaration = Declaration {
    cost: |_, _, sources| Cost::new(4.0 * sources, 5.0, 0.5),
    ..Declaration::new("bfs", Sources::One, Answer::Distances)
};

pub(super) const SSSP: Declaration = Declaration {
    reads_weights: |_| true,
    cost: |_, shape, sources| Cost::search(distance_bytes(shape) * sources, 12.0),
    ..Declaration::new("sssp", Sources::One, Answer::Distances)
};

pub(super) const LANDMARKS: Declaration = Declaration {
    name: "landmarks",
    sources: Sources::Many,
    answer: Answer::Other,
    query: Some(Kind::Sssp),
    ..SSSP
};

pub(super) const SSWP: Declaration = Declaration {
    reads_weights: |_| true,
    cost: |_, _, sources| Cost::search(8.0 * sources, 8.0),
    ..Declaration::new("sswp", Sources::One, Answer::Numbers)
};

pub(super) const WCC: Declaration = Declaration {
    ignores_direction: true,
    cost: |_, _, _| Cost::search(4.0, 5.0),
    ..Declaration::new("wcc", Sources::None, Answer::Components)
};

fn distance_bytes(shape: &Shape) -> f64 {
    if shape.weights != WeightKind::Real && shape.has_short_paths() { 4.0 } else { 8.0 }
}

/// A number that rises as values get worse.
#[inline(always)]
pub(crate) fn key<P: Propagation>(value: P::Value) -> u64 {
    if P::COMBINE == Combine::Max { !value.bits() } else { value.bits() }
}

/// The value of a path of one arc.
#[inline(always)]
pub(crate) fn of_arc<P: Propagation>(weight: P::Weight) -> P::Value {
    P::along(P::EMPTY_PATH, weight)
}

/// Distance from the source; depth when weights are `()`.
#[derive(Default)]
pub(crate) struct Shortest<V, W>(PhantomData<(V, W)>);

impl<V: Value, W: Weight> Propagation for Shortest<V, W> {
    type Value = V;
    type Weight = W;
    const COMBINE: Combine = Combine::Min;
    const IDENTITY: V = V::INFINITE;
    const LINEAR: bool = true;
    const EMPTY_PATH: V = V::ZERO;
    const BY_LEVEL: bool = size_of::<W>() == 0;

    #[inline(always)]
    fn initial(&self, v: Vertex, source: Option<Vertex>) -> V {
        if Some(v) == source { V::ZERO } else { V::INFINITE }
    }

    #[inline(always)]
    fn along(distance: V, weight: W) -> V {
        distance.plus(V::from_weight(weight))
    }

    #[inline(always)]
    fn extend(distance: V, length: V) -> V {
        distance.plus(length)
    }

    fn finish(&self, distances: Buffer<V>, _: Option<Vertex>) -> Result<Output> {
        Ok(Output::PerVertex(V::wrap(distances)))
    }
}

/// The least index in each component, by label propagation.
pub(super) struct Components;

impl Propagation for Components {
    type Value = Vertex;
    type Weight = ();
    const COMBINE: Combine = Combine::Min;
    const IDENTITY: Vertex = Vertex::MAX;
    const LINEAR: bool = true;
    const EMPTY_PATH: Vertex = 0;

    #[inline(always)]
    fn initial(&self, v: Vertex, _: Option<Vertex>) -> Vertex {
        v
    }

    #[inline(always)]
    fn along(label: Vertex, (): ()) -> Vertex {
        label
    }

    #[inline(always)]
    fn extend(label: Vertex, _: Vertex) -> Vertex {
        label
    }

    fn finish(&self, labels: Buffer<Vertex>, _: Option<Vertex>) -> Result<Output> {
        Ok(Output::Components(labels))
    }
}

/// The greatest, over paths from the source, of the least weight on the path: infinite at the
/// source and 0 where no path leads.
#[derive(Default)]
pub(crate) struct Widest<V, W>(PhantomData<(V, W)>);

impl<V: Value, W: Weight> Propagation for Widest<V, W> {
    type Value = V;
    type Weight = W;
    const COMBINE: Combine = Combine::Max;
    const IDENTITY: V = V::ZERO;
    const LINEAR: bool = true;
    const EMPTY_PATH: V = V::INFINITE;

    #[inline(always)]
    fn initial(&self, v: Vertex, source: Option<Vertex>) -> V {
        if Some(v) == source { V::INFINITE } else { V::ZERO }
    }

    #[inline(always)]
    fn along(width: V, weight: W) -> V {
        Self::extend(width, V::from_weight(weight))
    }

    #[inline(always)]
    fn extend(width: V, narrowest: V) -> V {
        if narrowest < width { narrowest } else { width }
    }

    /// Always `f64`, because a weight of `u32::MAX` would read as infinite in a `u32`.
    fn finish(&self, widths: Buffer<V>, source: Option<Vertex>) -> Result<Output> {
        let mut reals = Buffer::zeroed(widths.len());
        reals.iter_mut().zip(widths.iter()).for_each(|(real, width)| *real = width.real());
        if let Some(source) = source {
            reals[source as usize] = f64::INFINITY;
        }
        Ok(Output::PerVertex(Values::F64(reals)))
    }
}
