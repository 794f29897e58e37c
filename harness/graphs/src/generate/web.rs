//! A web-like graph: directed, with a site's pages numbered together, as in a crawl sorted by
//! address. Most links stay within the site, and the rest favour popular sites.

use std::ops::Range;

use cachewalk_engines::graph::Vertex;
use cachewalk_engines::options::Options;

use super::sampling::{Scramble, Stream, Zipf};
use super::{Emit, Generator, Size, number};

/// Sites have from 2^6 to 2^12 pages; each block of the greater size has sites of one size.
const SITE_BITS: Range<u64> = 6..13;
const LOCAL_SHARE: f64 = 0.8;
/// Pages with no links.
const SINK_SHARE: f64 = 0.1;

struct Web {
    pages: u64,
    degree: u64,
    /// Ranks by popularity of the groups of pages that a site may start at, and where each is.
    popular: Zipf,
    places: Scramble,
    sizes: Stream,
    degrees: Stream,
    seed: u64,
}

pub fn create(options: &Options) -> Box<dyn Generator> {
    let (pages, seed): (u64, _) = (1 << number(options, "scale"), number(options, "seed"));
    let groups = (pages >> SITE_BITS.start).max(1);
    Box::new(Web {
        pages,
        degree: number(options, "degree"),
        popular: Zipf::new(groups, 0.9, 0.05),
        places: Scramble::new(groups, Stream::new(seed, 0)),
        sizes: Stream::new(seed, 1),
        degrees: Stream::new(seed, 2),
        seed,
    })
}

impl Web {
    /// A page of the same site as `page`, most often one near the site's start.
    fn within_site(&self, page: u64, draw: f64) -> u64 {
        let block = page >> (SITE_BITS.end - 1);
        let bits = SITE_BITS.start + self.sizes.below(block, SITE_BITS.end - SITE_BITS.start);
        let size = self.pages.min(1 << bits);
        page / size * size + (draw * draw * draw * size as f64) as u64
    }

    /// A Pareto tail with a mean of about `degree`.
    fn out_degree(&self, page: u64) -> u64 {
        if self.degrees.unit(2 * page) < SINK_SHARE {
            return 0;
        }
        let tail = 1.0 / (self.degrees.unit(2 * page + 1) + 1e-5).sqrt();
        (self.degree as f64 * tail / (2.0 * (1.0 - SINK_SHARE))).round() as u64
    }
}

impl Generator for Web {
    fn size(&self) -> Size {
        Size::by_vertex(self.pages, true, self.degree)
    }

    fn edges(&self, pages: Range<u64>, emit: Emit) {
        for page in pages {
            let random = Stream::new(self.seed, 3 + page);
            for link in (0..self.out_degree(page)).map(|link| 3 * link) {
                let site = match random.unit(link) < LOCAL_SHARE {
                    true => page,
                    false => {
                        self.places.apply(self.popular.draw(random.bits(link + 1)))
                            << SITE_BITS.start
                    }
                };
                emit(page as Vertex, self.within_site(site, random.unit(link + 2)) as Vertex);
            }
        }
    }
}
