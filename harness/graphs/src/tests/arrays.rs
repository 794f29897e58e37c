//! NumPy's and SciPy's arrays, Arrow's tables and Excel's sheets.

use bytemuck::{Pod, cast_slice};

use super::containers::zip;
use super::{Bench, fixture};

pub(super) fn npy<T: Pod>(dtype: &str, is_by_columns: bool, shape: &str, values: &[T]) -> Vec<u8> {
    let order = if is_by_columns { "True" } else { "False" };
    let header = format!("{{'descr': {dtype}, 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [
        b"\x93NUMPY\x01\0",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        cast_slice(values),
    ]
    .concat()
}

fn integers(shape: &str, values: &[i32]) -> Vec<u8> {
    npy("'<i4'", false, shape, values)
}

#[test]
fn an_array_is_read_by_its_shape_in_either_order() {
    let (bench, ring) = (Bench::new(), "1>2 2>3 3>4 4>1");
    let (by_edge, by_end) = ([1, 2, 2, 3, 3, 4, 4, 1], [1, 2, 3, 4, 2, 3, 4, 1]);
    bench.expect("g", integers("4, 2", &by_edge), ring);
    bench.expect("g", integers("2, 4", &by_end), ring);
    bench.expect("g", npy("'<i4'", true, "4, 2", &by_end), ring);
    bench.expect("g", npy("'<i4'", true, "2, 4", &by_edge), ring);
    bench.expect("g", npy("'>u4'", false, "4, 2", &by_edge.map(i32::to_be)), ring);
    bench.expect("g", npy("'<f8'", false, "1, 3", &[7.0, 9.0, 0.5]), "7>9=0.5");
    bench.expect("g", npy("'<U2'", false, "1, 2", &['é' as u32, 0, 97, 98]), "é>ab");
    bench.expect("g", npy("[('to', '<i4'), ('from', '<i4')]", false, "1,", &[1, 2]), "2>1");
    let mut matrix = [0u8; 25];
    matrix[1] = 1;
    bench.expect("g", npy("'|b1'", false, "5, 5", &matrix), "0>1 2 3 4");
    matrix[1] = 6;
    bench.expect("g", npy("'|u1'", true, "5, 5", &matrix), "1>0=6 2 3 4");
    let square = integers("2, 2", &[0, 1, 2, 0]);
    bench.settle("g", &square, "format=edges", "0>1 2>0");
    bench.settle("g", &square, "format=edge-index", "0>2 1>0");
    bench.settle("g", &square, "format=matrix", "0>1=1 1>0=2");
    bench.refuse("g", integers("4, 2", &[1, 2, 2, 3, 3, -1, 4, 1]), "row 3: a vertex id");
    bench.refuse("g", integers("8,", &by_edge), "two dimensions");
    bench.refuse("g", npy("'|O'", false, "1, 2", &[0u8]), "Python objects");
}

fn npz(format: &str, arrays: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let (format, shape) = (npy("'|S3'", false, "", format.as_bytes()), integers("2,", &[4, 4]));
    let arrays = arrays.iter().map(|(name, bytes)| (*name, &bytes[..]));
    zip(&[("format.npy", &format[..]), ("shape.npy", &shape)]
        .into_iter()
        .chain(arrays)
        .collect::<Vec<_>>())
}

#[test]
fn every_layout_of_a_sparse_matrix_gives_one_graph() {
    let (bench, list) =
        (Bench::new(), |values: &[i32]| integers(&format!("{},", values.len()), values));
    let compressed = |format, starts: &[i32], indices: &[i32], data| {
        npz(
            format,
            &[("indptr.npy", list(starts)), ("indices.npy", list(indices)), ("data.npy", data)],
        )
    };
    for file in [
        compressed("csr", &[0, 1, 2, 2, 2], &[1, 2], list(&[5, 6])),
        compressed("csc", &[0, 0, 1, 2, 2], &[0, 1], list(&[5, 6])),
        compressed("bsr", &[0, 2, 2], &[0, 1], integers("2, 2, 2", &[0, 5, 0, 0, 0, 0, 6, 0])),
        npz(
            "coo",
            &[("row.npy", list(&[1, 0])), ("col.npy", list(&[2, 1])), ("data.npy", list(&[6, 5]))],
        ),
        npz("dia", &[("offsets.npy", list(&[1])), ("data.npy", integers("1, 4", &[9, 5, 6, 0]))]),
    ] {
        bench.expect("g", file, "0>1=5 1>2=6 3");
    }
    bench.expect("g", compressed("csr", &[0, 1, 1, 1, 1], &[1], list(&[1])), "0>1 2 3");
    bench.refuse(
        "g",
        compressed("csr", &[0, 1, 1, 1, 1], &[4], list(&[1])),
        "g/indices.npy: an index",
    );
    bench.refuse("g", compressed("csr", &[0, 1, 0, 1, 1], &[1], list(&[1])), "do not agree");
}

