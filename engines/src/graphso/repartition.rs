//! Which chunks the jobs wait for, their priorities (equation 2), and the logical partitions that
//! are made of them (Algorithm 2).

use super::chunk_table::{Chunk, Demand};

/// How chunks are chosen for loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// The jobs take turns, each reading its own active static partitions.
    Separate,
    /// Each static partition that is active for any job is read once for them all.
    Shared,
    /// Only active chunks are read, the most wanted first.
    GraphSo,
}

/// N(J) and N(A) of one chunk. A vertex counts once for each job that it is active in.
#[derive(Clone, Copy, Default)]
struct Tally {
    jobs: u32,
    sources: u64,
}

impl Tally {
    fn add(&mut self, demand: Demand) {
        self.jobs += u32::from(demand.sources > 0);
        self.sources += u64::from(demand.sources);
    }

    fn remove(&mut self, demand: Demand) {
        self.jobs -= u32::from(demand.sources > 0);
        self.sources -= u64::from(demand.sources);
    }

    /// Equation 2.
    fn priority(self, chunk: &Chunk) -> f32 {
        self.jobs as f32 * self.sources as f32 * chunk.mean_degree
    }
}

/// What one job's current iteration wants of every chunk.
#[derive(Clone)]
struct Interest {
    demands: Vec<Demand>,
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
    turn: usize,
}

impl<'t> ActiveChunks<'t> {
    pub fn new(table: &'t [Chunk], jobs: usize) -> Self {
        let (demands, waits_for) = (vec![Demand::default(); table.len()], vec![false; table.len()]);
        let tallies = vec![Tally::default(); table.len()];
        let jobs = vec![Interest { demands, waits_for, waiting: 0 }; jobs];
        Self { table, jobs, waiting: tallies.clone(), wanted: tallies, turn: 0 }
    }

    /// Records what a job's new iteration wants of each chunk.
    pub fn begin_iteration(&mut self, job: usize, demands: Vec<Demand>) {
        let interest = &mut self.jobs[job];
        assert_eq!(interest.waiting, 0, "an iteration ends before the next begins");
        for (chunk, (&old, &new)) in interest.demands.iter().zip(&demands).enumerate() {
            self.wanted[chunk].remove(old);
            self.wanted[chunk].add(new);
            self.waiting[chunk].add(new);
            interest.waits_for[chunk] = new.sources > 0;
            interest.waiting += usize::from(new.sources > 0);
        }
        interest.demands = demands;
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
        let chunks = match mode {
            Mode::Separate => self.static_partitions(|chunk| self.jobs[job].waits_for[chunk]),
            Mode::Shared => self.static_partitions(|chunk| self.waiting[chunk].jobs > 0),
            Mode::GraphSo => self.most_wanted(size),
        };
        Some(LogicalPartition { chunks, only_job: (mode == Mode::Separate).then_some(job) })
    }

    /// The jobs related to a chunk, which no longer wait for it.
    pub fn take_jobs(&mut self, chunk: usize, only_job: Option<usize>) -> Vec<(usize, Demand)> {
        let mut related = Vec::new();
        for job in only_job.map_or(0..self.jobs.len(), |job| job..job + 1) {
            let interest = &mut self.jobs[job];
            if std::mem::take(&mut interest.waits_for[chunk]) {
                interest.waiting -= 1;
                self.waiting[chunk].remove(interest.demands[chunk]);
                related.push((job, interest.demands[chunk]));
            }
        }
        related
    }

    /// The other active chunks are delayed, and gain the jobs that begin an iteration meanwhile.
    fn most_wanted(&self, size: usize) -> Vec<usize> {
        let mut chunks: Vec<_> =
            (0..self.table.len()).filter(|&chunk| self.waiting[chunk].jobs > 0).collect();
        if chunks.len() > size {
            let priority = |chunk: usize| self.waiting[chunk].priority(&self.table[chunk]);
            let by_rank =
                |&a: &usize, &b: &usize| priority(b).total_cmp(&priority(a)).then(a.cmp(&b));
            chunks.select_nth_unstable_by(size, by_rank);
            chunks.truncate(size);
            chunks.sort_unstable();
        }
        chunks
    }

    /// Every chunk of each static partition that has an active one.
    fn static_partitions(&self, is_active: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut chunks, mut start) = (Vec::new(), 0);
        for partition in self.table.chunk_by(|a, b| a.partition == b.partition) {
            let members = start..start + partition.len();
            start = members.end;
            if members.clone().any(&is_active) {
                chunks.extend(members);
            }
        }
        chunks
    }
}
