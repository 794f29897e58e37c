//! Which event stands behind each column on each processor.
//!
//! The generic `cache-misses` counts the second level on AMD, the third on Intel and the first on
//! Arm, so it is never used. Raw codes follow the lists in Linux's `tools/perf/pmu-events`.

use serde::{Deserialize, Serialize};

use crate::machine::Cpu;

/// The `type` of a `perf_event_attr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Generic = 0,
    Software = 1,
    GenericCache = 3,
    Raw = 4,
}

/// An event as the kernel takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub name: &'static str,
    pub source: Source,
    pub config: u64,
}

const fn event(source: Source, name: &'static str, config: u64) -> Event {
    Event { name, source, config }
}

const fn raw(name: &'static str, config: u64) -> Event {
    event(Source::Raw, name, config)
}

pub const INSTRUCTIONS: Event = event(Source::Generic, "instructions", 1);
pub const TASK_CLOCK: Event = event(Source::Software, "task-clock", 1);
const CONTEXT_SWITCHES: Event = event(Source::Software, "context-switches", 3);
const CPU_MIGRATIONS: Event = event(Source::Software, "cpu-migrations", 4);

/// The columns that the kernel counts by itself, on any machine.
pub const SOFTWARE: [(&str, Event); 4] = [
    ("cpu_seconds", TASK_CLOCK),
    ("page_faults", event(Source::Software, "page-faults", 2)),
    ("context_switches", CONTEXT_SWITCHES),
    ("cpu_migrations", CPU_MIGRATIONS),
];

impl Event {
    /// Whether it happens only inside the kernel, so that counting user code alone would give 0.
    pub fn is_in_kernel(self) -> bool {
        [CONTEXT_SWITCHES, CPU_MIGRATIONS].contains(&self)
    }
}

impl std::fmt::Display for Event {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.source {
            Source::Raw => write!(f, "{} ({:#x})", self.name, self.config),
            _ => f.write_str(self.name),
        }
    }
}

/// An event that a spec adds by its code. Its column is `event_<name>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RawEvent {
    pub name: String,
    pub config: u64,
}

impl RawEvent {
    /// Reads a code written as `0x20d1`, as perf's `r20d1`, or in decimal.
    pub fn new(name: &str, code: &str) -> Result<Self, String> {
        if name.is_empty() || !name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_') {
            return Err(format!("an event's name takes letters, digits and `_`, not `{name}`"));
        }
        let config = match code.strip_prefix("0x").or_else(|| code.strip_prefix('r')) {
            Some(digits) => u64::from_str_radix(digits, 16),
            None => code.parse(),
        };
        let config = config.map_err(|_| format!("`{code}` is not an event code such as 0x20d1"))?;
        Ok(Self { name: name.to_owned(), config })
    }

    pub(super) fn column(&self) -> (String, Option<Event>) {
        (format!("event_{}", self.name), Some(raw("raw event", self.config)))
    }
}

/// Processors that share their events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    /// Skylake to Ice Lake, Tiger Lake and Rocket Lake.
    Skylake,
    /// The performance cores of Alder Lake to Meteor Lake; Sapphire Rapids to Granite Rapids.
    GoldenCove,
    OtherIntel,
    Zen2,
    Zen3,
    /// Zen 4 and Zen 5.
    Zen4,
    NeoverseN1,
    /// V1, N2, V2, V3 and N3.
    LaterNeoverse,
    Unknown,
}

impl Family {
    fn of(cpu: &Cpu) -> Self {
        const SKYLAKE: [u32; 14] =
            [0x4e, 0x55, 0x5e, 0x6a, 0x6c, 0x7d, 0x7e, 0x8c, 0x8d, 0x8e, 0x9e, 0xa5, 0xa6, 0xa7];
        const GOLDEN_COVE: [u32; 11] =
            [0x8f, 0x97, 0x9a, 0xaa, 0xac, 0xad, 0xae, 0xb7, 0xba, 0xbf, 0xcf];
        match (cpu.vendor.as_str(), cpu.family, cpu.model) {
            ("GenuineIntel", 6, model) if SKYLAKE.contains(&model) => Self::Skylake,
            ("GenuineIntel", 6, model) if GOLDEN_COVE.contains(&model) => Self::GoldenCove,
            ("GenuineIntel", ..) => Self::OtherIntel,
            ("AuthenticAMD", 0x17, 0x30..) => Self::Zen2,
            ("AuthenticAMD", 0x19, 0x00..=0x0f | 0x20..=0x5f) => Self::Zen3,
            ("AuthenticAMD", 0x19, _) => Self::Zen4,
            ("AuthenticAMD", 0x1a, 0x00..=0x2f | 0x40..=0x4f | 0x60..=0x7f) => Self::Zen4,
            ("ARM", _, 0xd0c) => Self::NeoverseN1,
            ("ARM", _, 0xd40 | 0xd49 | 0xd4f | 0xd84 | 0xd8e) => Self::LaterNeoverse,
            _ => Self::Unknown,
        }
    }

