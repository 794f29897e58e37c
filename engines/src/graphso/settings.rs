//! The engine's options.

use super::host::Host;
use super::read_queue::MAX_READS;
use super::repartition::Mode;
use crate::base::options::{Domain, OptionSpec, Options};

/// The most intervals. A grid has the square of this many partitions.
pub(super) const MAX_INTERVALS: usize = 256;
/// The paper's share of memory for the buffer.
const BUFFER_SHARE: f64 = 0.25;

pub(super) fn options() -> [OptionSpec; 10] {
    use Domain::{Bytes, Flag, Integer, Real, Word};
    let new = OptionSpec::new;
    let auto = |name, domain, help| new(name, domain, "auto", help).words(&["auto"]);
    [
        new("mode", Word, "graphso", "whether jobs share reads, and of what")
            .words(&["graphso", "shared", "separate"]),
        new("layout", Word, "grid", "the host's static partitions")
            .words(&["grid", "shards", "streams"]),
        auto(
            "intervals",
            Integer(1, MAX_INTERVALS as u64),
            "the intervals that vertices are cut into",
        ),
        auto("chunk", Bytes, "the size of a chunk; auto is equation 1"),
        new("reserve", Real(0.0, 0.99), "0.4", "the share of the LLC that equation 1 leaves free"),
        auto(
            "buffer",
            Real(0.0, 1.0),
            "the buffer's share of memory; auto is 0.25, or 0 in the baselines",
        ),
        new(
            "stagger",
            Integer(0, u64::MAX),
            "0",
            "iterations that a job runs before the next joins",
        ),
        new(
            "lockstep",
            Flag,
            "false",
            "begin all jobs' iterations together, delaying no chunk past one",
        ),
        auto("reads", Integer(1, MAX_READS as u64), "reads in flight while the jobs compute"),
        new("direct", Flag, "true", "bypass the page cache where the file system allows it"),
    ]
}

/// The options' values. `None` is `auto`.
pub(super) struct Settings {
    pub mode: Mode,
    pub host: Host,
    pub intervals: Option<usize>,
    pub chunk_bytes: Option<u64>,
    pub reserved_share: f64,
    pub buffer_share: f64,
    pub stagger: u64,
    pub lockstep: bool,
    pub reads: Option<usize>,
    pub direct: bool,
}

impl Settings {
    pub fn new(options: &Options) -> Self {
        let mode = match options.text("mode") {
            "separate" => Mode::Separate,
            "shared" => Mode::Shared,
            _ => Mode::GraphSo,
        };
        let host = match options.text("layout") {
            "shards" => Host::Shards,
            "streams" => Host::Streams,
            _ => Host::Grid,
        };
        let usual_share = if mode == Mode::GraphSo { BUFFER_SHARE } else { 0.0 };
        Self {
            mode,
            host,
            intervals: options.integer("intervals").map(|count| count as usize),
            chunk_bytes: options.bytes("chunk"),
            reserved_share: options.real("reserve").expect("it takes no word"),
            buffer_share: options.real("buffer").unwrap_or(usual_share),
            stagger: options.integer("stagger").expect("it takes no word"),
            lockstep: options.flag("lockstep"),
            reads: options.integer("reads").map(|count| count as usize),
            direct: options.flag("direct"),
        }
    }
}
