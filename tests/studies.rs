//! `sweep`, `optimise`, `uncertainty` and `calibrate`, through the program.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use dewline_text::Table;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{assert_near, command, dewline, repository};

const YIELD: &str = "energy.electricity_generated_kwh";

/// Formulas of two parameters, for answers in closed form. It runs for one hour.
const FORMULAS: &str = r#"
format = 1
weather = { temperature = "20 degC", relative_humidity = "50 %" }

[parameters]
x = { value = 1, range = [-100, 100] } # kept
y = 1
fast = false

[metrics]
sum = { value = "3 * x + 4 * y" }
near = { value = "x^2 + y^2" }
far = { value = "(x - 2)^2 + y^2" }
"#;

/// A folder with `pv.toml` and `formulas.toml` in it.
fn bench() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::copy(repository("examples/studies/pv-array.toml"), folder.path().join("pv.toml")).unwrap();
    fs::write(folder.path().join("formulas.toml"), FORMULAS).unwrap();
    folder
}

/// The words of a command line, in which `_` after a digit stands for the space before a unit.
fn words(line: &str) -> Vec<String> {
    let word = |word: &str| {
        (0..10).fold(word.replace("_step_", " step "), |word, digit| {
            word.replace(&format!("{digit}_"), &format!("{digit} "))
        })
    };
    line.split_whitespace().map(word).collect()
}

fn attempt(folder: &Path, line: &str) -> (i32, String, String) {
    dewline(folder, &words(line).iter().map(String::as_str).collect::<Vec<_>>())
}

/// What a command that must succeed says on standard error.
#[track_caller]
fn run(folder: &Path, line: &str) -> String {
    let (status, _, told) = attempt(folder, line);
    assert_eq!(status, 0, "{told}");
    told
}

#[track_caller]
fn json(folder: &Path, line: &str) -> Value {
    let (status, printed, told) = attempt(folder, &format!("{line} --json"));
    assert_eq!(status, 0, "{told}");
    serde_json::from_str(&printed).unwrap()
}

fn read(folder: &Path, path: &str) -> String {
    fs::read_to_string(folder.join(path)).unwrap()
}

fn column(csv: &str, name: &str) -> Vec<String> {
    let table = Table::parse(csv).unwrap();
    (0..table.len()).map(|row| table.text(row, table.column(name).unwrap()).into()).collect()
}

/// A number, or the number of a setting.
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| value.as_str().unwrap().split(' ').next().unwrap().parse().unwrap())
}

#[test]
fn a_sweep_is_the_same_bytes_however_it_is_run() {
    let bench = bench();
    let folder = bench.path();
    let sweep =
        "sweep pv.toml --vary price=900,1200_EUR/kW --vary pv.tilt=0..60_deg --steps 30 --vary weather=phoenix,miami";
    let told = run(folder, &format!("{sweep} --threads 1 --out one"));
    assert!(told.contains("Ran 120 cases on 60 simulated years"), "{told}");
    let expected = read(folder, "one/sweep.csv");
    assert_eq!(column(&expected, "weather")[..3], ["phoenix", "miami", "phoenix"]);
    let alone = json(folder, "run pv.toml --weather miami --set pv.tilt=60_deg --set price=1200_EUR/kW");
    assert_eq!(column(&expected, "economics.npv")[119].parse().ok(), alone["economics"]["npv"].as_f64());

    run(folder, &format!("{sweep} --threads 2 --out two"));
    assert_eq!(read(folder, "two/sweep.csv"), expected);

    for shard in [3, 1, 2] {
        assert_eq!(attempt(folder, &format!("{sweep} --merge --out shards")).0, 1);
        assert!(!folder.join("shards/sweep.csv").exists());
        run(folder, &format!("{sweep} --shard {shard}/3 --out shards"));
    }
    run(folder, &format!("{sweep} --merge --out shards"));
    assert_eq!(read(folder, "shards/sweep.csv"), expected);

    let again = format!("{sweep} --threads 1 --out killed");
    let finished = || {
        let files = fs::read_dir(folder.join("killed/cases")).into_iter().flatten().flatten();
        files.map(|file| fs::read(file.path()).unwrap().iter().filter(|&&byte| byte == b'\n').count()).sum::<usize>()
    };
    let mut child = command(folder).args(words(&again)).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while finished() < 5 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let kept = finished();
    assert!(run(folder, &again).contains(&format!("{kept} cases finished earlier")));
    assert_eq!(read(folder, "killed/sweep.csv"), expected);
}

