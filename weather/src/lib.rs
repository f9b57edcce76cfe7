//! Weather files, checks and years made from a climate.

mod weather;

use std::path::Path;

use chrono::NaiveDate;
use dewline_physics::{air, irradiance, sun};
pub use dewline_text::Error;
use dewline_text::Sheet;
pub use weather::{Hour, Options, Site, Weather};

const SITES: [(&str, &[u8]); 2] =
    [("miami", include_bytes!("../data/miami.epw.gz")), ("phoenix", include_bytes!("../data/phoenix.epw.gz"))];

/// The names of the bundled sites.
pub fn sites() -> Vec<&'static str> {
    SITES.iter().map(|site| site.0).collect()
}

/// Loads a bundled site, or an hourly EPW file at a path from `folder`.
pub fn load(name_or_path: &str, folder: &Path, options: &Options) -> Result<Weather, Error> {
    let text = match SITES.iter().find(|site| site.0 == name_or_path) {
        Some((_, bytes)) => dewline_text::decode(bytes)?,
        None => dewline_text::read_text(&folder.join(name_or_path))?,
    };
    epw(&Sheet::parse(text)?, name_or_path, options).map_err(|error| error.within(name_or_path))
}

fn epw(sheet: &Sheet, source: &str, options: &Options) -> Result<Weather, Error> {
    let number = |row: usize, column| {
        let row = sheet.row(row);
        row.number(column)?.ok_or_else(|| Error::new(format!("line {}: field {} is empty", row.line(), column + 1)))
    };
    let site = Site {
        name: sheet.row(0).text(1).to_owned(),
        latitude: number(0, 6)?,
        longitude: number(0, 7)?,
        utc_offset_h: number(0, 8)?,
        elevation: number(0, 9)?,
        source: source.to_owned(),
        basis: sheet.row(0).text(4).to_owned(),
        synthetic: false,
    };
    let start = NaiveDate::from_ymd_opt(2001, 1, 1).unwrap_or_default().into();
    let mut weather =
        Weather { site, start, has_irradiance: true, has_humidity: true, has_wind: true, ..Weather::default() };
    let mut track = sun::Track::new(weather.site.latitude.to_radians(), weather.site.longitude.to_radians());
    let to_sun = 1800.0 + 60.0 * options.sun_shift_min.unwrap_or(0.0) - 3600.0 * weather.site.utc_offset_h;
    for row in 8..sheet.len() {
        let sun = track.position(weather.time(row - 8).and_utc().timestamp() as f64 + to_sun);
        let (temperature, pressure) = (number(row, 6)?, number(row, 9)?);
        let humidity_ratio = air::humidity_ratio_at(temperature, number(row, 8)? / 100.0, pressure);
        weather.hours.push(Hour {
            temperature,
            humidity_ratio,
            pressure,
            wind_speed: number(row, 21)?,
            global_horizontal: number(row, 13)?,
            direct_normal: number(row, 14)?,
            diffuse_horizontal: number(row, 15)?,
            sun_zenith: sun.zenith,
            sun_azimuth: sun.azimuth,
            extraterrestrial: sun.extraterrestrial,
            sky_temperature: irradiance::black_body_temperature(number(row, 12)?),
            rain: 0.0,
        });
    }
    Ok(weather)
}

#[test]
fn phoenix_loads() {
    let weather = load("phoenix", Path::new(""), &Options::default()).unwrap();
    assert_eq!(weather.hours.len(), 8760);
}
