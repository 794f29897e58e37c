//! Monotone priority queues: no key that is pushed is less than the last one popped.

use crate::graph::Vertex;

pub(crate) trait Queue {
    fn push(&mut self, key: u64, v: Vertex);
    /// A least key, with its vertex.
    fn pop(&mut self) -> Option<(u64, Vertex)>;
}

/// Dial's ring of buckets, for keys that lie within a short span of the least.
pub(crate) struct Buckets {
    ring: Vec<Vec<Vertex>>,
    least: u64,
    len: usize,
}

impl Buckets {
    /// Beyond this span, stepping over empty buckets costs more than a [`RadixHeap`] does.
    pub const MAX_SPAN: f64 = 4096.0;

    pub fn new(span: usize) -> Self {
        Self { ring: vec![Vec::new(); (span + 1).next_power_of_two()], least: 0, len: 0 }
    }

    #[inline(always)]
    fn bucket(&mut self, key: u64) -> &mut Vec<Vertex> {
        let mask = self.ring.len() - 1;
        &mut self.ring[key as usize & mask]
    }
}

impl Queue for Buckets {
    #[inline(always)]
    fn push(&mut self, key: u64, v: Vertex) {
        self.bucket(key).push(v);
        self.len += 1;
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<(u64, Vertex)> {
        self.len = self.len.checked_sub(1)?;
        loop {
            match self.bucket(self.least).pop() {
                Some(v) => return Some((self.least, v)),
                None => self.least += 1,
            }
        }
    }
}

/// Keys grouped by the highest bit in which they differ from the last one popped.
pub(crate) struct RadixHeap {
    groups: [Vec<(u64, Vertex)>; 65],
    last: u64,
}

impl RadixHeap {
    pub fn new() -> Self {
        Self { groups: std::array::from_fn(|_| Vec::new()), last: 0 }
    }
}

impl Queue for RadixHeap {
    #[inline(always)]
    fn push(&mut self, key: u64, v: Vertex) {
        self.groups[64 - (key ^ self.last).leading_zeros() as usize].push((key, v));
    }

    #[inline]
    fn pop(&mut self) -> Option<(u64, Vertex)> {
        if self.groups[0].is_empty() {
            let first = self.groups.iter().position(|group| !group.is_empty())?;
            let mut group = std::mem::take(&mut self.groups[first]);
            self.last = group.iter().map(|&(key, _)| key).min()?;
            group.drain(..).for_each(|(key, v)| self.push(key, v));
            // They all went to lower groups, so this one can have its allocation back.
            self.groups[first] = group;
        }
        self.groups[0].pop()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    fn pops_in_order(mut queue: impl Queue, span: u64) {
        let (mut popped, mut pushed) = (Vec::new(), vec![0]);
        queue.push(0, 0);
        while let Some((key, v)) = queue.pop() {
            assert_eq!(pushed[v as usize], key);
            popped.push(key);
            for _ in 0..if pushed.len() < 500 { 2 } else { 0 } {
                pushed.push(key + random::below(1, pushed.len() as u64, span + 1));
                queue.push(pushed[pushed.len() - 1], pushed.len() as Vertex - 1);
            }
        }
        pushed.sort_unstable();
        assert_eq!(popped, pushed);
    }

    #[test]
    fn both_queues_give_every_key_back_in_order() {
        pops_in_order(Buckets::new(8), 8);
        pops_in_order(RadixHeap::new(), 1 << 40);
    }
}
