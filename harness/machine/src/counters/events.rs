//! Events as `perf_event_open(2)` takes them.

use std::borrow::Cow;
use std::io;

use perf_event::Builder;
use serde::{Deserialize, Serialize};

use crate::system::setting;

/// The fixed values of `perf_event_attr.type`. Any other is the number of a PMU.
pub const GENERIC: u32 = 0;
pub const SOFTWARE: u32 = 1;
pub const GENERIC_CACHE: u32 = 3;
pub const RAW: u32 = 4;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Event {
    /// As `perf list` spells it.
    pub name: Cow<'static, str>,
    pub kind: u32,
    /// `config`, `config1` and `config2`.
    pub config: [u64; 3],
}

pub const INSTRUCTIONS: Event = Event::new(GENERIC, "instructions", 1);
pub const TASK_CLOCK: Event = Event::new(SOFTWARE, "task-clock", 1);
pub const PAGE_FAULTS: Event = Event::new(SOFTWARE, "page-faults", 2);
pub const CONTEXT_SWITCHES: Event = Event::new(SOFTWARE, "context-switches", 3);
const CPU_MIGRATIONS: Event = Event::new(SOFTWARE, "cpu-migrations", 4);

/// The columns that the kernel counts by itself, on any machine.
pub const SOFTWARE_COLUMNS: [(&str, Event); 4] = [
    ("cpu_seconds", TASK_CLOCK),
    ("page_faults", PAGE_FAULTS),
    ("context_switches", CONTEXT_SWITCHES),
    ("cpu_migrations", CPU_MIGRATIONS),
];

impl Event {
    pub const fn new(kind: u32, name: &'static str, config: u64) -> Self {
        Self { name: Cow::Borrowed(name), kind, config: [config, 0, 0] }
    }

    /// Whether they count the same, under whatever names.
    pub fn is_same(&self, other: &Self) -> bool {
        (self.kind, self.config) == (other.kind, other.config)
    }

    /// Whether it happens only inside the kernel, so that counting user code alone would give 0.
    fn is_in_kernel(&self) -> bool {
        self.is_same(&CONTEXT_SWITCHES) || self.is_same(&CPU_MIGRATIONS)
    }

    /// A disabled counter of this event on the calling thread. The kernel's own work is left out,
    /// so that counts do not depend on the user's privileges.
    pub fn builder<'a>(&self) -> Builder<'a> {
        let mut builder = Builder::new();
        builder.exclude_kernel(!self.is_in_kernel());
        let attributes = builder.attrs_mut();
        (attributes.type_, attributes.config) = (self.kind, self.config[0]);
        attributes.__bindgen_anon_3.config1 = self.config[1];
        attributes.__bindgen_anon_4.config2 = self.config[2];
        builder
    }

    /// Why it could not be opened, naming the setting at fault.
    pub fn refusal(&self, cause: &io::Error) -> String {
        let paranoid = setting("/proc/sys/kernel/perf_event_paranoid");
        self.refusal_at(cause, paranoid.and_then(|level| level.parse().ok()))
    }

    fn refusal_at(&self, cause: &io::Error, paranoid: Option<i32>) -> String {
        let needed = if self.is_in_kernel() { 1 } else { 2 };
        match (cause.raw_os_error().unwrap_or(0), paranoid) {
            (libc::EACCES | libc::EPERM, Some(level)) if level > needed => format!(
                "kernel.perf_event_paranoid is {level}; \
                 `sysctl kernel.perf_event_paranoid={needed}` allows {self}"
            ),
            (libc::EACCES | libc::EPERM, _) => {
                "a seccomp or security policy forbids perf_event_open; a container needs \
                 `--cap-add PERFMON`"
                    .into()
            }
            (libc::ENOSYS, _) => "this kernel or sandbox lacks CONFIG_PERF_EVENTS".into(),
            (libc::EMFILE, _) => "too many open files; raise `ulimit -n`".into(),
            (libc::ENOENT | libc::ENODEV | libc::EOPNOTSUPP, _)
                if self.name == INSTRUCTIONS.name =>
            {
                "this machine exposes no hardware counters".into()
            }
            _ => format!("this machine cannot count {self}: {cause}"),
        }
    }
}

impl std::fmt::Display for Event {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.kind {
            RAW.. => write!(f, "{} ({:#x})", self.name, self.config[0]),
            _ => f.write_str(&self.name),
        }
    }
}

/// The events whose counts add up to one column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sum {
    pub events: Vec<Event>,
    /// How they differ from what the column means.
    pub caveats: Vec<String>,
}

impl From<Event> for Sum {
    fn from(event: Event) -> Self {
        Self { events: vec![event], caveats: Vec::new() }
    }
}

impl std::fmt::Display for Sum {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let events: Vec<_> = self.events.iter().map(Event::to_string).collect();
        f.write_str(&events.join(" + "))?;
        self.caveats.iter().try_for_each(|caveat| write!(f, ", {caveat}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_the_setting_at_fault() {
        let reason = |event: Event, code, level| {
            event.refusal_at(&io::Error::from_raw_os_error(code), level)
        };
        assert!(reason(INSTRUCTIONS, libc::EACCES, Some(3)).contains("perf_event_paranoid=2"));
        assert!(reason(CONTEXT_SWITCHES, libc::EACCES, Some(2)).contains("perf_event_paranoid=1"));
        assert!(reason(INSTRUCTIONS, libc::EPERM, Some(2)).contains("seccomp"));
        assert!(reason(INSTRUCTIONS, libc::ENOENT, Some(2)).contains("no hardware counters"));
    }
}
