//! One made-up place whose weather is known at every instant, written in each format.

use std::f64::consts::TAU;
use std::path::Path;

use chrono::{Datelike, NaiveDate, NaiveDateTime, TimeDelta, Timelike};
use dewline_physics::air;
use dewline_weather::{Error, Options, Weather};

/// The place is at 30° N, 45° E and 100 m, on UTC+3.
pub const ZONE: i64 = 3;

pub fn date(year: i32, month: u32, day: u32) -> NaiveDateTime {
    NaiveDate::from_ymd_opt(year, month, day).unwrap().into()
}

pub fn minutes(count: i64) -> TimeDelta {
    TimeDelta::minutes(count)
}

/// The weather at an instant of local time; it has 40 % humidity, 1000 hPa and 3.5 m/s.
#[derive(Clone, Copy)]
pub struct Truth {
    pub temperature: f64,
    pub global: f64,
    pub direct: f64,
    pub diffuse: f64,
}

/// The sun is that of Spencer's (1971) series, which the product does not use.
pub fn truth(local: NaiveDateTime) -> Truth {
    let hours = f64::from(local.num_seconds_from_midnight()) / 3600.0;
    let year = TAU * (f64::from(local.ordinal0()) + (hours - 3.0) / 24.0) / 365.0;
    let wave = |turns: f64, cos: f64, sin: f64| cos * (turns * year).cos() + sin * (turns * year).sin();
    let declination = 0.006_918
        + wave(1.0, -0.399_912, 0.070_257)
        + wave(2.0, -0.006_758, 0.000_907)
        + wave(3.0, -0.002_697, 0.001_48);
    let angle = TAU * (hours - 12.0) / 24.0 + wave(1.0, 0.001_868, -0.032_077) + wave(2.0, -0.014_615, -0.040_849);
    let height = (0.5 * declination.sin() + 0.75_f64.sqrt() * declination.cos() * angle.cos()).max(0.0);
    let (direct, diffuse) = ((1000.0 * (-0.2 / height).exp()).round(), (100.0 * height.sqrt()).round());
    let temperature = (200.0 + 80.0 * (TAU * (hours - 14.5) / 24.0).cos()).round() / 10.0;
    Truth { temperature, global: (direct * height + diffuse).round(), direct, diffuse }
}

/// The starts of the hours of some days.
pub fn hours(first: NaiveDateTime, days: i64) -> Vec<NaiveDateTime> {
    (0..24 * days).map(|hour| first + TimeDelta::hours(hour)).collect()
}

/// Three days in June.
pub fn june() -> Vec<NaiveDateTime> {
    hours(date(2021, 6, 13), 3)
}

