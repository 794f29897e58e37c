//! Graphviz's DOT: statements that name vertices, or link vertices and whole subgraphs.

mod lexer;

use std::borrow::Cow;
use std::collections::HashMap;

use lexer::{Lexer, Token};

use super::builder::{Network, SECOND_GRAPH, Undeclared};
use super::scanner::Scanner;
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::text::Text;
use crate::read::token::number;

/// `{a b c} -> {x y z}` multiplies. A file may stand for this many edges, and as many again as
/// [`EDGES_PER_TOKEN`] allows.
const FREE_EDGES: u64 = 1 << 22;
const EDGES_PER_TOKEN: u64 = 64;
/// Attributes that hold numbers, but only say how an edge is drawn.
#[rustfmt::skip]
const DRAWING: &[&str] = &[
    "arrowsize", "constraint", "decorate", "fontsize", "headlabel", "headport", "labelangle",
    "labeldistance", "labelfontsize", "layer", "len", "minlen", "penwidth", "samehead", "sametail",
    "showboxes", "taillabel", "tailport", "tooltip", "xlabel", "fillcolor", "fontcolor",
];

pub fn is_dot(head: &[u8]) -> bool {
    let lexer = Scanner::over(head, b"graph").and_then(|scanner| Lexer::new(scanner).ok());
    lexer.is_some_and(|mut lexer| opening(&mut lexer).is_ok())
}

/// Reads up to the graph's `{`, and returns whether it is directed.
fn opening(lexer: &mut Lexer) -> Result<bool> {
    lexer.eat_word("strict")?;
    let directed = lexer.eat_word("digraph")?;
    if !directed && !lexer.eat_word("graph")? {
        return lexer.unexpected("`graph` or `digraph`");
    } else if lexer.has_id() {
        lexer.advance()?;
    }
    if lexer.token == Token::Mark(b'{') { Ok(directed) } else { lexer.unexpected("`{`") }
}

struct Dot<'a, 'b> {
    lexer: Lexer,
    network: &'a mut Network<'b>,
    /// The vertices of each subgraph that has a name, which can be opened again.
    subgraphs: HashMap<Vec<u8>, Vec<u64>>,
    /// The edges and memberships that subgraphs have stood for.
    expanded: u64,
}

impl Dot<'_, '_> {
    fn expand(&mut self, count: usize) -> Result<()> {
        self.expanded = self.expanded.saturating_add(count as u64);
        match self.expanded <= FREE_EDGES + EDGES_PER_TOKEN * self.lexer.count {
            true => Ok(()),
            false => self.lexer.scanner.refuse(format!(
                "its subgraphs stand for more than {FREE_EDGES} edges and {EDGES_PER_TOKEN} for \
                 each word of the file; list the edges"
            )),
        }
    }

    /// Reads from `{` to `}`, and returns the vertices named there if this is a subgraph.
    fn block(&mut self, defaults: &Attributes, depth: usize) -> Result<Vec<u64>> {
        self.lexer.scanner.check_depth(depth)?;
        if !self.lexer.eat(b'{')? {
            return self.lexer.unexpected("`{`");
        }
        let (mut members, mut defaults) = (Vec::new(), Cow::Borrowed(defaults));
        while !self.lexer.eat(b'}')? {
            self.network.line = self.lexer.scanner.line();
            if self.lexer.eat_word("edge")? {
                self.attributes(&mut defaults)?;
            } else if self.lexer.eat_word("node")? || self.lexer.eat_word("graph")? {
                self.attributes(&mut Cow::default())?;
            } else if !self.lexer.eat(b';')? {
                let named = self.statement(&defaults, depth)?;
                members.extend(named.into_iter().flatten().filter(|_| depth > 0));
            }
        }
        Ok(members)
    }

