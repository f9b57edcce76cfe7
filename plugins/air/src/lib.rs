//! Ducts and pipes: where streams start and end, and what moves, heats, cools, joins and divides them.

mod air_cooled_condenser;
mod condenser;
mod filter;
mod friction;
mod heat_exchanger;
mod heater;
mod junction;
mod mover;
mod sink;
mod source;

dewline_sdk::export!(
    source::Source,
    sink::Sink,
    mover::Fan,
    mover::Pump,
    heater::Heater,
    heat_exchanger::HeatExchanger,
    junction::Mixer,
    junction::Splitter,
    junction::Valve,
    filter::Filter,
    condenser::Condenser,
    air_cooled_condenser::AirCooledCondenser,
);

/// The fluids that do not boil.
const SINGLE_PHASE: &[&str] = &["air", "water", "brine"];

#[cfg(test)]
mod testing {
    use dewline_sdk::Rig;
    use dewline_sdk::prelude::*;

    pub fn stream(mass_flow: f64, temperature: f64, humidity_ratio: f64) -> Stream {
        Stream { mass_flow, temperature, humidity_ratio, ..Stream::default() }
    }

    /// Evaluates, and checks that water and energy are conserved.
    pub fn run<C: Component>(rig: &mut Rig<C>) -> Result<()> {
        rig.evaluate()?;
        let imbalance = rig.imbalance()?.abs();
        assert!(imbalance.water < 1e-12 && imbalance.energy < 1e-5, "{imbalance:?}");
        Ok(())
    }
}
