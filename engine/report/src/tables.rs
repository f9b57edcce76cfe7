//! A run's three CSV files.

use crate::Csv;
use crate::months::Months;
use crate::text::with_unit;
use chrono::Timelike;
use dewline_core::Results;

/// Rows are gathered in blocks, because a row straight from the columns would miss the cache in each.
const BLOCK_ROWS: usize = 32;

fn names(results: &Results) -> impl Iterator<Item = String> {
    results.hourly.columns.iter().map(|column| with_unit(&column.name, &column.unit))
}

pub(crate) fn hourly(results: &Results) -> Vec<u8> {
    let (times, columns) = (&results.hourly.times, &results.hourly.columns);
    let mut csv = Csv::new(["time".to_owned()].into_iter().chain(names(results)));
    let mut block = vec![[0.0; BLOCK_ROWS]; columns.len()];
    for (index, times) in times.chunks(BLOCK_ROWS).enumerate() {
        for (values, column) in block.iter_mut().zip(columns) {
            values[..times.len()].copy_from_slice(&column.values[index * BLOCK_ROWS..][..times.len()]);
        }
        for (row, time) in times.iter().enumerate() {
            csv.text(&format!("{} {:02}:{:02}", time.date(), time.hour(), time.minute()));
            for (values, column) in block.iter().zip(columns) {
                // Amounts keep all their digits, so that they add up.
                if column.is_amount {
                    csv.number(values[row])
                } else {
                    csv.short_number(values[row])
                };
            }
            csv.end_row();
        }
    }
    csv.into_bytes()
}

pub(crate) fn monthly(results: &Results) -> Vec<u8> {
    let (months, columns) = (Months::of(results), &results.hourly.columns);
    let cash = with_unit("economics.net", &results.summary.economics.currency);
    let mut csv = Csv::new(["month".into(), "period_h".into()].into_iter().chain(names(results)).chain([cash]));
    let values: Vec<Vec<f64>> = columns.iter().map(|column| months.gather(column)).collect();
    for (index, (start, hours)) in months.0.iter().enumerate() {
        csv.text(&start.format("%Y-%m").to_string()).number(hours.len() as f64);
        for (values, column) in values.iter().zip(columns) {
            if column.is_amount {
                csv.number(values[index])
            } else {
                csv.short_number(values[index])
            };
        }
        csv.number(results.cash_flow.monthly.get(index).copied()).end_row();
    }
    csv.into_bytes()
}

pub(crate) fn cash_flow(results: &Results) -> Vec<u8> {
    let flow = &results.cash_flow;
    let (cumulative, cumulative_discounted) = (running_total(&flow.net), running_total(&flow.discounted));
    let sums = [
        ("net", &flow.net),
        ("discounted", &flow.discounted),
        ("cumulative", &cumulative),
        ("cumulative_discounted", &cumulative_discounted),
    ];
    let columns: Vec<_> =
        sums.into_iter().chain(flow.rows.iter().map(|row| (row.name.as_str(), &row.values))).collect();
    let names = columns.iter().map(|column| with_unit(column.0, &flow.project.currency));
    let mut csv = Csv::new(["year".to_owned()].into_iter().chain(names));
    for year in 0..flow.net.len() {
        csv.number(year as f64);
        for (_, values) in &columns {
            csv.number(values[year]);
        }
        csv.end_row();
    }
    csv.into_bytes()
}

/// Each value plus all those before it.
pub fn running_total(values: &[f64]) -> Vec<f64> {
    let add = |total: &mut f64, value: &f64| {
        *total += value;
        Some(*total)
    };
    values.iter().scan(0.0, add).collect()
}
