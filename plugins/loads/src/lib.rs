//! What a plant serves.

mod crop;
mod electric_load;
mod water_demand;

dewline_sdk::export!(crop::Crop, water_demand::WaterDemand, electric_load::ElectricLoad,);
