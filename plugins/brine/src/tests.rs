use dewline_physics::brine::BUILT_IN;
use dewline_physics::{STANDARD_PRESSURE, air};
use dewline_sdk::Rig;
use dewline_sdk::prelude::*;

use crate::desiccator::Desiccator;
use crate::regenerator::OpenRegenerator;
use crate::tank::BrineTank;

const GRAMS_AN_HOUR: f64 = 1e-3 / 3600.0;

fn brine(mass_flow: f64, temperature: f64, salt_fraction: f64) -> Stream {
    Stream { mass_flow, temperature, salt_fraction, ..Stream::default() }
}

fn moist_air(mass_flow: f64, temperature: f64, humidity: f64) -> Stream {
    let humidity_ratio = air::humidity_ratio_at(temperature, humidity, STANDARD_PRESSURE);
    Stream { mass_flow, temperature, humidity_ratio, ..Stream::default() }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
fn assert_conserves<C: Component>(rig: &Rig<C>) {
    let imbalance = rig.imbalance().unwrap().abs();
    assert!(imbalance.water < 1e-12 && imbalance.salt < 1e-12 && imbalance.energy < 1e-3, "{imbalance:?}");
}

fn regenerator(fluid: &str) -> Result<Rig<OpenRegenerator>> {
    let mut rig = Rig::build().set("area", "1 m2").connect("brine", fluid).start()?;
    let humidity_ratio = moist_air(0.0, 32.0, 0.6).humidity_ratio;
    rig.weather =
        Weather { temperature: 32.0, sky_temperature: 32.0, humidity_ratio, global_horizontal: 800.0, ..rig.weather };
    rig.feed("brine", brine(0.0035, 30.0, 0.32))?;
    Ok(rig)
}

/// The expected values are from an independent implementation of the same equations.
#[test]
fn the_regenerator_meets_its_check_values() -> Result<()> {
    let mut rig = regenerator("mgcl2")?;
    for (wind_speed, evaporation, temperature) in [(3.0, 451.0, 48.7), (0.0, 405.0, 55.1)] {
        rig.weather.wind_speed = wind_speed;
        rig.evaluate()?;
        assert_near(rig.read("evaporation")? / GRAMS_AN_HOUR, evaporation, 0.01 * evaporation);
        assert_near(rig.outlet("brine")?.temperature, temperature, 0.1);
    }
    assert_near(rig.outlet("brine")?.salt_fraction, 0.3306, 1e-4);
    Ok(())
}

#[test]
fn the_regenerator_conserves_from_a_trickle_to_a_flood() -> Result<()> {
    for fluid in BUILT_IN {
        let mut rig = regenerator(fluid)?;
        for flow in [0.0, 1e-9, 1e-6, 1e-4, 0.0035, 1.0] {
            for (sun, wind, rain) in [(0.0, 0.0, 0.0), (1200.0, 0.0, 0.0), (900.0, 15.0, 0.0), (100.0, 2.0, 3e-3)] {
                for (temperature, salt) in [(-15.0, 0.3), (30.0, 0.0), (30.0, 0.35), (90.0, 0.46)] {
                    rig.weather = Weather { global_horizontal: sun, wind_speed: wind, rain, ..rig.weather };
                    rig.feed("brine", brine(flow, temperature, salt))?;
                    rig.evaluate()?;
                    assert_conserves(&rig);
                    assert!((0.0..=0.6 + 1e-9).contains(&rig.outlet("brine")?.salt_fraction));
                }
            }
        }
    }
    Ok(())
}

#[test]
fn the_regenerator_absorbs_at_night() -> Result<()> {
    let mut rig = regenerator("mgcl2")?;
    rig.weather.global_horizontal = 0.0;
    rig.evaluate()?;
    assert!(rig.read("evaporation")? < 0.0);
    Ok(())
}

#[test]
fn one_shower_costs_one_residue_of_salt() -> Result<()> {
    let mut rig = regenerator("mgcl2")?;
    let mut lost = 0.0;
    for (rain, flow) in [(1e-3, 0.0), (1e-3, 0.0), (0.0, 0.0), (0.0, 0.0035), (0.0, 0.0035)] {
        rig.weather.rain = rain;
        rig.feed("brine", brine(flow, 30.0, 0.32))?;
        rig.evaluate()?;
        assert_conserves(&rig);
        lost += (rig.read("salt_lost")? - 1e-5 * flow * 0.32) * 3600.0;
        rig.commit();
    }
    assert_near(lost, 0.05, 1e-9);
    Ok(())
}

fn desiccator(fluid: &str) -> Result<Rig<Desiccator>> {
    Rig::build().set("face_area", "0.18 m2").connect("brine", fluid).connect("coolant", "water").start()
}

/// Run H3 of Lychnos (2010); the expected values are from an independent implementation of the same equations.
#[test]
fn the_desiccator_meets_its_check_values() -> Result<()> {
    let mut rig = desiccator("mgcl2")?;
    rig.feed("air", moist_air(0.0265, 34.7, 0.668))?;
    rig.feed("brine", brine(0.0036, 30.3, 0.3414))?;
    rig.feed("coolant", brine(0.06, 15.3, 0.0))?;
    rig.evaluate()?;
    let dried = rig.outlet("air")?;
    assert_near(dried.temperature, 29.28, 0.1);
    assert_near(air::relative_humidity(dried.temperature, dried.humidity_ratio, dried.pressure), 0.577, 0.005);
    assert_near(rig.outlet("brine")?.temperature, 24.6, 0.1);
    assert_near(rig.outlet("brine")?.salt_fraction, 0.3207, 2e-4);
    assert_near(rig.outlet("coolant")?.temperature, 18.48, 0.1);
    assert_near(rig.read("absorption")? / GRAMS_AN_HOUR, 838.0, 8.0);
    Ok(())
}

#[test]
fn the_desiccator_conserves_with_any_flow_missing() -> Result<()> {
    for fluid in BUILT_IN {
        let mut rig = desiccator(fluid)?;
        for brine_flow in [0.0, 1e-9, 1e-5, 0.004, 1.0] {
            for (air_flow, coolant_flow) in [(0.0, 0.0), (0.0, 0.06), (0.35, 0.0), (0.35, 0.3), (1e-6, 1e-6)] {
                for (temperature, humidity, salt) in [(-10.0, 0.9, 0.3), (35.0, 1.0, 0.4), (50.0, 0.02, 0.05)] {
                    rig.feed("air", moist_air(air_flow, temperature, humidity))?;
                    rig.feed("brine", brine(brine_flow, 40.0, salt))?;
                    rig.feed("coolant", brine(coolant_flow, 15.0, 0.0))?;
                    rig.evaluate()?;
                    assert_conserves(&rig);
                    assert!(rig.outlet("air")?.humidity_ratio >= 0.0);
                }
            }
        }
    }
    Ok(())
}

fn tank(mass: &str, top_up: &str) -> Result<Rig<BrineTank>> {
    Rig::build().set("initial_mass", mass).set("top_up", top_up).connect("solar", "mgcl2").start()
}

fn circulate(rig: &mut Rig<BrineTank>, drawn: f64, returned: Stream) -> Result<()> {
    rig.feed("solar", returned)?;
    rig.port("solar")?.outlet.mass_flow = drawn;
    rig.evaluate()
}

#[test]
fn a_small_tank_shortens_the_step() -> Result<()> {
    let mut rig = tank("5 t", "false")?;
    assert_eq!(circulate(&mut rig, 5.0, brine(5.0, 50.0, 0.34)), Err(Error::StepTooLong));
    assert_near(rig.report.longest_step, 400.0, 1e-9);
    Ok(())
}

#[test]
fn an_idle_tank_cools_exponentially() -> Result<()> {
    let mut rig = tank("100 kg", "false")?;
    rig.weather.temperature = 5.0;
    rig.evaluate()?;
    assert_conserves(&rig);
    rig.commit();
    rig.evaluate()?;
    let heat_capacity = 100.0 * (4180.0 - 6270.0 * 0.34 + 4540.0 * 0.34 * 0.34);
    assert_near(rig.read("temperature")?, 5.0 + 20.0 * f64::exp(-100.0 * 3600.0 / heat_capacity), 1e-9);
    Ok(())
}

#[test]
fn the_tank_books_overflow_and_top_up() -> Result<()> {
    let mut rig = tank("1 t", "true")?;
    circulate(&mut rig, 0.1, brine(0.1, 30.0, 0.30))?;
    assert_conserves(&rig);
    assert_near(rig.read("salt_added")?, 0.1 * 0.04, 1e-12);
    circulate(&mut rig, 0.0, brine(0.5, 30.0, 0.0))?;
    assert_conserves(&rig);
    assert_near(rig.read("overflow")? * 3600.0, 800.0, 1e-9);
    Ok(())
}

#[test]
fn a_tank_that_is_emptied_says_so() -> Result<()> {
    let mut rig = tank("1 t", "false")?;
    let mut mass = 1000.0;
    while circulate(&mut rig, 0.39 * mass / 3600.0, Stream::default()).is_ok() {
        assert_eq!(rig.read("is_low")? == 1.0, mass < 200.0);
        rig.commit();
        mass *= 0.61;
    }
    assert!(rig.evaluate().unwrap_err().to_string().contains("run dry"));
    Ok(())
}
