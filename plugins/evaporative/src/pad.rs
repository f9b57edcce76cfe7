//! A direct evaporative pad.

use dewline_physics::{air, exchanger, water};
use dewline_sdk::prelude::*;

use crate::bleed::Bleed;

const DESCRIPTION: &str = "\
Air crosses wet cellulose packing and cools along its wet bulb:

    T_out = T_in − effectiveness · wetting · (T_in − T_wet_bulb)

The water circulates, so it stands at the wet bulb, and the feed is counted at that temperature. The effectiveness is
constant; 0.8 is what Lychnos (2010) takes for 0.1 m of depth at 1.7 m/s. Friction is
23 Pa · (depth / 0.1 m) (v / 1.66 m/s)^2.2, wet or dry, and nothing if `face_area` is left out. The pad stays dry, and
warns, when the wet bulb is below freezing.";

pub struct EvaporativePad {
    air: Port,
    effectiveness: f64,
    wetting: Input,
    face_area: Option<f64>,
    depth: f64,
    pump_power: f64,
    evaporation: Account,
    electricity: Account,
    bleed: Bleed,
    freezing: Caution,
}

impl Component for EvaporativePad {
    fn declare() -> Declaration {
        let declaration = Declaration::new("evaporative_pad", "Cools air by evaporating water into it.")
            .description(DESCRIPTION)
            .passage(Passage::air("air", "The air to cool."))
            .setting(
                Setting::number("effectiveness", "", "The share of the way to the wet bulb that the air goes.")
                    .range(0.0, 1.0)
                    .default("0.8"),
            )
            .setting(
                Setting::number("wetting", "", "The share of the time that it is wet; 0 turns the water off.")
                    .range(0.0, 1.0)
                    .default("1")
                    .varying(),
            )
            .setting(Setting::number("face_area", "m2", "The area that faces the air.").range(1e-3, 1e5).optional())
            .setting(Setting::number("depth", "m", "Of the packing.").range(0.01, 2.0).default("0.1 m"))
            .setting(Setting::number("pump_power", "W", "Drawn while it is wet.").range(0.0, 1e6).default("0 W"))
            .meter(Meter::uses(Bus::Water, "pad", "Water evaporated."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Power for its pump."))
            .warning("freezing", "it would freeze, and was left dry");
        Bleed::declare(declaration)
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        Ok(Self {
            air: setup.port("air")?,
            effectiveness: setup.number("effectiveness")?,
            wetting: setup.input("wetting")?,
            face_area: setup.optional("face_area")?,
            depth: setup.number("depth")?,
            pump_power: setup.number("pump_power")?,
            evaporation: setup.account("pad")?,
            electricity: setup.account("electricity")?,
            bleed: Bleed::new(setup)?,
            freezing: setup.caution("freezing")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (inlet, wetting) = (step.inlet(self.air), step.number(self.wetting));
        if inlet.mass_flow <= 0.0 {
            return Ok(());
        }
        if let Some(area) = self.face_area {
            let velocity = inlet.mass_flow / (Fluid::Air.density(&inlet) * area);
            step.set_pressure_drop(self.air, exchanger::packing_pressure_drop(self.depth, velocity));
        }
        if wetting <= 0.0 {
            return Ok(());
        }
        let wet_bulb = air::wet_bulb(inlet.temperature, inlet.humidity_ratio, inlet.pressure);
        step.warn_if(wet_bulb < 0.0, self.freezing);
        if wet_bulb < 0.0 {
            return Ok(());
        }
        let cooling = self.effectiveness * wetting * (inlet.temperature - wet_bulb).max(0.0);
        let (temperature, feed) = (inlet.temperature - cooling, water::enthalpy(wet_bulb));
        let gain = air::heat_capacity(inlet.humidity_ratio) * cooling / (water::vapour_enthalpy(temperature) - feed);
        step.set_outlet(self.air, Stream { temperature, humidity_ratio: inlet.humidity_ratio + gain, ..inlet });
        step.meter_water(self.evaporation, gain * inlet.mass_flow, feed);
        self.bleed.drain(step, gain * inlet.mass_flow, feed);
        step.meter(self.electricity, wetting * self.pump_power);
        step.lose_heat(wetting * self.pump_power);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    fn cooled(temperature: f64, wet_bulb: f64) -> Result<Rig<EvaporativePad>> {
        let mut rig = Rig::build().set("face_area", "1 m2").set("pump_power", "20 W").start()?;
        let humidity_ratio = air::humidity_ratio_at_wet_bulb(temperature, wet_bulb, rig.weather.pressure);
        let mass_flow = 1.66 * air::dry_density(temperature, humidity_ratio, rig.weather.pressure);
        rig.feed("air", Stream { mass_flow, temperature, humidity_ratio, ..Stream::default() })?;
        rig.evaluate()?;
        Ok(rig)
    }

    #[test]
    fn cools_along_the_wet_bulb() -> Result<()> {
        let mut rig = cooled(40.0, 20.0)?;
        let outlet = rig.outlet("air")?;
        assert!((outlet.temperature - 24.0).abs() < 1e-6);
        assert!((air::wet_bulb(outlet.temperature, outlet.humidity_ratio, outlet.pressure) - 20.0).abs() < 1e-6);
        assert!((rig.read("pad")? - 3.0 * rig.read("bleed")?).abs() < 1e-15);
        assert!((rig.port("air")?.pressure_drop - 23.0).abs() < 1e-9);
        let imbalance = rig.imbalance()?.abs();
        assert!(imbalance.water < 1e-15 && imbalance.energy < 1e-6);
        Ok(())
    }

    #[test]
    fn stays_dry_in_frost() -> Result<()> {
        let rig = cooled(1.0, -3.0)?;
        assert_eq!((rig.outlet("air")?.temperature, rig.read("pad")?, rig.report.warnings), (1.0, 0.0, 1));
        Ok(())
    }
}
