//! Arrow's IPC file, which is Feather version 2, and its stream: a record batch at a time.

use std::error::Error;
use std::fs::File;
use std::io::{BufReader, Seek};
use std::os::unix::fs::FileExt;

use cachewalk_base::error::Result;
use polars_arrow::io::ipc::read::{self, FileMetadata, StreamMetadata, StreamState};
use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{self, FieldRef, MessageHeaderRef, SchemaRef};

use super::{Columnar, MAX_DEPTH, Visit, allowance, convert};
use crate::read::guard::guarded;
use crate::read::member::Member;

type Checked<T> = Result<T, Box<dyn Error>>;

const KIND: &str = "Arrow";
/// The decompressed bytes that a record batch of any file may have.
const FREE_BYTES: u64 = 1 << 26;
/// The fields that the columns' types may have in all.
const MAX_FIELDS: usize = 1 << 20;

enum Metadata {
    File(FileMetadata),
    Stream(StreamMetadata),
}

pub fn open(member: &Member, file: File) -> Result<Columnar> {
    let metadata = guarded(member, KIND, || -> Checked<_> {
        let checker = Checker { file: &file, len: file.metadata()?.len() };
        if checker.bytes(0, 6)? == b"ARROW1" {
            return checker.whole_file().map(Metadata::File);
        }
        let mut at = 0;
        while let Some([_, next]) = checker.message(at)? {
            at = next;
        }
        Ok(Metadata::Stream(read::read_stream_metadata(&mut &file)?))
    })?;
    let columns = convert::describe(match &metadata {
        Metadata::File(file) => &file.schema,
        Metadata::Stream(stream) => &stream.schema,
    });
    let own = member.clone();
    let scan = move |wanted: &[usize], limit: usize, visit: Visit| {
        let (mut file, wanted) = (BufReader::new(&file), Some(wanted.to_vec()));
        let mut batches = guarded(&own, KIND, || -> Checked<Box<dyn Iterator<Item = _>>> {
            file.rewind()?;
            Ok(match &metadata {
                Metadata::File(metadata) => {
                    Box::new(read::FileReader::new(file, metadata.clone(), wanted, None))
                }
                Metadata::Stream(_) => {
                    let metadata = read::read_stream_metadata(&mut file)?;
                    let states = read::StreamReader::new(file, metadata, wanted);
                    Box::new(states.map(|state| state.map(StreamState::unwrap)))
                }
            })
        })?;
        while let Some(batch) = guarded(&own, KIND, || batches.next().transpose())? {
            if !convert::visit_rows(&own, KIND, batch.arrays(), limit, visit)? {
                break;
            }
        }
        Ok(())
    };
    Ok(Columnar { member: member.clone(), columns, scan: Box::new(scan) })
}

/// Holds every length in a file to the file's size, since the decoder allocates what they ask for.
struct Checker<'a> {
    file: &'a File,
    len: u64,
}

impl Checker<'_> {
    fn bytes(&self, at: u64, len: u64) -> Checked<Vec<u8>> {
        if at.saturating_add(len) > self.len {
            return Err("it ends too soon".into());
        }
        let mut bytes = vec![0; len as usize];
        self.file.read_exact_at(&mut bytes, at)?;
        Ok(bytes)
    }

    fn word(&self, at: u64) -> Checked<u64> {
        Ok(bytemuck::pod_read_unaligned::<u32>(&self.bytes(at, 4)?).into())
    }

    fn whole_file(&self) -> Checked<FileMetadata> {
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
                return Err("its batches are not where its footer says".into());
            }
        }
        Ok(metadata)
    }

    /// Where the body of the message at `at` starts and ends, or `None` at the end of a stream.
    fn message(&self, mut at: u64) -> Checked<Option<[u64; 2]>> {
        at += if self.word(at)? == u64::from(u32::MAX) { 4 } else { 0 };
        let header = self.bytes(at + 4, self.word(at)?)?;
        if header.is_empty() {
            return Ok(None);
        }
        let message = ipc::MessageRef::read_as_root(&header)?;
        let (body, body_len) =
            (at + 4 + header.len() as u64, u64::try_from(message.body_length()?)?);
        self.bytes(body + body_len, 0)?;
        let batch = match message.header()?.ok_or("a message is empty")? {
            MessageHeaderRef::Schema(schema) => {
                return check_schema(schema).map(|()| Some([body, body + body_len]));
            }
            MessageHeaderRef::RecordBatch(batch) => batch,
            MessageHeaderRef::DictionaryBatch(dictionary) => {
                dictionary.data()?.ok_or("a dictionary is empty")?
            }
            _ => return Err("it holds no table".into()),
        };
        let (mut size, limit) = (0u64, allowance(self.file, FREE_BYTES));
        for buffer in batch.buffers()?.into_iter().flatten() {
            let (offset, mut len) =
                (u64::try_from(buffer.offset())?, u64::try_from(buffer.length())?);
            if offset + len > body_len {
                return Err("a column lies beyond its batch".into());
            } else if len >= 8 && batch.compression()?.is_some() {
                // It starts with its decompressed size, or with -1 if it was left as it is.
                let declared: i64 = bytemuck::pod_read_unaligned(&self.bytes(body + offset, 8)?);
                len = u64::try_from(declared).unwrap_or(len);
            }
            size = size.saturating_add(len);
        }
        let mut rows = batch.nodes()?.into_iter().flatten().map(|node| node.length());
        if size > limit
            || rows.any(|rows| rows as u64 > limit)
            || batch
                .variadic_buffer_counts()?
                .into_iter()
                .flatten()
                .any(|count| count as u64 > self.len)
        {
            return Err(format!(
                "a batch declares more than {limit} bytes, the limit for a file of this size"
            )
            .into());
        }
        Ok(Some([body, body + body_len]))
    }
}

fn check_schema(schema: SchemaRef) -> Checked<()> {
    let mut waiting: Vec<(FieldRef, usize)> = Vec::new();
    let (mut fields, mut depth, mut count) = (schema.fields()?, 0, 0);
    loop {
        for field in fields.into_iter().flatten() {
            count += 1;
            if depth == MAX_DEPTH || count > MAX_FIELDS {
                return Err(format!("its types nest more than {MAX_DEPTH} deep, or have more than {MAX_FIELDS} fields").into());
            }
            let field = field?;
            if matches!(field.type_()?, Some(ipc::TypeRef::Decimal(decimal)) if decimal.bit_width()? > 128)
            {
                return Err(
                    "decimals of 256 bits cannot be read from Arrow; save it as Parquet".into()
                );
            }
            waiting.push((field, depth + 1));
        }
        let Some((field, below)) = waiting.pop() else { return Ok(()) };
        (fields, depth) = (field.children()?, below);
    }
}
