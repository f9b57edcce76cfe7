//! `weather info`, `climate`, `convert` and `fetch`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Subcommand, ValueEnum};
use dewline::Error;
use dewline_weather::{FetchError, Options, Request, Service, Target};
use serde_json::json;

use crate::arguments::{Common, Position};
use crate::console;

#[derive(Subcommand)]
pub enum Weather {
    /// Show a file's monthly means, and what is missing, derived or corrected in it
    Info(Input),
    /// Write the monthly means of a year as a climate file, from which a run makes a synthetic year
    Climate {
        #[command(flatten)]
        input: Input,
        /// The climate file to write [default: print it]
        #[arg(long, value_name = "FILE.toml")]
        out: Option<PathBuf>,
    },
    /// Write weather as complete hours in an EPW or CSV file
    Convert {
        #[command(flatten)]
        input: Input,
        /// The file to write; its ending picks the format
        #[arg(long, value_name = "FILE.epw|FILE.csv")]
        out: PathBuf,
    },
    /// Download a year for any position, and print the path of the file
    Fetch(Fetch),
}

#[derive(Args)]
pub struct Input {
    /// A weather file, or the name of a bundled site
    file: String,
    #[command(flatten)]
    position: Position,
    /// Picks another of the years that a climate can give
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ServiceName {
    /// A typical year, on land
    Pvgis,
    /// One actual year from NASA POWER, anywhere
    #[value(alias = "nasa-power")]
    Power,
}

#[derive(Args)]
pub struct Fetch {
    /// Degrees north
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, alias = "latitude")]
    lat: f64,
    /// Degrees east
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, alias = "longitude")]
    lon: f64,
    /// Whom to ask [default: pvgis, or power with --year]
    #[arg(long, alias = "source")]
    service: Option<ServiceName>,
    /// The year to get from NASA POWER
    #[arg(long, value_parser = clap::value_parser!(i32).range(2001..2100))]
    year: Option<i32>,
    /// Also copy the download to this file
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Download again even if the cache has it
    #[arg(long)]
    refresh: bool,
    /// The longest that each of the three attempts may take
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
    /// A mirror to ask in place of the service
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
}

impl Weather {
    pub fn execute(self, common: &Common) -> Result<(), Error> {
        match self {
            Self::Info(input) => input.info(common),
            Self::Climate { input, out } => input.convert(Target::Climate, out.as_deref(), common),
            Self::Convert { input, out } => {
                let target = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
                    Some("epw") => Target::Epw,
                    Some("csv") => Target::Csv,
                    _ => return Err(Error::input(format!("{}: end the name in .epw or .csv", out.display()))),
                };
                input.convert(target, Some(&out), common)
            }
            Self::Fetch(fetch) => fetch.execute(common),
        }
    }
}

impl Input {
    fn options(&self) -> Options {
        let Position { lat, lon, elevation, utc_offset, sun_shift } = self.position;
        Options {
            latitude: lat,
            longitude: lon,
            elevation,
            utc_offset_h: utc_offset,
            sun_shift_min: sun_shift,
            seed: self.seed,
            ..Options::default()
        }
    }

    fn info(&self, common: &Common) -> Result<(), Error> {
        let info = dewline_weather::inspect(&self.file, Path::new(""), &self.options()).map_err(Error::input)?;
        console::print(if common.json { format!("{:#}", json!(info)) } else { info.to_string() })?;
        console::warn(&info.warnings);
        Ok(())
    }

    fn convert(&self, target: Target, out: Option<&Path>, common: &Common) -> Result<(), Error> {
        let input = Path::new(&self.file).canonicalize().ok();
        if input.is_some() && input == out.and_then(|out| out.canonicalize().ok()) {
            return Err(Error::input(format!("{}: --out would replace the file being read; name another", self.file)));
        }
        let (text, warnings) =
            dewline_weather::convert(&self.file, Path::new(""), &self.options(), target).map_err(Error::input)?;
        console::warn(&warnings);
        let Some(out) = out else {
            return console::print(if common.json {
                format!("{:#}", json!({ "text": text, "warnings": warnings }))
            } else {
                text
            });
        };
        dewline_weather::save(out, text.as_bytes()).map_err(Error::input)?;
        print_path(out, &warnings, common)
    }
}

impl Fetch {
    fn execute(self, common: &Common) -> Result<(), Error> {
        let service = match (self.service, self.year) {
            (None | Some(ServiceName::Pvgis), None) => Service::Pvgis,
            (None | Some(ServiceName::Power), Some(year)) => Service::Power { year },
            (Some(ServiceName::Pvgis), Some(_)) => {
                return Err(Error::input("PVGIS gives a typical year; leave out --year"));
            }
            (Some(ServiceName::Power), None) => {
                return Err(Error::input("NASA POWER gives actual years; add --year, like --year 2023"));
            }
        };
        let request = Request {
            service,
            latitude: self.lat,
            longitude: self.lon,
            base_url: self.base_url,
            cache: dewline_weather::cache_folder(),
            refresh: self.refresh,
            timeout: Duration::from_secs(self.timeout),
            pause: Duration::from_secs(1),
        };
        let fetched = dewline_weather::fetch(&request).map_err(|error| match error {
            FetchError::Refused(error) => Error::input(error),
            FetchError::Failed(error) => Error::failure(error),
        })?;
        if fetched.was_cached {
            console::tell("This year was in the cache; --refresh downloads it again.");
        }
        if let Some(out) = &self.out {
            let text = dewline_text::read_text(&fetched.path).map_err(Error::failure)?;
            dewline_weather::save(out, text.as_bytes()).map_err(Error::input)?;
        }
        print_path(self.out.as_ref().unwrap_or(&fetched.path), &[], common)
    }
}

fn print_path(path: &Path, warnings: &[String], common: &Common) -> Result<(), Error> {
    let path = path.display().to_string();
    console::print(if common.json { format!("{:#}", json!({ "path": path, "warnings": warnings })) } else { path })
}
