//! Splitting misses into streamed and random ones, by comparing passes.
//!
//! With lines four times as long, a stream misses a quarter as often, and a random read no less.
//! That holds however many streams there are. Callgrind's own prefetcher loses a stream as soon
//! as random reads come between its lines, which is what every graph kernel does.

use std::collections::{BTreeMap, HashMap};
use std::ops::AddAssign;
use std::rc::Rc;

use cachewalk_machine::sampling::Stack;

use super::callgrind::{Code, Counts, Profile};
use super::plan::{Plan, WIDENING};
use super::start_up::Factors;
use crate::explain::symbols::{Frame, Resolved, Symbols};
use crate::results::explanation::{Contender, CurvePoint, Function};

/// The lines still in the cache at the end count as wholly used, so they must be few of all.
const TURNOVERS_FOR_LINE_USE: f64 = 8.0;

/// The misses of one read or write in the source, or of several.
#[derive(Clone, Copy, Debug, Default)]
pub struct Misses {
    pub random: f64,
    pub streamed: f64,
    /// Those of the streamed misses that only a software prefetch hides.
    pub prefetched: Option<f64>,
    /// How many of the fetched lines' worth of bytes was never used.
    unused_lines: Option<f64>,
}

/// All passes of one contender.
#[derive(Default)]
pub struct Passes {
    pub main: Profile,
    pub wide: Profile,
    /// `None` if it is not known what prefetches hide. `Some(None)` if there are none.
    pub prefetched: Option<Option<Profile>>,
    pub curve: Vec<([usize; 2], Profile)>,
    /// The real size of the main pass's cache, then its simulated size, and its line.
    pub llc: usize,
    pub simulated_llc: usize,
    pub line: usize,
    /// Real counts are this many times the simulated ones.
    pub scale: f64,
    /// The main and wide passes on a graph that is scaled down further.
    pub smaller: Option<(Box<Passes>, Factors)>,
}

/// Where a compiled function starts, or else its name.
type Key = (u64, String);

/// One simulation's counts, scaled up.
struct Tallied {
    /// The sizes of the miss curve.
    sizes: Vec<usize>,
    functions: BTreeMap<Key, Function>,
    accesses: Vec<(Key, Resolved, Misses)>,
}

/// One read or write in the source, within one compiled function. Unrolling makes several
/// instructions of it, and which of them misses depends on the length of a line.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Access {
    Source(u64, Rc<[Frame]>),
    Unknown(Code),
}

impl Passes {
    /// Before any of the plan's passes is in.
    pub fn of(plan: &Plan) -> Self {
        let (llc, line, scale) = (plan.caches.llc, plan.caches.line, plan.nominal_scale);
        Self { llc, simulated_llc: plan.scaled(llc), line, scale, ..Self::default() }
    }

    fn tally(&self, symbols: &mut Symbols) -> Tallied {
        let mut by_access = |profile: &Profile| by_access(profile, symbols);
        let (main, wide) = (by_access(&self.main), by_access(&self.wide));
        let prefetched = self.prefetched.as_ref().map(|pass| pass.as_ref().map(&mut by_access));
        let curve: Vec<_> =
            self.curve.iter().map(|(sizes, pass)| (sizes, by_access(pass))).collect();
        let mut points = BTreeMap::new();
        for (sizes, pass) in &curve {
            points.extend([(sizes[0], (pass, 0)), (sizes[1], (pass, 1))]);
        }
        points.insert(self.llc, (&main, 1));
        let fetched: f64 = main.values().map(|(counts, _)| counts.misses[1]).sum();
        let knows_use = fetched >= TURNOVERS_FOR_LINE_USE * (self.simulated_llc / self.line) as f64;

        let (mut functions, mut accesses) = (BTreeMap::new(), Vec::new());
        for (access, (counts, (code, number))) in &main {
            let of =
                |pass: &ByAccess| pass.get(access).map_or([0.0; 2], |(counts, _)| counts.misses);
            let stack = symbols.resolve(&stack(code, self.main.callers(*number)));
            if stack.waiting {
                continue;
            }
            let streaming = streaming_share(counts.misses, of(&wide));
            let hidden = prefetched.as_ref().map(|pass| {
                pass.as_ref().map_or(0.0, |pass| hidden_share(counts.misses, of(pass)))
            });
            let split = |misses: f64| Misses::new(self.scale * misses, streaming, hidden);
            let unused = self.scale * counts.unused_bytes / self.line as f64;
            let unused_lines = knows_use.then_some(unused);

            let (start, name) = match code {
                Code::Library(name) => (0, name.clone()),
                Code::Executable(at) => {
                    (symbols.function_start(*at), function_name(&symbols.frames(*at)))
                }
            };
            let key = (start, if start == 0 { name.clone() } else { String::new() });
            accesses.push((key.clone(), stack, Misses { unused_lines, ..split(counts.misses[1]) }));
            let function = functions.entry(key).or_insert_with(|| Function::new(points.len()));
            let by_size = points.values().map(|(pass, level)| split(of(pass)[*level]));
            function.add(name, counts, self.scale, by_size);
        }
        Tallied { sizes: points.into_keys().collect(), functions, accesses }
    }

