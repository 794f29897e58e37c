//! The algorithms' functions in the form that the kernel's gather takes.

use std::marker::PhantomData;

use super::Propagation;
use super::pagerank::Rank;
use crate::kernel::gather::Fold;

/// PageRank's sum of shares.
pub(crate) struct Shares<R>(PhantomData<R>);

impl<R: Rank> Fold for Shares<R> {
    type Value = R;
    type Weight = ();
    const IDENTITY: R = R::ZERO;

    #[inline(always)]
    fn along(share: R, (): ()) -> R {
        share
    }

    #[inline(always)]
    fn combine(a: R, b: R) -> R {
        a + b
    }
}

/// A propagation's own functions.
pub(crate) struct Messages<P>(PhantomData<P>);

impl<P: Propagation> Fold for Messages<P> {
    type Value = P::Value;
    type Weight = P::Weight;
    const IDENTITY: P::Value = P::IDENTITY;

    #[inline(always)]
    fn along(message: P::Value, weight: P::Weight) -> P::Value {
        P::along(message, weight)
    }

    #[inline(always)]
    fn combine(a: P::Value, b: P::Value) -> P::Value {
        P::combine(a, b)
    }
}
