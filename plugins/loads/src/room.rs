//! A room that supply air cools.

use dewline_physics::{air, water};
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
A well-mixed room; air leaves it in the room's state. With m the supply, and m_i the `infiltration` of outdoor air:

    m (x − x_supply) + m_i (x − x_outdoors) = moisture_gain
    m (h − h_supply) + m_i (h − h_outdoors) = heat_gain + conductance · (T_outdoors − T) + moisture_gain · h_vapour(T)

Give `temperature` and `relative_humidity` to impose its state instead, as Bellemo (2016) does. The loads are then \
whatever the supply air takes up on its way to that state, and are negative if it is the warmer or damper.

It stores neither heat nor water, so it suits light buildings and hourly means. Sunlight enters as part of `heat_gain`.";

pub struct Room {
    air: Port,
    imposed: [Input; 2],
    heat_gain: Input,
    moisture_gain: Input,
    conductance: f64,
    infiltration: Input,
    cooling: Reading,
    sensible_cooling: Reading,
    saturated: Caution,
}

impl Component for Room {
    fn declare() -> Declaration {
        let number = |name, unit, low, high, help| Setting::number(name, unit, help).range(low, high);
        Declaration::new("room", "A room at an imposed state, or with gains of heat and moisture.")
            .description(DESCRIPTION)
            .passage(Passage::air("air", "Supply air in, room air out."))
            .setting(number("temperature", "degC", -20.0, 60.0, "Imposes its state.").optional().varying())
            .setting(number("relative_humidity", "%", 0.0, 100.0, "Goes with `temperature`.").optional().varying())
            .setting(number("heat_gain", "W", 0.0, 1e8, "From people, equipment and sun.").default("0 W").varying())
            .setting(number("moisture_gain", "kg/h", 0.0, 1e5, "Vapour given off in it.").default("0 kg/h").varying())
            .setting(number("conductance", "W/K", 0.0, 1e7, "Of its envelope, to outdoor air.").default("0 W/K"))
            .setting(
                number("infiltration", "kg/s", 0.0, 1e3, "Outdoor air leaking through.").default("0 kg/s").varying(),
            )
            .output(Output::number("cooling", "W", "The enthalpy that the supply air takes up."))
            .output(Output::number("sensible_cooling", "W", "The part of that which warms it."))
            .warning("saturated", "its air is above saturation, and condensation is not modelled")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.only_with("temperature", "relative_humidity")?;
        setup.only_with("relative_humidity", "temperature")?;
        let air = setup.port("air")?;
        if setup.given("temperature")? {
            setup.depends(air, Depends::Settings);
        }
        Ok(Self {
            air,
            imposed: [setup.input("temperature")?, setup.input("relative_humidity")?],
            heat_gain: setup.input("heat_gain")?,
            moisture_gain: setup.input("moisture_gain")?,
            conductance: setup.number("conductance")?,
            infiltration: setup.input("infiltration")?,
            cooling: setup.reading("cooling")?,
            sensible_cooling: setup.reading("sensible_cooling")?,
            saturated: setup.caution("saturated")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let supply = step.inlet(self.air);
        let room = match self.imposed.map(|input| step.optional(input)) {
            [Some(temperature), Some(humidity)] => hold(step, self.air, temperature, humidity),
            _ if supply.mass_flow > 0.0 => self.settle(step, &supply),
            _ => return Ok(()),
        };
        step.set_outlet(self.air, room);
        step.set(self.cooling, supply.mass_flow * (Fluid::Air.enthalpy(&room) - Fluid::Air.enthalpy(&supply)));
        step.set(self.sensible_cooling, sensible(&supply, room.temperature));
        Ok(())
    }
}

/// The heat that takes the supply air to a temperature, W.
fn sensible(supply: &Stream, temperature: f64) -> f64 {
    supply.mass_flow * air::heat_capacity(supply.humidity_ratio) * (temperature - supply.temperature)
}

/// The imposed state, with the gains that it implies.
fn hold(step: &mut Step, port: Port, temperature: f64, relative_humidity: f64) -> Stream {
    let (supply, planned) = (step.inlet(port), step.outlet(port));
    let humidity_ratio = air::humidity_ratio_at(temperature, relative_humidity, planned.pressure);
    let moisture = supply.mass_flow * (humidity_ratio - supply.humidity_ratio);
    step.gain_heat(sensible(&supply, temperature).max(0.0));
    step.lose_heat((-sensible(&supply, temperature)).max(0.0));
    step.release_water(-moisture, water::vapour_enthalpy(temperature));
    Stream { temperature, humidity_ratio, ..planned }
}

impl Room {
    /// The state at which the gains balance.
    fn settle(&self, step: &mut Step, supply: &Stream) -> Stream {
        let (outdoors, leak) = (*step.weather(), step.number(self.infiltration));
        let (heat, moisture) = (step.number(self.heat_gain), step.number(self.moisture_gain));
        let water = supply.mass_flow * supply.humidity_ratio + leak * outdoors.humidity_ratio + moisture;
        let humidity_ratio = water / (supply.mass_flow + leak);
        let from_supply = supply.mass_flow * air::heat_capacity(supply.humidity_ratio);
        let from_outdoors = self.conductance + leak * air::heat_capacity(outdoors.humidity_ratio);
        let temperature = (from_supply * supply.temperature + from_outdoors * outdoors.temperature + heat)
            / (from_supply + from_outdoors);
        let leaked = leak * (outdoors.humidity_ratio - humidity_ratio);
        let envelope = from_outdoors * (outdoors.temperature - temperature);
        step.gain_heat(heat + envelope.max(0.0));
        step.lose_heat((-envelope).max(0.0));
        step.release_water(-(moisture + leaked), water::vapour_enthalpy(temperature));
        step.warn_if(air::relative_humidity(temperature, humidity_ratio, supply.pressure) > 1.0, self.saturated);
        Stream { temperature, humidity_ratio, ..*supply }
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::{Rig, RigBuilder};

    use super::*;

    fn supplied(room: RigBuilder<Room>, mass_flow: f64) -> Rig<Room> {
        let mut rig = room.start().unwrap();
        rig.feed("air", Stream { mass_flow, temperature: 18.0, humidity_ratio: 8.2e-3, ..Stream::default() }).unwrap();
        rig.evaluate().unwrap();
        let imbalance = rig.imbalance().unwrap();
        assert!(imbalance.water.abs() < 1e-15 && imbalance.energy.abs() < 1e-8, "{imbalance:?}");
        rig
    }

    /// Bellemo (2016), section 6.2.2: 6.4 kW for each kg/s, with a sensible share of 0.8.
    #[test]
    fn an_imposed_state_gives_the_published_load() {
        let rig = supplied(Rig::build().set("temperature", "23 degC").set("relative_humidity", "50 %"), 1.0);
        let (total, sensible) = (rig.read("cooling").unwrap(), rig.read("sensible_cooling").unwrap());
        assert!((total - 6400.0).abs() < 150.0 && (sensible / total - 0.8).abs() < 0.02, "{total} {sensible}");
    }

    #[test]
    fn gains_warm_and_moisten_the_air() {
        let gains = || Rig::build().set("heat_gain", "5 kW").set("moisture_gain", "3.6 kg/h");
        let room = supplied(gains(), 1.0).outlet("air").unwrap();
        assert!(
            (room.temperature - 18.0 - 5000.0 / 1021.252).abs() < 1e-6 && (room.humidity_ratio - 9.2e-3).abs() < 1e-12
        );
        let leaky = || gains().set("conductance", "1e7 W/K").set("infiltration", "0.2 kg/s");
        assert!((supplied(leaky(), 1.0).outlet("air").unwrap().temperature - 25.0).abs() < 0.01);
        assert_eq!(supplied(leaky(), 0.0).read("cooling").unwrap(), 0.0);
    }
}
