//! Delta-stepping, after Meyer and Sanders, with bucket fusion: a bucket too small to be worth
//! sharing stays on one thread, which fuses the thousands of tiny rounds of a road network.
//! For widest paths, the buckets count down from the greatest weight.

use std::ops::Range;

use super::light::{Light, Window};
use super::narrow::Narrow;
use super::sampling::mean_over_arcs;
use crate::Work;
use crate::base::arrays::name_list;
use crate::base::grain::Grain;
use crate::base::recorder::phase;
use crate::base::shared::{Shared, share};
use crate::base::team::{Team, pieces};
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Buffer, Graph, Vertex, WeightKind};
use crate::kernel::bucket_queue::{BucketQueue, MonotoneQueue};
use crate::kernel::rows::{Portion, Rows};
use crate::workload::{Combine, Propagation, Value};

/// The fewest arcs that repay waking other threads.
const SHARED_ARCS: Grain = Grain(1 << 13);
const AHEAD: usize = 6;
/// Arcs whose targets' distances are asked for before any is read.
const BATCH: usize = 128;
/// A bucket's width on narrow rows, in typical arcs.
const NARROW_BUCKET: f64 = 5.0;
/// The buckets between a typical arc's width and none.
const WIDTHS: f64 = 256.0;
/// Vertices that one thread pulls to at a time.
const PULL_GRAIN: Grain = Grain(1 << 12);

/// A width at which a bucket seldom has to be relaxed twice: about the lightest arc of a typical
/// arc's tail. The geometric mean keeps a few huge weights from setting it. Narrow rows seldom offer
/// a second path, and cost more to queue than to relax, so there a bucket is several arcs wide.
/// Widths do not add up, so their buckets are as fine as the queue allows.
pub(super) fn default_delta(graph: &Graph, is_narrow: bool, is_widest: bool) -> f64 {
    let (csr, shape) = (graph.csr(), graph.shape());
    let weight = |arc| csr.weights().as_slice().get(arc);
    let positive = mean_over_arcs(csr, |_, arc| f64::from(u8::from(weight(arc) > 0.0)));
    let log_weight =
        mean_over_arcs(csr, |_, arc| if weight(arc) > 0.0 { weight(arc).ln() } else { 0.0 });
    let arcs = match (is_widest, is_narrow) {
        (true, _) => 1.0 / WIDTHS,
        (false, true) => NARROW_BUCKET,
        (false, false) => (-mean_over_arcs(csr, |u, _| (csr.degree(u) as f64).ln())).exp(),
    };
    let delta = if positive > 0.0 { (log_weight / positive).exp() * arcs } else { 1.0 };
    let least = if shape.weights == WeightKind::Real { 1e-300 } else { 1.0 };
    delta.max(if is_widest { 0.0 } else { shape.min_weight }).max(least)
}

/// How to step through a graph.
pub(super) struct Steps<'a> {
    pub is_narrow: bool,
    pub delta: f64,
    pub light_share: f64,
    pub incoming: &'a dyn Fn() -> Graph,
}

/// A graph that is ready for searches.
pub(super) struct Stepping<P: Propagation> {
    graph: Graph,
    narrow: Option<Narrow<P::Weight>>,
    light: Option<Light<P>>,
    delta: f64,
}

impl<P: Propagation> Stepping<P> {
    pub fn new(graph: &Graph, Steps { is_narrow, delta, light_share, incoming }: Steps) -> Self {
        let narrow = is_narrow.then(|| Narrow::new(graph.csr()));
        let has_light = !is_narrow && light_share != 0.0;
        let light = if has_light { Light::new(graph, light_share, incoming) } else { None };
        Self { graph: graph.clone(), narrow, light, delta }
    }
}

/// Vertices with the distance that they were queued at; an entry is stale once that has improved.
type Entries<P> = Vec<Entry<P>>;
type Entry<P> = (Vertex, <P as Propagation>::Value);

