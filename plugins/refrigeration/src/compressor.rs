//! A variable-speed compressor with the controls of its drive.

use dewline_sdk::physics::refrigerant::Refrigerant;
use dewline_sdk::prelude::*;

use crate::{refrigerant_in, refrigerant_passage};

const DESCRIPTION: &str = "\
It sets the flow of its cycle. It runs at `speed`, or as much slower as it must to keep the evaporating temperature at \
or above `evaporating_temperature`, the condensing temperature at or below `condensing_limit`, and its electricity \
within `power_limit`. With the defaults it holds the evaporator at 0 degC, the frost limit, where it can. The \
condensing limit is a band: the speed allowed falls from `most_speed` to zero over the last kelvin.

With suction density `rho`, isentropic enthalpy rise `dh` and volume ratio `phi` (suction over isentropic discharge \
volume):

```text
flow        = rho * displacement * speed
efficiency  = isentropic_efficiency + efficiency_per_speed * speed + efficiency_per_volume_ratio * phi
work        = flow * dh / efficiency
electricity = work / inverter_efficiency * electricity_multiplier
```

The motor's losses heat the gas; the inverter's, and whatever the multiplier adds, go to the surroundings. Efficiency \
is kept within 0.2 to 1. Below `least_speed` it starts and stops: `running_speed` is then a mean over time, efficiency is that \
of the least speed, and there is no loss for starting. It cycles down to about 40 % of \
its least speed, and no further.

Source: Souček (2022), equations 62 to 73, with constant volumetric efficiency and a linear isentropic efficiency.";

/// Rough changes for 1 K, which put the limits on one scale: of the logarithm of the flow that an evaporator boils,
/// that a condenser condenses, and of the logarithm of electricity for that of the flow.
const LOG_FLOW_PER_EVAPORATING_KELVIN: f64 = 0.05;
const LOG_FLOW_PER_CONDENSING_KELVIN: f64 = 0.05;
const LOG_POWER_PER_LOG_FLOW: f64 = 2.0;
/// The allowed speed falls to zero over this many kelvin below the condensing limit. Without a band, this limit and a
/// fan that holds the same temperature would give a solver one equation twice.
const UNLOADING_BAND: f64 = 1.0;
/// The least flow of a running compressor, as a share of that at 0 °C and its least speed, and its most. A cycle with
/// next to no flow has no useful state, and is a bad place from which to start the next solve.
const LEAST_FLOW: (f64, f64) = (0.4, 0.02);
/// A limit counts as broken beyond this much of the flow, well above the solver's tolerance.
const SLACK: f64 = 1e-3;

pub struct Compressor {
    refrigerant: Refrigerant,
    gas: Port,
    log_flow: Variable,
    displacement: f64,
    least_speed: f64,
    most_speed: f64,
    /// The constant, and the terms in speed and volume ratio.
    efficiency: [f64; 3],
    electricity_per_work: f64,
    /// The lowest and highest speed and volume ratio of the efficiency's fit.
    fitted_range: Option<[[f64; 2]; 2]>,
    on: Input,
    speed: Input,
    evaporating_temperature: Input,
    condensing_limit: Input,
    power_limit: Input,
    running_speed: Reading,
    work: Reading,
    running_efficiency: Reading,
    electricity: Account,
    cycling: Caution,
    over_limit: Caution,
    wet_suction: Caution,
    little_lift: Caution,
    beyond_properties: Caution,
    beyond_fit: Caution,
}

