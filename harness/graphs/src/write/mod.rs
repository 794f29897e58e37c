//! Writing graphs in other programs' formats.

mod binary;
mod text;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result, suggestion};
use cachewalk_engines::graph::{Shape, WeightKind};
use tempfile::TempPath;

use super::{Ids, Stored};

/// What a format can hold of a graph's weights.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Nothing,
    /// Whole numbers that fit a signed 32-bit integer.
    Whole,
    Anything,
}

/// A format that can be written.
pub struct Target {
    pub name: &'static str,
    /// The extensions that mean it; the first is the usual one.
    extensions: &'static [&'static str],
    weights: Holds,
    /// The number of the first vertex, or `None` if it keeps the graph's own ids.
    first_id: Option<u64>,
    write: fn(&mut Job) -> Result<()>,
}

const fn target(
    name: &'static str,
    extensions: &'static [&'static str],
    weights: Holds,
    first_id: Option<u64>,
    write: fn(&mut Job) -> Result<()>,
) -> Target {
    Target { name, extensions, weights, first_id, write }
}

pub const TARGETS: &[Target] = &[
    target("el", &["el"], Holds::Nothing, None, text::gap),
    target("wel", &["wel"], Holds::Anything, None, text::gap_weighted),
    target("snap", &["txt", "edges", "edgelist"], Holds::Anything, None, text::snap),
    target("csv", &["csv"], Holds::Anything, None, |job| text::table(job, ',')),
    target("tsv", &["tsv"], Holds::Anything, None, |job| text::table(job, '\t')),
    target("adjacency", &["adjlist"], Holds::Nothing, None, text::adjacency),
    target("graphalytics", &["e"], Holds::Anything, None, text::graphalytics),
    target("konect", &["konect"], Holds::Anything, Some(1), text::konect),
    target("dimacs", &["gr", "dimacs"], Holds::Anything, Some(1), text::dimacs),
    target("pace", &["pace"], Holds::Nothing, Some(1), text::pace),
    target("mtx", &["mtx"], Holds::Anything, Some(1), text::matrix_market),
    target("metis", &["graph", "metis"], Holds::Whole, Some(1), text::metis),
    target("ligra", &["adj", "ligra"], Holds::Whole, Some(0), text::ligra),
    target("sg", &["sg"], Holds::Nothing, Some(0), |job| binary::gap(job, false)),
    target("wsg", &["wsg"], Holds::Whole, Some(0), |job| binary::gap(job, true)),
];

impl Target {
    pub fn named(name: &str) -> Result<&'static Self, String> {
        let by_name = TARGETS.iter().find(|target| target.name == name);
        by_name
            .or_else(|| TARGETS.iter().find(|target| target.extensions.contains(&name)))
            .ok_or_else(|| {
                let names: Vec<_> = TARGETS.iter().map(|target| target.name).collect();
                let hint = suggestion(name, names.iter().copied());
                format!("`{name}` is not a format that can be written ({}){hint}", names.join(", "))
            })
    }

    /// The format that a file's extension means, under any compression.
    pub fn of_path(path: &Path) -> Result<&'static Self, String> {
        let plain =
            if Compression::of(path).is_some() { path.with_extension("") } else { path.into() };
        let extension = plain.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Self::named(&extension)
            .map_err(|cause| format!("its extension names no format, so pass --to: {cause}"))
    }

    /// Every file that writing to `path` makes.
    pub fn paths(&self, path: &Path) -> Vec<PathBuf> {
        let mut paths = vec![path.to_owned()];
        if self.name == "graphalytics" {
            paths.extend(["v", "properties"].map(|extension| path.with_extension(extension)));
        }
        paths
    }

    pub(super) fn file_name(&self, stem: &str) -> String {
        format!("{stem}.{}", self.extensions[0])
    }
}

/// Writes a graph, whole or not at all, and returns what the format could not keep.
pub fn save(stored: &Stored, ids: &Ids, target: &Target, path: &Path) -> Result<Vec<String>> {
    let shape = stored.shape();
    let has_weights = shape.weights != WeightKind::None;
    let weighted = has_weights && target.weights != Holds::Nothing;
    let mut job =
        Job { stored, ids, shape, weighted, path, losses: Vec::new(), finished: Vec::new() };
    if weighted && target.weights == Holds::Whole && !job.has_whole_weights(i32::MAX.into())? {
        let cause =
            format!("{} holds only whole weights of 32 bits; try --weights 1..255", target.name);
        return Err(Error::reading(path, cause));
    } else if has_weights && !weighted {
        job.losses.push(format!("{} has no weights, so they are left out", target.name));
    }
    if let Some(first) =
        target.first_id.filter(|&first| *ids != Ids::range(first, ids.len() as u64))
    {
        job.losses
            .push(format!("the vertices are renumbered from {first}, in ascending order of id"));
    }
    (target.write)(&mut job)?;
    for (temporary, path) in job.finished {
        temporary.persist(&path).map_err(|error| Error::writing(&path, error))?;
    }
    Ok(job.losses)
}

