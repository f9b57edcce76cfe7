use dewline_physics::water;
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Draws water from the bus for a use outside the system, such as drinking or washing. Give its flow by volume or by \
mass, as a number, an expression or a time series. In a shortfall it gets what there is, and the rest is reported as \
unmet.";

/// Takes water from the bus and out of the system, at the outdoor temperature.
pub fn consume(step: &mut Step, account: Account, rate: f64) {
    let enthalpy = water::enthalpy(step.weather().temperature.max(0.0));
    step.meter_water(account, rate, enthalpy);
    step.release_water(rate, enthalpy);
}

pub struct WaterDemand {
    volume_flow: Input,
    mass_flow: Input,
    consumption: Account,
}

impl Component for WaterDemand {
    fn declare() -> Declaration {
        Declaration::new("water_demand", "A demand for water.")
            .description(DESCRIPTION)
            .setting(Setting::number("volume_flow", "L/d", "What is wanted.").range(0.0, 1e9).optional().varying())
            .setting(
                Setting::number("mass_flow", "kg/s", "In place of `volume_flow`.").range(0.0, 1e4).optional().varying(),
            )
            .meter(Meter::demands(Bus::Water, "consumption", "Water wanted."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.not_both("volume_flow", "mass_flow")?;
        if !setup.given("volume_flow")? && !setup.given("mass_flow")? {
            return Err("it needs a `volume_flow`, such as \"50 L/d\", or a `mass_flow`".into());
        }
        Ok(Self {
            volume_flow: setup.input("volume_flow")?,
            mass_flow: setup.input("mass_flow")?,
            consumption: setup.account("consumption")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let rate = step.optional(self.mass_flow).unwrap_or(step.number(self.volume_flow) * water::DENSITY);
        consume(step, self.consumption, rate);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn meters_a_volume_as_mass() -> Result<()> {
        let mut rig = Rig::<WaterDemand>::build().set("volume_flow", "864 L/d").start()?;
        rig.evaluate()?;
        assert!((rig.read("consumption")? - 0.01).abs() < 1e-15);
        assert_eq!(rig.imbalance()?, Amounts::default());
        Ok(())
    }
}
