//! An air-cooled refrigerant condenser with a receiver and a sub-cooler.

use dewline_sdk::physics::air;
use dewline_sdk::physics::exchanger::counterflow_conductance;
use dewline_sdk::physics::refrigerant::{Isobar, Refrigerant};
use dewline_sdk::prelude::*;

use crate::{approach, refrigerant_in, refrigerant_passage};

const DESCRIPTION: &str = "\
It sets the high pressure of its cycle: the condensing temperature `Tc` is whatever condenses exactly the flow that it \
receives. A receiver keeps the liquid saturated between the condenser and the sub-cooler.

The air, of capacity rate `C`, crosses the sub-cooler, the condensing zone and the desuperheating zone in that order, \
so it can leave hotter than `Tc`. The first and last are counterflow exchangers. Desuperheating takes the part `UAh` \
of `conductance` that it needs, and the rest condenses, from air at `T1` after the sub-cooler:

```text
flow * (dew enthalpy - bubble enthalpy) = C * (Tc - T1) * (1 - exp(-(conductance - UAh) / C))
```

With little load it floods rather than fall below `least_temperature`. `Tc` never exceeds the range of the refrigerant's \
fits; a flow that it cannot condense there leaves partly as vapour, with a warning. The conductances do not change with \
flow, and there is no friction.

Source: Souček (2022), equations 11 to 35, with the desuperheating zone fed by the air of the condensing zone.";

/// The least temperature difference at either end of the desuperheating zone, K.
const LEAST_APPROACH: f64 = 0.05;

pub struct Condenser {
    refrigerant: Refrigerant,
    gas: Port,
    air: Port,
    trial_temperature: Variable,
    conductance: f64,
    subcooler_conductance: f64,
    temperature: Reading,
    subcooling: Reading,
    heat: Reading,
    overloaded: Caution,
}

