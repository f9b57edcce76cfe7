//! A greenhouse that is ventilated along its length.

use dewline_physics::{air, roots, water};
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Air enters at one end and warms along the house, after Kittas et al. (2003) as used by Lychnos (2010). At the share s
of the length,

    T(s) = T_still + (T_in − T_still) exp(−n s),    n = K A / (air flow · c_p)
    T_still = T_outdoors + τ (1 − shading) (1 − γ) I / K

where I is the sunlight on level ground, τ the `transmittance`, γ the `latent_share` and K the `cover_conductance`.
The crop turns the share γ of the light that enters into vapour. That is blind to humidity and nil at night, except
that the air leaves no wetter than saturated: the heat that the crop then cannot use warms the air. With no air flow
the crop transpires nothing and the house stands at T_still. Irrigation is the transpiration over (1 − `drainage`).

The model is steady: it has no thermal mass, heating or condensation on the cover, and the crop is fully grown all year.
It is meant for fan ventilation by day, at about 0.5 m/s through the house.";

pub struct Greenhouse {
    air: Port,
    floor_area: f64,
    transmittance: f64,
    shading: Input,
    latent_share: f64,
    /// Of the whole cover, W/K.
    conductance: f64,
    drainage: f64,
    crop_limit: f64,
    sensor_position: f64,
    pressure_drop: f64,
    exit_temperature: Reading,
    mean_temperature: Reading,
    sensor_temperature: Reading,
    peak_temperature: Reading,
    excess: Reading,
    floor_too_hot: Reading,
    transpiration: Reading,
    irrigation: Account,
    stagnant: Caution,
}

/// The temperature along the house, whose length is 1.
struct Profile {
    inlet: f64,
    still: f64,
    transfer_units: f64,
}

impl Profile {
    fn at(&self, position: f64) -> f64 {
        self.still + (self.inlet - self.still) * (-self.transfer_units * position).exp()
    }

    fn mean(&self) -> f64 {
        self.still - (self.inlet - self.still) * (-self.transfer_units).exp_m1() / self.transfer_units
    }

    fn share_above(&self, limit: f64, exit: f64) -> f64 {
        let crossing = || ((self.inlet - self.still) / (limit - self.still)).ln() / self.transfer_units;
        match (self.inlet > limit, exit > limit) {
            (false, false) => 0.0,
            (true, true) => 1.0,
            (true, false) => crossing().min(1.0),
            (false, true) => 1.0 - crossing().min(1.0),
        }
    }
}

impl Greenhouse {
    /// The house when `sensible` watts of sunlight warm its air.
    fn profile(&self, inlet: &Stream, outdoors: f64, sensible: f64) -> Profile {
        let still = outdoors + sensible / self.conductance;
        if inlet.mass_flow <= 0.0 {
            return Profile { inlet: still, still, transfer_units: 1.0 };
        }
        let transfer_units = self.conductance / (inlet.mass_flow * air::heat_capacity(inlet.humidity_ratio));
        Profile { inlet: inlet.temperature, still, transfer_units }
    }

    /// The watts of `sunlight` that the crop turns into vapour.
    fn latent_heat(&self, inlet: &Stream, outdoors: f64, sunlight: f64) -> f64 {
        if inlet.mass_flow <= 0.0 || sunlight <= 0.0 {
            return 0.0;
        }
        let oversaturation = |latent: f64| {
            let exit = self.profile(inlet, outdoors, sunlight - latent).at(1.0);
            inlet.humidity_ratio + latent / (water::latent_heat(exit) * inlet.mass_flow)
                - air::saturation_humidity_ratio(exit, inlet.pressure)
        };
        let wanted = self.latent_share * sunlight;
        if oversaturation(wanted) <= 0.0 {
            return wanted;
        }
        roots::bracketed(oversaturation, 0.0, wanted, 1e-10 * sunlight).unwrap_or(0.0)
    }
}

