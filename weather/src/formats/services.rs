//! What stands above the table in each service's CSV, and in a user's own.

use chrono::{NaiveTime, Timelike};
use dewline_text::{Row, Sheet, Table};

use super::columns::is_among;
use super::{Preamble, SUN_SHIFT_LABEL, SYNTHETIC_LABEL, tabular};
use crate::Error;
use crate::clock::nearest_zone;
use crate::records::{Clock, HOUR, Quantity, Records, Stamp};

/// Reads TMY3, PVGIS, NSRDB, SAM, NASA POWER, Open-Meteo or a station's CSV.
pub(super) fn read(sheet: Sheet) -> Result<Records, Error> {
    let header = tabular::find_header(&sheet)?;
    let has = |names: &str| sheet.row(header).cells().any(|cell| is_among(cell, names));
    let preamble = Preamble::new(&sheet, header);
    let fields = Fields::find(&sheet, header);
    let records = if has("datemmddyyyy") && has("drybulbc") {
        tmy3(&sheet, header)?
    } else if has("t2m") && has("timeutc time") && has("gh gbn gi gbi") {
        let [latitude, longitude, elevation, offset] =
            ["latitude", "longitude", "elevation", "irradiance time offset"].map(|label| preamble.number(label));
        pvgis("pvgis-csv", [latitude, longitude, elevation], offset)
    } else if has("mo") && has("dy") && has("hr") {
        let is_utc = ["in utc", "in lst"].iter().position(|words| preamble.mentions(words)).map(|index| index == 0);
        power(["latitude", "longitude", "region"].map(|label| preamble.number(label)), is_utc)
    } else if let Some(fields) = &fields
        && let Some(offset) = fields.number("utcoffsetseconds")?
    {
        open_meteo(fields.position()?, offset)
    } else if let Some(fields) = fields.filter(|_| has("year") && has("hour")) {
        sam(&fields, has("minute"))?
    } else {
        station(&preamble, Fields::find(&sheet, header))?
    };
    let format = records.format;
    let custom = |name: &str, quantity| match format {
        "csv" => None,
        "nasa-power" => power_unit(&preamble, name, quantity),
        _ => metric_unit(quantity),
    };
    let mut records = tabular::read(Table::below(sheet, header)?, &custom, records)?;
    if format == "csv" {
        records.stamp = station_stamp(&records);
    }
    Ok(records)
}

/// A row of names above a row of values.
struct Fields<'a> {
    sheet: &'a Sheet,
    names: usize,
}

impl<'a> Fields<'a> {
    fn find(sheet: &'a Sheet, header: usize) -> Option<Self> {
        let has = |row, names| sheet.row(row).cells().any(|cell| is_among(cell, names));
        let is_names = |&row: &usize| {
            has(row, "latitude lat")
                && has(row, "longitude lon lng")
                && (0..sheet.row(row).written()).all(|column| !matches!(sheet.row(row).number(column), Ok(Some(_))))
        };
        (0..header.saturating_sub(1)).find(is_names).map(|names| Self { sheet, names })
    }

    fn column(&self, names: &str) -> Option<usize> {
        self.sheet.row(self.names).cells().position(|cell| is_among(cell, names))
    }

    fn text(&self, names: &str) -> String {
        let text = self.column(names).map_or("", |column| self.sheet.row(self.names + 1).text(column));
        text.trim_matches('-').to_owned()
    }

    fn number(&self, names: &str) -> Result<Option<f64>, Error> {
        self.column(names).map_or(Ok(None), |column| self.sheet.row(self.names + 1).number(column))
    }

    fn position(&self) -> Result<Position, Error> {
        Ok([self.number("latitude lat")?, self.number("longitude lon lng")?, self.number("elevation elev altitude")?])
    }
}

/// Latitude, longitude and elevation.
pub(super) type Position = [Option<f64>; 3];

fn placed(format: &'static str, basis: &str, [latitude, longitude, elevation]: Position) -> Records {
    Records { format, basis: basis.to_owned(), latitude, longitude, elevation, ..Records::default() }
}

/// The units of the services that state none; pressure is told by its size.
pub(super) fn metric_unit(quantity: Quantity) -> Option<String> {
    let (_, unit) = quantity.range();
    (quantity != Quantity::Pressure).then(|| unit.to_owned())
}

