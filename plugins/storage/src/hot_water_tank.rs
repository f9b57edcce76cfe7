use dewline_physics::water;
use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
A fully mixed tank that stays full. Each loop takes a passage with a name of your choice, as in \
`tank.solar -> pump -> collector -> tank.solar`, and has its own pump.

    M c dT/dt = Σ m_in h_in − Σ m_out c T + backup − loss_conductance · (T − T_surroundings)

Water leaves at the temperature of the step's start, so the tank closes no loop. To keep that stable it limits the \
step to the time in which the flows exchange `turnover` of its content; lower that for accuracy.

With a `set_point`, the backup heater gives what is needed to end the step there, up to `backup_capacity`. Heat above \
`highest_temperature` is dumped. If more is drawn than returns, the water bus makes it up at the outdoor temperature; \
if less, the rest overflows. There is no stratification, which understates a collector's yield, and no freezing.";

pub struct HotWaterTank {
    ports: Vec<Port>,
    mass: f64,
    turnover: f64,
    loss_conductance: f64,
    highest_temperature: f64,
    backup_efficiency: f64,
    surroundings: Input,
    set_point: Input,
    backup_capacity: Input,
    temperature: Reading,
    backup_heat: Reading,
    heat_loss: Reading,
    dumped_heat: Reading,
    supply: Account,
    make_up: Account,
    freezing: Caution,
}

