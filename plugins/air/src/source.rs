use dewline_physics::air;
use dewline_physics::material::Family;
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Gives a stream at a stated state: room air, mains water, or the inlet of a component on test. Temperature, humidity \
and pressure that are left out are the weather's. Without a flow it gives what its path draws.

| Fluid | Needs | May have |
|---|---|---|
| air | | `temperature` or `enthalpy`; `humidity_ratio` or `relative_humidity` |
| water | | `temperature` or `enthalpy` |
| a brine | | `temperature` or `enthalpy`; `salt_fraction` |
| a refrigerant | `enthalpy`, or `temperature` away from saturation | |

`volume_flow` is taken at the stream's own state. What a source gives is not metered on a bus and costs nothing.";

pub struct Source {
    port: Port,
    fluid: Fluid,
    mass_flow: Input,
    volume_flow: Input,
    temperature: Input,
    humidity_ratio: Input,
    relative_humidity: Input,
    salt_fraction: Input,
    pressure: Input,
    enthalpy: Input,
}

impl Component for Source {
    fn declare() -> Declaration {
        let state =
            |name, unit, least, most, help| Setting::number(name, unit, help).range(least, most).optional().varying();
        let passage = Passage::of(&[], "stream", "What enters the system.");
        Declaration::new("source", "Gives a stream at a stated state.")
            .description(DESCRIPTION)
            .passage(passage.source().fluid_from("fluid").sets_flow().sets_pressure())
            .setting(
                Setting::material("fluid", &["air", "water", "brine", "refrigerant"], "What it gives.").default("air"),
            )
            .setting(state("mass_flow", "kg/s", 0.0, 1e4, "Its flow; of dry air, for air."))
            .setting(state("volume_flow", "m3/s", 0.0, 1e4, "Its flow by volume, in place of `mass_flow`."))
            .setting(state("temperature", "degC", -90.0, 250.0, "Its temperature."))
            .setting(state("humidity_ratio", "kg/kg", 0.0, 1.0, "Water per kg of dry air."))
            .setting(state("relative_humidity", "%", 0.0, 100.0, "In place of `humidity_ratio`."))
            .setting(state("salt_fraction", "kg/kg", 0.0, 0.8, "Salt per kg of brine; by default its own strength."))
            .setting(state("pressure", "Pa", 1e3, 1e7, "The pressure that it holds downstream."))
            .setting(state("enthalpy", "kJ/kg", -200.0, 3000.0, "In place of `temperature`."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let fluid = Fluid::new(setup.material("fluid")?)?;
        setup.not_both("mass_flow", "volume_flow")?;
        setup.not_both("temperature", "enthalpy")?;
        setup.not_both("humidity_ratio", "relative_humidity")?;
        setup.not_both("enthalpy", "relative_humidity")?;
        let family = fluid.family();
        let owners =
            [("humidity_ratio", Family::Air), ("relative_humidity", Family::Air), ("salt_fraction", Family::Brine)];
        for (name, owner) in owners {
            if setup.given(name)? && family != owner {
                let (owner, family) = (owner.name(), family.name());
                return Err(
                    format!("`{name}` is for {owner}, but its `fluid` is {family}; remove it or set `fluid`").into()
                );
            }
        }
        if family == Family::Refrigerant && !setup.given("enthalpy")? && !setup.given("temperature")? {
            return Err("a refrigerant needs its `enthalpy` or its `temperature`".into());
        }
        Ok(Self {
            port: setup.port("stream")?,
            fluid,
            mass_flow: setup.input("mass_flow")?,
            volume_flow: setup.input("volume_flow")?,
            temperature: setup.input("temperature")?,
            humidity_ratio: setup.input("humidity_ratio")?,
            relative_humidity: setup.input("relative_humidity")?,
            salt_fraction: setup.input("salt_fraction")?,
            pressure: setup.input("pressure")?,
            enthalpy: setup.input("enthalpy")?,
        })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        let pressure = step.optional(self.pressure);
        if let Some(pressure) = pressure {
            step.request_pressure(self.port, pressure);
        }
        let density = || self.fluid.density(&self.state(step, pressure.unwrap_or(step.weather().pressure)));
        let by_volume = step.optional(self.volume_flow).map(|volume_flow| volume_flow * density());
        if let Some(flow) = step.optional(self.mass_flow).or(by_volume) {
            step.request_flow(self.port, flow);
        }
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let planned = step.outlet(self.port);
        step.set_outlet(self.port, Stream { mass_flow: planned.mass_flow, ..self.state(step, planned.pressure) });
        Ok(())
    }
}

impl Source {
    fn state(&self, step: &Step, pressure: f64) -> Stream {
        let temperature = step.optional(self.temperature).unwrap_or(step.weather().temperature);
        let mut stream = Stream { temperature, pressure, ..Stream::default() };
        match &self.fluid {
            Fluid::Air => {
                let relative = step.optional(self.relative_humidity);
                let given = relative.map(|relative| air::humidity_ratio_at(temperature, relative, pressure));
                stream.humidity_ratio =
                    given.or(step.optional(self.humidity_ratio)).unwrap_or(step.weather().humidity_ratio);
            }
            Fluid::Water => {}
            Fluid::Brine(brine) => stream.salt_fraction = step.optional(self.salt_fraction).unwrap_or(brine.strength()),
            Fluid::Refrigerant(refrigerant) => stream.enthalpy = refrigerant.enthalpy(pressure, temperature),
        }
        step.optional(self.enthalpy).map_or(stream, |enthalpy| self.fluid.with_enthalpy(&stream, enthalpy))
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn takes_from_the_weather_what_is_left_out() -> Result<()> {
        let mut rig = Rig::<Source>::build().set("temperature", "40 degC").start()?;
        rig.evaluate()?;
        let given = rig.outlet("stream")?;
        assert_eq!((given.temperature, given.humidity_ratio), (40.0, rig.weather.humidity_ratio));
        assert!(rig.port("stream")?.flow_request.is_nan());
        Ok(())
    }

    /// ASHRAE Fundamentals, chapter 1: saturated air at 25 °C holds 20.17 g/kg and fills 0.8717 m³/kg.
    #[test]
    fn saturated_air_by_volume() -> Result<()> {
        let mut rig = Rig::<Source>::build().set("relative_humidity", "100 %").set("volume_flow", "1 m3/s").start()?;
        rig.evaluate()?;
        assert!((rig.outlet("stream")?.humidity_ratio - 0.020_17).abs() < 1e-4);
        assert!((rig.port("stream")?.flow_request * 0.8717 - 1.0).abs() < 1e-3);
        Ok(())
    }

    #[test]
    fn refuses_settings_that_it_would_ignore() {
        assert!(Rig::<Source>::build().set("fluid", "water").set("humidity_ratio", "0.01").start().is_err());
        assert!(Rig::<Source>::build().set("mass_flow", "1 kg/s").set("volume_flow", "1 m3/s").start().is_err());
    }
}
