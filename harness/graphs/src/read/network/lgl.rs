//! LGL, which igraph writes: `# name` starts a vertex, and each line below names a neighbour and
//! perhaps a weight. Edges are undirected.

use cachewalk_base::error::Error;

use super::builder::{Network, Undeclared};
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::table::is_number;
use crate::read::text::{Sample, Text};
use crate::read::token::{expect_end, number, words};

/// Whether a text is LGL, and not an edge list with short comments.
pub fn is_lgl(text: &Text, sample: &Sample, extension: &str) -> Result<bool, Error> {
    let lines = sample.lines.iter().map(|line| words(line.text).take(3).collect::<Vec<_>>());
    let (mut heads, mut rows) = (Vec::new(), Vec::new());
    for words in lines {
        match words[..] {
            [] => {}
            [b"#", name] => heads.push(name),
            [name] if !heads.is_empty() && name != b"#" => rows.push((name, None)),
            [name, weight] if !heads.is_empty() && is_number(weight) => {
                rows.push((name, Some(weight)))
            }
            _ => return Ok(false),
        }
    }
    let is_whole = |word: &[u8]| number(word).is_some();
    let could_be_edges =
        rows.iter().all(|(name, weight)| is_whole(name) && weight.is_some_and(is_whole));
    let has_shared_name = rows.iter().take(1000).any(|(name, _)| heads.contains(name));
    if extension == "lgl" || rows.is_empty() {
        Ok(extension == "lgl")
    } else if could_be_edges && heads.iter().all(|name| is_whole(name)) && heads.len() > 1 {
        let cause = "each `# N` could name a vertex above its neighbours and weights, or be a \
                     comment above edges; pass --format lgl or --format edges";
        Err(text.error_at(1, cause))
    } else {
        let has_no_pairs = rows.iter().all(|(_, weight)| weight.is_none());
        Ok(!could_be_edges
            && (has_shared_name || heads.len() > 2 || has_no_pairs && heads.len() > 1))
    }
}

pub fn parse(mut text: Text, network: &mut Network) -> Result<()> {
    (network.directed, network.undeclared) = (false, Undeclared::Usual);
    let (mut source, mut attributes) = (None, Attributes::default());
    network.each_line(&mut text, |network, line| {
        let mut words = words(line);
        match (words.next(), words.next(), source) {
            (None, ..) => {}
            (Some(b"#"), name, _) => source = Some(network.end(name.unwrap_or_default())?),
            (Some(_), _, None) => bail!("a line `# NAME` must come first"),
            (Some(name), weight, Some(source)) => {
                let target = network.end(name)?;
                network.edge([source, target], None, attributes.only_weight(weight)?)?;
            }
        }
        Ok(expect_end(words.next())?)
    })
}
