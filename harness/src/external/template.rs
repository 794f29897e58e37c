//! Arguments with `{name}` placeholders. A value is never split or read again, so paths and
//! options stay text.

use std::collections::BTreeMap;
use std::ffi::OsString;

/// The placeholders that preparation shares with workloads, beside the engine's options.
pub const ANYWHERE: [&str; 4] = ["graph", "prepared", "vertices", "threads"];
/// The placeholders of workloads alone, beside their parameters.
pub const IN_WORKLOADS: [&str; 4] = ["rounds", "source", "sources", "parts"];

/// What each placeholder stands for.
#[derive(Clone, Debug, Default)]
pub struct Values(BTreeMap<&'static str, OsString>);

impl Values {
    pub fn set(&mut self, name: &'static str, value: impl Into<OsString>) {
        self.0.insert(name, value.into());
    }

    pub fn fill(&self, template: &str) -> Result<OsString, String> {
        let (mut filled, mut rest) = (OsString::new(), template);
        while let Some((before, name, after)) = next_placeholder(rest) {
            filled.push(before);
            filled.push(self.0.get(name).ok_or_else(|| format!("needs a value for `{name}`"))?);
            rest = after;
        }
        filled.push(rest);
        Ok(filled)
    }

    pub fn fill_all<'a>(
        &self,
        templates: impl IntoIterator<Item = &'a String>,
    ) -> Result<Vec<OsString>, String> {
        templates.into_iter().map(|template| self.fill(template)).collect()
    }
}

/// The placeholders in `template`.
pub fn names(template: &str) -> impl Iterator<Item = &str> {
    let placeholders = std::iter::successors(next_placeholder(template), |p| next_placeholder(p.2));
    placeholders.map(|(_, name, _)| name)
}

fn next_placeholder(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once('{')?;
    let (name, after) = rest.split_once('}')?;
    Some((before, name, after))
}
