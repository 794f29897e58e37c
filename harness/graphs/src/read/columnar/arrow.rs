//! Arrow's IPC file, which is Feather version 2, and its stream: a record batch at a time.

use std::fs::File;
use std::io::{BufReader, Seek};
use std::os::unix::fs::FileExt;

use polars_arrow::io::ipc::read::{self, FileMetadata, StreamState};
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{self, FieldRef, MessageHeaderRef, SchemaRef};

use super::{Columnar, MAX_DEPTH, Visit, allowance, convert};
use crate::read::fault::Result;
use crate::read::guard::guarded;

const KIND: &str = "Arrow";
/// The decompressed bytes that a record batch of any file may have.
const FREE_BYTES: u64 = 1 << 26;
/// The fields that the columns' types may have in all.
const MAX_FIELDS: usize = 1 << 20;

pub fn open(file: File) -> Result<Columnar> {
    // Only the file form has a footer.
    let (columns, footer) = guarded(KIND, || -> Result<_> {
        let checker = Checker { file: &file, len: file.metadata()?.len() };
        if checker.bytes(0, 6)? == b"ARROW1" {
            let footer = checker.whole_file()?;
            return Ok((convert::describe(&footer.schema), Some(footer)));
        }
        let mut at = 0;
        while let Some([_, next]) = checker.message(at)? {
            at = next;
        }
        Ok((convert::describe(&read::read_stream_metadata(&mut &file)?.schema), None))
    })?;
    let scan = move |wanted: &[usize], limit: usize, visit: Visit| {
        let (mut file, wanted) = (BufReader::new(&file), Some(wanted.to_vec()));
        let mut batches = guarded(KIND, || -> Result<Box<dyn Iterator<Item = _>>> {
            file.rewind()?;
            if let Some(footer) = &footer {
                return Ok(Box::new(read::FileReader::new(file, footer.clone(), wanted, None)));
            }
            let metadata = read::read_stream_metadata(&mut file)?;
            let states = read::StreamReader::new(file, metadata, wanted);
            Ok(Box::new(states.map(|state| state.map(StreamState::unwrap))))
        })?;
        while let Some(batch) = guarded(KIND, || batches.next().transpose())? {
            if !convert::visit_rows(KIND, batch.arrays(), limit, visit)? {
                break;
            }
        }
        Ok(())
    };
    Ok(Columnar { columns, scan: Box::new(scan) })
}

/// Holds every length in a file to the file's size, since the decoder allocates what they ask for.
struct Checker<'a> {
    file: &'a File,
    len: u64,
}

impl Checker<'_> {
    fn bytes(&self, at: u64, len: u64) -> Result<Vec<u8>> {
        ensure!(at.saturating_add(len) <= self.len, "it ends too soon");
        let mut bytes = vec![0; len as usize];
        self.file.read_exact_at(&mut bytes, at)?;
        Ok(bytes)
    }

    fn word(&self, at: u64) -> Result<u64> {
        Ok(bytemuck::pod_read_unaligned::<u32>(&self.bytes(at, 4)?).into())
    }

    fn whole_file(&self) -> Result<FileMetadata> {
        let end = self.len.saturating_sub(10);
        let len = self.word(end)?;
        let footer = self.bytes(end.saturating_sub(len), len)?;
        check_schema(ipc::FooterRef::read_as_root(&footer)?.schema()?.ok_or("it has no schema")?)?;
        let metadata = read::read_file_metadata(&mut BufReader::new(self.file))?;
        let mut taken = 0u64;
        for block in metadata.blocks.iter().chain(metadata.dictionaries.iter().flatten()) {
            let start = u64::try_from(block.offset)?;
            let [body, end] = self.message(start)?.ok_or("a batch is missing")?;
            taken += end - start;
            if Ok(body - start) != u64::try_from(block.meta_data_length) || taken > self.len {
                bail!("its batches are not where its footer says");
            }
        }
        Ok(metadata)
    }

    /// Where the body of the message at `at` starts and ends, or `None` at the end of a stream.
    fn message(&self, mut at: u64) -> Result<Option<[u64; 2]>> {
        at += if self.word(at)? == u64::from(u32::MAX) { 4 } else { 0 };
        let header = self.bytes(at + 4, self.word(at)?)?;
        if header.is_empty() {
            return Ok(None);
        }
        let message = ipc::MessageRef::read_as_root(&header)?;
        let body = at + 4 + header.len() as u64;
        let body_len = u64::try_from(message.body_length()?)?;
        self.bytes(body + body_len, 0)?;
        let batch = match message.header()?.ok_or("a message is empty")? {
            MessageHeaderRef::Schema(schema) => {
                return check_schema(schema).map(|()| Some([body, body + body_len]));
            }
            MessageHeaderRef::RecordBatch(batch) => batch,
            MessageHeaderRef::DictionaryBatch(dictionary) => {
                dictionary.data()?.ok_or("a dictionary is empty")?
            }
            _ => bail!("it holds no table"),
        };
        let (mut size, limit) = (0u64, allowance(self.file, FREE_BYTES));
        for buffer in batch.buffers()?.into_iter().flatten() {
            let (offset, mut len) =
                (u64::try_from(buffer.offset())?, u64::try_from(buffer.length())?);
            if offset + len > body_len {
                bail!("a column lies beyond its batch");
            } else if len >= 8 && batch.compression()?.is_some() {
                // It starts with its decompressed size, or with -1 if it was left as it is.
                let declared: i64 = bytemuck::pod_read_unaligned(&self.bytes(body + offset, 8)?);
                len = u64::try_from(declared).unwrap_or(len);
            }
            size = size.saturating_add(len);
        }
        let mut rows = batch.nodes()?.into_iter().flatten().map(|node| node.length());
        let counts = batch.variadic_buffer_counts()?;
        let has_too_many = counts.into_iter().flatten().any(|count| count as u64 > self.len);
        if size > limit || rows.any(|rows| rows as u64 > limit) || has_too_many {
            bail!("a batch declares more than {limit} bytes, the limit for a file of this size");
        }
        Ok(Some([body, body + body_len]))
    }
}

fn check_schema(schema: SchemaRef) -> Result<()> {
    let mut waiting: Vec<(FieldRef, usize)> = Vec::new();
    let (mut fields, mut depth, mut count) = (schema.fields()?, 0, 0);
    loop {
        for field in fields.into_iter().flatten() {
            count += 1;
            if depth == MAX_DEPTH || count > MAX_FIELDS {
                bail!(
                    "its types nest more than {MAX_DEPTH} deep, or have more than {MAX_FIELDS} \
                     fields"
                );
            }
            let field = field?;
            if let Some(ipc::TypeRef::Decimal(decimal)) = field.type_()? {
                let cause = "decimals of 256 bits cannot be read from Arrow; save it as Parquet";
                ensure!(decimal.bit_width()? <= 128, "{cause}");
            }
            waiting.push((field, depth + 1));
        }
        let Some((field, below)) = waiting.pop() else { return Ok(()) };
        (fields, depth) = (field.children()?, below);
    }
}
