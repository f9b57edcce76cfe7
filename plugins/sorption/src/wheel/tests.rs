use dewline_sdk::physics::material::Material;
use dewline_sdk::{Rig, RigBuilder, Value};

use super::*;

/// The diameter of a wheel with a face of 1 m².
const UNIT_FACE: &str = "1.1283792 m";

fn wheel() -> RigBuilder<DesiccantWheel> {
    Rig::build().set("diameter", UNIT_FACE)
}

fn air(mass_flow: f64, temperature: f64, grams: f64) -> Stream {
    Stream { mass_flow, temperature, humidity_ratio: 1e-3 * grams, pressure: 101_325.0, ..Stream::default() }
}

/// Air that meets half of that face at a velocity.
fn blown(velocity: f64, temperature: f64, grams: f64) -> Stream {
    air(0.5 * velocity * air::dry_density(temperature, 1e-3 * grams, 101_325.0), temperature, grams)
}

fn humidity(air: &Stream) -> f64 {
    air::relative_humidity(air.temperature, air.humidity_ratio, air.pressure)
}

fn outlets(rig: &mut Rig<DesiccantWheel>, [process, regeneration]: [Stream; 2]) -> [Stream; 2] {
    rig.feed("process", process).unwrap();
    rig.feed("regeneration", regeneration).unwrap();
    rig.evaluate().unwrap();
    ["process", "regeneration"].map(|passage| rig.outlet(passage).unwrap())
}

/// The largest differences between two sets of streams, in K and g/kg.
fn apart(these: &[Stream], those: &[Stream]) -> (f64, f64) {
    these.iter().zip(those).fold((0.0, 0.0), |(kelvin, grams), (this, that)| {
        let wetter = 1e3 * (this.humidity_ratio - that.humidity_ratio).abs();
        (f64::max(kelvin, (this.temperature - that.temperature).abs()), f64::max(grams, wetter))
    })
}

struct Random(fastrand::Rng);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    fn decades(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    /// Inlets of an air conditioner, with open or closed regeneration.
    fn usual_inlets(&mut self) -> [Stream; 2] {
        let (temperature, velocity) = (self.between(20.0, 42.0), self.between(1.5, 4.0));
        let grams = self.between(6.0, 22.0).min(950.0 * air::saturation_humidity_ratio(temperature, 101_325.0));
        let hot = self.between(50.0, 120.0);
        let loop_grams = if self.0.bool() && hot > 70.0 { self.between(grams, 50.0) } else { grams };
        [blown(velocity, temperature, grams), blown(velocity * self.between(0.5, 1.0), hot, loop_grams)]
    }
}

fn soucek() -> RigBuilder<DesiccantWheel> {
    Rig::build()
        .set("sorbent", "silica_gel_soucek")
        .set("solid_resistance", "false")
        .set("process_share", "0.75")
        .set("sorption_heat_at", "40 degC")
        .set("conductance", "475 W/K")
        .set("lewis_factor", "1.16")
        .set("sorbent_mass", "5.94 kg")
        .set("matrix_heat_capacity", "1220 J/(kg*K)")
}

/// Souček, table 7, simulated columns: the driest and the dampest tests at full heat, and the coolest.
#[test]
fn lumped_values_give_souceks_simulated_outlets() {
    for (ambient, hot, grams, flow, expected) in [
        (15.3, 89.2, 5.0, 120.0, air(0.0, 44.5, 11.5)),
        (21.2, 90.3, 10.0, 120.0, air(0.0, 45.2, 19.2)),
        (13.9, 23.7, 5.0, 113.0, air(0.0, 16.9, 5.56)),
    ] {
        let inlets = [air(400.0 / 3000.0, ambient, grams), air(flow / 3000.0, hot, grams)];
        let (kelvin, grams) = apart(&outlets(&mut soucek().start().unwrap(), inlets)[1..], &[expected]);
        assert!(kelvin < 0.5 && grams < 0.3, "{kelvin} K, {grams} g/kg");
    }
}