    /// Demand loads that reached the last level, and those that missed it.
    fn last_level(self) -> Option<(Event, Event)> {
        Some(match self {
            Self::Skylake | Self::GoldenCove => {
                (raw("mem_load_retired.l2_miss", 0x10d1), raw("mem_load_retired.l3_miss", 0x20d1))
            }
            Self::OtherIntel => (
                event(Source::GenericCache, "LLC-loads", 0x2),
                event(Source::GenericCache, "LLC-load-misses", 0x1_0002),
            ),
            Self::Zen2 => (
                raw("ls_refills_from_sys, from beyond L2", 0x5a43),
                raw("ls_refills_from_sys, from DRAM", 0x4843),
            ),
            Self::Zen3 | Self::Zen4 => (
                raw("ls_dmnd_fills_from_sys, from beyond L2", 0x5e43),
                raw("ls_dmnd_fills_from_sys, from DRAM", 0x4843),
            ),
            Self::NeoverseN1 | Self::LaterNeoverse => (
                raw("ll_cache_rd, whose level the firmware sets", 0x36),
                raw("ll_cache_miss_rd, whose level the firmware sets", 0x37),
            ),
            Self::Unknown => return None,
        })
    }

    /// Never the generic `stalled-cycles-backend`: older kernels accept it on Zen 2 and later, yet
    /// program an event that those processors lack.
    fn memory_stalls(self) -> Option<Event> {
        match self {
            Self::Skylake => Some(raw("cycle_activity.stalls_mem_any", 0x1400_14a3)),
            Self::GoldenCove => Some(raw("exe_activity.bound_on_loads", 0x0500_21a6)),
            Self::Zen4 => Some(raw("ex_no_retire.load_not_complete", 0xa2d6)),
            Self::LaterNeoverse => Some(raw("stall_backend_mem", 0x4005)),
            _ => None,
        }
    }

    /// Misses of every level of the TLB. On Arm the generic event counts the first alone.
    fn tlb_misses(self) -> Event {
        match self {
            Self::NeoverseN1 | Self::LaterNeoverse => raw("dtlb_walk", 0x34),
            _ => event(Source::GenericCache, "dTLB-load-misses", 0x1_0003),
        }
    }
}

/// Every hardware column, with its event on this processor if it has one.
pub fn hardware(cpu: &Cpu) -> [(&'static str, Option<Event>); 7] {
    let family = Family::of(cpu);
    let (loads, misses) = family.last_level().unzip();
    [
        ("cycles", Some(event(Source::Generic, "cycles", 0))),
        ("instructions", Some(INSTRUCTIONS)),
        ("llc_loads", loads),
        ("llc_misses", misses),
        ("memory_stall_cycles", family.memory_stalls()),
        ("dtlb_misses", Some(family.tlb_misses())),
        ("branch_misses", Some(event(Source::Generic, "branch-misses", 5))),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_family_gets_its_own_events_for_misses_and_stalls() {
        let (intel, amd) = ("GenuineIntel", "AuthenticAMD");
        for (name, vendor, family, model, misses, stalls) in [
            ("Broadwell", intel, 6, 0x4f, Some(0x1_0002), None),
            ("Cascade Lake", intel, 6, 0x55, Some(0x20d1), Some(0x1400_14a3)),
            ("Ice Lake", intel, 6, 0x6a, Some(0x20d1), Some(0x1400_14a3)),
            ("Alder Lake", intel, 6, 0x97, Some(0x20d1), Some(0x0500_21a6)),
            ("Sapphire Rapids", intel, 6, 0x8f, Some(0x20d1), Some(0x0500_21a6)),
            ("Naples", amd, 0x17, 0x01, None, None),
            ("Rome", amd, 0x17, 0x31, Some(0x4843), None),
            ("Milan", amd, 0x19, 0x01, Some(0x4843), None),
            ("Vermeer", amd, 0x19, 0x21, Some(0x4843), None),
            ("Genoa", amd, 0x19, 0x11, Some(0x4843), Some(0xa2d6)),
            ("Raphael", amd, 0x19, 0x61, Some(0x4843), Some(0xa2d6)),
            ("Turin", amd, 0x1a, 0x02, Some(0x4843), Some(0xa2d6)),
            ("Neoverse N1", "ARM", 8, 0xd0c, Some(0x37), None),
            ("Neoverse V2", "ARM", 8, 0xd4f, Some(0x37), Some(0x4005)),
            ("a stranger with a known number", "0x61", 6, 0x55, None, None),
        ] {
            let events = hardware(&Cpu { vendor: vendor.into(), family, model, ..Cpu::default() });
            let config = |wanted| {
                let (_, event) = events.iter().find(|(column, _)| *column == wanted).unwrap();
                event.map(|event| event.config)
            };
            assert_eq!(
                (config("llc_misses"), config("memory_stall_cycles")),
                (misses, stalls),
                "{name}"
            );
        }
    }

    #[test]
    fn raw_events_are_read_in_each_spelling_or_refused() {
        for code in ["0x20d1", "r20d1", "8401"] {
            assert_eq!(RawEvent::new("l3", code).unwrap().config, 0x20d1);
        }
        for (name, code) in [("l3", "20d1"), ("l3", ""), ("", "1"), ("a,b", "1")] {
            assert!(RawEvent::new(name, code).is_err(), "{name} {code}");
        }
    }
}