    /// Fills in the contender's counts, and returns the misses by stack.
    pub fn split(
        &self,
        symbols: &mut Symbols,
        contender: &mut Contender,
    ) -> Vec<(Resolved, Misses)> {
        let Tallied { sizes, mut functions, accesses } = self.tally(symbols);
        let mut kept = BTreeMap::new();
        if let Some((smaller, factors)) = &self.smaller {
            let size = sizes.partition_point(|&size| size < self.llc);
            for (key, other) in smaller.tally(symbols).functions {
                let discount = |own| factors.discount(own, &other, size);
                kept.extend(functions.get_mut(&key).map(discount).map(|share| (key, share)));
            }
        }
        let corrected = |(key, stack, misses): (Key, Resolved, Misses)| {
            let random = misses.random * kept.get(&key).unwrap_or(&1.0);
            (stack, Misses { random, streamed: misses.total() - random, ..misses })
        };
        let by_stack: Vec<_> = accesses.into_iter().map(corrected).collect();

        let mut total = Misses::default();
        by_stack.iter().for_each(|(_, misses)| total += *misses);
        let mut functions: Vec<_> = functions.into_values().map(Function::rounded).collect();
        functions.sort_by(|a, b| b.instructions.total_cmp(&a.instructions));
        let point = |(place, &bytes): (usize, &usize)| {
            let random_misses = functions.iter().map(|f| f.random_misses[place]).sum::<f64>();
            let streamed = functions.iter().map(|f| f.streamed_misses[place]).sum::<f64>();
            let llc_misses = random_misses + streamed;
            CurvePoint { llc_bytes: bytes as u64, llc_misses, random_misses }
        };
        contender.miss_curve = sizes.iter().enumerate().map(point).collect();
        contender.miss_source = Some("simulated".into());
        contender.instructions = Some(functions.iter().map(|f| f.instructions).sum());
        let asked = contender.miss_curve.iter().find(|point| point.llc_bytes == self.llc as u64);
        contender.random_misses = asked.map(|point| point.random_misses);
        contender.streamed_misses = asked.map(|point| point.llc_misses - point.random_misses);
        contender.prefetched_misses = total.prefetched.map(f64::round);
        (contender.line_use, contender.functions) = (total.line_use(), functions);
        by_stack
    }
}

/// Each access's counts, and its busiest instruction with the number of that one's function.
type ByAccess = HashMap<Access, (Counts, (Code, u32))>;

fn by_access(profile: &Profile, symbols: &mut Symbols) -> ByAccess {
    let mut instructions: Vec<_> = profile.counts.iter().collect();
    instructions.sort_by(|a, b| b.1.instructions.total_cmp(&a.1.instructions));
    let mut accesses = ByAccess::new();
    for (place, counts) in instructions {
        let access = match place.0 {
            Code::Executable(at) if symbols.frames(at)[0].path.is_some() => {
                Access::Source(symbols.function_start(at), symbols.frames(at))
            }
            _ => Access::Unknown(place.0.clone()),
        };
        accesses.entry(access).or_insert_with(|| (Counts::default(), place.clone())).0 += *counts;
    }
    accesses
}

fn stack<'a>(code: &'a Code, callers: impl Iterator<Item = &'a Code>) -> Stack {
    let address = |code: &Code| if let Code::Executable(at) = code { Some(*at) } else { None };
    let library = if let Code::Library(name) = code { Some(name.clone()) } else { None };
    let addresses = [code].into_iter().chain(callers).filter_map(address).collect();
    Stack { in_kernel: false, library, addresses }
}

/// A compiled function may be a parallel loop with an engine's task inlined, and is known by that.
fn function_name(frames: &[Frame]) -> String {
    let own = frames.iter().rfind(|frame| frame.is_own());
    own.or(frames.last()).map(|frame| frame.function.clone()).unwrap_or_default()
}

