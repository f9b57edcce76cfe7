//! A coil in which a refrigerant boils, cooling air and condensing its vapour.

use dewline_sdk::physics::refrigerant::{Isobar, Refrigerant};
use dewline_sdk::physics::{air, roots, water};
use dewline_sdk::prelude::*;

use crate::{approach, refrigerant_in, refrigerant_passage};

const DESCRIPTION: &str = "\
The air crosses the superheating zone and then the boiling zone, which takes the share of the coil that it needs to boil \
all the refrigerant; if the whole coil is not enough, the refrigerant leaves wet. A zone of share `d` has its surface at \
the refrigerant's mean temperature `Tr`, where saturated air holds `Xs`. For dry-air flow `m` and capacity rate `C`:

```text
T_out = Tr + (T_in - Tr) * exp(-conductance * d / C)
X_out = Xs + (X_in - Xs) * exp(-mass_conductance * d / m)      if X_in > Xs
```

The refrigerant takes the enthalpy that the air loses, less that of the condensate, which leaves at `Tr`. Supersaturated \
air may enter, and its mist is caught like vapour; mist that remains leaves with the air.

The conductances do not change with flow, and there is no friction. There is no model of frost: water caught below 0 degC \
counts as water, with a warning. The mean temperature of the superheating zone lets the vapour leave warmer than the air \
enters when the coil is starved; that too is warned of.

Source: Souček (2022), equations 42 to 59, integrated exactly.";

pub struct Evaporator {
    refrigerant: Refrigerant,
    liquid: Port,
    air: Port,
    conductance: f64,
    mass_conductance: Option<f64>,
    temperature: Reading,
    boiling_share: Reading,
    heat: Reading,
    condensate: Account,
    frost: Caution,
    starved: Caution,
}

impl Component for Evaporator {
    fn declare() -> Declaration {
        Declaration::new("evaporator", "Boils a refrigerant to cool air and condense water from it.")
            .description(DESCRIPTION)
            .passage(refrigerant_passage("refrigerant", "From the expansion valve to the suction line."))
            .passage(Passage::air("air", "The air to cool and dry."))
            .setting(Setting::number("conductance", "W/K", "UA for sensible heat.").range(1.0, 1e7))
            .setting(
                Setting::number("mass_conductance", "kg/s", "The same for vapour; if left out, the Lewis number is 1.")
                    .range(0.0, 1e4)
                    .optional(),
            )
            .output(Output::number("temperature", "degC", "Evaporating temperature."))
            .output(Output::number("boiling_share", "", "The share of the coil in which refrigerant boils."))
            .output(Output::number("heat", "W", "Heat taken by the refrigerant."))
            .meter(Meter::makes(Bus::Water, "condensate", "Water condensed from the air."))
            .warning("frost", "wet below 0 degC, where frost, which is not modelled, would block it")
            .warning("starved", "vapour leaves warmer than the air enters, beyond the model of its superheating zone")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let liquid = setup.port("refrigerant")?;
        setup.effort(2.0);
        Ok(Self {
            refrigerant: refrigerant_in(setup, liquid)?,
            liquid,
            air: setup.port("air")?,
            conductance: setup.number("conductance")?,
            mass_conductance: setup.optional("mass_conductance")?,
            temperature: setup.reading("temperature")?,
            boiling_share: setup.reading("boiling_share")?,
            heat: setup.reading("heat")?,
            condensate: setup.account("condensate")?,
            frost: setup.caution("frost")?,
            starved: setup.caution("starved")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (liquid, air) = (step.inlet(self.liquid), step.inlet(self.air));
        let isobar = self.refrigerant.isobar(liquid.pressure);
        step.set(self.temperature, isobar.saturation_temperature);
        if liquid.mass_flow <= 0.0 || air.mass_flow <= 0.0 {
            return Ok(());
        }
        let heat_units = self.conductance / (air.mass_flow * air::heat_capacity(air.humidity_ratio));
        let vapour_units = self.mass_conductance.map_or(heat_units, |conductance| conductance / air.mass_flow);
        let coil = Coil { isobar, liquid, air, heat_units, vapour_units };
        let (boiling_share, leaving) = coil.solve();

        let heat = air.mass_flow * leaving.heat;
        let enthalpy = liquid.enthalpy + heat / liquid.mass_flow;
        let dried = air.humidity_ratio - leaving.humidity_ratio;
        step.set_outlet(self.liquid, Stream { enthalpy, ..liquid });
        step.set_outlet(
            self.air,
            Stream { temperature: leaving.temperature, humidity_ratio: leaving.humidity_ratio, ..air },
        );
        if dried > 0.0 {
            step.meter_water(self.condensate, air.mass_flow * dried, leaving.condensate_enthalpy / dried);
        }
        step.set(self.boiling_share, boiling_share);
        step.set(self.heat, heat);
        step.warn_if(dried > 0.0 && isobar.saturation_temperature < -0.01, self.frost);
        step.warn_if(enthalpy > isobar.dew && isobar.vapour_temperature(enthalpy).0 > air.temperature, self.starved);
        Ok(())
    }
}

/// The air at a place in the coil, with what each kilogram has given up so far, J/kg.
#[derive(Clone, Copy)]
struct Air {
    temperature: f64,
    humidity_ratio: f64,
    heat: f64,
    condensate_enthalpy: f64,
}

/// How far a zone takes the air towards the state of its surface.
#[derive(Clone, Copy)]
struct Reach {
    heat: f64,
    vapour: f64,
}

impl Air {
    /// The air after a zone whose surface is at `surface`, where saturated air holds `saturated`.
    #[inline]
    fn across(self, reach: Reach, surface: f64, saturated: f64) -> Self {
        let cooled = (self.temperature - surface) * reach.heat;
        let dried = (self.humidity_ratio - saturated).max(0.0) * reach.vapour;
        let temperature = self.temperature - cooled;
        let latent_heat = water::vapour_enthalpy(temperature) - water::enthalpy(surface);
        Self {
            temperature,
            humidity_ratio: self.humidity_ratio - dried,
            heat: self.heat + air::heat_capacity(self.humidity_ratio) * cooled + dried * latent_heat,
            condensate_enthalpy: self.condensate_enthalpy + dried * water::enthalpy(surface),
        }
    }
}

/// The coil at one pair of inlets.
struct Coil<'a> {
    isobar: Isobar<'a>,
    liquid: Stream,
    air: Stream,
    heat_units: f64,
    vapour_units: f64,
}

impl Coil<'_> {
    fn reach(&self, share: f64) -> Reach {
        Reach { heat: approach(self.heat_units * share), vapour: approach(self.vapour_units * share) }
    }

