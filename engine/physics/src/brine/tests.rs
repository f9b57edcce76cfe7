use super::*;

fn built_in(name: &str) -> Brine {
    Brine::new(&Material::named(name)).unwrap()
}

fn analysed(like: &str, properties: &[(&str, f64)]) -> Result<Brine, String> {
    let properties = properties.iter().map(|&(name, value)| (name.into(), vec![value])).collect();
    Brine::new(&Material { name: "sample".into(), like: like.into(), properties })
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// The heat released as a kilogram of water joins much brine, from the partial enthalpy of its water.
fn heat_of_dilution(brine: &Brine, salt: f64) -> f64 {
    let enthalpy = brine.sloped_enthalpy(0.0, salt);
    salt * enthalpy.per_salt - enthalpy.value
}

/// Measured by Greenspan (1977).
#[test]
fn saturated_magnesium_chloride_holds_the_measured_humidity() {
    let magnesium = built_in("mgcl2");
    for (temperature, humidity) in [(20.0, 0.3307), (25.0, 0.3278), (30.0, 0.3244)] {
        assert_near(magnesium.water_activity(temperature, 0.45), humidity, 0.001);
    }
}

/// From an independent implementation of the same equations.
#[test]
fn magnesium_chloride_meets_its_check_values() {
    let brine = built_in("mgcl2");
    for (salt, activity) in [(0.1, 0.9282), (0.2, 0.7720), (0.3, 0.5021), (0.35, 0.3483)] {
        assert_near(brine.water_activity(25.0, salt), activity, 1e-4);
    }
    assert_near(brine.water_activity(40.0, 0.35), 0.3622, 1e-4);
    assert_near(brine.enthalpy(25.0, 0.35), 136.3e3, 50.0);
    assert_near(brine.density(25.0, 0.0), 997.05, 0.01);
    assert_near(brine.viscosity(25.0, 0.0), 0.890e-3, 1e-6);
}

/// From independent implementations of Conde (2004), at 40 % salt and 25 °C.
#[test]
fn lithium_and_calcium_chloride_meet_their_check_values() {
    for (name, activity, density, capacity, dilution) in
        [("licl", 0.1874, 1252.0, 2693.0, 259e3), ("cacl2", 0.4107, 1391.0, 2418.0, 124e3)]
    {
        let brine = built_in(name);
        assert_near(brine.water_activity(25.0, 0.4), activity, 1e-4);
        assert_near(brine.density(25.0, 0.4), density, 1.0);
        assert_near(brine.heat_capacity(25.0, 0.4), capacity, 0.01 * capacity);
        assert_near(heat_of_dilution(&brine, 0.4), dilution, 0.01 * dilution);
    }
}

/// Lychnos's (2010) own predictions for his brine 5, tables 3.11 to 3.13.
#[test]
fn the_built_in_bitterns_are_the_published_ones() {
    let brine = built_in("bitterns");
    let salt = brine.strength();
    assert_near(salt, 0.367, 0.001);
    assert_near(brine.water_activity(25.0, salt), 0.340, 0.003);
    assert_near(brine.density(25.0, salt), 1349.0, 3.0);
    assert_near(brine.viscosity(25.0, salt), 13.36e-3, 0.2e-3);
    assert_eq!(brine.crystal_fraction(25.0, salt), 0.0);
}

#[test]
fn tables_follow_the_formulas_that_they_replace() {
    let (lithium, magnesium) = (built_in("licl"), analysed("bitterns", &[("magnesium", 3.0)]).unwrap());
    for salt in (0..300).map(|step| 0.05 + 0.001 * f64::from(step)) {
        let (intercept, slope) = conde::LITHIUM_CHLORIDE.activity_line(salt);
        assert_near(lithium.water_activity(50.0, salt), intercept + slope * 323.15 / 647.1, 1e-5);
        let exact = bitterns::mixture_activity(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0], salt);
        assert_near(magnesium.water_activity(25.0, salt), exact, 1e-5);
    }
}

#[test]
fn slopes_agree_with_differences() {
    let properties = [Brine::sloped_enthalpy, Brine::vapour_pressure];
    for (name, property) in BUILT_IN.iter().flat_map(|name| properties.map(|property| (name, property))) {
        let brine = built_in(name);
        for (temperature, salt) in [(12.0, 0.1), (33.0, 0.3), (55.0, 0.35), (15.0, 0.455)] {
            let value = |warmer: f64, saltier: f64| property(&brine, temperature + warmer, salt + saltier).value;
            let sloped = property(&brine, temperature, salt);
            assert_near(sloped.per_kelvin, (value(1e-4, 0.0) - value(-1e-4, 0.0)) / 2e-4, 1e-4);
            assert_near(sloped.per_salt, (value(0.0, 1e-6) - value(0.0, -1e-6)) / 2e-6, 0.1);
        }
    }
}

#[test]
fn temperature_inverts_enthalpy() {
    for brine in BUILT_IN.iter().map(|name| built_in(name)) {
        assert_near(brine.temperature(brine.enthalpy(41.0, 0.3), 0.3), 41.0, 1e-10);
        assert_eq!(brine.water_activity(25.0, 0.0), 1.0);
    }
}

#[test]
fn crystals_follow_the_lever_rule() {
    let brine = built_in("mgcl2");
    let liquid = brine.solubility(25.0);
    assert_near(brine.crystal_fraction(25.0, 0.5 * (liquid + 0.4684)), 0.5, 1e-12);
    assert_eq!(brine.crystal_fraction(25.0, 0.6), 1.0);
}

#[test]
fn seawater_saturates_as_common_salt_does() {
    let seawater = analysed("bitterns", &[("sodium", 0.469), ("magnesium", 0.053), ("sulphate", 0.028)]).unwrap();
    assert_near(seawater.solubility(25.0), 0.264, 0.01);
    assert_near(analysed("cacl2", &[("solubility", 0.42)]).unwrap().solubility(25.0), 0.42, 1e-12);
}

#[test]
fn a_faulty_analysis_is_explained() {
    for (like, properties, words) in [
        ("licl", &[("sodium", 0.1)][..], "like = \"bitterns\""),
        ("bitterns", &[("magnesium", 5.9)], "per kg of solution"),
        ("bitterns", &[("magnesium", 1.0), ("sulphate", 2.0)], "more sulphate"),
        ("bitterns", &[("magnesium", 1.0), ("sodium", -1.0)], "sodium"),
        ("bitterns", &[("chloride", 1.0)], "no salt"),
        ("mgcl2", &[("solubility", 0.6)], "below 0.4684"),
    ] {
        let message = analysed(like, properties).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}
