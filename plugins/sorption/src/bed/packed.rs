//! A bed of beads packed around a finned coil, after Mannino (2021).

use dewline_physics::sorbent::Sorbent;
use dewline_physics::{ZERO_CELSIUS, air, water};
use dewline_sdk::prelude::*;

use super::cells::{Cell, HUMIDITY, LOADING, TEMPERATURE};
use super::{Bed, Coil, METHOD, Packing};

const PRANDTL_CUBE_ROOT: f64 = 0.8902;
/// Keeps the ratio of adsorbed water to vapour finite in dry air.
const LEAST_HUMIDITY: f64 = 1e-4;

const DESCRIPTION: &str = "\
Air flows through the beads, and water runs the same way through a finned coil among them. The coil's heat reaches \
the beads only through the air. Per cubic metre of bed, with loading `W` and bead surface `a = 6 (1 - e) / d`:

```text
uptake      G = rho_a K (x - x*(W, T_s))
beads       rho_b (c_s + c_w W) dT_s/dt = H(W) G + h a (T_a - T_s)
film        Nu = 2 + 0.6 Re^(1/2) Pr^(1/3), and Sh likewise with Sc
transfer    1/K = 1/(k_f a) + d^2 / (60 (1 - e) e_p D)
diffusion   tau D = 1/(1/D_air + 1/D_Knudsen) + (1 - e_p)/e_p * rho_s W/(rho_a x) * D_surface
friction    Ergun's equation
```

The equations and the defaults are those of one bed of Mannino (2021), MSc thesis, Politecnico di Torino, chapter 5. \
The film correlation holds for bead Reynolds numbers below 200, and the default gel's isotherm from 0 to 80 °C.";

/// Beads of sorbent around a water coil.
pub struct PackedBed {
    bed: Bed<Beads>,
    flowing_conductance: f64,
    resting_conductance: f64,
    water: Port,
    heat: Reading,
    fast_air: Caution,
}

struct Beads {
    length: f64,
    face_area: f64,
    diameter: f64,
    porosity: f64,
    bead_porosity: f64,
    pore_radius: f64,
    tortuosity: f64,
}

impl Beads {
    fn reynolds(&self, air_flow: f64, temperature: f64) -> f64 {
        air_flow / self.face_area * self.diameter / air::viscosity(temperature)
    }
}

impl Packing for Beads {
    fn transfer(&self, sorbent: &Sorbent, air: &Stream, mean: &Cell, cells: &[Cell], contact: &mut [f64]) -> f64 {
        let (temperature, kelvin) = (mean[TEMPERATURE], mean[TEMPERATURE] + ZERO_CELSIUS);
        let solid_volume = (1.0 - self.porosity) * self.length * self.face_area;
        let surface = 6.0 * solid_volume / self.diameter;
        let convection = 0.6 * self.reynolds(air.mass_flow, temperature).sqrt();
        let density = air::dry_density(temperature, 0.0, air.pressure);
        let in_air = 1.735e-4 * kelvin.powf(1.685) / air.pressure;
        let schmidt = air::viscosity(temperature) / (density * in_air);
        let film = density * in_air / self.diameter * (2.0 + convection * schmidt.cbrt()) * surface;
        let in_pores = density / (1.0 / in_air + 1.0 / (22.86 * self.pore_radius * kelvin.sqrt()));
        let on_walls = (1.0 - self.bead_porosity) / self.bead_porosity * sorbent.density;
        let bead_shape = 60.0 * solid_volume * self.bead_porosity / (self.diameter * self.diameter * self.tortuosity);
        let per_cell_flow = 1.0 / (air.mass_flow * cells.len() as f64);
        for (cell, contact) in cells.iter().zip(contact) {
            let (loading, humidity) = (cell[LOADING].max(0.0), cell[HUMIDITY].max(LEAST_HUMIDITY));
            // The beads' conductance times the humidity ratio, which spares a division.
            let along_walls = on_walls * loading * sorbent.surface_diffusivity(loading, cell[TEMPERATURE]);
            let beads = bead_shape * (in_pores * humidity + along_walls);
            let conductance = film * beads / (film * humidity + beads);
            *contact = air.mass_flow * (1.0 - (-conductance * per_cell_flow).exp());
        }
        air::conductivity(temperature) / self.diameter * (2.0 + convection * PRANDTL_CUBE_ROOT) * surface
    }

