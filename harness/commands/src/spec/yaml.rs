//! From YAML text to a tree of bounded depth and size.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use cachewalk_base::error::{Error, Result};
use granit_parser::{ErrorKind, Event, Parser, ScalarStyle, ScanError, StrInput};
use serde_json::Value as Json;

use super::node::{Content, Mistake, Node, Parsed};

/// Bounds the recursion of everything that walks the tree.
const MOST_DEPTH: usize = 64;
/// The limit on a file, and on its tree with every alias written out.
const MOST_BYTES: usize = 16 << 20;
/// What a node counts for, beside its text.
const NODE_BYTES: usize = 32;
/// Each costs a pass over the text.
const MOST_MENDED: usize = 50;

pub fn read(path: &Path) -> Result<Node> {
    let mut bytes = Vec::new();
    let file = File::open(path);
    let read = file.and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|cause| Error::reading(path, cause))?;
    parse_bytes(&bytes).map_err(|mistake| mistake.in_file(path.display()))
}

pub fn parse_bytes(bytes: &[u8]) -> Parsed<Node> {
    if bytes.len() > MOST_BYTES {
        return Err(too_large(None));
    }
    let text = cachewalk_base::text::decode(bytes);
    match text.lines().zip(1..).find(|(line, _)| line.contains('\0')) {
        Some((_, line)) => Err(Mistake::new(Some(line), "not UTF-8 text; save it as UTF-8")),
        None => parse(&text),
    }
}

pub fn parse(text: &str) -> Parsed<Node> {
    let text = &*mended(text);
    let options = granit_parser::options! { block_scalar_eof_without_line_feed: true };
    let events = Parser::new_from_str_with_options(text, options);
    let mut tree = Builder { text, events, anchors: HashMap::new(), bytes: 0 };
    match (tree.node(0)?, tree.node(0)?) {
        (_, Some(second)) => Err(second.mistake("a second YAML document; a file holds one")),
        (root, None) => Ok(root.unwrap_or_default()),
    }
}

/// The text without two forms that YAML 1.2 forbids, but that libyaml takes and so older files may
/// hold: a bare dash in `[-o, -]`, and a comment with no space before it in `[a]#b`.
fn mended(text: &str) -> Cow<'_, str> {
    let mut text = Cow::from(text);
    for _ in 0..MOST_MENDED {
        let Some(cause) = Parser::new_from_str(&text).find_map(Result::err) else { break };
        let (old, new) = match cause.kind() {
            ErrorKind::PlainScalarStartsWithDashFlowIndicator => ('-', "'-'"),
            ErrorKind::CommentNotSeparated => ('#', " #"),
            _ => break,
        };
        let found = text.char_indices().nth(cause.marker().index()).filter(|(_, c)| *c == old);
        let Some((at, _)) = found else { break };
        text.to_mut().replace_range(at..=at, new);
    }
    text
}

struct Builder<'t> {
    text: &'t str,
    events: Parser<'t, StrInput<'t>>,
    anchors: HashMap<usize, Node>,
    bytes: usize,
}

