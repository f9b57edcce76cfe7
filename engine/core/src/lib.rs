//! From a system file to a simulated year.
//!
//! ```no_run
//! use dewline_core::{Catalog, Options, Source, System};
//!
//! # fn main() -> Result<(), dewline_core::Error> {
//! let catalog = Catalog::load(&["plugins".into()], &[])?;
//! let system = System::load(&Source::open("plant.toml")?, &[("units".into(), "6".into())], &catalog)?;
//! let year = system.simulate(&system.weather(Some("mosul"))?, &Options::default())?;
//! println!("{} m³", system.appraise(&year)?.summary.water.produced_m3);
//! # Ok(())
//! # }
//! ```
//!
//! Data flows one way: `source` and `document` (text), `system` with `expression` and `network` (checks), `model`
//! (the checked graph), `plan` (the order of work), `world` with `solve` (the steps), `year`, `results`.

mod appraise;
mod document;
mod error;
mod expression;
mod model;
mod network;
mod plan;
mod plugins;
mod results;
mod solve;
mod source;
mod system;
mod world;
mod year;

pub use dewline_weather::Weather;
pub use error::Error;
#[doc(hidden)]
pub use plugins::declaration::parse as parse_declaration;
pub use plugins::{BuiltIn, Catalog, ComponentType, Plugin, conformance};
pub use results::*;
pub use source::Source;
pub use system::System;
pub use year::{Options, Year};
