//! The friction of a passage, scaled from a rated point.

use dewline_sdk::prelude::*;

pub struct Friction {
    pressure_drop: f64,
    nominal_volume_flow: Option<f64>,
    exponent: f64,
}

impl Friction {
    /// Adds the three settings, with a component's own defaults.
    pub fn declare(declaration: Declaration, pressure_drop: &str, exponent: &str) -> Declaration {
        declaration
            .setting(
                Setting::number("pressure_drop", "Pa", "Friction of a passage at `nominal_volume_flow`.")
                    .range(0.0, 1e6)
                    .default(pressure_drop),
            )
            .setting(
                Setting::number(
                    "nominal_volume_flow",
                    "m3/s",
                    "Where `pressure_drop` is rated. Without it the drop is the same at any flow.",
                )
                .range(1e-7, 1e4)
                .optional(),
            )
            .setting(
                Setting::number("friction_exponent", "", "The power of volume flow with which friction grows.")
                    .range(1.0, 2.0)
                    .default(exponent),
            )
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            pressure_drop: setup.number("pressure_drop")?,
            nominal_volume_flow: setup.optional("nominal_volume_flow")?,
            exponent: setup.number("friction_exponent")?,
        })
    }

    /// Reports the friction of a passage, by the volume flow at its inlet.
    pub fn report(&self, step: &mut Step, port: Port, fluid: &Fluid) {
        let inlet = step.inlet(port);
        if self.pressure_drop > 0.0 && inlet.mass_flow > 0.0 {
            let scale = |nominal: f64| (inlet.mass_flow / fluid.density(&inlet) / nominal).powf(self.exponent);
            step.set_pressure_drop(port, self.pressure_drop * self.nominal_volume_flow.map_or(1.0, scale));
        }
    }
}
