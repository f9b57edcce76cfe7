//! Dates and times in the spellings of loggers and spreadsheets.

use chrono::{NaiveDate, NaiveDateTime, TimeDelta};

use crate::{Error, Table, excerpt};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A column of instants.
#[derive(Clone, Debug, PartialEq)]
pub struct Times {
    /// One for each row.
    pub times: Vec<NaiveDateTime>,
    /// The clock that they are on, if the cells say.
    pub utc_offset_h: Option<f64>,
}

/// A cell taken apart.
#[derive(Clone, Copy, Debug)]
struct Stamp {
    year: i32,
    /// The month and the day; if `is_ordered` is false, perhaps the day and the month.
    pair: [u32; 2],
    is_ordered: bool,
    seconds: i64,
    utc_offset_s: Option<i64>,
}

impl Stamp {
    fn time(&self, day_first: bool) -> Option<NaiveDateTime> {
        let [month, day] = if day_first && !self.is_ordered { [self.pair[1], self.pair[0]] } else { self.pair };
        let date = NaiveDate::from_ymd_opt(self.year, month, day)?;
        Some(NaiveDateTime::from(date) + TimeDelta::seconds(self.seconds))
    }
}

pub(crate) fn read(table: &Table, column: usize, time_of_day: Option<usize>) -> Result<Times, Error> {
    let cell = |row| match time_of_day {
        Some(clock) => [table.text(row, column), " ", table.text(row, clock)].concat(),
        None => table.text(row, column).to_owned(),
    };
    let error = |row, cause: &str| {
        let (line, text) = (table.line(row), excerpt(&cell(row)));
        Error::new(format!("line {line}: `{text}` {cause}; write dates like 2024-01-31 13:00"))
    };
    let stamps = (0..table.len()).map(|row| stamp(&cell(row)).ok_or_else(|| error(row, "is not a date")));
    let stamps = stamps.collect::<Result<Vec<_>, _>>()?;
    let standard = stamps.iter().filter_map(|stamp| stamp.utc_offset_s).min();
    let read_all = |day_first| -> Result<Vec<_>, usize> {
        let summer = |stamp: &Stamp| TimeDelta::seconds(stamp.utc_offset_s.zip(standard).map_or(0, |(a, b)| a - b));
        stamps.iter().enumerate().map(|(row, stamp)| Ok(stamp.time(day_first).ok_or(row)? - summer(stamp))).collect()
    };
    let times = match (read_all(false), read_all(true)) {
        (Ok(times), Err(_)) | (Err(_), Ok(times)) => times,
        (Err(one), Err(other)) => return Err(error(one.max(other), "is not a day of the calendar")),
        (Ok(month_first), Ok(day_first)) => match (0..stamps.len()).find(|&row| month_first[row] != day_first[row]) {
            None => month_first,
            Some(row) => match (runs_through_midnight(&month_first), runs_through_midnight(&day_first)) {
                (true, false) => month_first,
                (false, true) => day_first,
                _ => return Err(error(row, "could have the day or the month first")),
            },
        },
    };
    Ok(Times { times, utc_offset_h: standard.map(|seconds| seconds as f64 / 3600.0) })
}

/// Whether each row follows the last by less than a day; the wrong order would jump a month at midnight.
fn runs_through_midnight(times: &[NaiveDateTime]) -> bool {
    times.windows(2).all(|pair| (pair[1] - pair[0]).abs() < TimeDelta::days(1))
}

/// A run of digits or of letters, with the character before it.
#[derive(Clone, Copy)]
struct Token<'a> {
    before: char,
    text: &'a str,
}

impl Token<'_> {
    fn number(&self) -> Option<u32> {
        self.text.parse().ok()
    }

    fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// The place in `names` of the one that this abbreviates.
    fn among(&self, names: &[&str]) -> Option<u32> {
        let abbreviates = |name: &&str| self.text.len() >= 3 && name.get(..self.text.len()).is_some_and(|n| self.is(n));
        names.iter().position(abbreviates).map(|index| index as u32)
    }
}

fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(8);
    while let Some(start) = text.find(char::is_alphanumeric) {
        let before = text[..start].chars().next_back().unwrap_or(' ');
        text = &text[start..];
        let is_digits = text.starts_with(|c: char| c.is_ascii_digit());
        let end = text.find(|c: char| !c.is_alphanumeric() || c.is_ascii_digit() != is_digits).unwrap_or(text.len());
        let token = Token { before, text: &text[..end] };
        let is_filler = || ["t", "h", "at", "st", "nd", "rd", "th", "uhr"].iter().any(|filler| token.is(filler));
        if is_digits || !is_filler() && token.among(&WEEKDAYS).is_none() {
            tokens.push(token);
        }
        text = &text[end..];
    }
    tokens
}

