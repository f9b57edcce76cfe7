//! A well-mixed tank of brine.

use dewline_physics::brine::Brine;
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
The tank holds water, salt and enthalpy. Each loop has a passage of its own, under any name:
`tank.solar -> pump -> regenerator -> tank.solar`. What leaves is the brine as it was at the start of the step, so the
step is shortened until no more than 40 % of the contents is drawn in it. A small tank costs time, never stability.

Heat leaks to the outdoor air through `heat_loss`. Crystals stay in the brine and dissolve again, and their heat is
neglected. What exceeds `capacity` overflows, and its salt is lost. With `top_up`, fresh brine of the initial strength
replaces lost salt as far as there is room. Pumps should stop on `is_low`; a tank that runs dry ends the run.

The outputs that describe the contents are those of the start of the step, so controls that read them close no loop.";

/// The largest share of the contents that one step may draw.
const MOST_DRAWN: f64 = 0.4;
/// The shares of the initial mass below which the tank is low, and dry.
const LOW: f64 = 0.2;
const DRY: f64 = 0.01;

pub struct BrineTank {
    brine: Brine,
    fluid: Fluid,
    ports: Vec<Port>,
    initial_mass: f64,
    initial_salt_fraction: f64,
    capacity: f64,
    heat_loss: f64,
    top_up: bool,
    contents: [Reading; CONTENTS.len()],
    is_low: Reading,
    overflow: Reading,
    salt_added: Reading,
    crystals: Caution,
    overflows: Caution,
}

/// The name, unit and help of each output that [`BrineTank::describe`] gives.
const CONTENTS: [(&str, &str, &str); 10] = [
    ("mass", "kg", "The brine in it."),
    ("level", "%", "That mass over the capacity."),
    ("temperature", "degC", "Of the brine."),
    ("salt_fraction", "", "kg of salt, crystals included, per kg."),
    ("solubility", "", "The salt fraction at which crystals form, at the colder of brine and outdoor air."),
    ("crystal_fraction", "", "The share of the mass that is solid."),
    ("excess_water", "kg", "The water that must evaporate to restore the initial strength."),
    ("water_activity", "", "The relative humidity of air in equilibrium with the brine."),
    ("density", "kg/m3", "Of the brine."),
    ("viscosity", "mPa*s", "Of the brine."),
];

fn mass_of(held: &Amounts) -> f64 {
    held.water + held.salt
}

/// Gives brine to the surroundings at these rates; takes it from them if they are negative.
fn release(step: &mut Step, brine: Amounts) {
    let enthalpy = brine.energy / mass_of(&brine);
    step.release_water(brine.water, enthalpy);
    step.release_salt(brine.salt, enthalpy);
}

impl BrineTank {
    /// The contents as a stream whose flow is their mass.
    fn mixed(&self, held: &Amounts) -> Stream {
        let mass = mass_of(held);
        let salt_fraction = held.salt / mass;
        let temperature = self.brine.temperature(held.energy / mass, salt_fraction);
        Stream { mass_flow: mass, temperature, salt_fraction, ..Stream::default() }
    }

    fn describe(&self, step: &mut Step, &Stream { mass_flow: mass, temperature, salt_fraction, .. }: &Stream) {
        let crystal_fraction = self.brine.crystal_fraction(temperature, salt_fraction);
        let values = [
            mass,
            mass / self.capacity,
            temperature,
            salt_fraction,
            self.brine.solubility(temperature.min(step.weather().temperature)),
            crystal_fraction,
            mass * (1.0 - salt_fraction / self.initial_salt_fraction),
            self.brine.water_activity(temperature, salt_fraction),
            self.brine.density(temperature, salt_fraction),
            self.brine.viscosity(temperature, salt_fraction),
        ];
        for (reading, value) in self.contents.into_iter().zip(values) {
            step.set(reading, value);
        }
        step.set(self.is_low, mass < LOW * self.initial_mass);
        step.warn_if(crystal_fraction > 0.0, self.crystals);
    }

    /// Lets heat leak for a step. The decay is exact, so that no tank is too small for it.
    fn leak(&self, step: &mut Step, held: &mut Amounts) {
        let mixed = self.mixed(held);
        let capacity = mixed.mass_flow * self.fluid.heat_capacity(&mixed);
        let decay = -(-self.heat_loss * step.duration() / capacity).exp_m1();
        let lost = decay * capacity * (mixed.temperature - step.weather().temperature);
        step.lose_heat(lost / step.duration());
        held.energy -= lost;
    }

    /// Spills what does not fit, or else replaces lost salt.
    fn keep_level(&self, step: &mut Step, held: &mut Amounts) {
        let room = self.capacity - mass_of(held);
        let missing = self.initial_mass - held.salt / self.initial_salt_fraction;
        let leaving = if room < 0.0 {
            step.set(self.overflow, -room / step.duration());
            step.warn_if(true, self.overflows);
            *held * (-room / mass_of(held))
        } else if self.top_up && missing.min(room) > 0.0 {
            let (temperature, salt_fraction) = (step.weather().temperature, self.initial_salt_fraction);
            let fresh = Stream { mass_flow: missing.min(room), temperature, salt_fraction, ..Stream::default() };
            step.set(self.salt_added, fresh.mass_flow * salt_fraction / step.duration());
            Amounts::carried(&self.fluid, &fresh) * -1.0
        } else {
            return;
        };
        release(step, leaving * (1.0 / step.duration()));
        *held = *held - leaving;
    }
}

