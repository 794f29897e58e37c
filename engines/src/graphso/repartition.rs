//! Which chunks the jobs wait for, their priorities (equation 2), and the logical partitions that
//! are made of them (Algorithm 2).

use super::chunk_table::{Chunk, Demand};
use crate::base::typed_options::words;

words! {
    /// How chunks are chosen for loading.
    pub(super) enum Mode {
        /// Only active chunks are read, the most wanted first.
        GraphSo = "graphso",
        /// Each static partition that is active for any job is read once for them all.
        Shared = "shared",
        /// The jobs take turns, each reading its own active static partitions.
        Separate = "separate",
    }
}

/// N(J) and N(A) of one chunk. A vertex counts once for each job that it is active in.
#[derive(Clone, Copy, Default)]
struct Tally {
    jobs: u32,
    sources: u64,
}

impl Tally {
    fn add(&mut self, demand: Demand) {
        self.jobs += 1;
        self.sources += u64::from(demand.sources);
    }

    fn remove(&mut self, demand: Demand) {
        self.jobs -= 1;
        self.sources -= u64::from(demand.sources);
    }

    /// Equation 2.
    fn priority(self, chunk: &Chunk) -> f32 {
        self.jobs as f32 * self.sources as f32 * chunk.mean_degree
    }
}

/// What one job's current iteration wants.
#[derive(Clone, Default)]
struct Interest {
    /// By ascending chunk.
    demands: Vec<(usize, Demand)>,
    /// For each of those, whether the job has yet to process it.
    waits_for: Vec<bool>,
    waiting: usize,
}

/// Chunks to load together, in disk order.
pub(super) struct LogicalPartition {
    pub chunks: Vec<usize>,
    /// The one job that they are for, if they are not for all.
    pub only_job: Option<usize>,
}

/// The paper's set of active chunks.
pub(super) struct ActiveChunks<'t> {
    table: &'t [Chunk],
    jobs: Vec<Interest>,
    /// Over the jobs that have yet to process each chunk.
    waiting: Vec<Tally>,
    /// Over the jobs whose current iteration has each chunk, processed or not.
    wanted: Vec<Tally>,
    /// The chunks that any job waits for, once those just processed have been swept out.
    queue: Vec<usize>,
    turn: usize,
}

impl<'t> ActiveChunks<'t> {
    pub fn new(table: &'t [Chunk], jobs: usize) -> Self {
        let (jobs, tallies) =
            (vec![Interest::default(); jobs], vec![Tally::default(); table.len()]);
        Self { table, jobs, waiting: tallies.clone(), wanted: tallies, queue: Vec::new(), turn: 0 }
    }

    /// Records the chunks of a job's new iteration, which ascend, and what it wants of each.
    pub fn begin_iteration(&mut self, job: usize, demands: Vec<(usize, Demand)>) {
        self.sweep_queue();
        let interest = &mut self.jobs[job];
        assert_eq!(interest.waiting, 0, "an iteration ends before the next begins");
        interest.demands.iter().for_each(|&(chunk, demand)| self.wanted[chunk].remove(demand));
        for &(chunk, demand) in &demands {
            self.queue.extend((self.waiting[chunk].jobs == 0).then_some(chunk));
            self.wanted[chunk].add(demand);
            self.waiting[chunk].add(demand);
        }
        let waiting = demands.len();
        *interest = Interest { demands, waits_for: vec![true; waiting], waiting };
    }

    /// Whether a job's iteration still has chunks to process.
    pub fn is_waiting(&self, job: usize) -> bool {
        self.jobs[job].waiting > 0
    }

    /// What a chunk is worth keeping. Its priority for loading will not do for this, since that
    /// drops to zero as soon as the chunk has been processed.
    pub fn worth(&self, chunk: usize) -> f32 {
        self.wanted[chunk].priority(&self.table[chunk])
    }

    /// The chunks to load next, `size` of them at most in [`Mode::GraphSo`], or `None` if no job waits.
    pub fn next_partition(&mut self, mode: Mode, size: usize) -> Option<LogicalPartition> {
        let count = self.jobs.len();
        let job = (0..count).map(|i| (self.turn + i) % count).find(|&job| self.is_waiting(job))?;
        self.turn = job + 1;
        self.sweep_queue();
        let chunks = match mode {
            Mode::Separate => {
                self.static_partitions(self.jobs[job].demands.iter().map(|(chunk, _)| *chunk))
            }
            Mode::Shared => {
                self.queue.sort_unstable();
                self.static_partitions(self.queue.iter().copied())
            }
            Mode::GraphSo => self.most_wanted(size),
        };
        Some(LogicalPartition { chunks, only_job: (mode == Mode::Separate).then_some(job) })
    }

