//! The fan and the pump.

use dewline_physics::air;
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Sets the flow of its route, wherever on it it stands, and overcomes the route's friction. Without a flow it is a \
booster that carries what another component sets.

    electricity = V · (pressure_rise + friction of the route) / efficiency

V is the volume flow at the inlet. A given `power` replaces this law. Either way it draws nothing without flow. The \
share `heat_to_fluid` of the electricity warms the stream and the rest is lost to the surroundings; Bellemo (2016), \
Mannino (2021) and Souček (2022) all take none. The stream's own pressure does not change.

The flow is settled before any stream is known, so `volume_flow` becomes a mass flow at `density`. That is by default \
the outdoor air's for a fan; for a pump, water's, or the brine's at 25 °C and 30 % salt.";

pub type Fan = Mover<true>;
pub type Pump = Mover<false>;

pub struct Mover<const AIR: bool> {
    port: Port,
    fluid: Fluid,
    mass_flow: Input,
    volume_flow: Input,
    density: Input,
    pressure_rise: Input,
    efficiency: Input,
    power: Input,
    heat_to_fluid: f64,
    total_pressure_rise: Reading,
    electricity: Account,
}

impl<const AIR: bool> Component for Mover<AIR> {
    fn declare() -> Declaration {
        let (declaration, passage, highest_rise) = if AIR {
            (Declaration::new("fan", "Moves air."), Passage::air("air", "The air that it moves."), 1e5)
        } else {
            let passage = Passage::of(&["water", "brine"], "liquid", "The liquid that it moves.");
            (Declaration::new("pump", "Moves water or brine."), passage, 1e7)
        };
        let flow = |name, unit, help| Setting::number(name, unit, help).range(0.0, 1e4).optional().varying();
        declaration
            .description(DESCRIPTION)
            .passage(passage.sets_flow().drives())
            .setting(flow("mass_flow", "kg/s", "The flow that it sets; of dry air, for air."))
            .setting(flow("volume_flow", "m3/s", "In place of `mass_flow`."))
            .setting(
                Setting::number("density", "kg/m3", "Mass flow over `volume_flow`.")
                    .range(0.1, 2500.0)
                    .optional()
                    .varying(),
            )
            .setting(
                Setting::number("pressure_rise", "Pa", "What it overcomes beyond the friction of its route.")
                    .range(0.0, highest_rise)
                    .default("0 Pa")
                    .late(),
            )
            .setting(
                Setting::number("efficiency", "", "Work on the fluid over electricity.")
                    .range(0.01, 1.0)
                    .default("0.6")
                    .late(),
            )
            .setting(
                Setting::number("power", "W", "What it draws while anything flows, whatever the pressure.")
                    .range(0.0, 1e8)
                    .optional()
                    .late(),
            )
            .setting(
                Setting::number("heat_to_fluid", "", "The share of its electricity that warms the stream.")
                    .range(0.0, 1.0)
                    .default("0"),
            )
            .output(Output::number("total_pressure_rise", "Pa", "`pressure_rise` and the friction of its route."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Power drawn."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.not_both("mass_flow", "volume_flow")?;
        setup.only_with("density", "volume_flow")?;
        let port = setup.port(if AIR { "air" } else { "liquid" })?;
        let heat_to_fluid = setup.number("heat_to_fluid")?;
        if heat_to_fluid == 0.0 {
            setup.depends(port, Depends::Inlet);
        }
        Ok(Self {
            port,
            fluid: setup.fluid(port)?,
            mass_flow: setup.input("mass_flow")?,
            volume_flow: setup.input("volume_flow")?,
            density: setup.input("density")?,
            pressure_rise: setup.input("pressure_rise")?,
            efficiency: setup.input("efficiency")?,
            power: setup.input("power")?,
            heat_to_fluid,
            total_pressure_rise: setup.reading("total_pressure_rise")?,
            electricity: setup.account("electricity")?,
        })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        let density = || step.optional(self.density).unwrap_or_else(|| self.usual_density(step.weather()));
        let by_volume = step.optional(self.volume_flow).map(|volume_flow| volume_flow * density());
        if let Some(flow) = step.optional(self.mass_flow).or(by_volume) {
            step.request_flow(self.port, flow);
        }
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let inlet = step.inlet(self.port);
        if inlet.mass_flow <= 0.0 {
            return Ok(());
        }
        let rise = step.number(self.pressure_rise) + step.path_pressure_drop(self.port);
        let by_law = || inlet.mass_flow / self.fluid.density(&inlet) * rise.max(0.0) / step.number(self.efficiency);
        let power = step.optional(self.power).unwrap_or_else(by_law);
        if self.heat_to_fluid > 0.0 {
            step.set_outlet(self.port, self.fluid.heated(&inlet, self.heat_to_fluid * power));
        }
        step.lose_heat((1.0 - self.heat_to_fluid) * power);
        step.meter(self.electricity, power);
        step.set(self.total_pressure_rise, rise);
        Ok(())
    }
}

impl<const AIR: bool> Mover<AIR> {
    fn usual_density(&self, weather: &Weather) -> f64 {
        if AIR {
            air::dry_density(weather.temperature, weather.humidity_ratio, weather.pressure)
        } else {
            self.fluid.density(&Stream { temperature: 25.0, salt_fraction: 0.3, ..Stream::default() })
        }
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;
    use crate::testing::{run, stream};

    #[test]
    fn a_pump_pays_for_its_rise_and_its_route() -> Result<()> {
        let mut rig = Rig::<Pump>::build()
            .set("volume_flow", "2 L/s")
            .set("pressure_rise", "1 bar")
            .set("efficiency", "0.5")
            .set("heat_to_fluid", "0.25")
            .start()?;
        rig.feed("liquid", stream(2.0, 20.0, 0.0))?;
        rig.port("liquid")?.path_pressure_drop = 5e4;
        run(&mut rig)?;
        assert_eq!(rig.port("liquid")?.flow_request, 2.0);
        assert!((rig.read("electricity")? - 600.0).abs() < 1e-9);
        assert!((rig.outlet("liquid")?.temperature - 20.0 - 150.0 / 2.0 / 4186.0).abs() < 1e-9);
        Ok(())
    }

    #[test]
    fn an_imposed_power_is_drawn_only_with_flow() -> Result<()> {
        let mut rig = Rig::<Fan>::build().set("power", "65 W").start()?;
        for (flow, power) in [(0.0, 0.0), (0.1, 65.0)] {
            rig.feed("air", stream(flow, 30.0, 0.027))?;
            run(&mut rig)?;
            assert_eq!((rig.read("electricity")?, rig.outlet("air")?.temperature), (power, 30.0));
        }
        assert!(rig.port("air")?.flow_request.is_nan());
        Ok(())
    }
}
