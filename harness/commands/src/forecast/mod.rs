//! What a plan will need, worked out without reading a graph or using the network.

mod needs;

use std::collections::BTreeMap;

use cachewalk_base::error::Result;
use cachewalk_engines::Registry;
use cachewalk_graphs::{Cache, Outline, free_disk};

use crate::format::table::{Entry, Table, one_line};
use crate::format::unit::{Unit, counted};
use crate::results::Shard;
use crate::spec::{Cell, Plan};
use needs::Needs;

/// The sums over a plan's cells.
#[derive(Default)]
struct Totals {
    seconds: f64,
    /// What repeating until settled may add.
    budgets: f64,
    most_memory: f64,
    most_scratch: f64,
    too_large: usize,
    unknown: usize,
}

/// A table of each cell's estimated needs, then the graphs to download, the totals, and what will
/// not fit in `memory_bytes` or on the cache's disk.
pub fn estimates(
    plan: &Plan,
    registry: &Registry,
    shard: Option<Shard>,
    memory_bytes: u64,
) -> Result<String> {
    let cache = Cache::from_environment()?;
    let mut graphs = BTreeMap::new();
    let (mut table, mut totals) =
        (Table::new(["cell", "memory", "disk", "time", "note"]), Totals::default());
    for group in plan.groups_of(shard) {
        let named = &plan.graphs[group.graph];
        let outline = || Outline::of(&named.reference, named.missing_weights.is_some(), &cache);
        let graph = graphs.entry(group.graph).or_insert_with(outline);
        for cell in &group.cells {
            let needs =
                graph.as_ref().and_then(|graph| Needs::of(cell, &group.batches, graph, registry));
            let entries = totals.add(cell, graph.as_ref(), needs, memory_bytes);
            table.push([Entry::from(plan.describe(cell))].into_iter().chain(entries));
        }
    }
    let known: Vec<_> = graphs.values().flatten().collect();
    let mut text = format!("Estimates:\n{}\n", table.without_empty_columns().terminal());
    text += &summary(&totals, &known, &cache, memory_bytes);
    for (&place, _) in graphs.iter().filter(|(_, outline)| outline.is_none()) {
        let name = one_line(&plan.graphs[place].name);
        text +=
            &format!("The size of {name} is unknown until `cachewalk graph store` has read it.\n");
    }
    Ok(text)
}

impl Totals {
    /// Counts a cell, and returns its memory, disk, time and note.
    fn add(
        &mut self,
        cell: &Cell,
        graph: Option<&Outline>,
        needs: Option<Needs>,
        memory_bytes: u64,
    ) -> [Entry; 4] {
        let (memory, seconds) = needs.map(|needs| (needs.memory_bytes, needs.seconds)).unzip();
        let scratch = needs.map_or(0.0, |needs| needs.scratch_bytes);
        let disk = graph.map(|graph| graph.shape.csr_bytes() as f64 + scratch);
        self.seconds += seconds.unwrap_or(0.0);
        let budget = cell.method.repetitions.until_settled.map_or(0.0, |it| it.as_secs_f64());
        self.budgets += (budget - seconds.unwrap_or(0.0)).max(0.0);
        self.most_memory = self.most_memory.max(memory.unwrap_or(0.0));
        self.most_scratch = self.most_scratch.max(scratch);
        let limit = cell.conditions.memory_limit.unwrap_or(u64::MAX).min(memory_bytes);
        let is_too_large = memory.is_some_and(|bytes| bytes > limit as f64);
        self.too_large += usize::from(is_too_large);
        self.unknown += usize::from(memory.is_none());
        let note = match (is_too_large, memory) {
            (true, _) => "will not fit",
            (_, None) => "no estimate",
            _ => "",
        };
        let bytes = |value| Entry::number(value, &Unit::Bytes);
        [
            bytes(memory),
            bytes(disk),
            Entry::sorted_by(seconds, seconds.map(span).unwrap_or_default()),
            note.into(),
        ]
    }
}

fn summary(totals: &Totals, graphs: &[&Outline], cache: &Cache, memory_bytes: u64) -> String {
    let bytes = |count: f64| Unit::Bytes.show(count);
    let missing: BTreeMap<_, _> =
        graphs.iter().filter_map(|graph| graph.download).map(|entry| (entry.name, entry)).collect();
    let (mut lines, mut disk) = (Vec::new(), totals.most_scratch);
    for (name, entry) in missing {
        let size = entry.bytes_per_edge * entry.edges as f64;
        let (address, file) = (entry.address, entry.file);
        lines.push(format!("To download: {name}, about {}, from {address}{file}", bytes(size)));
        disk += size;
    }
    disk += graphs.iter().map(|graph| graph.shape.csr_bytes() as f64).sum::<f64>();
    let (most, present) = (bytes(totals.most_memory), bytes(memory_bytes as f64));
    lines.push(format!("Memory: at most {most} for one worker, of {present} here."));
    let free = cache.root().ancestors().find_map(free_disk).map(|free| free as f64);
    let room = free.map(|free| format!(", of {} free", bytes(free))).unwrap_or_default();
    lines.push(format!("Disk: {} in the cache folder{room}.", bytes(disk)));
    let (least, most) = (span(totals.seconds), span(totals.seconds + totals.budgets));
    let settling =
        if least == most { String::new() } else { format!(", or {most} if nothing settles") };
    lines.push(format!(
        "Time: very roughly {least}{settling}, beside building graphs and checking."
    ));
    if totals.too_large > 0 {
        lines.push(format!("{} will not fit in memory.", counted(totals.too_large, "cell")));
    }
    if free.is_some_and(|free| free < disk) {
        lines.push("The graphs will not fit on the disk, unless some are stored already.".into());
    }
    if totals.unknown > 0 {
        lines.push(format!("These totals leave out {}.", counted(totals.unknown, "cell")));
    }
    lines.join("\n") + "\n"
}

/// A time in the largest unit that it has two of.
fn span(seconds: f64) -> String {
    let units = [(86_400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (size, name) = units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "s"));
    format!("{:.0} {name}", (seconds / size).ceil())
}