impl Component for Compressor {
    fn declare() -> Declaration {
        let temperature = |name, help| Setting::number(name, "degC", help).range(-60.0, 120.0);
        let speed = |name, help| Setting::number(name, "Hz", help).range(0.0, 500.0);
        Declaration::new("compressor", "Compresses a refrigerant, as fast as its limits allow.")
            .description(DESCRIPTION)
            .passage(
                refrigerant_passage("gas", "From suction to discharge.")
                    .fluid_from("refrigerant")
                    .sets_flow()
                    .changes_pressure(),
            )
            .setting(Setting::material("refrigerant", &["refrigerant"], "What fills the cycle.").default("r410a"))
            .setting(
                Setting::number("displacement", "cm3", "Swept volume of a revolution times volumetric efficiency.")
                    .range(0.1, 1e5),
            )
            .setting(Setting::flag("on", "Whether it runs.").default("true").varying())
            .setting(speed("speed", "The speed asked for; `most_speed` if left out.").optional().varying())
            .setting(speed("least_speed", "Its lowest steady speed.").default("15 Hz"))
            .setting(speed("most_speed", "Its highest speed.").at_least(1.0).default("120 Hz"))
            .setting(
                temperature("evaporating_temperature", "It slows rather than pull the evaporator below this.")
                    .default("0 degC")
                    .late(),
            )
            .setting(
                temperature("condensing_limit", "It slows rather than push the condenser above this.")
                    .default("60 degC")
                    .late(),
            )
            .setting(
                Setting::number("power_limit", "W", "It slows rather than draw more.")
                    .range(0.0, 1e8)
                    .optional()
                    .late(),
            )
            .setting(
                Setting::number("isentropic_efficiency", "", "With motor losses; before the two terms below.")
                    .range(0.2, 1.0)
                    .default("0.7"),
            )
            .setting(
                Setting::number("efficiency_per_speed", "1/Hz", "Gain in isentropic efficiency with speed.")
                    .range(-0.01, 0.01)
                    .default("0 1/Hz"),
            )
            .setting(
                Setting::number("efficiency_per_volume_ratio", "", "Gain in isentropic efficiency with volume ratio.")
                    .range(-0.1, 0.1)
                    .default("0"),
            )
            .setting(
                Setting::table(
                    "fitted_range",
                    &[("speed", "Hz"), ("volume_ratio", "")],
                    "Two rows: the lowest and the highest values for which the efficiency is known.",
                )
                .optional(),
            )
            .setting(
                Setting::number("inverter_efficiency", "", "Motor power over electricity.")
                    .range(0.3, 1.0)
                    .default("0.95"),
            )
            .setting(
                Setting::number(
                    "electricity_multiplier",
                    "",
                    "For a faulty machine: more electricity for the same work.",
                )
                .range(1.0, 10.0)
                .default("1"),
            )
            .output(Output::number("running_speed", "Hz", "Its speed, as a mean over time."))
            .output(Output::number("work", "W", "Power that reaches the gas."))
            .output(Output::number("efficiency", "", "Its isentropic efficiency."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Power drawn."))
            .warning("cycling", "below its least speed, and taken to start and stop without loss")
            .warning("over_limit", "cannot keep within its limits even at its least flow; switch it off with `on`")
            .warning("wet_suction", "draws liquid refrigerant")
            .warning("little_lift", "pressure ratio below 1.2, too little to feed an expansion valve")
            .warning("beyond_properties", "suction or discharge outside the range of the refrigerant's fits")
            .warning("beyond_fit", "speed or volume ratio outside the range to which its efficiency was fitted")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let gas = setup.port("gas")?;
        let refrigerant = refrigerant_in(setup, gas)?;
        let (least_speed, most_speed) = (setup.number("least_speed")?, setup.number("most_speed")?);
        if least_speed > most_speed {
            return Err("`least_speed` exceeds `most_speed`; lower the one or raise the other".into());
        }
        let displacement = setup.number("displacement")?;
        let full_flow = |evaporating: f64| {
            let suction = refrigerant.isobar_at(evaporating);
            displacement * most_speed * suction.density(suction.dew)
        };
        let (lowest, highest) = refrigerant.range();
        let usual = full_flow(0.0_f64.clamp(lowest, highest));
        let bounds =
            ((LEAST_FLOW.1.max(LEAST_FLOW.0 * least_speed / most_speed) * usual).ln(), full_flow(highest).ln());
        Ok(Self {
            log_flow: setup.unknown(
                c"log_flow",
                (0.3 * usual).ln().max(bounds.0),
                bounds,
                LOG_FLOW_PER_EVAPORATING_KELVIN,
            )?,
            refrigerant,
            gas,
            displacement,
            least_speed,
            most_speed,
            efficiency: [
                setup.number("isentropic_efficiency")?,
                setup.number("efficiency_per_speed")?,
                setup.number("efficiency_per_volume_ratio")?,
            ],
            electricity_per_work: setup.number("electricity_multiplier")? / setup.number("inverter_efficiency")?,
            fitted_range: fitted_range(setup)?,
            on: setup.input("on")?,
            speed: setup.input("speed")?,
            evaporating_temperature: setup.input("evaporating_temperature")?,
            condensing_limit: setup.input("condensing_limit")?,
            power_limit: setup.input("power_limit")?,
            running_speed: setup.reading("running_speed")?,
            work: setup.reading("work")?,
            running_efficiency: setup.reading("efficiency")?,
            electricity: setup.account("electricity")?,
            cycling: setup.caution("cycling")?,
            over_limit: setup.caution("over_limit")?,
            wet_suction: setup.caution("wet_suction")?,
            little_lift: setup.caution("little_lift")?,
            beyond_properties: setup.caution("beyond_properties")?,
            beyond_fit: setup.caution("beyond_fit")?,
        })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        let runs = step.flag(self.on) && self.asked_speed(step) > 0.0;
        step.request_flow(self.gas, if runs { step.unknown(self.log_flow).exp() } else { 0.0 });
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (inlet, outlet) = (step.inlet(self.gas), step.outlet(self.gas));
        if inlet.mass_flow <= 0.0 {
            return Ok(());
        }
        let (suction, discharge) = (self.refrigerant.isobar(inlet.pressure), self.refrigerant.isobar(outlet.pressure));
        // Liquid would make the density, and with it the speed, jump about in a solver's trials.
        let density = suction.density(inlet.enthalpy.max(suction.dew));
        let speed = inlet.mass_flow / (density * self.displacement);
        let ideal_rise = suction.isentropic_rise(inlet.enthalpy, &discharge).max(0.0);
        let volume_ratio = discharge.density((inlet.enthalpy + ideal_rise).max(discharge.dew)) / density;
        let steady_speed = speed.clamp(self.least_speed, self.most_speed);
        let [constant, per_speed, per_volume_ratio] = self.efficiency;
        let efficiency = (constant + per_speed * steady_speed + per_volume_ratio * volume_ratio).clamp(0.2, 1.0);
        let enthalpy = inlet.enthalpy + ideal_rise / efficiency;
        let work = inlet.mass_flow * ideal_rise / efficiency;
        let electricity = work * self.electricity_per_work;

        let too_fast = (speed / self.asked_speed(step)).ln();
        let too_cold = step.number(self.evaporating_temperature) - suction.saturation_temperature;
        let hottest = step.number(self.condensing_limit) - UNLOADING_BAND * speed / self.most_speed;
        let too_hot = discharge.saturation_temperature - hottest;
        let too_costly = step.optional(self.power_limit).map_or(f64::MIN, |limit| (electricity / limit.max(1.0)).ln());
        let excess = too_fast
            .max(too_cold * LOG_FLOW_PER_EVAPORATING_KELVIN)
            .max(too_hot * LOG_FLOW_PER_CONDENSING_KELVIN)
            .max(too_costly / LOG_POWER_PER_LOG_FLOW);
        step.residual(self.log_flow, excess);

        step.set_outlet(self.gas, Stream { enthalpy, ..outlet });
        step.meter(self.electricity, electricity);
        step.lose_heat(work * (self.electricity_per_work - 1.0));
        step.set(self.running_speed, speed);
        step.set(self.work, work);
        step.set(self.running_efficiency, efficiency);

        let outside = |[low, high]: [[f64; 2]; 2]| {
            !((low[0]..=high[0]).contains(&steady_speed) && (low[1]..=high[1]).contains(&volume_ratio))
        };
        step.warn_if(speed < self.least_speed * (1.0 - SLACK), self.cycling);
        step.warn_if(excess > SLACK, self.over_limit);
        step.warn_if(suction.quality(inlet.enthalpy) < 1.0 - SLACK, self.wet_suction);
        step.warn_if(outlet.pressure < 1.2 * inlet.pressure, self.little_lift);
        step.warn_if(!(suction.covers(inlet.enthalpy) && discharge.covers(enthalpy)), self.beyond_properties);
        step.warn_if(self.fitted_range.is_some_and(outside), self.beyond_fit);
        Ok(())
    }
}

impl Compressor {
    fn asked_speed(&self, step: &Step) -> f64 {
        step.optional(self.speed).map_or(self.most_speed, |speed| speed.min(self.most_speed))
    }
}

fn fitted_range(setup: &Setup) -> Result<Option<[[f64; 2]; 2]>> {
    if !setup.given("fitted_range")? {
        return Ok(None);
    }
    match setup.table("fitted_range")?.rows.as_slice() {
        [low, high] if low[0] <= high[0] && low[1] <= high[1] => Ok(Some([[low[0], low[1]], [high[0], high[1]]])),
        _ => Err("`fitted_range` needs two rows, the lowest values first: [[\"20 Hz\", 2], [\"100 Hz\", 4]]".into()),
    }
}
