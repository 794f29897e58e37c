//! Arrow arrays, which both Parquet and Arrow files decode to, as columns.

use polars_arrow::array::{
    Array, BinaryArray, BinaryViewArray, BooleanArray, DictionaryArray, DictionaryKey,
    PrimitiveArray, StaticArray, Utf8Array, Utf8ViewArray,
};
use polars_arrow::datatypes::{ArrowDataType as Type, ArrowSchema};
use polars_arrow::match_integer_type;
use polars_arrow::types::{NativeType, i256};
use polars_utils::float16::pf16;

use super::{Column, Kind, Visit, real_text};
use crate::read::fault::Result;
use crate::read::guard::guarded;

/// The rows that are converted at a time.
const BATCH_ROWS: usize = 1 << 14;

pub fn describe(schema: &ArrowSchema) -> Vec<(String, Kind)> {
    schema.iter_values().map(|field| (field.name.to_string(), kind(&field.dtype))).collect()
}

fn kind(of: &Type) -> Kind {
    match of {
        Type::Int8 | Type::Int16 | Type::Int32 | Type::Int64 | Type::Int128 => Kind::Number,
        Type::UInt8 | Type::UInt16 | Type::UInt32 | Type::UInt64 => Kind::Number,
        Type::Float16 | Type::Float32 | Type::Float64 => Kind::Number,
        Type::Decimal(..) | Type::Decimal32(..) => Kind::Number,
        Type::Decimal64(..) | Type::Decimal256(..) => Kind::Number,
        Type::Utf8 | Type::LargeUtf8 | Type::Utf8View | Type::Boolean => Kind::Word,
        Type::Binary | Type::LargeBinary | Type::BinaryView => Kind::Word,
        Type::Dictionary(_, values, _) => kind(values),
        other => Kind::Other(
            format!("{other:?}").chars().take_while(char::is_ascii_alphanumeric).collect(),
        ),
    }
}

fn cast<T: 'static>(array: &dyn Array) -> Option<&T> {
    array.as_any().downcast_ref()
}

fn integers<T: NativeType + Into<i128>>(array: &dyn Array) -> Option<Column> {
    let array = cast::<PrimitiveArray<T>>(array)?;
    Some(Column::of_integers((0..array.len()).map(|row| array.get(row).map(Into::into))))
}

fn reals<T: NativeType + Into<f64>>(array: &dyn Array) -> Option<Column> {
    let values = cast::<PrimitiveArray<T>>(array)?.iter().map(|value| Some((*value?).into()));
    let numbers: Option<Vec<f64>> = values.clone().collect();
    Some(numbers.map_or_else(|| texts(values.map(|value| value.map(real_text))), Column::Real))
}

/// Numbers that count in units of ten to the minus `scale`.
fn decimals<T: NativeType>(
    array: &dyn Array,
    scale: usize,
    widen: fn(T) -> Option<i128>,
) -> Option<Column> {
    let (array, unit) =
        (cast::<PrimitiveArray<T>>(array)?, 10i128.checked_pow(scale.try_into().ok()?)?);
    let values =
        array.iter().map(|value| value.map_or(Some(None), |&value| widen(value).map(Some)));
    let values: Vec<_> = values.collect::<Option<_>>()?;
    if values.iter().flatten().all(|value| value % unit == 0) {
        return Some(Column::of_integers(values.iter().map(|&value| Some(value? / unit))));
    }
    let text = |value: i128| match (value / unit, (value % unit).unsigned_abs()) {
        (whole, 0) => whole.to_string(),
        (whole, part) => {
            format!("{}{}.{part:0scale$}", if value < 0 { "-" } else { "" }, whole.unsigned_abs())
        }
    };
    Some(texts(values.into_iter().map(|value| value.map(text))))
}

fn texts<T: AsRef<[u8]>>(values: impl Iterator<Item = Option<T>>) -> Column {
    let text = |value: Option<T>| value.map_or(Vec::new(), |text| text.as_ref().to_vec());
    Column::Text(values.map(text).collect())
}

/// Only the values that these rows use are converted, since a dictionary can be far longer.
fn looked_up<K: DictionaryKey>(array: &dyn Array) -> Option<Column> {
    let array = cast::<DictionaryArray<K>>(array)?;
    let value = |key: Option<usize>| match key {
        Some(key) => Some(column(&*array.values().sliced(key, 1))?.field(0).to_vec()),
        None => Some(Vec::new()),
    };
    array.keys_iter().map(value).collect::<Option<_>>().map(Column::Text)
}

fn column(array: &dyn Array) -> Option<Column> {
    let word = |truth: Option<bool>| truth.map(|truth| truth.to_string());
    match *array.dtype() {
        Type::Int8 => integers::<i8>(array),
        Type::Int16 => integers::<i16>(array),
        Type::Int32 => integers::<i32>(array),
        Type::Int64 => integers::<i64>(array),
        Type::Int128 => integers::<i128>(array),
        Type::UInt8 => integers::<u8>(array),
        Type::UInt16 => integers::<u16>(array),
        Type::UInt32 => integers::<u32>(array),
        Type::UInt64 => integers::<u64>(array),
        Type::Float16 => reals::<pf16>(array),
        Type::Float32 => reals::<f32>(array),
        Type::Float64 => reals::<f64>(array),
        Type::Decimal(_, scale) => decimals::<i128>(array, scale, Some),
        Type::Decimal32(_, scale) => decimals::<i32>(array, scale, |value| Some(value.into())),
        Type::Decimal64(_, scale) => decimals::<i64>(array, scale, |value| Some(value.into())),
        Type::Decimal256(_, scale) => decimals::<i256>(array, scale, |wide| wide.0.try_into().ok()),
        Type::Boolean => Some(texts(cast::<BooleanArray>(array)?.iter().map(word))),
        Type::Utf8 => Some(texts(cast::<Utf8Array<i32>>(array)?.iter())),
        Type::LargeUtf8 => Some(texts(cast::<Utf8Array<i64>>(array)?.iter())),
        Type::Utf8View => Some(texts(cast::<Utf8ViewArray>(array)?.iter())),
        Type::Binary => Some(texts(cast::<BinaryArray<i32>>(array)?.iter())),
        Type::LargeBinary => Some(texts(cast::<BinaryArray<i64>>(array)?.iter())),
        Type::BinaryView => Some(texts(cast::<BinaryViewArray>(array)?.iter())),
        Type::Dictionary(key, ..) => match_integer_type!(key, |$K| looked_up::<$K>(array)),
        _ => None,
    }
}

/// Shows arrays of one length a batch of rows at a time, up to `limit` rows, and returns whether
/// more are wanted.
pub fn visit_rows(
    kind: &str,
    arrays: &[Box<dyn Array>],
    limit: usize,
    visit: Visit,
) -> Result<bool> {
    let rows = arrays.iter().map(|array| array.len()).max().unwrap_or(0).min(limit);
    for start in (0..rows).step_by(BATCH_ROWS) {
        let batch = guarded(kind, || {
            let convert =
                |array: &dyn Array| column(&*array.sliced(start, BATCH_ROWS.min(rows - start)));
            let batch: Option<Vec<_>> = arrays.iter().map(|array| convert(&**array)).collect();
            batch.ok_or("a value does not fit its type, or has more than 38 digits")
        })?;
        if !visit(&batch)? {
            return Ok(false);
        }
    }
    Ok(true)
}