impl Component for Greenhouse {
    fn declare() -> Declaration {
        let share = |name, default, help| Setting::number(name, "", help).range(0.0, 1.0).default(default);
        Declaration::new("greenhouse", "A crop under glass or film, ventilated along its length.")
            .description(DESCRIPTION)
            .needs(Need::Irradiance)
            .passage(Passage::air("air", "The ventilation."))
            .setting(Setting::number("floor_area", "m2", "The planted floor.").range(0.1, 1e7))
            .setting(share("transmittance", "0.6", "The share of the sunlight that passes the cover."))
            .setting(share("shading", "0", "The share of that light that an outside screen keeps off.").varying())
            .setting(share("latent_share", "0.45", "The share of the light inside that the crop turns into vapour."))
            .setting(
                Setting::number("cover_conductance", "W/(m2*K)", "Heat lost through the cover, per area of floor.")
                    .range(2.0, 50.0)
                    .default("4.2 W/(m2*K)"),
            )
            .setting(share("drainage", "0.2", "The share of the irrigation that drains away.").at_most(0.9))
            .setting(
                Setting::number("crop_limit", "degC", "The warmest air in which the crop thrives.")
                    .range(0.0, 60.0)
                    .default("29 degC"),
            )
            .setting(share("sensor_position", "0.5", "Where `sensor_temperature` is read: 0 is the inlet, 1 the exit."))
            .setting(
                Setting::number("pressure_drop", "Pa", "Of the house and its shutters, while air flows.")
                    .range(0.0, 1000.0)
                    .default("25 Pa"),
            )
            .output(Output::number("exit_temperature", "degC", "At the far end."))
            .output(Output::number("mean_temperature", "degC", "Over the length."))
            .output(Output::number("sensor_temperature", "degC", "At `sensor_position`."))
            .output(Output::number("peak_temperature", "degC", "At the warmer end."))
            .output(Output::number("excess", "K", "How far that is above the crop's limit; never negative."))
            .output(Output::number("floor_too_hot", "%", "The share of the floor that is above the limit."))
            .output(Output::number("transpiration", "kg/h", "Water that the crop gives to the air."))
            .meter(Meter::demands(Bus::Water, "irrigation", "Transpiration and drainage."))
            .warning(
                "stagnant",
                "it is above 60 degC, which is overstated: the model has no leaks, vents or thermal mass",
            )
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        Ok(Self {
            air: setup.port("air")?,
            floor_area: setup.number("floor_area")?,
            transmittance: setup.number("transmittance")?,
            shading: setup.input("shading")?,
            latent_share: setup.number("latent_share")?,
            conductance: setup.number("cover_conductance")? * setup.number("floor_area")?,
            drainage: setup.number("drainage")?,
            crop_limit: setup.number("crop_limit")?,
            sensor_position: setup.number("sensor_position")?,
            pressure_drop: setup.number("pressure_drop")?,
            exit_temperature: setup.reading("exit_temperature")?,
            mean_temperature: setup.reading("mean_temperature")?,
            sensor_temperature: setup.reading("sensor_temperature")?,
            peak_temperature: setup.reading("peak_temperature")?,
            excess: setup.reading("excess")?,
            floor_too_hot: setup.reading("floor_too_hot")?,
            transpiration: setup.reading("transpiration")?,
            irrigation: setup.account("irrigation")?,
            stagnant: setup.caution("stagnant")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (inlet, weather) = (step.inlet(self.air), step.weather());
        let unshaded = 1.0 - step.number(self.shading);
        let sunlight = self.floor_area * self.transmittance * unshaded * weather.global_horizontal;
        let latent = self.latent_heat(&inlet, weather.temperature, sunlight);
        let profile = self.profile(&inlet, weather.temperature, sunlight - latent);
        let (exit, mean) = (profile.at(1.0), profile.mean());
        let transpiration = latent / water::latent_heat(exit);
        if inlet.mass_flow > 0.0 {
            let humidity_ratio = inlet.humidity_ratio + transpiration / inlet.mass_flow;
            step.set_outlet(self.air, Stream { temperature: exit, humidity_ratio, ..inlet });
            step.set_pressure_drop(self.air, self.pressure_drop);
        }
        step.gain_heat(sunlight);
        step.lose_heat(self.conductance * (mean - weather.temperature));
        let irrigation = transpiration / (1.0 - self.drainage);
        step.meter_water(self.irrigation, irrigation, water::enthalpy(exit));
        step.release_water(self.drainage * irrigation, water::enthalpy(exit));

        let peak = exit.max(profile.inlet);
        step.warn_if(peak > 60.0, self.stagnant);
        step.set(self.exit_temperature, exit);
        step.set(self.mean_temperature, mean);
        step.set(self.sensor_temperature, profile.at(self.sensor_position));
        step.set(self.peak_temperature, peak);
        step.set(self.excess, (peak - self.crop_limit).max(0.0));
        step.set(self.floor_too_hot, profile.share_above(self.crop_limit, exit));
        step.set(self.transpiration, transpiration);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    fn ventilated(mass_flow: f64, shading: &str) -> Result<Rig<Greenhouse>> {
        let mut rig = Rig::<Greenhouse>::build().set("floor_area", "1000 m2").set("shading", shading).start()?;
        rig.weather = Weather { temperature: 35.0, global_horizontal: 800.0, ..rig.weather };
        rig.feed("air", Stream { mass_flow, temperature: 27.0, humidity_ratio: 0.02, ..Stream::default() })?;
        rig.evaluate()?;
        let imbalance = rig.imbalance()?.abs();
        assert!(imbalance.water < 1e-12 && imbalance.energy < 1e-5, "{imbalance:?}");
        Ok(rig)
    }

    #[test]
    fn follows_a_march_along_the_house() -> Result<()> {
        let rig = ventilated(75.0, "0")?;
        let (mut temperature, mut sum, mut too_hot) = (27.0, 0.0, 0.0);
        for _ in 0..10_000 {
            temperature += 0.1 * (0.6 * 0.55 * 800.0 - 4.2 * (temperature - 35.0)) / (75.0 * air::heat_capacity(0.02));
            sum += 1e-4 * temperature;
            too_hot += 1e-4 * f64::from(temperature > 29.0);
        }
        for (output, expected) in
            [("exit_temperature", temperature), ("mean_temperature", sum), ("floor_too_hot", too_hot)]
        {
            assert!((rig.read(output)? - expected).abs() < 1e-3, "{output}");
        }
        assert!((rig.read("transpiration")? * 3.6 - 0.32).abs() < 0.002);
        assert!((0.8 * rig.read("irrigation")? - rig.read("transpiration")?).abs() < 1e-12);
        Ok(())
    }

    #[test]
    fn stale_air_leaves_saturated_and_still_air_takes_no_water() -> Result<()> {
        let outlet = ventilated(0.001, "0.8")?.outlet("air")?;
        assert!(
            (air::relative_humidity(outlet.temperature, outlet.humidity_ratio, outlet.pressure) - 1.0).abs() < 1e-4
        );
        let still = ventilated(0.0, "0.8")?;
        assert!((still.read("exit_temperature")? - (35.0 + 0.2 * 0.6 * 800.0 / 4.2)).abs() < 1e-9);
        assert_eq!(still.read("irrigation")?, 0.0);
        assert_eq!((still.report.warnings, ventilated(0.0, "0")?.report.warnings), (0, 1));
        Ok(())
    }
}
