//! A sheet with a header: columns by name.

use std::path::Path;

use chrono::NaiveDateTime;

use crate::{Error, Row, Sheet, Times, decode, excerpt, read_text, suggest, time};

/// How far down a header is looked for.
const MOST_TITLE_ROWS: usize = 100;

/// A table of named columns. Titles above the header, `#` comments and empty rows are passed over.
#[derive(Clone, Debug)]
pub struct Table {
    sheet: Sheet,
    headers: Vec<String>,
    /// The sheet's rows that hold data.
    rows: Vec<usize>,
    /// The file, for messages.
    origin: Option<String>,
}

impl Table {
    /// Reads a file. Errors, now and from later calls, name it.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let table = Self::from_text(read_text(path)?).map_err(|error| error.within(path.display()))?;
        Ok(Self { origin: Some(path.display().to_string()), ..table })
    }

    /// Reads a table held in memory.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_text(decode(text.as_bytes())?)
    }

    fn from_text(text: String) -> Result<Self, Error> {
        let sheet = Sheet::parse(text)?;
        let header = find_header(&sheet)?;
        Self::below(sheet, header)
    }

    /// The table whose header is row `header` of a sheet.
    pub fn below(sheet: Sheet, header: usize) -> Result<Self, Error> {
        let names = sheet.row(header);
        let headers: Vec<String> = names.cells().take(names.width()).map(str::to_owned).collect();
        // Files that were joined repeat their header.
        let is_data = |row: Row| !is_comment(row) && !row.cells().take(headers.len()).eq(&headers);
        let rows: Vec<usize> = (header + 1..sheet.len()).filter(|&index| is_data(sheet.row(index))).collect();
        let is_too_wide = |row: &Row| row.written() > headers.len() && row.width() > headers.len();
        if let Some(row) = rows.iter().map(|&index| sheet.row(index)).find(is_too_wide) {
            return Err(Error::new(format!(
                "line {} has {} cells, but the header on line {} names {}; name every column, and separate cells \
                 with semicolons if numbers have decimal commas",
                row.line(),
                row.width(),
                names.line(),
                headers.len()
            )));
        }
        Ok(Self { sheet, headers, rows, origin: None })
    }

    /// The names of the columns, as written.
    pub fn headers(&self) -> &[String] {
        &self.headers
    }

    /// The number of rows below the header.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there is only a header.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Drops the rows for which `keep` is false, such as a legend below the data.
    pub fn retain(&mut self, mut keep: impl FnMut(Row) -> bool) {
        self.rows.retain(|&index| keep(self.sheet.row(index)));
    }

    /// The index of the column with this name, in any letter case.
    pub fn column(&self, name: &str) -> Result<usize, Error> {
        let name = name.trim();
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.headers.len()).filter(|&column| same(&self.headers[column])).collect()
        };
        let mut found = matching(&|header| header == name);
        if found.is_empty() {
            found = matching(&|header| header.to_lowercase() == name.to_lowercase());
        }
        let message = match (&found[..], suggest(name, self.headers.iter().map(String::as_str))) {
            ([column], _) => return Ok(*column),
            ([], Some(near)) => format!("there is no column `{name}`; did you mean `{}`?", excerpt(near)),
            ([], None) => {
                let names: Vec<_> = self.headers.iter().take(30).map(|header| excerpt(header)).collect();
                format!("there is no column `{name}`; the columns are {}", names.join(", "))
            }
            _ => format!("{} columns are named `{name}`; rename all but one", found.len()),
        };
        Err(self.located(Error::new(message)))
    }

    /// A row by its index; past the end, an empty one.
    pub fn row(&self, row: usize) -> Row<'_> {
        self.sheet.row(self.rows.get(row).copied().unwrap_or(usize::MAX))
    }

    /// The line of the file that holds a row, from 1.
    pub fn line(&self, row: usize) -> usize {
        self.row(row).line()
    }

    /// A cell without its quotes and padding.
    pub fn text(&self, row: usize, column: usize) -> &str {
        self.row(row).text(column)
    }

    /// A cell's number; `None` if it is blank or says `NaN`, `NA` or the like. It may repeat its header's unit.
    pub fn number(&self, row: usize, column: usize) -> Result<Option<f64>, Error> {
        let row = self.row(row);
        row.number(column).or_else(|error| {
            let text = row.text(column);
            let without_unit = self.unit(column).and_then(|unit| text.strip_suffix(unit));
            let number = without_unit.and_then(|text| row.number_in(text, column).ok().flatten());
            number.map(Some).ok_or_else(|| self.in_column(error, column))
        })
    }

    /// The unit in a header like `RH (%)`, `T [°C]`, `flow_kg` or `RH_pct`.
    fn unit(&self, column: usize) -> Option<&str> {
        let (_, unit) = self.headers.get(column)?.trim_end_matches([')', ']']).rsplit_once(['(', '[', '_'])?;
        Some(if unit == "pct" { "%" } else { unit }).filter(|unit| !unit.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// A column of dates and times. If their UTC offsets change with summer time, all are put on standard time.
    pub fn times(&self, column: usize) -> Result<Vec<NaiveDateTime>, Error> {
        Ok(self.zoned_times(column, None)?.times)
    }

    /// The same with their UTC offset, and with the time of day from a second column if there is one.
    pub fn zoned_times(&self, column: usize, time_of_day: Option<usize>) -> Result<Times, Error> {
        time::read(self, column, time_of_day).map_err(|error| self.in_column(error, column))
    }

    fn in_column(&self, error: Error, column: usize) -> Error {
        let name = self.headers.get(column).map_or("", String::as_str);
        self.located(Error::new(format!("column `{}`, {error}", excerpt(name))))
    }

    fn located(&self, error: Error) -> Error {
        match &self.origin {
            Some(file) => error.within(file),
            None => error,
        }
    }
}

fn is_comment(row: Row) -> bool {
    let first = row.text(0);
    first.starts_with('#') && !first.eq_ignore_ascii_case("#n/a")
}

/// The first row of names that is as wide as any; titles are narrower.
fn find_header(sheet: &Sheet) -> Result<usize, Error> {
    let is_number = |row: Row, column| matches!(row.number(column), Ok(Some(_)));
    let numbers = |row: Row| (0..row.width()).filter(|&column| is_number(row, column)).count();
    let top: Vec<(usize, Row)> = sheet.rows().enumerate().take(MOST_TITLE_ROWS).collect();
    let names = top.iter().filter(|(_, row)| numbers(*row) == 0 && !row.text(0).starts_with("sep="));
    let last_data = top.iter().rfind(|(_, row)| numbers(*row) > 0).map_or(usize::MAX, |(index, _)| *index);
    let mut above_data = names.filter(|(index, _)| *index < last_data);
    // In a single column every title is as wide as the header, which is then the last of them.
    let is_single = top.iter().all(|(_, row)| row.width() == 1) && last_data != usize::MAX;
    let first_data = top.iter().find(|(_, row)| numbers(*row) > 0).map_or(usize::MAX, |(index, _)| *index);
    let header = if is_single {
        above_data.rfind(|(index, _)| *index < first_data)
    } else {
        above_data.rev().max_by_key(|(_, row)| (!is_comment(*row), row.cells().filter(|cell| !cell.is_empty()).count()))
    };
    header.map(|(index, _)| *index).ok_or_else(|| {
        Error::new(if sheet.is_empty() { "the file is empty" } else { "the table has no header; name its columns" })
    })
}