impl Component for BrineTank {
    fn declare() -> Declaration {
        let declaration = Declaration::new("brine_tank", "Stores brine, well mixed, for any number of loops.")
            .description(DESCRIPTION)
            .passage(
                Passage::of(&["brine"], "brine", "One loop's draw and return.").store().repeats().fluid_from("brine"),
            )
            .setting(Setting::material("brine", &["brine"], "What it holds.").default("mgcl2"))
            .setting(Setting::number("initial_mass", "kg", "The brine in it at the start.").range(0.1, 1e10))
            .setting(
                Setting::number("initial_salt_fraction", "", "At the start; by default the brine's own strength.")
                    .range(1e-4, 0.6)
                    .optional(),
            )
            .setting(
                Setting::number("initial_temperature", "degC", "At the start.").range(-20.0, 100.0).default("25 degC"),
            )
            .setting(
                Setting::number("capacity", "kg", "The most that it holds; by default twice the initial mass.")
                    .range(0.1, 1e11)
                    .optional(),
            )
            .setting(Setting::number("heat_loss", "W/K", "To the outdoor air.").range(0.0, 1e7).default("100 W/K"))
            .setting(Setting::flag("top_up", "Replace lost salt with fresh brine.").default("false"));
        let contents = CONTENTS.map(|(name, unit, help)| Output::number(name, unit, help).depends(Depends::State));
        contents
            .into_iter()
            .fold(declaration, Declaration::output)
            .output(Output::flag("is_low", "It holds under a fifth of its initial mass.").depends(Depends::State))
            .output(Output::number("overflow", "kg/h", "Brine that is spilled."))
            .output(Output::number("salt_added", "kg/h", "The salt in the fresh brine that tops it up."))
            .warning("crystals", "there are crystals in the brine")
            .warning("overflows", "it overflows, and salt is lost")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let brine = Brine::new(setup.material("brine")?)?;
        let initial_mass = setup.number("initial_mass")?;
        let salt_fraction = setup.optional("initial_salt_fraction")?.unwrap_or(brine.strength());
        if salt_fraction > brine.driest() {
            let most = brine.driest();
            return Err(format!("`initial_salt_fraction` is that of a dry solid; give {most} at most").into());
        }
        let capacity = setup.optional("capacity")?.unwrap_or(2.0 * initial_mass);
        if capacity < initial_mass {
            return Err("`capacity` is less than `initial_mass`; raise it or leave it out".into());
        }
        let fluid = Fluid::Brine(Box::new(brine.clone()));
        let temperature = setup.number("initial_temperature")?;
        let held = Amounts::carried(
            &fluid,
            &Stream { mass_flow: initial_mass, temperature, salt_fraction, ..Stream::default() },
        );
        setup.state(vec![held.water, held.salt, held.energy]);
        let mut contents = [setup.reading("mass")?; CONTENTS.len()];
        for (reading, (name, ..)) in contents.iter_mut().zip(CONTENTS) {
            *reading = setup.reading(name)?;
        }
        Ok(Self {
            brine,
            fluid,
            ports: setup.connected_ports(),
            initial_mass,
            initial_salt_fraction: salt_fraction,
            capacity,
            heat_loss: setup.number("heat_loss")?,
            top_up: setup.flag("top_up")?,
            contents,
            is_low: setup.reading("is_low")?,
            overflow: setup.reading("overflow")?,
            salt_added: setup.reading("salt_added")?,
            crystals: setup.caution("crystals")?,
            overflows: setup.caution("overflows")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let mut held = self.holds(step.state());
        let mixed = self.mixed(&held);
        if mixed.mass_flow < DRY * self.initial_mass {
            return Err("it has run dry; stop its pumps on `is_low`, or give it more brine".into());
        }
        self.describe(step, &mixed);
        let mut drawn = 0.0;
        for &port in &self.ports {
            let outlet =
                Stream { temperature: mixed.temperature, salt_fraction: mixed.salt_fraction, ..step.outlet(port) };
            step.set_outlet(port, outlet);
            drawn += outlet.mass_flow;
        }
        if drawn > 0.0 {
            step.limit_step(MOST_DRAWN * mixed.mass_flow / drawn)?;
        }
        held = held * (1.0 - drawn * step.duration() / mixed.mass_flow);
        for &port in &self.ports {
            held += Amounts::carried(&self.fluid, &step.inlet(port)) * step.duration();
        }
        self.leak(step, &mut held);
        self.keep_level(step, &mut held);
        step.next_state().copy_from_slice(&[held.water, held.salt, held.energy]);
        Ok(())
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        Amounts { water: state[0], salt: state[1], energy: state[2] }
    }
}
