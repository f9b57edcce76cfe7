//! A film of brine that trades water and heat with the air, one well-mixed cell after another.

use dewline_physics::brine::Brine;
use dewline_physics::roots;
use dewline_sdk::prelude::*;

/// The noise that [`Film::cross`] leaves, K.
pub const NOISE: f64 = 1e-6;
/// Newton's method stops after a step this small, in K, which leaves about its square.
const LAST_STEP: f64 = 1e-3;
/// About how far a film cools as all of it evaporates, K: it puts changes of flow on the scale of temperatures.
const LATENT_KELVIN: f64 = 1000.0;
const LONGEST_STEP: f64 = 15.0;
const MOST_ITERATIONS: usize = 12;
/// No film leaves these temperatures, °C.
const EXTREMES: (f64, f64) = (-100.0, 200.0);

/// The setting for the brine that a film loses as spray.
pub fn drift_setting() -> Setting {
    Setting::number("drift", "", "The share of the brine flow that the air carries off.")
        .range(0.0, 0.1)
        .default("1e-5")
}

/// Declares what a film may warn of.
pub fn with_warnings(declaration: Declaration) -> Declaration {
    declaration
        .warning("crystals", "the brine leaves with crystals in it")
        .warning("unfitted", "the brine leaves at a temperature outside the fits of its properties")
}

/// The brine in a passage, and the warnings of [`with_warnings`].
pub struct Channel {
    pub port: Port,
    pub brine: Brine,
    crystals: Caution,
    unfitted: Caution,
}

impl Channel {
    pub fn new(setup: &Setup) -> Result<Self> {
        let port = setup.port("brine")?;
        let Fluid::Brine(brine) = setup.fluid(port)? else { return Err("its passage `brine` needs a brine".into()) };
        Ok(Self { port, brine: *brine, crystals: setup.caution("crystals")?, unfitted: setup.caution("unfitted")? })
    }

    /// The film that enters, after `lost` kg/s of the inlet have gone to the surroundings.
    pub fn enter(&self, step: &mut Step, lost: f64) -> Film<'_> {
        let inlet = step.inlet(self.port);
        let enthalpy = self.brine.enthalpy(inlet.temperature, inlet.salt_fraction);
        step.release_water(lost * (1.0 - inlet.salt_fraction), enthalpy);
        step.release_salt(lost * inlet.salt_fraction, enthalpy);
        let flow = inlet.mass_flow - lost;
        Film {
            brine: &self.brine,
            flow,
            salt: flow * inlet.salt_fraction,
            energy: flow * enthalpy,
            temperature: inlet.temperature,
            last_change: (0.0, 0.0),
        }
    }

    /// Lets a film out.
    pub fn leave(&self, step: &mut Step, film: &Film) {
        let (temperature, salt_fraction) = (film.temperature, film.salt / film.flow);
        let outlet = Stream { mass_flow: film.flow, temperature, salt_fraction, ..step.outlet(self.port) };
        step.set_outlet(self.port, outlet);
        step.warn_if(salt_fraction > self.brine.solubility(temperature), self.crystals);
        step.warn_if(!self.brine.is_fitted_at(temperature), self.unfitted);
    }
}

/// A rate, with its slopes against the temperature of the film and the vapour pressure over it.
#[derive(Clone, Copy)]
pub struct Rate {
    pub value: f64,
    pub per_kelvin: f64,
    pub per_pascal: f64,
}

/// What the surroundings give to one cell.
pub struct Exchange {
    /// Vapour, kg/s.
    pub water: Rate,
    /// Heat, apart from the enthalpy of that vapour, W.
    pub heat: Rate,
    /// The enthalpy of the vapour in J/kg, and its slope against the temperature of the film.
    pub vapour_enthalpy: (f64, f64),
}

/// A solved cell.
#[derive(Clone, Copy)]
pub struct Cell {
    /// The water that it takes up, kg/s; negative where it evaporates.
    pub absorbed: f64,
    pub temperature: f64,
    pub vapour_pressure: f64,
}

/// The brine between two cells. Its amounts are rates.
pub struct Film<'a> {
    brine: &'a Brine,
    flow: f64,
    salt: f64,
    energy: f64,
    temperature: f64,
    /// The water and the kelvins that the last cell added: a guess at the next.
    last_change: (f64, f64),
}

