//! An open solar regenerator: brine trickles down a black sheet in the sun.

use dewline_physics::{STEFAN_BOLTZMANN, ZERO_CELSIUS, air, water};
use dewline_sdk::prelude::*;

use crate::film::{self, Channel, Exchange, Rate};

const DESCRIPTION: &str = "\
The sheet is nearly level and holds no heat. The brine passes `cells` equal, well-mixed cells. In each,

    evaporation = h_m (p_film − p_air),    h_m = 0.622 h_c / (0.9 · 1006 J/(kg K) · p)
    enthalpy gained = α I − h_c (T − T_air) − ε σ (T⁴ − T_sky⁴) − evaporation · h_vapour(T)
    h_c = max(C ΔT_v^(1/3), 2.8 + 3.0 u) W/(m² K)

where ΔT_v is the difference in virtual temperature between film and air, and u the wind speed. The balances are those
of Lychnos (2010), chapter 4. C is calibrated on his indoor rig (still air, 400 to 970 W/m², MgCl2 of 32 to 35 %, 0.003
to 0.011 kg/(s m²)). The wind term is that of Watmuff et al. (1977), and the rig does not test it. A usual flow is
0.0035 kg/(s m²).

Without sun the film absorbs water and `evaporation` is negative, so stop its pump at night. Rain that falls while the
brine flows dilutes it. Rain on the drained sheet runs off, and takes the salt left on it; the next brine wets the
sheet again and bears that loss. A film dries no further than its solid hydrate.";

/// The Lewis number to the power 2/3.
const LEWIS_FACTOR: f64 = 0.9;
/// The largest share of the flow that stays behind to wet a washed sheet.
const MOST_WITHHELD: f64 = 0.5;

pub struct OpenRegenerator {
    channel: Channel,
    area: f64,
    absorptance: f64,
    emissivity: f64,
    still_air_coefficient: f64,
    wind_exposure: f64,
    drift: f64,
    /// The salt on the drained sheet, kg. The one state is how much of it rain has taken.
    residue: f64,
    cells: usize,
    evaporation: Reading,
    evaporation_flux: Reading,
    efficiency: Reading,
    rain_caught: Reading,
    salt_lost: Reading,
}

/// The surroundings of one cell.
struct Sky {
    area: f64,
    sunlight: f64,
    temperature: f64,
    vapour_pressure: f64,
    virtual_temperature: f64,
    /// How much lighter air becomes for each pascal of vapour.
    buoyancy: f64,
    /// Of the cell, W/K⁴.
    emittance: f64,
    /// What the cell absorbs of the sky's long waves, W.
    long_waves: f64,
    still_air_coefficient: f64,
    wind_coefficient: f64,
    mass_per_heat_transfer: f64,
}

impl Sky {
    /// The coefficient of convection, W/(m² K).
    #[inline]
    fn convection(&self, kelvin: f64, vapour_pressure: f64) -> Rate {
        let lightness = 1.0 / (1.0 - (self.buoyancy * vapour_pressure).min(0.5));
        let lift = kelvin * lightness - self.virtual_temperature;
        if self.still_air_coefficient.powi(3) * lift.abs() <= self.wind_coefficient.powi(3) {
            return Rate { value: self.wind_coefficient, per_kelvin: 0.0, per_pascal: 0.0 };
        }
        let value = self.still_air_coefficient * lift.abs().cbrt();
        let per_kelvin = value * lightness / (3.0 * lift);
        Rate { value, per_kelvin, per_pascal: per_kelvin * kelvin * lightness * self.buoyancy }
    }

    #[inline]
    fn exchange(&self, temperature: f64, vapour_pressure: f64) -> Exchange {
        let kelvin = temperature + ZERO_CELSIUS;
        let convection = self.convection(kelvin, vapour_pressure);
        let (colder, drier) = (self.temperature - temperature, self.vapour_pressure - vapour_pressure);
        let permeance = self.area * self.mass_per_heat_transfer;
        let radiance = self.emittance * kelvin.powi(3);
        Exchange {
            water: Rate {
                value: permeance * convection.value * drier,
                per_kelvin: permeance * convection.per_kelvin * drier,
                per_pascal: permeance * (convection.per_pascal * drier - convection.value),
            },
            heat: Rate {
                value: self.sunlight + self.area * convection.value * colder + self.long_waves - radiance * kelvin,
                per_kelvin: self.area * (convection.per_kelvin * colder - convection.value) - 4.0 * radiance,
                per_pascal: self.area * convection.per_pascal * colder,
            },
            vapour_enthalpy: (water::vapour_enthalpy(temperature), water::VAPOUR_HEAT_CAPACITY),
        }
    }
}

impl OpenRegenerator {
    fn sky(&self, weather: &Weather) -> Sky {
        let area = self.area / self.cells as f64;
        let vapour_pressure = air::vapour_pressure(weather.humidity_ratio, weather.pressure);
        let buoyancy = (1.0 - air::MOLAR_MASS_RATIO) / weather.pressure;
        let emittance = area * self.emissivity * STEFAN_BOLTZMANN;
        Sky {
            area,
            sunlight: area * self.absorptance * weather.global_horizontal,
            temperature: weather.temperature,
            vapour_pressure,
            virtual_temperature: (weather.temperature + ZERO_CELSIUS) / (1.0 - buoyancy * vapour_pressure),
            buoyancy,
            emittance,
            long_waves: emittance * (weather.sky_temperature + ZERO_CELSIUS).powi(4),
            still_air_coefficient: self.still_air_coefficient,
            wind_coefficient: 2.8 + 3.0 * self.wind_exposure * weather.wind_speed,
            mass_per_heat_transfer: air::MOLAR_MASS_RATIO / (LEWIS_FACTOR * air::DRY_HEAT_CAPACITY * weather.pressure),
        }
    }

