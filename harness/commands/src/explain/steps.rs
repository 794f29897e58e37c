//! The steps of an explanation, in order.

use std::path::Path;

use cachewalk_base::error::{Error, Result};
use cachewalk_base::say;
use cachewalk_checks::verify::Checker;
use cachewalk_machine::Proven;
use cachewalk_machine::speeds;

use super::folder::Folder;
use super::progress::Progress;
use super::request::{Profiler, Request};
use super::sampling::{self, Samples};
use super::source::Sources;
use super::symbols::Symbols;
use super::{model, page, sentences, simulation, sites, timing};
use crate::format::table::one_line;
use crate::results::explanation::Explanation;
use crate::results::{Build, Sample};
use crate::run::{self, Benchmark, Verifier};
use crate::signals;

/// Profiles the contenders, and writes the page, the JSON and the profiles to `out`.
pub fn explain(mut request: Request<'_>, out: &Path) -> Result<Explanation> {
    let explanation = request.blank();
    timing::set_method(&mut request.cells, explanation.edge_passes);
    request.benchmark.events = Some(Proven::take()?);
    // The profiler and the simulator take memory that the engine's budget does not stand for.
    request.benchmark.enforces_memory_limit = false;
    let mut profiler = Profiler {
        request: &request,
        folder: Folder::open(out, &explanation)?,
        progress: Progress::new(),
        symbols: Symbols::of_this_executable().map_err(Error::failed)?,
        explanation,
    };
    let Benchmark { stored, workload, .. } = request.benchmark;
    let mapped = stored.map()?;
    let checker = &Checker::new(stored.shape(), mapped.block()).expecting(workload.expected.iter());
    let mut sampled: Vec<_> = request.cells.iter().map(|_| Samples::default()).collect();
    let mut timed = None;
    if request.is_timed() {
        note_conditions(&mut profiler);
        let verifier = &mut Verifier::new(checker, stored, &workload.jobs);
        timed = Some(time_and_sample(&mut profiler, verifier, &mut sampled)?);
        probe(&mut profiler)?;
    }
    let misses = simulation::count(&mut profiler, checker)?;

    let Profiler { mut folder, mut explanation, .. } = profiler;
    let (mut sources, mut flames) = (Sources::default(), Vec::new());
    for ((contender, time), misses) in explanation.contenders.iter_mut().zip(&sampled).zip(&misses)
    {
        if contender.failure.is_some() {
            flames.push(None);
            continue;
        }
        contender.sites = sites::merge(time, misses, contender, &mut sources);
        flames.push(folder.write_stacks(contender, &time.profile)?);
    }
    note_missing_source(&mut explanation);
    if let Some(samples) = timed {
        timing::compare(&mut explanation, &samples);
    }
    model::project_all(&mut explanation);
    explanation.findings = sentences::comparisons(&explanation);
    folder.finish(&explanation, &page::render(&explanation, &flames)?)?;
    Ok(explanation)
}

/// Times every contender, and gives its samples. Its last worker is then profiled into `sampled`.
fn time_and_sample(
    profiler: &mut Profiler<'_>,
    verifier: &mut Verifier<'_>,
    sampled: &mut [Samples],
) -> Result<Vec<Vec<Sample>>> {
    let Request { benchmark, cells, .. } = profiler.request;
    say!("timing {}", one_line(&profiler.explanation.title()));
    let samples = run::measure_cells_then(benchmark, cells, verifier, &mut |runner, rows| {
        let place = runner.cell.id as usize;
        timing::fill_in(profiler, place, rows);
        match sampling::sample(profiler, place, runner) {
            Ok(samples) => sampled[place] = samples,
            Err(failure) => profiler.fail(place, failure.to_string()),
        }
    })?;
    timing::review(profiler, &samples);
    signals::check().map(|()| samples)
}

fn note_conditions(profiler: &mut Profiler<'_>) {
    let (machine, threads) = (profiler.request.benchmark.machine, profiler.request.threads());
    if !Build::current().optimised {
        profiler.note("This build is not optimised, so its times mean nothing and none is projected; build with --release.".into());
    }
    if threads > machine.max_threads() {
        let cpus = machine.max_threads();
        profiler
            .note(format!("{threads} threads had to share {cpus} CPUs, so no time is projected."));
    }
    let causes: Vec<_> = machine.noise().into_iter().map(|noise| noise.cause).collect();
    if !causes.is_empty() {
        let causes = causes.join("; ");
        profiler.note(format!("Times may be disturbed: {causes}. See `cachewalk doctor`."));
    }
}

/// Measures the machine, right after the contenders so that it is in the same state.
fn probe(profiler: &mut Profiler<'_>) -> Result<()> {
    let Benchmark { machine, stored, .. } = profiler.request.benchmark;
    let (threads, placement) =
        (profiler.request.threads(), profiler.request.cells[0].conditions.placement);
    let contenders = &profiler.explanation.contenders;
    let is_wanted = contenders.iter().any(|contender| contender.seconds.is_some());
    if !is_wanted || !Build::current().optimised || threads > machine.max_threads() {
        return Ok(());
    }
    profiler.progress.show("probing the machine");
    let reads_disk = contenders.iter().any(|contender| contender.bytes_read > Some(0.0));
    let mut speeds = speeds::measure(machine, threads, placement)?;
    speeds.disk_bandwidth = reads_disk.then(|| speeds::disk(&stored.keep_dir()).ok()).flatten();
    profiler.explanation.speeds = Some(speeds);
    signals::check()
}

fn note_missing_source(explanation: &mut Explanation) {
    let sites = explanation.contenders.iter().flat_map(|contender| &contender.sites);
    let places: Vec<_> = sites.map(|site| &site.place).collect();
    let note = if places.is_empty() || places.iter().any(|place| place.text.is_some()) {
        return;
    } else if places.iter().any(|place| place.line.is_some()) {
        "Lines are shown without their text, because the source files are gone or are newer than this executable."
    } else {
        "This executable has no line tables, so sites are whole functions; build it with CARGO_PROFILE_RELEASE_DEBUG=limited."
    };
    explanation.notes.push(note.to_owned());
}
