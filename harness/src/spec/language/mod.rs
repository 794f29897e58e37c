//! The language of a spec's `figures` and `claims`, as `docs/figures.md` describes it.

mod claim;
mod expression;
mod figure;
mod filter;
mod mentions;
mod node;
mod sentence;

pub use claim::{Claim, Requirement};
pub use expression::{Expression, Function, Operator};
pub use figure::{Figure, INDEX, Kind, MEASURE, Measure};
pub use filter::{Choice, Filter};
pub use mentions::{Mention, mentions, validate};
pub use node::{Mistake, Node};
pub use sentence::Sentence;
