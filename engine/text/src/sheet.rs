//! Text cut into rows and cells, with no idea yet of which row is the header.
//!
//! The cutting is done here because a strict CSV parser lets one stray quote in a title swallow the table, and
//! because cells that stay slices of the text make a year of weather several times quicker to read.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::number::{self, Spelling};
use crate::{Error, MOST_TEXT_BYTES, excerpt};

/// The most rows in a table: 228 years of hours, or nearly four of minutes.
pub const MOST_ROWS: usize = 2_000_000;
/// The most cells in a table.
pub const MOST_CELLS: usize = 50_000_000;

/// In order of preference: where both fit, semicolons separate and commas are decimal marks.
const SEPARATORS: [u8; 4] = *b"\t;,|";
/// A quote that is not closed within this many bytes is an ordinary character.
const LONGEST_QUOTED: usize = 4096;

/// The rows of a delimited text. Rows with nothing in them are left out.
#[derive(Clone, Debug)]
pub struct Sheet {
    text: String,
    separator: u8,
    /// Where each cell starts in `text`. It ends a byte before the next, so each row has one entry more than cells.
    cells: Vec<u32>,
    /// Each row's line, and where it starts and ends in `cells`.
    rows: Vec<[u32; 3]>,
    /// The decimal marks that each column is seen to use: a point, a comma.
    marks: OnceLock<Vec<[bool; 2]>>,
}

/// One row of a [`Sheet`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    cells: &'a [u32],
    line: usize,
}

impl Sheet {
    /// Cuts text whose lines end in `\n` at the separator that it uses.
    pub fn parse(text: String) -> Result<Self, Error> {
        if text.len() > 3 * MOST_TEXT_BYTES {
            return Err(Error::new("the text is larger than any file may be"));
        }
        let separator = separator(&text);
        let (mut cells, mut rows) = (Vec::with_capacity((text.len() / 2).min(MOST_CELLS)), Vec::new());
        // Rows with quotes, or aligned by spaces, are written again without them and kept after the end of the text.
        let mut unquoted = String::new();
        let (mut at, mut line) = (0, 1);
        while at < text.len() {
            let (first_line, first_cell, kept) = (line, cells.len(), unquoted.len());
            let plain = text[at..].split('\n').next().unwrap_or_default();
            let is_blank = if plain.contains('"') || separator == b' ' {
                let mut is_blank = true;
                let next = cut_quoted(&text, at, separator, |cell| {
                    cells.push((text.len() + unquoted.len()) as u32);
                    unquoted.extend([cell, "\n"]);
                    is_blank &= cell.trim().is_empty();
                    cells.len() <= MOST_CELLS
                });
                cells.push((text.len() + unquoted.len()) as u32);
                line += unquoted[kept..].matches('\n').count() + 2 + first_cell - cells.len();
                at = next;
                is_blank
            } else {
                cut_plain(plain, at, separator, &mut cells);
                (at, line) = (at + plain.len() + 1, line + 1);
                plain.chars().all(|character| character.is_whitespace() || character == char::from(separator))
            };
            if cells.len() > MOST_CELLS || rows.len() >= MOST_ROWS {
                return Err(Error::new(format!(
                    "the table is past the limit of {MOST_ROWS} rows or {MOST_CELLS} cells; keep only the part you need"
                )));
            }
            if is_blank {
                cells.truncate(first_cell);
            } else {
                rows.push([first_line, first_cell, cells.len()].map(|number| number as u32));
            }
        }
        Ok(Self { text: text + &unquoted, separator, cells, rows, marks: OnceLock::new() })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// A row by its index; past the end, an empty one.
    pub fn row(&self, index: usize) -> Row<'_> {
        let [line, first, end] = self.rows.get(index).copied().unwrap_or_default();
        Row { sheet: self, cells: &self.cells[first as usize..end as usize], line: line as usize }
    }

    /// Every row in order.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    /// Whether `mark` is the decimal mark, going by the column's other numbers, then the sheet's, then custom.
    fn is_decimal(&self, mark: char, column: usize) -> Option<bool> {
        let marks = self.marks.get_or_init(|| {
            let mut marks = Vec::new();
            for row in self.rows() {
                marks.resize(marks.len().max(row.written()), [false; 2]);
                for (seen, cell) in marks.iter_mut().zip(row.cells()) {
                    let is_news = (!seen[0] && cell.contains('.')) || (!seen[1] && cell.contains(','));
                    if is_news && let Spelling::Number(_, Some(mark)) = number::spelling(cell) {
                        seen[usize::from(mark == ',')] = true;
                    }
                }
            }
            marks
        });
        let anywhere = || [0, 1].map(|mark| marks.iter().any(|seen| seen[mark]));
        match if marks[column] == [false; 2] { anywhere() } else { marks[column] } {
            [true, false] => Some(mark == '.'),
            [false, true] => Some(mark == ','),
            [false, false] => (mark == '.' || self.separator == b';').then_some(true),
            [true, true] => None,
        }
    }
}

impl<'a> Row<'a> {
    /// The line of the file on which the row starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The number of cells, empty ones at the end included.
    pub fn written(&self) -> usize {
        self.cells.len().saturating_sub(1)
    }

