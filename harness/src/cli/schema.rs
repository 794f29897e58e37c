//! `cachewalk schema`.

use cachewalk_engines::Registry;

use crate::error::{Exit, Result};

pub fn run(registry: &Registry) -> Result<Exit> {
    super::print(format_args!("{:#}\n", crate::spec::schema(registry))).map(|()| Exit::Fine)
}
