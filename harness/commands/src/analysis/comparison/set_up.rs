//! How the set-ups of two runs differ.

use serde_json::Value;

use crate::results::columns::is_setting;
use crate::results::{Folder, Sample, Status};

/// The options, parameters and limits in which two samples of one cell differ.
pub fn changed_settings(old: &Sample, new: &Sample) -> Vec<String> {
    let limits = [
        "placement",
        "memory_policy",
        "simulated_machine",
        "cache_llc",
        "memory_limit",
        "jobs",
        "program",
    ];
    let columns = [old, new].into_iter().flat_map(Sample::other_columns);
    let columns = columns.filter(|column| is_setting(column) || limits.contains(column));
    let columns = columns.chain(["threads"]);
    let changed = |column: &str| {
        let [before, after] = [old, new].map(|s| s.text(column).unwrap_or_else(|| "unset".into()));
        difference(&format!("`{column}`"), &before, &after)
    };
    let both_ran = old.status == Status::Ok && new.status == Status::Ok;
    columns.filter(|_| both_ran).filter_map(changed).collect()
}

/// The commit is expected to change, and so is no warning.
pub fn changed_set_up(old: &Folder, new: &Folder) -> Vec<String> {
    let (old, new) = (&old.manifest, &new.manifest);
    let mut warnings = Vec::new();
    for (before, after) in old.machine_identity.split("; ").zip(new.machine_identity.split("; ")) {
        warnings.extend(difference("the machine", before, after));
    }
    for key in ["compiler", "target", "opt_level", "flags"] {
        let [before, after] = [old, new].map(|manifest| Value::to_string(&manifest.build[key]));
        warnings.extend(difference(&format!("the build's {key}"), &before, &after));
    }
    warnings.extend(difference("the size", &old.size, &new.size));
    for before in &old.graphs {
        let what = format!("the checksum of `{}`", before.name);
        let after = new.graphs.iter().find(|graph| graph.name == before.name);
        warnings.extend(after.and_then(|it| difference(&what, &before.checksum, &it.checksum)));
    }
    warnings
}

pub fn difference(what: &str, before: &str, after: &str) -> Option<String> {
    (before != after).then(|| format!("{what} differs: {before}, then {after}"))
}
