//! Fixed beds of sorbent. They differ only in how heat and vapour reach the solid; the rest is here.

mod cells;
mod channel;
mod packed;
mod stepper;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use cells::{COIL, Cell, LOADING, Scratch, TEMPERATURE};
pub use channel::ChannelBed;
use dewline_physics::sorbent::Sorbent;
use dewline_physics::water;
use dewline_sdk::prelude::*;
pub use packed::PackedBed;
use stepper::Pace;

/// Air this much warmer than outdoors is taken to regenerate the bed, K.
const HEATED_ABOVE: f64 = 10.0;
/// A relative humidity over the sorbent above which liquid water would form.
const FLOODED: f64 = 1.1;

/// How the air meets the sorbent.
trait Packing {
    /// Sets each cell's contact, and returns the whole bed's conductance between air and sorbent, W/K.
    fn transfer(&self, sorbent: &Sorbent, air: &Stream, mean: &Cell, cells: &[Cell], contact: &mut [f64]) -> f64;

    /// The friction of the air, Pa. Its state is the mean of inlet and outlet.
    fn pressure_drop(&self, air: &Stream) -> f64;
}

/// A coil in the bed, and its water during a step. A bed without one has all of it zero.
#[derive(Clone, Copy, Default)]
struct Coil {
    conductance: f64,
    water: Stream,
}

struct Bed<P> {
    packing: P,
    sorbent: Sorbent,
    sorbent_mass: f64,
    coil_capacity: f64,
    initial_loading: f64,
    scratch: RefCell<Scratch>,
    air: Port,
    replace: Input,
    loading: Reading,
    temperature: Reading,
    uptake: Reading,
    out_of_range: Caution,
    flooded: Caution,
}

/// Adds what every bed declares.
fn declare(declaration: Declaration, sorbent: &str) -> Declaration {
    let number = Setting::number;
    declaration
        .passage(Passage::air("air", "The air that is dried, or that carries the water away."))
        .setting(Setting::material("sorbent", &["sorbent"], "The solid that takes up water.").default(sorbent))
        .setting(
            number("initial_loading", "kg/kg", "Water per kg of dry sorbent at the start; replaces the next setting.")
                .range(0.0, 10.0)
                .optional(),
        )
        .setting(
            number("initial_relative_humidity", "%", "The bed starts in equilibrium with such air.")
                .range(0.0, 100.0)
                .default("20 %"),
        )
        .setting(number("initial_temperature", "degC", "At the start.").range(-40.0, 140.0).default("20 degC"))
        .setting(
            Setting::flag(
                "replace",
                "While true, the charge is swapped for one at the initial loading and the outdoor temperature.",
            )
            .default("false")
            .varying(),
        )
        .setting(Setting::integer("cells", "Cells along the air path.").range(2.0, 1000.0).default("20"))
        .output(Output::number("loading", "kg/kg", "Mean water per kg of dry sorbent, at the end of the step."))
        .output(Output::number("temperature", "degC", "Mean temperature of the sorbent, at the end of the step."))
        .output(Output::number("uptake", "kg/h", "Water taken from the air; negative while the bed gives it back."))
        .warning("out_of_range", "the sorbent is outside the temperatures at which its data hold")
        .warning("flooded", "part of the sorbent is well past saturation, where a real bed would hold liquid water")
}

/// The part of a bed's reference page that holds for every bed.
const METHOD: &str = "\
The bed is a row of cells along the air path, without axial conduction, casing loss or storage in the air. \
It takes steps of its own, sized by how fast its cells change, with an L-stable second-order scheme. \
While it is heated, by its coil or by air 10 K warmer than outdoors, it also shortens the system's step so that \
a condenser or loop downstream sees its outlet change. Water is conserved to rounding. The published equations leave \
out the sensible heat of the water exchanged, about `(c_w T_s - c_v T_a) dW`; it is reported as the model defect. \
Below freezing the adsorbed water stays liquid.";

fn mean(cells: &[Cell]) -> Cell {
    let sum = cells.iter().fold([0.0; 4], |sum, cell| std::array::from_fn(|field| sum[field] + cell[field]));
    sum.map(|sum| sum / cells.len() as f64)
}

fn is_flooded(sorbent: &Sorbent, loading: f64, temperature: f64) -> bool {
    sorbent.isotherm.at(loading, temperature).relative_humidity > FLOODED
}

