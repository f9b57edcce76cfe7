//! Cold that is bought, made by a chiller, or free.

use dewline_physics::water;
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Water leaves at `temperature`, whatever it came back at, unless that would take more than `capacity`. With a `cop` it
is a chiller, and draws the heat removed over that figure from the electricity bus. Without one it stands for a
district supply, deep seawater or a well, and what its cold costs is `price`. Water that comes back colder than the
supply is warmed for nothing.";

pub struct ChilledWater {
    water: Port,
    temperature: Input,
    capacity: f64,
    cop: Input,
    price: Input,
    duty: Reading,
    charge: Reading,
    electricity: Account,
    overloaded: Caution,
}

impl Component for ChilledWater {
    fn declare() -> Declaration {
        Declaration::new("chilled_water", "Returns water at a set temperature, for electricity or for a price.")
            .description(DESCRIPTION)
            .passage(Passage::water("water", "The water to cool."))
            .setting(Setting::number("temperature", "degC", "Of the supply.").range(0.0, 60.0).varying())
            .setting(Setting::number("capacity", "kW", "The most heat that it removes.").range(0.0, 1e6).optional())
            .setting(
                Setting::number("cop", "", "Heat removed over electricity.").range(0.1, 100.0).optional().varying(),
            )
            .setting(
                Setting::number("price", "money/kWh", "Of the heat removed, apart from electricity.")
                    .range(0.0, 1e9)
                    .optional()
                    .varying(),
            )
            .output(Output::number("duty", "kW", "Heat removed."))
            .output(Output::number("charge", "money/h", "The duty times the price."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Power for the chiller."))
            .warning("overloaded", "it is at its capacity, and the water leaves warmer than set")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let (water, capacity) = (setup.port("water")?, setup.optional("capacity")?);
        if capacity.is_none() {
            setup.depends(water, Depends::Settings);
        }
        Ok(Self {
            water,
            temperature: setup.input("temperature")?,
            capacity: capacity.unwrap_or(f64::INFINITY),
            cop: setup.input("cop")?,
            price: setup.input("price")?,
            duty: setup.reading("duty")?,
            charge: setup.reading("charge")?,
            electricity: setup.account("electricity")?,
            overloaded: setup.caution("overloaded")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let inlet = step.inlet(self.water);
        let supply = Stream { temperature: step.number(self.temperature), ..inlet };
        let wanted = inlet.mass_flow * water::HEAT_CAPACITY * (inlet.temperature - supply.temperature);
        let overloaded = wanted > self.capacity;
        step.set_outlet(self.water, if overloaded { Fluid::Water.heated(&inlet, -self.capacity) } else { supply });
        step.warn_if(overloaded, self.overloaded);
        let duty = wanted.clamp(0.0, self.capacity);
        let power = step.optional(self.cop).map_or(0.0, |cop| duty / cop);
        step.gain_heat((-wanted).max(0.0));
        step.lose_heat(duty + power);
        step.meter(self.electricity, power);
        step.set(self.duty, duty);
        step.set(self.charge, duty * step.optional(self.price).unwrap_or(0.0));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn holds_its_temperature_up_to_its_capacity() -> Result<()> {
        let chiller = Rig::<ChilledWater>::build().set("temperature", "15 degC").set("capacity", "41.86 kW");
        let mut rig = chiller.set("cop", "4").set("price", "0.1 money/kWh").start()?;
        for (from, to, duty) in [(20.0, 15.0, 20_930.0), (30.0, 20.0, 41_860.0), (10.0, 15.0, 0.0)] {
            rig.feed("water", Stream { mass_flow: 1.0, temperature: from, ..Stream::default() })?;
            rig.evaluate()?;
            assert!((rig.outlet("water")?.temperature - to).abs() < 1e-9);
            assert!((rig.read("electricity")? - duty / 4.0).abs() < 1e-6);
            assert!((rig.read("charge")? * 3600.0 - 1e-4 * duty).abs() < 1e-9);
            assert!(rig.imbalance()?.energy.abs() < 1e-6);
        }
        Ok(())
    }
}
