//! A crawl sorted by address: nearly all links stay within a site, and some sites are archives
//! whose pages lead only to the next and the last, which gives searches a long tail of rounds.

use std::ops::Range;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::options::Options;

use super::sampling::{Scramble, Stream, Zipf};
use super::{Emit, Generator, Size, number};

const SITE_PAGES: u64 = 256;
const LOCAL_SHARE: f64 = 0.93;
const ARCHIVE_SHARE: f64 = 0.15;
/// An archive is cut into chains of 2 to one of these powers pages.
const CHAIN_BITS: Range<u64> = 2..6;

struct Crawl {
    pages: u64,
    site: u64,
    degree: u64,
    /// Ranks of the sites by popularity, and where each is.
    popular: Zipf,
    places: Scramble,
    /// The order of an archive's pages along its chains, which is not that of their addresses.
    chained: Scramble,
    sites: Stream,
    seed: u64,
}

pub fn create(options: &Options) -> Box<dyn Generator> {
    let (pages, seed): (u64, _) = (1 << number(options, "scale"), number(options, "seed"));
    let site = pages.min(SITE_PAGES);
    Box::new(Crawl {
        pages,
        site,
        degree: number(options, "degree"),
        popular: Zipf::new(pages / site, 0.7, 0.05),
        places: Scramble::new(pages / site, Stream::new(seed, 0)),
        chained: Scramble::new(site, Stream::new(seed, 1)),
        sites: Stream::new(seed, 2),
        seed,
    })
}

impl Crawl {
    /// The length of a site's chains, if it is an archive.
    fn chain(&self, site: u64) -> Option<u64> {
        let bits = CHAIN_BITS.start + self.sites.below(2 * site, CHAIN_BITS.end - CHAIN_BITS.start);
        (self.sites.unit(2 * site + 1) < ARCHIVE_SHARE).then_some(self.site.min(1 << bits))
    }

    /// The page at a place in a site. Place 0 is its home page.
    fn page(&self, site: u64, place: u64) -> Vertex {
        let offset = if self.chain(site).is_some() { self.chained.apply(place) } else { place };
        (site * self.site + offset) as Vertex
    }

    fn popular_home(&self, bits: u64) -> Vertex {
        self.page(self.places.apply(self.popular.draw(bits)), 0)
    }
}

impl Generator for Crawl {
    fn size(&self) -> Size {
        Size::by_vertex(self.pages, true, self.degree)
    }

    fn edges(&self, units: Range<u64>, emit: Emit) {
        for unit in units {
            let (site, place, random) =
                (unit / self.site, unit % self.site, Stream::new(self.seed, 3 + unit));
            let page = self.page(site, place);
            if let Some(length) = self.chain(site) {
                let before = self.page(site, if place % length == 0 { 0 } else { place - 1 });
                emit(before, page);
                emit(page, if place == 0 { self.popular_home(random.bits(0)) } else { before });
                continue;
            }
            // A Pareto tail with a mean of 1.
            let share = 0.5 / (random.unit(0) + 1e-4).sqrt();
            let links = (self.degree as f64 * share / (1.0 - ARCHIVE_SHARE)).round() as u64;
            for link in (1..=links).map(|link| 2 * link) {
                let draw = random.unit(link + 1);
                let target = match random.unit(link) < LOCAL_SHARE {
                    true => self.page(site, (draw * draw * self.site as f64) as u64),
                    false => self.popular_home(random.bits(link + 1)),
                };
                emit(page, target);
            }
        }
    }
}
