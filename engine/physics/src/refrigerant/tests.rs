use super::*;

fn named(name: &str) -> Refrigerant {
    Refrigerant::new(&Material::named(name)).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64, what: &str) {
    assert!((value - expected).abs() <= tolerance, "{what}: {value} against {expected}");
}

#[test]
fn ideal_cycles_agree_with_coolprop() {
    let rows: Vec<_> = include_str!("coolprop_cycles.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 5 * BUILT_IN.len());
    for row in rows {
        let (name, cells) = row.split_once(',').unwrap();
        let cells: Vec<f64> = cells.split(',').map(|cell| cell.parse().unwrap()).collect();
        let [evaporating, superheat, condensing, low, high, bubble, suction, density, rise, hot] = cells[..] else {
            panic!("{row}")
        };
        let fluid = named(name);
        let (from, to) = (fluid.isobar_at(evaporating), fluid.isobar_at(condensing));
        let enthalpy = from.superheated(superheat);
        let work = from.isentropic_rise(enthalpy, &to);
        assert_near(from.pressure / BAR / low, 1.0, 5e-4, row);
        assert_near(to.pressure / BAR / high, 1.0, 5e-4, row);
        assert_near(to.bubble / KILO, bubble, 0.3, row);
        assert_near(enthalpy / KILO, suction, 0.5, row);
        assert_near(from.density(enthalpy) / density, 1.0, 3e-3, row);
        assert_near(work / KILO / rise, 1.0, 3e-3, row);
        assert_near(to.temperature(enthalpy + work), hot, 0.6, row);
    }
}

#[test]
fn states_convert_both_ways() {
    for fluid in BUILT_IN.iter().map(|name| named(name)) {
        for saturation in [-9.0, 0.0, 30.0, 61.0] {
            let pressure = fluid.saturation_pressure(saturation);
            assert_near(fluid.saturation_temperature(pressure), saturation, 1e-9, "saturation");
            for temperature in [saturation - 7.0, saturation + 0.5, saturation + 40.0] {
                assert_near(
                    fluid.temperature(pressure, fluid.enthalpy(pressure, temperature)),
                    temperature,
                    1e-8,
                    "state",
                );
            }
        }
    }
}

#[test]
fn wild_states_stay_finite_and_are_not_covered() {
    for fluid in BUILT_IN.iter().map(|name| named(name)) {
        for pressure in [1.0, 1e3, 1e8] {
            for enthalpy in [-1e6, 0.0, 3e5, 1e7] {
                assert!(fluid.temperature(pressure, enthalpy).is_finite() && fluid.density(pressure, enthalpy) > 0.0);
                assert!(!fluid.isobar(pressure).covers(enthalpy));
            }
        }
    }
}

#[test]
fn a_users_refrigerant_replaces_the_fits_and_is_checked() {
    let mine = |properties: &[(&str, &[f64])]| {
        let properties = properties.iter().map(|&(name, cells)| (name.into(), cells.to_vec())).collect();
        Refrigerant::new(&Material { name: "mine".into(), like: "r134a".into(), properties })
    };
    let straight = mine(&[("saturation", &[0.0, 200.0, 400.0, 1200.0, 3.0, 150.0, 50.0, -300.0])]).unwrap();
    assert_near(straight.saturation_pressure(0.0), BAR, 1e-6, "pressure");
    assert_near(straight.liquid_enthalpy(10.0), 215e3, 1e-6, "enthalpy");
    assert!(mine(&[("saturation", &[0.0, 200.0, 400.0, 1200.0])]).unwrap_err().contains("must rise"));
    assert!(mine(&[("saturation", &[1.0; 28])]).unwrap_err().contains("more than 6 rows"));
    assert!(mine(&[("highest", &[-30.0])]).unwrap_err().contains("above `lowest`"));
    assert!(mine(&[("highest", &[200.0])]).unwrap_err().contains("narrow its range"));
}
