//! Salt solutions.

use crate::material::{Material, Property};

/// The built-in brines.
pub const BUILT_IN: &[&str] = &[];
/// What a user's brine may replace.
pub const PROPERTIES: &[Property] = &[];

/// A brine.
#[derive(Clone, Debug)]
pub enum Brine {}

impl Brine {
    /// The brine that a material describes, or what is wrong with the description.
    pub fn new(material: &Material) -> Result<Self, String> {
        Err(format!("there is no brine called {}", material.like))
    }

    /// Enthalpy, J/kg of solution.
    pub fn enthalpy(&self, _temperature: f64, _salt_fraction: f64) -> f64 {
        match *self {}
    }

    /// The temperature at which it has this enthalpy.
    pub fn temperature(&self, _enthalpy: f64, _salt_fraction: f64) -> f64 {
        match *self {}
    }

    /// Heat capacity, J/(kg K).
    pub fn heat_capacity(&self, _temperature: f64, _salt_fraction: f64) -> f64 {
        match *self {}
    }

    /// Density, kg/m³.
    pub fn density(&self, _temperature: f64, _salt_fraction: f64) -> f64 {
        match *self {}
    }

    /// Viscosity, Pa s.
    pub fn viscosity(&self, _temperature: f64, _salt_fraction: f64) -> f64 {
        match *self {}
    }

    /// Water activity.
    pub fn water_activity(&self, _temperature: f64, _salt_fraction: f64) -> f64 {
        match *self {}
    }
}