    /// The brine that stays behind to replace what rain has washed off, kg/s.
    fn rewet(&self, step: &mut Step, inlet: &Stream) -> f64 {
        let (washed_off, salt_passing) = (step.state()[0], inlet.mass_flow * inlet.salt_fraction * step.duration());
        if washed_off <= 0.0 || salt_passing <= 0.0 {
            return 0.0;
        }
        let replaced = washed_off.min(MOST_WITHHELD * salt_passing);
        step.next_state()[0] -= replaced;
        inlet.mass_flow * replaced / salt_passing
    }
}

impl Component for OpenRegenerator {
    fn declare() -> Declaration {
        let share = |name, default, help| Setting::number(name, "", help).range(0.0, 1.0).default(default);
        let declaration = Declaration::new("open_regenerator", "Concentrates brine on a black sheet open to the sun.")
            .description(DESCRIPTION)
            .needs(Need::Irradiance)
            .needs(Need::Wind)
            .needs(Need::Rain)
            .passage(Passage::of(&["brine"], "brine", "The brine. Its pump stands upstream.").changes_flow())
            .setting(Setting::number("area", "m2", "The wetted area.").range(1e-3, 1e7))
            .setting(share("absorptance", "0.92", "The share of the sunlight that the wet sheet absorbs."))
            .setting(Setting::number("emissivity", "", "Of the film, for long waves.").range(0.0, 1.0).default("0.95"))
            .setting(
                Setting::number("still_air_coefficient", "", "C of free convection, in W/(m² K^(4/3)).")
                    .range(0.0, 10.0)
                    .default("2"),
            )
            .setting(share("wind_exposure", "1", "The wind speed at the sheet over that of the weather."))
            .setting(
                Setting::number("rain_loss", "kg/m2", "The salt that rain washes off the drained sheet (a guess).")
                    .range(0.0, 10.0)
                    .default("0.05 kg/m2"),
            )
            .setting(film::drift_setting())
            .setting(Setting::integer("cells", "Cells along the flow.").range(1.0, 1000.0).default("10"))
            .output(Output::number("evaporation", "kg/h", "Water given to the air; negative when taken from it."))
            .output(Output::number("evaporation_flux", "g/(h*m2)", "The same for each square metre."))
            .output(Output::number("efficiency", "%", "The latent heat of that water over the sunlight absorbed."))
            .output(Output::number("rain_caught", "kg/h", "Rain that joins the brine."))
            .output(Output::number("salt_lost", "kg/h", "Salt lost to drift and rain."));
        film::with_warnings(declaration)
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.state(vec![0.0]);
        setup.noise(film::NOISE);
        setup.effort(2.0);
        Ok(Self {
            channel: Channel::new(setup)?,
            area: setup.number("area")?,
            absorptance: setup.number("absorptance")?,
            emissivity: setup.number("emissivity")?,
            still_air_coefficient: setup.number("still_air_coefficient")?,
            wind_exposure: setup.number("wind_exposure")?,
            drift: setup.number("drift")?,
            residue: setup.number("rain_loss")? * setup.number("area")?,
            cells: setup.count("cells")?,
            evaporation: setup.reading("evaporation")?,
            evaporation_flux: setup.reading("evaporation_flux")?,
            efficiency: setup.reading("efficiency")?,
            rain_caught: setup.reading("rain_caught")?,
            salt_lost: setup.reading("salt_lost")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (inlet, weather) = (step.inlet(self.channel.port), step.weather());
        if inlet.mass_flow <= 0.0 {
            if weather.rain > 0.0 {
                step.next_state()[0] = self.residue;
            }
            step.set_outlet(self.channel.port, inlet);
            return Ok(());
        }
        let lost = self.drift * inlet.mass_flow + self.rewet(step, &inlet);
        let mut film = self.channel.enter(step, lost);
        let sky = self.sky(weather);
        let rain_enthalpy = water::enthalpy(weather.temperature);
        let (mut evaporation, mut latent_heat) = (0.0, 0.0);
        for _ in 0..self.cells {
            film.dilute(weather.rain * sky.area, rain_enthalpy);
            let cell = film.cross(|temperature, pressure| sky.exchange(temperature, pressure))?;
            let exchange = sky.exchange(cell.temperature, cell.vapour_pressure);
            step.gain_heat(sky.sunlight);
            step.lose_heat(sky.sunlight - exchange.heat.value);
            step.release_water(-cell.absorbed, exchange.vapour_enthalpy.0);
            evaporation -= cell.absorbed;
            latent_heat -= cell.absorbed * water::latent_heat(cell.temperature);
        }
        step.release_water(-weather.rain * self.area, rain_enthalpy);
        self.channel.leave(step, &film);

        let sunlight = sky.sunlight * self.cells as f64;
        step.set(self.evaporation, evaporation);
        step.set(self.evaporation_flux, evaporation / self.area);
        step.set(self.efficiency, if sunlight > 0.0 { latent_heat / sunlight } else { 0.0 });
        step.set(self.rain_caught, weather.rain * self.area);
        step.set(self.salt_lost, lost * inlet.salt_fraction);
        Ok(())
    }
}