/// The expected outlets were computed by a separate program, on 64 cells by 100 steps.
#[test]
fn the_reference_case_matches_a_converged_solution() {
    let found = outlets(&mut wheel().start().unwrap(), [blown(2.0, 30.0, 13.0), blown(2.0, 80.0, 13.0)]);
    let (kelvin, grams) = apart(&found, &[air(0.0, 48.69, 7.611), air(0.0, 58.12, 19.278)]);
    assert!(kelvin < 0.1 && grams < 0.05, "{found:?}");
}

#[test]
fn the_default_grid_is_near_one_four_times_as_fine() {
    let mut random = Random(fastrand::Rng::with_seed(2));
    let [mut default, mut fine] = ["1", "4"].map(|refinement| wheel().set("refinement", refinement).start().unwrap());
    let mut worst = (0.0f64, 0.0f64);
    for _ in 0..300 {
        let (inlets, speed) = (random.usual_inlets(), random.between(5.0, 20.0) / 3600.0);
        let [found, converged] = [&mut default, &mut fine].map(|rig| {
            rig.vary("speed", speed).unwrap();
            outlets(rig, inlets)
        });
        let (kelvin, grams) = apart(&found, &converged);
        worst = (worst.0.max(kelvin), worst.1.max(grams));
    }
    // The finer grid has a sixteenth of the error.
    assert!(worst.0 < 0.094 && worst.1 < 0.047, "{worst:?}");
}

#[test]
fn the_warm_start_leaves_no_more_than_the_declared_noise() {
    let mut random = Random(fastrand::Rng::with_seed(3));
    let (mut cold, mut warm) = (wheel().start().unwrap(), wheel().start().unwrap());
    let mut worst = 0.0f64;
    for _ in 0..1000 {
        let inlets = random.usual_inlets();
        let (kelvin, grams) = apart(&outlets(&mut cold, inlets), &outlets(&mut warm, inlets));
        worst = worst.max(kelvin).max(5.0 * grams);
        warm.commit();
    }
    assert!(worst < NOISE, "{worst}");
}

#[test]
fn the_same_inputs_give_the_same_bits_whatever_came_between() {
    let mut rig = wheel().start().unwrap();
    let inlets = [blown(2.0, 30.0, 13.0), blown(1.4, 80.0, 13.0)];
    outlets(&mut rig, [blown(2.0, 28.0, 12.0), blown(1.4, 80.0, 12.0)]);
    rig.commit();
    let first = outlets(&mut rig, inlets);
    outlets(&mut rig, [blown(2.0, -10.0, 1.0), blown(0.01, 140.0, 1.0)]);
    assert_eq!(first, outlets(&mut rig, inlets));
}

/// What holds at any flow and speed: the balances, and that the wheel dries, warms and stays between its inlets.
fn assert_bounds(rig: &mut Rig<DesiccantWheel>, inlets: [Stream; 2], case: &str) -> [Stream; 2] {
    let found @ [process, _] = outlets(rig, inlets);
    let case = format!("{case}: {inlets:?} gave {found:?}");
    let enthalpy = |air: &Stream| air::enthalpy(air.temperature, air.humidity_ratio);
    assert!(enthalpy(&process) >= enthalpy(&inlets[0]) - 10.0, "{case}");
    assert!(process.humidity_ratio <= inlets[0].humidity_ratio + 1e-6, "{case}");
    for outlet in found {
        assert!((inlets[0].temperature - 0.5..inlets[1].temperature + 0.5).contains(&outlet.temperature), "{case}");
    }
    let imbalance = rig.imbalance().unwrap();
    let water: f64 = inlets.iter().map(|air| air.mass_flow * air.humidity_ratio).sum();
    assert!(imbalance.water.abs() <= 5e-5 * water, "{case}: {imbalance:?}");
    assert!(imbalance.energy.abs() <= 5.0 * (inlets[0].mass_flow + inlets[1].mass_flow), "{case}: {imbalance:?}");
    found
}

