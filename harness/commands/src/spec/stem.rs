//! The name that a file gives its graph.

use std::path::Path;

/// A file's name without its folder, its format's extension and any compression's.
pub fn file_stem(path: &str) -> &str {
    const WRAPPERS: [&str; 7] = ["gz", "xz", "bz2", "zst", "zip", "tar", "snappy"];
    // Not every dot begins an extension: `out.opsahl-usairport`, `web-2.5`.
    let is_extension = |end: &str| {
        end.len() <= 8
            && end.starts_with(char::is_alphabetic)
            && end.chars().all(char::is_alphanumeric)
    };
    let mut name = Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path);
    let mut has_format = false;
    while let Some((stem, end)) =
        name.rsplit_once('.').filter(|(stem, _)| !["", "out"].contains(stem))
    {
        let wraps = WRAPPERS.contains(&end.to_lowercase().as_str());
        if !wraps && (has_format || !is_extension(end)) {
            break;
        }
        (name, has_format) = (stem, has_format || !wraps);
    }
    name
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stem_drops_the_folder_the_format_and_the_compression() {
        for (path, stem) in [
            ("data/soc-LiveJournal1.txt.gz", "soc-LiveJournal1"),
            ("USA-road-d.CAL.gr.gz", "USA-road-d.CAL"),
            ("/a.b/edges.snappy.parquet", "edges"),
            ("out.opsahl-usairport", "out.opsahl-usairport"),
            ("out.flickr", "out.flickr"),
            ("web-2.5", "web-2.5"),
            ("parts/", "parts"),
            (".hidden", ".hidden"),
        ] {
            assert_eq!(super::file_stem(path), stem);
        }
    }
}
