//! Excel workbooks. The sheet that holds the graph is written out as CSV, a row a line, and read
//! as any other table.

use std::cell::Cell as Counter;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use cachewalk_base::error::Error;
use calamine::{Data, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};

use super::archive::{Capped, is_zip, open_zip};
use super::columnar::real_text;
use super::fault::Result;
use super::guard::guarded;

use super::names::names_both_ends;
use super::text::Text;
use super::{Format, Parsed, Settings, table};
use crate::build::Collector;

const KIND: &str = "Excel";
/// A workbook, and each sheet as text, may unpack to this many bytes, and [`MAX_EXPANSION`] times
/// the file's size more. Real ones expand up to about 20 times.
const FREE_BYTES: u64 = 1 << 26;
const MAX_EXPANSION: u64 = 200;
/// The old format is held whole, with its empty cells.
const MAX_XLS_CELLS: usize = 1 << 22;
/// Excel's own limits.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;
/// The rows in which a sheet's header is looked for.
const TOP_ROWS: u32 = 20;

enum Workbook<'a> {
    New(Xlsx<BufReader<&'a File>>),
    Old(Xls<BufReader<&'a File>>),
}

/// Takes a cell's row, column and value, and says whether it wants more.
type Visit<'a> = &'a mut dyn FnMut(u32, u32, &Data) -> Result<bool>;

pub fn read(
    name: &str,
    file: &File,
    settings: &Settings,
    shape: Option<Format>,
    scratch: &Path,
    collector: &mut Collector,
) -> Result<Parsed> {
    let len = file.metadata()?.len();
    let (room, mut notes) = (FREE_BYTES + MAX_EXPANSION * len, Vec::new());
    let mut workbook = Workbook::open(file, room)?;
    // In an archive or a folder, `--member` has picked the workbook itself.
    let wanted = settings.member.as_deref().filter(|wanted| !name.ends_with(wanted));
    let sheet = workbook.choose(wanted, &mut notes)?;
    let unwritable = |error| Error::writing(scratch, error);
    let out = BufWriter::new(tempfile::tempfile_in(scratch).map_err(unwritable)?);
    let mut csv = Csv { out, at: (0, 0), room };
    workbook
        .cells(&sheet, &mut |row, column, value| csv.push(row, column, value).map(|()| true))?;
    let mut copy = csv.out.into_inner().map_err(|error| unwritable(error.into_error()))?;
    copy.rewind().map_err(unwritable)?;
    let settings = Settings { delimiter: Some(','), encoding: None, ..settings.clone() };
    let name = format!("{name}: sheet `{}`", sheet.escape_debug());
    let text = Text::new(&name, Box::new(copy), &settings)?;
    let (_, mut parsed) = table::read(text, &settings, shape, collector)?;
    parsed.notes.append(&mut notes);
    Ok(parsed)
}

impl<'a> Workbook<'a> {
    fn open(mut file: &'a File, room: u64) -> Result<Self> {
        let mut head = [0; 4];
        file.read_exact_at(&mut head, 0)?;
        if !is_zip(&head) {
            let mut options = XlsOptions::default();
            options.max_cells = MAX_XLS_CELLS;
            return guarded(KIND, || {
                Xls::new_with_options(BufReader::new(file), options).map(Self::Old)
            });
        }
        let (room, cause) =
            (Counter::new(room), format!("the workbook expands more than {MAX_EXPANSION} times"));
        let mut archive = open_zip(file)?;
        for index in 0..archive.len() {
            let mut part = Capped { inner: archive.by_index(index)?, room: &room, cause: &cause };
            io::copy(&mut part, &mut io::sink())?;
        }
        file.rewind()?;
        guarded(KIND, || Xlsx::new(BufReader::new(file)).map(Self::New))
    }

    /// Shows the cells that are not empty, row by row.
    fn cells(&mut self, sheet: &str, visit: Visit) -> Result<()> {
        guarded(KIND, || -> Result<_> {
            match self {
                Self::New(workbook) => {
                    let mut cells = workbook.worksheet_cells_reader(sheet)?;
                    while let Some(cell) = cells.next_cell()? {
                        let ((row, column), value) =
                            (cell.get_position(), Data::from(cell.get_value().clone()));
                        if value != Data::Empty && !visit(row, column, &value)? {
                            break;
                        }
                    }
                }
                Self::Old(workbook) => {
                    let range = workbook.worksheet_range(sheet)?;
                    let (top, left) = range.start().unwrap_or_default();
                    for (row, column, value) in range.used_cells() {
                        if !visit(top + row as u32, left + column as u32, value)? {
                            break;
                        }
                    }
                }
            }
            Ok(())
        })
    }

    /// The sheet that the user named, or the only one that could hold edges.
    fn choose(&mut self, wanted: Option<&str>, notes: &mut Vec<String>) -> Result<String> {
        let sheets = match self {
            Self::New(workbook) => workbook.sheets_metadata().to_vec(),
            Self::Old(workbook) => workbook.sheets_metadata().to_vec(),
        };
        let list: Vec<_> =
            sheets.iter().take(12).map(|sheet| sheet.name.escape_debug().to_string()).collect();
        let refuse = |cause: &str| format!("{cause}; its sheets are {}", list.join(", "));
        if let Some(wanted) = wanted {
            let found = sheets.into_iter().find(|sheet| sheet.name.eq_ignore_ascii_case(wanted));
            return Ok(found
                .ok_or_else(|| refuse(&format!("no sheet is called `{wanted}`")))?
                .name);
        }
        // Each sheet that has rows of several cells, and whether one of those names both ends.
        let mut tables = Vec::new();
        for sheet in sheets.into_iter().filter(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        }) {
            let mut rows: Vec<(u32, Vec<String>)> = Vec::new();
            self.cells(&sheet.name, &mut |row, _, value| {
                if rows.last().is_none_or(|(last, _)| *last != row) {
                    rows.push((row, Vec::new()));
                }
                let words = &mut rows.last_mut().expect("a row was just added").1;
                words.push(value.to_string().chars().take(64).collect());
                Ok(words.len() <= MAX_COLUMNS as usize && rows.len() as u32 <= TOP_ROWS)
            })?;
            if rows.iter().any(|(_, words)| words.len() > 1) {
                tables.push((sheet.name, rows.iter().any(|(_, words)| names_both_ends(words))));
            }
        }
        let only = |test: &dyn Fn(&str, bool) -> bool| {
            let mut found =
                tables.iter().filter(|(name, has_ends)| test(&name.to_lowercase(), *has_ends));
            found.next().filter(|_| found.next().is_none()).map(|(name, _)| name.clone())
        };
        let has_no_ends = tables.iter().all(|(_, has_ends)| !has_ends);
        let chosen = only(&|_, _| true).or_else(|| only(&|_, has_ends| has_ends)).or_else(|| {
            only(&|name, has_ends| (has_ends || has_no_ends) && matches!(name, "edges" | "links"))
        });
        let cause = if tables.is_empty() {
            "the graph is empty: no sheet holds a table"
        } else {
            "say which sheet is the graph with --member"
        };
        let chosen = chosen.ok_or_else(|| refuse(cause))?;
        if tables.len() > 1 {
            notes
                .push(format!("the sheet `{chosen}` is read as the graph; --member picks another"));
        }
        Ok(chosen)
    }
}

