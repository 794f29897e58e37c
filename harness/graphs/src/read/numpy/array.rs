//! A `.npy` file: a header with the type and the shape, and then the values, which stay on disk.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use cachewalk_base::error::Result;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};
use polars_utils::float16::pf16;

use crate::read::columnar::{Column, Kind};
use crate::read::fault::Fault;
use crate::read::guard::guarded;
use crate::read::matrix::COMPLEX;
use crate::read::member::Member;

/// NumPy itself refuses a longer header.
const MAX_HEADER_BYTES: u64 = 10_000;
/// The header's parser takes time exponential in this. A table of records needs 3.
const MAX_HEADER_DEPTH: i32 = 4;
/// The bytes that are read at a time.
const BLOCK_BYTES: u64 = 1 << 20;

pub struct Array {
    pub member: Member,
    file: File,
    start: u64,
    pub shape: Vec<u64>,
    /// Whether the first index changes fastest.
    pub is_by_columns: bool,
    pub dtype: DType,
    item_bytes: u64,
}

/// Values at even distances in an array's file.
#[derive(Clone)]
pub struct Lane {
    dtype: TypeStr,
    start: u64,
    stride: u64,
}

impl Lane {
    pub fn kind(&self) -> Kind {
        match (self.dtype.type_char(), self.dtype.size_field()) {
            (TypeChar::Int | TypeChar::Uint | TypeChar::Float, ..=8)
            | (TypeChar::Complex, 8 | 16) => Kind::Number,
            (TypeChar::Bool, _) | (TypeChar::ByteStr | TypeChar::UnicodeStr, 1..) => Kind::Word,
            _ => Kind::Other(self.dtype.to_string()),
        }
    }

    /// The values that make a block.
    pub fn block(&self) -> u64 {
        (BLOCK_BYTES / self.stride.max(1)).max(1)
    }
}

