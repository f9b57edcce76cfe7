use dewline_sdk::prelude::*;

use crate::SINGLE_PHASE;
use crate::friction::Friction;

const DESCRIPTION: &str = "\
Heats air, water or brine, with electricity or purchased heat. Give it a `power`, or an `outlet_temperature`:

    heat = efficiency · power
    heat = m · (h(outlet_temperature) − h_in), between 0 and capacity

It draws heat / efficiency, and loses the difference to the surroundings. It never cools, stores no heat and is off \
without flow. Liquids are not allowed to boil: it warns above 100 °C, and above 200 °C for air. Friction follows \
Bellemo (2016), equation 4.5.";

pub struct Heater {
    port: Port,
    fluid: Fluid,
    power: Input,
    outlet_temperature: Input,
    capacity: Input,
    efficiency: f64,
    friction: Friction,
    heat: Reading,
    supply: Account,
    too_hot: Caution,
}

impl Component for Heater {
    fn declare() -> Declaration {
        let power = |name, help| Setting::number(name, "W", help).range(0.0, 1e9).optional().varying();
        let heater = Declaration::new("heater", "Heats air, water or brine.")
            .description(DESCRIPTION)
            .passage(Passage::of(SINGLE_PHASE, "stream", "What it heats."))
            .setting(power("power", "What it draws while anything flows."))
            .setting(
                Setting::number("outlet_temperature", "degC", "The temperature to heat to, in place of `power`.")
                    .range(-90.0, 250.0)
                    .optional()
                    .varying(),
            )
            .setting(power("capacity", "The most heat that it gives to reach `outlet_temperature`."))
            .setting(Setting::choice("supply", &["electricity", "heat"], "What it runs on.").default("electricity"))
            .setting(Setting::number("efficiency", "", "Heat given over energy drawn.").range(0.1, 1.0).default("1"))
            .output(Output::number("heat", "W", "Heat given to the stream."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Electricity drawn."))
            .meter(Meter::uses(Bus::Heat, "purchased_heat", "Purchased heat drawn."))
            .warning(
                "too_hot",
                "its outlet is above 100 degC for a liquid or 200 degC for air; is the flow too small?",
            );
        Friction::declare(heater, "0 Pa", "2")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.not_both("power", "outlet_temperature")?;
        setup.only_with("capacity", "outlet_temperature")?;
        if !setup.given("power")? && !setup.given("outlet_temperature")? {
            return Err("it needs a `power` or an `outlet_temperature`".into());
        }
        let port = setup.port("stream")?;
        Ok(Self {
            port,
            fluid: setup.fluid(port)?,
            power: setup.input("power")?,
            outlet_temperature: setup.input("outlet_temperature")?,
            capacity: setup.input("capacity")?,
            efficiency: setup.number("efficiency")?,
            friction: Friction::new(setup)?,
            heat: setup.reading("heat")?,
            supply: setup.account(if setup.choice("supply")? == "heat" { "purchased_heat" } else { "electricity" })?,
            too_hot: setup.caution("too_hot")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let inlet = step.inlet(self.port);
        if inlet.mass_flow <= 0.0 {
            return Ok(());
        }
        let (outlet, heat) = self.heat(step, &inlet);
        let drawn = heat / self.efficiency;
        step.set_outlet(self.port, outlet);
        step.set(self.heat, heat);
        step.meter(self.supply, drawn);
        step.lose_heat((1.0 - self.efficiency) * drawn);
        let hottest = if matches!(self.fluid, Fluid::Air) { 200.0 } else { 100.0 };
        step.warn_if(outlet.temperature > hottest, self.too_hot);
        self.friction.report(step, self.port, &self.fluid);
        Ok(())
    }
}

impl Heater {
    /// The outlet, and the heat that it takes.
    fn heat(&self, step: &Step, inlet: &Stream) -> (Stream, f64) {
        let given = |heat| (self.fluid.heated(inlet, heat), heat);
        let Some(temperature) = step.optional(self.outlet_temperature) else {
            return given(self.efficiency * step.number(self.power));
        };
        // The set temperature goes out to the last bit, so that the engine sees an unchanged stream downstream.
        let outlet = Stream { temperature: temperature.max(inlet.temperature), ..*inlet };
        let needed = inlet.mass_flow * (self.fluid.enthalpy(&outlet) - self.fluid.enthalpy(inlet));
        step.optional(self.capacity).filter(|&capacity| capacity < needed).map_or((outlet, needed), given)
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;
    use crate::testing::{run, stream};

    #[test]
    fn reaches_its_temperature_within_its_capacity_and_never_cools() -> Result<()> {
        let mut rig = Rig::<Heater>::build()
            .set("outlet_temperature", "80 degC")
            .set("capacity", "10060 W")
            .set("supply", "heat")
            .set("efficiency", "0.8")
            .start()?;
        for (flow, inlet, outlet, heat) in
            [(0.1, 30.0, 80.0, 5030.0), (1.0, 30.0, 40.0, 10060.0), (0.1, 90.0, 90.0, 0.0), (0.0, 30.0, 30.0, 0.0)]
        {
            rig.feed("stream", stream(flow, inlet, 0.0))?;
            run(&mut rig)?;
            assert_eq!(rig.outlet("stream")?.temperature, outlet);
            assert!((rig.read("purchased_heat")? - heat / 0.8).abs() < 1e-9);
            assert_eq!(rig.read("electricity")?, 0.0);
        }
        Ok(())
    }

    #[test]
    fn a_power_needs_flow_and_warns_of_boiling() -> Result<()> {
        let mut rig = Rig::<Heater>::build().connect("stream", "water").set("power", "4186 W").start()?;
        run(&mut rig)?;
        assert_eq!(rig.read("electricity")?, 0.0);
        rig.feed("stream", stream(0.01, 20.0, 0.0))?;
        run(&mut rig)?;
        assert!((rig.outlet("stream")?.temperature - 120.0).abs() < 1e-9);
        assert_eq!(rig.report.warnings, 1);
        Ok(())
    }
}
