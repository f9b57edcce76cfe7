//! The indirect evaporative cooler.

mod counterflow;
mod effectiveness;
mod stack;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use dewline_physics::{air, water};
use dewline_sdk::prelude::*;

use counterflow::{Cell, Conductances};
use stack::Stack;

enum Model {
    Detailed { cells: RefCell<Vec<Cell>>, whole: Conductances, active_share: Input, wetted_share: Input },
    Effectiveness { share: Input, to_dew_point: bool },
}

pub struct IndirectEvaporativeCooler {
    model: Model,
    stack: Option<Stack>,
    passages: [Port; 2],
    secondary_ratio: Input,
    cooling: Reading,
    evaporation: Account,
    condensing: Caution,
    freezing: Caution,
}

impl Component for IndirectEvaporativeCooler {
    fn declare() -> Declaration {
        let number = |name, unit, low, high, help| Setting::number(name, unit, help).range(low, high);
        let settings = [
            Setting::choice("model", &["detailed", "effectiveness"], "How the outlets are found.").default("detailed"),
            number("secondary_ratio", "", 0.0, 10.0, "Draws this multiple of the primary flow.").optional().varying(),
            number("plates", "", 1.0, 1e5, "How many plates it has.").optional(),
            number("height", "m", 0.1, 2.0, "Of a plate.").default("0.76 m"),
            number("length", "m", 0.1, 4.0, "Of a plate, along the primary flow.").default("1.38 m"),
            number("channel_size", "mm", 1.0, 20.0, "The side of a square dry channel.").default("4 mm"),
            number("gap", "mm", 1.0, 20.0, "The wet gap between two plates.").default("3.4 mm"),
            number("wall_thickness", "mm", 0.01, 3.0, "Of the plates' skins and ribs.").default("0.25 mm"),
            number("wall_conductivity", "W/(m*K)", 0.02, 400.0, "Of the plates.").default("0.2 W/(m*K)"),
            number("fin_efficiency", "", 0.0, 1.0, "Of the ribs between the dry channels.").default("0.9"),
            number("active_share", "", 0.0, 1.0, "The share of the wall that passes heat.").default("0.48").varying(),
            number("wetted_share", "", 0.0, 1.0, "The share that evaporates water.").default("0.48").varying(),
            Setting::integer("cells", "Along the plates.").range(4.0, 1000.0).default("12"),
            number("effectiveness", "", 0.0, 1.0, "Effectiveness model: the share of the way to `limit`.")
                .default("0.6")
                .varying(),
            Setting::choice("limit", &["dew_point", "wet_bulb"], "Effectiveness model: of the secondary inlet.")
                .default("dew_point"),
        ];
        let cooler = Declaration::new("indirect_evaporative_cooler", "Cools air by evaporating water into other air.");
        settings
            .into_iter()
            .fold(cooler, Declaration::setting)
            .description(include_str!("description.md"))
            .passage(Passage::air("primary", "The air to cool."))
            .passage(Passage::air("secondary", "The air that takes up water.").follows("primary"))
            .output(Output::number("cooling", "W", "Heat taken from all the primary air."))
            .meter(Meter::uses(Bus::Water, "evaporation", "Water evaporated."))
            .warning("condensing", "its primary air leaves below its dew point, and condensation is not modelled")
            .warning("freezing", "it evaporates water into air below 0 degC, and freezing is not modelled")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let stack = setup.optional("plates")?.map(|plates| Stack::new(setup, plates)).transpose()?;
        let model = if setup.choice("model")? == "detailed" {
            Model::Detailed {
                cells: RefCell::new(vec![Cell::default(); setup.count("cells")?]),
                whole: stack.as_ref().ok_or("its size is missing: give `plates`; 158 treat 5000 m3/h")?.conductances,
                active_share: setup.input("active_share")?,
                wetted_share: setup.input("wetted_share")?,
            }
        } else {
            let to_dew_point = setup.choice("limit")? == "dew_point";
            Model::Effectiveness { share: setup.input("effectiveness")?, to_dew_point }
        };
        Ok(Self {
            model,
            stack,
            passages: [setup.port("primary")?, setup.port("secondary")?],
            secondary_ratio: setup.input("secondary_ratio")?,
            cooling: setup.reading("cooling")?,
            evaporation: setup.account("evaporation")?,
            condensing: setup.caution("condensing")?,
            freezing: setup.caution("freezing")?,
        })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        if let Some(ratio) = step.optional(self.secondary_ratio) {
            step.request_flow(self.passages[1], ratio);
        }
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let inlets @ [primary, secondary] = self.passages.map(|passage| step.inlet(passage));
        let working = primary.mass_flow > 0.0 && secondary.mass_flow > 0.0;
        let outlets @ [supply, exhaust] = if working { self.outlets(step, inlets)? } else { inlets };
        for (side, passage) in self.passages.into_iter().enumerate() {
            step.set_outlet(passage, outlets[side]);
            if let Some(stack) = &self.stack {
                step.set_pressure_drop(passage, stack.channels[side].pressure_drop(&inlets[side], &outlets[side]));
            }
        }
        let cooling = primary.temperature - supply.temperature;
        let evaporation = secondary.mass_flow * (exhaust.humidity_ratio - secondary.humidity_ratio);
        step.set(self.cooling, primary.mass_flow * air::heat_capacity(primary.humidity_ratio) * cooling);
        step.meter_water(self.evaporation, evaporation.max(0.0), 0.0);
        step.release_water((-evaporation).max(0.0), 0.0);
        let saturated = water::liquid_saturation_pressure_and_slope(supply.temperature).0;
        let vapour = air::vapour_pressure(supply.humidity_ratio, supply.pressure);
        step.warn_if(cooling > 0.0 && vapour > saturated, self.condensing);
        step.warn_if(evaporation > 0.0 && supply.temperature.min(exhaust.temperature) < 0.0, self.freezing);
        Ok(())
    }
}

impl IndirectEvaporativeCooler {
    fn outlets(&self, step: &Step, inlets: [Stream; 2]) -> Result<[Stream; 2]> {
        match &self.model {
            Model::Effectiveness { share, to_dew_point } => {
                Ok(effectiveness::outlets(step.number(*share), *to_dew_point, inlets))
            }
            Model::Detailed { cells, whole, active_share, wetted_share } => {
                let (active, wetted) = (step.number(*active_share), step.number(*wetted_share));
                if active <= 0.0 {
                    return Ok(inlets);
                }
                let conductances = Conductances {
                    primary: active * whole.primary,
                    secondary: active * whole.secondary,
                    water: wetted * whole.water,
                };
                counterflow::outlets(&mut cells.borrow_mut(), conductances, inlets).ok_or_else(|| {
                    let [primary, secondary] = inlets.map(|air| air.temperature);
                    format!(
                        "its wall does not settle with air at {primary:.1} and {secondary:.1} degC; check the inlets"
                    )
                    .into()
                })
            }
        }
    }
}
