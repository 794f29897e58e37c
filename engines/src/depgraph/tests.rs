//! Wake-ups and stealing, one step at a time. `tests/protocols` has them under concurrency.

use super::partitions::{Assignment, Partitions};

#[test]
fn a_mark_lasts_through_the_next_round_and_no_longer() {
    let mut partitions = Partitions::new(1000, 4);
    partitions.wake(990);
    assert_eq!(partitions.next_round(), 1);
    assert_eq!(partitions.woken(3).flatten().collect::<Vec<_>>(), Vec::from_iter(960..1000));
    assert_eq!(partitions.next_round(), 0);
}

#[test]
fn an_idle_thread_steals_from_the_far_end() {
    let mut partitions = Partitions::new(6, 6);
    [0, 3, 4].into_iter().for_each(|v| partitions.wake(v));
    partitions.next_round();
    let assignment = Assignment::new(&partitions, 2);
    let taken = [0, 0, 1, 1].map(|thread| assignment.next(thread));
    assert_eq!(taken, [Some((0, false)), Some((4, true)), Some((3, false)), None]);
}
