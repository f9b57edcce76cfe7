use dewline_sdk::prelude::*;

use crate::stock;

const DESCRIPTION: &str = "\
Takes what the electricity bus has to spare and covers what it lacks, before the grid does either. With P the power \
at its terminals and η the square root of the round-trip `efficiency`:

    charging     dE/dt = η · P,     P ≤ charge_power,      E ≤ highest_charge · capacity
    discharging  dE/dt = −P / η,    P ≤ discharge_power,   E ≥ lowest_charge · capacity

Off the grid it ends the step at the moment when it empties, unless that is less than a minute away, so loads run \
until then and are shed afterwards. It neither ages nor discharges by itself. `charge` and `available_energy` are \
those at the start of the step: a controller can steer by them without closing a loop.";

pub struct Battery {
    capacity: f64,
    one_way_efficiency: f64,
    charge_power: f64,
    discharge_power: f64,
    lowest: f64,
    highest: f64,
    charge: Reading,
    available_energy: Reading,
    electricity: Account,
}

impl Component for Battery {
    fn declare() -> Declaration {
        let power = |name, help| Setting::number(name, "kW", help).range(0.0, 1e7).optional();
        let share = |name, help| Setting::number(name, "%", help).range(0.0, 100.0);
        Declaration::new("battery", "Stores electricity.")
            .description(DESCRIPTION)
            .setting(Setting::number("capacity", "kWh", "What it holds when full.").range(0.0, 1e7))
            .setting(Setting::number("efficiency", "%", "Of a round trip.").range(10.0, 100.0).default("90 %"))
            .setting(power("charge_power", "The most that it takes; by default its capacity in an hour."))
            .setting(power("discharge_power", "The most that it gives; by default its capacity in an hour."))
            .setting(share("lowest_charge", "It gives nothing below this.").default("10 %"))
            .setting(share("highest_charge", "It takes nothing above this.").default("100 %"))
            .setting(share("initial_charge", "At the start of the run; by default `lowest_charge`.").optional())
            .output(Output::number("charge", "%", "What it holds, as a share of its capacity.").depends(Depends::State))
            .output(Output::number("available_energy", "kWh", "What it can still deliver.").depends(Depends::State))
            .meter(Meter::stores(Bus::Electricity, "electricity", "Power taken; negative while it gives back."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let capacity = setup.number("capacity")?;
        let (lowest, highest) = (setup.number("lowest_charge")?, setup.number("highest_charge")?);
        let initial = setup.optional("initial_charge")?.unwrap_or(lowest);
        if lowest > highest {
            return Err("`lowest_charge` is above `highest_charge`; swap them".into());
        }
        setup.state(vec![initial * capacity]);
        Ok(Self {
            capacity,
            one_way_efficiency: setup.number("efficiency")?.sqrt(),
            charge_power: setup.optional("charge_power")?.unwrap_or(capacity / 3600.0),
            discharge_power: setup.optional("discharge_power")?.unwrap_or(capacity / 3600.0),
            lowest: lowest * capacity,
            highest: highest * capacity,
            charge: setup.reading("charge")?,
            available_energy: setup.reading("available_energy")?,
            electricity: setup.account("electricity")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (held, efficiency, duration) = (step.state()[0], self.one_way_efficiency, step.duration());
        let available = (held - self.lowest).max(0.0) * efficiency;
        step.set(self.charge, if self.capacity > 0.0 { held / self.capacity } else { 0.0 });
        step.set(self.available_energy, available);
        let (power, stored, lost) = if step.surplus() >= 0.0 {
            let room = (self.highest - held).max(0.0);
            let taken = step.surplus().min(self.charge_power).min(room / efficiency / duration);
            (taken, taken * efficiency, taken * (1.0 - efficiency))
        } else {
            let given = stock::draw(step, available, self.discharge_power.min(-step.surplus()))?;
            (-given, -given / efficiency, given * (1.0 / efficiency - 1.0))
        };
        step.next_state()[0] = (held + stored * duration).max(self.lowest.min(held));
        step.meter(self.electricity, power);
        step.lose_heat(lost);
        Ok(())
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        Amounts { energy: state[0], ..Amounts::default() }
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    fn offer(rig: &mut Rig<Battery>, surplus: f64) -> Result<f64> {
        rig.context.surplus = surplus;
        rig.evaluate()?;
        assert!(rig.imbalance()?.energy.abs() < 1e-9);
        rig.commit();
        rig.read("electricity")
    }

    #[test]
    fn a_round_trip_keeps_to_its_limits_and_efficiency() -> Result<()> {
        let mut rig = Rig::<Battery>::build()
            .set("capacity", "1 kWh")
            .set("efficiency", "81 %")
            .set("charge_power", "0.6 kW")
            .start()?;
        for (surplus, taken) in [(0.0, 0.0), (5e3, 600.0), (5e3, 400.0), (5e3, 0.0), (-5e3, -810.0), (-5e3, 0.0)] {
            assert!((offer(&mut rig, surplus)? - taken).abs() < 1e-9);
        }
        Ok(())
    }

    #[test]
    fn off_the_grid_it_ends_the_step_as_it_empties() -> Result<()> {
        let mut rig = Rig::<Battery>::build()
            .set("capacity", "1 kWh")
            .set("efficiency", "100 %")
            .set("initial_charge", "35 %")
            .start()?;
        rig.context.isolated = true;
        assert_eq!(offer(&mut rig, -1000.0), Err(Error::StepTooLong));
        assert!((rig.report.next_event - 900.0).abs() < 1e-6);
        rig.context.duration = 870.0;
        assert_eq!(offer(&mut rig, -1000.0)?, -1000.0);
        assert!(offer(&mut rig, -1000.0)? > -35.0, "the last half minute is not worth a step");
        Ok(())
    }
}
