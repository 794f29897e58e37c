//! What every part of cachewalk's harness stands on: errors, locks, statistics, and text.
//!
//! This crate is a part of `cachewalk`, and has no stable interface of its own.

#![allow(missing_docs)]

pub mod error;
pub mod lock;
pub mod proc;
pub mod stats;
pub mod text;

use std::path::PathBuf;

use error::{Error, Result};

/// The folder for all that is kept between runs: `$CACHEWALK_CACHE`, or `cachewalk` in the user's
/// cache folder.
pub fn cache_folder() -> Result<PathBuf> {
    let chosen = std::env::var_os("CACHEWALK_CACHE").filter(|path| !path.is_empty());
    let root = chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("cachewalk")));
    let root = root.ok_or_else(|| Error::failed("there is no home folder; set CACHEWALK_CACHE"))?;
    Ok(std::path::absolute(&root).unwrap_or(root))
}

/// Writes a line to standard error. Unlike `eprintln!`, it carries on if nobody reads that any more.
#[macro_export]
macro_rules! say {
    ($($line:tt)*) => {{
        use std::io::Write as _;
        _ = writeln!(std::io::stderr(), $($line)*);
    }};
}
