use dewline_sdk::prelude::*;

use crate::plane::Plane;

const DESCRIPTION: &str = "\
A glazed flat plate that heats water, brine or air, rated as on a data sheet. With θ the fluid's excess over the \
outdoor air, each square metre along the flow gains

    S − loss_coefficient · θ − quadratic_loss_coefficient · θ²
    S = optical_efficiency · (K(incidence) · beam + K(60°) · diffuse),   K = 1 − incidence_modifier · (1 / cos − 1)

The losses are made linear at the mean θ, and the outlet follows the exponential of Hottel and Whillier, so that a \
small flow leaves at the stagnation temperature and no hotter. Light on the plane is by Perez et al. (1990).

Fluid that is warmer than `stagnation_temperature` is cooled. That output needs no stream, so a pump can be switched \
by it without closing a loop: `if(collector.stagnation_temperature > tank.temperature + 5 K, 0.05 kg/s, 0 kg/s)`. \
The collector stores no heat, and its fluid neither boils nor freezes; it warns of a liquid above 100 °C.";

pub struct Collector {
    port: Port,
    fluid: Fluid,
    plane: Plane,
    area: f64,
    optical_efficiency: f64,
    incidence_modifier: f64,
    linear_loss: f64,
    quadratic_loss: f64,
    heat: Reading,
    stagnation_temperature: Reading,
    boiling: Caution,
}

impl Component for Collector {
    fn declare() -> Declaration {
        let number = |name, unit, help| Setting::number(name, unit, help);
        let collector = Declaration::new("solar_collector", "A flat-plate solar collector.")
            .description(DESCRIPTION)
            .passage(Passage::of(&["water", "brine", "air"], "stream", "What it heats."))
            .setting(number("area", "m2", "The area to which its ratings refer.").range(0.0, 1e6));
        Plane::declare(collector)
            .setting(number("optical_efficiency", "", "Its efficiency without losses.").range(0.0, 1.0).default("0.75"))
            .setting(
                number("loss_coefficient", "W/(m2*K)", "Heat lost per kelvin: a1.")
                    .range(0.5, 50.0)
                    .default("4 W/(m2*K)"),
            )
            .setting(
                number("quadratic_loss_coefficient", "W/(m2*K2)", "Heat lost per kelvin squared: a2.")
                    .range(0.0, 0.1)
                    .default("0 W/(m2*K2)"),
            )
            .setting(
                number("incidence_modifier", "", "How its cover reflects slanting light: b0.")
                    .range(0.0, 1.0)
                    .default("0.1"),
            )
            .output(Output::number("heat", "W", "Heat given to the stream."))
            .output(
                Output::number("stagnation_temperature", "degC", "The inlet temperature at which it gains nothing.")
                    .depends(Depends::Settings),
            )
            .warning("boiling", "its liquid leaves above 100 degC, and boiling is not modelled")
    }

    fn new(setup: &mut Setup) -> Result<Self> {
        let port = setup.port("stream")?;
        Ok(Self {
            port,
            fluid: setup.fluid(port)?,
            plane: Plane::new(setup)?,
            area: setup.number("area")?,
            optical_efficiency: setup.number("optical_efficiency")?,
            incidence_modifier: setup.number("incidence_modifier")?,
            linear_loss: setup.number("loss_coefficient")?,
            quadratic_loss: setup.number("quadratic_loss_coefficient")?,
            heat: setup.reading("heat")?,
            stagnation_temperature: setup.reading("stagnation_temperature")?,
            boiling: setup.caution("boiling")?,
        })
    }

    fn evaluate(&self, step: &mut Step) -> Result<()> {
        let (light, outdoors) = (self.plane.light(step), step.weather().temperature);
        let cover = |cosine: f64| (1.0 - self.incidence_modifier * (1.0 / cosine.max(1e-6) - 1.0)).max(0.0);
        let absorbed = self.optical_efficiency
            * (cover(light.cos_incidence) * light.beam + cover(0.5) * (light.sky + light.ground));
        let root = (self.linear_loss.powi(2) + 4.0 * self.quadratic_loss * absorbed).sqrt();
        let stagnation = 2.0 * absorbed / (self.linear_loss + root);
        step.set(self.stagnation_temperature, outdoors + stagnation);
        let inlet = step.inlet(self.port);
        if inlet.mass_flow <= 0.0 || self.area == 0.0 {
            return Ok(());
        }

        // The gain is (stagnation − θ) times this coefficient, exactly so at the θ where it is taken.
        let coefficient = |excess: f64| self.linear_loss + self.quadratic_loss * (stagnation + excess.max(0.0));
        let capacity = inlet.mass_flow * self.fluid.heat_capacity(&inlet);
        let at_inlet = inlet.temperature - outdoors;
        let mean_excess = |coefficient: f64| {
            let transfer_units = coefficient * self.area / capacity;
            stagnation + (stagnation - at_inlet) * (-transfer_units).exp_m1() / transfer_units
        };
        let estimate = if self.quadratic_loss > 0.0 { mean_excess(coefficient(at_inlet)) } else { at_inlet };
        let mean = mean_excess(coefficient(estimate));
        let heat = self.area * coefficient(estimate) * (stagnation - mean);
        let outlet = self.fluid.heated(&inlet, heat);

        step.set_outlet(self.port, outlet);
        step.set(self.heat, heat);
        // The chord of θ² through the estimate and the stagnation point.
        let square = (stagnation + estimate.max(0.0)) * mean - stagnation * estimate.max(0.0);
        step.gain_heat(self.area * absorbed);
        step.lose_heat(self.area * (self.linear_loss * mean + self.quadratic_loss * square));
        step.warn_if(outlet.temperature > 100.0 && !matches!(self.fluid, Fluid::Air), self.boiling);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::Rig;

    use super::*;

    /// A level square metre under a beam of 1000 W/m² from overhead.
    fn in_full_sun(flow: f64, inlet: f64) -> Result<Rig<Collector>> {
        let mut rig = Rig::<Collector>::build()
            .set("area", "1 m2")
            .set("tilt", "0 deg")
            .set("quadratic_loss_coefficient", "0.01 W/(m2*K2)")
            .start()?;
        rig.weather = Weather { direct_normal: 1000.0, sun_zenith: 0.0, ..rig.weather };
        rig.feed("stream", Stream { mass_flow: flow, temperature: inlet, ..Stream::default() })?;
        rig.evaluate()?;
        assert!(rig.imbalance()?.energy.abs() < 1e-6);
        Ok(rig)
    }

    #[test]
    fn follows_its_data_sheet_at_the_test_flow() -> Result<()> {
        let rig = in_full_sun(0.02, 70.0)?;
        let excess = (70.0 + rig.outlet("stream")?.temperature) / 2.0 - 25.0;
        assert!((rig.read("heat")? - (750.0 - 4.0 * excess - 0.01 * excess * excess)).abs() < 0.5);
        Ok(())
    }

    #[test]
    fn a_trickle_leaves_at_stagnation_and_no_flow_takes_nothing() -> Result<()> {
        let stagnation = 25.0 + (46.0_f64.sqrt() - 4.0) / 0.02;
        assert!((in_full_sun(1e-6, 20.0)?.outlet("stream")?.temperature - stagnation).abs() < 1e-6);
        let still = in_full_sun(0.0, 20.0)?;
        assert!((still.read("stagnation_temperature")? - stagnation).abs() < 1e-9);
        assert_eq!(still.read("heat")?, 0.0);
        Ok(())
    }
}
