//! Finding and reading the text of specs: files, folders, bundled experiments and manifests.

use std::fs;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result, suggestion};

use super::node::Mistake;
use super::{bundled, locate};
use crate::results::{Experiment, MANIFEST, Manifest};

/// A spec as it was written.
#[derive(Clone, Debug)]
pub struct Document {
    /// What messages call it.
    pub origin: String,
    /// The experiment's name, unless it gives one.
    pub default_name: String,
    /// The folder that its paths start from.
    pub base: PathBuf,
    pub text: String,
    /// False for a spec taken from a manifest, whose text the user never saw.
    pub has_lines: bool,
}

/// The specs that one argument of `cachewalk run` stands for.
pub struct Found {
    pub documents: Vec<Document>,
    /// The run to repeat, if they come from its manifest.
    pub earlier: Option<Manifest>,
}

pub fn find(argument: &Path) -> Result<Found> {
    let fresh = |documents| Ok(Found { documents, earlier: None });
    if argument.is_dir() {
        return match specs_in(argument)? {
            files if !files.is_empty() => {
                fresh(files.iter().map(|file| Document::read(file)).collect::<Result<_>>()?)
            }
            _ if argument.join(MANIFEST).exists() => repeat(&argument.join(MANIFEST)),
            // A folder such as `peers` must not hide the bundled experiment of its name.
            _ => match bundled::named(&argument.to_string_lossy()) {
                documents if !documents.is_empty() => fresh(documents),
                _ => Err(Error::reading(argument, "this folder holds no .yaml spec")),
            },
        };
    }
    if argument.exists() {
        let json = || serde_json::from_slice::<serde_json::Value>(&fs::read(argument).ok()?).ok();
        let is_manifest = argument.ends_with(MANIFEST)
            || argument.is_file()
                && json().is_some_and(|json| json.get("format_version").is_some());
        return if is_manifest { repeat(argument) } else { fresh(vec![Document::read(argument)?]) };
    }
    let name = argument.to_string_lossy();
    match bundled::named(&name) {
        documents if !documents.is_empty() => fresh(documents),
        _ => {
            let names = bundled::names();
            let (list, nearest) = (names.join(", "), suggestion(&name, names.iter().copied()));
            let cause = format!("no such file, nor a bundled experiment ({list}){nearest}");
            Err(Error::reading(argument, cause))
        }
    }
}

fn specs_in(dir: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(dir).and_then(|files| files.map(|file| Ok(file?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|cause| Error::reading(dir, cause))?;
    let hidden =
        |path: &Path| path.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| {
        !hidden(path) && path.extension().is_some_and(|e| e == "yaml" || e == "yml")
    });
    paths.sort();
    Ok(paths)
}

fn repeat(path: &Path) -> Result<Found> {
    let manifest = Manifest::read(path)?;
    let document = |experiment: &Experiment| {
        let mut spec = experiment.spec.as_object().cloned().unwrap_or_default();
        let shown = [("figures", &experiment.figures), ("claims", &experiment.claims)];
        let shown = shown.into_iter().filter(|(_, value)| !value.is_null());
        spec.extend(shown.map(|(key, value)| (key.to_owned(), value.clone())));
        Document {
            origin: format!("{}: experiment `{}`", path.display(), experiment.name),
            default_name: experiment.name.clone(),
            base: experiment.base.clone().unwrap_or_default(),
            text: serde_yaml_ng::to_string(&spec).unwrap_or_default(),
            has_lines: false,
        }
    };
    match manifest.experiments.iter().map(document).collect::<Vec<_>>() {
        documents if documents.is_empty() => Err(Error::reading(path, "it lists no experiment")),
        documents => Ok(Found { documents, earlier: Some(manifest) }),
    }
}

impl Document {
    fn read(path: &Path) -> Result<Self> {
        let unreadable = |cause| Error::reading(path, cause);
        let bytes = fs::read(path).map_err(unreadable)?;
        let (text, _, damaged) = encoding_rs::UTF_8.decode(&bytes);
        let stray = |c| c == '\0' || damaged && c == char::REPLACEMENT_CHARACTER;
        if let Some((_, line)) = text.lines().zip(1..).find(|(line, _)| line.contains(stray)) {
            return Err(Error::at_line(path.display(), line, "not UTF-8 text; save it as UTF-8"));
        }
        let folder = std::path::absolute(path).map_err(unreadable)?.with_file_name("");
        Ok(Self {
            origin: path.display().to_string(),
            default_name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            base: folder.canonicalize().map_err(unreadable)?,
            text: text.into_owned(),
            has_lines: true,
        })
    }

    pub(super) fn yaml(&self) -> Result<serde_yaml_ng::Value> {
        let invalid = |cause: serde_yaml_ng::Error| {
            let line = cause.location().map(|place| place.line());
            self.error_at(
                line.map(|line| line as u64),
                format!("{cause}{}", self.unseen_cause(line)),
            )
        };
        let mut yaml: serde_yaml_ng::Value =
            serde_yaml_ng::from_str(&self.text).map_err(invalid)?;
        yaml.apply_merge().map_err(invalid)?;
        Ok(yaml)
    }

    /// A hint at what an editor does not show, on a line that is not YAML or the one before it.
    fn unseen_cause(&self, line: Option<usize>) -> &'static str {
        let mut near =
            self.text.lines().take(line.unwrap_or(0)).skip(line.unwrap_or(0).saturating_sub(2));
        let hint = near.find_map(|text| match text.trim_start_matches(' ') {
            text if text.starts_with('\t') => Some("; indent with spaces, not tabs"),
            text if text.starts_with("```") => Some("; remove the Markdown fence"),
            text if text.contains('\u{a0}') => Some("; replace the no-break space by a plain one"),
            _ => None,
        });
        hint.unwrap_or_default()
    }

    /// The mistake, with this document's name and the line.
    pub fn error(&self, mistake: Mistake) -> Error {
        self.error_at(locate::line_of(&self.text, &mistake.path), mistake.message)
    }

    fn error_at(&self, line: Option<u64>, message: String) -> Error {
        match line.filter(|_| self.has_lines) {
            Some(line) => Error::at_line(&self.origin, line, message),
            None => Error::input(format!("{}: {message}", self.origin)),
        }
    }
}