/// One graph being written.
struct Job<'a> {
    stored: &'a Stored,
    ids: &'a Ids,
    shape: Shape,
    /// Whether the graph has weights and the format takes them.
    weighted: bool,
    path: &'a Path,
    losses: Vec<String>,
    /// Complete files, which get their names once all are.
    finished: Vec<(TempPath, PathBuf)>,
}

impl Job<'_> {
    fn has_whole_weights(&self, limit: f64) -> Result<bool> {
        let mut whole = -limit <= self.shape.min_weight && self.shape.max_weight <= limit;
        if whole && self.shape.weights == WeightKind::Real {
            self.stored.scan(|block| {
                whole &= (0..block.targets.len()).all(|arc| block.weights.get(arc).fract() == 0.0);
                Ok(())
            })?;
        }
        Ok(whole)
    }

    /// Writes the file at the job's own path.
    fn main_file(&mut self, fill: impl FnOnce(&Self, &mut Output) -> Result<()>) -> Result<()> {
        self.file(self.path.to_owned(), fill)
    }

    fn file(
        &mut self,
        path: PathBuf,
        fill: impl FnOnce(&Self, &mut Output) -> Result<()>,
    ) -> Result<()> {
        let failed = |error| Error::writing(&path, error);
        // A device or a pipe is written in place: renaming a file over it would replace it.
        // So is `/dev/stdout`, which leads to a plain file when output is redirected.
        let is_device = (path.starts_with("/dev") && path.is_symlink())
            || path.metadata().is_ok_and(|found| !found.is_file());
        let (file, temporary) = if is_device {
            (File::options().append(true).open(&path).map_err(failed)?, None)
        } else {
            let mut builder = tempfile::Builder::new();
            builder.permissions(PermissionsExt::from_mode(0o666));
            let folder = path.parent().unwrap_or(Path::new("."));
            let (file, temporary) = builder.tempfile_in(folder).map_err(failed)?.into_parts();
            (file, Some(temporary))
        };
        let sink = Compression::wrap(Compression::of(&path), file).map_err(failed)?;
        let mut output = Output { sink: BufWriter::with_capacity(1 << 18, sink), path: &path };
        fill(self, &mut output)?;
        output
            .sink
            .into_inner()
            .map_err(|error| error.into_error())
            .and_then(Sink::close)
            .map_err(failed)?;
        self.finished.extend(temporary.map(|temporary| (temporary, path)));
        Ok(())
    }

    fn refuse<T>(&self, cause: impl std::fmt::Display) -> Result<T> {
        Err(Error::reading(self.path, cause))
    }
}

/// A file being written, whose errors name it.
struct Output<'a> {
    sink: BufWriter<Box<dyn Sink>>,
    path: &'a Path,
}

impl Output<'_> {
    #[inline]
    fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.sink.write_all(bytes).map_err(|error| Error::writing(self.path, error))
    }

    /// Lets `write!` be used.
    fn write_fmt(&mut self, text: std::fmt::Arguments) -> Result<()> {
        self.sink.write_fmt(text).map_err(|error| Error::writing(self.path, error))
    }
}

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "gz" => Some(Self::Gzip),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            "zst" => Some(Self::Zstd),
            _ => None,
        }
    }

    fn wrap(compression: Option<Self>, file: File) -> std::io::Result<Box<dyn Sink>> {
        Ok(match compression {
            None => Box::new(file),
            Some(Self::Gzip) => Box::new(flate2::write::GzEncoder::new(file, Default::default())),
            Some(Self::Bzip2) => Box::new(bzip2::write::BzEncoder::new(file, Default::default())),
            Some(Self::Xz) => Box::new(liblzma::write::XzEncoder::new(file, 3)),
            Some(Self::Zstd) => Box::new(zstd::Encoder::new(file, 0)?),
        })
    }
}

/// A writer whose last bytes can fail to be written, which dropping it would hide.
trait Sink: Write {
    fn close(self: Box<Self>) -> std::io::Result<()>;
}

impl Sink for File {
    fn close(self: Box<Self>) -> std::io::Result<()> {
        Ok(())
    }
}

macro_rules! encoder_sinks {
    ($($encoder:ty),*) => {$(
        impl Sink for $encoder {
            fn close(self: Box<Self>) -> std::io::Result<()> {
                self.finish().map(drop)
            }
        }
    )*};
}
encoder_sinks!(
    flate2::write::GzEncoder<File>,
    bzip2::write::BzEncoder<File>,
    liblzma::write::XzEncoder<File>,
    zstd::Encoder<'static, File>
);
