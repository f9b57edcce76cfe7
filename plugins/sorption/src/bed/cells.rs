//! One time step of a row of sorbent cells along the air path.
//!
//! The air stores nothing, so each cell depends only on those upstream and an implicit stage is one march from the
//! inlet. A step linearises the isotherm once and takes the two stages of Alexander's (1977) L-stable second-order
//! scheme. What the sorbent then gains is exactly what the air and the coil lose.

use dewline_physics::sorbent::{Sorbent, SorptionHeat};
use dewline_physics::{air, water};
use dewline_sdk::prelude::Stream;

/// A cell's numbers in the state: loading, sorbent temperature, coil temperature and the humidity ratio of its air.
pub type Cell = [f64; 4];
pub const LOADING: usize = 0;
pub const TEMPERATURE: usize = 1;
pub const COIL: usize = 2;
pub const HUMIDITY: usize = 3;

/// The share of the step that each stage takes implicitly.
const IMPLICIT: f64 = 1.0 - std::f64::consts::FRAC_1_SQRT_2;
/// The second stage starts from the first one's change times this.
const CARRIED: f64 = (1.0 - IMPLICIT) / IMPLICIT;
/// Above this share of the pressure, the surface's humidity ratio grows only in step with its vapour pressure.
const MOST_VAPOUR: f64 = 0.9;

/// What all cells share during a step. Masses, capacities and conductances are those of one cell.
pub struct Row<'a> {
    pub sorbent: &'a Sorbent,
    pub sorbent_mass: f64,
    /// Between air and sorbent, W/K.
    pub surface_conductance: f64,
    /// Between air and coil, W/K.
    pub coil_conductance: f64,
    /// J/K.
    pub coil_capacity: f64,
    pub air: Stream,
    /// The mean over the cells of their air's humidity ratio.
    pub mean_humidity: f64,
    pub water: Stream,
}

/// The air and the water at one place along the row.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fluids {
    pub humidity: f64,
    pub temperature: f64,
    pub water_temperature: f64,
}

impl Fluids {
    /// The mixture with a `share` of `other`.
    #[inline]
    pub fn towards(self, other: Self, share: f64) -> Self {
        let blend = |own: f64, other: f64| own + share * (other - own);
        Self {
            humidity: blend(self.humidity, other.humidity),
            temperature: blend(self.temperature, other.temperature),
            water_temperature: blend(self.water_temperature, other.water_temperature),
        }
    }
}

/// What came of a step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// The outlets, averaged over the step.
    pub mean: Fluids,
    /// The outlets at its end.
    pub last: Fluids,
    /// The sensible heat of the water taken up, which the published equations give the sorbent for nothing, W.
    pub defect: f64,
    /// The root mean square over the cells of the changes in loading and in temperature.
    pub loading_change: f64,
    pub temperature_change: f64,
    /// The highest relative humidity over the sorbent at the start.
    pub wettest: f64,
}

/// A cell's equations about its state at the start of a step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Linearised {
    /// The humidity ratio over the sorbent, and its slopes with loading and temperature.
    surface: f64,
    per_loading: f64,
    per_kelvin: f64,
    heat_of_sorption: f64,
    heat_capacity: f64,
    /// The air that comes to equilibrium with the sorbent, kg/s.
    pub contact: f64,
}

/// How heat moves within a cell during a stage: each line weighs what enters the cell, the sorbent and the coil.
struct HeatPaths {
    /// The air's mean temperature in the cell, from the entering air, the sorbent and the coil.
    mean_air: [f64; 3],
    /// The leaving air's temperature, from the same.
    leaving_air: [f64; 3],
    /// The coil's temperature, from the entering air, the sorbent, its own start and the entering water.
    coil: [f64; 4],
}

