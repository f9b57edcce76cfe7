//! Results as terminal text, JSON, CSV, HTML and a workbook. `docs/results.md` describes each.

mod csv;
mod figures;
mod folder;
mod months;
mod tables;
mod terminal;
mod text;

pub use csv::Csv;
use dewline_core::Results;
pub use figures::Figure;
pub use folder::{Error, check_folder, write_folder};
use std::path::Path;
pub use terminal::terminal;
pub use text::{printable, readable};

/// The files of a run, for [`check_folder`].
pub const FILES: [&str; 4] = ["hourly.csv", "monthly.csv", "cashflow.csv", "summary.json"];

/// The text of `summary.json`, without a final newline.
pub fn json(results: &Results) -> String {
    serde_json::to_string_pretty(&results.summary).expect("a summary has only text for keys")
}

/// Writes all of a run's [`FILES`], as [`write_folder`] does.
pub fn write(results: &Results, folder: &Path) -> Result<(), Error> {
    let contents = [
        tables::hourly(results),
        tables::monthly(results),
        tables::cash_flow(results),
        (json(results) + "\n").into_bytes(),
    ];
    write_folder(folder, &FILES.into_iter().zip(contents).collect::<Vec<_>>())
}
