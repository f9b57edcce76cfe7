use dewline_physics::material::Material;
use dewline_physics::sorbent::Sorbent;
use dewline_physics::{STANDARD_PRESSURE, air};
use dewline_sdk::prelude::*;
use dewline_sdk::{Rig, Value};

use super::{ChannelBed, PackedBed};

fn stream(mass_flow: f64, temperature: f64, humidity_ratio: f64) -> Stream {
    Stream { mass_flow, temperature, humidity_ratio, ..Stream::default() }
}

/// Runs in steps of at most `longest`, as the bed allows, checks every balance, and returns the water taken up.
fn run<C: Component>(rig: &mut Rig<C>, duration: f64, longest: f64) -> f64 {
    let (mut left, mut taken) = (duration, 0.0);
    while left > 1e-9 {
        rig.context.duration = left.min(longest);
        if rig.evaluate() == Err(Error::StepTooLong) {
            rig.context.duration = rig.report.longest_step;
            rig.evaluate().unwrap();
        }
        let (imbalance, outlet) = (rig.imbalance().unwrap(), rig.outlet("air").unwrap());
        assert!(imbalance.water.abs() < 1e-10 && imbalance.energy.abs() < 1e-3, "{imbalance:?}");
        assert!(outlet.humidity_ratio >= 0.0 && (-60.0..200.0).contains(&outlet.temperature), "{outlet:?}");
        taken += rig.read("uptake").unwrap() * rig.context.duration;
        left -= rig.context.duration;
        rig.commit();
    }
    taken
}

fn equilibrium(sorbent: &str, temperature: f64, humidity_ratio: f64) -> f64 {
    let humidity = air::relative_humidity(temperature, humidity_ratio, STANDARD_PRESSURE);
    Sorbent::new(&Material::named(sorbent)).unwrap().isotherm.loading(humidity, temperature)
}

#[test]
fn a_bed_comes_to_equilibrium_with_its_air() {
    for sorbent in dewline_physics::sorbent::BUILT_IN {
        let mut rig = Rig::<PackedBed>::build().set("sorbent", sorbent).set("initial_loading", "0.02").start().unwrap();
        rig.feed("air", stream(0.03, 25.0, 0.012)).unwrap();
        let taken = run(&mut rig, 200.0 * 3600.0, 3600.0);
        let expected = equilibrium(sorbent, 25.0, 0.012);
        assert!((rig.read("loading").unwrap() - expected).abs() < 2e-4, "{sorbent}");
        assert!((taken - 18.77 * (expected - 0.02)).abs() < 5e-3, "{sorbent}");
        assert!((rig.read("temperature").unwrap() - 25.0).abs() < 0.01, "{sorbent}");
    }
}

#[test]
fn an_hour_long_step_gives_what_short_ones_do() {
    let taken = |longest| {
        let mut rig = Rig::<PackedBed>::build().set("initial_loading", "0.005").start().unwrap();
        rig.feed("air", stream(0.033, 30.0, 0.02)).unwrap();
        run(&mut rig, 4.0 * 3600.0, longest)
    };
    assert!((taken(3600.0) / taken(5.0) - 1.0).abs() < 0.01, "{} {}", taken(3600.0), taken(5.0));
}

#[test]
fn without_air_the_coil_warms_a_sealed_bed() {
    let mut rig = Rig::<PackedBed>::build().set("initial_loading", "0.1").connect("water", "water").start().unwrap();
    rig.feed("water", stream(0.05, 60.0, 0.0)).unwrap();
    assert_eq!(run(&mut rig, 3600.0, 3600.0), 0.0);
    let sensible = (18.77 * (921.0 + 418.6) + 15e3) * 40.0;
    assert!((rig.read("heat").unwrap() * 3600.0 / sensible - 1.0).abs() < 1e-3);
    assert!((rig.read("loading").unwrap() - 0.1).abs() < 1e-12);
}

#[test]
fn an_idle_channel_bed_keeps_its_state() {
    let mut rig = Rig::<ChannelBed>::build().set("initial_loading", "0.2").start().unwrap();
    assert_eq!(run(&mut rig, 7200.0, 3600.0), 0.0);
    assert!((rig.read("loading").unwrap() - 0.2).abs() < 1e-12 && rig.read("temperature").unwrap() == 20.0);
}