#[test]
fn a_changed_input_is_never_mixed_with_old_rows() {
    let bench = bench();
    let folder = bench.path();
    let write = |name: &str, text: &str| fs::write(folder.join(name), text).unwrap();
    let tariff = r#"{ file = "tariff.csv", column = "price", unit = "EUR/kWh" }"#;
    let system = read(folder, "pv.toml").replace("\"phoenix\"", "\"site.epw.gz\"").replace("\"0.06 EUR/kWh\"", tariff);
    let copy_weather =
        |site: &str| fs::copy(repository(&format!("weather/data/{site}.epw.gz")), folder.join("site.epw.gz")).unwrap();
    write("pv.toml", &system);
    write("tariff.csv", &format!("price\n{}", "0.05\n".repeat(24)));
    copy_weather("phoenix");
    let sweep = "sweep pv.toml --vary pv.tilt=10,30_deg --out";
    run(folder, &format!("{sweep} kept"));
    let changes: [&dyn Fn(); 3] = [
        &|| write("pv.toml", &system.replace("years = 20", "years = 25")),
        &|| write("tariff.csv", &format!("price\n{}", "0.07\n".repeat(24))),
        &|| _ = copy_weather("miami"),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let before = read(folder, "kept/sweep.csv");
        change();
        let told = run(folder, &format!("{sweep} kept"));
        assert!(told.contains("other inputs") && told.contains("Ran 2 cases"), "{told}");
        run(folder, &format!("{sweep} fresh{index}"));
        assert_eq!(read(folder, "kept/sweep.csv"), read(folder, &format!("fresh{index}/sweep.csv")));
        assert_ne!(read(folder, "kept/sweep.csv"), before);
    }
    assert!(run(folder, "sweep pv.toml --vary pv.tilt=10,20,30_deg --out kept").contains("Ran 1 case"));
}

#[test]
fn a_failed_case_is_a_row_with_its_reason() {
    let bench = bench();
    assert_eq!(attempt(bench.path(), "sweep formulas.toml --vary x=500,2,=1+1 --out out").0, 1);
    let csv = read(bench.path(), "out/sweep.csv");
    assert_eq!(column(&csv, "x"), ["500", "2", "'=1+1"]);
    assert_eq!(column(&csv, "metrics.sum"), ["", "10", ""]);
    assert!(column(&csv, "error")[0].contains("100") && column(&csv, "error")[1].is_empty(), "{csv}");
}

