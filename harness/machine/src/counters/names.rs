//! The events that a spec adds, by code or by name.

use std::process::{Command, Stdio};

use super::events::{Event, RAW};
use super::libpfm;
use super::pmu::Pmu;
use crate::system::number;

/// An entry of a spec's `events`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExtraEvent {
    /// `event_<name>`.
    pub column: String,
    spelling: String,
}

impl ExtraEvent {
    /// Takes a code written as `0x20d1`, as perf's `r20d1` or in decimal, or an event's name. Only
    /// the machine that measures can tell whether it has that name.
    pub fn new(name: &str, spelling: &str) -> Result<Self, String> {
        let is_made_of = |text: &str, marks: &[u8]| {
            !text.is_empty()
                && text.bytes().all(|b| b.is_ascii_alphanumeric() || marks.contains(&b))
        };
        if !is_made_of(name, b"_") {
            return Err(format!("an event's name takes letters, digits and `_`, not `{name}`"));
        }
        let is_name = spelling.starts_with(char::is_alphabetic) && is_made_of(spelling, b"_.:/=,-");
        if code(spelling).is_none() && !is_name {
            return Err(format!(
                "`{spelling}` is neither an event code such as 0x20d1 nor a name from `perf list`"
            ));
        }
        Ok(Self { column: format!("event_{name}"), spelling: spelling.to_owned() })
    }

    /// The event on one kind of core: from the kernel's event files, libpfm4 or perf's own tables.
    pub(super) fn find(&self, core: &Pmu) -> Result<Event, String> {
        let spelling = self.spelling.as_str();
        if let Some(config) = code(spelling) {
            // Codes differ between kinds of core, and a spec has one: that of the faster kind.
            let elsewhere =
                || format!("a raw code is not counted on `{}`; name the event", core.name);
            let event = core.own(Event::new(RAW, "raw event", config));
            return (!core.is_atom()).then_some(event).ok_or_else(elsewhere);
        }
        if let [pmu, terms, ""] = spelling.split('/').collect::<Vec<_>>()[..] {
            let is_other_core = |other: &Pmu| other.name == pmu && other != core;
            if Pmu::of_cores().iter().any(is_other_core) {
                return Err(format!("`{spelling}` is not counted on `{}`", core.name));
            }
            let pmu = if pmu == "cpu" { Some(core.clone()) } else { Pmu::named(pmu) };
            let encoded = pmu.ok_or("no such PMU".to_owned()).and_then(|pmu| pmu.encode(terms));
            return encoded.or_else(|cause| {
                from_perf(spelling)
                    .ok_or_else(|| format!("`{spelling}` is not known here: {cause}"))
            });
        }
        let found = match core.event_file(spelling) {
            Some(_) => core.encode(spelling).ok(),
            // libpfm4 would answer for whichever kind of core it lists first.
            None if core.cpus.is_some() => from_perf(&format!("{}/{spelling}/", core.name)),
            None => libpfm::encode(spelling).or_else(|| from_perf(spelling)),
        };
        found.map(|event| Event { name: self.spelling.clone().into(), ..event }).ok_or_else(|| {
            format!("`{spelling}` is not known to the kernel's event files, libpfm4 or perf here")
        })
    }
}

fn code(spelling: &str) -> Option<u64> {
    spelling.strip_prefix('r').map_or(number(spelling), |hex| u64::from_str_radix(hex, 16).ok())
}

/// What `perf`, if it is installed, would ask the kernel for.
fn from_perf(spelling: &str) -> Option<Event> {
    let mut perf = Command::new("perf");
    perf.args(["stat", "-vv", "-e", spelling, "--", "true"]).stdin(Stdio::null());
    let (kind, config) = attributes(&String::from_utf8_lossy(&perf.output().ok()?.stderr))?;
    Some(Event { name: spelling.to_owned().into(), kind, config })
}

/// Reads the first `perf_event_attr` that perf prints. It leaves out fields that are 0.
fn attributes(log: &str) -> Option<(u32, [u64; 3])> {
    let block = log.split_once("perf_event_attr:\n")?.1;
    let (mut kind, mut config) = (0, [0; 3]);
    for line in block.lines().take_while(|line| line.starts_with(' ')) {
        // A union is printed as `{ bp_addr, config1 }   0x10001`.
        let words: Vec<_> = line.split([' ', '}']).filter(|word| !word.is_empty()).collect();
        let value = |key| code(words.get(words.iter().position(|word| *word == key)? + 1)?);
        kind = value("type").map_or(kind, |value| value as u32);
        for (word, key) in config.iter_mut().zip(["config", "config1", "config2"]) {
            *word = value(key).unwrap_or(*word);
        }
    }
    Some((kind, config))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_and_names_are_read_in_each_spelling_or_refused() {
        for spelling in ["0x20d1", "r20d1", "8401"] {
            assert_eq!(code(spelling), Some(0x20d1));
        }
        for name in ["ref-cycles", "l2_rqsts.miss", "cpu/event=0xd1,umask=0x20/"] {
            assert!(ExtraEvent::new("l3", name).is_ok() && code(name).is_none(), "{name}");
        }
        for (name, spelling) in [("l3", "20d1"), ("l3", ""), ("l3", "-a"), ("", "1"), ("a,b", "1")]
        {
            assert!(ExtraEvent::new(name, spelling).is_err(), "{name} {spelling}");
        }
    }

    #[test]
    fn attributes_are_read_as_old_and_new_versions_of_perf_print_them() {
        let log = "perf_event_attr:\n  type   4 (PERF_TYPE_RAW)\n  size   136\n  config   0x1b7 (ocr)\n  \
                   sample_type   IDENTIFIER\n  { bp_addr, config1 }   0x10001\n----\n  type  1\n";
        assert_eq!(attributes(log), Some((4, [0x1b7, 0x10001, 0])));
        assert_eq!(
            attributes("perf_event_attr:\n  size  128\n  config  0x1\n"),
            Some((0, [1, 0, 0]))
        );
        assert_eq!(attributes("event syntax error: 'nothing'"), None);
    }
}
