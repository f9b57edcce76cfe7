//! A cross-flow desiccator: brine trickles down through packing and over cooling tubes, across the air.

use dewline_physics::{air, exchanger, water};
use dewline_sdk::prelude::*;

use crate::film::{self, Channel, Exchange, Rate};

const DESCRIPTION: &str = "\
The machine is any number of the module that Lychnos (2010) built: 0.18 m² of face and 0.1 m of cellulose packing, with
five banks of copper tubes. With k the depth over 0.1 m, and the flows of one module,

    w  = (brine flow / (0.004 kg/s · k))^brine_exponent
    KA = mass_transfer · k w (air flow / 0.0265 kg/s)^air_exponent,    ε = 1 − exp(−KA / air flow)
    UA = tube_conductance · tube_factor · k w

The brine passes `rows` well-mixed rows, each of which takes an equal share of the entering air and coolant. The air
of a row moves the share ε of the way to the temperature and the equilibrium humidity of the brine; the coolant moves
1 − exp(−UA / C) of the way to its temperature. Water and energy, with the heat of dilution, are conserved in each row.
Friction is 23 Pa · k (v / 1.66 m/s)^2.2.

These laws replace the thesis's correlations, which cannot be used as printed. `mass_transfer`, `tube_conductance` and
`brine_exponent` are calibrated on its three cooled runs, all at 0.13 m/s, 35 °C and 67 % relative humidity.
`air_exponent` is an assumption, and a full-size plant runs at 13 times that speed. Without brine the air passes
unchanged. Weak or hot brine gives water to the air, and `absorption` is then negative.";

/// The face of the tested module, m².
const MODULE_FACE: f64 = 0.18;
/// Its depth, m.
const MODULE_DEPTH: f64 = 0.1;
/// Its air flow in the tests, kg/s.
const TESTED_AIR: f64 = 0.0265;
/// The brine flow to which the transfer coefficients refer, kg/s.
const TESTED_BRINE: f64 = 0.004;

pub struct Desiccator {
    air: Port,
    channel: Channel,
    coolant: Port,
    face_area: f64,
    depth: f64,
    mass_transfer: f64,
    tube_conductance: f64,
    air_exponent: f64,
    brine_exponent: f64,
    drift: f64,
    rows: usize,
    absorption: Reading,
    duty: Reading,
    salt_lost: Reading,
    untested: Caution,
}

/// What meets the brine in one row.
struct Row {
    air: Stream,
    effectiveness: f64,
    /// The air that comes fully into equilibrium with the brine, kg/s.
    contact: f64,
    coolant_temperature: f64,
    /// W/K.
    cooling: f64,
}

impl Row {
    #[inline]
    fn leaving_temperature(&self, brine_temperature: f64) -> f64 {
        self.air.temperature + self.effectiveness * (brine_temperature - self.air.temperature)
    }

    #[inline]
    fn exchange(&self, temperature: f64, vapour_pressure: f64) -> Exchange {
        let equilibrium = air::humidity_ratio(vapour_pressure, self.air.pressure);
        let per_pascal = (air::MOLAR_MASS_RATIO + equilibrium).powi(2) / (air::MOLAR_MASS_RATIO * self.air.pressure);
        let convection = self.contact * air::heat_capacity(self.air.humidity_ratio);
        Exchange {
            water: Rate {
                value: self.contact * (self.air.humidity_ratio - equilibrium),
                per_kelvin: 0.0,
                per_pascal: -self.contact * per_pascal,
            },
            heat: Rate {
                value: convection * (self.air.temperature - temperature)
                    + self.cooling * (self.coolant_temperature - temperature),
                per_kelvin: -convection - self.cooling,
                per_pascal: 0.0,
            },
            vapour_enthalpy: (
                water::vapour_enthalpy(self.leaving_temperature(temperature)),
                self.effectiveness * water::VAPOUR_HEAT_CAPACITY,
            ),
        }
    }
}

impl Desiccator {
    fn row(&self, air: Stream, brine_flow: f64, coolant: &Stream) -> Row {
        let (modules, rows) = (self.face_area / MODULE_FACE, self.rows as f64);
        let size = modules * self.depth / MODULE_DEPTH;
        let wetted = size * (brine_flow / (TESTED_BRINE * size)).powf(self.brine_exponent);
        let transfer = self.mass_transfer * wetted * (air.mass_flow / (TESTED_AIR * modules)).powf(self.air_exponent);
        let approach = |conductance: f64, flow: f64| if flow > 0.0 { -(-conductance / flow).exp_m1() } else { 0.0 };
        let (effectiveness, capacity) = (approach(transfer, air.mass_flow), coolant.mass_flow * water::HEAT_CAPACITY);
        Row {
            air,
            effectiveness,
            contact: effectiveness * air.mass_flow / rows,
            coolant_temperature: coolant.temperature,
            cooling: approach(self.tube_conductance * wetted, capacity) * capacity / rows,
        }
    }
}

