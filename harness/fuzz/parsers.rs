//! Every parser of cachewalk's own, under libFuzzer.
//!
//! An input is a file's content. It may start with a line such as `@g.csv missing=drop`, which gives
//! the file's name and any settings. After a line `@@`, the content of a `.properties` file follows,
//! and after a second one that of a `.v` file. `@spec` hands the rest to the readers of specs.
//! With `CACHEWALK_FUZZ_TRACE` set, it prints what became of each input.

#![no_main]

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use cachewalk_graphs::GraphRef;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::env::temp_dir().join(format!("cachewalk-fuzz-{}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    folder
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (request, content) = match input.strip_prefix(b"@") {
        Some(rest) => split(rest, b"\n"),
        None => (&b"g"[..], input),
    };
    let request = String::from_utf8_lossy(request);
    let outcome = if request == "spec" {
        cachewalk_commands::fuzz_spec(content);
        "spec".to_owned()
    } else {
        read(&request, content).unwrap_or_else(|cause| format!("refused: {cause}"))
    };
    if std::env::var_os("CACHEWALK_FUZZ_TRACE").is_some() {
        println!("{outcome}");
    }
});

fn split<'a>(bytes: &'a [u8], mark: &[u8]) -> (&'a [u8], &'a [u8]) {
    let at = bytes.windows(mark.len()).position(|window| window == mark);
    at.map_or((bytes, &[]), |at| (&bytes[..at], &bytes[at + mark.len()..]))
}

fn read(request: &str, content: &[u8]) -> Result<String, String> {
    let (name, settings) = request.split_once(' ').unwrap_or((request, ""));
    if name.contains(':') {
        let recipe = GraphRef { base: FOLDER.clone(), ..GraphRef::new(name.replace('/', "")) };
        return recipe.validate().map(|()| "generator".to_owned()).map_err(|error| error.message);
    }
    let plain = name.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '.').take(40);
    let path = FOLDER.join(format!("g{}", plain.collect::<String>()));
    let mut graph = GraphRef::default();
    for (key, value) in settings.split(' ').filter_map(|pair| pair.split_once('=')) {
        graph.set(key, value)?;
    }
    // Set last, so that no input can name a file outside the folder.
    graph.source = path.display().to_string();
    let (main, rest) = split(content, b"\n@@\n");
    let (properties, vertices) = split(rest, b"\n@@\n");
    let beside = [("properties", properties), ("v", vertices)].into_iter();
    let beside = beside.filter(|(_, bytes)| !bytes.is_empty());
    let mut files: Vec<_> = beside.map(|(end, bytes)| (path.with_extension(end), bytes)).collect();
    files.push((path, main));
    files.iter().for_each(|(path, bytes)| fs::write(path, bytes).unwrap());
    let result = cachewalk_graphs::fuzz::read(&graph, &FOLDER);
    files.iter().for_each(|(path, _)| _ = fs::remove_file(path));
    result.map(str::to_owned).map_err(|error| error.message)
}
