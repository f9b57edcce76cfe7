//! What a plant serves.

mod chilled_water;
mod crop;
mod electric_load;
mod greenhouse;
mod room;
mod water_demand;
mod water_treatment;

dewline_sdk::export!(
    crop::Crop,
    water_demand::WaterDemand,
    electric_load::ElectricLoad,
    greenhouse::Greenhouse,
    chilled_water::ChilledWater,
    room::Room,
    water_treatment::WaterTreatment,
);
