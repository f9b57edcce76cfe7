use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Goes through its phases in turn, for ever: `phases = { adsorb = \"15 h\", regenerate = \"9 h\" }`. Expressions read \
`timer.phase == 'adsorb'`. A step ends exactly where a phase does.

The first phase begins at `start` on the run's first day, and the cycle runs both ways from there, so it need not \
divide a day. A phase of no length is skipped; any other lasts at least a second.";

/// A step that starts this close before the end of a phase, in seconds, belongs to the next one.
const ROUNDING: f64 = 1e-4;

pub struct Timer {
    /// When each phase ends, from the start of the cycle.
    ends: Vec<f64>,
    period: f64,
    start: f64,
    phase: Reading,
    remaining: Reading,
}

impl Component for Timer {
    fn declare() -> Declaration {
        Declaration::new("timer", "Repeats a cycle of named phases.")
            .description(DESCRIPTION)
            .setting(Setting::table("phases", &[("duration", "h")], "Each phase's name and length, in order."))
            .setting(
                Setting::number("start", "h", "The time of day at which the first phase begins.")
                    .range(0.0, 24.0)
                    .default("0 h"),
            )
            .output(Output::label("phase", "phases", "The present phase.").depends(Depends::State))
            .output(
                Output::number("remaining", "h", "Time from the step's start to the next phase.")
                    .depends(Depends::State),
            )
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let phases = setup.table("phases")?;
        let (mut ends, mut period) = (Vec::new(), 0.0);
        for (name, row) in phases.labels.iter().zip(&phases.rows) {
            if name.is_empty() {
                return Err("its `phases` need names, as in { adsorb = \"15 h\", regenerate = \"9 h\" }".into());
            }
            if row[0] != 0.0 && row[0] < 1.0 {
                return Err(
                    format!("its phase `{name}` lasts {} s; give it at least 1 s, or 0 s to skip it", row[0]).into()
                );
            }
            period += row[0];
            ends.push(period);
        }
        if period == 0.0 {
            return Err("its `phases` take no time; give at least one a length".into());
        }
        setup.follows_clock();
        let (phase, remaining) = (setup.reading("phase")?, setup.reading("remaining")?);
        Ok(Self { ends, period, start: setup.number("start")?, phase, remaining })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let position = (step.time() - self.start + ROUNDING).rem_euclid(self.period) % self.period;
        let phase = self.ends.partition_point(|&end| end <= position);
        let remaining = self.ends[phase] - position + ROUNDING;
        step.set(self.phase, phase as f64);
        step.set(self.remaining, remaining);
        step.event_in(remaining)
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::{Rig, Value};

    use super::*;

    fn timer(seconds: &[f64], start: &str) -> Result<Rig<Timer>> {
        let labels = (0..seconds.len()).map(|index| format!("phase{index}")).collect();
        let phases = Table { labels, rows: seconds.iter().map(|&length| vec![length]).collect() };
        Rig::build().value("phases", Value::Table(phases)).set("start", start).start()
    }

    #[test]
    fn the_cycle_reaches_back_before_its_start() -> Result<()> {
        let mut rig = timer(&[15.0 * 3600.0, 0.0, 9.0 * 3600.0], "6 h")?;
        for hour in -24..48_i32 {
            rig.context.time = f64::from(hour) * 3600.0;
            rig.evaluate()?;
            assert_eq!(rig.read("phase")?, if (6..21).contains(&hour.rem_euclid(24)) { 0.0 } else { 2.0 });
        }
        Ok(())
    }

    #[test]
    fn a_year_of_odd_phases_leaves_no_sliver_of_a_step() -> Result<()> {
        let mut rig = timer(&[3600.1, 600.7], "0 h")?;
        for count in 0..15_000 {
            rig.context.duration = 7200.0;
            assert_eq!(rig.evaluate(), Err(Error::StepTooLong));
            rig.context.duration = rig.report.next_event;
            rig.evaluate()?;
            assert_eq!(rig.read("phase")?, f64::from(count % 2));
            assert!((rig.context.duration - if count % 2 == 0 { 3600.1 } else { 600.7 }).abs() < 1e-6);
            rig.commit();
        }
        Ok(())
    }

    #[test]
    fn refuses_a_cycle_that_would_stall_the_run() {
        for seconds in [&[][..], &[0.0], &[3600.0, -1.0], &[3600.0, 0.001]] {
            assert!(timer(seconds, "0 h").is_err());
        }
    }
}
