//! A radiative dew collector, as a Dewline plugin.
#![deny(unsafe_code)]

use dewline_sdk::physics::{STEFAN_BOLTZMANN, ZERO_CELSIUS, air, roots, water};
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
A thin foil on insulation, without heat capacity. Its temperature T balances, for each square metre,

    ε σ F (T_sky⁴ − T⁴) + ε σ (1 − F) (T_air⁴ − T⁴) + α G + (h + U) (T_air − T) + L m = 0
    m = h / c_p · (x − x_sat(T)),   h = 5.7 + 3.8 · shelter · wind   (McAdams),   F = (1 + cos tilt) / 2

G is the global horizontal irradiance and L the latent heat at 15 °C. Dew first forms a film; only what exceeds \
`retention` runs off, and the film dries by the same law. Rain is not collected, and frost counts as dew, with a \
warning. The defaults are assumed, and the model has not been compared with measurements.";

/// The temperature at which its water is booked, °C.
const WATER_TEMPERATURE: f64 = 15.0;

struct DewCollector {
    area: f64,
    sky_view: f64,
    emissivity: f64,
    absorptance: f64,
    insulation: f64,
    shelter: f64,
    retention: f64,
    surface_temperature: Reading,
    dew: Account,
    frost: Caution,
}

impl Component for DewCollector {
    fn declare() -> Declaration {
        let share = |name, default, help| Setting::number(name, "", help).range(0.0, 1.0).default(default);
        Declaration::new("dew_collector", "A foil that cools by radiating to the sky, and collects dew.")
            .description(DESCRIPTION)
            .needs(Need::Irradiance)
            .needs(Need::Wind)
            .setting(Setting::number("area", "m2", "The foil's area.").range(0.0, 1e6))
            .setting(Setting::number("tilt", "deg", "From level.").range(0.0, 90.0).default("30 deg"))
            .setting(share("emissivity", "0.94", "For thermal radiation."))
            .setting(share("absorptance", "0.16", "For sunlight."))
            .setting(share("shelter", "0.3", "Wind at the foil over wind at the weather station."))
            .setting(
                Setting::number("insulation", "W/(m2*K)", "The conductance of its back.")
                    .range(0.0, 20.0)
                    .default("1.2 W/(m2*K)"),
            )
            .setting(
                Setting::number("retention", "mm", "The film that clings to it.").range(0.0, 1.0).default("0.04 mm"),
            )
            .output(Output::number("surface_temperature", "degC", "The foil's temperature."))
            .meter(Meter::makes(Bus::Water, "dew", "Water that runs off."))
            .warning("frost", "it is wet below 0 degC, and frost is counted as dew")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        // The film, kg/m².
        setup.state(vec![0.0]);
        Ok(Self {
            area: setup.number("area")?,
            sky_view: (1.0 + setup.number("tilt")?.cos()) / 2.0,
            emissivity: setup.number("emissivity")?,
            absorptance: setup.number("absorptance")?,
            insulation: setup.number("insulation")?,
            shelter: setup.number("shelter")?,
            retention: setup.number("retention")? * water::DENSITY,
            surface_temperature: setup.reading("surface_temperature")?,
            dew: setup.account("dew")?,
            frost: setup.caution("frost")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (weather, film, duration) = (step.weather(), step.state()[0], step.duration());
        let convection = 5.7 + 3.8 * self.shelter * weather.wind_speed;
        let radiance = |temperature: f64| self.emissivity * STEFAN_BOLTZMANN * (temperature + ZERO_CELSIUS).powi(4);
        let absorbed = self.sky_view * radiance(weather.sky_temperature)
            + (1.0 - self.sky_view) * radiance(weather.temperature)
            + self.absorptance * weather.global_horizontal;
        let lost = |surface: f64| radiance(surface) + (convection + self.insulation) * (surface - weather.temperature);
        let condensing = |surface: f64| {
            let excess = weather.humidity_ratio - air::saturation_humidity_ratio(surface, weather.pressure);
            // No more can dry than is there.
            (convection / air::heat_capacity(weather.humidity_ratio) * excess).max(-film / duration)
        };
        let (vapour, liquid) = (water::vapour_enthalpy(WATER_TEMPERATURE), water::enthalpy(WATER_TEMPERATURE));
        let balance = |surface: f64| absorbed - lost(surface) + (vapour - liquid) * condensing(surface);
        let surface = roots::bracketed(balance, -150.0, 350.0, 1e-8).ok_or("its heat balance has no solution")?;

        let wetted = (film + condensing(surface) * duration).max(0.0);
        step.next_state()[0] = wetted.min(self.retention);
        step.meter_water(self.dew, self.area * (wetted - self.retention).max(0.0) / duration, liquid);
        step.release_water(-self.area * condensing(surface), vapour);
        step.gain_heat(self.area * absorbed);
        step.lose_heat(self.area * lost(surface));
        step.set(self.surface_temperature, surface);
        step.warn_if(wetted > 0.0 && surface < 0.0, self.frost);
        Ok(())
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        let mass = self.area * state[0];
        Amounts { water: mass, salt: 0.0, energy: mass * water::enthalpy(WATER_TEMPERATURE) }
    }
}

dewline_sdk::export!(DewCollector);

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    /// Litres from a square metre in ten still hours at 20 °C, under a sky of 5 °C.
    fn night(relative_humidity: f64) -> Result<f64> {
        let mut rig = Rig::<DewCollector>::build().set("area", "1 m2").start()?;
        let humidity_ratio = air::humidity_ratio_at(20.0, relative_humidity, rig.weather.pressure);
        rig.weather = Weather { temperature: 20.0, humidity_ratio, sky_temperature: 5.0, ..rig.weather };
        let hour = |_| {
            rig.evaluate()?;
            assert!(rig.imbalance()?.energy.abs() < 1e-4);
            rig.commit();
            Ok(rig.read("dew")? * 3600.0)
        };
        (0..10).map(hour).sum()
    }

    #[test]
    fn radiation_bounds_the_dew_and_dry_air_gives_none() -> Result<()> {
        let radiated = 0.94 * STEFAN_BOLTZMANN * (293.15_f64.powi(4) - 278.15_f64.powi(4)) * 36_000.0;
        assert!((0.3..1.0).contains(&(night(1.0)? * 2.45e6 / radiated)));
        assert_eq!(night(0.4)?, 0.0);
        Ok(())
    }
}
