//! Failures that do not yet say where they are.
//!
//! A parser gives only the cause. Whoever called it knows the file and the line, and adds them.

use cachewalk_base::error::Error;

/// A bare cause, or an [`Error`] that is already complete.
pub type Fault = Box<dyn std::error::Error>;
pub type Result<T, E = Fault> = std::result::Result<T, E>;

/// Has `place` complete a bare cause.
pub fn locate(fault: impl Into<Fault>, place: impl FnOnce(Fault) -> Error) -> Error {
    fault.into().downcast().map_or_else(place, |error| *error)
}

/// Returns a cause, as a `String` or a [`Fault`].
macro_rules! bail {
    ($($cause:tt)+) => { return Err(format!($($cause)+).into()) };
}

/// Returns a cause unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($cause:tt)+) => { if !$holds { bail!($($cause)+) } };
}
