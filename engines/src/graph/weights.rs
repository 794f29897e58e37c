//! Arc weights: absent, small whole numbers, or anything else.

use bytemuck::Pod;

use super::Buffer;
use crate::base::team::Team;

/// How a graph's weights are held. No kind will be added, so a match may list all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WeightKind {
    /// Unweighted: every arc counts 1.
    None,
    /// Whole numbers from 0 to `u32::MAX`.
    Integer,
    /// Any other numbers, including negative ones, NaN, and whole numbers up to 2^53.
    Real,
}

/// One weight for each arc.
#[derive(Clone, Debug, PartialEq)]
pub enum Weights {
    /// See [`WeightKind::None`].
    None,
    /// See [`WeightKind::Integer`].
    Integer(Buffer<u32>),
    /// See [`WeightKind::Real`].
    Real(Buffer<f64>),
}

/// Borrowed [`Weights`].
#[derive(Clone, Copy, Debug)]
pub enum WeightSlice<'a> {
    /// See [`WeightKind::None`].
    None,
    /// See [`WeightKind::Integer`].
    Integer(&'a [u32]),
    /// See [`WeightKind::Real`].
    Real(&'a [f64]),
}

impl Weights {
    /// How they are held.
    pub fn kind(&self) -> WeightKind {
        match self {
            Self::None => WeightKind::None,
            Self::Integer(_) => WeightKind::Integer,
            Self::Real(_) => WeightKind::Real,
        }
    }

    /// Borrows them.
    pub fn as_slice(&self) -> WeightSlice<'_> {
        match self {
            Self::None => WeightSlice::None,
            Self::Integer(weights) => WeightSlice::Integer(weights),
            Self::Real(weights) => WeightSlice::Real(weights),
        }
    }

    /// The least and the greatest weight: both NaN if any is, both 1 if there are none.
    pub(super) fn range(&self) -> (f64, f64) {
        fn range<W: Weight>(weights: &[W]) -> Option<(f64, f64)> {
            let widen = |a: (f64, f64), b: (f64, f64)| match a.0.is_nan() || b.0.is_nan() {
                true => (f64::NAN, f64::NAN),
                false => (a.0.min(b.0), a.1.max(b.1)),
            };
            let of_chunk = |chunk: &[W]| chunk.iter().map(|w| (w.real(), w.real())).reduce(widen);
            Team::all().map(weights.chunks(1 << 16), of_chunk).into_iter().flatten().reduce(widen)
        }
        match self {
            Self::None => None,
            Self::Integer(weights) => range(weights),
            Self::Real(weights) => range(weights),
        }
        .unwrap_or((1.0, 1.0))
    }
}

impl WeightSlice<'_> {
    /// The weight of one arc. Kernels use [`Weight::view`] instead.
    #[inline]
    pub fn get(self, arc: usize) -> f64 {
        match self {
            Self::None => 1.0,
            Self::Integer(weights) => f64::from(weights[arc]),
            Self::Real(weights) => weights[arc],
        }
    }
}

/// Cannot be named outside this crate, so nothing there can implement [`Weight`].
pub trait Sealed {}

impl Sealed for () {}
impl Sealed for u32 {}
impl Sealed for f64 {}

/// The type that a kernel reads weights as: `u32`, `f64`, or `()` to ignore them at no cost.
/// No other type can implement it.
pub trait Weight: Sealed + Pod + PartialOrd + Send + Sync + std::fmt::Debug {
    /// The weights as this type. `()` views any weights, as an endless slice.
    ///
    /// # Panics
    /// If the weights are of another kind.
    fn view(weights: WeightSlice<'_>) -> &[Self];

    /// Wraps an array of this type.
    #[doc(hidden)]
    fn wrap(weights: Buffer<Self>) -> Weights;

    /// The weight as a number; 1 for `()`.
    fn real(self) -> f64;

    /// The weight that parallel arcs merge to: the lesser, or NaN if either is.
    #[doc(hidden)]
    #[inline]
    fn least(self, other: Self) -> Self {
        if other < self || other.real().is_nan() { other } else { self }
    }
}

impl Weight for () {
    #[inline]
    fn view(_: WeightSlice<'_>) -> &[()] {
        &[(); usize::MAX]
    }

    fn wrap(_: Buffer<()>) -> Weights {
        Weights::None
    }

    #[inline(always)]
    fn real(self) -> f64 {
        1.0
    }
}

macro_rules! weight {
    ($($weight:ty => $variant:ident),*) => {$(
        impl Weight for $weight {
            #[inline]
            fn view(weights: WeightSlice<'_>) -> &[Self] {
                match weights {
                    WeightSlice::$variant(weights) => weights,
                    _ => panic!("the weights are not {}", stringify!($weight)),
                }
            }

            fn wrap(weights: Buffer<Self>) -> Weights {
                Weights::$variant(weights)
            }

            #[inline(always)]
            fn real(self) -> f64 {
                self.into()
            }
        }
    )*};
}
weight!(u32 => Integer, f64 => Real);

/// Evaluates an expression with `$W` as the [`Weight`] type of a [`WeightKind`].
#[macro_export]
#[doc(hidden)]
macro_rules! with_weight {
    ($kind:expr, $W:ident => $body:expr) => {
        match $kind {
            $crate::graph::WeightKind::None => {
                type $W = ();
                $body
            }
            $crate::graph::WeightKind::Integer => {
                type $W = u32;
                $body
            }
            $crate::graph::WeightKind::Real => {
                type $W = f64;
                $body
            }
        }
    };
}