#[test]
fn harsh_switches_keep_the_balances() {
    let rows = vec![0.1, 0.01, 0.2, 0.03, 0.22, 0.3, 0.5, 0.36, 0.9, 0.4];
    let stepped = Material { properties: vec![("isotherm".into(), rows)], ..Material::named("silica_gel") };
    for sorbent in [Material::named("silica_gel_piryaei"), Material::named("silica_gel_mannino"), stepped] {
        let mut channel =
            Rig::<ChannelBed>::build().value("sorbent", Value::Material(sorbent.clone())).start().unwrap();
        let packed = Rig::<PackedBed>::build().value("sorbent", Value::Material(sorbent));
        let mut packed = packed.connect("water", "water").start().unwrap();
        for (flow, temperature, humidity, water) in [
            (3.0, 30.0, 0.027, 0.0),
            (3.0, 140.0, 0.0, 0.5),
            (3.0, -20.0, 0.0006, 0.0),
            (1e-9, 80.0, 0.2, 1e-9),
            (0.3, 80.0, 0.2, 0.05),
            (10.0, 5.0, 0.0, 0.0),
        ] {
            channel.feed("air", stream(flow, temperature, humidity)).unwrap();
            packed.feed("air", stream(0.02 * flow, temperature, humidity)).unwrap();
            packed.feed("water", stream(water, 95.0, 0.0)).unwrap();
            run(&mut channel, 7200.0, 3600.0);
            run(&mut packed, 7200.0, 3600.0);
            for loading in [channel.read("loading").unwrap(), packed.read("loading").unwrap()] {
                assert!((-1e-3..0.6).contains(&loading), "{loading} in air of {temperature} °C");
            }
        }
    }
}

#[test]
fn only_a_heated_bed_limits_the_step() {
    let mut rig = Rig::<ChannelBed>::build().start().unwrap();
    rig.feed("air", stream(3.5, 25.0, 0.01)).unwrap();
    assert_eq!(rig.evaluate(), Ok(()));
    rig.feed("air", stream(0.28, 80.0, 0.01)).unwrap();
    assert_eq!(rig.evaluate(), Err(Error::StepTooLong));
}

#[test]
fn a_replaced_charge_takes_its_water_away() {
    let mut rig = Rig::<PackedBed>::build().set("initial_loading", "0.005").start().unwrap();
    rig.feed("air", stream(0.033, 25.0, 0.012)).unwrap();
    let taken = run(&mut rig, 7200.0, 3600.0);
    rig.feed("air", stream(0.0, 25.0, 0.012)).unwrap();
    rig.vary("replace", 1.0).unwrap();
    run(&mut rig, 3600.0, 3600.0);
    assert!(taken > 0.5 && (rig.report.water_released * 3600.0 - taken).abs() < 1e-9);
}

/// Ergun's equation and the laminar sine duct, worked out by a separate program.
#[test]
fn friction_matches_the_closed_forms() {
    let mut packed = Rig::<PackedBed>::build().set("initial_relative_humidity", "50 %").start().unwrap();
    packed.feed("air", stream(100.0 / 3600.0 * 1.184, 25.0, 0.01)).unwrap();
    run(&mut packed, 36000.0, 3600.0);
    assert!((packed.port("air").unwrap().pressure_drop / 720.0 - 1.0).abs() < 0.03);
    let mut channel = Rig::<ChannelBed>::build().start().unwrap();
    channel.feed("air", stream(3.557, 30.0, 0.0093)).unwrap();
    run(&mut channel, 7200.0, 3600.0);
    assert!((channel.port("air").unwrap().pressure_drop / 150.0 - 1.0).abs() < 0.03);
}

#[test]
fn impossible_beds_are_refused() {
    let refusal = |error: Option<Error>| error.unwrap().to_string();
    assert!(refusal(Rig::<PackedBed>::build().set("sorbent_mass", "100 kg").start().err()).contains("does not fit"));
    assert!(refusal(Rig::<PackedBed>::build().set("initial_loading", "0.6").start().err()).contains("at most 0.29"));
    assert!(refusal(Rig::<ChannelBed>::build().set("channel_height", "8 mm").start().err()).contains("channel_width"));
}
