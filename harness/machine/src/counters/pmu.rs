//! Performance monitoring units, as the kernel describes them in sysfs.
//!
//! See `sysfs-bus-event_source-devices-events` and `-format` in Linux's `Documentation/ABI/testing`,
//! and `tools/perf/Documentation/intel-hybrid.txt`.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::events::{Event, GENERIC, GENERIC_CACHE, RAW};
use crate::system::{cpu_list, number, setting};

const DEVICES: &str = "/sys/bus/event_source/devices";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pmu {
    pub name: String,
    kind: u32,
    /// The CPUs that it counts on, if the machine has several kinds of core.
    pub cpus: Option<Vec<usize>>,
}

impl Pmu {
    pub fn named(name: &str) -> Option<Self> {
        let kind = setting(Path::new(DEVICES).join(name).join("type"))?.parse().ok()?;
        Some(Self { name: name.to_owned(), kind, cpus: None })
    }

    pub fn all() -> Vec<Self> {
        let entries = std::fs::read_dir(DEVICES).into_iter().flatten().flatten();
        let mut all: Vec<_> =
            entries.filter_map(|entry| Self::named(entry.file_name().to_str()?)).collect();
        all.sort_by_key(|pmu| pmu.kind);
        all
    }

    /// One for each kind of core. A core's PMU is called `cpu`, or has a file `cpus`.
    pub fn of_cores() -> Vec<Self> {
        let with_cpus = |pmu: Self| Some(Self { cpus: Some(pmu.listed("cpus")?), ..pmu });
        let mut kinds: Vec<_> = Self::all().into_iter().filter_map(with_cpus).collect();
        if kinds.len() < 2 {
            let name = kinds.pop().map_or("cpu".to_owned(), |only| only.name);
            kinds.push(Self { name, kind: RAW, cpus: None });
        }
        kinds
    }

    /// The CPUs in one of its files.
    pub fn listed(&self, file: &str) -> Option<Vec<usize>> {
        cpu_list(&setting(self.file(file))?)
    }

    pub fn covers(&self, cpu: usize) -> bool {
        self.cpus.as_ref().is_none_or(|cpus| cpus.contains(&cpu))
    }

    /// Whether these are Intel's efficiency cores.
    pub fn is_atom(&self) -> bool {
        ["cpu_atom", "cpu_lowpower"].contains(&self.name.as_str())
    }

    /// The same event on this kind of core. A generic event names its PMU in the upper half of
    /// `config`; without that, and for raw codes, the kernel would count on performance cores alone.
    pub fn own(&self, mut event: Event) -> Event {
        match event.kind {
            GENERIC | GENERIC_CACHE if self.cpus.is_some() => {
                event.config[0] = event.config[0] & 0xffff_ffff | u64::from(self.kind) << 32;
            }
            RAW => event.kind = self.kind,
            _ => {}
        }
        event
    }

    /// One of its event files, or the `.scale` or `.unit` beside one.
    pub fn event_file(&self, name: &str) -> Option<String> {
        setting(self.file("events").join(name))
    }

    /// The event of terms such as `event=0xd1,umask=0x20,inv`, or of the name of an event file.
    pub fn encode(&self, terms: &str) -> Result<Event, String> {
        let mut event = Event {
            name: format!("{}/{terms}/", self.name).into(),
            kind: self.kind,
            config: [0; 3],
        };
        for term in self.event_file(terms).as_deref().unwrap_or(terms).split(',') {
            let (key, value) = term.split_once('=').unwrap_or((term, "1"));
            let format = match key {
                "period" => continue,
                "config" | "config1" | "config2" => Some(format!("{key}:0-63")),
                _ => setting(self.file("format").join(key)),
            };
            let format =
                format.ok_or_else(|| format!("`{}` has no event or term `{key}`", self.name))?;
            let placed = number(value).and_then(|value| place(&format, value, &mut event.config));
            placed.ok_or_else(|| format!("`{term}` does not fit {format}"))?;
        }
        Ok(event)
    }

    fn file(&self, name: &str) -> PathBuf {
        Path::new(DEVICES).join(&self.name).join(name)
    }
}

/// Spreads a value over the bits of a format such as `config:0-7,32-35`, lowest first.
fn place(format: &str, mut value: u64, config: &mut [u64; 3]) -> Option<()> {
    let (field, bits) = format.split_once(':')?;
    let word =
        &mut config[["config", "config1", "config2"].iter().position(|name| *name == field)?];
    for bit in cpu_list(bits)? {
        *word |= (value & 1).checked_shl(bit as u32)?;
        value >>= 1;
    }
    (value == 0).then_some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_term_is_spread_over_its_bits_or_refused() {
        let mut config = [0; 3];
        place("config:0-7,32-35", 0x165, &mut config).unwrap();
        place("config:8-15", 0x48, &mut config).unwrap();
        place("config1:0-63", 0x10001, &mut config).unwrap();
        assert_eq!(config, [0x1_0000_4865, 0x10001, 0]);
        assert_eq!(place("config:23", 2, &mut config), None);
    }
}
