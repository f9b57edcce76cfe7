//! Solids that take up water.

use crate::material::{Material, Property};

/// The built-in sorbents.
pub const BUILT_IN: &[&str] = &[];
/// What a user's sorbent may replace.
pub const PROPERTIES: &[Property] = &[];

/// A sorbent.
#[derive(Clone, Debug)]
pub enum Sorbent {}

impl Sorbent {
    /// The sorbent that a material describes, or what is wrong with the description.
    pub fn new(material: &Material) -> Result<Self, String> {
        Err(format!("there is no sorbent called {}", material.like))
    }
}
