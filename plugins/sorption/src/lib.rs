//! Dewline's sorption components.

mod bed;
mod wheel;

pub use bed::{ChannelBed, PackedBed};
pub use wheel::DesiccantWheel;

dewline_sdk::export!(PackedBed, ChannelBed, DesiccantWheel);
