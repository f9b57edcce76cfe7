use dewline_physics::exchanger::counterflow_conductance;
use dewline_physics::{air, roots, water};
use dewline_sdk::prelude::*;

use crate::friction::Friction;
use crate::heat_exchanger::drained;

const DESCRIPTION: &str = "\
Cools humid air against cooler air, and drains what condenses (Bellemo 2016, equations 6.11 to 6.17 and 6.33 to 6.36). \
The wall stands at the mean of the four terminal temperatures. The humid air moves in a straight line towards the state \
at the wall, which is saturated unless the air is drier than that. How far it gets is given in one of two ways.

- With `conductance`, as in a counterflow exchanger in which the humid air's heat capacity is its change of enthalpy \
per kelvin along that line.
- With `bypass_factor`, all but that share of the way, unless the coolant would then leave warmer than the air enters.

Whatever water the air cannot hold, on entering or on leaving, condenses too. Unlike `heat_exchanger` it counts latent \
heat in the heat passed, which in nearly saturated air is most of it. It grows no frost.";

enum Rating {
    Conductance(f64),
    Contact(f64),
}

pub struct AirCooledCondenser {
    air: Port,
    coolant: Port,
    rating: Rating,
    coolant_ratio: Input,
    friction: Friction,
    heat: Reading,
    condensate: Account,
    frost: Caution,
}

impl Component for AirCooledCondenser {
    fn declare() -> Declaration {
        let condenser = Declaration::new("air_cooled_condenser", "Condenses water from air against cooler air.")
            .description(DESCRIPTION)
            .passage(Passage::air("air", "The humid air."))
            .passage(Passage::air("coolant", "The cooler air, usually from outdoors.").follows("air"))
            .setting(Setting::number("conductance", "W/K", "UA in counterflow.").range(0.0, 1e8).optional())
            .setting(
                Setting::number("bypass_factor", "", "The share of the air that misses the wall, in place of UA.")
                    .range(0.0, 1.0)
                    .optional(),
            )
            .setting(
                Setting::number("coolant_ratio", "", "Draws this multiple of the humid air's flow as coolant.")
                    .range(0.0, 100.0)
                    .optional()
                    .varying(),
            )
            .output(Output::number("heat", "W", "Heat given to the coolant."))
            .meter(Meter::makes(Bus::Water, "condensate", "Water collected."))
            .warning("frost", "water condenses below 0 degC, and the frost is counted as liquid");
        Friction::declare(condenser, "0 Pa", "1.75")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.not_both("conductance", "bypass_factor")?;
        let contact = setup.optional("bypass_factor")?.map(|bypass| Rating::Contact(1.0 - bypass));
        let rating = setup.optional("conductance")?.map(Rating::Conductance).or(contact);
        Ok(Self {
            air: setup.port("air")?,
            coolant: setup.port("coolant")?,
            rating: rating.ok_or("it needs a `conductance` or a `bypass_factor`")?,
            coolant_ratio: setup.input("coolant_ratio")?,
            friction: Friction::new(setup)?,
            heat: setup.reading("heat")?,
            condensate: setup.account("condensate")?,
            frost: setup.caution("frost")?,
        })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        if let Some(ratio) = step.optional(self.coolant_ratio) {
            step.request_flow(self.coolant, ratio);
        }
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (inlet, coolant) = (step.inlet(self.air), step.inlet(self.coolant));
        self.friction.report(step, self.air, &Fluid::Air);
        self.friction.report(step, self.coolant, &Fluid::Air);
        if inlet.mass_flow <= 0.0 || coolant.mass_flow <= 0.0 {
            return Ok(());
        }
        let clear = drained(inlet);
        let driest = air::saturation_humidity_ratio(coolant.temperature, inlet.pressure);
        let mean = |(outlet, heat): (Stream, f64)| {
            let warmed = Fluid::Air.heated(&coolant, heat);
            0.25 * (clear.temperature + outlet.temperature + coolant.temperature + warmed.temperature)
        };
        let quarter = 0.25 * (clear.temperature - coolant.temperature);
        let excess = |wall| wall - mean(self.against(wall, driest, &clear, &coolant));
        let wall = roots::bracketed(excess, coolant.temperature + quarter, clear.temperature - quarter, 1e-7);
        let wall = wall.unwrap_or(coolant.temperature + 2.0 * quarter);
        let (cooled, heat) = self.against(wall, driest, &clear, &coolant);
        let outlet = drained(cooled);

        let states = [(inlet, clear, clear.temperature), (clear, cooled, wall), (cooled, outlet, outlet.temperature)];
        let enthalpy =
            |(from, to, at): (Stream, Stream, f64)| (from.humidity_ratio - to.humidity_ratio) * water::enthalpy(at);
        let condensed = inlet.humidity_ratio - outlet.humidity_ratio;
        if condensed > 0.0 {
            let enthalpy = states.into_iter().map(enthalpy).sum::<f64>() / condensed;
            step.meter_water(self.condensate, inlet.mass_flow * condensed, enthalpy);
            step.warn_if(wall < 0.0, self.frost);
        }
        step.set_outlet(self.air, outlet);
        step.set_outlet(self.coolant, Fluid::Air.heated(&coolant, heat));
        step.set(self.heat, heat);
        Ok(())
    }
}

