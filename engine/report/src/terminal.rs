//! A run on one screen.

use crate::figures::{self, Figure};
use crate::months::{Monthly, Months, total_label};
use crate::text::{column_decimals, fixed, printable, typeset};
use dewline_core::Results;

const SCREEN_WIDTH: usize = 80;
const MOST_COLUMNS: usize = 5;
const MOST_FIGURES: usize = 16;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const BOLD: &str = "1";
const DIM: &str = "2";
const CYAN: &str = "36";

/// Lines, each with its style for a colour terminal.
type Lines = Vec<(&'static str, String)>;

/// Water, energy and cash flow by month and in total, then the key figures. Warnings are left to the caller.
pub fn terminal(results: &Results, colour: bool) -> String {
    let summary = &results.summary;
    let weather = if summary.site.synthetic { " (synthetic weather)" } else { "" };
    let title = format!("{}, {}", summary.name, summary.site.name);
    let mut lines = vec![(BOLD, cut(&title, SCREEN_WIDTH - weather.len()) + weather)];
    if summary.site.synthetic {
        lines.extend(wrapped(&format!("Basis: {}.", summary.site.basis)).into_iter().map(|line| (DIM, line)));
    }
    let months = Months::of(results);
    let mut columns = months.amounts(results);
    let cash = columns.pop_if(|column| column.name.is_empty());
    columns.truncate(MOST_COLUMNS - cash.iter().len());
    columns.extend(cash);
    lines.extend(monthly_table(results, &months, &columns));
    lines.push(("", String::new()));

    let mut metrics: Vec<_> = results.metrics.iter().collect();
    metrics.sort_by_key(|metric| !metric.headline);
    let mut key_figures = figures::money(results);
    key_figures.extend(
        figures::totals(results).into_iter().filter(|total| columns.iter().all(|column| column.label != total.label)),
    );
    key_figures.extend(metrics.into_iter().map(figures::metric));
    let hidden = key_figures.split_off(key_figures.len().min(MOST_FIGURES)).len();
    lines.extend(figure_block(&key_figures));
    if hidden > 0 {
        lines.push((DIM, format!("{hidden} more metrics are in summary.json.")));
    }
    let (audit, solver) = (&summary.audit, &summary.solver);
    let residual = |value: f64| if value == 0.0 { "0".into() } else { format!("{value:.0e}") };
    let (water, energy, salt) =
        (residual(audit.water_residual), residual(audit.energy_residual), residual(audit.salt_residual));
    let steps = format!("{} steps, {} unconverged", fixed(solver.steps as f64, 0), solver.unconverged_steps);
    lines.push((DIM, format!("Residuals: water {water}, energy {energy}, salt {salt}. {steps}.")));

    let styled = |(style, line): (&str, String)| {
        let line = printable(line.trim_end());
        if colour && !style.is_empty() { format!("\x1b[{style}m{line}\x1b[0m\n") } else { line + "\n" }
    };
    lines.into_iter().map(styled).collect()
}

fn monthly_table(results: &Results, months: &Months, columns: &[Monthly]) -> Lines {
    if columns.is_empty() {
        return Vec::new();
    }
    let row = |style, head: &str, cell: &dyn Fn(&Monthly) -> String| {
        (style, columns.iter().fold(format!("{head:<6}"), |line, column| format!("{line} {:>13}", cell(column))))
    };
    let number = |column: &Monthly, value| fixed(value, column_decimals(&column.values));
    let words = |column: &Monthly| column.label.split_once(' ').unwrap_or((column.label, ""));
    let mut lines = vec![
        row("", "", &|column| words(column).0.into()),
        row("", "", &|column| format!("{} [{}]", words(column).1, typeset(&column.unit))),
    ];
    // The months of several years would not fit.
    let by_month = (2..=13).contains(&months.0.len());
    for (index, month) in months.labels().iter().enumerate().filter(|_| by_month) {
        lines.push(row("", month, &|column| number(column, column.values[index])));
    }
    lines.push(row(BOLD, total_label(results), &|column| number(column, column.total)));
    if by_month {
        lines.push(row(CYAN, "", &|column| sparkline(&column.values)));
    }
    lines
}

fn sparkline(values: &[f64]) -> String {
    let (low, high) = values.iter().fold((0.0, 0.0), |(low, high), value| (value.min(low), value.max(high)));
    values.iter().map(|value| BARS[(7.0 * (value - low) / (high - low)).round() as usize]).collect()
}

/// Two columns of figures, or one if they are too wide.
fn figure_block(figures: &[Figure]) -> Lines {
    let (left, right) = figures.split_at(figures.len().div_ceil(2));
    let (left, right) = (aligned(left), aligned(right));
    let pair = |(index, left)| ("", format!("{left}   {}", right.get(index).map_or("", String::as_str)));
    let lines: Lines = left.iter().enumerate().map(pair).collect();
    if lines.iter().all(|line| line.1.trim_end().chars().count() <= SCREEN_WIDTH) {
        return lines;
    }
    aligned(figures).into_iter().map(|line| ("", line)).collect()
}

fn aligned(figures: &[Figure]) -> Vec<String> {
    let cells: Vec<[String; 3]> =
        figures.iter().map(|figure| [cut(&figure.label, 40), figure.value.clone(), figure.unit.clone()]).collect();
    let [labels, values, units] =
        [0, 1, 2].map(|part| cells.iter().map(|cell| cell[part].chars().count()).max().unwrap_or(0));
    cells.iter().map(|[label, value, unit]| format!("{label:<labels$} {value:>values$} {unit:<units$}")).collect()
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < SCREEN_WIDTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(cut(word, SCREEN_WIDTH)),
        }
    }
    lines
}

fn cut(text: &str, width: usize) -> String {
    if text.chars().count() <= width { text.into() } else { text.chars().take(width - 1).chain(['…']).collect() }
}