    fn pressure_drop(&self, air: &Stream) -> f64 {
        let (flux, solid) = (air.mass_flow / self.face_area, 1.0 - self.porosity);
        let velocity = flux / Fluid::Air.density(air);
        let drag = 150.0 * solid * air::viscosity(air.temperature) / self.diameter + 1.75 * flux;
        drag * velocity * self.length * solid / (self.porosity.powi(3) * self.diameter)
    }
}

impl Component for PackedBed {
    fn declare() -> Declaration {
        let number = |name, unit, (least, most), default, help| {
            Setting::number(name, unit, help).range(least, most).default(default)
        };
        let declaration = Declaration::new("packed_bed", "Beads of sorbent around a coil that hot water regenerates.")
            .description(&format!("{DESCRIPTION}\n\n{METHOD}"))
            .setting(number("sorbent_mass", "kg", (0.01, 1e5), "18.77 kg", "Dry sorbent in the bed."))
            .setting(number("length", "m", (0.005, 10.0), "0.65 m", "Along the air path."))
            .setting(number("face_area", "m2", (1e-4, 100.0), "0.078 m2", "Across the air path."))
            .setting(number("bead_diameter", "mm", (0.2, 20.0), "3 mm", "Of one bead."))
            .setting(number("porosity", "", (0.2, 0.8), "0.4266", "The share of the bed between the beads."))
            .setting(number("bead_porosity", "", (0.05, 0.9), "0.35", "The share of a bead that is pores."))
            .setting(number("pore_radius", "nm", (0.1, 1000.0), "1.1 nm", "Mean radius of the pores."))
            .setting(number("tortuosity", "", (1.0, 20.0), "1", "Of the pores."))
            .setting(number("coil_conductance", "W/K", (0.0, 1e7), "339.5 W/K", "From coil to air while water flows."))
            .setting(number("coil_conductance_at_rest", "W/K", (0.0, 1e7), "9.355 W/K", "The same without flow."))
            .setting(number("coil_heat_capacity", "kJ/K", (0.0, 1e6), "15 kJ/K", "Of the coil and the water in it."));
        super::declare(declaration, "silica_gel_mannino")
            .passage(Passage::water("water", "The coil.").optional())
            .output(Output::number("heat", "W", "Heat that the water gives to the bed."))
            .warning("fast_air", "the bead Reynolds number is above 200, the limit of the film correlation")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let beads = Beads {
            length: setup.number("length")?,
            face_area: setup.number("face_area")?,
            diameter: setup.number("bead_diameter")?,
            porosity: setup.number("porosity")?,
            bead_porosity: setup.number("bead_porosity")?,
            pore_radius: setup.number("pore_radius")?,
            tortuosity: setup.number("tortuosity")?,
        };
        let sorbent = Sorbent::new(setup.material("sorbent")?)?;
        let (mass, most) = (setup.number("sorbent_mass")?, sorbent.density * beads.length * beads.face_area);
        if mass > most {
            return Err(format!(
                "{mass} kg of sorbent does not fit: even without gaps the bed holds {most:.1} kg; \
                 raise `face_area` or `length`, or lower `sorbent_mass`"
            )
            .into());
        }
        let coil_capacity = setup.number("coil_heat_capacity")?;
        Ok(Self {
            bed: Bed::new(setup, beads, sorbent, mass, coil_capacity)?,
            flowing_conductance: setup.number("coil_conductance")?,
            resting_conductance: setup.number("coil_conductance_at_rest")?,
            water: setup.port("water")?,
            heat: setup.reading("heat")?,
            fast_air: setup.caution("fast_air")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (air, water) = (step.inlet(self.bed.air), step.inlet(self.water));
        let flows = water.mass_flow > 0.0;
        let conductance = if flows { self.flowing_conductance } else { self.resting_conductance };
        let temperature = self.bed.evaluate(step, Coil { conductance, water })?;
        if flows {
            step.set_outlet(self.water, Stream { temperature, ..water });
            step.set(self.heat, water.mass_flow * water::HEAT_CAPACITY * (water.temperature - temperature));
        }
        step.warn_if(self.bed.packing.reynolds(air.mass_flow, air.temperature) > 200.0, self.fast_air);
        Ok(())
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        self.bed.holds(state)
    }
}
