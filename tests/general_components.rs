//! The general components in small systems, against closed forms and balances.

use crate::support::{assert_clean, assert_near, figure, run_text};

/// Dry air at 20 °C, for two days.
const CONSTANT: &str = "
[weather]
temperature = '20 degC'
humidity_ratio = 0
[simulation]
duration = '2 d'";

fn run(system: &str, surroundings: &str) -> impl Fn(&str) -> f64 + use<> {
    let results = run_text(&format!("format = 1\nname = 'Test'\n{system}\n{surroundings}"));
    assert_clean(&results);
    move |path| figure(&results, path)
}

#[test]
fn a_fan_pays_for_the_friction_of_a_recovery_loop() {
    let system = "
flows = ['outdoors -> filter -> recovery.cold -> heater -> recovery.hot -> fan -> exhaust']
[components]
filter = { type = 'filter' }
recovery = { type = 'heat_exchanger', effectiveness = 0.8, pressure_drop = '50 Pa' }
heater = { type = 'heater', power = '1006 W', supply = 'heat' }
fan = { type = 'fan', mass_flow = '0.1 kg/s', efficiency = 0.5 }
[metrics]
hottest = { value = 'mean(heater.out.temperature)', unit = 'degC' }
rise = { value = 'mean(fan.electricity * 0.5 / fan.in.volume_flow)', unit = 'Pa' }";
    let figure = run(system, CONSTANT);
    assert_near(figure("metrics.hottest"), 20.0 + 10.0 / (1.0 - 0.8), 0.05);
    assert_near(figure("metrics.rise"), 200.0, 1e-6);
    assert_near(figure("energy.heat_used_kwh"), 1.006 * 48.0, 1e-6);
}

#[test]
fn a_timer_sends_air_through_a_heater_and_its_bypass_in_turn() {
    let system = r#"
flows = [
  'supply -> valve', 'valve.cool -> exhaust', 'valve.warm -> splitter',
  'splitter.a -> heater -> mixer.hot', 'splitter.bypass -> mixer.cold', 'mixer -> room',
]
[components]
timer = { type = 'timer', phases = { warm = '20 min', cool = '70 min' } }
supply = { type = 'source', mass_flow = '1 kg/s', temperature = '10 degC' }
valve = { type = 'valve', position = "if(timer.phase == 'warm', 'warm', 'cool')" }
splitter = { type = 'splitter', fraction = 0.25 }
heater = { type = 'heater', outlet_temperature = '50 degC' }
mixer = { type = 'mixer' }
room = { type = 'sink' }
[metrics]
mixed = { value = 'mean(room.in.temperature, room.in.mass_flow > 0)', unit = 'degC' }"#;
    let figure = run(system, CONSTANT);
    assert_near(figure("metrics.mixed"), 20.0, 1e-9);
    assert_near(figure("energy.electricity_used_kwh"), 0.25 * 1.006 * 40.0 * 48.0 * 20.0 / 90.0, 1e-6);
}

#[test]
fn a_selector_falls_back_until_a_mode_will_do() {
    let system = r#"
flows = ['outdoors -> fan -> heater -> exhaust']
[components]
fan = { type = 'fan', mass_flow = '1 kg/s' }
selector = { type = 'mode_selector', modes = ['off', 'low', 'high'], accept = 'heater.out.temperature > 25 degC' }
heater = { type = 'heater', power = "if(selector.mode == 'off', 0 kW, selector.mode == 'low', 10 kW, 50 kW)" }"#;
    assert_near(run(system, CONSTANT)("energy.electricity_used_kwh"), 10.0 * 48.0, 1e-6);
}

#[test]
fn off_the_grid_a_fan_runs_until_the_battery_is_empty() {
    let system = "
flows = ['outdoors -> fan -> exhaust']
[buses]
grid = false
[components]
fan = { type = 'fan', mass_flow = '1 kg/s', power = '400 W' }
battery = { type = 'battery', capacity = '1 kWh', efficiency = '81 %', initial_charge = '100 %' }
[metrics]
running = { value = 'hours(fan.out.mass_flow > 0)', unit = 'h' }";
    let figure = run(system, CONSTANT);
    assert_near(figure("metrics.running"), 0.9 * 0.9 / 0.4, 1e-6);
    assert_eq!(figure("energy.electricity_imported_kwh"), 0.0);
}

#[test]
fn a_solar_water_heater_balances_over_a_year() {
    let system = "
flows = ['tank.solar -> pump -> collector -> tank.solar', 'tank.tap -> tap -> drain']
[components]
tank = { type = 'hot_water_tank', volume = '300 L', set_point = '50 degC' }
collector = { type = 'solar_collector', area = '4 m2' }
gain = { type = 'switch', value = '(collector.stagnation_temperature - tank.temperature) / 1 K', on_at = 8, off_at = 2 }
pump = { type = 'pump', mass_flow = 'if(gain.on, 0.06 kg/s, 0 kg/s)' }
tap = { type = 'pump', volume_flow = '200 L/d' }
[metrics]
efficiency = { value = 'total(collector.heat) / total(collector.irradiance * 4 m2)' }
least_gain = { value = 'min(collector.heat)', unit = 'W' }
delivered = { value = 'total(collector.heat + tank.backup_heat - tank.heat_loss - tank.dumped_heat)', unit = 'kWh' }
drawn = { value = 'total(tap.out.mass_flow * 4186 J/(kg*K) * (tap.out.temperature - weather.temperature))', unit = 'kWh' }";
    let figure = run(system, "[site]\nweather = 'phoenix'");
    assert!((0.3..0.6).contains(&figure("metrics.efficiency")) && figure("metrics.least_gain") >= 0.0);
    assert_near(figure("water.imported_m3"), 73.0, 1e-6);
    // The tank itself holds 26 kWh between 20 and 95 °C.
    assert_near(figure("metrics.delivered") - figure("metrics.drawn"), 13.0, 13.5);
}

#[test]
fn condensate_waters_a_crop_through_a_tank() {
    let system = "
flows = ['outdoors -> fan -> condenser -> exhaust']
[components]
fan = { type = 'fan', volume_flow = '150 m3/h' }
condenser = { type = 'condenser', coil_temperature = '14 degC', cop = 3 }
tank = { type = 'water_tank', volume = '100 L' }
crop = { type = 'crop' }
[buses]
mains = false";
    let figure = run(system, "[site]\nweather = 'miami'");
    assert_near(figure("water.used_m3") + figure("water.unmet_m3"), 4.86, 1e-6);
    assert!(figure("water.unmet_m3") > 0.0 && figure("water.used_m3") > 3.0 && figure("water.imported_m3") == 0.0);
}
