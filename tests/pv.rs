//! `pv` against years that pvlib 0.16.1 simulated. The east and west rows test the time convention.

use crate::support::{CATALOG, assert_clean, assert_near, figure, repository, shared, try_run};

const ARRAY: &str = "format = 1\nname = 'Array'\n[components.pv]\ntype = 'pv'\ncapacity = '100 kW'";

#[test]
fn a_year_is_within_two_percent_of_pvlib() {
    let table = std::fs::read_to_string(repository("tests/validation/data/oracles/pv_years.csv")).unwrap();
    for row in table.lines().skip(1) {
        let [file, tilt, azimuth, pvlib, _] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let weather = match file {
            "USA_Phoenix_TMY3.epw.gz" => Some("phoenix".into()),
            "USA_Miami_TMY3.epw.gz" => Some("miami".into()),
            _ => shared(&format!("weather/{file}")),
        };
        let Some(weather) = weather else { continue };
        let sets = [("pv.tilt", &*format!("{tilt} deg")), ("pv.azimuth", &*format!("{azimuth} deg"))];
        let results =
            try_run(&dewline::Source::new("array.toml", ARRAY, "."), weather.to_str(), &sets, &CATALOG).unwrap();
        let ratio = figure(&results, "energy.electricity_generated_kwh") / pvlib.parse::<f64>().unwrap();
        println!("{row}: {ratio:.4} of pvlib");
        assert_near(ratio, 1.0, 0.02);
        assert_clean(&results);
    }
}