fn keeps_humidity_bounds(inlets: &[Stream; 2], outlets: &[Stream; 2]) -> bool {
    humidity(&outlets[0]) >= humidity(&inlets[1]) - 1e-6 && humidity(&outlets[1]) <= humidity(&inlets[0]) + 1e-6
}

/// Bellemo (2016), section 2.2.4, over the range that he explored, from 1.5 m/s.
#[test]
fn neither_outlet_passes_the_relative_humidity_of_the_other_inlet() {
    let mut random = Random(fastrand::Rng::with_seed(8));
    for mut rig in [wheel().start().unwrap(), wheel().set("model", "effectiveness").start().unwrap()] {
        for point in 0..1000 {
            let (temperature, velocity) = (random.between(15.0, 45.0), random.between(1.5, 5.0));
            let grams = random.between(10.0, 30.0).min(1e3 * air::saturation_humidity_ratio(temperature, 101_325.0));
            let regeneration = blown(velocity * random.between(0.5, 1.0), random.between(50.0, 120.0), grams);
            let inlets = [blown(velocity, temperature, grams), regeneration];
            rig.vary("speed", random.between(5.0, 20.0) / 3600.0).unwrap();
            let found = assert_bounds(&mut rig, inlets, &format!("point {point}"));
            assert!(keeps_humidity_bounds(&inlets, &found), "{inlets:?} gave {found:?}");
            rig.commit();
        }
    }
}

/// A trickle leaves at the other stream's temperature, so any drying at all takes it past the bound, on any grid.
#[test]
fn the_humidity_bounds_do_not_bind_a_trickle() {
    let inlets = [blown(0.15, 18.0, 5.4), blown(2.0, 82.0, 5.4)];
    for refinement in ["1", "3"] {
        let found = outlets(&mut wheel().set("refinement", refinement).start().unwrap(), inlets);
        assert!(found[0].temperature > 78.0 && !keeps_humidity_bounds(&inlets, &found), "{found:?}");
    }
}

/// From frost to the tropics, up to 140 °C, down to a thousandth of the usual flow or speed, and with none.
fn hold_bounds_everywhere(mut build: impl FnMut(&mut Random) -> RigBuilder<DesiccantWheel>, seed: u64) {
    let mut random = Random(fastrand::Rng::with_seed(seed));
    for design in 0..20 {
        let mut rig = build(&mut random).start().unwrap();
        for point in 0..30 {
            let temperature = random.between(-20.0, 45.0);
            let grams = 1e3 * air::humidity_ratio_at(temperature, random.between(0.05, 1.0), 101_325.0);
            let hot = if point % 3 == 0 { 140.0 } else { random.between(50.0, 140.0) };
            let mut rate = |usual: f64, most: f64| match random.0.u8(..16) {
                0 => 0.0,
                1..5 => random.decades(1e-3 * usual, usual),
                _ => random.between(usual, most),
            };
            let inlets = [blown(rate(1.0, 5.0), temperature, grams), blown(rate(0.5, 5.0), hot, grams)];
            let speed = rate(5.0, 30.0);
            rig.vary("speed", speed / 3600.0).unwrap();
            assert_bounds(&mut rig, inlets, &format!("design {design}, point {point}, {speed:.3} rph"));
            rig.commit();
        }
    }
}

fn any_geometry(random: &mut Random) -> RigBuilder<DesiccantWheel> {
    wheel()
        .value("depth", Value::Number(random.between(0.1, 0.4)))
        .value("process_share", Value::Number(random.between(0.25, 0.75)))
        .value("layer_thickness", Value::Number(random.between(0.05e-3, 0.4e-3)))
}

#[test]
fn bounds_hold_everywhere() {
    hold_bounds_everywhere(any_geometry, 4);
}

#[test]
fn bounds_hold_everywhere_without_solid_resistance() {
    let gas_side =
        |random: &mut Random| any_geometry(random).set("solid_resistance", "false").set("sorbent", "silica_gel_soucek");
    hold_bounds_everywhere(gas_side, 5);
}

#[test]
fn bounds_hold_everywhere_in_the_effectiveness_model() {
    let lumped = |random: &mut Random| {
        wheel().set("model", "effectiveness").value("effectiveness", Value::Number(random.between(0.45, 0.9)))
    };
    hold_bounds_everywhere(lumped, 6);
}

