//! Cooling by evaporation.

mod bleed;
mod pad;
mod tower;

dewline_sdk::export!(pad::EvaporativePad, tower::CoolingTower);
