//! The electricity bill.

use crate::operation::{Month, Operation};

/// The terms of the grid that are settled by the month.
#[derive(Clone, Debug, Default)]
pub struct Tariff {
    /// Prices for the upper parts of a month's consumption, in rising order of threshold.
    pub tiers: Vec<Tier>,
    /// Money a month.
    pub monthly_charge: f64,
    /// Exports cancel imports, kWh for kWh. What is left after each twelve months earns the export price.
    pub net_metering: bool,
}

/// A block of a tiered tariff.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tier {
    /// The month's consumption at which it starts.
    pub above_kwh: f64,
    /// Money a kWh.
    pub price: f64,
}

/// A year's bill, at the first year's prices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bill {
    pub energy: f64,
    pub demand: f64,
    pub fixed: f64,
    pub sales: f64,
    pub imported_kwh: f64,
    pub exported_kwh: f64,
    /// Each simulated month's charges for energy and demand, less its sales.
    pub monthly: Vec<f64>,
}

/// Energy and its worth at the hourly prices.
#[derive(Clone, Copy, Default)]
struct Traded {
    kwh: f64,
    money: f64,
}

impl Traded {
    fn add(&mut self, kwh: f64, price: f64) {
        self.kwh += kwh;
        self.money += kwh * price;
    }

    fn mean_price(self) -> f64 {
        if self.kwh > 0.0 { self.money / self.kwh } else { 0.0 }
    }
}

impl Tariff {
    /// The bill for `exchange`, which gives an hour's import and export.
    pub(crate) fn bill(&self, operation: &Operation, months: &[Month], exchange: impl Fn(usize) -> (f64, f64)) -> Bill {
        let (grid, scale) = (&operation.electricity, operation.periods_a_year());
        let mut bill = Bill::default();
        for year in months.chunks(12) {
            let (mut sold, mut netted_kwh, mut paid_out) = (Traded::default(), 0.0, 0.0);
            for (index, month) in year.iter().enumerate() {
                let (mut bought, mut peak_charge) = (Traded::default(), 0.0_f64);
                for hour in month.hours.clone() {
                    let (imported, exported) = exchange(hour);
                    bought.add(imported, grid.price.at(hour));
                    sold.add(exported, grid.export_price.at(hour));
                    peak_charge = peak_charge.max(imported * grid.demand_charge.at(hour));
                }
                let credit_kwh = if self.net_metering { bought.kwh.min(sold.kwh - netted_kwh) } else { 0.0 };
                netted_kwh += credit_kwh;
                let whole_month_kwh = (bought.kwh - credit_kwh) / month.share;
                let energy = month.share * self.energy_charge(whole_month_kwh, bought.mean_price());
                let demand = month.share * peak_charge;
                let settled = !self.net_metering || index + 1 == year.len();
                let sales = if settled { (sold.kwh - netted_kwh) * sold.mean_price() - paid_out } else { 0.0 };
                paid_out += sales;
                bill.energy += scale * energy;
                bill.demand += scale * demand;
                bill.sales += scale * sales;
                bill.imported_kwh += scale * bought.kwh;
                bill.monthly.push(energy + demand - sales);
            }
            bill.exported_kwh += scale * sold.kwh;
        }
        Bill { fixed: 12.0 * self.monthly_charge, ..bill }
    }

    fn energy_charge(&self, kwh: f64, base_price: f64) -> f64 {
        let (mut charge, mut price) = (kwh * base_price, base_price);
        for tier in &self.tiers {
            charge += (kwh - tier.above_kwh).max(0.0) * (tier.price - price);
            price = tier.price;
        }
        charge
    }
}
