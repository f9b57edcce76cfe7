//! Flow and friction along paths, which act upstream as well as down.

mod build;
mod flow;
mod friction;

pub(crate) use build::{check, connect};
pub(crate) use flow::{Flows, Trouble};
pub(crate) use friction::Friction;