impl<P: Packing> Bed<P> {
    fn new(setup: &mut Setup, packing: P, sorbent: Sorbent, sorbent_mass: f64, coil_capacity: f64) -> Result<Self> {
        let temperature = setup.number("initial_temperature")?;
        let initial_loading = match setup.optional("initial_loading")? {
            Some(loading) => loading,
            None => sorbent.isotherm.loading(setup.number("initial_relative_humidity")?, temperature),
        };
        if is_flooded(&sorbent, initial_loading, temperature) {
            let most = sorbent.isotherm.loading(1.0, temperature);
            return Err(
                format!("`initial_loading` is more than the sorbent can hold; give at most {most:.3} kg/kg").into()
            );
        }
        let count = setup.count("cells")?;
        let cell = [initial_loading, temperature, temperature, 0.01];
        setup.state([Pace::default().to_state().to_vec(), cell.repeat(count)].concat());
        setup.effort(0.1 * count as f64);
        Ok(Self {
            packing,
            sorbent,
            sorbent_mass,
            coil_capacity,
            initial_loading,
            scratch: RefCell::new(Scratch::new(count)),
            air: setup.port("air")?,
            replace: setup.input("replace")?,
            loading: setup.reading("loading")?,
            temperature: setup.reading("temperature")?,
            uptake: setup.reading("uptake")?,
            out_of_range: setup.caution("out_of_range")?,
            flooded: setup.caution("flooded")?,
        })
    }

    /// Works out the step, and returns the temperature at which the coil's water leaves.
    fn evaluate(&self, step: &mut Step, coil: Coil) -> Result<f64> {
        let (air, duration, outdoors) = (step.inlet(self.air), step.duration(), step.weather().temperature);
        let heated = coil.water.mass_flow > 0.0 || air.temperature > outdoors + HEATED_ABOVE;
        let pace = self.pace(step.state(), &air, coil, heated && air.mass_flow > 0.0);
        step.limit_step(pace.system_step())?;
        if step.flag(self.replace) {
            self.replace_charge(step);
        }

        let (header, cells) = step.next_state().split_at_mut(Pace::SIZE);
        let cells = cells.as_chunks_mut().0;
        let (outcome, pace) = self.advance(cells, &air, coil, duration, pace);
        header.copy_from_slice(&pace.to_state());
        let (coldest, hottest) = self.sorbent.temperatures;
        let out_of_range = cells.iter().any(|cell| !(coldest..=hottest).contains(&cell[TEMPERATURE]));
        let wettest =
            cells.iter().fold(cells[0], |most, cell| if cell[LOADING] > most[LOADING] { *cell } else { most });
        let mean = mean(cells);

        if air.mass_flow > 0.0 {
            let outlet = Stream { temperature: outcome.mean.temperature, humidity_ratio: outcome.mean.humidity, ..air };
            step.set_outlet(self.air, outlet);
            step.set(self.uptake, air.mass_flow * (air.humidity_ratio - outlet.humidity_ratio));
            let within = Stream { temperature: 0.5 * (air.temperature + outlet.temperature), ..air };
            step.set_pressure_drop(self.air, self.packing.pressure_drop(&within));
        }
        step.model_defect(outcome.defect);
        step.set(self.loading, mean[LOADING]);
        step.set(self.temperature, mean[TEMPERATURE]);
        step.warn_if(out_of_range && air.mass_flow > 0.0, self.out_of_range);
        step.warn_if(is_flooded(&self.sorbent, wettest[LOADING], wettest[TEMPERATURE]), self.flooded);
        Ok(outcome.mean.water_temperature)
    }

    /// Puts a fresh charge in at the start of the step. The old one takes its water and heat out of the system.
    fn replace_charge(&self, step: &mut Step) {
        let temperature = step.weather().temperature;
        for cell in step.next_state()[Pace::SIZE..].as_chunks_mut::<4>().0 {
            cell[..=COIL].copy_from_slice(&[self.initial_loading, temperature, temperature]);
        }
        let removed = (self.holds(step.state()) - self.holds(step.next_state())) * (1.0 / step.duration());
        step.release_water(removed.water, water::enthalpy(temperature));
        step.lose_heat(removed.energy - removed.water * water::enthalpy(temperature));
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        let cells: &[Cell] = state[Pace::SIZE..].as_chunks().0;
        let (mean, count) = (mean(cells), cells.len() as f64);
        let enthalpy: f64 = cells.iter().map(|cell| self.sorbent.enthalpy(cell[LOADING], cell[TEMPERATURE])).sum();
        Amounts {
            water: self.sorbent_mass * mean[LOADING],
            salt: 0.0,
            energy: self.sorbent_mass * enthalpy / count + self.coil_capacity * mean[COIL],
        }
    }
}
