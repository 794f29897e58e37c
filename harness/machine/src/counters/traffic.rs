//! Bytes read from and written to memory, as the memory controllers count them. They serve the whole
//! machine, so other programs' traffic is counted too.

use std::collections::BTreeMap;

use perf_event::Counter;
use serde::{Deserialize, Serialize};

use super::Reading;
use super::events::Event;
use super::group::unreadable;
use super::pmu::Pmu;
use super::probes::{Probe, Probes};
use super::scaling::{self, Tally};

const LINE_BYTES: f64 = 64.0;

/// For each column: its probe, its event files on Intel's servers and desktops, and its terms on AMD
/// (`umc_cas_cmd` in Linux's `amdzen4/memory-controller.json`). Each counts whole lines.
const COLUMNS: [(&str, Probe, [&str; 3], &str); 2] = [
    (
        "memory_read_bytes",
        Probe::Stream,
        ["cas_count_read", "data_reads", "data_read"],
        "event=0x0a,rdwrmask=1",
    ),
    (
        "memory_write_bytes",
        Probe::Fill,
        ["cas_count_write", "data_writes", "data_write"],
        "event=0x0a,rdwrmask=2",
    ),
];

/// An event of each controller, with the CPU through which it is read.
type Channels = Vec<(Event, usize)>;

/// The channels of each column, or the reason that it has none.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Controllers(BTreeMap<String, Result<Channels, String>>);

impl Controllers {
    /// Keeps the columns that see a probe's traffic.
    pub fn prove(mut probes: Result<&mut Probes, &mut String>, cpu: usize) -> Self {
        let mut prove = |probe: Probe, files, terms| {
            let probes = probes.as_mut().map_err(|reason| reason.to_string())?;
            let channels = channels(files, terms)?;
            let count = |run: &mut dyn FnMut()| {
                let mut meter = Meter::open(&channels)?;
                meter.start()?;
                run();
                meter.stop()
            };
            let per_line = probes.on_thread(probe, cpu, count)? / probes.steps(probe);
            if !(0.5 * LINE_BYTES..=3.0 * LINE_BYTES).contains(&per_line) {
                let (event, probe) = (&channels[0].0, probe.name());
                return Err(format!(
                    "{event} failed its proof: it counts {per_line:.0} bytes per line of a {probe}"
                ));
            }
            Ok(channels)
        };
        let column = |(name, probe, files, terms)| (String::from(name), prove(probe, files, terms));
        Self(COLUMNS.map(column).into())
    }
}

fn channels(files: [&str; 3], terms: &str) -> Result<Channels, String> {
    let all = Pmu::all();
    let of = |prefix: &str, terms: &str| -> Channels {
        let pmus = all.iter().filter(|pmu| pmu.name.starts_with(prefix));
        let channels = |pmu: &Pmu| {
            let event = pmu.encode(terms).ok()?;
            Some(pmu.listed("cpumask")?.into_iter().map(move |cpu| (event.clone(), cpu)))
        };
        pmus.filter_map(channels).flatten().collect()
    };
    // A machine may offer the same traffic under two names, so only one is taken.
    let mut choices =
        files.map(|file| of("uncore_imc", file)).into_iter().chain([of("amd_umc", terms)]);
    let none = "the kernel offers no counters of the memory controllers here";
    choices.find(|channels| !channels.is_empty()).ok_or_else(|| none.to_owned())
}

/// One column's open counters.
struct Meter {
    note: String,
    counters: Vec<(Counter, Tally)>,
}

impl Meter {
    fn open(channels: &Channels) -> Result<Self, String> {
        let open = |(event, cpu): &(Event, usize)| {
            let mut builder = event.builder().any_pid().one_cpu(*cpu);
            // A controller cannot tell who asked, and the kernel refuses any filter.
            builder.include_kernel().include_hv().enabled(true);
            let counter = builder.build().map_err(|cause| match cause.kind() {
                std::io::ErrorKind::PermissionDenied => {
                    "counting the whole machine needs `sysctl kernel.perf_event_paranoid=0`".into()
                }
                _ => event.refusal(&cause),
            })?;
            Ok((counter, Tally::default()))
        };
        let counters = channels.iter().map(open).collect::<Result<_, String>>()?;
        let (event, count) = (&channels[0].0.name, channels.len());
        Ok(Self {
            note: format!("{event} and its like, on {count} channels of the whole machine"),
            counters,
        })
    }

    fn start(&mut self) -> Result<(), String> {
        for (counter, start) in &mut self.counters {
            *start = tally(counter)?;
        }
        Ok(())
    }

    fn stop(&mut self) -> Result<f64, String> {
        let since = |(counter, start): &mut (Counter, Tally)| Ok(tally(counter)?.since(*start));
        let tallies = self.counters.iter_mut().map(since).collect::<Result<Vec<_>, String>>()?;
        let scaled = scaling::scale(&tallies).ok_or_else(|| scaling::never_counted(&self.note))?;
        Ok(scaled.total * LINE_BYTES)
    }
}

fn tally(counter: &mut Counter) -> Result<Tally, String> {
    let read = counter.read_count_and_time().map_err(|cause| unreadable(&cause))?;
    Ok(Tally { count: read.count, enabled: read.time_enabled, running: read.time_running })
}

/// The counters of one run. They are closed after it: a controller has about four, and idle workers
/// that kept theirs would take them from the one that runs.
pub struct Traffic(Vec<(String, Result<Meter, String>)>);

impl Traffic {
    pub fn start(controllers: &Controllers) -> Self {
        let start = |channels: &Result<Channels, String>| {
            let mut meter = Meter::open(channels.as_ref()?)?;
            meter.start().map(|()| meter)
        };
        Self(controllers.0.iter().map(|(name, channels)| (name.clone(), start(channels))).collect())
    }

    pub fn stop(self, reading: &mut Reading) {
        for (column, meter) in self.0 {
            match meter.and_then(|mut meter| Ok((meter.stop()?, meter.note))) {
                Ok((bytes, note)) => reading.record(&column, Some(bytes), note),
                Err(reason) => reading.record(&column, None, reason),
            }
        }
    }
}