#[test]
fn a_study_file_sets_scenarios_from_its_own_folder() {
    let bench = bench();
    fs::create_dir(bench.path().join("studies")).unwrap();
    let study = "system = '../formulas.toml'\nresults = ['metrics.sum']\n[vary]\nfast = [true, false]\n\
                 [vary.size]\nsmall = { x = 1, y = 2 }\nlarge = { x = 10, y = 20 }\n";
    fs::write(bench.path().join("studies/sizes.toml"), study).unwrap();
    run(bench.path(), "sweep studies/sizes.toml --vary fast=true");
    let expected = "fast,size,metrics.sum,warnings,error\ntrue,small,11,,\ntrue,large,110,,\n";
    assert_eq!(read(bench.path(), "results/sizes-sweep/sweep.csv"), expected);
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let bench = bench();
    for (line, expected) in [
        ("sweep pv.toml", "nothing is varied"),
        ("sweep pv.toml --vary pv.tlit=0..60_deg", "did you mean `tilt`"),
        ("sweep pv.toml --vary pv.tilt=0..60", "deg"),
        ("sweep pv.toml --vary pv.tilt=60..0_deg", "must be the lower"),
        ("sweep pv.toml --vary pv.tilt=0..60_deg --steps 99999999999", "a sweep has from"),
        ("sweep pv.toml --vary pv.tilt=0..60_deg --shard 0/2", "from 1 to N"),
        ("sweep pv.toml --vary pv.tilt=1_deg --vary pv.tilt=2_deg", "varied twice"),
        ("sweep pv.toml --vary pv.tilt=1_deg --json --result economics.nvp", "did you mean `economics.npv`"),
        ("sweep formulas.toml --vary x=normal(1,2)", "--samples"),
        ("optimise pv.toml --vary pv.tilt=0..60_deg", "give one objective"),
        ("optimise pv.toml --vary pv.tilt=0..60_deg --maximize economics.nvp", "did you mean `economics.npv`"),
        ("optimise formulas.toml --vary x=0..1 --minimise metrics.sum --constraint metrics.far", "cannot read"),
        ("calibrate pv.toml --vary pv.tilt=0..60_deg", "[validation]"),
    ] {
        let (status, printed, told) = attempt(bench.path(), line);
        assert!(status == 2 && printed.is_empty() && told.contains(expected), "{line}: {status} {told}");
    }
    assert!(!bench.path().join("results").exists());
}

/// pvlib puts the best tilt at about 32°.
#[test]
fn finds_the_best_tilt_at_phoenix_and_writes_it_back() {
    let bench = bench();
    let best = &json(
        bench.path(),
        &format!("optimise pv.toml --vary pv.tilt=0_deg..90_deg --maximise {YIELD} --write best/pv.toml"),
    )["best"];
    assert_near(number(&best["settings"]["pv.tilt"]), 32.0, 1.0);
    let expected = read(bench.path(), "pv.toml").replace("\"20 deg\"", &best["settings"]["pv.tilt"].to_string());
    assert_eq!(read(bench.path(), "best/pv.toml"), expected);
    assert_eq!(json(bench.path(), "run best/pv.toml")["energy"]["electricity_generated_kwh"], best["objective"]);
}

#[test]
fn matches_a_fine_grid_in_under_a_quarter_of_its_runs() {
    let bench = bench();
    let study = "pv.toml --vary pv.tilt=0..60_deg --vary pv.azimuth=130..250_deg";
    let grid = json(bench.path(), &format!("sweep {study} --steps 21 --result {YIELD}"));
    let cases = grid["cases"].as_array().unwrap();
    let optimum = json(bench.path(), &format!("optimise {study} --maximise {YIELD} --threads 1"));
    assert!(
        cases.iter().all(|case| number(&case["results"][YIELD]) <= number(&optimum["best"]["objective"])),
        "{optimum}"
    );
    assert!(4.0 * number(&optimum["runs"]) < cases.len() as f64, "{optimum}");
    assert_eq!(json(bench.path(), &format!("optimise {study} --maximise {YIELD} --threads 3")), optimum);
}

/// Inside the circle of radius 5, 3x + 4y is largest at (3, 4).
#[test]
fn keeps_to_constraints_and_whole_numbers() {
    let bench = bench();
    let study = "optimise formulas.toml --vary x=-6..9_step_1 --vary y=0..10 --maximise metrics.sum --constraint";
    let best = &json(bench.path(), &format!("{study} metrics.near<=25 --write formulas.toml"))["best"];
    assert_eq!(best["settings"]["x"], "3");
    assert_near(number(&best["settings"]["y"]), 4.0, 0.005);
    assert!(number(&best["results"]["metrics.near"]) <= 25.0);
    assert!(read(bench.path(), "formulas.toml").contains("x = { value = 3, range = [-100, 100] } # kept"));
    assert_eq!(attempt(bench.path(), &format!("{study} metrics.near<=-1 --write none.toml")).0, 1);
    assert!(!bench.path().join("none.toml").exists());

    let units = json(
        bench.path(),
        "optimise pv.toml --vary economics.years=1..30 --minimise economics.npv --constraint economics.npv>=0",
    );
    assert!(units["best"]["settings"]["economics.years"].as_str().unwrap().parse::<u8>().is_ok(), "{units}");
}

