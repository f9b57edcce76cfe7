//! Names a case by all that its results depend on, so that an old row is never taken for a changed case.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader};
use std::path::Path;

use dewline_core::Catalog;
use dewline_weather::Weather;

use crate::Error;
use crate::error::at;
use crate::runner::{Loaded, Recent, Runner};

pub(super) struct Keys {
    /// Of the program and its plugins. Keys therefore need to agree only within one build.
    build: u64,
    weathers: Recent<String, u64>,
}

impl Keys {
    pub fn new(catalog: &Catalog) -> Result<Self, Error> {
        let program = std::env::current_exe().ok();
        let files = program.iter().chain(catalog.plugins().iter().filter_map(|plugin| plugin.path.as_ref()));
        Ok(Self {
            build: hash(files.map(|path| checksum(path)).collect::<Result<Vec<_>, _>>()?),
            weathers: Recent::new(256),
        })
    }

    pub fn of(&self, loaded: &Result<Loaded, Error>, runner: &Runner) -> u64 {
        let inputs = loaded.as_ref().map_err(Error::clone).and_then(|loaded| {
            let weather = self.weathers.get(loaded.weather_key(), || Ok(hash_weather(&*runner.weather(loaded)?)))?;
            let inputs = loaded.system.inputs();
            let texts: Vec<&String> = inputs.files.iter().map(|(_, text)| text).collect();
            Ok(hash((texts, &inputs.overrides, loaded.system.simulation_key(), weather)))
        });
        // A case that cannot start has nothing to its row but the reason.
        hash((self.build, inputs.map_err(|error| error.to_string())))
    }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn checksum(path: &Path) -> Result<u32, Error> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path).map_err(at(path))?);
    let mut hasher = crc32fast::Hasher::new();
    loop {
        let bytes = reader.fill_buf().map_err(at(path))?;
        let length = bytes.len();
        if length == 0 {
            return Ok(hasher.finalize());
        }
        hasher.update(bytes);
        reader.consume(length);
    }
}

fn hash_weather(weather: &Weather) -> u64 {
    let hours = weather.hours.iter().fold(0, |earlier, hour| {
        let air =
            [hour.temperature, hour.humidity_ratio, hour.pressure, hour.wind_speed, hour.sky_temperature, hour.rain];
        let light = [hour.global_horizontal, hour.direct_normal, hour.diffuse_horizontal, hour.extraterrestrial];
        let sun = [hour.sun_zenith, hour.sun_azimuth];
        hash((earlier, air.map(f64::to_bits), light.map(f64::to_bits), sun.map(f64::to_bits)))
    });
    let site = [weather.site.latitude, weather.site.longitude, weather.site.elevation].map(f64::to_bits);
    hash((hours, site, weather.start, &weather.warnings))
}
