use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::{Folder, Journal, Sample, Status, files};

fn sample(cell: u32, repetition: u32, columns: &[(&str, &str)]) -> Sample {
    let mut sample = Sample { graph: "=a,\"b\"\n".into(), cell, repetition, ..Sample::default() };
    columns.iter().for_each(|(column, text)| sample.set_text(column, text));
    sample
}

fn folder() -> Folder {
    let timed = Sample {
        seconds: Some(0.1 + 0.2),
        verified: true,
        series: [("by_round".into(), vec![1.5, 2.0])].into(),
        ..sample(
            0,
            0,
            &[("option_size", "4096"), ("share", "0.25"), ("seed", "18446744073709551615")],
        )
    };
    let failed = Sample {
        status: Status::OutOfMemory,
        message: Some(String::new()),
        ..sample(1, 0, &[("option_size", "auto"), ("share", "1"), ("updates", "3")])
    };
    Folder { samples: vec![timed, failed], ..Folder::default() }
}

#[test]
fn the_tables_give_back_every_value() {
    let dir = tempfile::tempdir().unwrap();
    for folder in [Folder::default(), folder()] {
        folder.save(dir.path()).unwrap();
        assert_eq!(Folder::open(dir.path()).unwrap(), folder);
    }
    let mut csv = csv::Reader::from_path(dir.path().join("samples.csv")).unwrap();
    let row: HashMap<String, String> = csv.deserialize().next().unwrap().unwrap();
    assert_eq!([&row["graph"], &row["updates"], &row["llc_misses"]], ["'=a,\"b\"\n", "", ""]);
}

#[test]
fn a_journal_that_outlives_its_folding_doubles_nothing() {
    let (dir, mut folder) = (tempfile::tempdir().unwrap(), folder());
    folder.save(dir.path()).unwrap();
    folder.samples.push(sample(0, 1, &[]));
    Journal::open(dir.path()).unwrap().append(&folder.samples).unwrap();
    assert_eq!(Folder::open(dir.path()).unwrap(), folder);
}

#[test]
fn a_torn_last_line_is_dropped_and_other_damage_is_an_error() {
    let (dir, folder) = (tempfile::tempdir().unwrap(), folder());
    let (dir, path) = (dir.path(), dir.path().join(files::JOURNAL));
    folder.manifest.write(dir).unwrap();
    Journal::open(dir).unwrap().append(&folder.samples[..1]).unwrap();
    let line = fs::read_to_string(&path).unwrap();
    fs::write(&path, format!("{line}{}", line.trim_end())).unwrap();
    Journal::open(dir).unwrap().append(&folder.samples[1..]).unwrap();
    assert_eq!(Folder::open(dir).unwrap(), folder);

    fs::write(&path, format!("{line}[{{\n{line}")).unwrap();
    assert!(Folder::open(dir).unwrap_err().message.contains("line 2: damaged"));
    folder.save(dir).unwrap();
    let table = fs::read(dir.join(files::PARQUET)).unwrap();
    fs::write(dir.join(files::PARQUET), &table[..table.len() / 2]).unwrap();
    assert!(Folder::open(dir).unwrap_err().message.contains("damaged"));
}

/// A flip may be harmless, as one in the checksum's own label is, but none may change a value.
#[test]
fn a_flipped_bit_is_noticed_in_the_table_the_journal_and_the_manifest() {
    let (dir, mut folder) = (tempfile::tempdir().unwrap(), folder());
    let dir = dir.path();
    folder.save(dir).unwrap();
    folder.samples.push(sample(1, 1, &[("updates", "7")]));
    Journal::open(dir).unwrap().append(&folder.samples[2..]).unwrap();
    for name in [files::PARQUET, files::JOURNAL, files::MANIFEST] {
        let sound = fs::read(dir.join(name)).unwrap();
        // Without its last byte, a journal's line is one that was never finished.
        for place in (0..sound.len() - 1).step_by(1 + sound.len() / 500) {
            let mut damaged = sound.clone();
            damaged[place] ^= 1 << (place % 8);
            fs::write(dir.join(name), damaged).unwrap();
            match Folder::open(dir) {
                Ok(read) => assert_eq!(read, folder, "byte {place} of {name}"),
                Err(error) => assert!(error.message.contains(name), "{error}"),
            }
        }
        fs::write(dir.join(name), sound).unwrap();
    }
    let with_crlf = fs::read_to_string(dir.join(files::MANIFEST)).unwrap().replace('\n', "\r\n");
    fs::write(dir.join(files::MANIFEST), with_crlf).unwrap();
    assert_eq!(Folder::open(dir).unwrap(), folder);
}

/// The fixture is a run that was interrupted, resumed, and then killed.
#[test]
fn a_folder_of_the_first_format_reads_the_same() {
    let dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/results/v1");
    let folder = Folder::open(&dir).unwrap();
    let plain = folder.samples.iter().filter(|sample| sample.contender == "plain");
    assert_eq!(
        plain.flat_map(|sample| sample.seconds).collect::<Vec<_>>(),
        [0.427585329, 0.339486372, 0.321723424]
    );
    let ligra = &folder.samples[3];
    assert_eq!(ligra.series["active_by_round"], [8.0, 432.0, 34028.0, 60779.0, 4472.0, 17.0]);
    assert_eq!([ligra.number("updates"), ligra.number("llc_misses")], [Some(99736.0), None]);
    assert_eq!((folder.samples.len(), folder.missing().len()), (6, 2));
    assert_eq!(folder.manifest.graphs[0].checksum, "f84c9ac6c7021d1a");
}

#[test]
fn a_stored_folder_with_checksums_opens() {
    let dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/results/sealed");
    for name in [files::MANIFEST, files::PARQUET] {
        let bytes = fs::read(dir.join(name)).unwrap();
        assert!(super::seal::is_broken(&bytes[1..]), "{name} has no checksum");
    }
    let folder = Folder::open(&dir).unwrap();
    assert_eq!(folder.samples[0].text("graph").unwrap(), "kron:scale=8");
    assert_eq!((folder.samples.len(), folder.missing().len()), (1, 0));
}
