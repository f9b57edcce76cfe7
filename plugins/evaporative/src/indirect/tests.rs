use dewline_physics::exchanger::counterflow_conductance;
use dewline_sdk::{Rig, RigBuilder};

use super::*;

type Bench = Rig<IndirectEvaporativeCooler>;

fn cooler() -> RigBuilder<IndirectEvaporativeCooler> {
    Rig::build().set("plates", "158")
}

fn air(mass_flow: f64, temperature: f64, grams: f64) -> Stream {
    Stream { mass_flow, temperature, humidity_ratio: 1e-3 * grams, pressure: 101_325.0, ..Stream::default() }
}

fn outlets(rig: &mut Bench, primary: Stream, secondary: Stream) -> [Stream; 2] {
    rig.feed("primary", primary).unwrap();
    rig.feed("secondary", secondary).unwrap();
    rig.evaluate().unwrap();
    let imbalance = rig.imbalance().unwrap();
    assert!(imbalance.water.abs() < 1e-12 && imbalance.energy.abs() < 1e-3, "{primary:?} {secondary:?} {imbalance:?}");
    ["primary", "secondary"].map(|passage| rig.outlet(passage).unwrap())
}

/// With 0.3 of the primary outlet turned back through the wet side.
fn dew_point_mode(rig: &mut Bench, primary: Stream) -> [Stream; 2] {
    let again =
        |[supply, _]: [Stream; 2], _| outlets(rig, primary, Stream { mass_flow: 0.3 * primary.mass_flow, ..supply });
    (0..60).fold([primary; 2], again)
}

fn assert_near(found: Stream, expected: Stream, kelvin: f64, grams: f64) {
    assert!((found.temperature - expected.temperature).abs() < kelvin, "{found:?} against {expected:?}");
    assert!((found.humidity_ratio - expected.humidity_ratio).abs() < 1e-3 * grams, "{found:?} against {expected:?}");
}

/// The expected outlets were computed by a separate program, on 400 cells.
#[test]
fn the_rating_points_match_a_converged_solution() {
    let (mut rig, primary) = (cooler().start().unwrap(), air(1.573, 35.0, 7.0));
    let [supply, exhaust] = outlets(&mut rig, primary, air(0.3 * 1.573, 35.0, 7.0));
    assert_near(supply, air(0.0, 22.43, 7.0), 0.03, 1e-9);
    assert_near(exhaust, air(0.0, 29.06, 26.075), 0.03, 0.02);
    let [supply, exhaust] = dew_point_mode(&mut rig, primary);
    assert_near(supply, air(0.0, 19.13, 7.0), 0.03, 1e-9);
    assert_near(exhaust, air(0.0, 28.02, 24.570), 0.03, 0.02);
    assert!((rig.read("evaporation").unwrap() * 3600.0 / 29.85 - 1.0).abs() < 0.005);
}

#[test]
fn dry_it_is_a_counterflow_exchanger() {
    let mut rig = cooler().set("wetted_share", "0").set("cells", "200").start().unwrap();
    outlets(&mut rig, air(1.5, 35.0, 0.0), air(1.0, 20.0, 0.0));
    let conductance = 1.0 / (1.0 / 6147.0 + 1.0 / 4759.0);
    let expected = 15.0 * counterflow_conductance(conductance, 1.5 * 1006.0, 1006.0);
    assert!((rig.read("cooling").unwrap() / expected - 1.0).abs() < 1e-3);
    assert_eq!(rig.read("evaporation").unwrap(), 0.0);
}

#[test]
fn the_default_grid_is_near_a_converged_one() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let (mut default, mut fine) = (cooler().start().unwrap(), cooler().set("cells", "400").start().unwrap());
    for _ in 0..500 {
        let primary = air(between(0.8, 2.6), between(20.0, 48.0), between(4.0, 14.0));
        let secondary = air(primary.mass_flow * between(0.15, 0.9), between(20.0, 40.0), between(4.0, 14.0));
        for (found, converged) in
            outlets(&mut default, primary, secondary).into_iter().zip(outlets(&mut fine, primary, secondary))
        {
            assert_near(found, converged, 0.08, 0.04);
        }
    }
}

#[test]
fn bounds_hold_from_frost_to_140_degrees_at_any_flow() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    for model in ["detailed", "effectiveness"] {
        let mut rig = cooler().set("model", model).start().unwrap();
        for point in 0..5000 {
            let mut any = |hottest: f64, still: bool| {
                let temperature = between(-20.0, hottest);
                let grams = 1e3 * air::humidity_ratio_at(temperature.min(35.0), between(0.0, 1.0), 101_325.0);
                air(if still { 0.0 } else { 10_f64.powf(between(-4.0, 0.7)) }, temperature, grams)
            };
            let (primary, secondary) = (any(140.0, point % 50 == 0), any(50.0, point % 70 == 0));
            let share = if point % 2 == 0 { 0.48 } else { between(0.0, 1.0) };
            rig.vary("active_share", share).unwrap();
            rig.vary("wetted_share", if point % 5 == 0 { 0.0 } else { share }).unwrap();
            let [supply, exhaust] = outlets(&mut rig, primary, secondary);
            let wet_bulb = air::wet_bulb(secondary.temperature, secondary.humidity_ratio, secondary.pressure);
            // A Lewis number below one takes the film a little under the wet bulb.
            let range = wet_bulb.min(primary.temperature) - 1.5..primary.temperature.max(secondary.temperature) + 1.0;
            let case = format!("{model}, point {point}: {primary:?} {secondary:?} gave {supply:?} {exhaust:?}");
            assert!(range.contains(&supply.temperature) && range.contains(&exhaust.temperature), "{case}");
            assert_eq!(supply.humidity_ratio, primary.humidity_ratio);
        }
    }
}

/// Bellemo (2016), table 6.2, states 3 to 5.
#[test]
fn the_effectiveness_model_gives_the_published_states() {
    let mut rig = Bench::build().set("model", "effectiveness").set("effectiveness", "0.594").start().unwrap();
    let [supply, exhaust] = dew_point_mode(&mut rig, air(1.0, 28.1, 8.2));
    assert_near(supply, air(0.0, 18.0, 8.2), 0.1, 1e-9);
    assert_near(exhaust, air(0.0, 24.3, 19.3), 0.3, 0.3);
}

#[test]
fn it_draws_its_secondary_air_and_has_laminar_friction() {
    let mut rig = cooler().set("secondary_ratio", "0.6").set("active_share", "0").start().unwrap();
    outlets(&mut rig, air(1.6, 20.0, 0.0), air(0.0, 20.0, 0.0));
    assert_eq!(rig.port("secondary").unwrap().flow_request, 0.6);
    // By hand: u = 1.6 / (1.2042 × 0.45207) = 2.939 m/s, and 57 × 1.814e-5 × u × 1.38 / (2 × 0.004²) = 131.1 Pa.
    assert!((rig.port("primary").unwrap().pressure_drop - 131.1).abs() < 0.1);
}
