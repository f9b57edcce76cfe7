//! From a wheel's dimensions to its mass, conductance and friction.

use std::f64::consts::{PI, TAU};

use dewline_sdk::physics::air;
use dewline_sdk::physics::sorbent::Sorbent;
use dewline_sdk::prelude::*;

use super::periodic::Side;

/// The layer's resistance is its thickness over this many times the diffusivity: between a slab's 3 and a sphere's 5.
const PROFILE_FACTOR: f64 = 4.0;
/// Velocity heads lost on entering and leaving a channel.
const END_LOSSES: f64 = 1.5;

/// The sinusoidal channels of a whole wheel.
struct Channels {
    open_face: f64,
    wall_area: f64,
    depth: f64,
    hydraulic_diameter: f64,
    friction: f64,
    nusselt: f64,
}

impl Channels {
    fn new(setup: &Setup, diameter: f64) -> Result<Self> {
        let (pitch, height) = (setup.number("channel_pitch")?, setup.number("channel_height")?);
        // The trapezium rule converges geometrically on a periodic function.
        const POINTS: u32 = 256;
        let stretch = |point| (PI * height / pitch * (TAU * f64::from(point) / f64::from(POINTS)).sin()).hypot(1.0);
        let perimeter = pitch * (1.0 + (0..POINTS).map(stretch).sum::<f64>() / f64::from(POINTS));
        let (area, depth) = (0.5 * pitch * height, setup.number("depth")?);
        let face = 0.25 * PI * diameter * diameter * setup.number("active_face")?;
        let count = face / (area + perimeter * setup.number("layer_thickness")?);
        Ok(Self {
            open_face: count * area,
            wall_area: count * perimeter * depth,
            depth,
            hydraulic_diameter: 4.0 * area / perimeter,
            friction: setup.number("friction_factor")?,
            nusselt: setup.number("nusselt_number")?,
        })
    }
}

/// The turning part of a wheel.
pub struct Rotor {
    /// Dry sorbent, kg.
    pub mass: f64,
    /// Of the face: process, then regeneration.
    pub shares: [f64; 2],
    /// The layer's thickness squared, times its tortuosity, m².
    pub diffusion_area: f64,
    channels: Option<Channels>,
    conductance: Option<f64>,
    lewis_factor: f64,
}

impl Rotor {
    pub fn new(setup: &Setup, sorbent: &Sorbent) -> Result<Self> {
        let channels = setup.optional("diameter")?.map(|diameter| Channels::new(setup, diameter)).transpose()?;
        let (thickness, conductance) = (setup.number("layer_thickness")?, setup.optional("conductance")?);
        let coating = sorbent.density * thickness * setup.number("sorbent_fraction")?;
        let mass = setup.optional("sorbent_mass")?.or(channels.as_ref().map(|channels| channels.wall_area * coating));
        if channels.is_none() && (mass.is_none() || conductance.is_none()) && setup.choice("model")? == "detailed" {
            return Err("its size is missing: give `diameter`, or both `conductance` and `sorbent_mass`".into());
        }
        let share = setup.number("process_share")?;
        Ok(Self {
            mass: mass.unwrap_or(0.0),
            shares: [share, 1.0 - share],
            diffusion_area: thickness * thickness * setup.number("tortuosity")?,
            channels,
            conductance,
            lewis_factor: setup.number("lewis_factor")?,
        })
    }

    /// How air meets the sorbent in a sector with this share of the face.
    pub fn side(&self, air: Stream, share: f64) -> Side {
        let laminar = |channels: &Channels| {
            channels.wall_area * channels.nusselt * air::conductivity(air.temperature) / channels.hydraulic_diameter
        };
        let heat_conductance = share * self.conductance.or(self.channels.as_ref().map(laminar)).unwrap_or(0.0);
        Side {
            air,
            heat_conductance,
            water_conductance: heat_conductance / (air::heat_capacity(air.humidity_ratio) * self.lewis_factor),
            layer_resistance: self.diffusion_area / (PROFILE_FACTOR * self.mass * share),
        }
    }

    /// The friction of a sector with this share of the face, Pa (Bellemo 2016, equation 2.13).
    pub fn pressure_drop(&self, air: &Stream, share: f64) -> f64 {
        let Some(channels) = &self.channels else { return 0.0 };
        let density = air::density(air.temperature, air.humidity_ratio, air.pressure);
        let velocity = air.mass_flow * (1.0 + air.humidity_ratio) / (density * share * channels.open_face);
        let viscous =
            channels.friction * air::viscosity(air.temperature) * channels.depth / channels.hydraulic_diameter.powi(2);
        0.5 * velocity * (viscous + END_LOSSES * density * velocity)
    }
}
