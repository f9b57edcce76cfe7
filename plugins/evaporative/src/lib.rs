//! Cooling by evaporation.

mod bleed;
mod indirect;
mod pad;
mod tower;

dewline_sdk::export!(indirect::IndirectEvaporativeCooler, pad::EvaporativePad, tower::CoolingTower);
