//! GML: keys, each with a number, a string, or a list of more keys in brackets.

use super::builder::{Network, SECOND_GRAPH, Undeclared};
use super::scanner::Scanner;
use crate::read::attributes::Attributes;
use crate::read::fault::Result;
use crate::read::text::Text;
use crate::read::token::quoted;

#[derive(PartialEq)]
enum Item {
    /// A key with a number or a string, which is the scanner's token.
    Value,
    /// A key that opens a list.
    List,
    Close,
    End,
}

struct Gml {
    scanner: Scanner,
    key: Vec<u8>,
}

pub fn is_gml(head: &[u8]) -> bool {
    let Some(scanner) = Scanner::over(head, b"graph") else { return false };
    let mut gml = Gml { scanner, key: Vec::new() };
    // A few lines may say what wrote the file.
    let first = (0..8).map(|_| gml.next().ok()).find(|item| *item != Some(Item::Value));
    first == Some(Some(Item::List)) && gml.key == b"graph"
}

impl Gml {
    fn skip_space(&mut self) -> Result<()> {
        loop {
            self.scanner.skip_while(|byte| byte.is_ascii_whitespace())?;
            if !self.scanner.eat(b'#')? {
                return Ok(());
            }
            self.scanner.skip_while(|byte| byte != b'\n')?;
        }
    }

    fn word(&mut self) -> Result<()> {
        self.scanner.token.clear();
        self.scanner.take_while(|byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte))
    }

    fn next(&mut self) -> Result<Item> {
        self.skip_space()?;
        if self.scanner.eat(b']')? {
            return Ok(Item::Close);
        } else if self.scanner.peek()?.is_none() {
            return Ok(Item::End);
        }
        self.word()?;
        std::mem::swap(&mut self.key, &mut self.scanner.token);
        if !self.key.first().is_some_and(|byte| byte.is_ascii_alphabetic() || *byte == b'_') {
            let key = quoted(&self.key);
            return self.scanner.refuse(format!("a key must start with a letter, unlike {key}"));
        }
        self.skip_space()?;
        if self.scanner.eat(b'[')? {
            return Ok(Item::List);
        } else if self.scanner.eat(b'"')? {
            self.scanner.token.clear();
            self.scanner.take_while(|byte| byte != b'"')?;
            if !self.scanner.eat(b'"')? {
                return self.scanner.refuse("the file ends inside a string; is it cut off?");
            }
            unescape(&mut self.scanner.token);
        } else {
            self.word()?;
            if self.scanner.token.is_empty() {
                let key = quoted(&self.key);
                return self.scanner.refuse(format!("{key} has no value; is the file cut off?"));
            }
        }
        Ok(Item::Value)
    }

    /// The next item of a list, or `None` at its end.
    fn inner(&mut self) -> Result<Option<Item>> {
        match self.next()? {
            Item::End => self.scanner.refuse("the file ends inside a list; is it cut off?"),
            Item::Close => Ok(None),
            item => Ok(Some(item)),
        }
    }

    /// Shows the values of the list that was just opened, and passes over the lists in it.
    fn values(&mut self, mut visit: impl FnMut(&[u8], &[u8]) -> Result<(), String>) -> Result<()> {
        let mut depth = 0;
        loop {
            match self.inner()? {
                None if depth == 0 => return Ok(()),
                None => depth -= 1,
                Some(Item::List) => {
                    depth += 1;
                    self.scanner.check_depth(depth + 1)?;
                }
                Some(_) if depth > 0 => {}
                Some(_) => visit(&self.key, &self.scanner.token)
                    .or_else(|cause| self.scanner.refuse(cause))?,
            }
        }
    }

    fn graph(&mut self, network: &mut Network) -> Result<()> {
        let (mut words, mut attributes) = (<[Vec<u8>; 3]>::default(), Attributes::default());
        while let Some(item) = self.inner()? {
            network.line = self.scanner.line();
            words.iter_mut().for_each(Vec::clear);
            attributes.clear();
            let mut keep = |keys: &[&[u8]], key: &[u8], value: &[u8]| {
                keys.iter()
                    .position(|known| *known == key)
                    .map(|place| value.clone_into(&mut words[place]))
            };
            match (item, &self.key[..]) {
                (Item::Value, b"directed") => {
                    network.directed = !matches!(&self.scanner.token[..], b"0" | b"false")
                }
                (Item::List, b"node") => {
                    self.values(|key, value| {
                        keep(&[b"id", b"label", b"name"], key, value);
                        Ok(())
                    })?;
                    let [id, label, name] = &words;
                    let vertex = network.vertex(id)?;
                    network.name(vertex, if label.is_empty() { name } else { label });
                }
                (Item::List, b"edge") => {
                    self.values(|key, value| match keep(&[b"source", b"target"], key, value) {
                        Some(()) => Ok(()),
                        None => attributes.set(key, value),
                    })?;
                    network.edge_between([&words[0], &words[1]], None, &attributes)?;
                }
                (Item::List, _) => self.values(|_, _| Ok(()))?,
                _ => {}
            }
        }
        Ok(())
    }
}

/// Replaces `&#233;`, `&amp;` and the like. A string with a bare `&` stays as it is.
fn unescape(text: &mut Vec<u8>) {
    let escaped = str::from_utf8(text).ok().filter(|text| text.contains('&'));
    if let Some(plain) = escaped.and_then(|text| quick_xml::escape::unescape(text).ok()) {
        *text = plain.into_owned().into_bytes();
    }
}

pub fn parse(text: Text, network: &mut Network) -> Result<()> {
    (network.directed, network.undeclared) = (false, Undeclared::Refused);
    let (mut gml, mut has_graph) = (Gml { scanner: Scanner::new(text), key: Vec::new() }, false);
    loop {
        match gml.next()? {
            Item::List if gml.key.eq_ignore_ascii_case(b"graph") => {
                match std::mem::replace(&mut has_graph, true) {
                    true => return gml.scanner.refuse(SECOND_GRAPH),
                    false => gml.graph(network)?,
                }
            }
            Item::List => gml.values(|_, _| Ok(()))?,
            Item::Value => {}
            Item::Close => return gml.scanner.refuse("this `]` closes nothing"),
            Item::End => return Ok(()),
        }
    }
}
