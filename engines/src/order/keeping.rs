//! What an order cost, and keeping a costly one beside the stored graph.

use std::time::Instant;

use crate::graph::{Graph, Kept, Order, Vertex};
use crate::{Resources, Work};

/// A kept order lists the old vertices in their new order.
const FORMAT_1: &[u8; 8] = b"cworder1";

/// An order, and what it cost.
pub struct Found {
    /// The order.
    pub order: Order,
    /// The time that it took when it was first computed, if that is known.
    pub seconds: Option<f64>,
    /// Where it and that time are from, for the column `reorder_origin`.
    pub origin: String,
}

impl Found {
    pub(super) fn computed(order: Order, start: Instant) -> Self {
        Self { order, seconds: Some(start.elapsed().as_secs_f64()), origin: "computed".into() }
    }

    /// Reports as [saved](Work::PREPARE_SAVED_SECONDS) what of its cost was not spent since `start`.
    pub(crate) fn report_saving(&self, start: Instant, layout: &mut Work) {
        let saved = self.seconds.unwrap_or(0.0) - start.elapsed().as_secs_f64();
        if saved > 0.0 {
            layout.add(Work::PREPARE_SAVED_SECONDS, saved);
        }
    }
}

/// The order that an earlier call kept as `name`, or else a new one.
pub(super) fn kept_or(
    name: &str,
    graph: &Graph,
    resources: &Resources,
    compute: fn(&Graph) -> Order,
) -> Found {
    let place = |folder| Kept::named(folder, name, Kept::hash_of_rows(graph), "order", FORMAT_1);
    let kept = resources.keep.as_deref().map(place);
    let loaded = kept.as_ref().and_then(|kept| kept.load(graph.vertices()));
    if let Some((old_ids, seconds)) = loaded.filter(|(old_ids, _)| is_permutation(old_ids)) {
        let (order, origin) = (Order::from_old_ids(old_ids), "kept from an earlier run".into());
        return Found { order, seconds: Some(seconds), origin };
    }
    let start = Instant::now();
    let mut found = Found::computed(compute(graph), start);
    // A folder that cannot be written costs only time, the next time.
    if let (Some(kept), Some(seconds), true) = (kept, found.seconds, resources.runs_natively)
        && let Err(cause) = kept.store(found.order.old_ids(), seconds)
    {
        found.origin = format!("computed, and could not be kept: {cause}");
    }
    found
}

fn is_permutation(ids: &[Vertex]) -> bool {
    let mut is_free = vec![true; ids.len()];
    ids.iter().all(|&v| is_free.get_mut(v as usize).is_some_and(std::mem::take))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Caches;

    /// The order 1, 0, 2, found in 1.5 seconds, as format 1 was first written.
    const FIXTURE: &[u8] =
        b"cworder1\0\0\0\0\0\0\xf8\x3f\x01\0\0\0\0\0\0\0\x02\0\0\0\x2f\x27\x72\xed\x22\x60\x30\xd6";

    #[test]
    fn format_1_opens_with_its_first_cost_and_a_damaged_file_is_made_again() {
        let (folder, graph) =
            (tempfile::tempdir().unwrap(), Graph::from_edges(3, true, &[(0, 1, ())]).unwrap().0);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let mut resources = Resources::new(pool.into(), Caches::new(64, 64, 64));
        resources.keep = Some(folder.path().into());
        let find = |resources: &Resources| {
            kept_or("test", &graph, resources, |_| Order::from_old_ids(vec![2, 1, 0].into()))
        };
        let files = || Vec::from_iter(folder.path().read_dir().unwrap().flatten());
        find(&Resources { runs_natively: false, ..resources.clone() });
        assert!(files().is_empty(), "a cost under a simulator is not kept");
        let first = find(&resources);
        assert_eq!((&*first.origin, find(&resources).seconds), ("computed", first.seconds));

        let path = files()[0].path();
        std::fs::write(&path, FIXTURE).unwrap();
        let found = find(&resources);
        assert_eq!((found.order.old_ids(), found.seconds), (&[1, 0, 2][..], Some(1.5)));
        for place in 0..FIXTURE.len() {
            let mut damaged = FIXTURE.to_vec();
            damaged[place] ^= 1;
            for bytes in [&damaged[..], &FIXTURE[..place]] {
                std::fs::write(&path, bytes).unwrap();
                assert_eq!(find(&resources).origin, "computed");
            }
        }
        Kept { path, magic: FORMAT_1 }.store(&[1, 1, 2], 1.0).unwrap();
        assert_eq!(find(&resources).origin, "computed");
    }
}
