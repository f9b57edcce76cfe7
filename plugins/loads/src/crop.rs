use dewline_physics::water;
use dewline_sdk::prelude::*;

use crate::water_demand::consume;

const DESCRIPTION: &str = "\
The water for a crop that is grown again and again, whatever the weather (Mannino 2021, equation 6.5):

    irrigation = plants · water_per_plant / growing_time

As many whole crops as fit in 365 days follow one another from the run's first day; in the days left over it needs \
nothing. The defaults are Mannino's lettuce in nutrient film: 13.5 L a day on 360 days, or 4.86 m³ a year. In a \
shortfall it gets what there is, and the rest is reported as unmet.";

const YEAR: f64 = 365.0 * 86_400.0;

pub struct Crop {
    rate: f64,
    season: f64,
    irrigation: Account,
}

impl Component for Crop {
    fn declare() -> Declaration {
        Declaration::new("crop", "The water that a crop needs.")
            .description(DESCRIPTION)
            .setting(Setting::number("plants", "", "How many grow at a time.").range(0.0, 1e9).default("180"))
            .setting(
                Setting::number("water_per_plant", "L", "What a plant needs from planting to harvest.")
                    .range(0.0, 1e5)
                    .default("3 L"),
            )
            .setting(
                Setting::number("growing_time", "d", "From planting to harvest.").range(1.0, 365.0).default("40 d"),
            )
            .meter(Meter::demands(Bus::Water, "irrigation", "Water for the plants."))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let growing_time = setup.number("growing_time")?;
        setup.follows_clock();
        Ok(Self {
            rate: setup.number("plants")? * setup.number("water_per_plant")? * water::DENSITY / growing_time,
            season: (YEAR / growing_time + 1e-9).floor() * growing_time,
            irrigation: setup.account("irrigation")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let growing = |time: f64| (time / YEAR).floor() * self.season + time.rem_euclid(YEAR).min(self.season);
        let share = (growing(step.time() + step.duration()) - growing(step.time())) / step.duration();
        consume(step, self.irrigation, self.rate * share.max(0.0));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    /// Mannino (2021), equation 6.5.
    #[test]
    fn lettuce_needs_4860_litres_a_year() -> Result<()> {
        let mut rig = Rig::<Crop>::build().start()?;
        let mut litres = 0.0;
        for _ in 0..8760 {
            rig.evaluate()?;
            assert_eq!(rig.imbalance()?, Amounts::default());
            litres += rig.read("irrigation")? * 3600.0;
            rig.commit();
        }
        assert!((litres - 4860.0).abs() < 1e-6);
        assert_eq!(rig.read("irrigation")?, 0.0);
        Ok(())
    }
}
