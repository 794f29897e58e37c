//! The named values that an edge can carry, and which of them is its weight.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use super::missing::is_marker;
use super::names::{is_never_weight, normalise, weight_rank};
use super::settings::{NO_WEIGHTS, Settings};
use super::token::quoted;

/// The most attributes of one edge, and the most names among all edges.
const MAX_ATTRIBUTES: usize = 1024;
/// Longer names are cut to this, and longer values are no numbers.
const MAX_BYTES: usize = 128;

/// One edge's attributes.
#[derive(Clone, Default)]
pub struct Attributes {
    text: Vec<u8>,
    /// Where each name starts in `text`, where its value starts, and where that ends.
    spans: Vec<[usize; 3]>,
    /// When each was set, by a count that only rises. A default keeps its own in every copy.
    serials: Vec<u64>,
}

impl Attributes {
    pub fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.serials.clear();
    }

    /// Adds an attribute, in place of any other of its name.
    pub fn set(&mut self, name: &[u8], value: &[u8]) -> Result<(), String> {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        let (name, value) = (&name[..name.len().min(MAX_BYTES)], value.trim_ascii());
        let same = self.starting_at(0).position(|(other, _)| other == name);
        if let Some(place) = same {
            let [start, _, end] = self.spans.remove(place);
            self.serials.remove(place);
            self.text.drain(start..end);
            self.spans[place..].as_flattened_mut().iter_mut().for_each(|at| *at -= end - start);
        } else if self.spans.len() == MAX_ATTRIBUTES {
            return Err(too_many());
        }
        let start = self.text.len();
        self.text.extend_from_slice(name);
        self.text.extend_from_slice(if value.len() > MAX_BYTES { b"..." } else { value });
        self.spans.push([start, start + name.len(), self.text.len()]);
        self.serials.push(SERIAL.fetch_add(1, Ordering::Relaxed));
        Ok(())
    }

    /// Holds nothing from now on but this weight, if there is one.
    pub fn only_weight(&mut self, weight: Option<&[u8]>) -> Result<&Self, String> {
        self.clear();
        weight.map_or(Ok(()), |weight| self.set(b"weight", weight)).map(|()| &*self)
    }

    /// Those from this place on.
    fn starting_at(&self, first: usize) -> impl Iterator<Item = (&[u8], &[u8])> {
        let spans = self.spans[first..].iter();
        spans.map(|&[start, middle, end]| (&self.text[start..middle], &self.text[middle..end]))
    }

    pub fn get(&self, name: &[u8]) -> Option<&[u8]> {
        self.starting_at(0).find(|(other, _)| *other == name).map(|(_, value)| value)
    }
}

fn too_many() -> String {
    format!("the edges have more than {MAX_ATTRIBUTES} different attributes")
}

#[derive(Default)]
pub struct Survey {
    /// For each attribute's name, by how many its numbers outnumber its other values.
    votes: BTreeMap<Vec<u8>, i64>,
    /// The serial number of the newest attribute that was counted.
    newest: u64,
}

impl Survey {
    /// Defaults can give every edge hundreds of attributes. Then each is counted only once.
    pub fn add_edge(&mut self, edge: &Attributes) -> Result<(), String> {
        let known = if edge.serials.len() > 64 { self.newest } else { 0 };
        self.newest = self.newest.max(edge.serials.last().copied().unwrap_or(0));
        let mut new = edge.starting_at(edge.serials.partition_point(|&serial| serial <= known));
        new.try_for_each(|(name, value)| self.add(name, value))
    }

    pub fn add(&mut self, name: &[u8], value: &[u8]) -> Result<(), String> {
        if value.is_empty() || is_marker(value) {
            return Ok(());
        }
        let vote = if fast_float2::parse::<f64, _>(value).is_ok() { 1 } else { -1 };
        if let Some(votes) = self.votes.get_mut(name) {
            *votes += vote;
        } else if self.votes.len() == MAX_ATTRIBUTES {
            return Err(too_many());
        } else {
            self.votes.insert(name.to_vec(), vote);
        }
        Ok(())
    }

    /// The attribute that holds the weights: the user's choice, or the best named of those that
    /// hold numbers.
    pub fn weight(
        &self,
        settings: &Settings,
        notes: &mut Vec<String>,
    ) -> Result<Option<String>, String> {
        let all: Vec<_> = self
            .votes
            .iter()
            .map(|(name, &votes)| (String::from_utf8_lossy(name), votes >= 0))
            .collect();
        let shown = |name: &str| quoted(name.as_bytes());
        match settings.weight_from.as_deref() {
            Some(NO_WEIGHTS) => return Ok(None),
            Some(wanted) if self.votes.contains_key(wanted.as_bytes()) => {
                return Ok(Some(wanted.to_owned()));
            }
            Some(wanted) => {
                let names: Vec<_> = all.iter().take(20).map(|(name, _)| shown(name)).collect();
                let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                bail!("no edge has the attribute `{wanted}`; they have {names}");
            }
            None => {}
        }
        let is_exact = |name: &str| name.eq_ignore_ascii_case("weight");
        let usable = all
            .iter()
            .filter(|(name, is_numeric)| *is_numeric || is_exact(name))
            .map(|(name, _)| &**name);
        let mut ranked: Vec<_> = usable
            .clone()
            .filter_map(|name| Some((!is_exact(name), weight_rank(&normalise(name))?, name)))
            .collect();
        ranked.sort_unstable();
        let unknown: Vec<_> = usable.clone().filter(|name| !is_never_weight(name)).collect();
        match (&ranked[..], &unknown[..]) {
            ([(false, _, name), ..] | [(_, _, name)], _) => Ok(Some((*name).to_owned())),
            ([(_, _, name), ..], _) => {
                let hint = "--weight-from picks another, or none";
                notes.push(format!("{} is read as the weight; {hint}", shown(name)));
                Ok(Some((*name).to_owned()))
            }
            ([], [name]) => Err(format!(
                "the edges' {} could be their weight; pass --weight-from {} or --weight-from none",
                shown(name),
                name.escape_debug()
            )),
            ([], _) => {
                let aside = usable.clone().find(|name| matches!(*name, "label" | "time"));
                notes.extend(unknown.first().copied().or(aside).map(shown).map(|name| {
                    format!("the edges' {name} is left out; --weight-from reads it as the weight")
                }));
                Ok(None)
            }
        }
    }
}