/// A header, then a line for each stamp with the weather `to_local` minutes after it.
pub fn file(
    header: &str,
    stamps: &[NaiveDateTime],
    to_local: i64,
    row: impl Fn(NaiveDateTime, Truth) -> String,
) -> String {
    let rows = stamps.iter().map(|&stamp| row(stamp, truth(stamp + minutes(to_local))) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

pub const EPW_HEADER: &str = "LOCATION,Sample,-,-,made up,0,30.0,45.0,3.0,100\nDESIGN CONDITIONS,0\n\
    TYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\nHOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,\nCOMMENTS 2,\n\
    DATA PERIODS,1,1,Data,Sunday,1/1,12/31";

/// An EPW row from the dry bulb on.
fn epw_fields(Truth { temperature, global, direct, diffuse }: Truth) -> String {
    let dew_point = air::dew_point(air::humidity_ratio_at(temperature, 0.4, 1e5), 1e5);
    format!(
        "{temperature},{dew_point:.1},40,100000,0,0,350,{global},{direct},{diffuse},0,0,0,0,90,3.5,0,0,9,9,9,9,9,0,0,88,0.2,0,1"
    )
}

/// With the weather of `to_local` minutes into each hour; the format prescribes 30.
pub fn epw(stamps: &[NaiveDateTime], to_local: i64) -> String {
    file(EPW_HEADER, stamps, to_local, |at, truth| {
        format!("{},{},0,?,{}", at.format("%Y,%-m,%-d"), at.hour() + 1, epw_fields(truth))
    })
}

pub fn modelica(stamps: &[NaiveDateTime], to_local: i64) -> String {
    let header = format!("#1\ndouble tab1({},30)\n#{}", stamps.len(), EPW_HEADER.replace('\n', "\n#"));
    file(&header, stamps, to_local, |at, truth| {
        format!("{}.0\t{}", 86_400 * at.ordinal0() + 3600 * (at.hour() + 1), epw_fields(truth).replace(',', "\t"))
    })
}

pub fn tmy3(stamps: &[NaiveDateTime], midnight_as_zero: bool) -> String {
    let header = "1,\"SAMPLE\",XX,3.0,30.0,45.0,100\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,DNI (W/m^2),\
                  DHI (W/m^2),Dry-bulb (C),RHum (%),Pressure (mbar),Wspd (m/s)";
    file(header, stamps, 30, |at, Truth { temperature, global, direct, diffuse }| {
        let stamp = match midnight_as_zero {
            true => (at + minutes(60)).format("%m/%d/%Y,%H:00").to_string(),
            false => format!("{},{:02}:00", at.format("%m/%d/%Y"), at.hour() + 1),
        };
        format!("{stamp},{global},1,{direct},{diffuse},{temperature},40,1000,3.5")
    })
}

pub fn tmy2(stamps: &[NaiveDateTime]) -> String {
    file(" 00001 SAMPLE PLACE           XX   3 N 30  0 E  45  0   100", stamps, 30, |at, truth| {
        let Truth { temperature, global, direct, diffuse } = truth;
        format!(
            " {}{:02}00000000{global:04}A7{direct:04}A7{diffuse:04}A7{}00A700A7{:04.0}A79999?0040A71000A7090A7035A7{}",
            at.format("%y%m%d"),
            at.hour() + 1,
            "0000?0".repeat(4),
            10.0 * temperature,
            "0161A777777A70999999999013F8062F8000A788E7"
        )
    })
}

/// PVGIS's sunlight is that of 12 minutes past each hour of UTC.
const PVGIS_TO_LOCAL: i64 = 60 * ZONE + 12;

pub fn pvgis_csv(stamps: &[NaiveDateTime]) -> String {
    let header = "Latitude (decimal degrees): 30.000\nLongitude (decimal degrees): 45.000\nElevation (m): 100.0\n\
                  Irradiance Time Offset (h): 0.2\nmonth,year\n1,2018\ntime(UTC),T2m,RH,G(h),Gb(n),Gd(h),WS10m,SP";
    file(header, stamps, PVGIS_TO_LOCAL, |at, Truth { temperature, global, direct, diffuse }| {
        format!("{},{temperature},40,{global},{direct},{diffuse},3.5,100000.0", at.format("%Y%m%d:%H%M"))
    }) + "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2025\n"
}

pub fn pvgis_json(stamps: &[NaiveDateTime]) -> String {
    let row = |&at: &NaiveDateTime| {
        let Truth { temperature, global, direct, diffuse } = truth(at + minutes(PVGIS_TO_LOCAL));
        serde_json::json!({"time(UTC)": at.format("%Y%m%d:%H%M").to_string(), "T2m": temperature, "RH": 40,
            "G(h)": global, "Gb(n)": direct, "Gd(h)": diffuse, "WS10m": 3.5, "SP": 1e5})
    };
    let location =
        serde_json::json!({"latitude": 30, "longitude": 45, "elevation": 100, "irradiance_time_offset": 0.2});
    let rows: Vec<_> = stamps.iter().map(row).collect();
    serde_json::json!({"inputs": {"location": location}, "outputs": {"tmy_hourly": rows}}).to_string()
}

pub fn pvgis_epw(stamps: &[NaiveDateTime]) -> String {
    epw(stamps, PVGIS_TO_LOCAL).replace("COMMENTS 2,", "COMMENTS 2,Irradiance Time Offset (h):-0.8")
}

/// Instants on the clock `zone`.
pub fn nsrdb(stamps: &[NaiveDateTime], zone: i64) -> String {
    let header = format!(
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,1,-,30,45,{zone},100,3\n\
         Year,Month,Day,Hour,Minute,Clearsky GHI,DNI,DHI,GHI,Temperature,Relative Humidity,Pressure,Wind Speed,,"
    );
    file(&header, stamps, 60 * (ZONE - zone), |at, Truth { temperature, global, direct, diffuse }| {
        format!("{},7,{direct},{diffuse},{global},{temperature},40,1000,3.5,,", at.format("%Y,%-m,%-d,%-H,%-M"))
    })
}

pub fn sam(stamps: &[NaiveDateTime]) -> String {
    let header = "Source,City,Latitude,Longitude,Time Zone,Elevation\nTMY2,Sample,30,45,3,100\n\
                  Year,Month,Day,Hour,GHI,DNI,DHI,Tdry,RH,Pres,Wspd";
    file(header, stamps, 30, |at, Truth { temperature, global, direct, diffuse }| {
        format!("{},{global},{direct},{diffuse},{temperature},40,1000,3.5", at.format("%Y,%-m,%-d,%-H"))
    })
}

/// In the agricultural edition's megajoules, on `UTC` or `LST`.
pub fn power(stamps: &[NaiveDateTime], clock: &str) -> String {
    let header = format!(
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\nDates (month/day/year): 06/13/2021 through \
         06/15/2021 in {clock}\nLocation: Latitude  30.0   Longitude 45.0\nElevation from MERRA-2: Average for 0.5 x \
         0.625 degree lat/lon region = 100.0 meters\nALLSKY_SFC_SW_DWN  Irradiance (MJ/hr)\nPS  Pressure (kPa)\n\
         -END HEADER-\nYEAR,MO,DY,HR,T2M,RH2M,PS,WS10M,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DNI,ALLSKY_SFC_SW_DIFF"
    );
    file(&header, stamps, if clock == "UTC" { 60 * ZONE + 30 } else { 30 }, |at, truth| {
        let [global, direct, diffuse] = [truth.global, truth.direct, truth.diffuse].map(|watts| watts * 0.0036);
        format!(
            "{},{},40,100.0,3.5,{global:.4},{direct:.4},{diffuse:.4}",
            at.format("%Y,%-m,%-d,%-H"),
            truth.temperature
        )
    })
}

/// In °F and km/h, on the clock `zone`.
pub fn open_meteo(stamps: &[NaiveDateTime], zone: i64) -> String {
    let header = format!(
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n30.0,45.0,100.0,{},Some/Where\n\n\
         time,temperature_2m (°F),relative_humidity_2m (%),pressure_msl (hPa),surface_pressure (hPa),\
         wind_speed_10m (km/h),shortwave_radiation (W/m²),direct_normal_irradiance (W/m²),diffuse_radiation (W/m²)",
        3600 * zone
    );
    file(&header, stamps, 60 * (ZONE - zone) - 30, |at, Truth { temperature, global, direct, diffuse }| {
        format!(
            "{},{:.2},40,1012,1000,12.6,{global},{direct},{diffuse}",
            at.format("%Y-%m-%dT%H:%M"),
            1.8 * temperature + 32.0
        )
    })
}

/// A logger's table, which says nothing of place or clock.
pub fn station(stamps: &[NaiveDateTime], to_local: i64) -> String {
    let header = "Timestamp,Air temp [°C],RH_pct,pressure_hPa,Wind speed (m/s),GHI (W/m2),DNI (W/m2),DHI (W/m2)";
    file(header, stamps, to_local, |at, Truth { temperature, global, direct, diffuse }| {
        format!("{at},{temperature},40,1000,3.5,{global},{direct},{diffuse}")
    })
}

/// The three days of June in every format, each under its name.
pub fn all() -> Vec<(&'static str, String)> {
    let june = june();
    vec![
        ("epw", epw(&june, 30)),
        ("mos", modelica(&june, 30)),
        ("tmy3", tmy3(&june, false)),
        ("tmy2", tmy2(&june)),
        ("pvgis-csv", pvgis_csv(&june)),
        ("pvgis-json", pvgis_json(&june)),
        ("pvgis-epw", pvgis_epw(&june)),
        ("nsrdb", nsrdb(&june, ZONE)),
        ("sam-csv", sam(&june)),
        ("nasa-power", power(&june, "UTC")),
        ("nasa-power", power(&june, "LST")),
        ("open-meteo", open_meteo(&june, ZONE)),
        ("csv", format!("latitude: 30\nlongitude: 45\nUTC offset: 3\n{}", station(&june, 30))),
    ]
}

/// Runs `read` on a file that holds `bytes`, under a name that gives no hint of its format.
pub fn with_file<T>(bytes: impl AsRef<[u8]>, read: impl FnOnce(&str, &Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sample.dat"), bytes).unwrap();
    read("sample.dat", folder.path())
}

pub fn load_with(bytes: impl AsRef<[u8]>, options: &Options) -> Result<Weather, Error> {
    with_file(bytes, |name, folder| dewline_weather::load(name, folder, options))
}

#[track_caller]
pub fn load(bytes: impl AsRef<[u8]>) -> Weather {
    load_with(bytes, &Options::default()).unwrap()
}

/// Loads with the search for a shifted sun turned off, so that the reader alone must get the time right.
#[track_caller]
pub fn load_trusting(bytes: impl AsRef<[u8]>) -> Weather {
    load_with(bytes, &Options { sun_shift_min: Some(0.0), ..Options::default() }).unwrap()
}

pub fn placed() -> Options {
    Options { latitude: Some(30.0), longitude: Some(45.0), ..Options::default() }
}

/// The sun must stand where the light came from; ten minutes off would miss by 30 W/m².
#[track_caller]
pub fn assert_sun_fits(weather: &Weather) {
    for (index, hour) in weather.hours.iter().enumerate() {
        let rebuilt = hour.direct_normal * hour.sun_zenith.cos().max(0.0) + hour.diffuse_horizontal;
        assert!((rebuilt - hour.global_horizontal).abs() < 9.0, "{}: {hour:?}", weather.time(index));
    }
    assert!(weather.hours.iter().any(|hour| hour.direct_normal > 600.0));
}

/// Every hour must hold the weather of `to_local` minutes past its start.
#[track_caller]
pub fn assert_is_the_truth(weather: &Weather, to_local: i64) {
    assert_sun_fits(weather);
    assert_eq!((weather.site.latitude, weather.site.longitude, weather.site.utc_offset_h), (30.0, 45.0, 3.0));
    for (index, hour) in weather.hours.iter().enumerate() {
        let truth = truth(weather.time(index) + minutes(to_local));
        let humidity = air::relative_humidity(hour.temperature, hour.humidity_ratio, hour.pressure);
        let gaps = [hour.temperature - truth.temperature, humidity - 0.4, hour.pressure - 1e5, hour.wind_speed - 3.5];
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-6), "{}: {hour:?}", weather.time(index));
        assert!((hour.global_horizontal - truth.global).abs() < 20.0, "{}: {hour:?}", weather.time(index));
    }
}

#[track_caller]
pub fn assert_warns(weather: &Weather, words: &[&str]) {
    let has_all = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(weather.warnings.iter().any(has_all), "{:?}", weather.warnings);
}

#[track_caller]
pub fn assert_refused(result: Result<Weather, Error>, words: &[&str]) {
    let message = result.map(|weather| weather.warnings).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

/// Sets a field, counted from 0, on some lines, counted from 1.
pub fn with_field(text: &str, lines: std::ops::RangeInclusive<usize>, field: usize, value: &str) -> String {
    let change = |(number, line): (usize, &str)| {
        let mut fields: Vec<&str> = line.split(',').collect();
        if lines.contains(&number) {
            fields[field] = value;
        }
        fields.join(",") + "\n"
    };
    (1..).zip(text.lines()).map(change).collect()
}