    /// The jobs related to a chunk, which no longer wait for it.
    pub fn take_jobs(&mut self, chunk: usize, only_job: Option<usize>) -> Vec<(usize, Demand)> {
        let mut related = Vec::new();
        for job in only_job.map_or(0..self.jobs.len(), |job| job..job + 1) {
            let interest = &mut self.jobs[job];
            if let Ok(at) = interest.demands.binary_search_by_key(&chunk, |(chunk, _)| *chunk)
                && std::mem::take(&mut interest.waits_for[at])
            {
                interest.waiting -= 1;
                self.waiting[chunk].remove(interest.demands[at].1);
                related.push((job, interest.demands[at].1));
            }
        }
        related
    }

    fn sweep_queue(&mut self) {
        self.queue.retain(|&chunk| self.waiting[chunk].jobs > 0);
    }

    /// The other active chunks are delayed, and gain the jobs that begin an iteration meanwhile.
    fn most_wanted(&self, size: usize) -> Vec<usize> {
        let mut chunks = self.queue.clone();
        if chunks.len() > size {
            let priority = |chunk: usize| self.waiting[chunk].priority(&self.table[chunk]);
            let by_rank =
                |&a: &usize, &b: &usize| priority(b).total_cmp(&priority(a)).then(a.cmp(&b));
            chunks.select_nth_unstable_by(size, by_rank);
            chunks.truncate(size);
        }
        chunks.sort_unstable();
        chunks
    }

    /// Every chunk of the static partitions that hold some ascending chunks.
    fn static_partitions(&self, active: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut chunks = Vec::new();
        for chunk in active {
            if chunks.last().is_none_or(|&last| last < chunk) {
                let partition = self.table[chunk].partition;
                let start = self.table.partition_point(|other| other.partition < partition);
                chunks.extend(
                    start..self.table.partition_point(|other| other.partition <= partition),
                );
            }
        }
        chunks
    }
}

#[cfg(test)]
mod tests {
    use super::super::chunk_table::places;
    use super::super::edges::EdgeFormat;
    use super::super::host::Partition;
    use super::*;
    use crate::graph::WeightKind;

    /// Two partitions of three chunks. Chunk `v` has the one source `v`, and source 4 is a hub.
    fn table() -> Vec<Chunk> {
        let partitions = [0..24, 24..48].map(|bytes| Partition { bytes, column: 0 });
        let format = EdgeFormat { weights: WeightKind::None };
        let describe =
            |(v, place)| Chunk::describe(place, format.view(&[v, 0]), &[1, 1, 1, 1, 9, 1]);
        (0..).zip(places(&partitions, 8)).map(describe).collect()
    }

    fn wanting(chunks: &[(usize, u32)]) -> Vec<(usize, Demand)> {
        chunks.iter().map(|&(chunk, sources)| (chunk, Demand { sources, edges: sources })).collect()
    }

    #[test]
    fn jobs_active_vertices_and_degrees_all_raise_a_chunk() {
        let table = table();
        let mut active = ActiveChunks::new(&table, 2);
        active.begin_iteration(0, wanting(&[(0, 3), (1, 1), (2, 1), (4, 1), (5, 5)]));
        active.begin_iteration(1, wanting(&[(2, 1)]));
        let mut next = |size| {
            let chunks = active.next_partition(Mode::GraphSo, size).map(|next| next.chunks);
            chunks.iter().flatten().for_each(|&chunk| _ = active.take_jobs(chunk, None));
            chunks
        };
        assert_eq!(next(1).unwrap(), [4]);
        assert_eq!(next(2).unwrap(), [2, 5], "in disk order, though 5 ranks higher");
        assert_eq!(next(1).unwrap(), [0]);
        assert_eq!(next(9).unwrap(), [1]);
        assert_eq!(next(9), None);
    }

    #[test]
    fn the_baselines_take_whole_partitions() {
        let table = table();
        let mut active = ActiveChunks::new(&table, 2);
        active.begin_iteration(0, wanting(&[(4, 1)]));
        active.begin_iteration(1, wanting(&[(1, 1), (2, 1)]));
        let mut next =
            |mode| active.next_partition(mode, 1).map(|next| (next.chunks, next.only_job));
        assert_eq!(next(Mode::Separate).unwrap(), (vec![3, 4, 5], Some(0)));
        assert_eq!(next(Mode::Separate).unwrap(), (vec![0, 1, 2], Some(1)));
        assert_eq!(next(Mode::Shared).unwrap(), (vec![0, 1, 2, 3, 4, 5], None));
    }
}
