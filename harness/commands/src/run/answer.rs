//! Answers as bytes, to cross from a worker to the harness that checks them.

use std::io::{self, Read, Write};

use bytemuck::Pod;
use cachewalk_engines::graph::Buffer;
use cachewalk_engines::workload::{Cluster, Output, Push, Values};
use xxhash_rust::xxh3::Xxh3;

/// Tells answers apart, so that one which has passed its check need not be checked again.
pub type Digest = [u64; 2];

pub fn digest(output: &Output) -> io::Result<Digest> {
    struct Hasher(Xxh3);
    impl Write for Hasher {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut hasher = Hasher(Xxh3::new());
    write(&mut hasher, output)?;
    Ok(bytemuck::cast(hasher.0.digest128()))
}

pub fn write(to: &mut dyn Write, output: &Output) -> io::Result<()> {
    let mut to = Encoder(to);
    match output {
        Output::PerVertex(values) => to.number(0)?.values(values)?,
        Output::Components(labels) => to.number(1)?.array(labels)?,
        Output::Push(push) => to.number(2)?.push(push)?,
        Output::Visits(visits) => to.number(3)?.array(visits)?,
        Output::Factors { width, values } => to.number(4)?.number(*width)?.array(values)?,
        Output::Landmarks(labels) => {
            labels.iter().try_fold(to.number(5)?.number(labels.len())?, Encoder::values)?
        }
        Output::Profile { pushes, clusters } => {
            let (sizes, conductances): (Vec<_>, Vec<_>) =
                clusters.iter().map(|cluster| (cluster.size, cluster.conductance)).unzip();
            let to = to.number(6)?.array(&sizes)?.array(&conductances)?.number(pushes.len())?;
            pushes.iter().try_fold(to, Encoder::push)?
        }
        Output::Count(count) => to.number(7)?.number(*count as usize)?,
        Output::Labels(labels) => to.number(8)?.array(labels)?,
        _ => return Err(unknown_form()),
    };
    Ok(())
}

pub fn read(from: &mut dyn Read) -> io::Result<Output> {
    let mut from = Decoder(from);
    Ok(match from.number()? {
        0 => Output::PerVertex(from.values()?),
        1 => Output::Components(from.buffer()?),
        2 => Output::Push(from.push()?),
        3 => Output::Visits(from.vector()?),
        4 => Output::Factors { width: from.number()?, values: from.buffer()? },
        5 => Output::Landmarks(from.several(Decoder::values)?),
        6 => {
            let clusters = from.vector()?.into_iter().zip(from.vector()?);
            let clusters =
                clusters.map(|(size, conductance)| Cluster::new(size, conductance)).collect();
            Output::Profile { clusters, pushes: from.several(Decoder::push)? }
        }
        7 => Output::Count(from.number()? as u64),
        8 => Output::Labels(from.buffer()?),
        _ => return Err(unknown_form()),
    })
}

fn unknown_form() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "an answer of an unknown form")
}

/// Both ends are the same executable, so numbers go in the machine's own layout.
struct Encoder<'w>(&'w mut dyn Write);

impl Encoder<'_> {
    fn number(&mut self, number: usize) -> io::Result<&mut Self> {
        self.0.write_all(&number.to_ne_bytes()).map(|()| self)
    }

    fn array<T: Pod>(&mut self, items: &[T]) -> io::Result<&mut Self> {
        self.number(items.len())?.0.write_all(bytemuck::cast_slice(items)).map(|()| self)
    }

    fn values(&mut self, values: &Values) -> io::Result<&mut Self> {
        match values {
            Values::U32(values) => self.number(0)?.array(values),
            Values::U64(values) => self.number(1)?.array(values),
            Values::F32(values) => self.number(2)?.array(values),
            Values::F64(values) => self.number(3)?.array(values),
            _ => Err(unknown_form()),
        }
    }

    fn push(&mut self, push: &Push) -> io::Result<&mut Self> {
        self.array(&push.vertices)?.array(&push.estimates)
    }
}

struct Decoder<'r>(&'r mut dyn Read);

impl Decoder<'_> {
    fn number(&mut self) -> io::Result<usize> {
        let mut bytes = [0; size_of::<usize>()];
        self.0.read_exact(&mut bytes).map(|()| usize::from_ne_bytes(bytes))
    }

    fn buffer<T: Pod>(&mut self) -> io::Result<Buffer<T>> {
        let mut items = Buffer::<T>::zeroed(self.number()?);
        self.0.read_exact(bytemuck::cast_slice_mut(&mut items)).map(|()| items)
    }

    fn vector<T: Pod>(&mut self) -> io::Result<Vec<T>> {
        Ok(self.buffer()?.to_vec())
    }

    fn several<T>(&mut self, read: fn(&mut Self) -> io::Result<T>) -> io::Result<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }

    fn values(&mut self) -> io::Result<Values> {
        Ok(match self.number()? {
            0 => Values::U32(self.buffer()?),
            1 => Values::U64(self.buffer()?),
            2 => Values::F32(self.buffer()?),
            3 => Values::F64(self.buffer()?),
            _ => return Err(unknown_form()),
        })
    }

    fn push(&mut self) -> io::Result<Push> {
        Ok(Push::new(self.vector()?, self.vector()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_answer_crosses_unchanged_and_has_its_own_digest() {
        let push = Push::new(vec![4], vec![0.5]);
        let outputs = [
            Output::PerVertex(Values::U32(vec![1, 2].into())),
            Output::PerVertex(Values::F32(vec![f32::from_bits(1), f32::from_bits(2)].into())),
            Output::Components(vec![1, 2].into()),
            Output::Labels(vec![1, 2].into()),
            Output::Count(1 << 40),
            Output::Visits(vec![1, 2]),
            Output::Visits(Vec::new()),
            Output::Push(push.clone()),
            Output::Factors { width: 2, values: vec![0.5, 1.5].into() },
            Output::Landmarks(vec![Values::U64(vec![7].into()), Values::F64(vec![0.5].into())]),
            Output::Profile {
                pushes: vec![push, Push::default()],
                clusters: vec![Cluster::new(3, 0.125)],
            },
        ];
        let mut bytes = Vec::new();
        outputs.iter().for_each(|output| write(&mut bytes, output).unwrap());
        let (mut rest, mut digests) = (bytes.as_slice(), std::collections::HashSet::new());
        for output in &outputs {
            assert_eq!(&read(&mut rest).unwrap(), output);
            assert!(digests.insert(digest(output).unwrap()));
        }
        assert!(read(&mut rest).is_err());
    }
}
