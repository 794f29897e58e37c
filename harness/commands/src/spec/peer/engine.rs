//! A described program as an engine with options.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use cachewalk_base::error::Result;
use cachewalk_engines::options::OptionSpec;
use cachewalk_engines::workload::Kind;

use super::description::Description;
use crate::spec::decode::record;
use crate::spec::node::{Node, Parsed};
use crate::spec::yaml;

/// Declares the built-in descriptions, each in the file of its name.
macro_rules! built_in {
    ($($name:literal),*) => {
        const NAMES: [&str; [$($name),*].len()] = [$($name),*];
        const TEXTS: [&str; NAMES.len()] =
            [$(include_str!(concat!("built_in/", $name, ".yaml"))),*];
    };
}

built_in! {
    "gap", "ligra-cpp", "gpop", "gridgraph", "forkgraph-cpp", "syze-cpp", "gbbs", "pasgal", "mixen",
    "networkit", "igraph"
}

/// An external engine.
#[derive(Clone, Debug)]
pub struct External {
    pub description: Arc<Description>,
    options: &'static [OptionSpec],
    /// Whether it is a Python package of its name, whose programs are our own drivers.
    pub is_package: bool,
}

impl PartialEq for External {
    fn eq(&self, other: &Self) -> bool {
        self.description == other.description
    }
}

impl External {
    /// The external engines whose descriptions are built in.
    pub const NAMES: [&str; NAMES.len()] = NAMES;

    /// One of [`NAMES`](Self::NAMES).
    pub fn named(name: &str) -> Option<Self> {
        static ALL: LazyLock<[External; NAMES.len()]> = LazyLock::new(|| {
            TEXTS.map(|text| External::parse(text.as_bytes()).expect("these are valid"))
        });
        let described = ALL[NAMES.iter().position(|known| *known == name)?].clone();
        let is_package =
            described.description.programs().all(|it| it.extension() == Some("py".as_ref()));
        Some(Self { is_package, ..described })
    }

    /// A user's own description.
    pub fn from_file(path: &Path) -> Result<Self> {
        Self::read(&yaml::read(path)?).map_err(|mistake| mistake.in_file(path.display()))
    }

    pub fn parse(bytes: &[u8]) -> Parsed<Self> {
        Self::read(&yaml::parse_bytes(bytes)?)
    }

    fn read(tree: &Node) -> Parsed<Self> {
        let description = record(Description::declare).read(tree)?;
        description.validate(tree)?;
        Ok(Self {
            options: description.option_specs().leak(),
            description: description.into(),
            is_package: false,
        })
    }

    pub fn name(&self) -> &str {
        &self.description.name
    }

    pub fn summary(&self) -> &str {
        &self.description.summary
    }

    /// Its own options, and `path`.
    pub fn options(&self) -> &'static [OptionSpec] {
        self.options
    }

    /// The kinds that it runs.
    pub fn kinds(&self) -> Vec<Kind> {
        let runs = |kind: &Kind| self.description.invocation(*kind).is_some();
        Kind::ALL.iter().copied().filter(runs).collect()
    }
}