    /// Returns the vertices on each side of each of its links.
    fn statement(&mut self, defaults: &Attributes, depth: usize) -> Result<Vec<Vec<u64>>> {
        let first = self.has_vertex().then(|| self.lexer.id()).transpose()?;
        if first.is_some() && self.lexer.eat(b'=')? {
            return self.lexer.id().map(|_| Vec::new());
        }
        let is_numbered = first.as_deref().and_then(number).is_some();
        let mut sides = vec![self.side(first, defaults, depth)?];
        while let Token::Link { directed } = self.lexer.token {
            if directed != self.network.directed {
                let cause = "a `graph` links by `--`, and a `digraph` by `->`";
                return self.lexer.scanner.refuse(cause);
            }
            self.lexer.advance()?;
            let first = self.has_vertex().then(|| self.lexer.id()).transpose()?;
            sides.push(self.side(first, defaults, depth)?);
        }
        let mut attributes = if sides.len() > 1 { Cow::Borrowed(defaults) } else { Cow::default() };
        self.attributes(&mut attributes)?;
        // igraph numbers the vertices, and keeps their names as attributes.
        if let ([side], true) = (&sides[..], is_numbered)
            && let Some(name) = attributes.get(b"name")
        {
            self.network.name(side[0], name);
        }
        for pair in sides.windows(2) {
            self.expand(pair[0].len().saturating_mul(pair[1].len()))?;
            for &source in pair[0].iter().filter(|_| !pair[1].is_empty()) {
                for &target in &pair[1] {
                    self.network.edge([source, target], None, &attributes)?;
                }
            }
        }
        Ok(sides)
    }

    fn has_vertex(&self) -> bool {
        self.lexer.has_id() && !self.lexer.is_word("subgraph")
    }

    /// Vertices between commas, from the `first`, or else a subgraph.
    fn side(
        &mut self,
        first: Option<Vec<u8>>,
        defaults: &Attributes,
        depth: usize,
    ) -> Result<Vec<u64>> {
        let Some(mut id) = first else { return self.subgraph(defaults, depth) };
        let mut vertices = Vec::new();
        loop {
            vertices.push(self.network.end(&id)?);
            // A port says where on the vertex an edge is drawn.
            while self.lexer.eat(b':')? {
                self.lexer.id()?;
            }
            if !self.lexer.eat(b',')? {
                return Ok(vertices);
            }
            id = self.lexer.id()?;
        }
    }

    fn subgraph(&mut self, defaults: &Attributes, depth: usize) -> Result<Vec<u64>> {
        let is_named = self.lexer.eat_word("subgraph")? && self.lexer.has_id();
        let name = is_named.then(|| self.lexer.id()).transpose()?;
        let mut members = match self.lexer.token {
            Token::Mark(b'{') => self.block(defaults, depth + 1)?,
            _ if is_named => Vec::new(),
            _ => return self.lexer.unexpected("a vertex, a subgraph or `}`"),
        };
        members
            .extend(name.as_ref().and_then(|name| self.subgraphs.get(name)).into_iter().flatten());
        self.expand(members.len())?;
        members.sort_unstable();
        members.dedup();
        self.subgraphs.extend(name.map(|name| (name, members.clone())));
        Ok(members)
    }

    /// Any lists in square brackets.
    fn attributes(&mut self, attributes: &mut Cow<Attributes>) -> Result<()> {
        while self.lexer.eat(b'[')? {
            while !self.lexer.eat(b']')? {
                let name = self.lexer.id()?;
                let value = if self.lexer.eat(b'=')? { self.lexer.id()? } else { Vec::new() };
                let wanted = self.network.settings.weight_from.as_ref();
                let is_wanted = wanted.is_some_and(|wanted| wanted.as_bytes() == name);
                if is_wanted || !DRAWING.iter().any(|drawing| drawing.as_bytes() == name) {
                    attributes.to_mut().set(&name, &value)?;
                }
                let _ = self.lexer.eat(b',')? || self.lexer.eat(b';')?;
            }
        }
        Ok(())
    }
}

pub fn parse(text: Text, network: &mut Network) -> Result<()> {
    let mut lexer = Lexer::new(Scanner::new(text))?;
    network.directed = opening(&mut lexer)?;
    (network.has_default_weight, network.undeclared) = (true, Undeclared::Usual);
    let mut dot = Dot { lexer, network, subgraphs: HashMap::new(), expanded: 0 };
    dot.block(&Attributes::default(), 0)?;
    dot.lexer.eat(b';')?;
    match dot.lexer.token {
        Token::End => Ok(()),
        Token::Word => dot.lexer.scanner.refuse(SECOND_GRAPH),
        _ => dot.lexer.unexpected("the end of the file"),
    }
}
