//! Pure functions for moist air, water, brines, sorbents, refrigerants and sunlight.
//!
//! Units are SI, except that temperatures are in °C; angles are in radians. Every enthalpy is counted from dry air
//! and liquid water at 0 °C.

pub mod air;
pub mod brine;
pub mod exchanger;
pub mod fluid;
pub mod irradiance;
mod isotherm;
pub mod material;
pub mod refrigerant;
pub mod roots;
pub mod sorbent;
pub mod sun;
pub mod water;

/// 0 °C in kelvin.
pub const ZERO_CELSIUS: f64 = 273.15;
/// Sea-level pressure of the standard atmosphere, Pa.
pub const STANDARD_PRESSURE: f64 = 101_325.0;
/// The Stefan–Boltzmann constant, W/(m² K⁴).
pub const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;
/// Standard gravity, m/s².
pub const GRAVITY: f64 = 9.806_65;
