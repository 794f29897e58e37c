//! Parquet, a row group at a time.

use std::fs::File;
use std::io::Cursor;
use std::os::unix::fs::FileExt;

use polars_arrow::array::Array;
use polars_arrow::compute::concatenate::concatenate;
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema};
use polars_parquet::read::{self, BasicDecompressor, Filter, PageReader, RowGroupMetadata};
use polars_parquet_format::thrift::protocol::{TCompactInputProtocol, TInputProtocol, TType};
use polars_parquet_format::thrift::{self, ProtocolErrorKind};
use polars_parquet_format::{FileMetaData, PageHeader};

use super::{Columnar, MAX_DEPTH, Visit, allowance, convert};
use crate::read::fault::Result;
use crate::read::guard::guarded;

const KIND: &str = "Parquet";
/// The rows, and the decompressed bytes of a column, that a row group of any file may have.
const FREE_ROWS: u64 = 1 << 22;
const FREE_BYTES: u64 = 1 << 26;

pub fn open(file: File) -> Result<Columnar> {
    let (metadata, schema) = guarded(KIND, || -> Result<_> {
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
    let rows = metadata.row_groups.iter().map(|group| group.num_rows() as u64).max().unwrap_or(0);
    let limit = allowance(&file, FREE_ROWS);
    if rows > limit {
        bail!("a row group declares {rows} rows; the limit for a file of this size is {limit}");
    }
    let columns = convert::describe(&schema);
    let scan = move |wanted: &[usize], limit: usize, visit: Visit| {
        for group in metadata.row_groups.iter().filter(|group| group.num_rows() > 0) {
            let rows = group.num_rows().min(limit);
            let decode = |&place| guarded(KIND, || decode(&file, &schema, group, place, rows));
            let arrays = wanted.iter().map(decode).collect::<Result<Vec<_>>>()?;
            if !convert::visit_rows(KIND, &arrays, limit, visit)? {
                break;
            }
        }
        Ok(())
    };
    Ok(Columnar { columns, scan: Box::new(scan) })
}

/// The first `rows` of one column in a row group.
fn decode(
    file: &File,
    schema: &ArrowSchema,
    group: &RowGroupMetadata,
    place: usize,
    rows: usize,
) -> Result<Box<dyn Array>> {
    let (_, field) = schema.get_at_index(place).ok_or("a column is missing")?;
    let chunks = group.columns_under_root_iter(&field.name);
    let chunk = chunks.and_then(|mut chunks| chunks.next()).ok_or("a column is missing")?;
    let range = chunk.byte_range();
    let is_within = range.start <= range.end && range.end <= file.metadata()?.len();
    ensure!(is_within, "a column lies beyond its end");
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.read_exact_at(&mut bytes, range.start)?;
    check_pages(&bytes, group.num_rows(), allowance(file, FREE_BYTES))?;
    let pages = PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), usize::MAX);
    let kind = &chunk.descriptor().descriptor.primitive_type;
    let (pages, filter) = (BasicDecompressor::new(pages, Vec::new()), Filter::new_limited(rows));
    let (arrays, _) =
        read::column_iter_to_arrays(vec![pages], vec![kind], field.clone(), Some(filter))?;
    let array = concatenate(&arrays.iter().map(|array| &**array).collect::<Vec<_>>())?;
    ensure!(array.len() == rows, "rows are missing");
    Ok(array)
}

/// Holds the pages' headers to what the file can hold, since the decoder allocates what they ask for.
fn check_pages(mut chunk: &[u8], rows: usize, mut room: u64) -> Result<()> {
    let damaged = "a page declares more than the file can hold";
    while !chunk.is_empty() {
        let most = 2 * chunk.len() + 1024;
        let header =
            PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut chunk, most));
        // Some writers follow the last page with other things, which the decoder does not reach.
        let Ok(header) = header else { return Ok(()) };
        let size = header.uncompressed_page_size as u64;
        room = room.checked_sub(size).ok_or(damaged)?;
        let values = header.data_page_header.map(|page| page.num_values);
        let values = values.or(header.data_page_header_v2.map(|page| page.num_values));
        let words = header.dictionary_page_header.map(|page| page.num_values as u64);
        if values.is_some_and(|values| values as usize > rows) || words > Some(size) {
            return Err(damaged.into());
        }
        chunk = chunk.get(header.compressed_page_size as usize..).ok_or(damaged)?;
    }
    Ok(())
}

/// Refuses a footer that declares lists longer than itself, which the decoder would allocate, and a
/// schema that nests too deep for the decoder, which goes into it by recursion.
fn check_footer(file: &File) -> Result<()> {
    let (end, mut tail) = (file.metadata()?.len().saturating_sub(8), [0; 8]);
    file.read_exact_at(&mut tail, end)?;
    let len = u64::from(bytemuck::pod_read_unaligned::<u32>(&tail[..4]));
    ensure!(len <= end && tail.ends_with(b"PAR1"), "its footer is missing");
    let mut footer = vec![0; len as usize];
    file.read_exact_at(&mut footer, end - len)?;
    let thrift = || TCompactInputProtocol::new(&footer[..], 64 * footer.len());
    let schema = match FileMetaData::read_from_in_protocol(&mut thrift()) {
        Ok(all) => all.schema,
        // The decoder knows newer kinds of metadata, and so is left to judge any that is whole.
        Err(thrift::Error::Protocol(error))
            if error.kind != ProtocolErrorKind::SizeLimit
                && skip(&mut thrift(), TType::Struct, 0).is_ok() =>
        {
            Vec::new()
        }
        Err(_) => bail!("its footer is malformed"),
    };
    // For each open group, its children that are still to come.
    let mut open: Vec<i32> = Vec::new();
    for element in &schema {
        while open.pop_if(|left| *left <= 0).is_some() {}
        open.last_mut().into_iter().for_each(|left| *left -= 1);
        open.extend(element.num_children);
        let is_sound = open.len() <= MAX_DEPTH
            && element.num_children.is_none_or(|children| (children as usize) < schema.len());
        ensure!(is_sound, "its types nest more than {MAX_DEPTH} deep, or are not all there");
    }
    Ok(())
}

/// Passes over a Thrift value. The protocol's own `skip` refuses bytes that are not UTF-8.
fn skip(input: &mut impl TInputProtocol, kind: TType, depth: usize) -> thrift::Result<()> {
    match kind {
        _ if depth == MAX_DEPTH => Err("it nests too deep".into()),
        TType::String => input.read_bytes().map(drop),
        TType::List => {
            let list = input.read_list_begin()?;
            (0..list.size).try_for_each(|_| skip(input, list.element_type, depth + 1))
        }
        TType::Struct => {
            input.read_struct_begin()?;
            loop {
                match input.read_field_begin()?.field_type {
                    TType::Stop => return input.read_struct_end(),
                    field => skip(input, field, depth + 1)?,
                }
            }
        }
        _ => input.skip(kind),
    }
}
