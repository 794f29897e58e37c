//! What a Graphalytics data set says of its algorithms: their parameters and their expected outputs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};

use super::Settings;
use super::graphalytics::property;
use super::member::{COMPRESSIONS, Member, split_name};
use super::text::Text;
use super::token::{expect_end, is_skipped, words};
use crate::Ids;

pub struct DataSet {
    pub(super) file: Member,
    pub(super) properties: HashMap<String, String>,
}

impl DataSet {
    /// The properties file, as messages name it.
    pub fn name(&self) -> &str {
        &self.file.name
    }

    /// The value of a key such as `bfs.source-vertex`.
    pub fn property(&self, key: &str) -> Option<String> {
        property(&self.properties, key)
    }

    /// The expected output of an algorithm such as `pr`, if it lies beside the properties.
    pub fn output(&self, algorithm: &str) -> Option<PathBuf> {
        let (stem, algorithm) = (split_name(self.name()).0, algorithm.to_uppercase());
        let paths = COMPRESSIONS.map(|end| PathBuf::from(format!("{stem}-{algorithm}{end}")));
        paths.into_iter().find(|path| path.is_file())
    }

    /// An output's values by index. If they are `labels`, each is a vertex, and becomes its index.
    pub fn read_output(path: &Path, ids: &Ids, labels: bool) -> Result<Vec<f64>> {
        let file = Member { name: path.display().to_string(), path: path.to_owned() };
        let mut values = vec![None; ids.len()];
        Text::new(&file.name, file.open()?.stream, &Settings::default())?.find(|line| {
            if is_skipped(line.text) {
                return Ok(None::<()>);
            }
            let mut words = words(line.text);
            let mut next = || words.next().map(String::from_utf8_lossy);
            let (id, value) = next().zip(next()).ok_or("expected a vertex and its value")?;
            let index = |id: &str| {
                ids.index_of(id).ok_or_else(|| format!("the graph has no vertex `{id}`"))
            };
            let value = match labels {
                true => index(&value)?.into(),
                false => value.parse().map_err(|_| format!("`{value}` is not a number"))?,
            };
            match values[index(&id)? as usize].replace(value) {
                Some(_) => Err(format!("vertex {id} has a value already")),
                None => expect_end(words.next()).map(|()| None),
            }
        })?;
        let missing = |v| Error::reading(path, format!("vertex {} has no value", ids.name(v)));
        (0..).zip(values).map(|(v, value)| value.ok_or_else(|| missing(v))).collect()
    }
}
