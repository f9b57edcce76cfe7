//! Dewline's refrigeration components, which make a vapour-compression cycle:
//!
//! ```text
//! compressor -> condenser.refrigerant -> valve.throttle -> evaporator.refrigerant -> valve.bulb -> compressor
//! ```
//!
//! The cycle has three unknowns, which the engine finds together with the air around it. The compressor finds the
//! flow, the condenser the high pressure, and the valve the low one.

mod compressor;
mod condenser;
mod evaporator;
mod expansion_valve;
#[cfg(test)]
mod tests;

use dewline_sdk::physics::refrigerant::Refrigerant;
use dewline_sdk::prelude::*;

dewline_sdk::export!(
    compressor::Compressor,
    condenser::Condenser,
    evaporator::Evaporator,
    expansion_valve::ExpansionValve,
);

fn refrigerant_passage(name: &str, help: &str) -> Passage {
    Passage::of(&["refrigerant"], name, help)
}

fn refrigerant_in(setup: &Setup, port: Port) -> Result<Refrigerant> {
    match setup.fluid(port)? {
        Fluid::Refrigerant(refrigerant) => Ok(*refrigerant),
        _ => Err(format!("its passage `{}` must carry a refrigerant", setup.info(port).name).into()),
    }
}

/// The share of the way to a wall's state that a stream goes in so many transfer units.
#[inline]
fn approach(transfer_units: f64) -> f64 {
    -(-transfer_units).exp_m1()
}
