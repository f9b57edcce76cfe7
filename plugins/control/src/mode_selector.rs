use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Tries modes in order until one works. Each step begins in the mode `start`. Once the system is solved, `accept` is \
read; if it is false, the step is solved again in the next mode. The last mode is always accepted.

    modes = [\"closed\", \"open\"]
    accept = \"wheel.process.out.humidity_ratio <= 11.2 g/kg\"

Valves and fans follow `selector.mode == 'closed'`. Each mode is tried at most once a step, so it cannot chatter, and \
nothing carries over to the next step.";

pub struct ModeSelector {
    last: usize,
    start: Input,
    accept: Input,
    mode: Reading,
}

impl Component for ModeSelector {
    fn declare() -> Declaration {
        Declaration::new("mode_selector", "Falls back to the next mode when one does not work.")
            .description(DESCRIPTION)
            .setting(Setting::table("modes", &[], "The modes' names, in the order in which they are tried."))
            .setting(
                Setting::label("start", "modes", "The mode to try first; by default the first.").optional().varying(),
            )
            .setting(Setting::flag("accept", "Whether the solved step will do.").default("true").late())
            .output(Output::label("mode", "modes", "The present mode.").depends(Depends::Settings))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let last = setup.table("modes")?.labels.len().checked_sub(1).ok_or("`modes` is empty; name at least one")?;
        Ok(Self { last, start: setup.input("start")?, accept: setup.input("accept")?, mode: setup.reading("mode")? })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let start = step.optional(self.start).map_or(0, |index| index as usize);
        let mode = (start + step.trial()).min(self.last);
        step.set(self.mode, mode as f64);
        if mode < self.last && !step.flag(self.accept) {
            step.reject();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::{Rig, Value};

    use super::*;

    #[test]
    fn moves_on_until_accepted_or_out_of_modes() -> Result<()> {
        let modes = Table { labels: ["closed", "open", "off"].map(String::from).into(), rows: vec![Vec::new(); 3] };
        let mut rig = Rig::<ModeSelector>::build().value("modes", Value::Table(modes)).start()?;
        for (start, trial, accept, mode, rejected) in [
            (f64::NAN, 0, true, 0.0, false),
            (0.0, 0, false, 0.0, true),
            (0.0, 1, false, 1.0, true),
            (1.0, 1, false, 2.0, false),
        ] {
            rig.vary("start", start)?;
            rig.vary("accept", accept.into())?;
            rig.context.trial = trial;
            rig.evaluate()?;
            assert_eq!((rig.read("mode")?, rig.report.rejected), (mode, rejected));
        }
        Ok(())
    }
}
