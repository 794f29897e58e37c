//! LEDA: a keyword, the types of the vertices' and the edges' data, perhaps -1 for directed or -2
//! for undirected, and then the vertices and the edges, each after their count. Data is in `|{ }|`.

use super::builder::Network;
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::text::Text;
use crate::read::token::{expect_number, is_skipped, words};

#[derive(Clone, Copy)]
enum Next {
    /// With the lines of the header that are left.
    Header(u8),
    VertexCount,
    /// With the vertices so far, and all of them.
    Vertex(u64, u64),
    EdgeCount,
    /// With the edges that are left.
    Edge(u64),
}

/// What a line has before its data, and the data.
fn split_data(line: &[u8]) -> Result<(&[u8], &[u8]), &'static str> {
    let start = memchr::memmem::find(line, b"|{");
    let data =
        start.and_then(|start| Some((&line[..start], line[start + 2..].strip_suffix(b"}|")?)));
    data.ok_or("this line must end in `|{...}|`; is the file cut off?")
}

pub fn parse(mut text: Text, network: &mut Network) -> Result<()> {
    let (mut next, mut attributes, mut has_names) = (Next::Header(3), Attributes::default(), false);
    network.each_line(&mut text, |network, line| {
        let line = line.trim_ascii();
        next = match next {
            _ if is_skipped(line) => next,
            Next::Header(1) => Next::VertexCount,
            Next::Header(left) => {
                has_names = line == b"string";
                Next::Header(left - 1)
            }
            Next::VertexCount if matches!(line, b"-1" | b"-2") => {
                network.directed = line == b"-1";
                next
            }
            Next::VertexCount => {
                let count = expect_number(Some(line), "the number of vertices")?;
                network.count = Some(count);
                if count == 0 { Next::EdgeCount } else { Next::Vertex(0, count) }
            }
            Next::Vertex(done, all) => {
                let (_, name) = split_data(line)?;
                if has_names {
                    network.name(done, name);
                }
                if done + 1 == all { Next::EdgeCount } else { Next::Vertex(done + 1, all) }
            }
            Next::EdgeCount => Next::Edge(expect_number(Some(line), "the number of edges")?),
            Next::Edge(0) => bail!("there are more edges than the file declares"),
            Next::Edge(left) => {
                let (ends, data) = split_data(line)?;
                let mut ends = words(ends);
                let ends = [network.numbered(ends.next())?, network.numbered(ends.next())?];
                // Data that is no number is a label, and so is left out.
                attributes.set(b"value", data)?;
                network.edge(ends, None, &attributes)?;
                Next::Edge(left - 1)
            }
        };
        Ok(())
    })?;
    match next {
        Next::Edge(0) => Ok(()),
        _ => bail!("the file ends before all that it declares; is it cut off?"),
    }
}