impl Component for HotWaterTank {
    fn declare() -> Declaration {
        let temperature = |name, help| Setting::number(name, "degC", help).range(0.0, 150.0);
        Declaration::new("hot_water_tank", "Stores heat in water, with a backup heater.")
            .description(DESCRIPTION)
            .passage(Passage::water("loop", "A draw and its return; any other name makes one more.").store().repeats())
            .setting(Setting::number("volume", "m3", "The water in it.").range(1e-3, 1e6))
            .setting(temperature("initial_temperature", "At the start of the run.").default("20 degC"))
            .setting(
                Setting::number("loss_conductance", "W/K", "Heat lost per kelvin above its surroundings.")
                    .range(0.0, 1e6)
                    .default("2 W/K"),
            )
            .setting(
                Setting::number("surroundings_temperature", "degC", "Around the tank; by default the outdoor air.")
                    .range(-90.0, 100.0)
                    .optional()
                    .late(),
            )
            .setting(
                temperature("set_point", "What the backup heater holds; without it there is none.").optional().late(),
            )
            .setting(
                Setting::number("backup_capacity", "W", "The most heat that the backup gives; by default any.")
                    .range(0.0, 1e9)
                    .optional()
                    .late(),
            )
            .setting(
                Setting::choice("supply", &["electricity", "heat"], "What the backup runs on.").default("electricity"),
            )
            .setting(
                Setting::number("backup_efficiency", "", "Heat given over energy drawn.").range(0.1, 1.0).default("1"),
            )
            .setting(temperature("highest_temperature", "Heat is dumped above this.").default("95 degC"))
            .setting(
                Setting::number("turnover", "", "The share of its water that may be exchanged in one step.")
                    .range(0.01, 1.0)
                    .default("1"),
            )
            .output(Output::number("temperature", "degC", "At the start of the step.").depends(Depends::State))
            .output(Output::number("backup_heat", "W", "Heat from the backup heater."))
            .output(Output::number("heat_loss", "W", "Heat lost through its wall."))
            .output(Output::number("dumped_heat", "W", "Heat dumped at `highest_temperature`."))
            .meter(Meter::uses(Bus::Electricity, "electricity", "Electricity for the backup."))
            .meter(Meter::uses(Bus::Heat, "purchased_heat", "Purchased heat for the backup."))
            .meter(Meter::demands(Bus::Water, "hot_water", "Replaces water that is drawn and not returned."))
            .warning("freezing", "its water is below 0 degC, and freezing is not modelled")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        setup.only_with("backup_capacity", "set_point")?;
        let highest_temperature = setup.number("highest_temperature")?;
        if setup.value("set_point")?.number() > highest_temperature {
            return Err("`set_point` is above `highest_temperature`; lower the one or raise the other".into());
        }
        setup.state(vec![setup.number("initial_temperature")?]);
        Ok(Self {
            ports: setup.connected_ports(),
            mass: setup.number("volume")? * water::DENSITY,
            turnover: setup.number("turnover")?,
            loss_conductance: setup.number("loss_conductance")?,
            highest_temperature,
            backup_efficiency: setup.number("backup_efficiency")?,
            surroundings: setup.input("surroundings_temperature")?,
            set_point: setup.input("set_point")?,
            backup_capacity: setup.input("backup_capacity")?,
            temperature: setup.reading("temperature")?,
            backup_heat: setup.reading("backup_heat")?,
            heat_loss: setup.reading("heat_loss")?,
            dumped_heat: setup.reading("dumped_heat")?,
            supply: setup.account(if setup.choice("supply")? == "heat" { "purchased_heat" } else { "electricity" })?,
            make_up: setup.account("hot_water")?,
            freezing: setup.caution("freezing")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let start = step.state()[0];
        step.set(self.temperature, start);
        let from_flows = self.exchange_water(step, start)?;

        // The wall's loss is taken at the end of the step, which is stable for any conductance.
        let surroundings = step.optional(self.surroundings).unwrap_or(step.weather().temperature);
        let inertia = self.mass * water::HEAT_CAPACITY / step.duration();
        let watts_per_kelvin = inertia + self.loss_conductance;
        let unheated = start + (from_flows - self.loss_conductance * (start - surroundings)) / watts_per_kelvin;
        let set_point = step.optional(self.set_point).filter(|_| !step.is_shed());
        let needed = set_point.map_or(0.0, |set| (set.min(self.highest_temperature) - unheated) * watts_per_kelvin);
        let backup = needed.min(step.optional(self.backup_capacity).unwrap_or(f64::INFINITY)).max(0.0);
        let dumped = (unheated - self.highest_temperature).max(0.0) * watts_per_kelvin;
        let end = unheated + (backup - dumped) / watts_per_kelvin;
        let loss = self.loss_conductance * (end - surroundings);
        let drawn = backup / self.backup_efficiency;

        step.next_state()[0] = end;
        step.meter(self.supply, drawn);
        step.lose_heat(loss + dumped + drawn * (1.0 - self.backup_efficiency));
        step.set(self.backup_heat, backup);
        step.set(self.heat_loss, loss);
        step.set(self.dumped_heat, dumped);
        step.warn_if(end < 0.0, self.freezing);
        Ok(())
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        Amounts { water: self.mass, salt: 0.0, energy: self.mass * water::enthalpy(state[0]) }
    }
}

impl HotWaterTank {
    /// Writes the outlets, make-up and overflow, and returns the heat that the flows bring, W.
    fn exchange_water(&self, step: &mut Step, temperature: f64) -> Result<f64> {
        let own = water::enthalpy(temperature);
        let (mut inflow, mut outflow, mut heat) = (0.0, 0.0, 0.0);
        for &port in &self.ports {
            let (inlet, outlet) = (step.inlet(port), step.outlet(port));
            step.set_outlet(port, Stream { temperature, ..outlet });
            inflow += inlet.mass_flow;
            outflow += outlet.mass_flow;
            heat += inlet.mass_flow * (water::enthalpy(inlet.temperature) - own);
        }
        step.limit_step(self.turnover * self.mass / f64::max(inflow, outflow))?;
        let (make_up, fresh) = ((outflow - inflow).max(0.0), water::enthalpy(step.weather().temperature.max(0.0)));
        step.meter_water(self.make_up, make_up, fresh);
        step.release_water((inflow - outflow).max(0.0), own);
        Ok(heat + make_up * (fresh - own))
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::{Rig, RigBuilder};

    use super::*;

    fn tank() -> RigBuilder<HotWaterTank> {
        Rig::build().connect("bed", "water").set("volume", "300 L").set("initial_temperature", "60 degC")
    }

    fn run(rig: &mut Rig<HotWaterTank>, flow: f64, return_temperature: f64) -> Result<()> {
        rig.feed("bed", Stream { mass_flow: flow, temperature: return_temperature, ..Stream::default() })?;
        rig.evaluate()?;
        assert!(rig.imbalance()?.energy.abs() < 1e-6);
        rig.commit();
        Ok(())
    }

    #[test]
    fn at_rest_it_cools_by_newtons_law() -> Result<()> {
        let mut rig = tank().start()?;
        (0..=100).try_for_each(|_| run(&mut rig, 0.0, 0.0))?;
        let expected = 25.0 + 35.0 * (-2.0 * 100.0 * 3600.0 / (300.0 * 4186.0_f64)).exp();
        assert!((rig.read("temperature")? - expected).abs() < 0.05);
        Ok(())
    }

    #[test]
    fn the_backup_covers_load_and_loss_unless_it_is_shed() -> Result<()> {
        let mut rig = tank().set("set_point", "60 degC").start()?;
        run(&mut rig, 0.05, 55.0)?;
        assert!((rig.read("electricity")? - (0.05 * 4186.0 * 5.0 + 2.0 * 35.0)).abs() < 1e-6);
        rig.context.shed = true;
        run(&mut rig, 0.05, 55.0)?;
        assert_eq!((rig.read("electricity")?, rig.outlet("bed")?.temperature.round()), (0.0, 60.0));
        Ok(())
    }

    #[test]
    fn it_limits_the_step_and_its_temperature() -> Result<()> {
        let mut rig = tank().start()?;
        assert_eq!(run(&mut rig, 0.5, 120.0), Err(Error::StepTooLong));
        rig.context.duration = rig.report.longest_step;
        assert_eq!(rig.context.duration, 600.0);
        (0..2).try_for_each(|_| run(&mut rig, 0.5, 120.0))?;
        assert!((rig.read("temperature")? - 95.0).abs() < 1e-9);
        Ok(())
    }

    #[test]
    fn a_draw_without_return_is_made_up() -> Result<()> {
        let mut rig = tank().start()?;
        rig.port("bed")?.outlet.mass_flow = 0.01;
        rig.evaluate()?;
        let imbalance = rig.imbalance()?.abs();
        assert!(rig.read("hot_water")? == 0.01 && imbalance.water < 1e-15 && imbalance.energy < 1e-6);
        Ok(())
    }
}
