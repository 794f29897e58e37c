//! Delta-stepping. A bucket too small to be worth sharing stays on one thread, which fuses the
//! thousands of tiny rounds of a road network.

use super::light::{Light, Window};
use super::narrow::Narrow;
use super::survey::mean_over_arcs;
use crate::Work;
use crate::base::shared::{Shared, share};
use crate::base::team::{Team, ranges};
use crate::base::vector::prefetch;
use crate::graph::{Arcs, Buffer, Graph, Vertex, Weight, WeightKind};
use crate::workload::Value;

/// Buckets that are open at once. Farther distances wait in one list.
const WINDOW: usize = 1024;
/// The fewest arcs that repay waking other threads.
const SHARED_ARCS: usize = 1 << 13;
const AHEAD: usize = 6;
/// Arcs whose targets' distances are asked for before any is read.
const BATCH: usize = 128;
/// A bucket's width on narrow rows, in typical arcs.
const NARROW_BUCKET: f64 = 5.0;
/// Vertices that one thread pulls to at a time.
const PULL_GRAIN: usize = 1 << 12;

/// A width at which a bucket seldom has to be relaxed twice: about the lightest arc of a typical
/// arc's tail. The geometric mean keeps a few huge weights from setting it. Narrow rows seldom offer
/// a second path, and cost more to queue than to relax, so there a bucket is several arcs wide.
pub(super) fn default_delta(graph: &Graph, is_narrow: bool) -> f64 {
    let (csr, shape) = (graph.csr(), graph.shape());
    let weight = |arc| csr.weights().as_slice().get(arc);
    let positive = mean_over_arcs(csr, |_, arc| f64::from(u8::from(weight(arc) > 0.0)));
    let log_weight =
        mean_over_arcs(csr, |_, arc| if weight(arc) > 0.0 { weight(arc).ln() } else { 0.0 });
    let log_degree = mean_over_arcs(csr, |u, _| (csr.degree(u) as f64).ln());
    let arcs = if is_narrow { NARROW_BUCKET } else { (-log_degree).exp() };
    let delta = if positive > 0.0 { (log_weight / positive).exp() * arcs } else { 1.0 };
    let least = if shape.weights == WeightKind::Real { 1e-300 } else { 1.0 };
    delta.max(shape.min_weight).max(least)
}

/// Vertices with the distance that they were queued at; an entry is stale once that has improved.
type Entries<V> = Vec<(Vertex, V)>;

/// One thread's queue.
struct Buckets<V> {
    /// The distance at which the first bucket starts.
    base: f64,
    per_distance: f64,
    near: Vec<Entries<V>>,
    far: Entries<V>,
    /// The storage of finished buckets, which is still in cache.
    spare: Vec<Entries<V>>,
    /// Room for a batch of targets, with the distances offered to them.
    offers: Entries<V>,
    edges: u64,
}

impl<V: Value> Buckets<V> {
    #[inline(always)]
    fn push(&mut self, v: Vertex, distance: V) {
        let place = ((distance.real() - self.base) * self.per_distance) as u32;
        let bucket = self.near.get_mut(place as usize).unwrap_or(&mut self.far);
        if bucket.capacity() == 0 {
            *bucket = self.spare.pop().unwrap_or_default();
        }
        bucket.push((v, distance));
    }

    /// Moves the window to start at `base`.
    fn reopen(&mut self, base: f64) {
        self.base = base;
        std::mem::take(&mut self.far).into_iter().for_each(|(v, distance)| self.push(v, distance));
    }

