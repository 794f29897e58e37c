//! Which file holds the graph, in a folder or an archive, and which files go with it.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::member::{COMPRESSIONS, Member, base_name, is_aside, is_ratings_name, split_name};
use super::parts;

/// The extensions of formats that come as several files with one stem.
const SET_EXTENSIONS: [&str; 5] = ["e", "graph", "v", "properties", "offsets"];
const GRAPH_EXTENSIONS: [&str; 12] =
    ["e", "graph", "mtx", "gr", "el", "wel", "sg", "wsg", "edges", "edgelist", "metis", "parquet"];
/// Formats that are often a second copy of the graph, or something else altogether.
const OTHER_EXTENSIONS: [&str; 11] =
    ["graphml", "gexf", "gml", "net", "dot", "gv", "gdf", "lgl", "gw", "feather", "npz"];
const MAX_PROPERTIES_BYTES: u64 = 1 << 20;

/// The file meant by a stem alone, which is how WebGraph and Graphalytics name their graphs.
pub fn with_known_extension(stem: &Path) -> Option<PathBuf> {
    let paths = ["graph", "e"].map(|extension| stem.with_added_extension(extension));
    paths.into_iter().find(|path| path.is_file())
}

/// A graph's files.
#[derive(Clone, Debug)]
pub struct Files {
    pub main: Member,
    pub vertices: Option<Member>,
    pub properties: Option<Member>,
    /// If a table was saved in several files, those after `main`.
    pub parts: Vec<Member>,
}

impl Files {
    pub fn only(main: Member) -> Self {
        Self { main, vertices: None, properties: None, parts: Vec::new() }
    }

    /// The file at `path`, with any that go with it.
    pub fn at(path: &Path) -> Self {
        let given = Member { name: path.display().to_string(), path: path.to_owned() };
        let stem = split_name(&given.name).0;
        let names =
            SET_EXTENSIONS.iter().flat_map(|e| COMPRESSIONS.map(|c| format!("{stem}.{e}{c}")));
        let members = names.map(|name| Member { path: PathBuf::from(&name), name });
        Self::around(&given, &members.filter(|member| member.path.is_file()).collect::<Vec<_>>())
    }

    /// Any file of a set stands for the whole set.
    fn around(given: &Member, members: &[Member]) -> Self {
        let (stem, extension) = split_name(&given.name);
        let find = |extension: &str| {
            let wanted = (stem, extension.to_owned());
            members.iter().find(|member| split_name(&member.name) == wanted).cloned()
        };
        let main = match extension.as_str() {
            "v" => find("e"),
            "properties" | "offsets" => find("e").or_else(|| find("graph")),
            _ => None,
        };
        let main = main.unwrap_or_else(|| given.clone());
        let extension = split_name(&main.name).1;
        let vertices = find("v").filter(|_| extension == "e");
        let properties = find("properties").filter(|_| extension == "e" || extension == "graph");
        Self { vertices, properties, ..Self::only(main) }
    }

    /// The graph among a folder's or an archive's `members`. `names` also has those left packed.
    pub fn among(
        members: &[Member],
        names: &[String],
        wanted: Option<&str>,
    ) -> Result<Self, String> {
        if wanted.is_none()
            && let Some((main, parts)) = parts::among(members, names)?.split_first()
        {
            return Ok(Self { parts: parts.to_vec(), ..Self::only(main.clone()) });
        }
        let only = |test: &dyn Fn(&str) -> bool| {
            let mut found = members.iter().filter(|member| test(&member.name));
            found.next().filter(|_| found.next().is_none())
        };
        let tests: [&dyn Fn(&str) -> bool; 7] = [
            &|_| true,
            &|name| base_name(name).starts_with("out."),
            &is_ratings_name,
            &|name| GRAPH_EXTENSIONS.contains(&split_name(name).1.as_str()),
            // SuiteSparse keeps `name/name.mtx` beside right-hand sides and coordinates.
            &|name| {
                split_name(name).0.split_once('/').is_some_and(|(a, b)| a == b)
                    && name.ends_with(".mtx")
            },
            &|name| base_name(name).contains("edge"),
            &|name| OTHER_EXTENSIONS.contains(&split_name(name).1.as_str()),
        ];
        let chosen = match wanted {
            Some(wanted) => only(&|name| name == wanted)
                .or_else(|| only(&|name| name.ends_with(&format!("/{wanted}")))),
            None => tests.iter().find_map(|test| only(&|name| !is_aside(name) && test(name))),
        };
        chosen.map(|member| Self::around(member, members)).ok_or_else(|| {
            let more = if names.len() > 12 { ", ..." } else { "" };
            let list = format!("{}{more}", names[..names.len().min(12)].join(", "));
            match wanted {
                _ if names.is_empty() => "it holds no files".to_owned(),
                Some(wanted) => format!("no one file is called `{wanted}`; it holds {list}"),
                None => format!("say which file is the graph with --member; it holds {list}"),
            }
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &Member> {
        [&self.main].into_iter().chain(&self.vertices).chain(&self.properties).chain(&self.parts)
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut Member> {
        let others = self.vertices.iter_mut().chain(&mut self.properties).chain(&mut self.parts);
        [&mut self.main].into_iter().chain(others)
    }

    /// The `key = value` lines of the properties file, if there is one.
    pub fn read_properties(&self) -> cachewalk_base::error::Result<HashMap<String, String>> {
        let (Some(member), mut bytes) = (&self.properties, Vec::new()) else {
            return Ok(HashMap::new());
        };
        let mut stream = member.open()?.stream.take(MAX_PROPERTIES_BYTES);
        stream.read_to_end(&mut bytes).map_err(|error| member.error(error))?;
        let text = cachewalk_base::text::decode(&bytes);
        let lines =
            text.split(['\n', '\r']).filter(|line| !line.trim_start().starts_with(['#', '!']));
        let pairs = lines.filter_map(|line| line.split_once(['=', ':']));
        Ok(pairs.map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned())).collect())
    }
}