/// The squared distances from two points that are 2 apart: on the front their roots add up to 2.
#[test]
fn traces_a_pareto_front() {
    let bench = bench();
    let line = "optimise formulas.toml --vary x=-3..4 --vary y=-1..2 --minimise metrics.near --minimise metrics.far --points 5";
    let optimum = json(bench.path(), line);
    assert_eq!(optimum["front"].as_array().unwrap().len(), 5);
    for (design, expected) in optimum["front"].as_array().unwrap().iter().zip([4.0, 3.0, 2.0, 1.0, 0.0]) {
        let [near, far] = ["metrics.near", "metrics.far"].map(|path| number(&design["results"][path]));
        assert_near(far, expected, 0.1);
        assert_near(near.sqrt() + far.sqrt(), 2.0, 0.03);
    }
}

/// With x and y standard normal, 3x + 4y is normal with a deviation of 5, and they explain 36 and 64 % of its variance.
#[test]
fn uncertainty_matches_a_closed_form() {
    let bench = bench();
    let study = "uncertainty formulas.toml --vary fast=true,false --vary x=normal(0,1) --vary y=normal(0,1) --result metrics.sum";
    let result = &json(bench.path(), &format!("{study} --samples 2000"))["results"]["metrics.sum"];
    for (name, expected) in [("p10", -6.408), ("p50", 0.0), ("p90", 6.408), ("standard_deviation", 5.0)] {
        assert_near(number(&result[name]), expected, 0.35);
    }
    for (rank, (name, high, share)) in
        [("y", 5.126, 0.64), ("x", 3.845, 0.36), ("fast", 0.0, 0.0)].into_iter().enumerate()
    {
        assert_eq!(result["inputs"][rank]["name"], name);
        assert_near(number(&result["inputs"][rank]["high"]), high, 1e-3);
        assert_near(number(&result["inputs"][rank]["variance_share"]), share, 0.05);
    }
    let seeded = |seed| json(bench.path(), &format!("{study} --samples 20 --seed {seed}"))["results"].clone();
    assert!(seeded(1) == seeded(1) && seeded(1) != seeded(2));
}

#[test]
fn the_weather_year_can_be_uncertain() {
    let bench = bench();
    let line =
        format!("uncertainty pv.toml --weather riyadh --vary site.seed=1..6_step_1 --samples 12 --result {YIELD}");
    let result = &json(bench.path(), &line)["results"][YIELD];
    assert!(number(&result["p10"]) < number(&result["p90"]));
    assert_near(number(&result["inputs"][0]["variance_share"]), 1.0, 1e-9);
}

const RIG: &str = r#"
format = 1
flows = ["outdoors -> fan -> recovery.cold -> heater -> recovery.hot -> exhaust"]
weather = { temperature = "20 degC", humidity_ratio = "0 g/kg" }
components.fan = { type = "fan", mass_flow = "0.1 kg/s", pressure_rise = "0 Pa" }
components.recovery = { type = "heat_exchanger", effectiveness = 0.3 }
components.heater = { type = "heater", power = "watts" }
parameters = { watts = "500 W", offset = "0 K" }
metrics.hot = { value = "last(heater.out.temperature) + offset", unit = "degC" }
metrics.rise = { value = "last(recovery.cold.out.temperature - weather.temperature)", unit = "K" }

[validation]
table = "rig.csv"
source = "A closed form, with noise"
basis = "computed"
fitted = false
set = { watts = "{power} W" }
compare = { hot = { rms = 1 }, rise = { rms = 1 } }
"#;