    fn relax<W: Weight>(
        &mut self,
        arcs: Arcs<W>,
        frontier: &[(Vertex, V)],
        distances: &[Shared<V>],
    ) {
        let mut offers = std::mem::take(&mut self.offers);
        offers.resize(2 * BATCH, (0, V::ZERO));
        let mut count = 0;
        for (place, &(u, distance)) in frontier.iter().enumerate() {
            if let Some(&(later, _)) = frontier.get(place + 2 * AHEAD) {
                arcs.prefetch_range(later);
                prefetch(arcs.neighbors(frontier[place + AHEAD].0), 0);
                prefetch(arcs.weights(frontier[place + AHEAD].0), 0);
            }
            for (row, weights) in arcs.neighbors(u).chunks(BATCH).zip(arcs.weights(u).chunks(BATCH))
            {
                for ((&v, &weight), offer) in row.iter().zip(weights).zip(&mut offers[count..]) {
                    prefetch(distances, v as usize);
                    *offer = (v, distance.plus(V::from_weight(weight)));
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

    /// Relaxes the first `size` entries of `frontier`, and then what they improve within the
    /// current bucket, without queueing it, until nothing or over `most` is left. Counts those repeats.
    #[inline(never)]
    fn settle<W: Weight>(
        &mut self,
        (arcs, narrow): (Arcs<W>, &Narrow<W>),
        (current, mut size, most): (usize, usize, usize),
        (frontier, improved): (&mut Entries<V>, &mut Entries<V>),
        distances: &mut [V],
    ) -> u64 {
        let (end, mut repeats) = (self.base + (current + 1) as f64 / self.per_distance, 0);
        while size > 0 {
            let (count, edges) = narrow.relax(arcs, &frontier[..size], distances, improved);
            self.edges += edges;
            frontier.resize(frontier.len().max(count), (0, V::ZERO));
            let (frontier, improved) = (&mut frontier[..count], &mut improved[..count]);
            let (end, mut later) = (if count < most { end } else { 0.0 }, 0);
            size = 0;
            for place in 0..count {
                let entry @ (v, distance) = improved[place];
                narrow.prefetch(v);
                (frontier[size], improved[later]) = (entry, entry);
                let is_near = distance.real() < end;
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
    fn accept(&mut self, offers: &mut [(Vertex, V)], distances: &[Shared<V>]) {
        self.edges += offers.len() as u64;
        let mut better = 0;
        for place in 0..offers.len() {
            let (v, offered) = offers[place];
            offers[better] = (v, offered);
            better += usize::from(offered < distances[v as usize].get());
        }
        for &(v, offered) in &offers[..better] {
            if distances[v as usize].update(|held| (offered < held).then_some(offered)).is_some() {
                self.push(v, offered);
            }
        }
    }
}

/// Hands tasks to the threads, each with its own buckets.
fn spread<V: Value, T>(
    threads: &mut [Buckets<V>],
    tasks: impl Iterator<Item = T> + Send,
    run: impl Fn(&mut Buckets<V>, T) + Sync,
) {
    let tasks = std::sync::Mutex::new(tasks);
    let next = || tasks.lock().expect("no thread panics while taking a task").next();
    Team::of(threads.len()).each(threads.iter_mut(), |buckets| {
        std::iter::from_fn(next).for_each(|task| run(buckets, task));
    });
}

/// Relaxes a frontier that has about `volume` arcs, on all threads if that repays waking them.
fn push_all<V: Value, W: Weight>(
    threads: &mut [Buckets<V>],
    (arcs, volume): (Arcs<W>, u64),
    frontier: &[(Vertex, V)],
    distances: &mut [V],
) {
    let distances = share(distances);
    if volume < SHARED_ARCS as u64 {
        return threads[0].relax(arcs, frontier, distances);
    }
    let chunks = frontier.chunks(frontier.len().div_ceil(32 * threads.len()));
    spread(threads, chunks, |buckets, chunk| buckets.relax(arcs, chunk, distances));
}

/// Makes up for the heavy arcs that a window put off.
fn close<V: Value, W: Weight>(
    threads: &mut [Buckets<V>],
    (arcs, light): (Arcs<W>, &Light<W>),
    (window, reached): (Window<V>, u64),
    distances: &mut [V],
) {
    if !light.pulls(&window, reached) {
        return push_all(threads, (arcs, window.arcs), &window.deferred, distances);
    }
    let distances = share(distances);
    spread(threads, ranges(distances.len(), PULL_GRAIN), |buckets, vertices| {
        let read = light.pull(vertices, window.end, distances, |v, best| buckets.push(v, best));
        buckets.edges += read;
    });
}

pub(super) fn distances<V: Value, W: Weight>(
    graph: &Graph,
    narrow: Option<&Narrow<W>>,
    light: Option<&Light<W>>,
    delta: f64,
    source: Vertex,
    team: Team,
    work: &mut Work,
) -> Buffer<V> {
    let arcs = graph.csr().arcs::<W>();
    let mut answer = Buffer::from_fn_on(team, graph.vertices(), |_| V::INFINITE);
    let distances = &mut answer[..];
    let open = || {
        let near = vec![Vec::new(); WINDOW];
        Buckets {
            base: 0.0,
            per_distance: 1.0 / delta,
            near,
            far: Vec::new(),
            spare: Vec::new(),
            offers: Vec::new(),
            edges: 0,
        }
    };
    let mut threads: Vec<Buckets<V>> = std::iter::repeat_with(open).take(team.threads()).collect();
    distances[source as usize] = V::ZERO;
    threads[0].push(source, V::ZERO);

    let (mut listed, mut improved, mut current) = (Vec::new(), Vec::new(), 0);
    let (mut window, mut reached) = (None::<Window<V>>, 0);
    loop {
        let size = next_bucket(&mut threads, &mut current, distances, &mut listed).unwrap_or(0);
        let frontier = &listed[..size];
        let is_over = |window: &mut Window<V>| frontier.iter().all(|&(_, at)| at >= window.end);
        if let Some((window, light)) = window.take_if(is_over).zip(light) {
            close(&mut threads, (arcs, light), (window, reached), distances);
            // What the heavy arcs reach may lie before this frontier, which waits its turn again.
            frontier.iter().for_each(|&(v, distance)| threads[0].push(v, distance));
            current = 0;
            continue;
        } else if size == 0 {
            break;
        }
        work.count("updates", size as u64);
        if let Some(narrow) = narrow.filter(|_| size < SHARED_ARCS || team.threads() == 1) {
            let most = if team.threads() == 1 { usize::MAX } else { SHARED_ARCS };
            let lists = (&mut listed, &mut improved);
            let updates =
                threads[0].settle((arcs, narrow), (current, size, most), lists, distances);
            work.count("updates", updates);
            continue;
        }
        let volume: u64 = frontier.iter().map(|&(u, _)| arcs.degree(u) as u64).sum();
        reached += volume;
        window = window.or_else(|| light?.open(reached));
        let relaxed = match window.as_mut().zip(light) {
            Some((window, light)) => (light.defer(window, frontier, volume), volume / 4),
            None => (arcs, volume),
        };
        push_all(&mut threads, relaxed, frontier, distances);
    }
    work.count("edges_visited", threads.iter().map(|buckets| buckets.edges).sum());
    answer
}

/// Moves the live entries of the first bucket that has any to the start of `frontier`, and counts them.
fn next_bucket<V: Value>(
    threads: &mut [Buckets<V>],
    current: &mut usize,
    distances: &[V],
    frontier: &mut Entries<V>,
) -> Option<usize> {
    loop {
        if *current == WINDOW {
            let waiting = threads.iter().flat_map(|buckets| &buckets.far);
            let base = waiting.map(|(_, distance)| distance.real()).reduce(f64::min)?;
            threads.iter_mut().for_each(|buckets| buckets.reopen(base));
            *current = 0;
        }
        let mut size = 0;
        for buckets in threads.iter_mut() {
            let bucket = &mut buckets.near[*current];
            frontier.resize(frontier.len().max(size + bucket.len()), (0, V::ZERO));
            for (v, distance) in bucket.drain(..) {
                frontier[size] = (v, distance);
                size += usize::from(distances[v as usize] == distance);
            }
        }
        if size > 0 {
            return Some(size);
        }
        for buckets in threads.iter_mut().filter(|buckets| buckets.near[*current].capacity() > 0) {
            buckets.spare.push(std::mem::take(&mut buckets.near[*current]));
        }
        *current += 1;
    }
}
