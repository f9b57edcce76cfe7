//! An expansion valve that holds the superheat.

use dewline_sdk::physics::refrigerant::Refrigerant;
use dewline_sdk::prelude::*;

use crate::{refrigerant_in, refrigerant_passage};

const DESCRIPTION: &str = "\
The liquid passes `throttle` at constant enthalpy. The suction line passes `bulb`, where the valve feels the superheat:

```text
condenser.refrigerant -> valve.throttle -> evaporator.refrigerant -> valve.bulb -> compressor
```

It sets the low pressure of its cycle, closing until the vapour at the bulb has the superheat asked for. The control is \
ideal: the valve has no offset, and no limit to its opening. The evaporating temperature stays within the range of the \
refrigerant's fits; where that is not enough, it warns.

Source: Souček (2022), equations 74 to 78.";

/// Roughly how much of the latent heat the vapour gains when a coil evaporates 1 K colder.
const LATENT_SHARE_PER_KELVIN: f64 = 0.03;

pub struct ExpansionValve {
    refrigerant: Refrigerant,
    bulb: Port,
    trial_temperature: Variable,
    superheat: Input,
    felt_superheat: Reading,
    missed: Caution,
}

impl Component for ExpansionValve {
    fn declare() -> Declaration {
        Declaration::new("expansion_valve", "Throttles a refrigerant so that it leaves the evaporator superheated.")
            .description(DESCRIPTION)
            .passage(
                refrigerant_passage("throttle", "From the condenser to the evaporator.")
                    .changes_pressure()
                    .depends(Depends::Inlet),
            )
            .passage(
                refrigerant_passage("bulb", "The suction line, from the evaporator to the compressor.")
                    .sets_pressure()
                    .depends(Depends::Inlet),
            )
            .setting(Setting::number("superheat", "K", "The superheat to hold.").range(0.0, 30.0).default("8 K").late())
            .output(Output::number("bulb_superheat", "K", "The superheat at the bulb."))
            .warning("missed", "cannot hold its superheat")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let bulb = setup.port("bulb")?;
        let refrigerant = refrigerant_in(setup, bulb)?;
        let (lowest, highest) = refrigerant.range();
        let guess = 0.0_f64.clamp(lowest, highest);
        Ok(Self {
            trial_temperature: setup.unknown(c"evaporating_temperature", guess, (lowest, highest), 1.0)?,
            refrigerant,
            bulb,
            superheat: setup.input("superheat")?,
            felt_superheat: setup.reading("bulb_superheat")?,
            missed: setup.caution("missed")?,
        })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        step.request_pressure(self.bulb, self.refrigerant.saturation_pressure(step.unknown(self.trial_temperature)));
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let vapour = step.inlet(self.bulb);
        if vapour.mass_flow <= 0.0 {
            return Ok(());
        }
        let isobar = self.refrigerant.isobar_at(step.unknown(self.trial_temperature));
        // Enthalpy, unlike superheat, still says how far off a wet outlet is.
        let lack = isobar.superheated(step.number(self.superheat)) - vapour.enthalpy;
        let too_warm = lack / (LATENT_SHARE_PER_KELVIN * (isobar.dew - isobar.bubble));
        step.residual(self.trial_temperature, too_warm);
        let temperature = isobar.vapour_temperature(vapour.enthalpy.max(isobar.dew)).0;
        step.set(self.felt_superheat, temperature - isobar.saturation_temperature);
        step.warn_if(too_warm.abs() > 0.05, self.missed);
        Ok(())
    }
}
