//! The formats of network tools, which declare vertices and give each edge named attributes.
//!
//! Each format's parser streams vertices and edges into a [`Network`]. Which attribute is the
//! weight, and whether directed and undirected edges are mixed, is known only at the end. So the
//! first reading goes by the first edge, and the file is read again if that turns out wrong.

mod apoc;
mod builder;
mod dot;
mod gdf;
mod gexf;
mod gml;
mod graphml;
mod json;
mod leda;
mod lgl;
mod pajek;
mod scanner;
mod xml;

use builder::{Network, Outcome, Plan};
use cachewalk_base::error::{Error, Result};
pub use lgl::is_lgl;

use super::fault::{Fault, locate};
use super::text::Text;
use super::token::{is_skipped, lowercase};
use super::{Format, Parsed, Settings};
use crate::build::Collector;

type Parser = fn(Text, &mut Network) -> Result<(), Fault>;

pub fn parser(format: Format) -> Option<Parser> {
    Some(match format {
        Format::GraphMl => graphml::parse,
        Format::Gexf => gexf::parse,
        Format::Gml => gml::parse,
        Format::Dot => dot::parse,
        Format::Json => json::parse,
        Format::Pajek => pajek::parse,
        Format::Lgl => lgl::parse,
        Format::Leda => leda::parse,
        Format::Gdf => gdf::parse,
        Format::Apoc => apoc::parse,
        _ => return None,
    })
}

/// The format that a text's first words show.
pub fn detect(text: &Text) -> Option<Format> {
    let head = text.head();
    let first = head.split(|&byte| byte == b'\n').find(|line| !is_skipped(line))?.trim_ascii();
    let start = lowercase(&first[..first.len().min(16)]);
    let starts = |words: &[&str]| words.iter().any(|word| start.starts_with(word));
    match xml::root(head) {
        Some(b"graphml") => Some(Format::GraphMl),
        Some(b"gexf") => Some(Format::Gexf),
        _ if starts(&["*vertices", "*network"]) || pajek::is_below_title(head) => {
            Some(Format::Pajek)
        }
        _ if starts(&["leda.graph"]) => Some(Format::Leda),
        _ if starts(&["nodedef>", "edgedef>"]) => Some(Format::Gdf),
        _ if apoc::is_header(first) => Some(Format::Apoc),
        _ if json::is_json(head) => Some(Format::Json),
        _ if dot::is_dot(head) => Some(Format::Dot),
        _ => gml::is_gml(head).then_some(Format::Gml),
    }
}

/// `reopen` gives the text again.
pub fn read(
    text: Text,
    reopen: impl Fn() -> Result<Text>,
    parse: Parser,
    settings: &Settings,
    collector: &mut Collector,
) -> Result<Parsed> {
    let name = text.name.clone();
    let in_file = |cause: Fault| Error::input(format!("{name}: {cause}"));
    let mut run = |text: Text, plan: Option<Plan>| {
        collector.clear();
        let mut network = Network::new(&text, plan, settings, collector);
        parse(text, &mut network).map_err(|fault| network.error(fault))?;
        network.finish().map_err(|fault| locate(fault, in_file))
    };
    match run(text, None)? {
        Outcome::Done(parsed) => Ok(parsed),
        Outcome::Again(plan) => match run(reopen()?, Some(plan))? {
            Outcome::Done(parsed) => Ok(parsed),
            Outcome::Again(_) => Err(in_file("it changed while being read".into())),
        },
    }
}
