//! The mixer, the splitter and the valve: one point where paths meet, with three rules for the flow.

use dewline_sdk::prelude::*;

/// Ends the description of each.
const MIXING: &str = "\
All that enters mixes without loss of heat, and every outlet gets the mixture. Mixed air may be supersaturated. \
Only one fluid may meet in it. It has no friction.";

struct Junction {
    fluid: Fluid,
    inlets: Vec<Port>,
    outlets: Vec<Port>,
}

impl Junction {
    fn declare(name: &str, summary: &str, description: &str) -> Declaration {
        Declaration::new(name, summary).description(&format!("{description}\n\n{MIXING}")).passage(
            Passage::of(&[], "common", "The main line, for which the component's name alone stands.").junction(),
        )
    }

    fn new(setup: &Setup) -> Result<Self> {
        let (mut inlets, mut outlets) = (setup.connected_ports(), setup.connected_ports());
        inlets.retain(|&port| setup.info(port).has_inlet);
        outlets.retain(|&port| setup.info(port).has_outlet);
        match (inlets.first(), outlets.first()) {
            (Some(&inlet), Some(_)) => Ok(Self { fluid: setup.fluid(inlet)?, inlets, outlets }),
            _ => Err("it needs a flow into it and a flow out of it".into()),
        }
    }

    fn mix(&self, step: &mut Step) -> Result<()> {
        let still = || Stream { mass_flow: 0.0, ..step.inlet(self.inlets[0]) };
        let mixture = self.fluid.mix(self.inlets.iter().map(|&port| step.inlet(port))).unwrap_or_else(still);
        // A path that gains or loses liquid brings more or less than was planned.
        let planned: f64 = self.outlets.iter().map(|&port| step.outlet(port).mass_flow).sum();
        let scale = if planned > 0.0 { mixture.mass_flow / planned } else { 0.0 };
        for &port in &self.outlets {
            let Stream { mass_flow, pressure, .. } = step.outlet(port);
            step.set_outlet(port, Stream { mass_flow: mass_flow * scale, pressure, ..mixture });
        }
        Ok(())
    }
}

pub struct Mixer(Junction);

impl Component for Mixer {
    fn declare() -> Declaration {
        let description = "\
Joins streams. Lead each into a branch with a name of your choice, as in `room -> mixer.a`, and go on from `mixer`.";
        Junction::declare("mixer", "Joins streams.", description)
            .passage(Passage::of(&[], "a", "A branch; any other name makes one more.").junction().repeats())
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        Junction::new(setup).map(Self)
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        self.0.mix(step)
    }
}

pub struct Splitter {
    junction: Junction,
    first_branch: Port,
    fraction: Input,
}

impl Component for Splitter {
    fn declare() -> Declaration {
        let description = "\
Divides a stream. Branch `a` takes `fraction` of it, if that is given. Any other branch takes the flow that its own \
route sets, or else what is left.";
        Junction::declare("splitter", "Divides a stream.", description)
            .passage(Passage::of(&[], "a", "The branch that takes `fraction`.").splits())
            .passage(Passage::of(&[], "b", "Another branch; any other name makes one more.").splits().repeats())
            .setting(
                Setting::number("fraction", "", "The share of all the flow that goes through `a`.")
                    .range(0.0, 1.0)
                    .optional()
                    .varying(),
            )
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let first_branch = setup.port("a")?;
        if setup.given("fraction")? && !setup.is_connected(first_branch) {
            return Err("`fraction` is the share of its branch `a`, which no flow uses; name one branch `a`".into());
        }
        Ok(Self { junction: Junction::new(setup)?, first_branch, fraction: setup.input("fraction")? })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        if let Some(fraction) = step.optional(self.fraction) {
            step.request_flow(self.first_branch, fraction);
        }
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        self.junction.mix(step)
    }
}

pub struct Valve {
    junction: Junction,
    branches: Vec<Port>,
    position: Input,
}

impl Component for Valve {
    fn declare() -> Declaration {
        let description = "\
Joins its main line to the one branch that `position` names, and shuts the others. The branches may lead in or out, \
and take names of your choice. A route through a shut branch carries nothing, and its fan or pump stands still. \
Naming `common` shuts every branch.";
        Junction::declare("valve", "Opens one of several branches.", description)
            .passage(Passage::of(&[], "a", "A branch; any other name makes one more.").switches().repeats())
            .setting(Setting::passage("position", "The branch that is open.").varying())
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let (mut branches, common) = (setup.connected_ports(), setup.port("common")?);
        branches.retain(|&port| port != common);
        Ok(Self { junction: Junction::new(setup)?, branches, position: setup.input("position")? })
    }

    fn request(&self, step: &mut Step) -> Result<()> {
        let open = step.chosen_port(self.position);
        for &branch in &self.branches {
            step.request_flow(branch, f64::from(branch == open));
        }
        Ok(())
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        self.junction.mix(step)
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::{Rig, RigBuilder};

    use super::*;
    use crate::testing::{run, stream};

    fn three_way<C: Component>(fluid: &str) -> RigBuilder<C> {
        Rig::build().connect("common", fluid).connect("a", fluid).connect("side", fluid)
    }

    /// Gives each passage's inflow and planned outflow.
    fn plan<C: Component>(rig: &mut Rig<C>, ports: [(&str, Stream, f64); 3]) -> Result<()> {
        for (name, inlet, outflow) in ports {
            rig.feed(name, inlet)?;
            rig.port(name)?.outlet.mass_flow = outflow;
        }
        run(rig)
    }

    #[test]
    fn a_mixer_passes_on_all_that_arrives() -> Result<()> {
        let mut rig = three_way::<Mixer>("water").start()?;
        let still = Stream::default();
        plan(
            &mut rig,
            [("common", still, 3.9), ("a", stream(1.0, 60.0, 0.0), 0.0), ("side", stream(3.0, 20.0, 0.0), 0.0)],
        )?;
        let mixed = rig.outlet("common")?;
        assert!((mixed.mass_flow - 4.0).abs() < 1e-12 && (mixed.temperature - 30.0).abs() < 1e-12);
        plan(&mut rig, [("common", still, 0.0), ("a", still, 0.0), ("side", still, 0.0)])?;
        assert_eq!(rig.outlet("common")?.mass_flow, 0.0);
        Ok(())
    }

    #[test]
    fn a_splitter_hands_on_its_inlet_unchanged() -> Result<()> {
        let mut rig = three_way::<Splitter>("air").set("fraction", "0.25").start()?;
        let still = Stream::default();
        plan(&mut rig, [("common", stream(2.0, 21.3, 0.02), 0.0), ("a", still, 0.5), ("side", still, 1.5)])?;
        let side = rig.outlet("side")?;
        assert_eq!((side.mass_flow, side.temperature, side.humidity_ratio), (1.5, 21.3, 0.02));
        assert_eq!(rig.port("a")?.flow_request, 0.25);
        assert!(rig.port("side")?.flow_request.is_nan());
        Ok(())
    }

    #[test]
    fn a_valve_shuts_all_but_one_branch() -> Result<()> {
        let mut rig = three_way::<Valve>("air").set("position", "side").start()?;
        run(&mut rig)?;
        assert_eq!((rig.port("a")?.flow_request, rig.port("side")?.flow_request), (0.0, 1.0));
        Ok(())
    }
}
