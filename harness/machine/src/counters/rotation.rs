//! Dividing the hardware columns into groups that fit the processor's counters.
//!
//! A run counts one group from start to end, and the groups take turns over a cell's repetitions.
//! The kernel's own multiplexing would sample each event in different phases of the run.

use rayon::ThreadPool;

use super::group::Group;
use super::proof::CoreEvents;

/// Columns that are divided by each other, and so must share a group. On x86, `l2_misses` is the
/// same event as `llc_loads`, and needs no counter of its own beside it.
const TOGETHER: [&[&str]; 2] =
    [&["instructions", "cycles", "memory_stall_cycles"], &["llc_loads", "llc_misses", "l2_misses"]];

/// The columns of each group. `threads` has the kind of core of each thread of the pool.
pub fn groups(pool: &ThreadPool, threads: &[&CoreEvents], columns: &[String]) -> Vec<Vec<String>> {
    let is_first_of_kind =
        |index: usize| threads[..index].iter().all(|other| other.pmu != threads[index].pmu);
    let fits = |columns: &[String]| {
        let fits_thread = |index| !is_first_of_kind(index) || fits_core(threads[index], columns);
        pool.broadcast(|thread| fits_thread(thread.index())).into_iter().all(|fits| fits)
    };
    pack(columns, fits)
}

/// Whether the group gets the counters. One that leaves none for `kernel.nmi_watchdog` opens, but
/// never runs. The wait is for several of the kernel's turns, in case another program counts too.
fn fits_core(core: &CoreEvents, columns: &[String]) -> bool {
    let sums = columns.iter().flat_map(|column| &core.columns[column]);
    let Ok(mut group) = Group::open(sums.flat_map(|sum| &sum.events)) else { return false };
    let spin = |micros| {
        let start = std::time::Instant::now();
        while start.elapsed().as_micros() < micros {}
    };
    [100, 20_000].into_iter().any(|micros| {
        group.count(|| spin(micros)).is_ok_and(|counts| counts.iter().all(|it| it.running > 0))
    })
}

/// First fit. Every group then gets `instructions` and `cycles` too if it has room, so that a rate
/// per instruction comes from one run.
fn pack(columns: &[String], fits: impl Fn(&[String]) -> bool) -> Vec<Vec<String>> {
    let among = |names: &[&str]| -> Vec<String> {
        let is_wanted = |name: &&&str| columns.iter().any(|column| column == **name);
        names.iter().filter(is_wanted).map(|name| (*name).to_owned()).collect()
    };
    let alone = columns.iter().filter(|column| !TOGETHER.concat().contains(&column.as_str()));
    let units = TOGETHER.into_iter().map(among).chain(alone.map(|column| vec![column.clone()]));
    let split_if_too_large = |unit: Vec<String>| match unit.len() < 2 || fits(&unit) {
        true => vec![unit],
        false => unit.into_iter().map(|column| vec![column]).collect(),
    };
    let mut groups = Vec::<Vec<String>>::new();
    for unit in units.flat_map(split_if_too_large).filter(|unit| !unit.is_empty()) {
        match groups.iter_mut().find(|group| fits(&[&group[..], &unit].concat())) {
            Some(group) => group.extend(unit),
            None => groups.push(unit),
        }
    }
    for group in &mut groups {
        for common in among(&["instructions", "cycles"]) {
            if !group.contains(&common)
                && fits(&[&group[..], std::slice::from_ref(&common)].concat())
            {
                group.push(common);
            }
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_that_are_divided_stay_together_wherever_the_counters_allow() {
        let columns =
            "branch_misses cycles instructions llc_fills llc_loads llc_misses memory_stall_cycles";
        let columns: Vec<_> = columns.split(' ').map(str::to_owned).collect();
        let groups = |counters| {
            let groups = pack(&columns, |group| group.len() <= counters);
            groups.iter().map(|group| group.join(" ")).collect::<Vec<_>>()
        };
        assert_eq!(groups(7).len(), 1);
        assert_eq!(
            groups(4),
            [
                "instructions cycles memory_stall_cycles branch_misses",
                "llc_loads llc_misses llc_fills instructions"
            ]
        );
        assert!(groups(2).contains(&"llc_loads llc_misses".to_owned()));
        assert_eq!(groups(1).len(), 7);
    }
}
