//! Parquet, a row group at a time.

use std::fs::File;
use std::io::Cursor;
use std::os::unix::fs::FileExt;

use cachewalk_base::error::Result;
use polars_arrow::array::Array;
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema};
use polars_error::{PolarsResult, polars_ensure, polars_err};
use polars_parquet::read::{self, BasicDecompressor, Filter, PageReader, RowGroupMetadata};
use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use polars_parquet_format::{FileMetaData, PageHeader};

use super::{Columnar, MAX_DEPTH, Visit, allowance, convert};
use crate::read::guard::guarded;
use crate::read::member::Member;

const KIND: &str = "Parquet";
/// The rows, and the decompressed bytes of a column, that a row group of any file may have.
const FREE_ROWS: u64 = 1 << 22;
const FREE_BYTES: u64 = 1 << 26;

pub fn open(member: &Member, file: File) -> Result<Columnar> {
    let (metadata, schema) = guarded(member, KIND, || -> PolarsResult<_> {
        check_footer(&file)?;
        let mut metadata = read::read_metadata(&mut &file)?;
        // Without the writer's own notes on types, categorical columns are plain text.
        metadata.key_value_metadata = None;
        let mut schema = read::infer_schema(&metadata)?;
        for field in schema.iter_values_mut() {
            if let ArrowDataType::Decimal(digits @ 39.., scale) = field.dtype {
                field.dtype = ArrowDataType::Decimal256(digits, scale);
            }
        }
        Ok((metadata, schema))
    })?;
    let (rows, limit) = (
        metadata.row_groups.iter().map(|group| group.num_rows() as u64),
        allowance(&file, FREE_ROWS),
    );
    if let Some(rows) = rows.max().filter(|&rows| rows > limit) {
        return Err(member.error(format!(
            "a row group declares {rows} rows; the limit for a file of this size is {limit}"
        )));
    }
    let (own, columns) = (member.clone(), convert::describe(&schema));
    let scan = move |wanted: &[usize], limit: usize, visit: Visit| {
        for group in metadata.row_groups.iter().filter(|group| group.num_rows() > 0) {
            let rows = group.num_rows().min(limit);
            let decode =
                |&place| guarded(&own, KIND, || decode(&file, &schema, group, place, rows));
            let arrays = wanted.iter().map(decode).collect::<Result<Vec<_>>>()?;
            if !convert::visit_rows(&own, KIND, &arrays, limit, visit)? {
                break;
            }
        }
        Ok(())
    };
    Ok(Columnar { member: member.clone(), columns, scan: Box::new(scan) })
}

/// The first `rows` of one column in a row group.
fn decode(
    file: &File,
    schema: &ArrowSchema,
    group: &RowGroupMetadata,
    place: usize,
    rows: usize,
) -> PolarsResult<Box<dyn Array>> {
    let missing = || polars_err!(ComputeError: "a column is missing");
    let field = schema.get_at_index(place).ok_or_else(missing)?.1;
    let chunk = group
        .columns_under_root_iter(&field.name)
        .and_then(|mut chunks| chunks.next())
        .ok_or_else(missing)?;
    let range = chunk.byte_range();
    let is_within = range.start <= range.end && range.end <= file.metadata()?.len();
    polars_ensure!(is_within, ComputeError: "a column lies beyond its end");
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.read_exact_at(&mut bytes, range.start)?;
    check_pages(&bytes, group.num_rows(), allowance(file, FREE_BYTES))?;
    let pages = PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), usize::MAX);
    let kind = &chunk.descriptor().descriptor.primitive_type;
    let (pages, filter) = (BasicDecompressor::new(pages, Vec::new()), Filter::new_limited(rows));
    let (arrays, _) =
        read::column_iter_to_arrays(vec![pages], vec![kind], field.clone(), Some(filter))?;
    let array = polars_arrow::compute::concatenate::concatenate(
        &arrays.iter().map(|array| &**array).collect::<Vec<_>>(),
    )?;
    polars_ensure!(array.len() == rows, ComputeError: "rows are missing");
    Ok(array)
}

/// Holds the pages' headers to what the file can hold, since the decoder allocates what they ask for.
fn check_pages(mut chunk: &[u8], rows: usize, mut room: u64) -> PolarsResult<()> {
    let damaged = || polars_err!(ComputeError: "a page declares more than the file can hold");
    while !chunk.is_empty() {
        let most = 2 * chunk.len() + 1024;
        let header =
            PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut chunk, most));
        // Some writers follow the last page with other things, which the decoder does not reach.
        let Ok(header) = header else { return Ok(()) };
        let size = header.uncompressed_page_size as u64;
        room = room.checked_sub(size).ok_or_else(damaged)?;
        let values = header.data_page_header.map(|page| page.num_values);
        let values = values.or(header.data_page_header_v2.map(|page| page.num_values));
        let words = header.dictionary_page_header.map(|page| page.num_values as u64);
        if values.is_some_and(|values| values as usize > rows) || words > Some(size) {
            return Err(damaged());
        }
        chunk = chunk.get(header.compressed_page_size as usize..).ok_or_else(damaged)?;
    }
    Ok(())
}

/// Refuses a schema that nests too deep for the decoder, which goes into it by recursion.
fn check_footer(file: &File) -> PolarsResult<()> {
    let (end, mut len) = (file.metadata()?.len().saturating_sub(8), [0; 4]);
    file.read_exact_at(&mut len, end)?;
    let len = u64::from(u32::from_le_bytes(len));
    polars_ensure!(len <= end, ComputeError: "its footer is missing");
    let mut footer = vec![0; len as usize];
    file.read_exact_at(&mut footer, end - len)?;
    let mut thrift = TCompactInputProtocol::new(&footer[..], 64 * footer.len());
    // The decoder knows newer kinds of metadata, and so is left to judge what fails here.
    let schema =
        FileMetaData::read_from_in_protocol(&mut thrift).map_or(Vec::new(), |all| all.schema);
    // For each open group, its children that are still to come.
    let mut open: Vec<i32> = Vec::new();
    for element in &schema {
        while open.pop_if(|left| *left <= 0).is_some() {}
        open.last_mut().into_iter().for_each(|left| *left -= 1);
        open.extend(element.num_children);
        let is_sound = open.len() <= MAX_DEPTH
            && element.num_children.is_none_or(|children| (children as usize) < schema.len());
        polars_ensure!(is_sound, ComputeError: "its types nest more than {} deep, or are not all there", MAX_DEPTH);
    }
    Ok(())
}
