//! The values of the `reorder` option: ways to number a graph's vertices for locality.
//!
//! Every built-in order is the same on any number of threads.

pub(crate) mod by_degree;
mod either_way;
mod gorder;
mod keeping;
mod locality;
mod rabbit;
mod rcm;
mod score_queue;

use std::sync::Arc;

pub use keeping::Found;
use keeping::kept_or;
pub(crate) use locality::VALUE_BYTES;
pub use locality::locality;
pub use rabbit::communities;

use crate::graph::{Graph, Order};
use crate::{Error, Resources, Result, random};

type Method = dyn Fn(&Graph, &Resources) -> Result<Order> + Send + Sync;

/// See [`Registry::register_order`](crate::Registry::register_order).
#[derive(Clone)]
pub(crate) struct Registered {
    pub name: &'static str,
    pub method: Arc<Method>,
}

impl std::fmt::Debug for Registered {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

/// Rabbit Order, whose cost depends on the threads.
pub(crate) fn kept_rabbit(graph: &Graph, resources: &Resources) -> Found {
    kept_or(&format!("rabbit-{}-threads", resources.threads()), graph, resources, rabbit::order)
}

/// The order called `name`. Call it on the pool of `resources`.
pub(crate) fn find(
    name: &str,
    registered: &[Registered],
    graph: &Graph,
    resources: &Resources,
) -> Result<Found> {
    let (vertices, start) = (graph.vertices(), std::time::Instant::now());
    let order = match registered.iter().rfind(|order| order.name == name) {
        Some(order) => (order.method)(graph, resources)?,
        None => match name {
            "none" => Order::by_key(vertices, |_| 0),
            "random" => Order::by_key(vertices, |v| random::hash(0x0DE2, v.into()) as u32),
            "degree" => by_degree::degree(graph),
            "coarse" => by_degree::coarse(graph),
            "grouped" => by_degree::grouped(graph),
            "hub-sort" => by_degree::hub_sort(graph),
            "hub-cluster" => by_degree::hub_cluster(graph),
            "corder" => by_degree::corder(graph, (resources.caches.l2 / VALUE_BYTES).max(1)),
            "rcm" => rcm::order(graph),
            "rabbit" => return Ok(kept_rabbit(graph, resources)),
            "gorder" => return Ok(kept_or("gorder", graph, resources, gorder::order)),
            _ => {
                let cause = format!("`reorder={name}` is read by the command `cachewalk`");
                return Err(Error::Unsupported(format!("{cause}; a library registers its order")));
            }
        },
    };
    match order.old_ids().len() {
        len if len == vertices => Ok(Found::computed(order, start)),
        len => Err(Error::BadInput(format!("`{name}` orders {len} vertices, not {vertices}"))),
    }
}
