//! Liquid desiccants: a desiccator that dries air, an open solar regenerator, and the tank between them.

mod desiccator;
mod film;
mod regenerator;
mod tank;
#[cfg(test)]
mod tests;

dewline_sdk::export!(desiccator::Desiccator, regenerator::OpenRegenerator, tank::BrineTank);
