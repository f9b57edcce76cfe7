//! Refrigerants.

use crate::material::{Material, Property};

/// The built-in refrigerants.
pub const BUILT_IN: &[&str] = &[];
/// What a user's refrigerant may replace.
pub const PROPERTIES: &[Property] = &[];

/// A refrigerant.
#[derive(Clone, Debug)]
pub enum Refrigerant {}

impl Refrigerant {
    /// The refrigerant that a material describes, or what is wrong with the description.
    pub fn new(material: &Material) -> Result<Self, String> {
        Err(format!("there is no refrigerant called {}", material.like))
    }

    /// Temperature, °C.
    pub fn temperature(&self, _pressure: f64, _enthalpy: f64) -> f64 {
        match *self {}
    }

    /// Density, kg/m³.
    pub fn density(&self, _pressure: f64, _enthalpy: f64) -> f64 {
        match *self {}
    }

    /// Saturation temperature, °C.
    pub fn saturation_temperature(&self, _pressure: f64) -> f64 {
        match *self {}
    }

    /// Saturation pressure, Pa.
    pub fn saturation_pressure(&self, _temperature: f64) -> f64 {
        match *self {}
    }

    /// Enthalpy of liquid below saturation or of vapour above it, J/kg.
    pub fn enthalpy(&self, _pressure: f64, _temperature: f64) -> f64 {
        match *self {}
    }
}