/// A sheet being written as text.
struct Csv {
    out: BufWriter<File>,
    /// The row and the column that the next byte would be in.
    at: (u32, u32),
    room: u64,
}

impl Csv {
    fn push(&mut self, row: u32, column: u32, value: &Data) -> Result<()> {
        if (row, column) < self.at || row >= MAX_ROWS || column >= MAX_COLUMNS {
            bail!("its cells are out of order, or beyond Excel's limits");
        }
        let mut text = vec![b'\n'; (row - self.at.0) as usize];
        let left = if row == self.at.0 { self.at.1 } else { 0 };
        text.resize(text.len() + (column - left) as usize, b',');
        match value {
            Data::Float(number) => text.extend(real_text(*number)),
            Data::DateTime(time) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                write!(text, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
            }
            Data::String(words) if words.contains([',', '"', '\'', '\n', '\r', '{']) => {
                write!(text, "\"{}\"", words.replace('"', "\"\"").replace(['\n', '\r'], " "))?;
            }
            other => write!(text, "{other}")?,
        }
        text.push(b',');
        self.at = (row, column + 1);
        let room = self.room.checked_sub(text.len() as u64);
        self.room =
            room.ok_or_else(|| format!("the sheet expands more than {MAX_EXPANSION} times"))?;
        Ok(self.out.write_all(&text)?)
    }
}
