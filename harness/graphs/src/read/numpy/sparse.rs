//! SciPy's sparse matrices: a zip archive of arrays, named by the matrix's format.

use std::fs::File;
use std::path::Path;

use super::array::Array;
use crate::build::Collector;
use crate::read::archive::{Unpacked, copy_error};
use crate::read::fault::Result;
use crate::read::member::Member;
use crate::read::token::quoted;
use crate::read::{Parsed, matrix};
use crate::temporary::Temporary;

/// Takes a row, a column and a value.
type Entry<'a> = &'a mut dyn FnMut([u64; 2], f64) -> Result<()>;

struct Sparse<'a> {
    member: &'a Member,
    arrays: Vec<Member>,
}

pub fn read(
    member: &Member,
    file: &File,
    scratch: &Path,
    collector: &mut Collector,
) -> Result<Parsed> {
    let folder = Temporary::folder_in(scratch)?;
    let mut unpacked = Unpacked::new(folder.path(), &|_| true);
    unpacked.zip(file).map_err(|error| copy_error(scratch, &member.name, error))?;
    let sparse = Sparse { member, arrays: unpacked.members };
    let (format, sides, data) =
        (sparse.array("format")?, sparse.array("shape")?, sparse.array("data")?);
    if format.len() != 1 || sides.len() != 2 {
        bail!("the matrix must have one format and two dimensions");
    }
    let mut sides = sides.values(0, 2)?;
    let shape = [sides.index(u64::MAX)?, sides.index(u64::MAX)?];
    let mut parsed = matrix::vertices(0, shape, data.len())?;
    let entry = &mut |ends, value| {
        matrix::push(&mut parsed, ends, value, &mut collector.batch);
        Ok(collector.settle()?)
    };
    match &*format.read(&format.lane(0, 1)?, 0..1)?.field(0) {
        b"csr" | b"bsr" => sparse.rows(shape, &data, entry),
        b"csc" => sparse.rows([shape[1], shape[0]], &data, &mut |[column, row], value| {
            entry([row, column], value)
        }),
        b"coo" => sparse.coordinates(shape, &data, entry),
        b"dia" => sparse.diagonals(shape, &data, entry),
        other => bail!("{} is no format of a sparse matrix", quoted(other)),
    }?;
    Ok(parsed)
}

impl Sparse<'_> {
    fn array(&self, name: &str) -> Result<Array> {
        let found = self.arrays.iter().find(|array| array.name.strip_suffix(".npy") == Some(name));
        let found = found.ok_or_else(|| format!("it has no array `{name}`"))?;
        let name = format!("{}/{}", self.member.name, found.name);
        let member = Member { name, path: found.path.clone() };
        let open = || Array::open(&member, File::open(&member.path)?);
        Ok(open().map_err(|fault| member.error(fault))?)
    }

    fn expect(&self, agree: bool) -> Result<()> {
        if agree { Ok(()) } else { Err("the sizes of its arrays do not agree".into()) }
    }

    /// Compressed rows, of single entries or of blocks. Zeros in a block only fill it.
    fn rows(&self, [rows, columns]: [u64; 2], data: &Array, entry: Entry) -> Result<()> {
        let (starts, indices) = (self.array("indptr")?, self.array("indices")?);
        let (count, height, width) = match data.shape[..] {
            [count] => (count, 1, 1),
            [count, height @ (1..), width @ (1..)] if !data.is_by_columns => (count, height, width),
            _ => return self.expect(false),
        };
        self.expect(starts.len() == rows / height + 1 && indices.len() == count)?;
        let (mut ends, mut indices) = (starts.values(0, starts.len())?, indices.values(0, count)?);
        let (mut values, mut done) = (data.values(0, data.len())?, ends.index(1)?);
        for row in 0..rows / height {
            let end = ends.index(count + 1)?;
            self.expect(done <= end)?;
            for _ in done..end {
                let column = indices.index(columns / width)?;
                for place in 0..height * width {
                    let value = values.real()?;
                    if value != 0.0 || data.shape.len() == 1 {
                        let ends = [row * height + place / width, column * width + place % width];
                        entry(ends, value)?;
                    }
                }
            }
            done = end;
        }
        self.expect(done == count)
    }

    fn coordinates(&self, shape: [u64; 2], data: &Array, entry: Entry) -> Result<()> {
        let (rows, columns, count) = (self.array("row")?, self.array("col")?, data.len());
        self.expect(rows.len() == count && columns.len() == count)?;
        let (mut rows, mut columns, mut values) =
            (rows.values(0, count)?, columns.values(0, count)?, data.values(0, count)?);
        (0..count).try_for_each(|_| {
            entry([rows.index(shape[0])?, columns.index(shape[1])?], values.real()?)
        })
    }

    /// Each row of the data is a diagonal, by column, with zeros where it has no entry.
    fn diagonals(&self, [rows, columns]: [u64; 2], data: &Array, entry: Entry) -> Result<()> {
        let offsets = self.array("offsets")?;
        let [count, len] = data.shape[..] else { return self.expect(false) };
        self.expect(offsets.len() == count && !data.is_by_columns)?;
        let (mut offsets, mut values) = (offsets.values(0, count)?, data.values(0, data.len())?);
        for _ in 0..count {
            let offset = offsets.real()?;
            for column in 0..len {
                let (row, value) = (column as f64 - offset, values.real()?);
                if value != 0.0 && column < columns && (0.0..rows as f64).contains(&row) {
                    entry([row as u64, column], value)?;
                }
            }
        }
        Ok(())
    }
}
