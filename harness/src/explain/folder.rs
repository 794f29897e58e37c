//! The files of an explanation. They are gathered aside and moved in at the end, so that a run
//! which stops early leaves an earlier explanation whole.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cachewalk_base::error::{Error, Result};
use inferno::flamegraph::{self, Direction, TextTruncateDirection};

use super::timeline::TimeProfile;
use crate::format::table::one_line;
use crate::results::explanation::{Contender, Explanation, JSON, PAGE};

const EXTENSIONS: [&str; 3] = ["folded", "svg", "callgrind"];
const FLAME_WIDTH: usize = 1200;

pub struct Folder {
    out: PathBuf,
    aside: tempfile::TempDir,
}

impl Folder {
    pub fn open(out: &Path) -> Result<Self> {
        let aside = std::fs::create_dir_all(out)
            .and_then(|()| tempfile::Builder::new().prefix(".explaining").tempdir_in(out));
        Ok(Self { out: out.to_owned(), aside: aside.map_err(|cause| Error::writing(out, cause))? })
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let written = std::fs::write(self.aside.path().join(name), contents);
        written.map_err(|cause| Error::writing(&self.out.join(name), cause))
    }

    /// Writes a contender's folded stacks and their flame graph, which it returns.
    pub fn write_stacks(
        &self,
        contender: &Contender,
        profile: &TimeProfile,
    ) -> Result<Option<String>> {
        let (folded, stem) = (fold(profile), &contender.file_stem);
        if contender.time_source.is_some() {
            self.write(&format!("{stem}.folded"), &folded)?;
        }
        if folded.is_empty() {
            return Ok(None);
        }
        let mut options = flamegraph::Options::default();
        (options.title, options.count_name) = (one_line(&contender.name), "µs".into());
        (options.image_width, options.hash) = (Some(FLAME_WIDTH), true);
        options.direction = Direction::Inverted;
        options.text_truncate_direction = TextTruncateDirection::Left;
        let mut svg = Vec::new();
        flamegraph::from_lines(&mut options, folded.lines(), &mut svg)
            .map_err(|cause| Error::failed(format!("cannot draw a flame graph: {cause}")))?;
        self.write(&format!("{stem}.svg"), &svg)?;
        Ok(String::from_utf8(svg).ok())
    }

    /// Moves everything in, in place of the files of an earlier explanation.
    pub fn finish(self, explanation: &Explanation, page: &str) -> Result<()> {
        self.write(JSON, serde_json::to_vec_pretty(explanation).map_err(Error::failed)?)?;
        self.write(PAGE, page)?;
        let earlier = Explanation::read(&self.out).map(|earlier| earlier.contenders);
        for stem in stems(earlier.iter().flatten().map(|contender| &*contender.name)) {
            for extension in EXTENSIONS {
                let _ = std::fs::remove_file(self.out.join(format!("{stem}.{extension}")));
            }
        }
        let move_in = |file: std::io::Result<std::fs::DirEntry>| {
            file.and_then(|file| std::fs::rename(file.path(), self.out.join(file.file_name())))
        };
        let moved =
            std::fs::read_dir(&self.aside).and_then(|mut files| files.try_for_each(move_in));
        moved.map_err(|cause| Error::writing(&self.out, cause))
    }
}

/// A different, harmless file name for each of these names.
pub fn stems<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut stems = Vec::<String>::new();
    for name in names {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
        stem.truncate(100);
        while stem.is_empty() || stems.contains(&stem) {
            stem.push('_');
        }
        stems.push(stem);
    }
    stems
}

/// One line for each stack, outermost frame first, with its microseconds over all sampled runs.
fn fold(profile: &TimeProfile) -> String {
    let mut lines = BTreeMap::<String, f64>::new();
    for ((stack, in_kernel), seconds) in &profile.seconds {
        let mut frames: Vec<_> = stack.own.iter().rev().map(|f| f.function.clone()).collect();
        let innermost = stack.own.first().and_then(|frame| frame.path.as_ref().zip(frame.line));
        let file = |path: &String| path.rsplit('/').next().unwrap_or(path).to_owned();
        frames.extend(innermost.map(|(path, line)| format!("{}:{line}", file(path))));
        frames.extend(stack.callee.clone());
        if stack.waiting || frames.is_empty() {
            frames = vec![if stack.waiting { "[waiting]" } else { "[unknown]" }.to_owned()];
        }
        frames.extend(in_kernel.then(|| "[operating system]".to_owned()));
        let frames: Vec<_> = frames.iter().map(|frame| one_line(frame).replace(';', ",")).collect();
        *lines.entry(frames.join(";")).or_default() += seconds;
    }
    lines.iter().map(|(stack, seconds)| format!("{stack} {}\n", (seconds * 1e6).ceil())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_version_of_the_format_opens_whole() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/explain/v1");
        let explanation = Explanation::read(&folder).unwrap();
        let stored = std::fs::read(folder.join(JSON)).unwrap();
        let stored: serde_json::Value = serde_json::from_slice(&stored).unwrap();
        assert_eq!(serde_json::json!(explanation), stored);
        assert!(explanation.terminal(&folder).contains("makes 0.88 random misses per edge"));
    }

    #[test]
    fn file_names_stay_in_the_folder_and_apart() {
        let names = ["ligra", "../x y=1", "x/y 1", "é", "."];
        assert_eq!(stems(names.into_iter()), ["ligra", "x-y-1", "x-y-1_", "_", "__"]);
    }
}