/// The fixtures were written by pyarrow, in batches of two rows.
#[test]
fn typed_columns_are_read_exactly() {
    let (bench, read) = (Bench::new(), |name| std::fs::read(fixture(name)).unwrap());
    bench.expect("g", read("categories.arrows"), "ann>bo=0.05 bo>cy=-0.5 cy>ann=12");
    bench.expect("g", read("wide-decimals.parquet"), "1>2 2>18446744073709551615 3>1");
    bench.expect("g", read("matrix.parquet"), "a>b=2 b>c=3 d");
    bench.refuse("g columns=when,dst", read("categories.arrows"), "`when` is of type Timestamp");
}

#[test]
fn a_parquet_footer_with_a_newer_column_order_is_read() {
    let (bench, mut file) =
        (Bench::new(), std::fs::read(fixture("wide-decimals.parquet")).unwrap());
    // The footer's last field is the columns' orders. The last of those becomes IEEE 754's.
    let order = file.len() - 12;
    assert_eq!(file[order..order + 4], [0x1c, 0, 0, 0]);
    file[order] = 0x2c;
    bench.expect("g", file, "1>2 2>18446744073709551615 3>1");
}

/// Each sheet's name, and its rows with cells between commas.
pub(super) fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |value: &str| match value.parse::<f64>() {
        Ok(_) => format!("<c><v>{value}</v></c>"),
        Err(_) => format!("<c t='inlineStr'><is><t>{value}</t></is></c>"),
    };
    let row = |row: &str| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>());
    let (mut list, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (place, (name, rows)) in sheets.iter().enumerate() {
        list += &format!("<sheet name='{name}' sheetId='{place}' r:id='r{place}'/>");
        links += &format!(
            "<Relationship Id='r{place}' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet' Target='worksheets/{place}.xml'/>"
        );
        let rows: String = rows.lines().map(row).collect();
        parts.push((
            format!("xl/worksheets/{place}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    parts.extend([
        ("xl/workbook.xml".to_owned(), format!("<workbook><sheets>{list}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".to_owned(), format!("<Relationships>{links}</Relationships>")),
        ("_rels/.rels".to_owned(), "<Relationships><Relationship Id='r' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument' Target='xl/workbook.xml'/></Relationships>".to_owned()),
    ]);
    zip(&parts.iter().map(|(name, text)| (&**name, text.as_bytes())).collect::<Vec<_>>())
}

#[test]
fn the_sheet_with_the_edges_is_found() {
    let bench = Bench::new();
    let edges = ("Data", "Roads\n\nfrom,to,km\n1,2,0.5\n2,3,4");
    bench.expect(
        "g",
        xlsx(&[("Notes", "Made in May"), ("Nodes", "id,name\n1,a"), edges]),
        "1>2=0.5 2>3=4",
    );
    bench.expect("g", zip(&[("g.xlsx", &xlsx(&[edges]))]), "1>2=0.5 2>3=4");
    bench.settle("g", xlsx(&[edges, ("June", "from,to\n8,9")]), "member=June", "8>9");
    bench.expect("g", xlsx(&[("S", ",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0")]), "a>b b>c");
    bench.refuse("g", xlsx(&[("S", "1,2\n2,3\n3,x")]), "sheet `S`: line 3: a vertex id");
    bench.refuse("g", xlsx(&[("S", "1,2\n2,3\n3,1.2e17")]), "line 3: a vertex id");
    bench.expect("g", std::fs::read(fixture("edges.xls")).unwrap(), "1>2=0.5 2>3=4");
}
