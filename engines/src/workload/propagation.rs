//! Algorithms that pass values along arcs until nothing changes.

use super::{Output, Values};
use crate::Result;
use crate::base::shared::Word;
use crate::graph::{Buffer, Vertex, Weight};

/// How values that meet at a vertex combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// The least wins.
    Min,
    /// The greatest wins.
    Max,
    /// They add up, so each must arrive exactly once.
    Sum,
}

/// A number held for each vertex: `u32`, `u64`, `f32` or `f64`. No other type can implement it.
pub trait Value: Word + PartialOrd + std::fmt::Debug {
    /// Zero.
    const ZERO: Self;
    /// The greatest integer, or infinity.
    const INFINITE: Self;
    /// The sum, which stops at [`INFINITE`](Self::INFINITE).
    fn plus(self, other: Self) -> Self;
    /// The nearest `f64`.
    fn real(self) -> f64;
    /// The nearest value to an `f64`, rounding integers down.
    fn from_real(real: f64) -> Self;
    /// A weight as this type. Whole weights do not pass through a float.
    fn from_weight<W: Weight>(weight: W) -> Self;
    /// The bits, which order as the values do where those are at least 0.
    #[doc(hidden)]
    #[inline(always)]
    fn bits(self) -> u64 {
        match size_of::<Self>() {
            4 => bytemuck::cast::<_, u32>(self).into(),
            _ => bytemuck::cast(self),
        }
    }
    /// Wraps an array of this type.
    fn wrap(values: Buffer<Self>) -> Values;
}

macro_rules! value {
    ($($value:ty => $variant:ident, $infinite:expr, $plus:path;)*) => {$(
        impl Value for $value {
            const ZERO: Self = 0 as $value;
            const INFINITE: Self = $infinite;
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                $plus(self, other)
            }
            #[inline(always)]
            fn real(self) -> f64 {
                self as f64
            }
            #[inline(always)]
            fn from_real(real: f64) -> Self {
                real as $value
            }
            #[inline(always)]
            fn from_weight<W: Weight>(weight: W) -> Self {
                match size_of::<W>() {
                    4 => bytemuck::cast::<W, u32>(weight) as $value,
                    _ => weight.real() as $value,
                }
            }
            fn wrap(values: Buffer<Self>) -> Values {
                Values::$variant(values)
            }
        }
    )*};
}
value! {
    u32 => U32, u32::MAX, u32::saturating_add;
    u64 => U64, u64::MAX, u64::saturating_add;
    f32 => F32, f32::INFINITY, std::ops::Add::add;
    f64 => F64, f64::INFINITY, std::ops::Add::add;
}

/// An initial value, an edge function, and an associative, commutative combine. Any schedule that
/// runs until no vertex has anything to pass on gives the answer.
///
/// * Under [`Combine::Min`] and [`Combine::Max`], a vertex holds a *value*, at first
///   [`initial`](Self::initial). It passes its value on at the start, unless that is the identity,
///   and again whenever an arriving message improves it.
/// * Under [`Combine::Sum`], a vertex holds a *value*, at first zero, and a *pending* change, at
///   first [`initial`](Self::initial), to which arriving messages are added. While the change
///   [`is_significant`](Self::is_significant), the vertex moves it into its value and passes it on.
///   What is still pending at the end is left out of the answer. No message may be negative.
///
/// To pass `x` on, `u` sends `along(emit(u, x), weight)` down each out-arc. Both functions map the
/// identity to itself, so a dense sweep may treat idle vertices as sending the identity.
///
/// A definition does not hold its source, so one serves a whole batch.
pub trait Propagation: Send + Sync {
    /// What a vertex holds.
    type Value: Value;
    /// What it reads arcs' weights as.
    type Weight: Weight;
    /// How values combine.
    const COMBINE: Combine;
    /// The value that changes nothing when combined.
    const IDENTITY: Self::Value;
    /// Whether [`extend`](Self::extend) composes the edge functions along a path.
    const LINEAR: bool;
    /// The coefficient of the empty path. A path's coefficient is this value passed along it.
    const EMPTY_PATH: Self::Value;
    /// Whether every arc adds one and only the source starts, so that under a level-by-level or
    /// first-in first-out schedule the first message to reach a vertex is final.
    const BY_LEVEL: bool = false;

    /// What `v` starts with. With a source, every other vertex starts with the identity.
    /// Engines may renumber the vertices: [`Facts::original_id`](super::Facts::original_id)
    /// gives the graph's own index.
    fn initial(&self, v: Vertex, source: Option<Vertex>) -> Self::Value;

    /// The part of the edge function that all of a vertex's out-arcs share.
    #[inline(always)]
    fn emit(&self, _v: Vertex, change: Self::Value) -> Self::Value {
        change
    }

    /// The part of the edge function that depends on the arc.
    fn along(message: Self::Value, weight: Self::Weight) -> Self::Value;

    /// What `change` becomes at the end of a path with this coefficient. Only if
    /// [`LINEAR`](Self::LINEAR).
    fn extend(change: Self::Value, coefficient: Self::Value) -> Self::Value;

    /// Whether `v` must pass this on.
    #[inline(always)]
    fn is_significant(&self, _v: Vertex, change: Self::Value) -> bool {
        change != Self::IDENTITY
    }

    /// Turns the final values into the answer.
    fn finish(&self, values: Buffer<Self::Value>, source: Option<Vertex>) -> Result<Output>;

    /// Combines two values.
    #[inline(always)]
    fn combine(a: Self::Value, b: Self::Value) -> Self::Value {
        match Self::COMBINE {
            Combine::Sum => a.plus(b),
            _ if Self::improves(b, a) => b,
            _ => a,
        }
    }

    /// Whether combining `message` into `held` changes it.
    #[inline(always)]
    fn improves(message: Self::Value, held: Self::Value) -> bool {
        match Self::COMBINE {
            Combine::Min => message < held,
            Combine::Max => message > held,
            Combine::Sum => message != Self::IDENTITY,
        }
    }
}

/// Code that is generic over the propagation, such as an engine's schedule.
pub trait Visitor<'f> {
    /// What it makes.
    type Made;

    /// Receives the definition.
    fn visit<P: Propagation + 'f>(self, propagation: P) -> Self::Made;
}
