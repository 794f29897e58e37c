//! XML as a stream of elements. No entity is expanded but XML's own five, and nothing that a
//! document refers to is opened.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::builder::Network;
use super::scanner::{MAX_DEPTH, MAX_TOKEN_BYTES};
use crate::read::attributes::Attributes;
use crate::read::fault::{Fault, Result};
use crate::read::text::Text;
use crate::read::token::quoted;

/// The name of the first element, without its namespace's prefix.
pub fn root(head: &[u8]) -> Option<&[u8]> {
    let mut rest = head.trim_ascii_start();
    rest.starts_with(b"<").then_some(())?;
    loop {
        rest = &rest[memchr::memchr(b'<', rest)? + 1..];
        if rest.starts_with(b"!--") {
            rest = &rest[memchr::memmem::find(rest, b"-->")?..];
        } else if !matches!(rest.first()?, b'?' | b'!') {
            let name =
                rest.split(|byte| byte.is_ascii_whitespace() || b"/>".contains(byte)).next()?;
            return name.rsplit(|&byte| byte == b':').next();
        }
    }
}

/// The attributes of an element that has just opened.
pub struct Element<'a>(Vec<(&'a str, Cow<'a, str>)>);

impl<'a> Element<'a> {
    fn of(start: &'a BytesStart) -> Result<Self, quick_xml::Error> {
        let mut attributes = start.attributes();
        let attributes = attributes.with_checks(false).map(|attribute| {
            let attribute = attribute?;
            Ok((attribute.key.into_inner(), attribute.normalized_value(XmlVersion::Implicit1_0)?))
        });
        attributes.collect::<Result<_, quick_xml::Error>>().map(Self)
    }

    /// An attribute's value, which is empty if there is none.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(key, _)| *key == name).map_or("", |(_, value)| value)
    }
}

pub enum Step<'a> {
    Open(&'a Element<'a>),
    /// With the text in it, if it holds no other element.
    Close(&'a str),
}

/// Shows each element that is `known` and lies within known ones, with the path that ends in it.
pub fn walk(
    text: Text,
    known: &[&'static str],
    network: &mut Network,
    mut visit: impl FnMut(&mut Network, &[&'static str], Step) -> Result<()>,
) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(Input { text, room: 0, failure: None });
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut content, mut path, mut unknown) =
        (Vec::new(), String::new(), Vec::new(), 0);
    loop {
        buffer.clear();
        reader.get_mut().room = MAX_TOKEN_BYTES;
        let event = reader.read_event_into(&mut buffer);
        network.line = reader.get_ref().text.line + 1;
        let event =
            event.map_err(|error| reader.get_mut().failure.take().unwrap_or(damaged(error)))?;
        match event {
            Event::Start(_) if path.len() + unknown == MAX_DEPTH => {
                bail!("elements nest more than {MAX_DEPTH} deep")
            }
            Event::Start(start) => {
                content.clear();
                let name = start.local_name().into_inner();
                match known.iter().find(|known| **known == name).filter(|_| unknown == 0) {
                    Some(name) => path.push(*name),
                    None => unknown += 1,
                }
                if unknown == 0 {
                    let element = Element::of(&start).map_err(damaged)?;
                    visit(network, &path, Step::Open(&element))?;
                }
            }
            Event::End(_) => {
                if unknown > 0 {
                    unknown -= 1;
                } else {
                    visit(network, &path, Step::Close(content.trim()))?;
                    path.pop();
                }
                content.clear();
            }
            Event::Text(text) => content.push_str(&text),
            Event::CData(text) => content.push_str(&text),
            Event::GeneralRef(name) => {
                match (name.resolve_char_ref(), quick_xml::escape::resolve_xml_entity(&name)) {
                    (Ok(Some(character)), _) => content.push(character),
                    (_, Some(text)) => content.push_str(text),
                    _ => bail!("the entity {} is not expanded", quoted(name.as_bytes())),
                }
            }
            Event::DocType(text) if text.contains("<!ENTITY") => {
                bail!("this declares XML entities, which are never expanded")
            }
            Event::Eof if path.len() + unknown > 0 => {
                bail!("the file ends inside an element; is it cut off?")
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
        ensure!(content.len() <= MAX_TOKEN_BYTES, "{TOO_LONG}");
    }
}

const TOO_LONG: &str = "a tag or a text is longer than 64 MiB";

fn damaged(error: quick_xml::Error) -> Fault {
    let cause: String = error.to_string().chars().take(200).collect();
    format!("the XML is damaged or cut off: {}", cause.replace(char::is_control, " ")).into()
}

/// The text, for as long as there is `room` in the current token.
struct Input {
    text: Text,
    room: usize,
    failure: Option<Fault>,
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let too_long = (self.room == 0).then(|| self.text.error_at(self.text.line + 1, TOO_LONG));
        too_long.map_or(Ok(()), Err).and_then(|()| self.text.rest()).map_err(|error| {
            self.failure = Some(error.into());
            io::ErrorKind::Other.into()
        })
    }

    fn consume(&mut self, bytes: usize) {
        self.room = self.room.saturating_sub(bytes);
        self.text.advance(bytes);
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|&read| self.consume(read))
    }
}

/// An edge whose element is still open.
#[derive(Default)]
pub struct OpenEdge {
    ends: [String; 2],
    directed: Option<bool>,
    line: u64,
    pub attributes: Attributes,
}

impl OpenEdge {
    pub fn open(
        &mut self,
        element: &Element,
        directed: Option<bool>,
        defaults: &Attributes,
        line: u64,
    ) {
        element.get("source").clone_into(&mut self.ends[0]);
        element.get("target").clone_into(&mut self.ends[1]);
        (self.directed, self.line) = (directed, line);
        self.attributes.clone_from(defaults);
    }

    pub fn close(&self, network: &mut Network) -> Result<()> {
        network.line = self.line;
        let ends = self.ends.each_ref().map(String::as_bytes);
        network.edge_between(ends, self.directed, &self.attributes)
    }
}
