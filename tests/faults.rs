//! Every fault in a system file is refused with its line, its cause and a fix.

use dewline::{Source, System};

use crate::support::CATALOG;

const SOUND: &str = r#"format = 1
flows = ["outdoors -> fan -> recovery.cold -> heater -> recovery.hot -> exhaust"]
[parameters]
air_flow = "0.1 kg/s"
[components.fan]
type = "fan"
mass_flow = "air_flow"
[components.recovery]
type = "heat_exchanger"
effectiveness = 0.8
[components.heater]
type = "heater"
outlet_temperature = "80 degC"
[metrics]
rise = { value = "mean(heater.out.temperature - weather.temperature)", unit = "K" }
"#;

fn refusal(text: &str, sets: &[(&str, &str)]) -> String {
    let overrides = Vec::from_iter(sets.iter().map(|&(name, value)| (name.into(), value.into())));
    let error =
        System::load(&Source::new("plant.toml", text, "."), &overrides, &CATALOG).err().expect("it should be refused");
    assert!(error.is_bad_input());
    error.to_string()
}

#[test]
fn each_fault_is_reported_once_at_its_line() {
    let cases: &[(&str, &str, usize, &[&str])] = &[
        ("type = \"heater\"", "type = \"heatr\"", 12, &["no component type `heatr`", "did you mean `heater`"]),
        ("effectiveness", "efectiveness", 10, &["no setting `efectiveness`", "did you mean `effectiveness`"]),
        ("recovery.cold", "recovery.clod", 2, &["no passage `clod`", "did you mean `cold`"]),
        ("-> fan", "-> fann", 2, &["no component `fann`", "did you mean `fan`"]),
        ("0.1 kg/s", "0.1 Kg/s", 4, &["`Kg` is not a unit", "did you mean `kg`"]),
        ("0.1 kg/s", "0.1 m3/s", 7, &["must be a quantity in kg/s", "m3/s"]),
        ("\"80 degC\"", "80", 13, &["must be a temperature", "\"80 degC\""]),
        ("\"80 degC\"", "80 degC", 13, &["not valid TOML", "double quotes"]),
        ("\"80 degC\"", "\"80,5 degC\"", 13, &["decimal point"]),
        ("0.8", "1.8", 10, &["1.8, which is out of range", "at most 1"]),
        ("0.8", "nan", 10, &["finite"]),
        ("type = \"fan\"", "type = \"pump\"", 2, &["`outdoors` carries air", "`fan` carries water or brine"]),
        ("mass_flow = \"air_flow\"", "", 2, &["nothing sets the flow", "fan or pump"]),
        ("exhaust\"", "exhaust\", \"outdoors -> heater\"", 2, &["inlet of `heater` is used twice", "mixer"]),
        (" -> exhaust", "", 2, &["`recovery.hot` goes nowhere"]),
        ("\"0.1 kg/s\"", "\"2 * half\"\nhalf = \"air_flow / 2\"", 5, &["`air_flow` is circular", "`half`"]),
        ("= \"air_flow\"", "= \"air_flw\"", 7, &["did you mean `air_flow`"]),
        ("out.temperature", "out.temprature", 15, &["did you mean `temperature`"]),
        ("mean(", "(", 15, &["changes during the run", "mean(...)"]),
        ("unit = \"K\"", "unit = \"degC\"", 15, &["temperature difference", "use K"]),
        ("\"80 degC\"", "\"mean(weather.temperature)\"", 13, &["not known during the run"]),
        ("\"80 degC\"", "\"weather.temperature + 5 degC\"", 13, &["two temperatures cannot be added", "5 K"]),
        ("\"80 degC\"", "\"max(weather.dew_point - 8 degC, 2 degC)\"", 13, &["every difference in K"]),
        (
            "mean(heater.out.temperature -",
            "mean(15 K <",
            15,
            &["must be a temperature, but this is a temperature difference"],
        ),
        ("mean(heater", "mean(if(weather.relative_humidity > 60, 0, 0) + heater", 15, &["write 60 %"]),
        ("[metrics]", "cost = \"5 EUR\"\nupkeep = 40\n[metrics]", 15, &["the whole cost or more"]),
        ("[metrics]", "[economics]\ninflation = 1\n[metrics]", 15, &["would be 100 %", "\"1 %\""]),
        ("format = 1", "format = 2", 1, &["reads format 1 only"]),
        ("[metrics]", "[metric]", 14, &["did you mean `metrics`"]),
        ("[metrics]", "cost = \"5 USD\"\n[metrics]", 14, &["money is counted in EUR"]),
    ];
    for (old, new, line, parts) in cases {
        let message = refusal(&SOUND.replacen(old, new, 1), &[]);
        assert!(
            message.contains(&format!("plant.toml:{line}:")) && parts.iter().all(|part| message.contains(part)),
            "{message}"
        );
        assert_eq!(message.matches("-->").count(), 1, "{message}");
    }
}

