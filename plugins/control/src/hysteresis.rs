//! The thermostat, and the same switch for a pure number.

use dewline_sdk::prelude::*;

const DESCRIPTION: &str = "\
Turns on when its input reaches `on_at`, turns off when it reaches `off_at`, and stays as it was in between. With \
`on_at` below `off_at` it is on while the input is low, as for heating; otherwise while it is high.

It decides once a step. Feed it the weather, the state of a store or `previous(x)`: an input that answers at once to \
the switch itself may have no consistent position.";

pub type Thermostat = Hysteresis<true>;
pub type Switch = Hysteresis<false>;

pub struct Hysteresis<const TEMPERATURE: bool> {
    input: Input,
    on_at: Input,
    off_at: Input,
    on: Reading,
}

impl<const TEMPERATURE: bool> Hysteresis<TEMPERATURE> {
    const INPUT: &str = if TEMPERATURE { "temperature" } else { "value" };
}

impl<const TEMPERATURE: bool> Component for Hysteresis<TEMPERATURE> {
    fn declare() -> Declaration {
        let (declaration, unit, least, most) = if TEMPERATURE {
            (Declaration::new("thermostat", "Switches on a temperature, with hysteresis."), "degC", -273.0, 2000.0)
        } else {
            (Declaration::new("switch", "Switches on a pure number, with hysteresis."), "", -1e12, 1e12)
        };
        let level = |name, help| Setting::number(name, unit, help).range(least, most).varying();
        declaration
            .description(DESCRIPTION)
            .setting(level(Self::INPUT, "What it watches."))
            .setting(level("on_at", "Where it turns on.").example(format!("18 {unit}").trim()))
            .setting(level("off_at", "Where it turns off.").example(format!("22 {unit}").trim()))
            .setting(Setting::flag("initially_on", "Its position at the start of the run.").default("false"))
            .output(Output::flag("on", "Whether it is on.").depends(Depends::Settings))
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        if setup.value("on_at")?.number() == setup.value("off_at")?.number() {
            return Err("`on_at` equals `off_at`; set them apart, or use a plain comparison in an expression".into());
        }
        setup.state(vec![setup.number("initially_on")?]);
        Ok(Self {
            input: setup.input(Self::INPUT)?,
            on_at: setup.input("on_at")?,
            off_at: setup.input("off_at")?,
            on: setup.reading("on")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let [input, on_at, off_at] = [self.input, self.on_at, self.off_at].map(|setting| step.number(setting));
        let towards_on = if on_at < off_at { -1.0 } else { 1.0 };
        let was_on = step.state()[0] == 1.0;
        let on = if was_on { (input - off_at) * towards_on > 0.0 } else { (input - on_at) * towards_on >= 0.0 };
        step.set(self.on, on);
        step.next_state()[0] = on.into();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    fn positions<const T: bool>(on_at: &str, off_at: &str, inputs: [f64; 5]) -> Result<Vec<f64>> {
        let input = Hysteresis::<T>::INPUT;
        let mut rig =
            Rig::<Hysteresis<T>>::build().set(input, "0").set("on_at", on_at).set("off_at", off_at).start()?;
        let position = |value| {
            rig.vary(input, value)?;
            rig.evaluate()?;
            rig.commit();
            rig.read("on")
        };
        inputs.into_iter().map(position).collect()
    }

    #[test]
    fn holds_its_position_inside_the_band_either_way_round() -> Result<()> {
        let expected = [0.0, 1.0, 1.0, 0.0, 0.0];
        assert_eq!(positions::<true>("18 degC", "22 degC", [20.0, 18.0, 20.0, 22.0, 20.0])?, expected);
        assert_eq!(positions::<false>("0.8", "0.2", [0.5, 0.9, 0.5, 0.1, 0.5])?, expected);
        Ok(())
    }
}
