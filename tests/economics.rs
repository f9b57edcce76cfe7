//! `[economics]` and the components' costs, from a system file to the cash flow.

use dewline::Source;

use crate::support::{CATALOG, assert_near, figure, run_text, try_run};

/// A heater that takes 1 kW through one January, which stands for 8760 kWh a year.
const HEATER: &str = r#"
format = 1
flows = ["outdoors -> fan -> heater -> exhaust"]
weather = { temperature = "10 degC", relative_humidity = "50 %" }
simulation = { duration = "31 d" }
components.fan = { type = "fan", mass_flow = "0.1 kg/s", pressure_rise = "0 Pa" }
[components.heater]
type = "heater"
power = "1 kW"
"#;

fn assert_flows(costs: &str, economics: &str, expected: &[f64]) {
    let net =
        run_text(&format!("{HEATER}{costs}\n[economics]\nyears = {}\n{economics}", expected.len() - 1)).cash_flow.net;
    assert_eq!(net.len(), expected.len());
    net.iter().zip(expected).for_each(|(found, flow)| assert_near(*found, *flow, 1e-6));
}

#[test]
fn tariffs_are_read_in_their_units() {
    let peak = "electricity_price = 'if(clock.hour >= 18, 300 EUR/MWh, 0.1 EUR/kWh)'";
    assert_flows("", peak, &[0.0, -8760.0 * 0.15]);
    let months = 365.0 / 31.0;
    assert_flows("", "tiers = [['700 kWh', '0.5 EUR/kWh']]", &[0.0, -months * 44.0 * 0.5]);
    assert_flows("", "demand_charge = '8 EUR/kW'\nmonthly_charge = '5 EUR'", &[0.0, -months * 8.0 - 60.0]);
    assert_flows("", "co2 = { electricity = '400 g/kWh', price = '50 EUR/t' }", &[0.0, -8760.0 * 0.02]);
    assert_flows("", "cooling = 'heater.power / 2'\ncooling_price = '0.1 EUR/kWh'", &[0.0, 438.0]);
}

#[test]
fn lifetimes_financing_and_lines_reach_the_cash_flow() {
    let costs = "cost = '1000 EUR'\nlifetime = '2 yr'\nreplacement_cost = '500 EUR'\nsalvage = '10 %'\nupkeep = '1 %'";
    assert_flows(costs, "", &[-1000.0, -10.0, -460.0, 40.0]);
    let (cost, loan) = ("cost = '1000 EUR'", "loan = { share = '50 %', rate = '10 %', years = 1 }");
    assert_flows(cost, &format!("grant = '100 EUR'\ngrant_share = '10 %'\n{loan}"), &[-400.0, -440.0, 0.0]);
    assert_flows(cost, "tax = { rate = '20 %', depreciation_years = 2 }", &[-1000.0, 100.0, 100.0, 0.0]);
    assert_flows(cost, "tax = { rate = '20 %', depreciation = ['75 %', '25 %'] }", &[-1000.0, 150.0, 50.0]);
    let lines = "lines.rent = { income = '100 EUR', escalation = '3 %' }\nlines.repair = { cost = '50 EUR', year = 1 }";
    assert_flows("", &format!("inflation = '2 %'\n{lines}"), &[0.0, 50.0, 105.0]);
    let rising = "electricity_price = '0.1 EUR/kWh'\nescalation = { electricity = '50 %' }";
    assert_flows("", rising, &[0.0, -876.0, -1314.0]);
}

#[test]
fn an_ageing_array_sells_less_each_year() {
    let results = run_text(
        r#"format = 1
        site.weather = "phoenix"
        components.pv = { type = "pv", capacity = "1 kW", tilt = "30 deg", azimuth = "180 deg", ageing = "1 %" }
        economics = { years = 3, export_price = "1 EUR/kWh", inflation = "2 %", real_discount_rate = "5 %" }"#,
    );
    let sold = figure(&results, "energy.electricity_exported_kwh");
    assert_near(results.cash_flow.net[3], sold * (0.99_f64 * 1.02).powi(2), 1e-6);
    assert_near(figure(&results, "economics.discount_rate"), 0.071, 1e-12);
}

#[test]
fn faulty_terms_are_named() {
    let faults = [
        ("discount_rate = '4 %'\nreal_discount_rate = '2 %'", "exclude each other"),
        ("loan = { share = '50 %', rate = '5 %' }", "`loan` lacks `years`"),
        ("loan = '5 %'", "`loan` must be a table"),
        ("tax = { rate = '20 %', depreciation = ['80 %', '80 %'] }", "more than the capital cost"),
        ("escalation = { electricty = '1 %' }", "did you mean `electricity`?"),
        ("tiers = [['9 kWh', '1 EUR/kWh'], ['5 kWh', '2 EUR/kWh']]", "thresholds must rise"),
        ("cooling_price = '1 EUR/kWh'", "needs `cooling`"),
        ("inflation = 3", "`inflation` would be 300 %"),
    ];
    for (economics, message) in faults {
        let source = Source::new("test.toml", format!("{HEATER}[economics]\n{economics}"), ".");
        let error = try_run(&source, None, &[], &CATALOG).map(drop).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(message), "{error}");
    }
}
