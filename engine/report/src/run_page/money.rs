//! The cash flow, the levelised costs and the terms behind them.

use crate::tables::running_total;
use crate::text::{column_decimals, fixed, readable, typeset};
use crate::{Chart, Page, Table};
use dewline_core::Results;
use dewline_economics::{CashFlow, CostShare, Kind, present_value};

const MOST_PARTS: usize = 14;

pub(super) fn add(page: &mut Page, results: &Results) {
    let (flow, figures) = (&results.cash_flow, &results.summary.economics);
    let currency = &figures.currency;
    if flow.rows.is_empty() {
        return;
    }
    page.section("Economics");
    if figures.years > 0 {
        let points =
            |flows: &[f64]| running_total(flows).into_iter().zip(0..).map(|(total, year)| [f64::from(year), total]);
        let chart =
            Chart::xy("Cumulative cash flow", "Year", currency).with("fromZero", true).with("xMax", figures.years);
        page.chart(chart.line("As paid", points(&flow.net)).line("Discounted", points(&flow.discounted)));
    }
    parts(page, "Cost of cooling by component", &format!("{currency}/kWh"), &figures.cooling_cost_parts);
    parts(page, "Cost of water by component", &format!("{currency}/m³"), &figures.water_cost_parts);
    page.table(&items(flow, figures.npv)).table(&terms(results));
}

fn parts(page: &mut Page, title: &str, unit: &str, parts: &[CostShare]) {
    let mut parts: Vec<(String, f64)> = parts.iter().map(|part| (part.name.clone(), part.cost)).collect();
    if parts.len() > MOST_PARTS {
        parts.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let rest = parts.split_off(MOST_PARTS - 1);
        parts.push((format!("{} others", rest.len()), rest.iter().map(|part| part.1).sum()));
    }
    let (names, costs): (Vec<String>, Vec<f64>) = parts.into_iter().unzip();
    if !names.is_empty() {
        // A negative cost is an income, and so is green.
        page.chart(Chart::categories(title, &names, unit).bars(unit, costs).horizontal().with("negative", "#2a9d8f"));
    }
}

/// Each row's first year and present value. All upkeep is one line, and so are renewals.
fn items(flow: &CashFlow, npv: f64) -> Table {
    let mut items: Vec<(&str, [f64; 3])> = Vec::new();
    for row in &flow.rows {
        let is_upkeep = row.kind == Kind::Running && flow.project.assets.iter().any(|asset| asset.name == row.owner);
        let name = match row.kind {
            Kind::Renewal => "Replacements and salvage",
            _ if is_upkeep => "Upkeep",
            _ => &row.name,
        };
        let worth = present_value(&row.values, flow.project.nominal_discount_rate());
        let values = [row.values[0], row.values.get(1).copied().unwrap_or(0.0), worth];
        match items.iter_mut().find(|item| item.0 == name) {
            Some((_, sums)) => sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value),
            None => items.push((name, values)),
        }
    }
    let decimals =
        [0, 1, 2].map(|column| column_decimals(&items.iter().map(|item| item.1[column]).collect::<Vec<_>>()));
    let cells = |name: &str, values: [f64; 3]| {
        let cell =
            |column: usize| if values[column] == 0.0 { String::new() } else { fixed(values[column], decimals[column]) };
        [name.to_owned(), cell(0), cell(1), cell(2)]
    };
    let mut table =
        Table::new(&format!("Cash flow ({})", flow.project.currency), ["", "Year 0", "Year 1", "Present value"]);
    for (name, values) in &items {
        table.row(cells(name, *values));
    }
    table.total(cells("Net", [flow.net[0], flow.net.get(1).copied().unwrap_or(0.0), npv]));
    table
}

fn terms(results: &Results) -> Table {
    let (project, figures) = (&results.cash_flow.project, &results.summary.economics);
    let percent = |rate: f64| format!("{} %", fixed(100.0 * rate, 2).trim_end_matches('0').trim_end_matches('.'));
    let unless_zero = |amount: f64, text: String| if amount == 0.0 { "None".into() } else { text };
    let grant = results.cash_flow.sum(|kind| kind == Kind::Grant)[0];
    let (loan, tax) = (project.loan, &project.tax);
    let losses = if tax.carry_losses { "carried forward" } else { "credited at once" };
    let mut table = Table::new("Terms", ["", ""]);
    for price in &results.cash_flow.prices {
        let [low, high] = price.range.map(readable);
        let range = if low == high { low } else { format!("{low} to {high}") };
        table.row([format!("Price of {}", price.of), format!("{range} {}/{}", project.currency, typeset(price.per))]);
    }
    for tier in &project.tariff.tiers {
        let price = format!("{} {}/kWh", readable(tier.price), project.currency);
        table.row([format!("Above {} kWh a month", readable(tier.above_kwh)), price]);
    }
    if project.tariff.net_metering {
        table.row(["Net metering", "Exports cancel imports over the year"]);
    }
    table.row(["Life of the project".into(), format!("{} years", project.years)]);
    table.row(["Discount rate, nominal".into(), percent(figures.discount_rate)]);
    table.row(["Inflation".into(), unless_zero(project.inflation, percent(project.inflation) + " a year")]);
    table.row(["Grant".into(), unless_zero(grant, format!("{} {}", readable(grant), project.currency))]);
    let borrowed =
        format!("{} of the capital at {} over {} years", percent(loan.share), percent(loan.rate), loan.years);
    table.row(["Loan".into(), unless_zero(loan.share, borrowed)]);
    if let Some(cover) = figures.minimum_debt_cover {
        table.row(["Least debt-service cover".into(), format!("{} times", fixed(cover, 2))]);
    }
    table.row(["Tax".into(), unless_zero(tax.rate, format!("{} of profit; losses are {losses}", percent(tax.rate)))]);
    let baseline =
        if project.charge_demands { "Paid for by the project" } else { "Would be bought without the plant too" };
    table.row(["End uses of water and power", baseline]);
    table
}