impl Array {
    pub fn open(member: &Member, file: File) -> Result<Self, Fault> {
        let len = file.metadata()?.len();
        let mut head = vec![0; len.min(MAX_HEADER_BYTES + 12) as usize];
        file.read_exact_at(&mut head, 0)?;
        // After the magic string come the version, and the header's length in 2 or 4 bytes.
        let start = match *head.get(6..).unwrap_or_default() {
            [1, _, low, high, ..] => 10 + u64::from(u16::from_le_bytes([low, high])),
            [_, _, a, b, c, d, ..] => 12 + u64::from(u32::from_le_bytes([a, b, c, d])),
            _ => u64::MAX,
        };
        let mut depth = 0;
        let is_shallow = |byte: &u8| {
            depth = (depth + i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte)))
                .max(0);
            depth <= MAX_HEADER_DEPTH
        };
        let head = head.get(..start as usize).filter(|head| head[10..].iter().all(is_shallow));
        let Some(head) = head else {
            bail!(
                "the NumPy header is cut off, longer than {MAX_HEADER_BYTES} bytes, or nested more \
                 than {MAX_HEADER_DEPTH} deep"
            );
        };
        let header = guarded("NumPy", || NpyHeader::from_reader(head))?;
        if header.uses_pickled_array() {
            bail!(
                "the array holds Python objects, which only Python can read; save numbers or \
                 fixed-width text"
            );
        }
        let (dtype, shape) = (header.dtype(), header.shape().to_vec());
        let item_bytes = dtype.num_bytes().map_or(u64::MAX, |bytes| bytes as u64);
        let bytes = shape.iter().try_fold(item_bytes, |bytes, &len| bytes.checked_mul(len));
        if bytes != Some(len - start) || item_bytes == 0 {
            bail!(
                "the header declares the shape {shape:?}, which does not fit the {} bytes after \
                 it; is the file cut off?",
                len - start
            );
        }
        let is_by_columns = header.order() == Order::Fortran;
        Ok(Self { member: member.clone(), file, start, shape, is_by_columns, dtype, item_bytes })
    }

    pub fn len(&self) -> u64 {
        self.shape.iter().fold(1, |len, &side| side.saturating_mul(len))
    }

    /// Every `step`th value from the `first`.
    pub fn lane(&self, first: u64, step: u64) -> Result<Lane> {
        let DType::Plain(dtype) = self.dtype.clone() else {
            let cause = "an array of records must have one dimension, and no records inside";
            return Err(self.member.error(cause));
        };
        let lane = Lane { dtype, start: first * self.item_bytes, stride: step * self.item_bytes };
        let Kind::Other(kind) = lane.kind() else { return Ok(lane) };
        Err(self.member.error(format!("the array is of type {kind}; it must hold numbers or text")))
    }

    /// The fields of an array of records, without those that are arrays themselves.
    pub fn fields(&self) -> Vec<(String, Lane)> {
        let (DType::Record(fields), mut start) = (&self.dtype, 0) else { return Vec::new() };
        let lane = |field: &npyz::Field| {
            let at = start;
            start += field.dtype.num_bytes()? as u64;
            let DType::Plain(dtype) = field.dtype.clone() else { return None };
            Some((field.name.clone(), Lane { dtype, start: at, stride: self.item_bytes }))
        };
        fields.iter().filter_map(lane).collect()
    }

    /// Some of a lane's values. There must be at least one.
    pub fn read(&self, lane: &Lane, places: Range<u64>) -> Result<Column> {
        let size = lane.dtype.num_bytes().unwrap_or(0);
        let mut bytes = vec![0; ((places.end - places.start - 1) * lane.stride) as usize + size];
        let at = self.start + lane.start + places.start * lane.stride;
        self.file.read_exact_at(&mut bytes, at).map_err(|error| self.member.error(error))?;
        let items = bytes.chunks(lane.stride as usize).map(|item| &item[..size]);
        let is_big = lane.dtype.endianness() == Endianness::Big;
        let bits = move |bytes: &[u8]| {
            let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            if is_big { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
        };
        let real = |bytes: &[u8]| match bytes.len() {
            2 => bytemuck::cast::<_, pf16>(bits(bytes) as u16).into(),
            4 => f32::from_bits(bits(bytes) as u32).into(),
            _ => f64::from_bits(bits(bytes)),
        };
        let unused = 64 - 8 * size.clamp(1, 8);
        Ok(match lane.dtype.type_char() {
            TypeChar::Bool | TypeChar::Uint => Column::Whole(items.map(bits).collect()),
            TypeChar::Int => Column::of_integers(
                items.map(|item| Some((((bits(item) << unused) as i64) >> unused).into())),
            ),
            TypeChar::Float => Column::Real(items.map(real).collect()),
            TypeChar::Complex => {
                let value =
                    |item: &[u8]| (real(&item[size / 2..]) == 0.0).then(|| real(&item[..size / 2]));
                let values: Option<_> = items.map(value).collect();
                Column::Real(values.ok_or_else(|| self.member.error(COMPLEX))?)
            }
            TypeChar::UnicodeStr => {
                let letter = |bytes: &[u8]| {
                    char::from_u32(bits(bytes) as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
                };
                let text = |item: &[u8]| {
                    item.chunks(4).map(letter).collect::<String>().trim_end_matches('\0').into()
                };
                Column::Text(items.map(text).collect())
            }
            _ => {
                let len = |item: &[u8]| item.iter().rposition(|&b| b != 0).map_or(0, |at| at + 1);
                Column::Text(items.map(|item| item[..len(item)].to_vec()).collect())
            }
        })
    }

    /// The `count` values from the `first`, in the order that they lie in.
    pub fn values(&self, first: u64, count: u64) -> Result<Values<'_>> {
        let (lane, block) = (self.lane(first, 1)?, Column::Whole(Vec::new()));
        Ok(Values { array: self, lane, left: 0..count, block, rows: 0..0 })
    }
}

pub struct Values<'a> {
    array: &'a Array,
    lane: Lane,
    /// The places not yet read from the file, and the rows of the block not yet handed out.
    left: Range<u64>,
    block: Column,
    rows: Range<usize>,
}

impl Values<'_> {
    #[inline]
    fn advance(&mut self) -> Result<usize> {
        if self.rows.is_empty() && !self.left.is_empty() {
            let places = self.left.start..self.left.end.min(self.left.start + self.lane.block());
            (self.rows, self.left.start) = (0..(places.end - places.start) as usize, places.end);
            self.block = self.array.read(&self.lane, places)?;
        }
        self.rows.next().ok_or_else(|| self.array.member.error("the array is too short"))
    }

    /// The next value, which must be a whole number below `end`.
    #[inline]
    pub fn index(&mut self, end: u64) -> Result<u64> {
        let row = self.advance()?;
        self.block.whole(row).filter(|&index| index < end).ok_or_else(|| {
            self.array.member.error(format!("an index is not a whole number from 0 to below {end}"))
        })
    }

    #[inline]
    pub fn real(&mut self) -> Result<f64> {
        let row = self.advance()?;
        self.block.weight(row).map_err(|cause| self.array.member.error(cause))
    }
}
