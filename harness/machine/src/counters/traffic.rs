//! Bytes read from and written to memory, as the memory controllers count them. They serve the whole
//! machine, so other programs' traffic is counted too.

use std::collections::BTreeMap;

use perf_event::Counter;
use serde::{Deserialize, Serialize};

use super::events::Event;
use super::group::unreadable;
use super::pmu::Pmu;
use super::probes::{Probe, Probes};
use super::reading::Reading;
use super::scaling::{self, Count};

/// What a controller moves for each count, whatever the size of a cache line.
const BURST_BYTES: f64 = 64.0;

/// Each column, with its probe, its direction as Intel's event files name it, and as AMD's
/// `rdwrmask` does (`umc_cas_cmd` in Linux's `amdzen4/memory-controller.json`).
const COLUMNS: [(&str, Probe, &str, u8); 2] = [
    ("memory_read_bytes", Probe::Stream, "read", 1),
    ("memory_write_bytes", Probe::Fill, "write", 2),
];

/// An event of each controller, with the CPU through which it is read.
type Channels = Vec<(Event, usize)>;

/// The channels of each column, or the reason that it has none.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Controllers(BTreeMap<String, Result<Channels, String>>);

impl Controllers {
    /// Keeps the columns that see a probe's traffic.
    pub fn prove(mut probes: Result<&mut Probes, &mut String>, cpu: usize) -> Self {
        let mut prove = |probe: Probe, direction, mask| {
            let probes = probes.as_mut().map_err(|reason| reason.to_string())?;
            let channels = channels(direction, mask)?;
            let count = |run: &mut dyn FnMut()| {
                let mut meter = Meter::start(&channels)?;
                run();
                meter.stop()
            };
            let share =
                probes.on_thread(probe, cpu, count)? / probes.bytes(probe).unwrap_or(0) as f64;
            if !(0.5..=3.0).contains(&share) {
                let (event, probe) = (&channels[0].0, probe.name());
                return Err(format!(
                    "{event} failed its proof: it counts {share:.2} bytes per byte of a {probe}"
                ));
            }
            Ok(channels)
        };
        let column =
            |(name, probe, direction, mask)| (String::from(name), prove(probe, direction, mask));
        Self(COLUMNS.map(column).into())
    }
}

fn channels(direction: &str, mask: u8) -> Result<Channels, String> {
    let all = Pmu::all();
    let of = |prefix: &str, terms: &str| -> Channels {
        let pmus = all.iter().filter(|pmu| pmu.name.starts_with(prefix));
        let channels = |pmu: &Pmu| {
            let event = pmu.encode(terms).ok()?;
            Some(pmu.listed("cpumask")?.into_iter().map(move |cpu| (event.clone(), cpu)))
        };
        pmus.filter_map(channels).flatten().collect()
    };
    let intel = |file: String| of("uncore_imc", &file);
    // A machine may offer the same traffic under two names, so only one is taken.
    let choices = [
        intel(format!("cas_count_{direction}")),
        // Xeon 6 counts each half of a DDR5 channel apart.
        [0, 1].map(|half| intel(format!("cas_count_{direction}_sch{half}"))).concat(),
        intel(format!("data_{direction}s")),
        intel(format!("data_{direction}")),
        of("amd_umc", &format!("event=0x0a,rdwrmask={mask}")),
    ];
    let none = "the kernel offers no counters of the memory controllers here";
    choices.into_iter().find(|channels| !channels.is_empty()).ok_or_else(|| none.to_owned())
}

/// One column's open counters, each with its reading at the start.
struct Meter {
    note: String,
    counters: Vec<(Counter, Count)>,
}

impl Meter {
    fn start(channels: &Channels) -> Result<Self, String> {
        let open = |(event, cpu): &(Event, usize)| {
            let mut builder = event.builder().any_pid().one_cpu(*cpu);
            // A controller cannot tell who asked, and the kernel refuses any filter.
            builder.include_kernel().include_hv().enabled(true);
            builder.build().map_err(|cause| match cause.kind() {
                std::io::ErrorKind::PermissionDenied => {
                    "counting the whole machine needs `sysctl kernel.perf_event_paranoid=0`".into()
                }
                _ => event.refusal(&cause),
            })
        };
        // Opening is slow, so none is read until all are open.
        let counters = channels.iter().map(open).collect::<Result<Vec<_>, String>>()?;
        let start = |mut counter| read_count(&mut counter).map(|start| (counter, start));
        let (event, count) = (&channels[0].0.name, channels.len());
        Ok(Self {
            note: format!("{event} and its like, on {count} channels of the whole machine"),
            counters: counters.into_iter().map(start).collect::<Result<_, _>>()?,
        })
    }

    fn stop(&mut self) -> Result<f64, String> {
        let since =
            |(counter, start): &mut (Counter, Count)| Ok(read_count(counter)?.since(*start));
        let counts = self.counters.iter_mut().map(since).collect::<Result<Vec<_>, String>>()?;
        let scaled = scaling::scale(&counts).ok_or_else(|| scaling::never_counted(&self.note))?;
        Ok(scaled.total * BURST_BYTES)
    }
}

fn read_count(counter: &mut Counter) -> Result<Count, String> {
    let read = counter.read_count_and_time().map_err(|cause| unreadable(&cause))?;
    Ok(Count { count: read.count, enabled: read.time_enabled, running: read.time_running })
}

/// The counters of one run. They are closed after it: a controller has about four, and idle workers
/// that kept theirs would take them from the one that runs.
pub struct Traffic(Vec<(String, Result<Meter, String>)>);

impl Traffic {
    pub fn start(controllers: &Controllers) -> Self {
        let start = |channels: &Result<Channels, String>| Meter::start(channels.as_ref()?);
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
