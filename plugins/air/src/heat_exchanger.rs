use dewline_physics::exchanger::counterflow_conductance;
use dewline_physics::{air, roots, water};
use dewline_sdk::prelude::*;

use crate::SINGLE_PHASE;
use crate::friction::Friction;

const DESCRIPTION: &str = "\
Passes heat between two streams of air, water or brine, in whichever direction it flows. With C = m · c_p:

    heat = ε · C_min · (T_hot − T_cold)
    ε = (1 − e^(−NTU (1 − R))) / (1 − R e^(−NTU (1 − R))),   NTU = UA / C_min,   R = C_min / C_max

Give the `effectiveness` ε, or the `conductance` UA of a counterflow unit. With `nominal_mass_flow`, UA and friction \
follow the flow as in Bellemo (2016), equations 4.4 and 4.5:

    1 / UA = Σ over both sides of 1 / (2 · conductance · (m / nominal_mass_flow)^flow_exponent)

Air that is cooled below its dew point leaves supersaturated, unless `condensing` is set. It then leaves saturated, \
at the temperature that gives up the same heat, and the condensate goes to the water bus (Mannino 2021, equations \
5.42 to 5.44). The heat is still the dry unit's, which understates a unit that is wet throughout. It stores no heat, \
loses none and grows no frost.";

enum Rating {
    Effectiveness(Input),
    Conductance { nominal: Input, nominal_mass_flow: Option<f64>, exponent: f64 },
}

pub struct HeatExchanger {
    sides: [(Port, Fluid); 2],
    rating: Rating,
    condensing: bool,
    friction: Friction,
    heat: Reading,
    actual_effectiveness: Reading,
    condensate: Account,
    frost: Caution,
}

