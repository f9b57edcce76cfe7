//! Water that is drained from a sump so that its minerals do not build up.

use dewline_sdk::prelude::*;

pub struct Bleed {
    account: Account,
    per_evaporated: f64,
}

impl Bleed {
    pub fn declare(declaration: Declaration) -> Declaration {
        declaration
            .setting(
                Setting::number("cycles", "", "How many times the minerals of the feed may concentrate in the sump.")
                    .range(1.01, 1000.0)
                    .default("4"),
            )
            .meter(Meter::uses(Bus::Water, "bleed", "Water drained: the evaporation over (cycles − 1)."))
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { account: setup.account("bleed")?, per_evaporated: 1.0 / (setup.number("cycles")? - 1.0) })
    }

    /// Books what goes with an evaporation in kg/s, of water with this enthalpy.
    pub fn drain(&self, step: &mut Step, evaporation: f64, enthalpy: f64) {
        step.meter_water(self.account, self.per_evaporated * evaporation, enthalpy);
        step.release_water(self.per_evaporated * evaporation, enthalpy);
    }
}
