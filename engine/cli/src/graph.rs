//! `graph`.

use clap::{Args, ValueEnum};
use dewline::{Error, Source, System};

use crate::arguments::{Changes, Common};
use crate::console;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    Dot,
}

#[derive(Args)]
pub struct Graph {
    /// A system file, or the name of a bundled system
    system: String,
    /// A drawing, or text for Graphviz
    #[arg(long, value_enum, default_value = "svg")]
    format: Format,
    #[command(flatten)]
    changes: Changes,
}

impl Graph {
    pub fn execute(self, common: &Common) -> Result<(), Error> {
        let system = System::load(&Source::open(&self.system)?, &self.changes.overrides(), &common.catalog()?)?;
        let (key, text) = match self.format {
            Format::Svg => ("svg", dewline_report::flowsheet_svg(system.name(), &system.flowsheet())),
            Format::Dot => ("dot", dewline_report::flowsheet_dot(system.name(), &system.flowsheet())),
        };
        console::print(if common.json { serde_json::json!({ key: text }).to_string() } else { text })
    }
}
