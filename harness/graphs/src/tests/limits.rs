//! Files made to exhaust a reader are refused by a stated limit, in little memory.

use std::time::Duration;

use super::Bench;
use super::arrays::{npy, xlsx};
use super::containers::{tar, zip};
use super::watch::{in_own_process, peak_bytes};

const MAX_BYTES: usize = 400 << 20;

#[test]
fn files_past_a_limit_are_refused_in_little_memory() {
    let name = "tests::limits::files_past_a_limit_are_refused_in_little_memory";
    in_own_process(name, Duration::from_secs(600), || {
        let bench = Bench::new();
        bench.write("secret", "words");
        let secret = bench.path("secret").display().to_string();
        let text = |start: &str, repeated: &str, count| {
            format!("{start}{}", repeated.repeat(count)).into_bytes()
        };
        let names: String = (0..3000).map(|v| format!("v{v} ")).collect();
        let mut long_name = tar::Builder::new(Vec::new());
        long_name.append_data(&mut tar::Header::new_gnu(), "x".repeat(2 << 20), &[][..]).unwrap();
        let attributes: String = (0..2000).map(|key| format!("k{key}=1 ")).collect();
        let parquet = |footer: &[u8]| {
            [b"PAR1", footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat()
        };
        for (file, cause) in [
            (
                text("<!DOCTYPE graphml [<!ENTITY a 'b'><!ENTITY c '&a;&a;'>]><graphml>", "&c;", 9),
                "entities",
            ),
            (
                text(&format!("<!DOCTYPE g [<!ENTITY x SYSTEM '{secret}'>]><gexf>"), "&x;", 1),
                "entities",
            ),
            (
                text(&format!("<!DOCTYPE g SYSTEM '{secret}'><graphml>"), "&x;", 1),
                "is not expanded",
            ),
            (text("<graphml><graph>", "<locator/>", 1), "never opened"),
            (text("", "1 ", 20 << 20), "2^23 fields"),
            (text(&"1,2\n".repeat(100_000), "1,", 9 << 20), "2^23 fields"),
            (text("", "1 ", 100_000), "2^16 columns"),
            (text("", "\n", 5 << 20), "blank lines come first"),
            (text("<graphml>", "<a>", 100_000), "128 deep"),
            (text("graph [", " a [", 100_000), "128 deep"),
            (text("graph ", "{", 100_000), "128 deep"),
            (text("{\"a\": ", "[", 100_000), "128 deep"),
            (text("{\"edges\": [{\"a\": \"", "x", 9 << 20), "8 MiB"),
            (text("<graphml a='", "x", 65 << 20), "64 MiB"),
            (
                format!("graph {{ {{{names}}} -- {{{names}}} }}").into_bytes(),
                "its subgraphs stand for",
            ),
            (
                format!("graph {{ a -- b [{attributes}] }}").into_bytes(),
                "1024 different attributes",
            ),
            (text("*Vertices 4000000000\n*Arcs\n", "1 2\n", 1), "the limit is twice the edges"),
            (text("LEDA.GRAPH\nvoid\nvoid\n4000000000\n", "|{}|\n", 1), "cut off"),
            (
                text("%%MatrixMarket matrix array real general\n4000000000 4000000000\n", "1\n", 1),
                "cut off",
            ),
            (npy("'<i8'", false, "4000000000, 2", &[0u64]), "does not fit"),
            (npy(&"[".repeat(5000), false, "1, 2", &[0u64]), "nested more than"),
            // A list of 2^31 - 1 row groups: by itself, in a field that claims to be a truth value
            // and with bits beyond 32, and after a column order of an unknown kind.
            (parquet(b"\x49\xfc\xff\xff\xff\xff\x07\0"), "footer is malformed"),
            (parquet(b"\x42\xfc\xff\xff\xff\xff\xf7\x9e\x15\0"), "footer is malformed"),
            (parquet(b"\x79\x1c\x2c\0\0\x09\x08\xfc\xff\xff\xff\xff\x07\0"), "footer is malformed"),
            (xlsx(&[("S", &format!("1,2\n{}", "1,".repeat(20_000)))]), "Excel"),
            (zip(&[("xl/workbook.xml", &vec![b' '; 100 << 20])]), "expands more than"),
            (long_name.into_inner().unwrap(), "longer than 1 MiB"),
            (tar(&[("g", b"1 2\n")])[..1024].to_vec(), "its end is missing"),
        ] {
            bench.write("g", file);
            let (result, bytes) = peak_bytes(|| bench.store("g"));
            let message = result.expect_err(cause).message;
            assert!(
                message.contains(cause) && bytes < MAX_BYTES,
                "{cause}: {message}, {bytes} bytes"
            );
        }
    });
}
