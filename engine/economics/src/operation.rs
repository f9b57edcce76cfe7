//! What a plant did, hour by hour.

use chrono::{Datelike, NaiveDateTime};
use std::ops::Range;

const HOURS_A_YEAR: f64 = 8760.0;
const HOURS_A_LEAP_YEAR: f64 = 8784.0;

/// One value an hour. A single value holds for every hour, and none is zero.
#[derive(Clone, Debug, Default)]
pub struct Hourly(pub Vec<f64>);

impl Hourly {
    pub(crate) fn at(&self, hour: usize) -> f64 {
        self.0.get(hour).or(self.0.last()).copied().unwrap_or(0.0)
    }
}

impl From<Vec<f64>> for Hourly {
    fn from(values: Vec<f64>) -> Self {
        Self(values)
    }
}

impl From<f64> for Hourly {
    fn from(value: f64) -> Self {
        Self(vec![value])
    }
}

/// The simulated period.
#[derive(Clone, Debug, Default)]
pub struct Operation {
    /// Its length. Any other than a year is scaled to one.
    pub period_h: f64,
    /// The start of each hour.
    pub times: Vec<NaiveDateTime>,
    /// The electricity bus.
    pub electricity: Electricity,
    /// The water bus.
    pub water: Water,
    /// Purchased heat.
    pub heat_kwh: Hourly,
    /// Money a kWh of heat.
    pub heat_price: Hourly,
    /// The cooling delivered in the whole period.
    pub cooling_kwh: f64,
}

/// The electricity bus.
#[derive(Clone, Debug, Default)]
pub struct Electricity {
    /// Delivered to all loads.
    pub used_kwh: Hourly,
    /// The part of that which went to end uses, not to the plant's own machines.
    pub demands_kwh: Hourly,
    /// Made by the plant.
    pub generated_kwh: Hourly,
    /// Taken from the grid.
    pub imported_kwh: Hourly,
    /// Given to the grid.
    pub exported_kwh: Hourly,
    /// A surplus with no grid to go to.
    pub spilled_kwh: Hourly,
    /// Wanted but not delivered.
    pub unmet_kwh: Hourly,
    /// Money a kWh imported.
    pub price: Hourly,
    /// Money a kWh exported.
    pub export_price: Hourly,
    /// Money a kW of each month's peak import.
    pub demand_charge: Hourly,
}

/// The water bus.
#[derive(Clone, Debug, Default)]
pub struct Water {
    /// Made by the plant.
    pub produced_m3: Hourly,
    /// Delivered to all uses.
    pub used_m3: Hourly,
    /// The part of that which went to end uses, not to the plant's own machines.
    pub demands_m3: Hourly,
    /// Taken from the mains.
    pub imported_m3: Hourly,
    /// The surplus that no tank could hold.
    pub exported_m3: Hourly,
    /// Wanted but not delivered.
    pub unmet_m3: Hourly,
    /// Money a cubic metre.
    pub price: Hourly,
    /// Money a cubic metre of the surplus, if it is not `price`.
    pub export_price: Option<Hourly>,
}

/// A price in the first year.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Price {
    /// What it is paid for.
    pub of: &'static str,
    /// The unit that it buys.
    pub per: &'static str,
    /// Its lowest and highest hourly value.
    pub range: [f64; 2],
}

/// The hours of a calendar month that were simulated.
pub(crate) struct Month {
    /// From 1 for January.
    pub number: u32,
    pub hours: Range<usize>,
    /// How much of the month they are.
    pub share: f64,
}

impl Operation {
    /// What turns a total over the period into one over a year.
    pub fn periods_a_year(&self) -> f64 {
        if self.period_h <= 0.0 || self.period_h == HOURS_A_LEAP_YEAR { 1.0 } else { HOURS_A_YEAR / self.period_h }
    }

    /// The prices that are not zero throughout.
    pub(crate) fn prices(&self, cooling_price: f64) -> Vec<Price> {
        let (grid, water) = (&self.electricity, &self.water);
        let prices = [
            ("electricity", "kWh", &grid.price),
            ("electricity sold", "kWh", &grid.export_price),
            ("peak demand", "kW a month", &grid.demand_charge),
            ("heat", "kWh", &self.heat_price),
            ("water", "m3", &water.price),
            ("surplus water", "m3", &water.export_price.clone().unwrap_or_default()),
            ("cooling", "kWh", &cooling_price.into()),
        ];
        let given = prices.into_iter().filter(|(.., hourly)| hourly.0.iter().any(|&price| price != 0.0));
        let range = |hourly: &Hourly| [f64::min, f64::max].map(|pick| hourly.0.iter().copied().fold(f64::NAN, pick));
        given.map(|(of, per, hourly)| Price { of, per, range: range(hourly) }).collect()
    }

    /// The sum over a year of what is given for each hour.
    pub(crate) fn yearly(&self, amount: impl Fn(usize) -> f64) -> f64 {
        (0..self.times.len()).fold(0.0, |sum, hour| sum + amount(hour)) * self.periods_a_year()
    }

    pub(crate) fn months(&self) -> Vec<Month> {
        let mut end = 0;
        let month = |times: &[NaiveDateTime]| {
            end += times.len();
            // A typical year has no leap day, whichever year it is dated in.
            let days = if times[0].month() == 2 { 28 } else { times[0].num_days_in_month() };
            let share = (times.len() as f64 / (24.0 * f64::from(days))).min(1.0);
            Month { number: times[0].month(), hours: end - times.len()..end, share }
        };
        self.times.chunk_by(|a, b| a.month() == b.month()).map(month).collect()
    }
}
