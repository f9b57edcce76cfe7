//! The desiccant wheel.

mod cell;
mod closure;
mod effectiveness;
mod grid;
mod matrix;
mod periodic;
mod rotor;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use dewline_sdk::physics::air;
use dewline_sdk::physics::sorbent::Sorbent;
use dewline_sdk::prelude::*;
use fearless_simd::Level;

use effectiveness::Effectiveness;
use matrix::Matrix;
use periodic::Solver;
use rotor::Rotor;

/// How many cells along a channel are worked on together.
const WIDTH: usize = 8;

/// One number for each of those cells, in the lanes of the processor's vector instructions `S`.
///
/// Each lane takes the same IEEE operations in the same order, and none is fused, so any processor gives the same bits.
type Strip<S> = fearless_simd::f32x8<S>;

/// Below this Fourier number over a sector, the layer's moisture profile is no longer a parabola.
const LEAST_FOURIER_NUMBER: f64 = 0.4;
/// The loading at which that number is judged.
const TYPICAL_LOADING: f64 = 0.1;

/// What the inner iteration leaves in the outlets, K.
const NOISE: f64 = 2e-3;

enum Model {
    Detailed(RefCell<Box<dyn Solver>>),
    Effectiveness(Effectiveness),
}

/// The `desiccant_wheel` component.
pub struct DesiccantWheel {
    model: Model,
    rotor: Rotor,
    sorbent: Sorbent,
    solid_resistance: bool,
    passages: [Port; 2],
    speed: Input,
    drive_power: f64,
    drying: Reading,
    electricity: Account,
    out_of_range: Caution,
    too_fast: Caution,
    saturated: Caution,
}