impl Builder<'_> {
    /// The next node, or `None` at the end of a list, a mapping or the text.
    fn node(&mut self, depth: usize) -> Parsed<Option<Node>> {
        let (event, line) = loop {
            match self.events.next().transpose().map_err(|cause| self.invalid(&cause))? {
                Some((event, span)) if event.is_node() => {
                    break (event, Some(span.start.line() as u64));
                }
                Some((Event::SequenceEnd { .. } | Event::MappingEnd { .. }, _)) | None => {
                    return Ok(None);
                }
                Some(_) => {}
            }
        };
        if let Some(tag) = event.tag().filter(|tag| tag.parts().0 != "tag:yaml.org,2002:") {
            return Err(Mistake::new(line, format!("`{}` is a tag; quote it", tag.original())));
        }
        self.count(event.scalar().map_or(0, |(text, _)| text.len()), depth, line)?;
        let content = match &event {
            Event::Scalar { value, style, tag, .. } => {
                let is_plain = matches!(style, ScalarStyle::Plain { .. });
                let is_implicit = matches!(style, ScalarStyle::Plain { implicit: true, .. });
                let typed = if is_implicit { "" } else { value };
                let is_typed = |name| matches!(name, "null" | "bool" | "int" | "float");
                let resolves = tag.as_ref().map_or(is_plain, |tag| is_typed(tag.suffix()));
                Content::scalar(typed.into(), if resolves { resolve(typed) } else { typed.into() })
            }
            Event::SequenceStart { .. } => {
                let items = std::iter::from_fn(|| self.node(depth + 1).transpose());
                Content::List(items.collect::<Parsed<_>>()?)
            }
            Event::MappingStart { .. } => Content::Map(self.entries(depth + 1)?),
            _ => {
                let anchored = event.alias_id().and_then(|id| self.anchors.get(&id)).cloned();
                let anchored = anchored.ok_or(Mistake::new(line, "an alias inside its anchor"))?;
                self.count_copy(&anchored, depth, line)?;
                anchored.content
            }
        };
        let node = Node::new(line, content);
        if let Some(id) = event.anchor_id() {
            self.count_copy(&node, depth, line)?;
            self.anchors.insert(id, node.clone());
        }
        Ok(Some(node))
    }

    /// A mapping's own entries, and those that its merge key `<<` adds.
    fn entries(&mut self, depth: usize) -> Parsed<BTreeMap<String, Node>> {
        let mut entries = BTreeMap::<String, Node>::new();
        while let Some(key) = self.node(depth)?
            && let Some(mut value) = self.node(depth)?
        {
            let name = key.text().map_err(|_| key.mistake("a key must be a word"))?;
            value.line = key.line;
            if let Some(first) = entries.insert(name.clone(), value).and_then(|first| first.line) {
                return Err(key.mistake(format!("duplicate key `{name}`, first on line {first}")));
            }
        }
        for merged in entries.remove("<<").iter().flat_map(Node::items) {
            if !merged.is_map() {
                return Err(merged.unexpected("keys and values to merge"));
            }
            for (key, value) in merged.entries() {
                entries.entry(key.to_owned()).or_insert_with(|| value.clone());
            }
        }
        Ok(entries)
    }

    /// Counts one node with this much text.
    fn count(&mut self, text: usize, depth: usize, line: Option<u64>) -> Parsed<()> {
        self.bytes += NODE_BYTES + text;
        match depth > MOST_DEPTH {
            true => Err(too_deep(line)),
            false if self.bytes > MOST_BYTES => Err(too_large(line)),
            false => Ok(()),
        }
    }

    fn count_copy(&mut self, node: &Node, depth: usize, line: Option<u64>) -> Parsed<()> {
        let keys: usize = node.entries().map(|(key, _)| key.len()).sum();
        self.count(node.scalar().map_or(keys, |scalar| scalar.typed.len()), depth, line)?;
        let items = if let Content::List(items) = &node.content { &items[..] } else { &[] };
        let mut children = items.iter().chain(node.entries().map(|(_, value)| value));
        children.try_for_each(|child| self.count_copy(child, depth + 1, line))
    }

    /// Adds a hint at what is easily overlooked, on the line or the one before it.
    fn invalid(&self, cause: &ScanError) -> Mistake {
        let line = cause.marker().line();
        if matches!(cause.kind(), ErrorKind::RecursionLimitExceeded) {
            return too_deep(Some(line as u64));
        }
        let mut near = self.text.lines().take(line).skip(line.saturating_sub(2));
        let hint = near.find_map(|text| match text.trim_start_matches(' ') {
            text if text.starts_with('\t') => Some("; indent with spaces, not tabs"),
            text if text.starts_with("```") => Some("; remove the Markdown fence"),
            text if text.contains('\u{a0}') => Some("; replace the no-break space by a plain one"),
            text if text.matches(['[', '{']).count() > text.matches([']', '}']).count() => {
                Some("; is a bracket left open?")
            }
            _ => None,
        });
        let (column, hint) = (cause.marker().col() + 1, hint.unwrap_or_default());
        Mistake::new(Some(line as u64), format!("{} at column {column}{hint}", cause.info()))
    }
}

fn too_deep(line: Option<u64>) -> Mistake {
    Mistake::new(line, format!("lists and mappings nest over {MOST_DEPTH} deep"))
}

fn too_large(line: Option<u64>) -> Mistake {
    let most = MOST_BYTES >> 20;
    Mistake::new(line, format!("too large: over {most} MiB once read, with aliases written out"))
}

/// A plain scalar's value in YAML's core schema, with `0b` too. Manifests are JSON, so infinities
/// stay text. So do digits after a zero, which YAML's versions read differently.
fn resolve(text: &str) -> Json {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let based = |(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix));
    let (magnitude, radix) =
        [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(based).unwrap_or((digits, 10));
    let whole = u64::from_str_radix(magnitude, radix).ok().filter(|_| !magnitude.starts_with('+'));
    let whole = whole.and_then(|n| match text.starts_with('-') {
        true => 0i64.checked_sub_unsigned(n).map(Json::from),
        false => Some(n.into()),
    });
    let real = || text.parse().ok().filter(|x: &f64| x.is_finite()).map(Json::from);
    let is_padded =
        digits.len() > 1 && digits.starts_with('0') && digits.bytes().all(|b| b.is_ascii_digit());
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Json::Null,
        "true" | "True" | "TRUE" => true.into(),
        "false" | "False" | "FALSE" => false.into(),
        _ => whole.or_else(real).filter(|_| !is_padded).unwrap_or_else(|| text.into()),
    }
}
