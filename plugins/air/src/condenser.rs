use dewline_physics::{air, roots, water};
use dewline_sdk::prelude::*;

use crate::friction::Friction;

const DESCRIPTION: &str = "\
Cools air on a coil and drains what condenses (Mannino 2021, equations 5.46 to 5.52). The share B of the air misses \
the coil; the rest leaves at the coil's temperature T_c, with x_c = min(x_in, x_sat(T_c)):

    x_out = (1 − B) x_c + B x_in,   h_out = (1 − B) h(T_c, x_c) + B h_in
    heat = m (1 − B) [c_p (T_in − T_c) + r(T_c) (x_in − x_c)]

The coil is cooled in one of two ways.

- **By outdoor air**, through a coolant loop and a dry cooler, solved for its steady state. Without \
`cooler_conductance` the last term is left out, and without `coolant_flow` its second part:

      T_c = T_outdoors + approach + heat · (1 / cooler_conductance − 1 / (2 · coolant_flow · c_water))

- **To a given `coil_temperature`**. With `cop`, a chiller draws heat / cop; without it the cold is free. Such a coil \
never warms the air.

Mannino's threshold of 2 K before condensation starts is left out, so that the model is continuous. The coil grows no \
frost: it warns when it is wet below 0 °C.";

pub struct Condenser {
    air: Port,
    contact: f64,
    coil_temperature: Input,
    cop: Input,
    approach: f64,
    /// The coil's rise above its temperature without load, per watt.
    cooler_resistance: f64,
    power: Input,
    friction: Friction,
    heat: Reading,
    surface_temperature: Reading,
    condensate: Account,
    electricity: Account,
    frost: Caution,
}