#[test]
fn all_faults_come_at_once() {
    let text = SOUND
        .replace("0.8", "1.8")
        .replace("80 degC", "80 C")
        .replace("mass_flow = \"air_flow\"", "")
        .replace("mean(", "mena(");
    assert_eq!(refusal(&text, &[]).matches("-->").count(), 4);
}

#[test]
fn two_fans_may_not_both_set_one_flow() {
    let text =
        SOUND.replace("-> exhaust", "-> second -> exhaust") + "[components.second]\ntype = 'fan'\nmass_flow = '1 kg/s'";
    assert!(refusal(&text, &[]).contains("`fan`, `second` each set a flow"));
}

#[test]
fn a_bad_override_names_the_option() {
    for (name, value, part) in [
        ("airflow", "1 kg/s", "did you mean `air_flow`"),
        ("air_flow", "1", "\"1 kg/s\""),
        ("heatr.power", "1 W", "did you mean `heater`"),
        ("fan.eficiency", "0.5", "did you mean `efficiency`"),
    ] {
        let message = refusal(SOUND, &[(name, value)]);
        assert!(message.contains("--> --set") && message.contains(part), "{message}");
    }
}

#[test]
fn a_circular_include_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for (file, other) in [("a.toml", "b.toml"), ("b.toml", "./a.toml")] {
        std::fs::write(folder.path().join(file), format!("format = 1\ncomponents.inner.system = '{other}'")).unwrap();
    }
    let source = Source::open(folder.path().join("a.toml").to_str().unwrap()).unwrap();
    let message = System::load(&source, &[], &CATALOG).err().unwrap().to_string();
    assert!(message.contains("the include is circular") && message.contains("b.toml:2:"), "{message}");
}

#[test]
fn each_limit_gets_a_refusal() {
    let parameters = |lines: Vec<String>| format!("format = 1\n[parameters]\n{}", lines.join("\n"));
    let chain = |step: fn(usize) -> String, count| {
        parameters((1..count).rev().map(step).chain(["p0 = 'clock.hour'".into()]).collect())
    };
    let cases = [
        (parameters(vec![format!("p = '{}1{}'", "(".repeat(5000), ")".repeat(5000))]), "nested more than 100"),
        (parameters(vec![format!("p = '{}1'", "clock.hour + ".repeat(50_000))]), "operations"),
        (chain(|index| format!("p{index} = 'p{} + 1'", index - 1), 5000), "nest too deep"),
        (chain(|index| format!("p{index} = 'p{0} + p{0}'", index - 1), 60), "operations"),
        (format!("format = 1\nflows = {}{}", "[".repeat(5000), "]".repeat(5000)), "TOML"),
        (
            format!(
                "format = 1\n[components]\n{}",
                String::from_iter((0..20_001).map(|n| format!("t{n}.type = 'mixer'\n")))
            ),
            "20,000",
        ),
    ];
    for (text, part) in cases {
        let message = refusal(&text, &[]);
        assert!(message.contains(part), "{}", &message[..message.len().min(400)]);
    }
}
