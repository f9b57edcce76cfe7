//! A block of sinusoidal channels lined with sorbent, after Piryaei, Jouneghaninaseri and Karami.

use dewline_physics::air;
use dewline_physics::sorbent::Sorbent;
use dewline_sdk::prelude::*;

use super::cells::{Cell, TEMPERATURE};
use super::{Bed, Coil, METHOD, Packing};

/// Fully developed laminar flow in a sine duct, as polynomials in its height over its width.
const NUSSELT_AT_UNIFORM_TEMPERATURE: (f64, &[f64]) = (1.1791, &[1.0, 2.7701, -3.1901, 1.9975, -0.4966]);
const NUSSELT_AT_UNIFORM_FLUX: (f64, &[f64]) = (1.903, &[1.0, 0.4556, 1.2111, -1.6805, 0.7724, -0.1228]);
const DIAMETER_OVER_HEIGHT: (f64, &[f64]) = (1.0, &[1.0542, -0.4660, -0.1180, 0.1794, -0.0436]);
const FANNING_TIMES_REYNOLDS: (f64, &[f64]) = (9.5687, &[1.0, 0.0772, 0.8619, -0.8314, 0.2907, -0.0338]);
const MOST_ASPECT: f64 = 2.0;

const DESCRIPTION: &str = "\
Air flows through narrow channels whose walls are sorbent; hot air regenerates it. The walls are thin enough to \
resist neither heat nor vapour. Per cubic metre of bed, with loading `W`, porosity `e` and wall area `a`:

```text
uptake      G = a h/c_a (x - x*(W, T_s))
walls       rho_s (1 - e) (c_s + c_w W) dT_s/dt = H G + h a (T_a - T_s)
film        h = Nu k/D_h, with Nu the mean of a sine duct's values at uniform temperature and uniform flux
friction    dp = 2 (f Re) mu (u/e) L / D_h^2
```

The equations and the defaults are those of Piryaei, Jouneghaninaseri and Karami, \"Numerical simulation of \
atmospheric water harvesting using an innovative adsorption-based device\", with their equations 7 and 13 repaired and \
friction added. They hold for laminar flow, in channels up to twice as high as wide.";

/// A honeycomb of sorbent that hot air regenerates.
pub struct ChannelBed {
    bed: Bed<Channels>,
    turbulent: Caution,
}

struct Channels {
    length: f64,
    /// The part of the face that is open to the air, m².
    open_area: f64,
    wall_area: f64,
    diameter: f64,
    nusselt: f64,
    friction: f64,
}

impl Packing for Channels {
    fn transfer(&self, _: &Sorbent, air: &Stream, mean: &Cell, cells: &[Cell], contact: &mut [f64]) -> f64 {
        let conductance = self.nusselt * air::conductivity(mean[TEMPERATURE]) / self.diameter * self.wall_area;
        let transfer_units = conductance / (air::DRY_HEAT_CAPACITY * air.mass_flow * cells.len() as f64);
        contact.fill(air.mass_flow * (1.0 - (-transfer_units).exp()));
        conductance
    }

    fn pressure_drop(&self, air: &Stream) -> f64 {
        let velocity = air.mass_flow / (Fluid::Air.density(air) * self.open_area);
        2.0 * self.friction * air::viscosity(air.temperature) * velocity * self.length / self.diameter.powi(2)
    }
}

impl Component for ChannelBed {
    fn declare() -> Declaration {
        let number = |name, unit, (least, most), help| Setting::number(name, unit, help).range(least, most);
        let declaration = Declaration::new("channel_bed", "A honeycomb of sorbent that hot air regenerates.")
            .description(&format!("{DESCRIPTION}\n\n{METHOD}"))
            .setting(number("length", "m", (0.005, 5.0), "Along the air path.").default("0.2 m"))
            .setting(number("face_area", "m2", (1e-4, 1000.0), "Across the air path.").default("1.225 m2"))
            .setting(
                number("channel_height", "mm", (0.3, 20.0), "From a channel's base to its crest.").default("1.75 mm"),
            )
            .setting(number("channel_width", "mm", (0.3, 40.0), "Of a channel's base.").default("3.5 mm"))
            .setting(
                number("porosity", "", (0.2, 0.98), "The share of the bed that is open; the rest is sorbent.")
                    .default("0.7"),
            )
            .setting(
                number(
                    "specific_surface",
                    "1/m",
                    (10.0, 2e4),
                    "Wall area per bed volume; else from the channel's shape.",
                )
                .optional(),
            );
        super::declare(declaration, "silica_gel_piryaei")
            .warning("turbulent", "the Reynolds number in the channels is above 2000, so the flow may not be laminar")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let height = setup.number("channel_height")?;
        let aspect = height / setup.number("channel_width")?;
        if aspect > MOST_ASPECT {
            return Err(
                "`channel_height` is more than twice `channel_width`, beyond the duct correlations; widen the channel"
                    .into(),
            );
        }
        let duct =
            |(factor, terms): (f64, &[f64])| factor * terms.iter().rev().fold(0.0, |sum, term| sum * aspect + term);
        let (length, face_area, porosity) =
            (setup.number("length")?, setup.number("face_area")?, setup.number("porosity")?);
        let diameter = height * duct(DIAMETER_OVER_HEIGHT);
        let specific_surface = setup.optional("specific_surface")?.unwrap_or(4.0 * porosity / diameter);
        let channels = Channels {
            length,
            open_area: porosity * face_area,
            wall_area: specific_surface * length * face_area,
            diameter,
            nusselt: 0.5 * (duct(NUSSELT_AT_UNIFORM_TEMPERATURE) + duct(NUSSELT_AT_UNIFORM_FLUX)),
            friction: duct(FANNING_TIMES_REYNOLDS),
        };
        let sorbent = Sorbent::new(setup.material("sorbent")?)?;
        let mass = sorbent.density * (1.0 - porosity) * length * face_area;
        Ok(Self { bed: Bed::new(setup, channels, sorbent, mass, 0.0)?, turbulent: setup.caution("turbulent")? })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        self.bed.evaluate(step, Coil::default())?;
        let (air, channels) = (step.inlet(self.bed.air), &self.bed.packing);
        let reynolds = air.mass_flow / channels.open_area * channels.diameter / air::viscosity(air.temperature);
        step.warn_if(reynolds > 2000.0, self.turbulent);
        Ok(())
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        self.bed.holds(state)
    }
}
