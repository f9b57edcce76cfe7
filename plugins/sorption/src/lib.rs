//! Dewline's sorption components.

mod bed;

pub use bed::{ChannelBed, PackedBed};

dewline_sdk::export!(PackedBed, ChannelBed);
