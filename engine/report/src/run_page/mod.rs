//! A run's `report.html`: the answer first, then the plant, its year, its money, and what stands behind the figures.

mod air;
mod basis;
mod buses;
mod hours;
mod money;

use crate::figures::{self, Figure};
use crate::months::{Months, is_year};
use crate::text::{fixed, label, readable, typeset};
use crate::{Page, Table, flowsheet_svg};
use dewline_core::Results;

/// A larger plant is left to `dewline graph`.
const MOST_BOXES: usize = 200;

pub(crate) fn page(results: &Results) -> Page {
    let summary = &results.summary;
    let period = if is_year(results) { "One year".into() } else { format!("{} hours", fixed(summary.period_h, 0)) };
    let weather = if summary.site.synthetic { "synthetic weather" } else { "weather" };
    let mut page = Page::new(&summary.name, &format!("{period} of {weather}: {}", summary.site.name));
    page.figures(&answer(results)).figures(&figures::money(results)).warnings(&summary.warnings);

    page.section("The plant").text(&results.description);
    if (1..=MOST_BOXES).contains(&results.flowsheet.components.len()) {
        let svg = flowsheet_svg(&summary.name, &results.flowsheet);
        page.markup(&format!(
            "<figure class=\"flowsheet\"><h3>Flowsheet</h3><div class=\"scroll\">{svg}</div></figure>"
        ));
    }
    let mut metrics = Table::new("Performance", ["", "", ""]);
    for metric in &results.metrics {
        let words = if metric.help.is_empty() { label(&metric.name) } else { metric.help.trim_end_matches('.').into() };
        metrics.row([words, readable(metric.value.unwrap_or(f64::NAN)), typeset(&metric.unit)]);
    }
    page.table(&metrics);

    buses::add(&mut page, results, &Months::of(results));
    let hours = hours::Hours::new(results);
    hours.add(&mut page);
    air::add(&mut page, results, &hours);
    page.hourly = Some(hours.into_json());
    money::add(&mut page, results);
    basis::add(&mut page, results);
    page
}

/// The system's own headlines, then whichever totals are not zero.
fn answer(results: &Results) -> Vec<Figure> {
    let (water, energy) = (&results.summary.water, &results.summary.energy);
    let daily =
        |amount: f64, unit: &str| format!("{} {unit} a day", readable(amount * 24.0 / results.summary.period_h));
    let cooling = results.hourly.column("energy.cooling").map_or(0.0, |column| column.values.iter().sum());
    let totals = [
        ("Cooling", cooling, "kWh"),
        ("Water made", water.produced_m3, "m3"),
        ("Water used", water.used_m3, "m3"),
        ("Water unmet", water.unmet_m3, "m3"),
        ("Electricity used", energy.electricity_used_kwh, "kWh"),
        ("Electricity made", energy.electricity_generated_kwh, "kWh"),
        ("Electricity unmet", energy.electricity_unmet_kwh, "kWh"),
        ("Heat bought", energy.heat_used_kwh, "kWh"),
    ];
    let totals = totals.into_iter().filter(|total| total.1 > 0.0).map(|(label, total, unit)| {
        Figure::new(label, total, unit).note(&if unit == "m3" { daily(1e3 * total, "L") } else { daily(total, unit) })
    });
    results.metrics.iter().filter(|metric| metric.headline).map(figures::metric).chain(totals).collect()
}