impl AirCooledCondenser {
    /// The humid air's outlet, and the heat that it gives, with the wall at this temperature.
    fn against(&self, wall: f64, driest: f64, inlet: &Stream, coolant: &Stream) -> (Stream, f64) {
        let condensable = (inlet.humidity_ratio - air::saturation_humidity_ratio(wall, inlet.pressure)).max(0.0);
        let gap = inlet.temperature - wall;
        let most = air::heat_capacity(inlet.humidity_ratio) * gap + condensable * water::latent_heat(wall);
        if gap.abs() < 1e-9 {
            return (*inlet, 0.0);
        }
        let coolant_rate = coolant.mass_flow * air::heat_capacity(coolant.humidity_ratio);
        let per_contact = (inlet.temperature - coolant.temperature) / (inlet.mass_flow * most);
        let contact = match self.rating {
            Rating::Contact(contact) => contact.min(coolant_rate * per_contact),
            Rating::Conductance(conductance) => {
                counterflow_conductance(conductance, inlet.mass_flow * most / gap, coolant_rate) * per_contact
            }
        };
        // The line runs on past the wall, but air gets no drier and no colder than the entering coolant could make it.
        let humidity_ratio = (inlet.humidity_ratio - contact * condensable).max(driest.min(inlet.humidity_ratio));
        let undrained = Fluid::Air.enthalpy(inlet) - (inlet.humidity_ratio - humidity_ratio) * water::enthalpy(wall);
        let coldest = air::enthalpy(coolant.temperature.min(inlet.temperature), humidity_ratio);
        let heat = (contact * most).min(undrained - coldest);
        (Fluid::Air.with_enthalpy(&Stream { humidity_ratio, ..*inlet }, undrained - heat), inlet.mass_flow * heat)
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    fn air(mass_flow: f64, temperature: f64, grams: f64) -> Stream {
        Stream { mass_flow, temperature, humidity_ratio: 1e-3 * grams, ..Stream::default() }
    }

    fn outlets(rating: (&str, &str), humid: Stream, coolant: Stream) -> [Stream; 2] {
        let mut rig = Rig::<AirCooledCondenser>::build().set(rating.0, rating.1).start().unwrap();
        rig.feed("air", humid).unwrap();
        rig.feed("coolant", coolant).unwrap();
        rig.evaluate().unwrap();
        let imbalance = rig.imbalance().unwrap();
        assert!(imbalance.water.abs() < 1e-12 && imbalance.energy.abs() < 1e-2, "{humid:?} {coolant:?} {imbalance:?}");
        ["air", "coolant"].map(|passage| rig.outlet(passage).unwrap())
    }

    /// Bellemo (2016), table 6.3, states 10, 11, 14 and 15. His saturated state 11 lies 0.35 g/kg above saturation.
    #[test]
    fn a_conductance_gives_the_published_states() {
        let [dried, warmed] = outlets(("conductance", "2000 W/K"), air(0.385, 43.4, 48.3), air(1.925, 30.0, 13.3));
        assert!((dried.temperature - 35.9).abs() < 0.4 && (dried.humidity_ratio - 38.9e-3).abs() < 0.7e-3, "{dried:?}");
        assert!((warmed.temperature - 36.3).abs() < 0.2, "{warmed:?}");
    }

    #[test]
    fn in_dry_air_it_is_a_counterflow_exchanger() {
        let [cooled, _] = outlets(("conductance", "1006 W/K"), air(1.0, 60.0, 0.0), air(1.0, 20.0, 0.0));
        assert!((cooled.temperature - 40.0).abs() < 1e-9);
    }

    #[test]
    fn a_bypass_factor_mixes_the_inlet_with_the_wall() {
        let [dried, warmed] = outlets(("bypass_factor", "0.1"), air(1.0, 60.0, 70.0), air(5.0, 30.0, 13.3));
        let wall = 0.25 * (60.0 + 30.0 + dried.temperature + warmed.temperature);
        let expected = 0.9 * air::saturation_humidity_ratio(wall, 101_325.0) + 0.1 * 0.07;
        assert!((dried.humidity_ratio - expected).abs() < 1e-7, "{dried:?}");
    }

    #[test]
    fn outlets_stay_between_the_inlets_at_any_flow() {
        for rating in [("conductance", "2000 W/K"), ("bypass_factor", "0.1")] {
            for humid in [air(0.4, 45.0, 70.0), air(1e-4, 140.0, 300.0), air(5.0, 10.0, 5.0), air(0.0, 50.0, 50.0)] {
                for coolant in [air(2.0, -20.0, 0.5), air(1e-4, 30.0, 13.0), air(2.0, 10.0, 5.0), air(0.0, 30.0, 5.0)] {
                    let [dried, warmed] = outlets(rating, humid, coolant);
                    let clear = drained(Stream { pressure: 101_325.0, ..humid }).temperature;
                    let range = clear.min(coolant.temperature) - 0.5..clear.max(coolant.temperature) + 0.5;
                    let case = format!("{rating:?} {humid:?} {coolant:?} gave {dried:?} {warmed:?}");
                    assert!(range.contains(&dried.temperature) && range.contains(&warmed.temperature), "{case}");
                    assert!((0.0..=humid.humidity_ratio).contains(&dried.humidity_ratio), "{case}");
                }
            }
        }
    }
}