/// One thread's buckets. Aligned so that two threads' share no cache line.
#[repr(align(128))]
struct Buckets<P: Propagation> {
    queue: BucketQueue<Entry<P>>,
    per_distance: f64,
    max_weight: f64,
    /// Room for a batch of targets, with the distances offered to them.
    offers: Entries<P>,
    edges: u64,
}

impl<P: Propagation> Buckets<P> {
    /// How far a value is from the best one, in buckets.
    #[inline(always)]
    fn position(&self, value: P::Value) -> f64 {
        let shortfall = match P::COMBINE {
            Combine::Max => (self.max_weight - value.real()).max(0.0),
            _ => value.real(),
        };
        shortfall * self.per_distance
    }

    /// The bucket of a distance.
    #[inline(always)]
    fn key(&self, distance: P::Value) -> u64 {
        // No distance is negative, and the signed conversion is the faster.
        self.position(distance) as i64 as u64
    }

    #[inline(always)]
    fn push(&mut self, v: Vertex, distance: P::Value) {
        self.queue.push(self.key(distance), (v, distance));
    }

    /// Relaxes each vertex's row, or only these `places` of it.
    #[inline(always)]
    fn relax(
        &mut self,
        arcs: Arcs<P::Weight>,
        frontier: &[Entry<P>],
        places: Option<Range<usize>>,
        distances: &[Shared<P::Value>],
    ) {
        let mut offers = std::mem::take(&mut self.offers);
        offers.resize(2 * BATCH, (0, P::Value::ZERO));
        let mut count = 0;
        for (place, &(u, distance)) in frontier.iter().enumerate() {
            if let Some(&(later, _)) = frontier.get(place + 2 * AHEAD) {
                arcs.prefetch_range(later);
                arcs.prefetch_long_row(frontier[place + AHEAD].0);
            }
            let (row, weights) = match places.clone() {
                Some(places) => (&arcs.neighbors(u)[places.clone()], &arcs.weights(u)[places]),
                None => (arcs.neighbors(u), arcs.weights(u)),
            };
            for (row, weights) in row.chunks(BATCH).zip(weights.chunks(BATCH)) {
                for ((&v, &weight), offer) in row.iter().zip(weights).zip(&mut offers[count..]) {
                    prefetch(distances, v as usize);
                    *offer = (v, P::along(distance, weight));
                }
                count += row.len();
                if count >= BATCH {
                    self.accept(&mut offers[..std::mem::take(&mut count)], distances);
                }
            }
        }
        self.accept(&mut offers[..count], distances);
        self.offers = offers;
    }

    fn relax_portion(
        &mut self,
        arcs: Arcs<P::Weight>,
        portion: Portion<Entry<P>, Entry<P>>,
        distances: &[Shared<P::Value>],
    ) {
        match portion {
            Portion::Rows(frontier) => self.relax(arcs, frontier, None, distances),
            Portion::Part(hub, places) => self.relax(arcs, &[hub], Some(places), distances),
        }
    }

    /// Empties the current bucket, moves its live entries to the start of `slots`, and counts them.
    #[inline(always)]
    fn take_live(&mut self, distances: &[P::Value], slots: &mut [Entry<P>]) -> usize {
        self.queue.drain_current().fold(0, |size, (v, distance)| {
            slots[size] = (v, distance);
            size + usize::from(distances[v as usize] == distance)
        })
    }

    /// Relaxes the first `size` entries of `frontier`, and then what they improve within the
    /// current bucket, without queueing it, until nothing or over `most` is left. Counts those repeats.
    #[inline(never)]
    fn settle(
        &mut self,
        (arcs, narrow): (Arcs<P::Weight>, &Narrow<P::Weight>),
        (current, mut size, most): (u64, usize, usize),
        (frontier, improved): (&mut Entries<P>, &mut Entries<P>),
        distances: &mut [P::Value],
    ) -> u64 {
        let (end, mut repeats) = ((current + 1) as f64, 0);
        while size > 0 {
            let (count, edges) = narrow.relax::<P>(arcs, &frontier[..size], distances, improved);
            self.edges += edges;
            frontier.resize(frontier.len().max(count), (0, P::Value::ZERO));
            let (frontier, improved) = (&mut frontier[..count], &mut improved[..count]);
            let (end, mut later) = (if count < most { end } else { 0.0 }, 0);
            size = 0;
            for place in 0..count {
                let entry @ (v, distance) = improved[place];
                narrow.prefetch(v);
                (frontier[size], improved[later]) = (entry, entry);
                let is_near = self.position(distance) < end;
                size += usize::from(is_near & (distances[v as usize] == distance));
                later += usize::from(!is_near);
            }
            improved[..later].iter().for_each(|&(v, distance)| self.push(v, distance));
            repeats += size as u64;
        }
        repeats
    }