impl Component for Condenser {
    fn declare() -> Declaration {
        let condenser = Declaration::new("condenser", "Cools air on a coil and collects its water.")
            .description(DESCRIPTION)
            .passage(Passage::air("air", "The air to cool."))
            .setting(
                Setting::number("bypass_factor", "", "The share of the air that misses the coil.")
                    .range(0.0, 1.0)
                    .default("0.15"),
            )
            .setting(
                Setting::number("approach", "K", "How far a coil without load stays above the outdoor air.")
                    .range(0.0, 50.0)
                    .default("1 K"),
            )
            .setting(
                Setting::number("cooler_conductance", "W/K", "Heat rejected per kelvin of coolant above outdoors.")
                    .range(1.0, 1e8)
                    .optional(),
            )
            .setting(
                Setting::number("coolant_flow", "kg/s", "Water between coil and dry cooler.")
                    .range(1e-3, 1e4)
                    .optional(),
            )
            .setting(
                Setting::number("coil_temperature", "degC", "Holds the coil here, in place of the dry cooler.")
                    .range(-90.0, 100.0)
                    .optional()
                    .varying(),
            )
            .setting(
                Setting::number("cop", "", "Heat removed over the electricity of the chiller that holds the coil.")
                    .range(0.1, 100.0)
                    .optional()
                    .varying(),
            )
            .setting(
                Setting::number("power", "W", "What the cooler's fans and pump draw while air flows.")
                    .range(0.0, 1e8)
                    .default("0 W")
                    .varying(),
            )
            .output(Output::number("heat", "W", "Heat taken from the air."))
            .output(Output::number("surface_temperature", "degC", "The coil's temperature."))
            .meter(Meter::makes(Bus::Water, "condensate", "Water collected."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "`power` and the chiller."))
            .warning("frost", "its coil is wet below 0 degC, and the frost is counted as liquid");
        Friction::declare(condenser, "0 Pa", "1.75")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.not_both("coil_temperature", "cooler_conductance")?;
        setup.only_with("cop", "coil_temperature")?;
        setup.only_with("coolant_flow", "cooler_conductance")?;
        let conductance = setup.optional("cooler_conductance")?.unwrap_or(f64::INFINITY);
        let coolant = setup.optional("coolant_flow")?.unwrap_or(f64::INFINITY) * water::HEAT_CAPACITY;
        if conductance > coolant {
            let limit = format!("`coolant_flow` carries only {coolant:.0} W/K");
            return Err(format!("{limit}; raise it, or lower `cooler_conductance` to that").into());
        }
        Ok(Self {
            air: setup.port("air")?,
            contact: 1.0 - setup.number("bypass_factor")?,
            coil_temperature: setup.input("coil_temperature")?,
            cop: setup.input("cop")?,
            approach: setup.number("approach")?,
            cooler_resistance: 1.0 / conductance - 0.5 / coolant,
            power: setup.input("power")?,
            friction: Friction::new(setup)?,
            heat: setup.reading("heat")?,
            surface_temperature: setup.reading("surface_temperature")?,
            condensate: setup.account("condensate")?,
            electricity: setup.account("electricity")?,
            frost: setup.caution("frost")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let inlet = step.inlet(self.air);
        let held = step.optional(self.coil_temperature);
        let unloaded = held.unwrap_or(step.weather().temperature + self.approach);
        if inlet.mass_flow <= 0.0 {
            step.set(self.surface_temperature, unloaded);
            return Ok(());
        }
        let coil = if held.is_some() { unloaded.min(inlet.temperature) } else { self.loaded(&inlet, unloaded) };
        let Contact { heat, humidity_ratio: at_coil, .. } = self.contact(&inlet, coil);
        let blend = |at_coil: f64, at_inlet: f64| at_inlet + self.contact * (at_coil - at_inlet);
        let humidity_ratio = blend(at_coil, inlet.humidity_ratio);
        let enthalpy = blend(air::enthalpy(coil, at_coil), Fluid::Air.enthalpy(&inlet));
        step.set_outlet(self.air, Fluid::Air.with_enthalpy(&Stream { humidity_ratio, ..inlet }, enthalpy));

        let condensate = inlet.mass_flow * (inlet.humidity_ratio - humidity_ratio);
        let electricity = step.number(self.power) + step.optional(self.cop).map_or(0.0, |cop| heat / cop);
        step.meter_water(self.condensate, condensate, water::enthalpy(coil));
        step.meter(self.electricity, electricity);
        step.lose_heat(heat + electricity);
        step.set(self.heat, heat);
        step.set(self.surface_temperature, coil);
        step.warn_if(condensate > 0.0 && coil < 0.0, self.frost);
        self.friction.report(step, self.air, &Fluid::Air);
        Ok(())
    }
}

/// What the air that touches the coil does.
struct Contact {
    heat: f64,
    /// How the heat falls as the coil warms, W/K.
    conductance: f64,
    humidity_ratio: f64,
}

impl Condenser {
    fn contact(&self, inlet: &Stream, coil: f64) -> Contact {
        let (saturated, slope) = air::saturation_humidity_ratio_and_slope(coil, inlet.pressure);
        let condensed = (inlet.humidity_ratio - saturated).max(0.0);
        let latent = water::vapour_enthalpy(coil) - water::enthalpy(coil);
        let sensible = air::heat_capacity(inlet.humidity_ratio);
        let flow = self.contact * inlet.mass_flow;
        let wet = slope * latent + condensed * (water::HEAT_CAPACITY - water::VAPOUR_HEAT_CAPACITY);
        Contact {
            heat: flow * (sensible * (inlet.temperature - coil) + latent * condensed),
            conductance: flow * (sensible + if condensed > 0.0 { wet } else { 0.0 }),
            humidity_ratio: saturated.min(inlet.humidity_ratio),
        }
    }

    /// The coil's temperature at which the dry cooler rejects what the air gives.
    fn loaded(&self, inlet: &Stream, unloaded: f64) -> f64 {
        if self.cooler_resistance == 0.0 {
            return unloaded;
        }
        let excess = |coil: f64| {
            let Contact { heat, conductance, .. } = self.contact(inlet, coil);
            (coil - unloaded - self.cooler_resistance * heat, 1.0 + self.cooler_resistance * conductance)
        };
        // Heat falls as the coil warms, so the load on an unloaded coil bounds the rise.
        let (shortfall, slope) = excess(unloaded);
        let furthest = unloaded - shortfall;
        roots::newton(excess, unloaded - shortfall / slope, unloaded.min(furthest), unloaded.max(furthest), 1e-6)
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;
    use crate::testing::{run, stream};

    #[test]
    fn the_dry_cooler_rejects_what_the_air_gives() -> Result<()> {
        let mut rig =
            Rig::<Condenser>::build().set("cooler_conductance", "193 W/K").set("coolant_flow", "0.714 kg/s").start()?;
        for (temperature, humidity_ratio, wet) in [(41.0, 0.04, true), (41.0, 0.01, false), (10.0, 0.005, false)] {
            rig.feed("air", stream(0.02, temperature, humidity_ratio))?;
            run(&mut rig)?;
            let heat = rig.read("heat")?;
            let warm_coolant = rig.read("surface_temperature")? - 1.0 + heat / (2.0 * 0.714 * 4186.0);
            assert!((193.0 * (warm_coolant - 25.0) - heat).abs() < 1e-4);
            assert_eq!(rig.read("condensate")? > 0.0, wet);
        }
        Ok(())
    }

    /// ASHRAE Fundamentals, chapter 1: saturated air at 10 °C holds 7.66 g/kg.
    #[test]
    fn a_chiller_pays_for_the_heat_and_rests_without_flow() -> Result<()> {
        let mut rig = Rig::<Condenser>::build()
            .set("coil_temperature", "10 degC")
            .set("bypass_factor", "0.1")
            .set("cop", "3")
            .set("power", "40 W")
            .start()?;
        run(&mut rig)?;
        assert_eq!(rig.read("electricity")?, 0.0);
        rig.feed("air", stream(1.0, 30.0, 0.02))?;
        run(&mut rig)?;
        assert!((rig.read("condensate")? - 0.9 * (0.02 - 0.007_66)).abs() < 5e-5);
        assert!((rig.read("electricity")? - 40.0 - rig.read("heat")? / 3.0).abs() < 1e-9);
        rig.feed("air", stream(1.0, 5.0, 0.002))?;
        run(&mut rig)?;
        assert_eq!(rig.read("heat")?, 0.0);
        Ok(())
    }
}
