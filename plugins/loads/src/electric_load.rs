use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Draws electricity for something that is not modelled, such as lights, controls or a drive, and gives it off as heat. \
In a shortfall it gets what there is, and the rest is reported as unmet.";

pub struct ElectricLoad {
    power: Input,
    electricity: Account,
}

impl Component for ElectricLoad {
    fn declare() -> Declaration {
        Declaration::new("electric_load", "A demand for electricity.")
            .description(DESCRIPTION)
            .setting(Setting::number("power", "W", "What is wanted.").range(0.0, 1e10).varying())
            .meter(Meter::demands(Bus::Electricity, "electricity", "Power wanted."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        Ok(Self { power: setup.input("power")?, electricity: setup.account("electricity")? })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let power = step.number(self.power);
        step.meter(self.electricity, power);
        step.lose_heat(power);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn turns_its_power_into_heat() -> Result<()> {
        let mut rig = Rig::<ElectricLoad>::build().set("power", "0.3 kW").start()?;
        rig.evaluate()?;
        assert_eq!((rig.read("electricity")?, rig.imbalance()?), (300.0, Amounts::default()));
        Ok(())
    }
}
