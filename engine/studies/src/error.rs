//! Why a study, or one run of it, stopped.

use std::fmt;
use std::path::Path;

/// Why a study, or one run of it, stopped.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    is_bad_input: bool,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_bad_input: true }
    }

    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_bad_input: false }
    }

    /// The same error, led by the place in which it arose.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// For a cell of a table: without the lines that quote the file and point into it.
    pub(crate) fn in_one_line(&self) -> String {
        let is_quote = |line: &str| line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|');
        let lines = self.message.lines().filter(|line| !line.is_empty() && !is_quote(line));
        lines.map(|line| line.trim_start_matches([' ', '=']).replacen("--> ", "at ", 1)).collect::<Vec<_>>().join("; ")
    }

    /// Whether the user's input is at fault, rather than the simulation.
    pub fn is_bad_input(&self) -> bool {
        self.is_bad_input
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<dewline_core::Error> for Error {
    fn from(error: dewline_core::Error) -> Self {
        Self { is_bad_input: error.is_bad_input(), message: error.to_string() }
    }
}

impl From<dewline_text::Error> for Error {
    fn from(error: dewline_text::Error) -> Self {
        Self::input(error.to_string())
    }
}

impl From<Error> for dewline_core::Error {
    fn from(error: Error) -> Self {
        if error.is_bad_input { Self::input(error) } else { Self::failure(error) }
    }
}

/// Names the file that could not be read or written.
pub(crate) fn at(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |error| Error::input(format!("{}: {error}", path.display()))
}