impl Film<'_> {
    /// Adds liquid water to the next cell, in kg/s with its enthalpy in J/kg.
    pub fn dilute(&mut self, water: f64, enthalpy: f64) {
        self.flow += water;
        self.energy += water * enthalpy;
    }

    /// Passes through one cell, whose exchange `law` is taken at the cell's outlet temperature and vapour pressure.
    #[inline]
    pub fn cross(&mut self, law: impl Fn(f64, f64) -> Exchange) -> Result<Cell> {
        let cell = self.by_newton(&law).or_else(|| self.by_bracketing(&law));
        let cell = cell.ok_or("the brine film finds no balance between -100 and 200 degC; check its flow and inlet")?;
        self.last_change = (cell.absorbed, cell.temperature - self.temperature);
        self.flow += cell.absorbed;
        self.temperature = cell.temperature;
        self.energy = self.flow * self.brine.enthalpy(cell.temperature, self.salt / self.flow);
        Ok(cell)
    }

    /// The uptake, never positive, that would dry the film out.
    fn least_uptake(&self) -> f64 {
        ((self.salt / self.brine.driest()).max(1e-6 * self.flow) - self.flow).min(0.0)
    }

    /// The quick way, which fails where the film dries out or rests on a kink.
    #[inline]
    fn by_newton(&self, law: &impl Fn(f64, f64) -> Exchange) -> Option<Cell> {
        let least = self.least_uptake();
        let mut absorbed = self.last_change.0.max(0.5 * least);
        let mut temperature = self.temperature + 0.6 * self.last_change.1;
        for _ in 0..MOST_ITERATIONS {
            let flow = self.flow + absorbed;
            let per_flow = 1.0 / flow;
            let salt = self.salt * per_flow;
            let (pressure, enthalpy) =
                (self.brine.vapour_pressure(temperature, salt), self.brine.sloped_enthalpy(temperature, salt));
            let Exchange { water, heat, vapour_enthalpy } = law(temperature, pressure.value);
            let pressure_per_water = -pressure.per_salt * salt * per_flow;
            let per_kelvin = |rate: Rate| rate.per_kelvin + rate.per_pascal * pressure.per_kelvin;

            // Each balance is its excess, with its slopes against uptake and temperature.
            let mass = (absorbed - water.value, 1.0 - water.per_pascal * pressure_per_water, -per_kelvin(water));
            let energy = (
                flow * enthalpy.value - self.energy - heat.value - absorbed * vapour_enthalpy.0,
                enthalpy.value - salt * enthalpy.per_salt - heat.per_pascal * pressure_per_water - vapour_enthalpy.0,
                flow * enthalpy.per_kelvin - per_kelvin(heat) - absorbed * vapour_enthalpy.1,
            );
            let inverse = 1.0 / (mass.1 * energy.2 - mass.2 * energy.1);
            let wetter = (mass.2 * energy.0 - mass.0 * energy.2) * inverse;
            let warmer = (mass.0 * energy.1 - mass.1 * energy.0) * inverse;
            let size = warmer.abs() + LATENT_KELVIN * wetter.abs() * per_flow;
            if size < LAST_STEP && absorbed + wetter >= least {
                return Some(Cell {
                    absorbed: absorbed + wetter,
                    temperature: temperature + warmer,
                    vapour_pressure: pressure.value + pressure_per_water * wetter + pressure.per_kelvin * warmer,
                });
            }
            let damping = (LONGEST_STEP / warmer.abs()).min(1.0);
            absorbed = (absorbed + damping * wetter).max(least);
            temperature += damping * warmer;
        }
        None
    }

    /// The sure way: the water balance is solved inside the energy balance, each between bounds.
    #[cold]
    fn by_bracketing(&self, law: &impl Fn(f64, f64) -> Exchange) -> Option<Cell> {
        let least = self.least_uptake();
        let cell_at = |temperature: f64| {
            let pressure = |absorbed| self.brine.vapour_pressure(temperature, self.salt / (self.flow + absorbed)).value;
            let excess = |absorbed| absorbed - law(temperature, pressure(absorbed)).water.value;
            let most = law(temperature, 0.0).water.value.max(0.0) * 2.0 + self.flow;
            let absorbed = roots::bracketed(excess, least, most, 1e-13 * self.flow).unwrap_or(least);
            Cell { absorbed, temperature, vapour_pressure: pressure(absorbed) }
        };
        let excess_energy = |temperature| {
            let cell = cell_at(temperature);
            let (flow, exchange) = (self.flow + cell.absorbed, law(temperature, cell.vapour_pressure));
            let gained = exchange.heat.value + cell.absorbed * exchange.vapour_enthalpy.0;
            flow * self.brine.enthalpy(temperature, self.salt / flow) - self.energy - gained
        };
        roots::bracketed(excess_energy, EXTREMES.0, EXTREMES.1, 1e-10).map(cell_at)
    }
}