impl Component for HeatExchanger {
    fn declare() -> Declaration {
        let exchanger = Declaration::new("heat_exchanger", "Passes heat from one stream to another.")
            .description(DESCRIPTION)
            .passage(Passage::of(SINGLE_PHASE, "hot", "The stream that usually gives heat."))
            .passage(Passage::of(SINGLE_PHASE, "cold", "The stream that usually takes it."))
            .setting(
                Setting::number("effectiveness", "", "Heat passed over the most that could be.")
                    .range(0.0, 1.0)
                    .optional()
                    .varying(),
            )
            .setting(
                Setting::number("conductance", "W/K", "UA in counterflow, in place of `effectiveness`.")
                    .range(0.0, 1e8)
                    .optional()
                    .varying(),
            )
            .setting(
                Setting::number("nominal_mass_flow", "kg/s", "Where `conductance` is rated. Without it UA is fixed.")
                    .range(1e-6, 1e4)
                    .optional(),
            )
            .setting(
                Setting::number("flow_exponent", "", "The power of flow with which a side's conductance grows.")
                    .range(0.0, 1.0)
                    .default("0.8"),
            )
            .setting(Setting::flag("condensing", "Whether water that air cannot hold drains off.").default("false"))
            .output(Output::number("heat", "W", "Heat passed from `hot` to `cold`."))
            .output(Output::number("actual_effectiveness", "", "Its effectiveness; 0 unless both sides flow."))
            .meter(Meter::makes(Bus::Water, "condensate", "Water drained from the air."))
            .warning("frost", "water condenses below 0 degC, and the frost is counted as liquid");
        Friction::declare(exchanger, "0 Pa", "1.75")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.not_both("effectiveness", "conductance")?;
        setup.only_with("nominal_mass_flow", "conductance")?;
        let rating = if setup.given("effectiveness")? {
            Rating::Effectiveness(setup.input("effectiveness")?)
        } else if setup.given("conductance")? {
            Rating::Conductance {
                nominal: setup.input("conductance")?,
                nominal_mass_flow: setup.optional("nominal_mass_flow")?,
                exponent: setup.number("flow_exponent")?,
            }
        } else {
            return Err("it needs an `effectiveness` or a `conductance`".into());
        };
        let (hot, cold) = (setup.port("hot")?, setup.port("cold")?);
        Ok(Self {
            sides: [(hot, setup.fluid(hot)?), (cold, setup.fluid(cold)?)],
            rating,
            condensing: setup.flag("condensing")?,
            friction: Friction::new(setup)?,
            heat: setup.reading("heat")?,
            actual_effectiveness: setup.reading("actual_effectiveness")?,
            condensate: setup.account("condensate")?,
            frost: setup.caution("frost")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let inlets = self.sides.each_ref().map(|(port, _)| step.inlet(*port));
        let capacities = [0, 1].map(|side| inlets[side].mass_flow * self.sides[side].1.heat_capacity(&inlets[side]));
        let least = capacities[0].min(capacities[1]);
        let effectiveness = if least > 0.0 { self.effectiveness(step, &inlets, capacities) } else { 0.0 };
        let heat = effectiveness * least * (inlets[0].temperature - inlets[1].temperature);

        let (mut condensate, mut condensate_enthalpy) = (0.0, 0.0);
        for (((port, fluid), inlet), gained) in self.sides.iter().zip(&inlets).zip([-heat, heat]) {
            let mut outlet = fluid.heated(inlet, gained);
            if self.condensing && matches!(fluid, Fluid::Air) && inlet.mass_flow > 0.0 {
                outlet = drained(outlet);
                let rate = inlet.mass_flow * (inlet.humidity_ratio - outlet.humidity_ratio);
                condensate += rate;
                condensate_enthalpy += rate * water::enthalpy(outlet.temperature);
                step.warn_if(rate > 0.0 && outlet.temperature < 0.0, self.frost);
            }
            step.set_outlet(*port, outlet);
            self.friction.report(step, *port, fluid);
        }
        if condensate > 0.0 {
            step.meter_water(self.condensate, condensate, condensate_enthalpy / condensate);
        }
        step.set(self.heat, heat);
        step.set(self.actual_effectiveness, effectiveness);
        Ok(())
    }
}

impl HeatExchanger {
    /// With flow on both sides.
    fn effectiveness(&self, step: &Step, inlets: &[Stream; 2], [hot, cold]: [f64; 2]) -> f64 {
        match self.rating {
            Rating::Effectiveness(given) => step.number(given),
            Rating::Conductance { nominal, nominal_mass_flow, exponent } => {
                let resistance = |rated: f64| inlets.iter().map(|side| (rated / side.mass_flow).powf(exponent)).sum();
                let conductance = 2.0 * step.number(nominal) / nominal_mass_flow.map_or(2.0, resistance);
                counterflow_conductance(conductance, hot, cold) / hot.min(cold)
            }
        }
    }
}

/// Air once the water that it cannot hold has condensed, and warmed it in doing so.
pub fn drained(stream: Stream) -> Stream {
    let Stream { temperature: coldest, humidity_ratio: water_held, pressure, .. } = stream;
    if water_held <= air::saturation_humidity_ratio(coldest, pressure) {
        return stream;
    }
    let excess = |temperature: f64| {
        let (saturated, slope) = air::saturation_humidity_ratio_and_slope(temperature, pressure);
        let latent = water::vapour_enthalpy(temperature) - water::enthalpy(temperature);
        let sensible = air::heat_capacity(water_held);
        let condensed = water_held - saturated;
        (
            sensible * (temperature - coldest) - condensed * latent,
            sensible + slope * latent + condensed * (water::HEAT_CAPACITY - water::VAPOUR_HEAT_CAPACITY),
        )
    };
    // The excess is convex, so Newton's method from the dew point never overshoots.
    let dew_point = air::dew_point(water_held, pressure).max(coldest);
    let temperature = roots::newton(excess, dew_point, coldest, dew_point, 1e-6);
    let humidity_ratio = air::saturation_humidity_ratio(temperature, pressure).min(water_held);
    Stream { temperature, humidity_ratio, ..stream }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;
    use crate::testing::{run, stream};

    #[test]
    fn balanced_counterflow_follows_the_closed_form_off_design() -> Result<()> {
        let mut rig =
            Rig::<HeatExchanger>::build().set("conductance", "3018 W/K").set("nominal_mass_flow", "1 kg/s").start()?;
        for (flow, transfer_units) in [(1.0, 3.0), (1.0 / 32.0, 6.0)] {
            rig.feed("hot", stream(flow, 60.0, 0.0))?;
            rig.feed("cold", stream(flow, 20.0, 0.0))?;
            run(&mut rig)?;
            let expected = 20.0 + 40.0 * transfer_units / (1.0 + transfer_units);
            assert!((rig.outlet("cold")?.temperature - expected).abs() < 1e-9);
        }
        Ok(())
    }

    #[test]
    fn one_still_side_passes_no_heat() -> Result<()> {
        let mut rig = Rig::<HeatExchanger>::build().connect("cold", "water").set("conductance", "50 W/K").start()?;
        rig.feed("hot", stream(0.1, 60.0, 0.01))?;
        run(&mut rig)?;
        assert_eq!((rig.read("heat")?, rig.outlet("hot")?.temperature), (0.0, 60.0));
        Ok(())
    }

    #[test]
    fn condensation_starts_smoothly_and_leaves_saturated_air() -> Result<()> {
        let mut rig = Rig::<HeatExchanger>::build().set("effectiveness", "0").set("condensing", "true").start()?;
        rig.feed("hot", stream(0.02, 55.0, 0.04))?;
        rig.feed("cold", stream(0.03, 10.0, 0.005))?;
        let mut before = 55.0;
        for percent in 0..=100 {
            rig.vary("effectiveness", f64::from(percent) / 100.0)?;
            run(&mut rig)?;
            let out = rig.outlet("hot")?;
            let humidity = air::relative_humidity(out.temperature, out.humidity_ratio, out.pressure);
            assert!((0.0..0.46).contains(&(before - out.temperature)) && humidity < 1.0 + 1e-9);
            assert_eq!(rig.read("condensate")? > 0.0, humidity > 1.0 - 1e-9);
            before = out.temperature;
        }
        assert!(rig.read("condensate")? > 1e-4);
        Ok(())
    }
}
