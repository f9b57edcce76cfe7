//! Tables as people save them give the values of the clean one, or say why not.

use std::io::{Cursor, Write};

use dewline_text::{MOST_FILE_BYTES, MOST_ROWS, MOST_TEXT_BYTES, Table, decode, read_text, suggest};
use flate2::{Compression, write::GzEncoder};

const CLEAN: &str = "time,Température (°C),flow\n2024-01-31 23:00,1.5,1234.5\n2024-02-01 00:00,-0.25,\n";

#[track_caller]
fn assert_same_as_clean(bytes: &[u8]) {
    let table = Table::parse(&decode(bytes).unwrap()).unwrap();
    let numbers =
        |name| (0..table.len()).map(|row| table.number(row, table.column(name).unwrap()).unwrap()).collect::<Vec<_>>();
    assert_eq!(numbers("Température (°C)"), [Some(1.5), Some(-0.25)]);
    assert_eq!(numbers("flow"), [Some(1234.5), None]);
    let times = table.times(table.column("time").unwrap()).unwrap();
    assert_eq!(format!("{times:?}"), "[2024-01-31T23:00:00, 2024-02-01T00:00:00]");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, dewline_text::Error>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn encodings_and_line_ends() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_same_as_clean(marked.as_bytes());
    for text in [CLEAN, &marked] {
        assert_same_as_clean(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_same_as_clean(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    assert_same_as_clean(&marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>());
    assert_same_as_clean(&CLEAN.chars().map(|c| c as u8).collect::<Vec<_>>());
    for end in ["\r\n", "\r", "\r\r\n"] {
        assert_eq!(decode(CLEAN.replace('\n', end).as_bytes()).unwrap(), CLEAN);
    }
}

#[test]
fn archives() {
    assert_same_as_clean(&gzip(CLEAN.as_bytes()));
    assert_same_as_clean(&zip(&[("a.stat", "x"), ("__MACOSX/._a.epw", "x"), ("a.EPW", CLEAN), ("a.csv", "x")]));
    assert_refused(decode(&zip(&[("a.epw", "x"), ("b.epw", "x")])), &["a.epw", "b.epw", "unpack"]);
    assert_refused(decode(&zip(&[("[Content_Types].xml", "x")])), &["workbook", "CSV"]);
    assert_refused(decode(&gzip(CLEAN.as_bytes())[..40]), &["cut short"]);
    assert_refused(decode(b"\x89PNG\0\0\0"), &["not a text file"]);
}

#[test]
fn layouts() {
    for text in [
        "time;Température (°C);flow\n31.01.2024 23:00;1,5;1.234,5\n01.02.2024 00:00;-0,25;\n",
        "sep=;\ntime;Température (°C);flow\n31.01.2024 23:00;1,5;1 234,5\n01.02.2024 00:00;−0,25;NaN\n",
        "TIME\tTEMPÉRATURE (°C)\tFLOW\n1/31/2024 11:00 PM\t1.5\t1,234.5\n2/1/2024 12:00 AM\t-.25\t#N/A\n",
        "time,Température (°C),flow\n31-Jan-24 23:00,\"1,5\",\"1234,5\"\n31-Jan-24 24:00,\"-0,25\",\"\"\n",
        "Rig 2, \"March\n\n,,\ntime , Température (°C) , flow,,\n 20240131:2300 , 1.5 , 1.2345E+03,,\n,,,,\n# ok\n20240201:0000,-0.25\n\n",
        "time|Température (°C)|flow\n45322.958333|+1.5|1234.5\n45323|-0.25|\n",
        "\"time\",\"Température (°C)\",\"flow\",note\n2024/01/31T23:00:00.000,1.5,1234.5,\"a \"\"b\"\",\nc\"\n\"Thu, Feb 1, 2024\",-0.25,,\n",
    ] {
        assert_same_as_clean(text.as_bytes());
    }
}

#[test]
fn one_column_and_aligned_columns() {
    let table = Table::parse("My load\npower\n1,5\n2,25\n").unwrap();
    assert_eq!((table.headers(), table.number(1, 0)), (&["power".to_owned()][..], Ok(Some(2.25))));
    let table = Table::parse("  a     b\n  1.5   2\n 10    -3\n").unwrap();
    assert_eq!(table.number(1, table.column("b").unwrap()), Ok(Some(-3.0)));
}

#[test]
fn a_mark_before_three_digits_is_settled_by_its_neighbours() {
    let first = |text| Table::parse(text).unwrap().number(0, 1);
    assert_eq!(first("a;b\n1;1.234\n2;2,5\n"), Ok(Some(1234.0)));
    assert_eq!(first("a;b\n1;1.234\n2;2.5\n"), Ok(Some(1.234)));
    assert_eq!(first("a;b\n1;1,234\n"), Ok(Some(1.234)));
    assert_eq!(first("a,b\n1.5,\"1,234\"\n"), Ok(Some(1234.0)));
    assert_refused(first("a,b\n1,\"1,234\"\n"), &["line 2", "1.234 or 1234"]);
}

#[test]
fn the_order_of_day_and_month_is_settled_by_the_column() {
    let last = |text| Table::parse(text).unwrap().times(0).map(|times| times[1].to_string());
    assert_eq!(last("t,x\n13/01/2024,1\n01/02/2024,1\n").unwrap(), "2024-02-01 00:00:00");
    assert_eq!(last("t,x\n01/02/2024 23:00,1\n02/02/2024 00:00,1\n").unwrap(), "2024-02-02 00:00:00");
    assert_eq!(last("t,x\n01/02/2024 23:00,1\n01/03/2024 00:00,1\n").unwrap(), "2024-01-03 00:00:00");
    assert_refused(last("t,x\n01/02/2024,1\n01/03/2024,1\n"), &["line 2", "day or the month first"]);
    assert_refused(last("t,x\n2023-02-28,1\n2023-02-29,1\n"), &["line 3", "2023-02-29"]);
}

#[test]
fn a_cell_may_repeat_the_unit_of_its_header_and_no_other() {
    let table = Table::parse("t,RH_pct,T [°C],share\n1,74%,20.5 °C,74%\n2,1,68 °F,1\n").unwrap();
    assert_eq!([table.number(0, 1), table.number(0, 2)], [Ok(Some(74.0)), Ok(Some(20.5))]);
    assert_refused(table.number(0, 3), &["`74%`"]);
    assert_refused(table.number(1, 2), &["`68 °F`"]);
}

#[test]
fn summer_time_with_offsets_becomes_standard_time() {
    let table = Table::parse("t,x\n2024-10-27T02:00+02:00,1\n2024-10-27T02:00+01:00,1\n").unwrap();
    let column = table.zoned_times(0, None).unwrap();
    assert_eq!(format!("{:?}", column.times), "[2024-10-27T01:00:00, 2024-10-27T02:00:00]");
    assert_eq!(column.utc_offset_h, Some(1.0));
}

#[test]
fn errors_name_the_place_and_the_fix() {
    let table = Table::parse("title\n\nflow,head\n1,2\n3 kg,inf\n").unwrap();
    assert_refused(table.number(1, 0), &["`flow`", "line 5", "`3 kg`"]);
    assert_refused(table.number(1, 1), &["`inf` is not a number"]);
    assert_refused(table.column("flwo"), &["did you mean `flow`"]);
    assert_refused(Table::parse("a,a\n1,2\n").unwrap().column("a"), &["2 columns"]);
    assert_refused(Table::parse("a,b\n1,5,2,5\n"), &["line 2", "decimal commas"]);
    assert_refused(Table::parse("1,2\n3,4\n"), &["no header"]);
    assert_eq!(suggest("pump", ["fan", "heater"]), None);
}

#[test]
fn limits() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MOST_FILE_BYTES as u64 + 1).unwrap();
    assert_refused(read_text(file.path()), &["limit of 256 MB"]);
    let megabyte = gzip(&vec![b'0'; 1_000_000]);
    assert_refused(decode(&megabyte.repeat(MOST_TEXT_BYTES / 1_000_000 + 1)), &["unpacked", "limit of 256 MB"]);
    assert_refused(Table::parse(&format!("a\n{}", "1\n".repeat(MOST_ROWS))), &["limit of 2000000 rows"]);
}
