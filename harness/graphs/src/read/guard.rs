//! Running other crates' decoders, which report some damage by panicking.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

use super::fault::Result;

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Turns a failure or a panic of `decode` into an error about this `kind` of file.
pub fn guarded<T, E: Display>(kind: &str, decode: impl FnOnce() -> Result<T, E>) -> Result<T> {
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                report(panic);
            }
        }));
    });
    IS_DECODING.set(true);
    let result = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    match result {
        Ok(result) => result.map_err(|error| {
            let cause: String = error.to_string().chars().take(200).collect();
            let cause = cause.replace(char::is_control, " ");
            format!("the {kind} file is cut off or damaged: {cause}").into()
        }),
        Err(_) => bail!("the {kind} file is damaged"),
    }
}
