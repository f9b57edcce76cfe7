//! The temperature, humidity, wind and rain of a synthetic year.
//!
//! The sizes of the departures are round figures taken from typical years between Copenhagen and Bangkok.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use dewline_physics::water;

use super::chance::Chance;
use super::light::scale_to;
use super::{DAYS_IN_YEAR, Daylight, HOURS_IN_YEAR, hours_of, months, through_the_year};
use crate::Error;
use crate::climate::Climate;
use crate::monthly::MONTHS;

/// Each pass about halves what is left of the error in the monthly means.
const MOST_PASSES: usize = 40;
/// In kelvin.
const CLOSE_ENOUGH: f64 = 0.02;
/// Hours from solar noon to the day's highest temperature.
const WARMEST_AFTER_NOON: f64 = 2.5;

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The standard deviation of daily mean temperatures, K: days differ most where the seasons do.
fn day_to_day_spread(climate: &Climate) -> f64 {
    let means = climate.mean_daily_max_c.iter().zip(&climate.mean_daily_min_c).map(|(high, low)| (high + low) / 2.0);
    let annual_range = means.clone().fold(f64::MIN, f64::max) - means.fold(f64::MAX, f64::min);
    (1.1 + 0.07 * annual_range).min(4.0)
}

/// Where each hour lies between two turning points: the earlier, the later and the share of the way. Even turning
/// points are the days' lows at sunrise, and odd ones their highs.
fn daily_cycle(daylight: &[Daylight]) -> Vec<(usize, usize, f64)> {
    let hour = |hour: usize| {
        let (day, Daylight { noon, half }) = (hour / 24, daylight[hour / 24]);
        let (coldest, warmest) = (noon - half.clamp(3.0, 9.0), noon + WARMEST_AFTER_NOON);
        let since_coldest = (hour % 24) as f64 + 0.5 - coldest;
        let day = (day as f64 + (since_coldest / 24.0).floor()).rem_euclid(DAYS_IN_YEAR as f64) as usize;
        let (since_coldest, rise) = (since_coldest.rem_euclid(24.0), warmest - coldest);
        if since_coldest < rise {
            (2 * day, 2 * day + 1, (1.0 - (PI * (since_coldest / rise).powf(0.7)).cos()) / 2.0)
        } else {
            // The air cools fastest around sunset, and slowly through the night.
            let share = (since_coldest - rise) / (24.0 - rise);
            (2 * day + 1, (2 * day + 2) % (2 * DAYS_IN_YEAR), (1.0 - (PI * share.powf(0.76)).cos()) / 2.0)
        }
    };
    (0..HOURS_IN_YEAR).map(hour).collect()
}

/// Hourly temperatures with the climate's mean highs and lows. Clear days have the widest range.
pub(super) fn temperature(climate: &Climate, daylight: &[Daylight], warmth: &[f64], clearness: &[f64]) -> Vec<f64> {
    let (cycle, spread) = (daily_cycle(daylight), day_to_day_spread(climate));
    let (mut highs, mut lows) = (climate.mean_daily_max_c.clone(), climate.mean_daily_min_c.clone());
    let mut hourly = Vec::new();
    // Where days hardly have a range of their own, the change from day to day must be smaller too.
    let ranges: Vec<f64> = highs.iter().zip(&lows).map(|(high, low)| high - low).collect();
    let ranges = through_the_year(&ranges);
    for _ in 0..MOST_PASSES {
        let (high, low) = (through_the_year(&highs), through_the_year(&lows));
        let turning_points = |day: usize| {
            let middle = (high[day] + low[day]) / 2.0 + spread.min(0.7 * ranges[day]) * warmth[day];
            let half_range = (high[day] - low[day]).max(0.0) / 2.0 * (0.4 + 0.6 * clearness[day].min(1.8));
            [middle - half_range, middle + half_range].map(|value| value.clamp(-89.0, 58.0))
        };
        let points: Vec<f64> = (0..DAYS_IN_YEAR).flat_map(turning_points).collect();
        hourly = cycle.iter().map(|&(from, to, share)| points[from] + (points[to] - points[from]) * share).collect();
        let mut worst: f64 = 0.0;
        for (month, days) in months().enumerate() {
            let daily = |pick: fn(f64, f64) -> f64| {
                mean(hourly[hours_of(&days)].chunks(24).map(|day| day.iter().copied().fold(day[0], pick)))
            };
            let too_low =
                [climate.mean_daily_max_c[month] - daily(f64::max), climate.mean_daily_min_c[month] - daily(f64::min)];
            highs[month] += too_low[0];
            lows[month] += too_low[1];
            worst = worst.max(too_low[0].abs()).max(too_low[1].abs());
        }
        if worst < CLOSE_ENOUGH {
            break;
        }
    }
    hourly
}

