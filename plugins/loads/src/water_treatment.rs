//! What it takes to make mains water fit to evaporate.

use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Softens or desalts the water that another component takes from the water bus, such as an evaporative cooler. That \
component meters its own use; this one meters what is drained on top of it (Bellemo 2016, equation 6.10):

    reject = demand · waste_share / (1 − waste_share)

The default share is that of reverse osmosis. Condensate needs no treatment, so leave it out of `demand`.";

pub struct WaterTreatment {
    demand: Input,
    waste_per_demand: f64,
    energy_per_mass: f64,
    reject: Account,
    electricity: Account,
}

impl Component for WaterTreatment {
    fn declare() -> Declaration {
        Declaration::new("water_treatment", "Treats water, and drains a share of it.")
            .description(DESCRIPTION)
            .setting(Setting::number("demand", "kg/s", "Treated water wanted.").range(0.0, 1e4).varying())
            .setting(Setting::number("waste_share", "", "Of the water taken in.").range(0.0, 0.95).default("0.3"))
            .setting(
                Setting::number("specific_energy", "kWh/m3", "Electricity for the treated water.")
                    .range(0.0, 100.0)
                    .default("0 kWh/m3"),
            )
            .meter(Meter::uses(Bus::Water, "reject", "Water drained."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Power drawn."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let waste = setup.number("waste_share")?;
        Ok(Self {
            demand: setup.input("demand")?,
            waste_per_demand: waste / (1.0 - waste),
            energy_per_mass: setup.number("specific_energy")? / dewline_physics::water::DENSITY,
            reject: setup.account("reject")?,
            electricity: setup.account("electricity")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let demand = step.number(self.demand);
        step.meter_water(self.reject, self.waste_per_demand * demand, 0.0);
        step.release_water(self.waste_per_demand * demand, 0.0);
        step.meter(self.electricity, self.energy_per_mass * demand);
        step.lose_heat(self.energy_per_mass * demand);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn seven_parts_treated_drain_three() {
        let treatment = Rig::<WaterTreatment>::build().set("demand", "700 kg/h").set("specific_energy", "2 kWh/m3");
        let mut rig = treatment.start().unwrap();
        rig.evaluate().unwrap();
        assert!((rig.read("reject").unwrap() * 3600.0 - 300.0).abs() < 1e-9);
        assert!((rig.read("electricity").unwrap() - 1400.0).abs() < 1e-9);
        assert_eq!(rig.imbalance().unwrap(), Amounts::default());
    }
}
