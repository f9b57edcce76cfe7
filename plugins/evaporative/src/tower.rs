//! A wet cooling tower.

use dewline_physics::{air, water};
use dewline_sdk::prelude::*;

use crate::bleed::Bleed;

const DESCRIPTION: &str = "\
The water goes a fixed share of the way to the outdoor wet bulb, or to freezing if that is warmer:

    T_out = T_in − effectiveness · (T_in − T_wet_bulb)

All the heat is taken to leave by evaporation, which overstates the water a little in cool weather and understates it
in hot, dry weather. Feed from the water bus keeps the flow constant. The fan's power is a share of the heat rejected.
Water that is colder than the wet bulb is warmed, with no evaporation and no fan. The defaults are assumptions for a
tower that is sized to its flow.";

pub struct CoolingTower {
    water: Port,
    effectiveness: f64,
    fan_share: f64,
    duty: Reading,
    evaporation: Account,
    electricity: Account,
    bleed: Bleed,
}

impl Component for CoolingTower {
    fn declare() -> Declaration {
        let share = |name, default, help| Setting::number(name, "", help).range(0.0, 1.0).default(default);
        let declaration = Declaration::new("cooling_tower", "Cools water towards the outdoor wet bulb.")
            .description(DESCRIPTION)
            .passage(Passage::water("water", "The water to cool."))
            .setting(share("effectiveness", "0.6", "The share of the way to the wet bulb that the water goes."))
            .setting(share("fan_share", "0.015", "The fan's power over the heat rejected."))
            .output(Output::number("duty", "kW", "Heat rejected."))
            .meter(Meter::uses(Bus::Water, "tower", "Water evaporated."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Power for its fan."));
        Bleed::declare(declaration)
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        Ok(Self {
            water: setup.port("water")?,
            effectiveness: setup.number("effectiveness")?,
            fan_share: setup.number("fan_share")?,
            duty: setup.reading("duty")?,
            evaporation: setup.account("tower")?,
            electricity: setup.account("electricity")?,
            bleed: Bleed::new(setup)?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (inlet, weather) = (step.inlet(self.water), step.weather());
        if inlet.mass_flow <= 0.0 {
            return Ok(());
        }
        let coldest = air::wet_bulb(weather.temperature, weather.humidity_ratio, weather.pressure).max(0.0);
        let range = self.effectiveness * (inlet.temperature - coldest);
        let duty = inlet.mass_flow * water::HEAT_CAPACITY * range;
        step.set_outlet(self.water, Stream { temperature: inlet.temperature - range, ..inlet });
        step.set(self.duty, duty);
        if duty <= 0.0 {
            step.gain_heat(-duty);
            return Ok(());
        }
        let mean = inlet.temperature - 0.5 * range;
        let evaporation = duty / water::latent_heat(mean);
        step.meter_water(self.evaporation, evaporation, water::enthalpy(mean));
        step.release_water(evaporation, water::vapour_enthalpy(mean));
        self.bleed.drain(step, evaporation, water::enthalpy(mean));
        step.meter(self.electricity, self.fan_share * duty);
        step.lose_heat(self.fan_share * duty);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn approaches_the_wet_bulb_from_either_side() -> Result<()> {
        let mut rig = Rig::<CoolingTower>::build().start()?;
        rig.weather.temperature = 35.0;
        rig.weather.humidity_ratio = air::humidity_ratio_at_wet_bulb(35.0, 23.0, rig.weather.pressure);
        // Water takes 2.43 MJ/kg to evaporate at 30 °C.
        for (flow, from, to, evaporation) in
            [(1.0, 33.0, 27.0, 6.0 * 4186.0 / 2.43e6), (1.0, 13.0, 19.0, 0.0), (0.0, 33.0, 33.0, 0.0)]
        {
            rig.feed("water", Stream { mass_flow: flow, temperature: from, ..Stream::default() })?;
            rig.evaluate()?;
            assert!((rig.outlet("water")?.temperature - to).abs() < 1e-6);
            assert!((rig.read("tower")? - evaporation).abs() < 1e-5);
            let imbalance = rig.imbalance()?.abs();
            assert!(imbalance.water < 1e-15 && imbalance.energy < 1e-6);
        }
        Ok(())
    }
}