/// Hourly relative humidity in per cent, from a dew point that has the climate's mean and never passes the dry bulb.
pub(super) fn relative_humidity(
    climate: &Climate,
    temperature: &[f64],
    [warmth, dryness]: [&[f64]; 2],
    chance: &mut Chance,
) -> Result<Vec<f64>, Error> {
    let saturation: Vec<f64> = temperature.iter().map(|&value| water::saturation_pressure(value)).collect();
    let humidity = |hour: usize, dew_point| 100.0 * water::saturation_pressure(dew_point) / saturation[hour];
    let mean_temperature: Vec<f64> = months().map(|days| mean(temperature[hours_of(&days)].iter().copied())).collect();
    let from_humidity = |(mean, percent): (&f64, &f64)| {
        water::saturation_temperature(percent / 100.0 * water::saturation_pressure(*mean))
    };
    let mut dew_points = climate.mean_dew_point_c.clone().unwrap_or_else(|| {
        mean_temperature.iter().zip(climate.mean_rh_pct.iter().flatten()).map(from_humidity).collect()
    });
    if let Some(month) = (0..12).find(|&month| dew_points[month] > mean_temperature[month] + 0.3) {
        return Err(Error::new(format!(
            "`mean_dew_point_c` is {} in {}, above the mean temperature of {:.1} °C; air cannot hold that much",
            dew_points[month], MONTHS[month], mean_temperature[month]
        )));
    }

    // In moist air the dew point follows the temperature from day to day; in dry air it goes its own way.
    let depressions: Vec<f64> = mean_temperature.iter().zip(&dew_points).map(|(dry, dew)| dry - dew).collect();
    let (depressions, spread) = (through_the_year(&depressions), 1.15 * day_to_day_spread(climate));
    let daily = |day: usize| {
        let following = (1.15 - 0.085 * depressions[day]).clamp(0.1, 0.85);
        spread * (following * warmth[day] - (1.0 - following * following).sqrt() * dryness[day])
    };
    let daily: Vec<f64> = (0..DAYS_IN_YEAR).map(daily).collect();
    let gusts = chance.series(HOURS_IN_YEAR, 0.85);
    let departure = |hour: usize| {
        let since_noon = (hour + HOURS_IN_YEAR - 12) % HOURS_IN_YEAR;
        let (day, share) = (since_noon / 24, (since_noon % 24) as f64 / 24.0);
        let passing = (0.6 + 0.1 * depressions[day]).min(2.0) * gusts[hour];
        daily[day] * (1.0 - share) + daily[(day + 1) % DAYS_IN_YEAR] * share + passing
    };
    let departures: Vec<f64> = (0..HOURS_IN_YEAR).map(departure).collect();

    let mut hourly: Vec<f64> = Vec::new();
    for _ in 0..MOST_PASSES {
        let seasonal = through_the_year(&dew_points);
        hourly =
            (0..HOURS_IN_YEAR).map(|hour| below(temperature[hour], seasonal[hour / 24] + departures[hour])).collect();
        let too_low = |(month, days): (usize, Range<usize>)| match (&climate.mean_dew_point_c, &climate.mean_rh_pct) {
            (Some(wanted), _) => wanted[month] - mean(hourly[hours_of(&days)].iter().copied()),
            // Vapour pressure grows by about a fifteenth for each kelvin.
            (_, Some(wanted)) => {
                15.0 * (wanted[month] / mean(hours_of(&days).map(|hour| humidity(hour, hourly[hour])))).ln()
            }
            _ => 0.0,
        };
        let too_low: Vec<f64> = months().enumerate().map(too_low).collect();
        dew_points.iter_mut().zip(&too_low).for_each(|(dew_point, change)| *dew_point += change);
        if too_low.iter().all(|change| change.abs() < CLOSE_ENOUGH) {
            break;
        }
    }
    Ok(hourly.into_iter().enumerate().map(|(hour, dew_point)| humidity(hour, dew_point).max(0.5)).collect())
}

/// A dew point held softly below the dry bulb, as dew and mist hold it on a cooling night.
fn below(temperature: f64, dew_point: f64) -> f64 {
    let depression = temperature - dew_point;
    temperature - (depression + (depression * depression + 4.0).sqrt()) / 2.0
}

/// Hourly wind with the given monthly means: skewed, lasting for days, and strongest in the afternoon.
pub(super) fn wind(means: &[f64], daylight: &[Daylight], chance: &mut Chance) -> Vec<f64> {
    let (spells, gusts) = (chance.series(HOURS_IN_YEAR, 0.97), chance.series(HOURS_IN_YEAR, 0.6));
    let speed = |hour: usize| {
        let since_windiest = (hour % 24) as f64 + 0.5 - daylight[hour / 24].noon - 3.0;
        (1.0 + 0.3 * (TAU * since_windiest / 24.0).cos()) * (1.0 + 0.19 * spells[hour] + 0.16 * gusts[hour]).powi(2)
    };
    let mut hourly: Vec<f64> = (0..HOURS_IN_YEAR).map(speed).collect();
    for (days, mean) in months().zip(means) {
        scale_to(&mut hourly[hours_of(&days)], mean * 24.0 * days.len() as f64);
    }
    hourly.iter().map(|speed| speed.min(60.0)).collect()
}

/// Hourly rain in millimetres with the given monthly totals: one shower on each of the dullest days.
pub(super) fn rain(totals: &[f64], sunniness: &[f64], chance: &mut Chance) -> Vec<f64> {
    let mut hourly = vec![0.0; HOURS_IN_YEAR];
    for (days, &total) in months().zip(totals) {
        let mut dullest: Vec<usize> = days.clone().collect();
        dullest.sort_by(|&one, &other| sunniness[one].total_cmp(&sunniness[other]));
        for day in dullest.into_iter().take((1.2 * total.sqrt()).ceil() as usize) {
            let (amount, length) = (-chance.uniform().ln(), 2 + (7.0 * chance.uniform()) as usize);
            let start = 24 * day + ((25 - length) as f64 * chance.uniform()) as usize;
            hourly[start..start + length].fill(amount / length as f64);
        }
        scale_to(&mut hourly[hours_of(&days)], total);
    }
    hourly
}
