//! Bipartite ratings from 1 to 5: users first, then items.
//!
//! `enlarge=k` grows the graph as "Optimizing Cache Performance for Graph Analytics" grows the
//! Netflix data: `k` copies of every user and item, with every copy of a user rating every copy of
//! an item alike, so that the ratings grow by `k²` and degrees keep their shape.

use std::ops::Range;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::options::Options;

use super::sampling::{Scramble, Stream, Zipf};
use super::{Emit, Generator, Size, Weights, number};

/// The users or the items of one copy.
struct Population {
    count: u64,
    activity: Zipf,
    places: Scramble,
    draws: Stream,
    traits: Stream,
}

impl Population {
    fn new(count: u64, exponent: f64, top_share: f64, seed: u64) -> Self {
        Self {
            count,
            activity: Zipf::new(count, exponent, top_share),
            places: Scramble::new(count, Stream::new(seed, 0)),
            draws: Stream::new(seed, 1),
            traits: Stream::new(seed, 2),
        }
    }

    fn draw(&self, rating: u64) -> u64 {
        self.places.apply(self.activity.draw(self.draws.bits(rating)))
    }

    /// A bias and a taste, each from -1 to 1, for the original of any copy.
    fn traits(&self, member: u64) -> [f64; 2] {
        [0, 1].map(|which| 2.0 * self.traits.unit(2 * (member % self.count) + which) - 1.0)
    }
}

struct Ratings {
    users: Population,
    items: Population,
    ratings: u64,
    copies: u64,
}

pub fn create(options: &Options) -> Box<dyn Generator> {
    let (users, seeds) = (number(options, "users"), Stream::new(number(options, "seed"), 0));
    let items = options.integer("items").unwrap_or(users.div_ceil(25));
    let ratings = options.integer("ratings").unwrap_or(users * items.div_ceil(10).min(200));
    // Nobody is drawn more often than half the size of the other side, so that few pairs repeat.
    let top_share = |others: u64| others as f64 / 2.0 / ratings as f64;
    Box::new(Ratings {
        users: Population::new(users, 0.6, top_share(items), seeds.bits(0)),
        items: Population::new(items, 1.0, top_share(users), seeds.bits(1)),
        ratings,
        copies: number(options, "enlarge"),
    })
}

impl Generator for Ratings {
    fn size(&self) -> Size {
        let vertices = self.copies * (self.users.count + self.items.count);
        Size { vertices, directed: false, units: self.ratings, edges_per_unit: self.copies.pow(2) }
    }

    fn edges(&self, ratings: Range<u64>, emit: Emit) {
        let (users, items) = (self.users.count, self.items.count);
        for rating in ratings {
            let (user, item) =
                (self.users.draw(rating), self.copies * users + self.items.draw(rating));
            for user in (0..self.copies).map(|copy| user + copy * users) {
                (0..self.copies)
                    .for_each(|copy| emit(user as Vertex, (item + copy * items) as Vertex));
            }
        }
    }

    /// Low-rank, so that matrix factorisation has something to find.
    fn weigh(&self) -> Option<Weights<'_>> {
        Some(Box::new(|u, v| {
            let user = self.users.traits(u.min(v).into());
            let item = self.items.traits(u64::from(u.max(v)) - self.copies * self.users.count);
            (3.5 + 0.75 * (user[0] + item[0]) + 1.5 * user[1] * item[1]).round().clamp(1.0, 5.0)
                as u32
        }))
    }
}