impl HeatPaths {
    fn new(row: &Row, stage: f64) -> Self {
        let air_rate = row.air.mass_flow * air::heat_capacity(row.mean_humidity);
        let conductance = row.surface_conductance + row.coil_conductance;
        let to_coil = row.coil_conductance / conductance;
        let approach = -(-conductance / air_rate).exp_m1();
        let weights = |entering: f64| [entering, (1.0 - entering) * (1.0 - to_coil), (1.0 - entering) * to_coil];
        let mean_air = weights(approach * air_rate / conductance);
        let coil = [
            row.coil_conductance * mean_air[0],
            row.coil_conductance * mean_air[1],
            row.coil_capacity / stage,
            row.water.mass_flow * water::HEAT_CAPACITY,
        ];
        let sum: f64 = coil.iter().sum();
        let coil = if sum > 0.0 { coil.map(|weight| weight / sum) } else { [0.0, 0.0, 1.0, 0.0] };
        Self { mean_air, leaving_air: weights(1.0 - approach), coil }
    }
}

impl Row<'_> {
    /// Fills in all of `linearised` but the contact, and returns the highest relative humidity over the sorbent.
    fn linearise(&self, cells: &[Cell], linearised: &mut [Linearised]) -> f64 {
        let pressure = self.air.pressure;
        let mut wettest = 0.0_f64;
        for (&[loading, temperature, ..], linear) in cells.iter().zip(linearised) {
            let surface = self.sorbent.isotherm.at(loading, temperature);
            let (saturation, saturation_slope) = water::liquid_saturation_pressure_and_slope(temperature);
            let vapour = surface.relative_humidity * saturation;
            let capped = vapour > MOST_VAPOUR * pressure;
            let per_dry = 1.0 / (pressure - if capped { MOST_VAPOUR * pressure } else { vapour });
            let per_vapour = air::MOLAR_MASS_RATIO * per_dry * if capped { 1.0 } else { pressure * per_dry };
            let warming = surface.per_kelvin * saturation + surface.relative_humidity * saturation_slope;
            linear.surface = air::MOLAR_MASS_RATIO * vapour * per_dry;
            linear.per_loading = per_vapour * surface.per_loading * saturation;
            linear.per_kelvin = per_vapour * warming.max(0.0);
            linear.heat_of_sorption = self.sorbent.heat_of_sorption(loading, temperature);
            linear.heat_capacity = self.sorbent.heat_capacity(loading);
            wettest = wettest.max(surface.relative_humidity);
        }
        wettest
    }

    /// Works out `next` from `cells`, `duration` later. The caller has set each cell's contact in `linearised`.
    pub fn step(&self, cells: &[Cell], linearised: &mut [Linearised], duration: f64, next: &mut [Cell]) -> Outcome {
        let wettest = self.linearise(cells, linearised);
        let stage = IMPLICIT * duration;
        let paths = HeatPaths::new(self, stage);
        let (per_mass, air_flow) = (1.0 / self.sorbent_mass, self.air.mass_flow);
        // The loading that a stage gains from drying the air by one.
        let air_passed = air_flow * stage * per_mass;
        let per_air_passed = if air_passed > 0.0 { 1.0 / air_passed } else { 0.0 };
        let surface = self.surface_conductance * stage * per_mass;
        let [of_air, of_sorbent, of_coil] = paths.leaving_air;
        let air_per_step = air_flow * duration * per_mass;
        let water_heat = self.water.mass_flow * water::HEAT_CAPACITY * duration * per_mass;
        let coil_capacity = self.coil_capacity * per_mass;
        let heat_per_kelvin = match self.sorbent.heat {
            SorptionHeat::Uniform { per_kelvin, .. } => per_kelvin,
            _ => 0.0,
        };

        let inlet = Fluids {
            humidity: self.air.humidity_ratio,
            temperature: self.air.temperature,
            water_temperature: self.water.temperature,
        };
        let (mut first, mut last, mut mean) = (inlet, inlet, inlet);
        let (mut unpaid_heat, mut loading_change, mut temperature_change) = (0.0, 0.0, 0.0);
        for ((&[loading, temperature, coil, humidity], linear), next) in cells.iter().zip(&*linearised).zip(next) {
            // The heat that a stage gives the sorbent per kelvin of entering air and of coil. The paths are those of
            // air at the mean humidity; the heat that this cell's air carries beyond that goes to the sorbent.
            let beyond = air_passed * water::VAPOUR_HEAT_CAPACITY * (humidity - self.mean_humidity);
            let from_air = surface * paths.mean_air[0] + beyond * (1.0 - of_air);
            let from_coil = surface * paths.mean_air[2] - beyond * of_coil;
            let cooling = from_air + from_coil * (1.0 - paths.coil[1]);
            let contact = linear.contact * stage * per_mass;
            let contact = contact / (1.0 + contact * linear.per_loading);
            let release = linear.heat_of_sorption * contact;
            let per_capacity = 1.0 / (linear.heat_capacity + cooling + release * linear.per_kelvin);
            // Takes the fluids across the cell. `start` and the result are changes in loading, sorbent and coil.
            let solve = |fluids: &mut Fluids, start: [f64; 3]| {
                let drive = fluids.humidity - (linear.surface + linear.per_loading * start[0]);
                let air = fluids.temperature - temperature;
                let coil_alone = paths.coil[0] * air
                    + paths.coil[2] * (coil + start[2] - temperature)
                    + paths.coil[3] * (fluids.water_temperature - temperature);
                let heat = linear.heat_capacity * start[1] + from_air * air + from_coil * coil_alone;
                let warming = (heat + release * drive) * per_capacity;
                let uptake = contact * (drive - linear.per_kelvin * warming);
                let coil_above = coil_alone + paths.coil[1] * warming;
                *fluids = Fluids {
                    humidity: fluids.humidity - uptake * per_air_passed,
                    temperature: temperature + of_air * air + of_coil * coil_above + of_sorbent * warming,
                    water_temperature: temperature + coil_above,
                };
                [start[0] + uptake, warming, fluids.water_temperature - coil]
            };
            let entering_humidity = last.humidity;
            let early = solve(&mut first, [0.0; 3]);
            let [_, warming, coil_change] = solve(&mut last, early.map(|change| CARRIED * change));

            let entering = mean;
            mean = first.towards(last, IMPLICIT);
            mean.humidity = mean.humidity.max(0.0);
            let uptake = (entering.humidity - mean.humidity) * air_per_step;
            let air_cooling = air_per_step * (entering.temperature - mean.temperature);
            let heat = air::heat_capacity(humidity) * air_cooling
                + water_heat * (entering.water_temperature - mean.water_temperature)
                - coil_capacity * coil_change;
            let sensible = (water::HEAT_CAPACITY + heat_per_kelvin) * (temperature + 0.5 * warming) * uptake;
            let enthalpy = self.sorbent.enthalpy(loading, temperature) + heat + water::LATENT_HEAT * uptake + sensible;
            let new_loading = loading + uptake;
            let new_temperature =
                (enthalpy + self.sorbent.heat_of_wetting(new_loading)) / self.sorbent.heat_capacity(new_loading);
            *next = [
                new_loading,
                new_temperature,
                coil + coil_change,
                (0.5 * (entering_humidity + last.humidity)).max(0.0),
            ];
            unpaid_heat += sensible + water::VAPOUR_HEAT_CAPACITY * humidity * air_cooling;
            loading_change += uptake * uptake;
            temperature_change += warming * warming;
        }
        let count = cells.len() as f64;
        let vapour_heat =
            |fluids: Fluids| air_flow * water::VAPOUR_HEAT_CAPACITY * fluids.humidity * fluids.temperature;
        Outcome {
            mean,
            last,
            defect: unpaid_heat * self.sorbent_mass / duration + vapour_heat(mean) - vapour_heat(inlet),
            loading_change: (loading_change / count).sqrt(),
            temperature_change: (temperature_change / count).sqrt(),
            wettest,
        }
    }
}