impl Component for Condenser {
    fn declare() -> Declaration {
        Declaration::new("refrigerant_condenser", "Condenses and sub-cools a refrigerant with air.")
            .description(DESCRIPTION)
            .passage(refrigerant_passage("refrigerant", "From hot gas to liquid.").sets_pressure())
            .passage(Passage::air("air", "The air that takes the heat."))
            .setting(Setting::number("conductance", "W/K", "UA of the condensing coil.").range(1.0, 1e7))
            .setting(
                Setting::number("subcooler_conductance", "W/K", "UA of the sub-cooler.")
                    .range(0.0, 1e6)
                    .default("0 W/K"),
            )
            .setting(
                Setting::number("least_temperature", "degC", "The lowest condensing temperature that it allows.")
                    .range(-20.0, 60.0)
                    .default("15 degC"),
            )
            .output(Output::number("temperature", "degC", "Condensing temperature.").depends(Depends::Settings))
            .output(Output::number("subcooling", "K", "How far the liquid leaves below it."))
            .output(Output::number("heat", "W", "Heat given to the air."))
            .warning("overloaded", "cannot condense all its refrigerant; give it more or cooler air")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let gas = setup.port("refrigerant")?;
        let refrigerant = refrigerant_in(setup, gas)?;
        let (least, highest) = (setup.number("least_temperature")?, refrigerant.range().1);
        if least > highest - 2.0 {
            return Err(
                format!("`least_temperature` must be 2 K below {highest} degC, where the refrigerant ends").into()
            );
        }
        Ok(Self {
            trial_temperature: setup.unknown(c"temperature", 45.0_f64.clamp(least, highest), (least, highest), 1.0)?,
            refrigerant,
            gas,
            air: setup.port("air")?,
            conductance: setup.number("conductance")?,
            subcooler_conductance: setup.number("subcooler_conductance")?,
            temperature: setup.reading("temperature")?,
            subcooling: setup.reading("subcooling")?,
            heat: setup.reading("heat")?,
            overloaded: setup.caution("overloaded")?,
        })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        step.request_pressure(self.gas, self.refrigerant.saturation_pressure(step.unknown(self.trial_temperature)));
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (gas, air) = (step.inlet(self.gas), step.inlet(self.air));
        let condensing = step.unknown(self.trial_temperature);
        step.set(self.temperature, condensing);
        if gas.mass_flow <= 0.0 {
            return Ok(());
        }
        let highest = self.refrigerant.range().1;
        if air.mass_flow <= 0.0 {
            step.residual(self.trial_temperature, condensing - highest);
            step.warn_if(true, self.overloaded);
            return Ok(());
        }
        let isobar = self.refrigerant.isobar_at(condensing);
        let air_capacity = air.mass_flow * air::heat_capacity(air.humidity_ratio);
        let (subcooler_heat, subcooling) = self.subcool(&isobar, gas.mass_flow, air_capacity, air.temperature);
        let after_subcooler = air.temperature + subcooler_heat / air_capacity;

        let latent_heat = gas.mass_flow * (gas.enthalpy.min(isobar.dew) - isobar.bubble).max(0.0);
        let superheat = gas.mass_flow * (gas.enthalpy - isobar.dew).max(0.0);
        let after_condensing = (after_subcooler + latent_heat / air_capacity).min(condensing);
        let gas_temperature = isobar.vapour_temperature(gas.enthalpy.max(isobar.dew)).0;
        let hot_end = gas_temperature - after_condensing - superheat / air_capacity;
        let desuperheating_conductance = superheat / log_mean(hot_end, condensing - after_condensing);
        let reach = approach((self.conductance - desuperheating_conductance).max(0.0) / air_capacity);
        let spare_heat = air_capacity * (condensing - after_subcooler) * reach - latent_heat;
        step.residual(self.trial_temperature, spare_heat / (air_capacity * approach(self.conductance / air_capacity)));

        // A shortfall is real only on the upper bound. It fades in over the last kelvin, where a solution has none,
        // so that the outlet has neither a jump at the bound nor a kink at the solution.
        let beyond_second_law = superheat + latent_heat - air_capacity * (gas_temperature - after_subcooler);
        let shortfall = (-spare_heat).max(beyond_second_law).max(0.0) * (condensing - highest + 1.0).clamp(0.0, 1.0);
        let enthalpy = isobar.bubble + (shortfall - subcooler_heat) / gas.mass_flow;
        let enthalpy = enthalpy.min(gas.enthalpy.max(isobar.bubble));
        let heat = gas.mass_flow * (gas.enthalpy - enthalpy);
        step.set_outlet(self.gas, Stream { enthalpy, ..gas });
        step.set_outlet(self.air, Fluid::Air.heated(&air, heat));
        step.set(self.subcooling, if enthalpy < isobar.bubble { subcooling } else { 0.0 });
        step.set(self.heat, heat);
        step.warn_if(shortfall > 1e-3 * latent_heat, self.overloaded);
        Ok(())
    }
}

impl Condenser {
    /// The sub-cooler's heat, and the fall in the liquid's temperature (equations 18 to 23).
    fn subcool(&self, isobar: &Isobar, flow: f64, air_capacity: f64, air_temperature: f64) -> (f64, f64) {
        let span = (isobar.saturation_temperature - air_temperature).max(0.0);
        // The liquid's heat capacity is a mean over the fall, which depends on it, though only a little.
        (0..3).fold((0.0, 0.25 * span), |(_, fall): (f64, f64), _| {
            let fall = fall.max(0.1);
            let cooled = self.refrigerant.liquid_enthalpy(isobar.saturation_temperature - fall);
            let capacity = flow * (isobar.bubble - cooled) / fall;
            let heat = counterflow_conductance(self.subcooler_conductance, air_capacity, capacity) * span;
            (heat, heat / capacity)
        })
    }
}

/// The logarithmic mean of two temperature differences.
fn log_mean(one: f64, other: f64) -> f64 {
    let (one, other) = (one.max(LEAST_APPROACH), other.max(LEAST_APPROACH));
    if one == other { one } else { (one - other) / ((one - other) / other).ln_1p() }
}