/// The share of an access's misses that are streamed, from its misses at both levels with real
/// lines and with wide ones. Both levels must agree: random reads of a block that fits in the last
/// level also fetch each of its lines once, but they gain nothing in the first.
fn streaming_share(real: [f64; 2], wide: [f64; 2]) -> f64 {
    let most_saved = 1.0 - 1.0 / WIDENING as f64;
    let share = |level: usize| ((1.0 - wide[level] / real[level]) / most_saved).clamp(0.0, 1.0);
    match real {
        [0.0, _] => 0.0,
        [first, last] if last < 0.01 * first => share(0),
        _ => share(0).min(share(1)),
    }
}

/// The share of an access's misses that vanish when prefetches are reads.
fn hidden_share(real: [f64; 2], prefetched: [f64; 2]) -> f64 {
    // Threads share out their work a little differently in each pass.
    const NOISE: f64 = 0.1;
    let level = usize::from(real[1] >= 0.01 * real[0]);
    Some(1.0 - prefetched[level] / real[level]).filter(|share| *share > NOISE).unwrap_or(0.0)
}

impl Misses {
    fn new(all: f64, streaming_share: f64, hidden_share: Option<f64>) -> Self {
        let random = all * (1.0 - streaming_share.max(hidden_share.unwrap_or(0.0)));
        let prefetched = hidden_share.map(|share| all * (share - streaming_share).max(0.0));
        Self { random, streamed: all - random, prefetched, unused_lines: None }
    }

    pub fn total(&self) -> f64 {
        self.random + self.streamed
    }

    pub fn line_use(&self) -> Option<f64> {
        let unused = self.unused_lines.filter(|_| self.total() > 0.0)?;
        Some((1.0 - unused / self.total()).clamp(0.0, 1.0))
    }
}

impl AddAssign for Misses {
    fn add_assign(&mut self, other: Self) {
        let sum = |ours: Option<f64>, theirs: Option<f64>| Some(ours.unwrap_or(0.0) + theirs?);
        self.random += other.random;
        self.streamed += other.streamed;
        self.prefetched = sum(self.prefetched, other.prefetched);
        self.unused_lines = sum(self.unused_lines, other.unused_lines);
    }
}

impl Function {
    fn new(sizes: usize) -> Self {
        let [random_misses, streamed_misses, prefetched_misses] =
            [(); 3].map(|()| vec![0.0; sizes]);
        Self { random_misses, streamed_misses, prefetched_misses, ..Self::default() }
    }

    /// Takes in an access. The function is named after whatever its busiest one was inlined from.
    fn add(
        &mut self,
        name: String,
        counts: &Counts,
        scale: f64,
        by_size: impl Iterator<Item = Misses>,
    ) {
        if scale * counts.instructions > self.busiest {
            (self.name, self.busiest) = (name, scale * counts.instructions);
        }
        self.instructions += scale * counts.instructions;
        self.branch_misses += scale * counts.branch_misses;
        self.atomics += scale * counts.atomics;
        for (size, misses) in by_size.enumerate() {
            self.random_misses[size] += misses.random;
            self.streamed_misses[size] += misses.streamed;
            self.prefetched_misses[size] += misses.prefetched.unwrap_or(0.0);
        }
    }

    fn rounded(mut self) -> Self {
        let totals = [&mut self.instructions, &mut self.branch_misses, &mut self.atomics];
        let by_size =
            [&mut self.random_misses, &mut self.streamed_misses, &mut self.prefetched_misses];
        for count in totals.into_iter().chain(by_size.into_iter().flatten()) {
            *count = count.round();
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_longer_lines_save_at_both_levels_is_streamed() {
        assert_eq!(streaming_share([400.0, 400.0], [100.0, 100.0]), 1.0);
        assert_eq!(streaming_share([1000.0, 875.0], [1010.0, 880.0]), 0.0);
        // Rows of two lines at random places: the first is random, and so is a quarter of the rest.
        assert_eq!(streaming_share([800.0, 800.0], [500.0, 500.0]), 0.5);
        // Random reads of a block that fits in the last level.
        assert_eq!(streaming_share([4000.0, 400.0], [4000.0, 100.0]), 0.0);
        assert_eq!(streaming_share([0.0; 2], [0.0; 2]), 0.0);
        assert_eq!(hidden_share([0.0; 2], [0.0; 2]), 0.0);
    }
}
