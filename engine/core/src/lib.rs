//! From a system file to a simulated year.

pub mod results;
pub use results::*;