fn stamp(text: &str) -> Option<Stamp> {
    if text.len() > 80 {
        return None;
    }
    let tokens = tokens(text);
    let first = tokens.first()?;
    let ordered =
        |year, month, day| Stamp { year, pair: [month, day], is_ordered: true, seconds: 0, utc_offset_s: None };
    if first.text.len() == 5 && first.number().is_some() {
        // A spreadsheet's count of days.
        let days: f64 = text.replace(',', ".").parse().ok().filter(|days| (1e4..1e5).contains(days))?;
        return Some(Stamp { seconds: (days * 1440.0).round() as i64 * 60, ..ordered(1899, 12, 30) });
    }
    if matches!(first.text.len(), 8 | 10 | 12 | 14) && first.text.bytes().all(|byte| byte.is_ascii_digit()) {
        let (date, clock) = first.text.split_at(8);
        let date: u32 = date.parse().ok().filter(|date| (1800..2200).contains(&(date / 10_000)))?;
        let joined = (!clock.is_empty()).then_some(Token { before: ' ', text: clock });
        let rest: Vec<_> = joined.into_iter().chain(tokens[1..].iter().copied()).collect();
        return with_clock(ordered(date as i32 / 10_000, date / 100 % 100, date % 100), &rest);
    }
    let ([a, b, c], rest) = tokens.split_first_chunk()?;
    let month = |token: &Token| token.among(&MONTHS).map(|index| index + 1);
    let year = |token: &Token| match (token.text.len(), token.number()? as i32) {
        (4, year) => Some(year),
        (2, year) => Some(year + if year < 50 { 2000 } else { 1900 }),
        _ => None,
    };
    let date = match (month(a), month(b)) {
        (None, named) if a.text.len() == 4 => ordered(year(a)?, named.or(b.number())?, c.number()?),
        (Some(month), _) => ordered(year(c)?, month, b.number()?),
        (_, Some(month)) => ordered(year(c)?, month, a.number()?),
        // Whoever writes dates with points puts the day first.
        _ if b.before == '.' => ordered(year(c)?, b.number()?, a.number()?),
        _ => Stamp { is_ordered: false, ..ordered(year(c)?, a.number()?, b.number()?) },
    };
    with_clock(date, rest)
}

/// Adds the time of day and the zone that follow a date.
fn with_clock(date: Stamp, tokens: &[Token]) -> Option<Stamp> {
    let is_sign = |token: &Token| matches!(token.before, '+' | '-' | '−');
    let ends_clock = |(index, token): (usize, &Token)| token.number().is_none() || (index > 0 && is_sign(token));
    let (clock, mut rest) = tokens.split_at(tokens.iter().enumerate().position(ends_clock).unwrap_or(tokens.len()));
    let mut seconds = seconds(clock)?;
    if let [half, after @ ..] = rest
        && (half.is("am") || half.is("pm"))
    {
        (seconds, rest) = (seconds % 43_200 + if half.is("pm") { 43_200 } else { 0 }, after);
    }
    let mut utc_offset_s = None;
    if let [zone, after @ ..] = rest
        && (zone.is("z") || zone.is("utc") || zone.is("gmt"))
    {
        (utc_offset_s, rest) = (Some(0), after);
    }
    if let Some(sign) = rest.first() {
        let offset = self::seconds(rest).filter(|offset| is_sign(sign) && *offset <= 14 * 3600)?;
        utc_offset_s = Some(if sign.before == '+' { offset } else { -offset });
    }
    Some(Stamp { seconds, utc_offset_s, ..date })
}

/// Seconds in `13`, `13:05`, `13:05:59.9`, `1305` or `130559`, up to 24:00.
fn seconds(tokens: &[Token]) -> Option<i64> {
    let part = |index: usize| tokens.get(index).map_or(Some(0), Token::number);
    let [hours, minutes, seconds] = match tokens {
        [one] if matches!(one.text.len(), 3 | 4) => [part(0)? / 100, part(0)? % 100, 0],
        [one] if one.text.len() == 6 => [part(0)? / 10_000, part(0)? / 100 % 100, part(0)? % 100],
        // Decimal hours are not minutes.
        [_, minutes] if minutes.before != ':' && minutes.text.len() != 2 => return None,
        _ if tokens.len() <= 4 => [part(0)?, part(1)?, part(2)?],
        _ => return None,
    };
    let total = i64::from(hours) * 3600 + i64::from(minutes) * 60 + i64::from(seconds);
    (minutes < 60 && seconds < 60 && total <= 86_400).then_some(total)
}
