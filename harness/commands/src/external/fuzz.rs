//! The entry point for a fuzzer.

use cachewalk_engines::workload::{Job, Kind};

use super::output::round_times;
use crate::spec::peer::External;

/// Reads the bytes as a spec, as a peer's description, and as a peer's output and answer. It opens
/// no file. A description that is valid leaks a few bytes.
#[doc(hidden)]
pub fn fuzz_spec(bytes: &[u8]) {
    crate::spec::fuzz::plans(bytes);
    let text = cachewalk_base::text::decode(bytes);
    let described = External::parse(bytes).ok();
    for peer in
        described.into_iter().chain(["gap", "gridgraph"].into_iter().flat_map(External::named))
    {
        _ = cachewalk_engines::options::Options::defaults(peer.options());
        for kind in [Kind::Bfs, Kind::Wcc, Kind::PageRank] {
            let Some(invocation) = peer.description.invocation(kind) else { continue };
            let job = Job::new(kind, if kind == Kind::Bfs { &[0] } else { &[] });
            _ = round_times(&text, &invocation.time.printed.line, &invocation.time);
            _ = invocation.answer.verify(&job, &text, None, &|_, _| Ok(()));
            _ = invocation.answer.read(&job, &text);
        }
    }
}