    /// Queues the offers that improve their targets. Most do not, and are dropped without a branch.
    #[inline(always)]
    fn accept(&mut self, offers: &mut [Entry<P>], distances: &[Shared<P::Value>]) {
        self.edges += offers.len() as u64;
        let mut better = 0;
        for place in 0..offers.len() {
            let (v, offered) = offers[place];
            offers[better] = (v, offered);
            better += usize::from(P::improves(offered, distances[v as usize].get()));
        }
        for &(v, offered) in &offers[..better] {
            if distances[v as usize]
                .update(|held| P::improves(offered, held).then_some(offered))
                .is_some()
            {
                self.push(v, offered);
            }
        }
    }
}

/// Relaxes a frontier that has about `volume` arcs, on all threads if that repays waking them.
fn push_all<P: Propagation>(
    (team, threads): (Team, &mut [Buckets<P>]),
    (arcs, volume): (Arcs<P::Weight>, u64),
    frontier: &[Entry<P>],
    distances: &mut [P::Value],
) {
    let distances = share(distances);
    let relax = |buckets: &mut Buckets<P>, portion| buckets.relax_portion(arcs, portion, distances);
    if volume < SHARED_ARCS.get() as u64 {
        return relax(&mut threads[0], Portion::Rows(frontier));
    }
    let rows = Rows { members: frontier, degree: |&(u, _): &_| arcs.degree(u), arcs: volume };
    phase("push", || rows.fold_into(team, threads, |&hub| hub, relax));
}

/// Makes up for the heavy arcs that a window put off.
fn close<P: Propagation>(
    (team, threads): (Team, &mut [Buckets<P>]),
    (arcs, light): (Arcs<P::Weight>, &Light<P>),
    (window, reached): (Window<P::Value>, u64),
    distances: &mut [P::Value],
) {
    name_list("frontier", &window.deferred);
    if !light.pulls(&window, reached) {
        return push_all((team, threads), (arcs, window.arcs), &window.deferred, distances);
    }
    let distances = share(distances);
    let pull = |buckets: &mut Buckets<P>, vertices| {
        let read = light.pull(vertices, window.end, distances, |v, best| buckets.push(v, best));
        buckets.edges += read;
    };
    phase("pull", || team.fold_into(threads, team.ranges(PULL_GRAIN, distances.len()), pull));
}

