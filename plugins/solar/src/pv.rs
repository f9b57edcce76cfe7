use dewline_sdk::prelude::*;

use crate::plane::Plane;

const DESCRIPTION: &str = "\
A fixed array with its inverter, after PVWatts version 5 (Dobos 2014). Light on the plane, E, is by Perez et al. \
(1990). The beam is weakened by the glass, by Fresnel's and Bouguer's laws, which leaves E_cell. The cells' \
temperature is that of glass and polymer modules on an open rack (King et al. 2004):

    T_cell = T_air + E · (e^(−3.56 − 0.075 · wind) + 0.003)
    DC = capacity · E_cell / 1000 W/m² · (1 + temperature_coefficient · (T_cell − 25 °C)) · (1 − losses)
    η = inverter_efficiency / 0.9637 · (0.9858 − 0.0162 ζ − 0.0059 / ζ)
    AC = min(η · DC, capacity / dc_ac_ratio)

ζ is DC over the inverter's rated input. There is no shading between rows, snow or ageing. An expression for `tilt` \
and `azimuth` makes a tracker.

The audit starts from the light that the cells would convert at their rating. Reflection, heat, `losses`, the \
inverter and clipping each take their part by their own formula.";

const RATED_IRRADIANCE: f64 = 1000.0;

pub struct Pv {
    plane: Plane,
    capacity: f64,
    inverter_capacity: f64,
    inverter_efficiency: f64,
    losses: Input,
    temperature_coefficient: f64,
    cell_temperature: Reading,
    clipped: Reading,
    electricity: Account,
}

impl Component for Pv {
    fn declare() -> Declaration {
        let array = Declaration::new("pv", "A photovoltaic array with its inverter.")
            .description(DESCRIPTION)
            .needs(Need::Wind)
            .setting(Setting::number("capacity", "kW", "DC power at 1000 W/m2 and 25 degC.").range(0.0, 1e7));
        Plane::declare(array)
            .setting(
                Setting::number("dc_ac_ratio", "", "`capacity` over the inverter's greatest output.")
                    .range(0.5, 3.0)
                    .default("1.2"),
            )
            .setting(
                Setting::number("losses", "%", "Soiling, wiring, mismatch and the like.")
                    .range(0.0, 100.0)
                    .default("14.08 %")
                    .varying(),
            )
            .setting(
                Setting::number("inverter_efficiency", "%", "At its rated power.").range(50.0, 99.5).default("96 %"),
            )
            .setting(
                Setting::number("temperature_coefficient", "%/K", "How power changes as the cells warm.")
                    .range(-1.0, 0.0)
                    .default("-0.37 %/K"),
            )
            .output(Output::number("cell_temperature", "degC", "The cells' temperature."))
            .output(Output::number("clipped", "W", "Power lost because the inverter is at its limit."))
            .meter(Meter::makes(Bus::Electricity, "electricity", "AC power."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let capacity = setup.number("capacity")?;
        Ok(Self {
            plane: Plane::new(setup)?,
            capacity,
            inverter_capacity: capacity / setup.number("dc_ac_ratio")?,
            inverter_efficiency: setup.number("inverter_efficiency")?,
            losses: setup.input("losses")?,
            temperature_coefficient: setup.number("temperature_coefficient")?,
            cell_temperature: setup.reading("cell_temperature")?,
            clipped: setup.reading("clipped")?,
            electricity: setup.account("electricity")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (light, weather) = (self.plane.light(step), step.weather());
        if light.total() <= 0.0 {
            step.set(self.cell_temperature, weather.temperature);
            return Ok(());
        }
        let cell = weather.temperature + light.total() * ((-3.56 - 0.075 * weather.wind_speed).exp() + 0.003);
        let watts_per_irradiance = self.capacity / RATED_IRRADIANCE;
        let through_glass = transmittance(light.cos_incidence) / transmittance(1.0);
        let at_rating = watts_per_irradiance * (light.beam * through_glass + light.sky + light.ground);
        let derating = (self.temperature_coefficient * (25.0 - cell)).min(1.0);
        let (from_cells, losses) = (at_rating * (1.0 - derating), step.number(self.losses));
        let direct = from_cells * (1.0 - losses);
        let efficiency = self.inverter(direct);
        let clipped = (efficiency * direct - self.inverter_capacity).max(0.0);

        step.meter(self.electricity, (efficiency * direct).min(self.inverter_capacity));
        step.set(self.cell_temperature, cell);
        step.set(self.clipped, clipped);
        let reflected = watts_per_irradiance * light.beam * (1.0 - through_glass);
        step.gain_heat(watts_per_irradiance * light.total());
        step.lose_heat(reflected + at_rating * derating + from_cells * losses + direct * (1.0 - efficiency) + clipped);
        Ok(())
    }
}

impl Pv {
    /// The inverter's efficiency at a DC power (Dobos 2014, equation 10).
    fn inverter(&self, direct: f64) -> f64 {
        if direct <= 0.0 {
            return 0.0;
        }
        let load = direct * self.inverter_efficiency / self.inverter_capacity;
        (self.inverter_efficiency / 0.9637 * (0.9858 - 0.0162 * load - 0.0059 / load)).clamp(0.0, 1.0)
    }
}

/// The share of a beam that gets through 2 mm of glass (De Soto et al. 2006).
fn transmittance(cos_incidence: f64) -> f64 {
    const REFRACTIVE_INDEX: f64 = 1.526;
    const OPTICAL_DEPTH: f64 = 4.0 * 0.002;
    let cos_refracted = (1.0 - (1.0 - cos_incidence.powi(2)) / REFRACTIVE_INDEX.powi(2)).sqrt();
    let reflected = |a: f64, b: f64| ((a - REFRACTIVE_INDEX * b) / (a + REFRACTIVE_INDEX * b)).powi(2);
    let both_polarisations = reflected(cos_incidence, cos_refracted) + reflected(cos_refracted, cos_incidence);
    (1.0 - both_polarisations / 2.0) * (-OPTICAL_DEPTH / cos_refracted).exp()
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    /// Against `pvlib.iam.physical`.
    #[test]
    fn glass_reflects_a_slanting_beam() {
        for (degrees, expected) in [(22.5, 0.999_26), (45.0, 0.987_98), (67.5, 0.889_40), (90.0, 0.0)] {
            let modifier = transmittance(f64::to_radians(degrees).cos()) / transmittance(1.0);
            assert!((modifier - expected).abs() < 1e-5, "{degrees}: {modifier}");
        }
    }

    #[test]
    fn conserves_energy_from_darkness_to_clipping() -> Result<()> {
        let mut rig = Rig::<Pv>::build().set("capacity", "1.2 kW").start()?;
        for (beam, range) in [(0.0, 0.0..=0.0), (1.0, 0.0..=0.0), (600.0, 500.0..=700.0), (1400.0, 1000.0..=1000.0)] {
            rig.weather = Weather { direct_normal: beam, sun_zenith: 0.9, sun_azimuth: 3.0, ..rig.weather };
            rig.weather.temperature = -10.0;
            rig.evaluate()?;
            assert!(range.contains(&rig.read("electricity")?), "{beam}");
            assert!(rig.imbalance()?.energy.abs() < 1e-9);
        }
        Ok(())
    }
}
