use dewline_sdk::Rig;
use dewline_sdk::physics::material::Material;
use dewline_sdk::physics::refrigerant::Refrigerant;
use dewline_sdk::physics::{STANDARD_PRESSURE, air, roots};
use dewline_sdk::prelude::*;

use crate::compressor::Compressor;
use crate::condenser::Condenser;
use crate::evaporator::Evaporator;
use crate::expansion_valve::ExpansionValve;

fn r410a() -> Refrigerant {
    Refrigerant::new(&Material::named("r410a")).unwrap()
}

fn refrigerant(mass_flow: f64, saturation: f64, enthalpy: f64) -> Stream {
    Stream { mass_flow, pressure: r410a().saturation_pressure(saturation), enthalpy, ..Stream::default() }
}

fn moist_air(mass_flow: f64, temperature: f64, humidity_ratio: f64) -> Stream {
    Stream { mass_flow, temperature, humidity_ratio, ..Stream::default() }
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} against {expected}");
}

#[track_caller]
fn assert_balanced<C: Component>(rig: &Rig<C>) {
    let imbalance = rig.imbalance().unwrap();
    assert!(imbalance.water.abs() < 1e-14 && imbalance.energy.abs() < 1e-6, "{imbalance:?}");
}

fn warns<C: Component>(rig: &Rig<C>, name: &str) -> bool {
    let index = C::declare().warnings.iter().position(|warning| warning.name == name).unwrap();
    rig.report.warnings >> index & 1 == 1
}

/// Between 0 and 55 °C with 8 K of superheat, where CoolProp gives 430.108 kJ/kg, 28.94 kg/m³ and a rise of 42.6 kJ/kg.
fn compressor(settings: &[(&str, &str)], speed: f64) -> Rig<Compressor> {
    let builder = Rig::<Compressor>::build().set("displacement", "10 cm3").set("evaporating_temperature", "-5 degC");
    let mut rig = settings.iter().fold(builder, |builder, (name, text)| builder.set(name, text)).start().unwrap();
    rig.feed("gas", refrigerant(28.94 * 10e-6 * speed, 0.0, 430_108.0)).unwrap();
    rig.port("gas").unwrap().outlet.pressure = r410a().saturation_pressure(55.0);
    rig.evaluate().unwrap();
    assert_balanced(&rig);
    rig
}

#[test]
fn a_compressor_draws_the_isentropic_work_over_its_efficiencies() {
    let healthy = compressor(&[], 50.0);
    let electricity = 28.94 * 10e-6 * 50.0 * 42.6e3 / 0.7 / 0.95;
    assert_near(healthy.read("running_speed").unwrap(), 50.0, 0.1);
    assert_near(healthy.read("electricity").unwrap(), electricity, 0.004 * electricity);
    let faulty = compressor(&[("electricity_multiplier", "2")], 50.0);
    assert_near(faulty.read("electricity").unwrap(), 2.0 * healthy.read("electricity").unwrap(), 1e-9);
    assert_eq!(faulty.outlet("gas"), healthy.outlet("gas"));
}

#[test]
fn each_limit_asks_a_compressor_for_less_flow() {
    assert!(compressor(&[], 50.0).unknowns[0].residual < 0.0);
    let limits = [
        ("speed", "45 Hz"),
        ("most_speed", "45 Hz"),
        ("evaporating_temperature", "1 degC"),
        ("condensing_limit", "54 degC"),
        ("power_limit", "800 W"),
        ("power_limit", "0 W"),
    ];
    for limit in limits {
        let excess = compressor(&[limit], 50.0).unknowns[0].residual;
        assert!(excess > 0.0 && excess.is_finite(), "{limit:?}");
    }
    assert!(warns(&compressor(&[], 10.0), "cycling") && !warns(&compressor(&[], 20.0), "cycling"));
}

#[test]
fn a_compressor_that_is_off_moves_and_draws_nothing() {
    for stop in [("on", "false"), ("speed", "0 Hz")] {
        let mut rig = compressor(&[stop], 0.0);
        assert_eq!((rig.port("gas").unwrap().flow_request, rig.read("electricity").unwrap()), (0.0, 0.0));
        assert!(rig.unknowns[0].residual.is_nan());
    }
    let crossed = Rig::<Compressor>::build().set("displacement", "10 cm3").set("least_speed", "130 Hz").start();
    assert!(crossed.is_err_and(|error| error.to_string().contains("exceeds `most_speed`")));
}

fn condenser(subcooler: &str, gas: Stream, air: Stream) -> Rig<Condenser> {
    let builder = Rig::<Condenser>::build().set("conductance", "60 W/K").set("subcooler_conductance", subcooler);
    let mut rig = builder.start().unwrap();
    rig.feed("air", air).unwrap();
    rig.feed("refrigerant", gas).unwrap();
    let mut excess = |temperature| {
        rig.unknowns[0].value = temperature;
        rig.evaluate().unwrap();
        assert_balanced(&rig);
        rig.unknowns[0].residual
    };
    let temperature = roots::bracketed(&mut excess, 15.0, 62.0, 1e-9).unwrap_or(62.0);
    excess(temperature);
    rig
}