impl Component for DesiccantWheel {
    fn declare() -> Declaration {
        let number = |name, unit, low, high, help| Setting::number(name, unit, help).range(low, high);
        let settings = [
            Setting::choice("model", &["detailed", "effectiveness"], "How the outlets are found.").default("detailed"),
            Setting::material("sorbent", &["sorbent"], "What the channels are coated with.").default("silica_gel"),
            number("speed", "rph", 0.0, 200.0, "How fast it turns.").default("10 rph").varying(),
            number("diameter", "m", 0.02, 10.0, "Of the wheel's face.").optional(),
            number("depth", "m", 0.01, 1.0, "The length of the channels.").default("0.2 m"),
            number("process_share", "", 0.1, 0.9, "The share of the face that process air crosses.").default("0.5"),
            number("active_face", "", 0.1, 1.0, "The share of the face that hub and seals leave open.").default("1"),
            number("channel_pitch", "mm", 1.0, 10.0, "The width of one sinusoidal channel.").default("3.8 mm"),
            number("channel_height", "mm", 0.5, 10.0, "The height of one channel.").default("1.9 mm"),
            number("layer_thickness", "mm", 0.01, 1.0, "The solid behind each channel wall.").default("0.2 mm"),
            number("sorbent_fraction", "", 0.05, 1.0, "The sorbent's share of the solid's mass.").default("0.7"),
            number("nusselt_number", "", 1.0, 10.0, "Of the channels.").default("2.45"),
            number("friction_factor", "", 0.0, 200.0, "Darcy's factor times the Reynolds number.").default("50"),
            number("lewis_factor", "", 0.5, 3.0, "α/(σ c): the Lewis number, or its power 0.67.").default("0.9179"),
            Setting::flag("solid_resistance", "Whether diffusion in the layer is counted.").default("true"),
            number("tortuosity", "", 1.0, 20.0, "Divides the sorbent's surface diffusivity.").default("2.8"),
            number("conductance", "W/K", 0.1, 1e8, "Air to wall, whole wheel; replaces the channels' own.").optional(),
            number("sorbent_mass", "kg", 1e-3, 1e5, "Dry sorbent in the wheel; replaces the channels' own.").optional(),
            number("matrix_heat_capacity", "J/(kg*K)", 100.0, 2e4, "Sorbent and support, per kg of dry sorbent.")
                .optional(),
            number("sorption_heat_at", "degC", 0.0, 100.0, "Where the sorbent's heat of sorption holds.")
                .default("0 degC"),
            Setting::integer("refinement", "Multiplies the cells and the steps.").range(1.0, 4.0).default("1"),
            number("effectiveness", "", 0.0, 1.0, "Effectiveness model: drying over the ideal.").default("0.6"),
            number("enthalpy_ratio", "", 1.0, 1.5, "Effectiveness model: ideal outlet over inlet.").default("1.1"),
            number("drive_power", "W", 0.0, 1e5, "Drawn while it turns in air; none reaches the air.").default("0 W"),
        ];
        let wheel = Declaration::new("desiccant_wheel", "Dries one air stream with the heat of another.");
        settings
            .into_iter()
            .fold(wheel, Declaration::setting)
            .description(include_str!("description.md"))
            .passage(Passage::air("process", "The air to dry."))
            .passage(Passage::air("regeneration", "The hot air that dries the sorbent."))
            .output(Output::number("drying", "kg/h", "Water taken from the process air."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "The drive's power."))
            .warning("out_of_range", "air enters hotter or colder than the sorbent's data reach")
            .warning("too_fast", "it turns too fast for the model of diffusion in its layer, which understates drying")
            .warning("saturated", "air leaves above saturation; condensation and frost in the wheel are not modelled")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let mut sorbent = Sorbent::new(setup.material("sorbent")?)?;
        let with_support = sorbent.dry_heat_capacity / setup.number("sorbent_fraction")?;
        sorbent.dry_heat_capacity = setup.optional("matrix_heat_capacity")?.unwrap_or(with_support);
        let solid_resistance = setup.flag("solid_resistance")?;
        let model = if setup.choice("model")? == "detailed" {
            let matrix = Matrix::new(sorbent.clone(), setup.number("sorption_heat_at")?, solid_resistance);
            let periodic = periodic::solver(Level::new(), matrix, setup.count("refinement")?);
            setup.warm_start(periodic.no_warm_start());
            setup.noise(NOISE);
            setup.effort(6.0);
            Model::Detailed(RefCell::new(periodic))
        } else {
            let (share, enthalpy_ratio) = (setup.number("effectiveness")?, setup.number("enthalpy_ratio")?);
            Model::Effectiveness(Effectiveness { share, enthalpy_ratio })
        };
        Ok(Self {
            model,
            rotor: Rotor::new(setup, &sorbent)?,
            sorbent,
            solid_resistance,
            passages: [setup.port("process")?, setup.port("regeneration")?],
            speed: setup.input("speed")?,
            drive_power: setup.number("drive_power")?,
            drying: setup.reading("drying")?,
            electricity: setup.account("electricity")?,
            out_of_range: setup.caution("out_of_range")?,
            too_fast: setup.caution("too_fast")?,
            saturated: setup.caution("saturated")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (inlets, speed) = (self.passages.map(|passage| step.inlet(passage)), step.number(self.speed));
        for ((passage, inlet), share) in self.passages.into_iter().zip(&inlets).zip(self.rotor.shares) {
            step.set_pressure_drop(passage, self.rotor.pressure_drop(inlet, share));
        }
        if speed <= 0.0 || inlets.iter().any(|inlet| inlet.mass_flow <= 0.0) {
            return Ok(());
        }
        let outlets = match &self.model {
            Model::Effectiveness(model) => model.outlets(inlets),
            Model::Detailed(periodic) => {
                step.warn_if(self.solid_resistance && self.is_too_fast(&inlets, speed), self.too_fast);
                let sides = [0, 1].map(|index| self.rotor.side(inlets[index], self.rotor.shares[index]));
                let outlets = periodic.borrow_mut().outlets(&sides, self.rotor.mass * speed, step.next_state());
                outlets.ok_or_else(|| unsolved(&inlets))?
            }
        };
        let (coldest, hottest) = self.sorbent.temperatures;
        for ((passage, inlet), outlet) in self.passages.into_iter().zip(inlets).zip(outlets) {
            step.set_outlet(passage, outlet);
            step.warn_if(!(coldest..=hottest + 0.01).contains(&inlet.temperature), self.out_of_range);
            let humidity = air::relative_humidity(outlet.temperature, outlet.humidity_ratio, outlet.pressure);
            step.warn_if(humidity > 1.01, self.saturated);
        }
        step.set(self.drying, inlets[0].mass_flow * (inlets[0].humidity_ratio - outlets[0].humidity_ratio));
        step.meter(self.electricity, self.drive_power);
        step.lose_heat(self.drive_power);
        Ok(())
    }
}

impl DesiccantWheel {
    fn is_too_fast(&self, [process, regeneration]: &[Stream; 2], speed: f64) -> bool {
        let temperature = 0.5 * (process.temperature + regeneration.temperature);
        let half_turn = 0.5 / speed;
        self.sorbent.surface_diffusivity(TYPICAL_LOADING, temperature) * half_turn
            < LEAST_FOURIER_NUMBER * self.rotor.diffusion_area
    }
}

fn unsolved(inlets: &[Stream; 2]) -> String {
    let [process, regeneration] = inlets.map(|air| {
        format!("{:.3e} kg/s at {:.1} degC and {:.1} g/kg", air.mass_flow, air.temperature, 1e3 * air.humidity_ratio)
    });
    format!(
        "no periodic state was found with process air of {process} and regeneration air of {regeneration}; \
         check these, or raise `refinement`"
    )
}
