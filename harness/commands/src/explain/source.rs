//! Source files: their paths as a user knows them, and their text where it is still there.

use std::collections::HashMap;
use std::path::Path;
use std::time::SystemTime;

use super::symbols::Frame;
use crate::results::explanation::Place;

#[derive(Default)]
pub struct Sources {
    /// By recorded path: the short path, and the lines.
    files: HashMap<String, (String, Vec<String>)>,
}

impl Sources {
    pub fn place(&mut self, frame: &Frame) -> Place {
        let mut place = Place { function: frame.function.clone(), ..Place::default() };
        if let Some(path) = &frame.path {
            let load = || (short_path(Path::new(path)), lines(Path::new(path)));
            let (file, lines) = self.files.entry(path.clone()).or_insert_with(load);
            let text = frame.line.and_then(|line| lines.get((line as usize).checked_sub(1)?));
            (place.file, place.line, place.text) = (Some(file.clone()), frame.line, text.cloned());
        }
        place
    }
}

/// The path from the file's workspace. If that is gone, from its crate.
fn short_path(path: &Path) -> String {
    let is_root = |marker: &'static str| move |folder: &&Path| folder.join(marker).is_file();
    let is_source_folder =
        |folder: &&Path| ["src", "examples", "tests"].iter().any(|name| folder.ends_with(name));
    let folders = || path.ancestors().skip(1).filter(|_| path.is_absolute());
    let root =
        (folders().find(is_root("Cargo.lock")).or_else(|| folders().find(is_root("Cargo.toml"))))
            .filter(|_| path.exists())
            .or_else(|| folders().find(is_source_folder)?.parent());
    root.and_then(|root| path.strip_prefix(root).ok()).unwrap_or(path).display().to_string()
}

/// No lines if the file was changed after this executable was built: they may have moved.
fn lines(path: &Path) -> Vec<String> {
    let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
    let built = modified(Path::new("/proc/self/exe")).unwrap_or(SystemTime::UNIX_EPOCH);
    let is_current = path.is_absolute() && modified(path).is_some_and(|time| time <= built);
    let text = is_current.then(|| std::fs::read_to_string(path).ok()).flatten();
    text.unwrap_or_default().lines().map(|line| line.trim().to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(path: &Path, line: u32) -> Place {
        let path = Some(path.display().to_string());
        Sources::default().place(&Frame {
            function: "f".into(),
            path,
            line: Some(line),
            column: None,
        })
    }

    #[test]
    fn a_file_that_is_gone_or_newer_than_the_build_has_a_line_but_no_text() {
        let gone = place(Path::new("/built/elsewhere/my-engine/src/pull/mod.rs"), 7);
        assert_eq!(
            (gone.file.unwrap(), gone.line, gone.text),
            ("src/pull/mod.rs".into(), Some(7), None)
        );

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("member/src/lib.rs");
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(folder.path().join("Cargo.lock"), "").unwrap();
        std::fs::write(&path, "first\n    second\n").unwrap();
        assert_eq!(place(&path, 2).text, None);
        std::fs::File::open(&path).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        let kept = place(&path, 2);
        assert_eq!([kept.file.unwrap(), kept.text.unwrap()], ["member/src/lib.rs", "second"]);
    }
}