#[test]
fn a_wet_vapour_condenses_as_the_closed_form_says() {
    let rig = condenser("0 W/K", refrigerant(0.005, 45.0, 400e3), moist_air(0.05, 25.0, 0.0));
    let (temperature, capacity) = (rig.read("temperature").unwrap(), 0.05 * 1006.0);
    let heat = capacity * (temperature - 25.0) * (1.0 - f64::exp(-60.0 / capacity));
    assert_near(rig.read("heat").unwrap(), heat, 1e-5);
    assert_near(rig.outlet("refrigerant").unwrap().enthalpy, r410a().liquid_enthalpy(temperature), 1e-6);
}

#[test]
fn a_large_subcooler_brings_the_liquid_to_the_air() {
    let rig = condenser("1000 W/K", refrigerant(0.004, 45.0, 460e3), moist_air(0.08, 25.0, 0.01));
    assert_near(rig.outlet("refrigerant").unwrap().enthalpy, r410a().liquid_enthalpy(25.0), 1.0);
    assert!(!warns(&rig, "overloaded"));
}

#[test]
fn an_overloaded_condenser_passes_vapour_and_says_so() {
    for air in [moist_air(0.02, 50.0, 0.01), moist_air(0.0, 25.0, 0.01), moist_air(0.05, 80.0, 0.01)] {
        let rig = condenser("4 W/K", refrigerant(0.01, 45.0, 440e3), air);
        assert!(warns(&rig, "overloaded") && rig.outlet("refrigerant").unwrap().enthalpy > 350e3);
        assert!(
            rig.outlet("air").unwrap().temperature
                <= air.temperature.max(r410a().isobar_at(62.0).temperature(440e3)) + 1e-9
        );
    }
}

fn evaporator(liquid: Stream, air: Stream) -> Rig<Evaporator> {
    let mut rig = Rig::<Evaporator>::build().set("conductance", "40 W/K").start().unwrap();
    rig.feed("refrigerant", liquid).unwrap();
    rig.feed("air", air).unwrap();
    rig.evaluate().unwrap();
    assert_balanced(&rig);
    rig
}

#[test]
fn a_flooded_evaporator_follows_the_closed_form() {
    let rig = evaporator(refrigerant(0.05, 5.0, 250e3), moist_air(0.04, 25.0, 0.015));
    let left = f64::exp(-40.0 / (0.04 * air::heat_capacity(0.015)));
    let saturated = air::saturation_humidity_ratio(5.0, STANDARD_PRESSURE);
    assert_near(rig.outlet("air").unwrap().temperature, 5.0 + 20.0 * left, 1e-8);
    assert_near(rig.read("condensate").unwrap(), 0.04 * (0.015 - saturated) * (1.0 - left), 1e-12);
    assert_eq!(rig.read("boiling_share").unwrap(), 1.0);
}

#[test]
fn more_flow_takes_more_heat_and_leaves_colder_through_every_regime() {
    for air in [moist_air(0.04, 25.0, 0.015), moist_air(0.04, 25.0, 0.002), moist_air(0.04, 12.0, 0.013)] {
        let mut before = (0.0, f64::INFINITY);
        for flow in (1..200).map(|step| f64::from(step) * 1e-4) {
            let rig = evaporator(refrigerant(flow, 2.0, 260e3), air);
            let now = (rig.read("heat").unwrap(), rig.outlet("refrigerant").unwrap().enthalpy);
            assert!(now.0 >= before.0 - 1e-6 && now.1 < before.1, "{flow}: {now:?} after {before:?}");
            before = now;
        }
    }
}

#[test]
fn an_evaporator_makes_no_water_from_dry_cold_or_still_air_or_without_refrigerant() {
    let (liquid, humid) = (refrigerant(0.005, 5.0, 250e3), moist_air(0.04, 25.0, 0.015));
    let cases = [
        (liquid, moist_air(0.04, 25.0, 0.004)),
        (liquid, moist_air(0.04, -15.0, 0.001)),
        (liquid, Stream { mass_flow: 0.0, ..humid }),
        (Stream { mass_flow: 0.0, ..liquid }, humid),
        (Stream { enthalpy: 470e3, ..liquid }, humid),
    ];
    for (liquid, air) in cases {
        assert_eq!(evaporator(liquid, air).read("condensate").unwrap(), 0.0);
    }
    assert!(warns(&evaporator(refrigerant(0.01, -3.0, 250e3), humid), "frost"));
    assert!(!warns(&evaporator(refrigerant(0.01, 0.0, 250e3), humid), "frost"));
}

#[test]
fn a_valve_keeps_enthalpy_and_closes_while_superheat_is_short() {
    let mut rig = Rig::<ExpansionValve>::build().start().unwrap();
    rig.feed("throttle", refrigerant(0.01, 45.0, 270e3)).unwrap();
    let mut too_warm = |enthalpy| {
        rig.feed("bulb", refrigerant(0.01, 0.0, enthalpy)).unwrap();
        rig.evaluate().unwrap();
        rig.unknowns[0].residual
    };
    assert!(too_warm(380e3) > too_warm(400e3) && too_warm(400e3) > 0.0 && too_warm(440e3) < 0.0);
    assert_near(too_warm(430_108.0), 0.0, 0.05);
    assert_near(rig.read("bulb_superheat").unwrap(), 8.0, 0.3);
    assert_near(rig.port("bulb").unwrap().pressure_request, 7.980e5, 100.0);
    assert_eq!(rig.outlet("throttle").unwrap().enthalpy, 270e3);
    assert_balanced(&rig);
}
