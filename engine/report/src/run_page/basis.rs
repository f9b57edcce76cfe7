//! What stands behind the figures: the checks, and all that it takes to repeat the run.

use crate::text::{fixed, readable};
use crate::{Page, Table};
use dewline_core::Results;

pub(super) fn add(page: &mut Page, results: &Results) {
    page.section("Checks").table(&audit(results)).table(&solver(results)).table(&exergy(results));
    let inputs = &results.inputs;
    let mut software = Table::new("Software", ["", ""]);
    software.row(["Dewline".into(), format!("version {}", env!("CARGO_PKG_VERSION"))]);
    for (name, version) in &inputs.plugins {
        software.row([format!("Plugin {name}"), format!("version {version}")]);
    }
    page.section("Repeating this run").table(&weather(results)).table(&software).table(&parameters(results));
    for (name, text) in &inputs.files {
        page.listing(name, text);
    }
}

fn audit(results: &Results) -> Table {
    let audit = &results.summary.audit;
    let mut table = Table::new("Conservation: imbalance over throughput", ["", "Residual", "Worst at"]);
    let balances = [
        ("Water", audit.water_residual, &audit.water_worst),
        ("Energy", audit.energy_residual, &audit.energy_worst),
        ("Salt", audit.salt_residual, &audit.salt_worst),
    ];
    for (name, residual, worst) in balances {
        let residual = if residual == 0.0 { "0".into() } else { format!("{residual:.1e}") };
        table.row([name.into(), residual, worst.clone().unwrap_or_default()]);
    }
    if audit.model_defect_kwh > 0.0 {
        table.row(["Left out by published models (kWh)".into(), readable(audit.model_defect_kwh), String::new()]);
    }
    table
}

fn solver(results: &Results) -> Table {
    let solver = &results.summary.solver;
    let mut table = Table::new("Solver", ["", "Count"]);
    let counts = [
        ("Steps", solver.steps),
        ("Steps that did not converge", solver.unconverged_steps),
        ("Passes round loops", solver.loop_passes),
        ("Evaluations of components", solver.evaluations),
    ];
    for (name, count) in counts {
        table.row([name.into(), fixed(count as f64, 0)]);
    }
    table
}

fn exergy(results: &Results) -> Table {
    let mut table = Table::new("Exergy destroyed", ["Component", "kWh"]);
    for (name, destroyed) in results.summary.exergy_destroyed_kwh.iter().flatten() {
        table.row([name.clone(), readable(destroyed.as_f64().unwrap_or(f64::NAN))]);
    }
    table
}

fn weather(results: &Results) -> Table {
    let site = &results.summary.site;
    let degrees = |angle: f64, [above, below]: [char; 2]| {
        format!("{:.2}° {}", angle.abs(), if angle < 0.0 { below } else { above })
    };
    let position = format!("{}, {}", degrees(site.latitude, ['N', 'S']), degrees(site.longitude, ['E', 'W']));
    let mut table = Table::new("Weather", ["", ""]);
    table
        .row(["Site", &site.name])
        .row(["Position", &position])
        .row(["Source", &site.source])
        .row(["Basis", &site.basis]);
    if site.synthetic {
        table.row(["Synthetic", "These hours were made, not measured"]);
    }
    table
}

fn parameters(results: &Results) -> Table {
    let inputs = &results.inputs;
    let mut table = Table::new("Parameters", ["Name", "Value", "Meaning"]);
    let is_set = |name: &String| inputs.overrides.iter().any(|set| set.0 == *name);
    for (name, value) in &inputs.overrides {
        let help = inputs.parameters.iter().find(|parameter| parameter.0 == *name).map_or("", |parameter| &parameter.2);
        table.row([name, value, &format!("Given with --set. {help}")]);
    }
    // Where a file explains some parameters, the others are its workings, and its listing shows them.
    let explains = inputs.parameters.iter().any(|parameter| !parameter.2.is_empty());
    for (name, value, help) in
        inputs.parameters.iter().filter(|(name, _, help)| !is_set(name) && help.is_empty() != explains)
    {
        table.row([name, value, help]);
    }
    table.wide();
    table
}