/// With an effectiveness e, the heater's rise is multiplied by 1/(1 - e). One sensor is ten times noisier than the other.
#[test]
fn calibration_recovers_known_settings_from_noisy_rows() {
    let bench = bench();
    let (effectiveness, offset, rows) = (0.65, 1.5, 40);
    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = |deviation: f64| deviation * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0);
    let mut table = String::from("power,hot,rise\n");
    for power in (1..=rows).map(|row| 20.0 * f64::from(row)) {
        let total = power / (0.1 * 1006.0) / (1.0 - effectiveness);
        writeln!(table, "{power},{},{}", 20.0 + total + offset + noise(0.5), effectiveness * total + noise(0.05))
            .unwrap();
    }
    fs::write(bench.path().join("rig.toml"), RIG).unwrap();
    fs::write(bench.path().join("rig.csv"), table).unwrap();
    let fit =
        json(bench.path(), "calibrate rig.toml --vary recovery.effectiveness=0.1..0.9 --vary offset=-5..5_K --out fit");
    for (name, truth) in [("recovery.effectiveness", effectiveness), ("offset", offset)] {
        assert_near(number(&fit["settings"][name]), truth, 3.0 * number(&fit["estimates"][name]["standard_error"]));
    }
    assert_near(number(&fit["estimates"]["offset"]["standard_error"]), 0.5 / f64::from(rows).sqrt(), 0.025);
    for (name, deviation) in [("hot", 0.5), ("rise", 0.05)] {
        let [before, fitted, left_out] =
            ["rms_before", "rms_fitted", "rms_left_out"].map(|key| number(&fit["columns"][name][key]));
        assert!(fitted < left_out && left_out < before, "{fit}");
        assert_near(left_out, deviation, 0.3 * deviation);
    }
    assert!(read(bench.path(), "fit/report.html").contains("Left out"));

    let fenced = RIG.replace(r#"offset = "0 K""#, r#"offset = { value = "0 K", range = ["-9 K", "1 K"] }"#);
    fs::write(bench.path().join("rig.toml"), fenced).unwrap();
    let (status, _, told) =
        attempt(bench.path(), "calibrate rig.toml --set recovery.effectiveness=0.65 --vary offset=-5..5_K --folds 0");
    assert!(status == 1 && told.contains("narrow the range of offset"), "{told}");
}

#[test]
fn the_example_studies_can_start() {
    let folder = TempDir::new().unwrap();
    let files = fs::read_dir(repository("examples/studies")).unwrap().map(|file| file.unwrap().path());
    let studies: Vec<_> =
        files.filter(|path| fs::read_to_string(path).is_ok_and(|text| text.contains("[vary]"))).collect();
    assert!(studies.len() >= 6);
    for path in studies.iter().filter(|path| !path.ends_with("soucek-wheel.toml")) {
        // A merge loads every case and runs none.
        let (status, _, told) = dewline(folder.path(), &["sweep", path.to_str().unwrap(), "--samples", "3", "--merge"]);
        assert!(status == 1 && told.contains("3 of 3 cases are not finished"), "{}: {told}", path.display());
    }
}

#[test]
fn refits_the_wheel_of_soucek_to_the_measurements() {
    let (folder, study) = (TempDir::new().unwrap(), repository("examples/studies/soucek-wheel.toml"));
    let (status, printed, told) =
        dewline(folder.path(), &["calibrate", study.to_str().unwrap(), "--folds", "0", "--json"]);
    assert_eq!(status, 0, "{told}");
    let fit: Value = serde_json::from_str(&printed).unwrap();
    // The errors of Souček's own fit (2022).
    for (name, published) in [("x_reg_out_meas_g_per_kg", 1.3), ("t_reg_out_meas_degC", 1.9)] {
        let [before, fitted] = ["rms_before", "rms_fitted"].map(|key| number(&fit["columns"][name][key]));
        assert!(fitted < before && fitted < published, "{fit}");
    }
}
