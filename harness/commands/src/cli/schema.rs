//! `cachewalk schema`.

use cachewalk_base::error::{Exit, Result};
use cachewalk_engines::Registry;

pub fn run(registry: &Registry) -> Result<Exit> {
    super::print(format_args!("{:#}\n", crate::spec::schema(registry))).map(|()| Exit::Fine)
}