    /// Refrigerant flow over air flow.
    fn flow_ratio(&self) -> f64 {
        self.liquid.mass_flow / self.air.mass_flow
    }

    fn entering(&self) -> Air {
        let Stream { temperature, humidity_ratio, .. } = self.air;
        Air { temperature, humidity_ratio, heat: 0.0, condensate_enthalpy: 0.0 }
    }

    /// The boiling zone's share, and the air that leaves.
    fn solve(&self) -> (f64, Air) {
        let boiling = self.isobar.saturation_temperature;
        let saturated = air::saturation_humidity_ratio(boiling, self.air.pressure);
        let needed = self.flow_ratio() * (self.isobar.dew - self.liquid.enthalpy);
        let mut vapour_enthalpy = self.liquid.enthalpy.max(self.isobar.dew);
        if needed <= 0.0 {
            return (0.0, self.superheat(1.0, &mut vapour_enthalpy));
        }
        let flooded = self.entering().across(self.reach(1.0), boiling, saturated);
        if flooded.heat <= needed {
            // Air that is colder than the refrigerant can condense it, but no more.
            let most_reversed = self.flow_ratio() * (self.isobar.bubble - self.liquid.enthalpy).min(0.0);
            let share = if flooded.heat < most_reversed { most_reversed / flooded.heat } else { 1.0 };
            let full = self.reach(1.0);
            let reach = Reach { heat: full.heat * share, vapour: full.vapour * share };
            return (1.0, self.entering().across(reach, boiling, saturated));
        }
        let mut last = (1.0, flooded);
        let spare_heat = |share: f64| {
            let between = self.superheat(1.0 - share, &mut vapour_enthalpy);
            last = (share, between.across(self.reach(share), boiling, saturated));
            last.1.heat - between.heat - needed
        };
        roots::between(spare_heat, [(0.0, -needed), (1.0, flooded.heat - needed)], 1e-10);
        last
    }

    /// The air after a superheating zone of this share. `enthalpy` is a guess at the vapour's outlet, and is improved.
    fn superheat(&self, share: f64, enthalpy: &mut f64) -> Air {
        let (reach, entering) = (self.reach(share), self.entering());
        let start = self.liquid.enthalpy.max(self.isobar.dew);
        let start_temperature = self.isobar.vapour_temperature(start).0;
        let mut leaving = entering;
        let excess = |enthalpy: f64| {
            let (temperature, warming) = self.isobar.vapour_temperature(enthalpy);
            let surface = 0.5 * (start_temperature + temperature);
            let (saturated, slope) = air::saturation_humidity_ratio_and_slope(surface, self.air.pressure);
            leaving = entering.across(reach, surface, saturated);
            let wet = if entering.humidity_ratio > saturated { water::LATENT_HEAT * slope * reach.vapour } else { 0.0 };
            let per_kelvin = air::heat_capacity(entering.humidity_ratio) * reach.heat + wet;
            (self.flow_ratio() * (enthalpy - start) - leaving.heat, self.flow_ratio() + 0.5 * warming * per_kelvin)
        };
        *enthalpy = roots::newton(excess, *enthalpy, self.isobar.dew, start + 2e6, 1e-4);
        leaving
    }
}