    /// The number of cells up to the last that holds something.
    pub fn width(&self) -> usize {
        (0..self.written()).rfind(|&column| !self.text(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell without its quotes and padding; past the end of the row, an empty one.
    pub fn text(&self, column: usize) -> &'a str {
        self.raw(column).trim()
    }

    fn raw(&self, column: usize) -> &'a str {
        match self.cells.get(column..) {
            Some(&[start, next, ..]) => &self.sheet.text[start as usize..next as usize - 1],
            _ => "",
        }
    }

    /// Every cell in order.
    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.written()).map(move |column| self.text(column))
    }

    /// A cell's number; `None` if it is blank or says `NaN`, `NA` or the like. Errors name the line and the value.
    pub fn number(&self, column: usize) -> Result<Option<f64>, Error> {
        self.number_in(self.raw(column), column)
    }

    /// The number in a part of a cell.
    pub(crate) fn number_in(&self, text: &str, column: usize) -> Result<Option<f64>, Error> {
        let may_be_thousands = self.sheet.separator != b',' && text.bytes().nth_back(3) == Some(b'.');
        if !may_be_thousands && let Some(value) = number::plain(text) {
            return Ok(Some(value));
        }
        let text = text.trim();
        let error = |cause: String| Err(Error::new(format!("line {}: `{}` {cause}", self.line, excerpt(text))));
        match number::spelling(text) {
            Spelling::Blank => Ok(None),
            Spelling::Number(value, _) => Ok(Some(value)),
            Spelling::Ambiguous { mark, as_decimal, as_thousands } => match self.sheet.is_decimal(mark, column) {
                Some(is_decimal) => Ok(Some(if is_decimal { as_decimal } else { as_thousands })),
                None => error(format!(
                    "could be {as_decimal} or {as_thousands}; save the file with decimal points and no thousands marks"
                )),
            },
            Spelling::Text => error("is not a number; write the number alone, or leave the cell empty".to_owned()),
        }
    }
}

/// Adds the starts of the cells of a line without quotes, which stands at `offset`, and then its end.
fn cut_plain(line: &str, offset: usize, separator: u8, cells: &mut Vec<u32>) {
    cells.push(offset as u32);
    // Cells are a few bytes long, so a branch on each separator would be guessed wrong most of the time.
    for (index, chunk) in line.as_bytes().chunks(64).enumerate() {
        let (mut starts, mut count) = ([0; 65], 0);
        for (place, &byte) in chunk.iter().enumerate() {
            starts[count] = (offset + 64 * index + place + 1) as u32;
            count += usize::from(byte == separator);
        }
        if cells.len() <= MOST_CELLS {
            cells.extend_from_slice(&starts[..count]);
        }
    }
    cells.push((offset + line.len() + 1) as u32);
}

/// Hands each cell of the row at `at` to `take`, while that returns true. Returns where the next row starts.
fn cut_quoted(text: &str, mut at: usize, separator: u8, mut take: impl FnMut(&str) -> bool) -> usize {
    let bytes = text.as_bytes();
    loop {
        at += bytes[at..].iter().take_while(|&&byte| byte == b' ').count();
        let (goes_on, end) = match quoted(bytes, at, separator) {
            Some((close, next)) => (take(&text[at + 1..close].replace("\"\"", "\"")), next),
            None => {
                let end = at + bytes[at..].iter().take_while(|&&byte| byte != separator && byte != b'\n').count();
                (take(&text[at..end]), end)
            }
        };
        at = end + 1;
        if !goes_on || bytes.get(end) != Some(&separator) {
            return at;
        }
    }
}

/// If a quoted cell starts at `at`: where its closing quote stands, and where the cell ends.
#[inline]
fn quoted(bytes: &[u8], at: usize, separator: u8) -> Option<(usize, usize)> {
    if bytes.get(at) != Some(&b'"') {
        return None;
    }
    let limit = bytes.len().min(at + LONGEST_QUOTED);
    let mut close = at + 1;
    loop {
        close += bytes.get(close..limit)?.iter().position(|&byte| byte == b'"')?;
        if bytes.get(close + 1) != Some(&b'"') {
            break;
        }
        close += 2;
    }
    let next = close + 1 + bytes[close + 1..].iter().take_while(|&&byte| byte == b' ' && separator != b' ').count();
    bytes.get(next).is_none_or(|&byte| byte == separator || byte == b'\n').then_some((close, next))
}

/// The separator that cuts the most lines into the same number of cells.
fn separator(text: &str) -> u8 {
    let lines: Vec<&str> =
        text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')).take(100).collect();
    let is_number = |text: &str| !matches!(number::spelling(text.trim()), Spelling::Text);
    if let Some([b's', b'e', b'p', b'=', stated @ ..=127]) = lines.first().map(|line| line.trim_matches('"').as_bytes())
    {
        return *stated;
    }
    // A single column, perhaps with decimal commas.
    if let Some(header) = lines.iter().rposition(|line| !is_number(line))
        && header + 1 < lines.len()
        && !lines[header].contains([',', '\t', '|'])
        && !lines[header].split_whitespace().all(is_number)
    {
        return b';';
    }
    let agreeing_lines = |separator: u8| {
        let mut lines_by_count = BTreeMap::<usize, usize>::new();
        for line in &lines {
            let outside_quotes = line.split('"').step_by(2).flat_map(str::bytes);
            *lines_by_count.entry(outside_quotes.filter(|&byte| byte == separator).count()).or_default() += 1;
        }
        lines_by_count.range(1..).map(|(_, lines)| *lines).max().unwrap_or(0)
    };
    let best = SEPARATORS.into_iter().rev().map(|one| (agreeing_lines(one), one)).max_by_key(|(lines, _)| *lines);
    let is_aligned = |line: &&str| line.split_whitespace().filter(|word| is_number(word)).count() > 1;
    match best {
        Some((agreeing, separator)) if 2 * agreeing > lines.len() => separator,
        _ if 2 * lines.iter().copied().filter(is_aligned).count() >= lines.len() => b' ',
        Some((1.., separator)) => separator,
        _ => b',',
    }
}
