//! From the plates of a cooler to its conductances and friction (Bellemo 2016, chapter 3).

use dewline_physics::air;
use dewline_sdk::prelude::*;

use super::counterflow::Conductances;

/// Fully developed laminar flow: in the square dry channels, and between the wet plates.
const NUSSELT: [f64; 2] = [3.5, 7.9];
const FRICTION: [f64; 2] = [57.0, 96.0];
/// Where the air's conductivity is taken on each side, °C.
const TEMPERATURES: [f64; 2] = [27.0, 22.0];
/// The wet side's heat capacity times the Lewis number 0.88 to the power 0.67, J/(kg K).
const HEAT_PER_WATER_TRANSFER: f64 = 1025.0 * 0.9179;
/// The wick counts as a film of water: its thickness over its conductivity, m² K/W.
const FILM_RESISTANCE: f64 = 0.1e-3 / 0.6;

/// The channels of one side.
pub struct Channels {
    flow_area: f64,
    /// The friction per unit of viscosity and velocity, 1/m.
    drag: f64,
    /// What the air's turns into and out of the channels multiply the friction by.
    turns: f64,
}

impl Channels {
    /// Equations 3.10 and 3.11, Pa. Cooling slows the air, but is not counted on to drive it.
    pub fn pressure_drop(&self, inlet: &Stream, outlet: &Stream) -> f64 {
        let [entering, leaving] = [inlet, outlet].map(|air| {
            let flux = air.mass_flow / self.flow_area;
            let velocity = flux / air::dry_density(air.temperature, air.humidity_ratio, air.pressure);
            (air::viscosity(air.temperature) * velocity, flux * (1.0 + air.humidity_ratio) * velocity)
        });
        self.turns * (self.drag * 0.5 * (entering.0 + leaving.0) + leaving.1 - entering.1).max(0.0)
    }
}

/// Hollow plates with dry channels inside, and wet gaps between them.
pub struct Stack {
    /// Primary, then secondary.
    pub channels: [Channels; 2],
    /// With the whole surface at work.
    pub conductances: Conductances,
}

impl Stack {
    pub fn new(setup: &Setup, plates: f64) -> Result<Self> {
        let (height, length) = (setup.number("height")?, setup.number("length")?);
        let (size, gap, wall) = (setup.number("channel_size")?, setup.number("gap")?, setup.number("wall_thickness")?);
        let count = plates * height / (size + wall);
        let dry_area = count * 2.0 * size * (1.0 + setup.number("fin_efficiency")?) * length;
        let wet_area = 2.0 * plates * height * length;
        let diameters = [size, 2.0 * gap];
        let [dry, wet] = [0, 1].map(|side| NUSSELT[side] * air::conductivity(TEMPERATURES[side]) / diameters[side]);
        let wall_resistance = wall / setup.number("wall_conductivity")? + FILM_RESISTANCE;
        let channels = |side: usize, flow_area, turns| Channels {
            flow_area,
            drag: 0.5 * FRICTION[side] * length / diameters[side].powi(2),
            turns,
        };
        Ok(Self {
            // Equation 3.22.
            channels: [
                channels(0, count * size * size, 1.0),
                channels(1, plates * height * gap, 0.9087 * (1.454 * height).exp()),
            ],
            conductances: Conductances {
                primary: 1.0 / (1.0 / (dry * dry_area) + wall_resistance / wet_area),
                secondary: wet * wet_area,
                water: wet * wet_area / HEAT_PER_WATER_TRANSFER,
            },
        })
    }
}
