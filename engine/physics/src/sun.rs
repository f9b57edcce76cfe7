//! Where the sun stands: the short solar theory of Meeus (1998, chapters 25 and 28), good to 0.02° from 1950 to 2100.
//!
//! Times are seconds since 1970-01-01 00:00 UTC.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Irradiance at the mean distance from the sun, W/m², as the Perez model was fitted with it.
pub const SOLAR_CONSTANT: f64 = 1366.1;

const DAY: f64 = 86_400.0;
/// 2000-01-01 12:00 UTC.
const EPOCH: f64 = 946_728_000.0;
/// The earth's radius as the sun sees it.
const PARALLAX: f64 = 4.26e-5;
/// The true elevation at which the upper limb sets, in degrees.
const SUNSET: f64 = -0.833;

/// The sun as seen from one place at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// Angle from the vertical, with the refraction of air at sea level and 10 °C.
    pub zenith: f64,
    /// Clockwise from north.
    pub azimuth: f64,
    /// Irradiance above the atmosphere, normal to the beam, W/m².
    pub extraterrestrial: f64,
}

/// What depends on the date alone.
#[derive(Clone, Copy, Debug)]
struct Orbit {
    sin_declination: f64,
    /// True less mean solar time, as an angle.
    equation_of_time: f64,
    extraterrestrial: f64,
}

impl Orbit {
    fn at(time: f64) -> Self {
        let centuries = (time - EPOCH) / (36_525.0 * DAY);
        let mean_longitude = (280.466_46 + 36_000.769_83 * centuries).to_radians();
        let anomaly = (357.529_11 + 35_999.050_29 * centuries).to_radians();
        let centre = ((1.914_602 - 0.004_817 * centuries) * anomaly.sin()
            + 0.019_993 * (2.0 * anomaly).sin()
            + 0.000_289 * (3.0 * anomaly).sin())
        .to_radians();
        let (sin_node, cos_node) = (125.04 - 1_934.136 * centuries).to_radians().sin_cos();
        let nutation = (-0.004_78 * sin_node).to_radians();
        let aberration = 0.005_69_f64.to_radians();
        let (sin_longitude, cos_longitude) = (mean_longitude + centre - aberration + nutation).sin_cos();
        let (sin_tilt, cos_tilt) = (23.439_291 - 0.013_004 * centuries + 0.002_56 * cos_node).to_radians().sin_cos();
        let right_ascension = (cos_tilt * sin_longitude).atan2(cos_longitude);
        let lead = mean_longitude - aberration - right_ascension + nutation * cos_tilt;
        let distance = 1.000_14 - 0.016_71 * anomaly.cos() - 0.000_14 * (2.0 * anomaly).cos();
        Self {
            sin_declination: sin_tilt * sin_longitude,
            equation_of_time: (lead + PI).rem_euclid(TAU) - PI,
            extraterrestrial: SOLAR_CONSTANT / (distance * distance),
        }
    }
}

/// The sun's path over one place. The orbit is worked out once a day and interpolated, so ask in order of time.
#[derive(Clone, Debug)]
pub struct Track {
    sin_latitude: f64,
    cos_latitude: f64,
    longitude: f64,
    day: f64,
    ends_of_day: [Orbit; 2],
}

impl Track {
    /// The path at a latitude and a longitude (east positive).
    pub fn new(latitude: f64, longitude: f64) -> Self {
        let (sin_latitude, cos_latitude) = latitude.sin_cos();
        Self { sin_latitude, cos_latitude, longitude, day: 0.0, ends_of_day: [Orbit::at(0.0), Orbit::at(DAY)] }
    }

    /// The orbit and the hour angle.
    fn state(&mut self, time: f64) -> (Orbit, f64) {
        let day = (time / DAY).floor();
        if day != self.day {
            let first = if day == self.day + 1.0 { self.ends_of_day[1] } else { Orbit::at(day * DAY) };
            (self.day, self.ends_of_day) = (day, [first, Orbit::at((day + 1.0) * DAY)]);
        }
        let share = time / DAY - day;
        let between =
            |of: fn(&Orbit) -> f64| of(&self.ends_of_day[0]) * (1.0 - share) + of(&self.ends_of_day[1]) * share;
        let orbit = Orbit {
            sin_declination: between(|orbit| orbit.sin_declination),
            equation_of_time: between(|orbit| orbit.equation_of_time),
            extraterrestrial: between(|orbit| orbit.extraterrestrial),
        };
        (orbit, TAU * (share - 0.5) + self.longitude + orbit.equation_of_time)
    }

    /// The sun at an instant.
    pub fn position(&mut self, time: f64) -> Position {
        let (orbit, hour_angle) = self.state(time);
        let (sin_hour, cos_hour) = hour_angle.sin_cos();
        let cos_declination = (1.0 - orbit.sin_declination.powi(2)).sqrt();
        let up = self.sin_latitude * orbit.sin_declination + self.cos_latitude * cos_declination * cos_hour;
        let south = self.sin_latitude * cos_declination * cos_hour - self.cos_latitude * orbit.sin_declination;
        let west = cos_declination * sin_hour;
        let elevation = up.clamp(-1.0, 1.0).asin() - PARALLAX * (west * west + south * south).sqrt();
        Position {
            zenith: FRAC_PI_2 - elevation - refraction(elevation),
            azimuth: PI + west.atan2(south),
            extraterrestrial: orbit.extraterrestrial,
        }
    }

    /// Solar noon of the solar day that holds `time`, and the seconds from then to the geometric sunset.
    pub fn noon_and_half_day(&mut self, time: f64) -> (f64, f64) {
        let (orbit, hour_angle) = self.state(time);
        let cos_declination = (1.0 - orbit.sin_declination.powi(2)).sqrt();
        let cos_sunset = -self.sin_latitude * orbit.sin_declination / (self.cos_latitude * cos_declination);
        let since_noon = (hour_angle + PI).rem_euclid(TAU) - PI;
        (time - since_noon * DAY / TAU, cos_sunset.clamp(-1.0, 1.0).acos() * DAY / TAU)
    }
}

/// How far the air lifts the sun above its true elevation (Sæmundsson 1986).
fn refraction(elevation: f64) -> f64 {
    let degrees = elevation.to_degrees();
    if degrees < SUNSET {
        return 0.0;
    }
    (1.02 / 60.0 / (degrees + 10.3 / (degrees + 5.11)).to_radians().tan()).max(0.0).to_radians()
}
