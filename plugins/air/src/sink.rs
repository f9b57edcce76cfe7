use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Takes any fluid out of the system: a drain, a room, or the far side of a component on test. Unlike `exhaust` it has a \
name, so expressions can read what reaches it, and it can hold the pressure upstream.";

pub struct Sink {
    port: Port,
    pressure: Input,
}

impl Component for Sink {
    fn declare() -> Declaration {
        Declaration::new("sink", "Takes a stream out of the system.")
            .description(DESCRIPTION)
            .passage(Passage::of(&[], "stream", "What leaves the system.").sink().sets_pressure())
            .setting(
                Setting::number("pressure", "Pa", "The pressure that it holds upstream.")
                    .range(1e3, 1e7)
                    .optional()
                    .varying(),
            )
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        Ok(Self { port: setup.port("stream")?, pressure: setup.input("pressure")? })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        if let Some(pressure) = step.optional(self.pressure) {
            step.request_pressure(self.port, pressure);
        }
        Ok(())
    }

    fn evaluate(&self, _step: &mut Step) -> Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    #[test]
    fn asks_for_a_pressure_only_if_given_one() -> Result<()> {
        let mut rig = Rig::<Sink>::build().start()?;
        rig.evaluate()?;
        assert!(rig.port("stream")?.pressure_request.is_nan());
        rig.vary("pressure", 2e5)?;
        rig.evaluate()?;
        assert_eq!(rig.port("stream")?.pressure_request, 2e5);
        Ok(())
    }
}
