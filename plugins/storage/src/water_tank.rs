use dewline_physics::water;
use dewline_sdk::prelude::*;

use crate::stock;

const DESCRIPTION: &str = "\
Takes the water that the system makes and covers what it uses, before the mains do either. It needs no pipes. What \
does not fit is exported.

    dM/dt = water made − water used,   0 ≤ M ≤ 1000 kg/m³ · volume

Off the mains it ends the step at the moment when it empties, unless that is less than a minute away. Nothing \
evaporates, and its temperature is not followed. `level` and `content` are those at the start of the step.";

pub struct WaterTank {
    most: f64,
    level: Reading,
    content: Reading,
    water: Account,
}

impl Component for WaterTank {
    fn declare() -> Declaration {
        Declaration::new("water_tank", "Stores fresh water.")
            .description(DESCRIPTION)
            .setting(Setting::number("volume", "m3", "What it holds when full.").range(0.0, 1e7))
            .setting(
                Setting::number("initial_level", "%", "How full it is at the start of the run.")
                    .range(0.0, 100.0)
                    .default("0 %"),
            )
            .output(Output::number("level", "%", "How full it is.").depends(Depends::State))
            .output(Output::number("content", "m3", "What it holds.").depends(Depends::State))
            .meter(Meter::stores(Bus::Water, "water", "Water taken; negative while it gives back."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let most = setup.number("volume")? * water::DENSITY;
        setup.state(vec![most * setup.number("initial_level")?]);
        Ok(Self {
            most,
            level: setup.reading("level")?,
            content: setup.reading("content")?,
            water: setup.account("water")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (held, surplus, duration) = (step.state()[0], step.surplus(), step.duration());
        step.set(self.level, if self.most > 0.0 { held / self.most } else { 0.0 });
        step.set(self.content, held / water::DENSITY);
        let taken = if surplus >= 0.0 {
            surplus.min((self.most - held) / duration)
        } else {
            -stock::draw(step, held, -surplus)?
        };
        step.next_state()[0] = (held + taken * duration).clamp(0.0, self.most);
        step.meter_water(self.water, taken, 0.0);
        Ok(())
    }

    fn holds(&self, state: &[f64]) -> Amounts {
        Amounts { water: state[0], ..Amounts::default() }
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn fills_overflows_and_empties() -> Result<()> {
        let mut rig = Rig::<WaterTank>::build().set("volume", "90 L").start()?;
        for (litres, level, taken) in [(0.0, 0.0, 0.0), (45.0, 0.0, 45.0), (72.0, 0.5, 45.0), (-100.0, 1.0, -90.0)] {
            rig.context.surplus = litres / 3600.0;
            rig.evaluate()?;
            assert!((rig.read("level")? - level).abs() < 1e-12 && (rig.read("water")? * 3600.0 - taken).abs() < 1e-9);
            assert!(rig.imbalance()?.water.abs() < 1e-15);
            rig.commit();
        }
        Ok(())
    }
}