fn tabled(rows: &[f64]) -> Value {
    Value::Material(Material { properties: vec![("isotherm".into(), rows.into())], ..Material::named("silica_gel") })
}

#[test]
fn a_stepped_isotherm_is_solved_everywhere() {
    let step = [0.1, 0.02, 0.22, 0.05, 0.28, 0.3, 0.5, 0.36, 1.0, 0.42];
    hold_bounds_everywhere(|random| any_geometry(random).value("sorbent", tabled(&step)), 7);
}

#[test]
fn points_read_off_the_built_in_isotherm_give_the_same_wheel() {
    let gel = Sorbent::new(&Material::named("silica_gel")).unwrap();
    let point = |step: u8| [gel.isotherm.at(0.02 * f64::from(step), 25.0).relative_humidity, 0.02 * f64::from(step)];
    let rows: Vec<f64> = (1..19).flat_map(point).collect();
    let inlets = [blown(2.0, 30.0, 13.0), blown(2.0, 80.0, 13.0)];
    let own = outlets(&mut wheel().value("sorbent", tabled(&rows)).start().unwrap(), inlets);
    let (kelvin, grams) = apart(&own, &outlets(&mut wheel().start().unwrap(), inlets));
    assert!(kelvin < 0.03 && grams < 0.01, "{kelvin} K, {grams} g/kg");
}

#[test]
fn a_stopped_wheel_passes_air_unchanged_but_still_has_friction() {
    let mut rig = wheel().set("speed", "0 rph").set("drive_power", "50 W").start().unwrap();
    let inlets = [blown(2.0, 30.0, 13.0), blown(2.0, 80.0, 13.0)];
    assert_eq!(outlets(&mut rig, inlets), inlets);
    assert_eq!(rig.read("electricity").unwrap(), 0.0);
    // By hand: u = 3.037 m/s, ½ u (50 × 1.861e-5 × 0.2 / 1.5424e-3² + 1.5 × 1.155 u) = 126.8 Pa.
    assert!((rig.port("process").unwrap().pressure_drop - 126.8).abs() < 0.2);
}

/// Bellemo (2016), table 6.2, states 1, 2, 8 and 9.
#[test]
fn the_effectiveness_model_gives_the_published_states() {
    let mut rig = Rig::<DesiccantWheel>::build().set("model", "effectiveness").start().unwrap();
    let found = outlets(&mut rig, [air(1.0, 30.0, 13.3), air(0.7, 121.8, 62.5)]);
    let (kelvin, grams) = apart(&found, &[air(0.0, 46.7, 8.2), air(0.0, 99.7, 69.8)]);
    assert!(kelvin < 0.6 && grams < 0.2, "{found:?}");
}

#[test]
fn a_wheel_without_a_size_is_refused() {
    let error = Rig::<DesiccantWheel>::build().set("conductance", "475 W/K").start().err().unwrap();
    assert!(error.to_string().contains("`diameter`"));
}

#[test]
fn the_plainest_vector_instructions_give_the_same_bits_as_the_best() {
    let mut random = Random(fastrand::Rng::with_seed(9));
    let matrix = || Matrix::new(Sorbent::new(&Material::named("silica_gel")).unwrap(), 0.0, true);
    let mut solvers = [Level::baseline(), Level::new()].map(|level| periodic::solver(level, matrix(), 1));
    let mut warm_starts = solvers.each_ref().map(|solver| solver.no_warm_start());
    for _ in 0..50 {
        let side =
            |air| periodic::Side { air, heat_conductance: 8e3, water_conductance: 8.0, layer_resistance: 1.6e-9 };
        let (sides, circulation) = (random.usual_inlets().map(side), random.decades(0.01, 0.3));
        let [plain, best] = [0, 1].map(|index| solvers[index].outlets(&sides, circulation, &mut warm_starts[index]));
        assert_eq!(plain.unwrap(), best.unwrap());
    }
}
