use dewline_sdk::prelude::*;

use crate::SINGLE_PHASE;
use crate::friction::Friction;

const DESCRIPTION: &str = "\
Adds friction to its route and leaves the stream as it is. It also stands for a duct, a pipe or a grille.

    drop = pressure_drop · (V / nominal_volume_flow)^friction_exponent

V is the volume flow at the inlet. The default is a clean F7 air filter; Bellemo (2016) takes 200 Pa for one in use.";

pub struct Filter {
    port: Port,
    fluid: Fluid,
    friction: Friction,
}

impl Component for Filter {
    fn declare() -> Declaration {
        let filter = Declaration::new("filter", "Friction alone: a filter, duct or pipe.")
            .description(DESCRIPTION)
            .passage(Passage::of(SINGLE_PHASE, "stream", "What passes through.").depends(Depends::Inlet));
        Friction::declare(filter, "100 Pa", "2")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let port = setup.port("stream")?;
        Ok(Self { port, fluid: setup.fluid(port)?, friction: Friction::new(setup)? })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        self.friction.report(step, self.port, &self.fluid);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;
    use crate::testing::{run, stream};

    #[test]
    fn friction_grows_with_the_square_of_flow() -> Result<()> {
        let mut rig = Rig::<Filter>::build().connect("stream", "water").set("nominal_volume_flow", "1 L/s").start()?;
        for (flow, drop) in [(0.0, 0.0), (1.0, 100.0), (2.0, 400.0)] {
            rig.feed("stream", stream(flow, 20.0, 0.0))?;
            run(&mut rig)?;
            assert!((rig.port("stream")?.pressure_drop - drop).abs() < 1e-9);
        }
        Ok(())
    }
}
