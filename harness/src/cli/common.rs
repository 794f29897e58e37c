//! What several commands do alike.

use std::io::{ErrorKind, Write};

use cachewalk_base::error::{Error, Result};
use cachewalk_engines::options::parse_bytes;

/// Writes to standard output. A reader that stops early, as `head` does, is no error.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::failed(format!("cannot write the output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    parse_bytes(text).ok_or("expected a size such as 2GiB")
}
