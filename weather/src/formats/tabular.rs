//! The rows of any weather table whose columns have names.

use chrono::{NaiveDateTime, TimeDelta};
use dewline_text::{Row, Sheet, Table, excerpt};

use super::columns::{Meaning, Unit, has_unknown_unit, is_among, key, meaning};
use super::{MOST_HEADER_ROWS, check_last_row, required};
use crate::Error;
use crate::records::{Clock, Column, HOUR, Quantity, Records, median, time_of, usual_step};

const DATES: &str = "timestamp datetime dateandtime date time datum zeitstempel zeit fecha localtime localdatetime";
/// The widest service, TMY3, has 74.
const MOST_COLUMNS: usize = 1000;
/// Codes that would pass for data in some unit.
const MISSING_CODES: [f64; 7] = [-99.0, -99.9, -99.99, -999.0, 999.9, 9999.0, 99_999.0];

/// Where a table keeps its times.
#[derive(Clone, Copy)]
enum TimeColumns {
    Numbers { year: usize, month: usize, day: usize, hour: usize, minute: Option<usize> },
    Text { date: usize, time_of_day: Option<usize> },
}

impl TimeColumns {
    fn find(headers: &[&str]) -> Option<Self> {
        let bare = |header: &str| {
            let name = key(header.split(['(', '[']).next().unwrap_or(header));
            ["utc", "gmt", "local", "lst"].iter().find_map(|zone| name.strip_suffix(zone)).unwrap_or(&name).to_owned()
        };
        let names: Vec<String> = headers.iter().map(|header| bare(header)).collect();
        let find = |words: &str| words.split(' ').find_map(|word| names.iter().position(|name| name == word));
        let hour = find("hour hr hh");
        if let (Some(year), Some(month), Some(day), Some(hour)) =
            (find("year yr yyyy"), find("month mo"), find("day dy dd"), hour)
        {
            return Some(Self::Numbers { year, month, day, hour, minute: find("minute min") });
        }
        let date = find(DATES)?;
        let time_of_day = find("time uhrzeit zeit hora timeofday").or(hour).filter(|&column| column != date);
        let is_day_alone = is_among(&names[date], "date datum fecha");
        Some(Self::Text { date, time_of_day: time_of_day.filter(|_| is_day_alone) })
    }
}

/// The first row that names a time and some weather.
pub(super) fn find_header(sheet: &Sheet) -> Result<usize, Error> {
    let cells = |row| Row::cells(row).take(MOST_COLUMNS).collect::<Vec<_>>();
    let has_time = |row| TimeColumns::find(&cells(row)).is_some();
    let has_weather = |row| cells(row).iter().any(|cell| meaning(cell).is_some() || has_unknown_unit(cell).is_some());
    let top = || sheet.rows().take(MOST_HEADER_ROWS);
    if let Some(header) = top().position(|row| has_time(row) && has_weather(row)) {
        return Ok(header);
    }
    let lacking = |row: Row, what: &str| Error::new(format!("line {}: no column gives {what}", row.line()));
    Err(if let Some(row) = top().filter(|&row| has_weather(row) && row.width() > 1).last() {
        lacking(row, "the date and hour; name one `time`, or four `year`, `month`, `day` and `hour`")
    } else if let Some(row) = top().find(|&row| has_time(row)) {
        lacking(row, "the air temperature; name one like `temperature (degC)`")
    } else {
        Error::new(
            "this is no weather format that Dewline knows (EPW, TMY3, TMY2, PVGIS, NSRDB, SAM, NASA POWER, \
             Open-Meteo, Modelica, a climate, or a CSV table with columns like `time` and `temperature (degC)`)",
        )
    })
}

/// The unit that a format gives to a column whose header has none, by the column's name and quantity.
pub(super) type Custom<'a> = &'a dyn Fn(&str, Quantity) -> Option<String>;