impl Component for Desiccator {
    fn declare() -> Declaration {
        let number =
            |name, unit, most, default, help| Setting::number(name, unit, help).range(0.0, most).default(default);
        let declaration = Declaration::new("desiccator", "Dries air with brine in packing that has cooling tubes.")
            .description(DESCRIPTION)
            .passage(Passage::air("air", "The air to dry."))
            .passage(Passage::of(&["brine"], "brine", "The brine. Its pump stands upstream.").changes_flow())
            .passage(Passage::water("coolant", "The water in the tubes.").optional())
            .setting(Setting::number("face_area", "m2", "The area that faces the air.").range(1e-3, 1e5))
            .setting(Setting::number("depth", "m", "Of packing and tubes.").range(0.01, 2.0).default("0.1 m"))
            .setting(number("mass_transfer", "kg/s", 1.0, "0.023 kg/s", "KA of the tested module."))
            .setting(number("tube_conductance", "W/K", 1e4, "99 W/K", "UA of the tested module."))
            .setting(number("tube_factor", "", 100.0, "1", "Its tube surface over that of the tested module."))
            .setting(number("air_exponent", "", 1.0, "0.7", "How KA grows with the air flow; usually 0.5 to 0.8."))
            .setting(number("brine_exponent", "", 1.0, "0.2", "How KA and UA grow with the brine flow."))
            .setting(film::drift_setting())
            .setting(Setting::integer("rows", "Rows down the brine's path.").range(1.0, 1000.0).default("10"))
            .output(Output::number("absorption", "kg/h", "Water taken from the air."))
            .output(Output::number("duty", "kW", "Heat given to the coolant."))
            .output(Output::number("salt_lost", "kg/h", "Salt lost to drift."))
            .warning(
                "untested",
                "the air is over twice as fast as in the tests, so the result rests on `air_exponent`",
            );
        film::with_warnings(declaration)
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.noise(film::NOISE);
        setup.effort(2.0);
        Ok(Self {
            air: setup.port("air")?,
            channel: Channel::new(setup)?,
            coolant: setup.port("coolant")?,
            face_area: setup.number("face_area")?,
            depth: setup.number("depth")?,
            mass_transfer: setup.number("mass_transfer")?,
            tube_conductance: setup.number("tube_conductance")? * setup.number("tube_factor")?,
            air_exponent: setup.number("air_exponent")?,
            brine_exponent: setup.number("brine_exponent")?,
            drift: setup.number("drift")?,
            rows: setup.count("rows")?,
            absorption: setup.reading("absorption")?,
            duty: setup.reading("duty")?,
            salt_lost: setup.reading("salt_lost")?,
            untested: setup.caution("untested")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (air, brine, coolant) = (step.inlet(self.air), step.inlet(self.channel.port), step.inlet(self.coolant));
        if air.mass_flow > 0.0 {
            let velocity = air.mass_flow / (Fluid::Air.density(&air) * self.face_area);
            step.set_pressure_drop(self.air, exchanger::packing_pressure_drop(self.depth, velocity));
        }
        if brine.mass_flow <= 0.0 {
            step.set_outlet(self.channel.port, brine);
            return Ok(());
        }
        let row = self.row(air, brine.mass_flow, &coolant);
        let mut film = self.channel.enter(step, self.drift * brine.mass_flow);
        let row_flow = air.mass_flow / self.rows as f64;
        let (mut absorption, mut duty, mut air_enthalpy) = (0.0, 0.0, 0.0);
        for _ in 0..self.rows {
            let cell = film.cross(|temperature, pressure| row.exchange(temperature, pressure))?;
            let leaving = row.leaving_temperature(cell.temperature);
            absorption += cell.absorbed;
            duty += row.cooling * (cell.temperature - coolant.temperature);
            air_enthalpy +=
                row_flow * air::enthalpy(leaving, air.humidity_ratio) - cell.absorbed * water::vapour_enthalpy(leaving);
        }
        self.channel.leave(step, &film);
        if air.mass_flow > 0.0 {
            let dried = Stream { humidity_ratio: air.humidity_ratio - absorption / air.mass_flow, ..air };
            step.set_outlet(self.air, Fluid::Air.with_enthalpy(&dried, air_enthalpy / air.mass_flow));
        }
        step.set_outlet(self.coolant, Fluid::Water.heated(&coolant, duty));
        step.set(self.absorption, absorption);
        step.set(self.duty, duty);
        step.set(self.salt_lost, self.drift * brine.mass_flow * brine.salt_fraction);
        step.warn_if(air.mass_flow > 2.0 * TESTED_AIR * self.face_area / MODULE_FACE, self.untested);
        Ok(())
    }
}
