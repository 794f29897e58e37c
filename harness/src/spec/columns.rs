//! Checking that the columns which figures and claims name will exist.

use std::collections::BTreeSet;

use cachewalk_base::error::{Result, suggestion};
use cachewalk_engines::Registry;

use super::document::Document;
use super::language::Mention;
use super::node::{Mistake, Node, Parsed};
use super::{Spec, language};
use crate::results::{Folder, Status, columns};

/// A column that only an engine which does not declare its own could report.
pub struct Unchecked {
    mention: Mention,
    experiment: String,
    document: Document,
}

/// Refuses a column that no engine reports, and returns those that only a run can tell of.
pub(super) fn check(spec: &Spec, root: &Node, registry: &Registry) -> Parsed<Vec<Unchecked>> {
    let known = known(spec, registry);
    let undeclared =
        |name: &str| registry.get(name).is_some_and(|engine| engine.describe().reports.is_none());
    let can_tell = !spec.contenders.iter().any(|contender| undeclared(&contender.setting.engine));
    let mut unchecked = Vec::new();
    for mention in language::mentions(&spec.record) {
        let column = mention.column.strip_suffix("_note").unwrap_or(&mention.column);
        if known.contains(column) || known.contains(&mention.column) {
            continue;
        }
        if can_tell || ["option_", "param_"].iter().any(|prefix| column.starts_with(prefix)) {
            let (path, message) = mention.unknown(known.iter().map(String::as_str));
            return Err(Mistake { path: root.descend(&path).path.clone(), message });
        }
        unchecked.push(Unchecked {
            mention,
            experiment: spec.record.name.clone(),
            document: spec.document.clone(),
        });
    }
    Ok(unchecked)
}

/// A figure may outlive the engine or workload that it was written for, so any engine's will do.
fn known(spec: &Spec, registry: &Registry) -> BTreeSet<String> {
    let engines: Vec<_> = registry.iter().map(|engine| engine.describe()).collect();
    let reported = engines.iter().flat_map(|engine| engine.reports.iter().flatten());
    let own =
        |name: &&str| format!("{}{name}", if columns::is_harness(name) { "engine_" } else { "" });
    let plain = columns::names().map(str::to_owned).chain(reported.map(own));
    let options = engines.iter().flat_map(|engine| &engine.options).map(|option| option.name);
    let written = spec.contenders.iter().flat_map(|contender| contender.written.keys());
    let options = options.map(str::to_owned).chain(written.map(ToString::to_string));
    let parameters =
        registry.kinds().into_iter().flat_map(|kind| kind.parameters()).map(|it| it.name);
    let given = spec.workloads.iter().flat_map(|workload| workload.columns.keys());
    let parameters = parameters
        .chain(["source", "sources"])
        .map(str::to_owned)
        .chain(given.map(ToString::to_string));
    plain
        .chain(options.map(|name| format!("option_{name}")))
        .chain(parameters.map(|name| format!("param_{name}")))
        .chain(spec.settings.method.events.iter().map(|event| event.column.clone()))
        .collect()
}

impl Unchecked {
    /// Refuses the column if every cell has run without it, and one has a name like it.
    pub fn check(&self, folder: &Folder) -> Result<()> {
        let rows = || folder.samples.iter().filter(|row| row.experiment == self.experiment);
        let filled = rows()
            .flat_map(|row| row.values.keys().chain(row.notes.keys()).chain(row.series.keys()));
        let seen: BTreeSet<_> =
            filled.map(String::as_str).chain(columns::names().map(|name| name as &str)).collect();
        let column = self.mention.column.as_str();
        let is_misspelt =
            !seen.contains(column) && !suggestion(column, seen.iter().copied()).is_empty();
        if is_misspelt && rows().all(|row| row.status == Status::Ok) {
            let (path, message) = self.mention.unknown(seen);
            let message =
                format!("{message} The samples so far are kept, and the same command resumes.");
            return Err(self.document.error(Mistake { path, message }));
        }
        Ok(())
    }
}
