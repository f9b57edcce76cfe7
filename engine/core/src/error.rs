//! Errors, and faults that point into a file.

use std::fmt::{self, Write};

/// Why a system could not be loaded or run. Its text names the place, the cause and the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    message: String,
    bad_input: bool,
}

impl Error {
    /// Something that the user gave is wrong.
    pub fn input(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), bad_input: true }
    }

    /// The simulation failed.
    pub fn failure(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), bad_input: false }
    }

    /// Whether the input was at fault, rather than the simulation.
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }

    /// `files` holds the name and text of each file that a fault may point into.
    pub(crate) fn from_faults(mut faults: Vec<Fault>, files: &[(&str, &str)]) -> Self {
        const MOST_SHOWN: usize = 50;
        faults.sort_by_key(|fault| (fault.place.file, fault.place.start));
        faults.dedup();
        let shown: Vec<_> = faults.iter().take(MOST_SHOWN).map(|fault| fault.render(files[fault.place.file])).collect();
        let mut message = shown.join("\n\nerror: ");
        if faults.len() > MOST_SHOWN {
            let _ = write!(message, "\n\n... and {} more", faults.len() - MOST_SHOWN);
        }
        Self::input(message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A stretch of one of a system's files, in bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

/// Where a thing was written is no part of what it is, so it stays out of the simulation's key.
impl fmt::Debug for Place {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        Ok(())
    }
}

impl Place {
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    pub fn fault(self, cause: impl Into<String>, fix: impl Into<String>) -> Fault {
        Fault { place: self, cause: cause.into(), fix: fix.into() }
    }

    /// A fault for a word that is none of `known`.
    pub fn unknown<S: AsRef<str>>(self, cause: String, word: &str, known: impl IntoIterator<Item = S>) -> Fault {
        self.fault(cause, did_you_mean(word, known))
    }
}

/// The nearest of `known` as a question, or else a list of them.
pub(crate) fn did_you_mean<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 40;
    let owned: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = owned.iter().map(AsRef::as_ref).collect();
    match dewline_text::suggest(word, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if known.is_empty() => "there are none".into(),
        None if known.len() > MOST_LISTED => format!("use one of: {}, ...", known[..MOST_LISTED].join(", ")),
        None => format!("use one of: {}", known.join(", ")),
    }
}

/// A number with no more digits than a message needs.
pub(crate) fn brief(number: f64) -> String {
    let rounded: f64 = format!("{number:.5e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub place: Place,
    pub cause: String,
    pub fix: String,
}

impl Fault {
    fn render(&self, (name, text): (&str, &str)) -> String {
        const WIDTH: usize = 110;
        let start = text.floor_char_boundary(self.place.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[line_start..].lines().next().unwrap_or("");
        let number = text[..start].matches('\n').count() + 1;
        let column = text[line_start..start].chars().count();
        let skipped = if column > WIDTH - 20 { column - 40 } else { 0 };
        let shown: String =
            line.chars().skip(skipped).take(WIDTH).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let length = text[start..text.floor_char_boundary(self.place.end.max(start))].chars().count();
        let marks = "^".repeat(length.min(shown.chars().count().saturating_sub(column - skipped)).max(1));
        let (margin, indent) = (" ".repeat(number.to_string().len()), " ".repeat(column - skipped));
        let (cause, fix) = (&self.cause, &self.fix);
        let help = if fix.is_empty() { String::new() } else { format!("\n{margin} = {fix}") };
        format!(
            "{cause}\n{margin}--> {name}:{number}:{}\n{number} | {shown}\n{margin} | {indent}{marks}{help}",
            column + 1
        )
    }
}