/// Adds a table's times and columns to `records`.
pub(super) fn read(mut table: Table, custom: Custom, mut records: Records) -> Result<Records, Error> {
    // Loggers put a row of units under the names, and services a legend under the data.
    let is_data = |row: Row| {
        row.text(0).starts_with(|c: char| c.is_ascii_digit())
            || (0..row.written()).any(|column| matches!(row.number(column), Ok(Some(_))))
    };
    let units = if is_data(table.row(0)) { Vec::new() } else { table.row(0).cells().map(str::to_owned).collect() };
    table.retain(is_data);
    check_last_row((0..table.len()).map(|row| table.row(row)))?;

    let mut headers = table.headers().to_vec();
    for (header, unit) in headers.iter_mut().zip(units) {
        if !unit.is_empty() && meaning(header).is_some_and(|meaning| meaning.unit.is_none()) {
            *header = format!("{header} ({unit})");
        }
    }
    if headers.len() > MOST_COLUMNS {
        return Err(Error::new(format!(
            "the table has more than {MOST_COLUMNS} columns; keep only those of the weather"
        )));
    }
    let mut found: Vec<(usize, Meaning)> =
        headers.iter().enumerate().filter_map(|(index, header)| Some((index, meaning(header)?))).collect();
    for header in &headers {
        if has_unknown_unit(header).is_some_and(|quantity| found.iter().all(|(_, one)| one.quantity != quantity)) {
            return Err(Error::new(format!(
                "the unit of column `{}` is not known; use one like degC, %, hPa, m/s, W/m2 or mm",
                excerpt(header)
            )));
        }
    }
    if records.format == "csv" {
        warn_of_unknown_columns(&headers, &found, &mut records.warnings);
    }
    // Of several heights, the nearest to a weather mast's.
    found.sort_by_key(|(_, meaning)| meaning.height.map_or(0, |height| (height - 10.0).abs() as u32));
    let numbers = |&(index, _): &(usize, Meaning)| -> Result<Vec<f64>, Error> {
        let number =
            |row| Ok(table.number(row, index)?.filter(|value| !MISSING_CODES.contains(value)).unwrap_or(f64::NAN));
        (0..table.len()).map(number).collect()
    };
    // The dates take as long to read as all the numbers.
    let (read_times, columns) = std::thread::scope(|scope| {
        let columns = scope.spawn(|| Vec::from_iter(found.iter().map(numbers)));
        (times(&table, &mut records.clock), columns.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    records.times = read_times?;
    records.lines = (0..table.len()).map(|row| table.line(row)).collect();
    records.step = usual_step(&records.times);
    for ((index, meaning), values) in found.into_iter().zip(columns) {
        let name = &headers[index];
        if let Some(used) = records.columns.get(meaning.quantity) {
            if records.format == "csv" {
                records.warnings.push(format!("Column `{}` is used, and `{}` is not.", used.name, excerpt(name)));
            }
            continue;
        }
        let values = values?;
        let stated = || self::meaning(&format!("{name} {}", custom(name, meaning.quantity)?))?.unit;
        let unit = meaning.unit.or_else(stated).unwrap_or_else(|| guess_unit(name, meaning, &values, &mut records));
        let column = converted(name, meaning, unit, values, &mut records)?;
        records.columns.0.push(column);
    }
    Ok(records)
}

/// A column whose name is not known may hold what the weather then seems to lack.
fn warn_of_unknown_columns(headers: &[String], found: &[(usize, Meaning)], warnings: &mut Vec<String>) {
    let names: Vec<&str> = headers.iter().map(String::as_str).collect();
    let times = match TimeColumns::find(&names) {
        Some(TimeColumns::Numbers { year, month, day, hour, minute }) => {
            vec![year, month, day, hour, minute.unwrap_or(hour)]
        }
        Some(TimeColumns::Text { date, time_of_day }) => vec![date, time_of_day.unwrap_or(date)],
        None => Vec::new(),
    };
    let is_known = |index| times.contains(&index) || found.iter().any(|(known, _)| *known == index);
    let unknown = (0..names.len()).filter(|&index| !is_known(index) && !names[index].is_empty());
    let unknown: Vec<String> = unknown.take(20).map(|index| format!("`{}`", excerpt(names[index]))).collect();
    if !unknown.is_empty() {
        warnings.push(format!("No quantity is known by these names, so they are not read: {}.", unknown.join(", ")));
    }
}

fn times(table: &Table, clock: &mut Clock) -> Result<Vec<NaiveDateTime>, Error> {
    let headers: Vec<&str> = table.headers().iter().map(String::as_str).collect();
    match TimeColumns::find(&headers).ok_or_else(|| Error::new("no column gives the date and hour"))? {
        TimeColumns::Numbers { year, month, day, hour, minute } => {
            let time = |row: Row| {
                let part = |column, what| required(row, column, what);
                let parts = [part(year, "year")?, part(month, "month")?, part(day, "day")?, part(hour, "hour")?];
                let minutes = minute.map_or(Ok(0.0), |column| part(column, "minute"))?;
                if !(0.0..=60.0).contains(&minutes) {
                    return Err(Error::new(format!("line {}: {minutes} is not a minute of an hour", row.line())));
                }
                Ok(time_of(row.line(), parts)? + TimeDelta::seconds((60.0 * minutes) as i64))
            };
            (0..table.len()).map(|row| time(table.row(row))).collect()
        }
        TimeColumns::Text { date, time_of_day } => {
            let column = table.zoned_times(date, time_of_day)?;
            let says_utc = |column: usize| ["utc", "gmt"].iter().any(|zone| key(headers[column]).ends_with(zone));
            let in_name = (says_utc(date) || time_of_day.is_some_and(says_utc)).then_some(0.0);
            if let Some(stamps) = column.utc_offset_h.or(in_name) {
                *clock = Clock::Other { stamps, site: None };
            }
            Ok(column.times)
        }
    }
}

/// The unit of a column that states none: from the size of its numbers where that settles it, else by custom.
fn guess_unit(name: &str, meaning: Meaning, values: &[f64], records: &mut Records) -> Unit {
    let usual = median(values.iter().copied()).unwrap_or(f64::NAN);
    let highest = values.iter().copied().fold(f64::NAN, f64::max);
    let (unit, assumed) = match meaning.quantity {
        Quantity::Temperature | Quantity::DewPoint | Quantity::WetBulb if usual > 180.0 => (Unit::Kelvin, None),
        Quantity::Temperature | Quantity::DewPoint | Quantity::WetBulb => (Unit::Scaled(1.0), Some("degC")),
        Quantity::RelativeHumidity => (Unit::Scaled(if highest <= 1.1 { 100.0 } else { 1.0 }), None),
        Quantity::HumidityRatio | Quantity::SpecificHumidity => {
            (Unit::Scaled(if usual < 0.06 { 1e3 } else { 1.0 }), None)
        }
        Quantity::Pressure if usual < 33.0 => (Unit::Scaled(3386.389), None),
        Quantity::Pressure if usual < 120.0 => (Unit::Scaled(1e3), None),
        Quantity::Pressure if usual < 1200.0 => (Unit::Scaled(100.0), None),
        Quantity::Pressure => (Unit::Scaled(1.0), None),
        Quantity::Wind => (Unit::Scaled(1.0), Some("m/s")),
        Quantity::Rain if records.format == "nasa-power" => (Unit::Scaled(1.0 / 24.0), Some("mm/day")),
        Quantity::Rain => (Unit::PerRow(1.0), Some("mm")),
        _ if records.format == "nasa-power" && highest < 6.0 => (Unit::PerRow(1e6 / 3600.0), Some("MJ/m2")),
        _ => (Unit::Scaled(1.0), (highest < 100.0).then_some("W/m2")),
    };
    if let Some(assumed) = assumed.filter(|_| !usual.is_nan()) {
        let name = excerpt(name);
        let warning =
            format!("Column `{name}` states no unit and is read in {assumed}; `{name} ({assumed})` would say so.");
        records.warnings.push(warning);
    }
    unit
}

fn converted(
    name: &str,
    meaning: Meaning,
    unit: Unit,
    values: Vec<f64>,
    records: &mut Records,
) -> Result<Column, Error> {
    let mut to_mast = 1.0;
    if let (Quantity::Wind, Some(height @ 20.0..)) = (meaning.quantity, meaning.height) {
        to_mast = (10.0 / height).powf(1.0 / 7.0);
        records.warnings.push(format!("The wind at {height} m is brought down to 10 m by the one-seventh power law."));
    }
    let rows_per_hour = HOUR as f64 / records.step as f64;
    let converted = values.iter().map(|&value| unit.convert(value, rows_per_hour) * to_mast).collect();
    let column = Column::new(meaning.quantity, name, converted);
    // A missing-value code is one number; many different impossible numbers are a wrong unit.
    let mut impossible: Vec<usize> =
        (0..values.len()).filter(|&row| column.values[row].is_nan() && !values[row].is_nan()).collect();
    let count = impossible.len();
    impossible.dedup_by_key(|row| values[*row].to_bits());
    if impossible.len() > 4 && 20 * count > values.len() {
        let ((range, unit), row) = (meaning.quantity.range(), impossible[0]);
        return Err(Error::new(format!(
            "column `{}`, line {}: {} and {} more values are outside {} to {} {unit}; put the right unit in the \
             column's name, as in `temperature (degF)`",
            column.name,
            records.lines[row],
            values[row],
            count - 1,
            range.start(),
            range.end()
        )));
    }
    Ok(column)
}