pub(super) fn distances<P: Propagation>(
    &Stepping { ref graph, ref narrow, ref light, delta, .. }: &Stepping<P>,
    source: Vertex,
    team: Team,
    work: &mut Work,
) -> Buffer<P::Value> {
    let (narrow, light) = (narrow.as_ref(), light.as_ref());
    let (arcs, shared_arcs) = (graph.csr().arcs::<P::Weight>(), SHARED_ARCS.get());
    let mut answer = Buffer::from_fn_on(team, graph.vertices(), |_| P::IDENTITY).named("distances");
    graph.csr().name_arrays();
    narrow.inspect(|narrow| narrow.name_arrays());
    light.inspect(|light| light.name_arrays());
    let distances = &mut answer[..];
    let open = || {
        let max_weight = graph.shape().max_weight;
        let queue = BucketQueue::new((max_weight / delta + 1.0) as usize);
        Buckets { queue, per_distance: 1.0 / delta, max_weight, offers: Vec::new(), edges: 0 }
    };
    let mut threads: Vec<Buckets<P>> = std::iter::repeat_with(open).take(team.threads()).collect();
    distances[source as usize] = P::EMPTY_PATH;
    threads[0].push(source, P::EMPTY_PATH);

    let (mut listed, mut improved) = (Vec::new(), Vec::new());
    let (mut window, mut reached, mut updates) = (None::<Window<P::Value>>, 0, 0);
    loop {
        // No bucket past an open window may become the current one, since its heavy arcs may reach
        // earlier ones.
        let least = threads.iter().filter_map(|buckets| buckets.queue.least()).min();
        let current =
            least.filter(|&key| window.as_ref().is_none_or(|open| key <= threads[0].key(open.end)));
        let size =
            current.map_or(0, |key| take_bucket(team, &mut threads, key, distances, &mut listed));
        let frontier = &listed[..size];
        let is_over = |window: &mut Window<P::Value>| {
            // Most of a graph may be as wide as the window's end, and is still reached by light arcs.
            let is_past = |&(_, at): &Entry<P>| match P::COMBINE {
                Combine::Max => P::improves(window.end, at),
                _ => !P::improves(at, window.end),
            };
            current.is_none() || (size > 0 && frontier.iter().all(is_past))
        };
        if let Some((window, light)) = window.take_if(is_over).zip(light) {
            close((team, &mut threads), (arcs, light), (window, reached), distances);
            // What the heavy arcs reach may lie before this frontier, which waits its turn again.
            frontier.iter().for_each(|&(v, distance)| threads[0].push(v, distance));
            continue;
        }
        let Some(current) = current else { break };
        updates += size as u64;
        if size == 0 {
            continue;
        }
        if let Some(narrow) = narrow.filter(|_| size < shared_arcs || team.threads() == 1) {
            let most = if team.threads() == 1 { usize::MAX } else { shared_arcs };
            let lists = (&mut listed, &mut improved);
            updates += threads[0].settle((arcs, narrow), (current, size, most), lists, distances);
            continue;
        }
        let degrees =
            |entries: &[Entry<P>]| entries.iter().map(|&(u, _)| arcs.degree(u) as u64).sum();
        let volume: u64 = match size < shared_arcs {
            true => degrees(frontier),
            false => team.sum(frontier.chunks(team.step(PULL_GRAIN, size)), degrees),
        };
        reached += volume;
        window = window.or_else(|| light?.open(reached));
        let relaxed = match window.as_mut().zip(light) {
            Some((window, light)) => (light.defer(window, frontier, volume), volume / 4),
            None => (arcs, volume),
        };
        push_all((team, &mut threads), relaxed, frontier, distances);
    }
    name_list("frontier", &listed);
    name_list("frontier", &improved);
    work.count("updates", updates);
    work.count("edges_visited", threads.iter().map(|buckets| buckets.edges).sum());
    answer
}

/// Moves the live entries of every thread's bucket `key` to the start of `frontier`, and counts them.
fn take_bucket<P: Propagation>(
    team: Team,
    threads: &mut [Buckets<P>],
    key: u64,
    distances: &[P::Value],
    frontier: &mut Entries<P>,
) -> usize {
    threads.iter_mut().for_each(|buckets| buckets.queue.advance(key));
    let total: usize = threads.iter().map(|buckets| buckets.queue.current_len()).sum();
    frontier.resize(frontier.len().max(total), (0, P::Value::ZERO));
    if total < SHARED_ARCS.get() {
        let take = |size, buckets: &mut Buckets<P>| {
            size + buckets.take_live(distances, &mut frontier[size..])
        };
        return threads.iter_mut().fold(0, take);
    }
    // Each thread's entries are sifted into a piece of their own, and the gaps closed afterwards.
    let lengths: Vec<_> = threads.iter().map(|buckets| buckets.queue.current_len()).collect();
    let tasks = threads.iter_mut().zip(pieces(frontier, lengths.iter().copied()));
    let live = team.map(tasks, |(buckets, slots)| buckets.take_live(distances, slots));
    let (mut size, mut start) = (0, 0);
    for (length, live) in lengths.into_iter().zip(live) {
        frontier.copy_within(start..start + live, size);
        (size, start) = (size + live, start + length);
    }
    size
}