fn tmy3(sheet: &Sheet, header: usize) -> Result<Records, Error> {
    let is_station = |row: &Row| matches!(row.number(4), Ok(Some(_)));
    let Some(row) = sheet.rows().take(header).find(is_station) else { return Ok(placed("tmy3", "TMY3", [None; 3])) };
    Ok(Records {
        name: row.text(1).to_owned(),
        clock: row.number(3)?.map_or(Clock::Unstated, Clock::Local),
        ..placed("tmy3", "TMY3", [row.number(4)?, row.number(5)?, row.number(6)?])
    })
}

pub(super) fn pvgis(format: &'static str, position: Position, offset_h: Option<f64>) -> Records {
    Records {
        clock: Clock::Other { stamps: 0.0, site: None },
        stamp: Stamp::Instant,
        sun_delay: 3600.0 * offset_h.unwrap_or(0.0),
        ..placed(format, "PVGIS", position)
    }
}

/// POWER's "local solar time" is that of the nearest 15° meridian.
pub(super) fn power(position: Position, is_utc: Option<bool>) -> Records {
    let stamps = is_utc.and_then(|is_utc| if is_utc { Some(0.0) } else { position[1].map(nearest_zone) });
    Records {
        clock: stamps.map_or(Clock::Unstated, |stamps| Clock::Other { stamps, site: None }),
        stamp: Stamp::Start,
        is_padded: true,
        ..placed("nasa-power", "NASA POWER", position)
    }
}

/// From a line such as `PS   MERRA-2 Surface Pressure (kPa)`. Only rain and sunlight differ between editions.
fn power_unit(preamble: &Preamble, name: &str, quantity: Quantity) -> Option<String> {
    let is_its = |line: &&String| line.split([' ', ',']).next().is_some_and(|word| word.eq_ignore_ascii_case(name));
    let stated = preamble.0.iter().find(is_its).and_then(|line| line.rsplit_once('(')).map(|(_, unit)| unit.to_owned());
    stated.or_else(|| metric_unit(quantity).filter(|unit| !["mm/h", "W/m²"].contains(&unit.as_str())))
}

pub(super) fn open_meteo(position: Position, utc_offset_seconds: f64) -> Records {
    Records {
        clock: Clock::Other { stamps: utc_offset_seconds / 3600.0, site: None },
        is_padded: true,
        ..placed("open-meteo", "Open-Meteo", position)
    }
}

/// NSRDB downloads are in SAM's format.
fn sam(fields: &Fields, has_minutes: bool) -> Result<Records, Error> {
    let source = fields.text("source");
    let format = if source.eq_ignore_ascii_case("nsrdb") { "nsrdb" } else { "sam-csv" };
    let clock = match (fields.number("timezone tz")?, fields.number("localtimezone")?) {
        (Some(stamps), site) if site.is_some_and(|site| site != stamps) || stamps == 0.0 => {
            Clock::Other { stamps, site }
        }
        (stamps, _) => stamps.map_or(Clock::Unstated, Clock::Local),
    };
    Ok(Records {
        name: fields.text("city"),
        clock,
        stamp: if has_minutes { Stamp::Instant } else { Stamp::Start },
        ..placed(format, &source, fields.position()?)
    })
}

fn station(preamble: &Preamble, fields: Option<Fields>) -> Result<Records, Error> {
    let labelled = || ["latitude", "longitude", "elevation"].map(|label| preamble.number(label));
    let position = fields.map_or_else(|| Ok(labelled()), |fields| fields.position())?;
    Ok(Records {
        name: preamble.text("site:").unwrap_or_default(),
        clock: preamble.number("utc offset").map_or(Clock::Unstated, Clock::Local),
        sun_delay: 60.0 * preamble.number(SUN_SHIFT_LABEL).unwrap_or(0.0),
        synthetic: preamble.mentions(&SYNTHETIC_LABEL.to_lowercase()),
        ..placed("csv", &preamble.text("basis:").unwrap_or_else(|| "the user's own table".to_owned()), position)
    })
}

/// A station does not say what its stamps mark. If this guess is wrong, the irradiance shows it.
fn station_stamp(records: &Records) -> Stamp {
    let (Some(first), Some(last)) = (records.times.first(), records.times.last()) else { return Stamp::Start };
    let since_midnight = i64::from(first.num_seconds_from_midnight());
    if records.step > HOUR || since_midnight % records.step != 0 {
        Stamp::Instant
    } else if since_midnight == records.step && last.time() == NaiveTime::MIN {
        Stamp::End
    } else {
        Stamp::Start
    }
}
