//! Reads text and tables as people really save them: packed, in any common encoding, or through a spreadsheet.

mod decode;
mod number;
mod sheet;
mod table;
mod time;

use std::fmt;

pub use decode::{MOST_FILE_BYTES, MOST_TEXT_BYTES, decode, read_text};
pub use sheet::{MOST_CELLS, MOST_ROWS, Row, Sheet};
pub use table::Table;
pub use time::Times;

/// Why a file could not be read: the place, the cause and, where there is one, the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    /// An error with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// The same error, led by the file or line in which it arose.
    #[must_use]
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// The candidate nearest in spelling to `word`, if it is near enough to be what was meant.
pub fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(200).collect::<String>().to_lowercase();
    let length = word.chars().count();
    let distance = |candidate: &str| {
        let candidate = candidate.chars().take(200).collect::<String>().to_lowercase();
        let edits = strsim::osa_distance(&word, &candidate);
        let is_part =
            length.min(candidate.chars().count()) >= 4 && (candidate.contains(&word) || word.contains(&candidate));
        let is_near = edits <= (length / 3).max(1);
        (is_near || is_part).then_some((!is_near, edits))
    };
    candidates
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// A piece of a user's file, made short and printable for a message.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let mut short: String = text.chars().take(MOST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(MOST).is_some() {
        short.push('…');
    }
    short
}
