//! The rows of the cash flow before financing and tax.

use crate::tariff::Bill;
use crate::{Asset, Kind, Operation, Project, Row};

/// CO2 in a year.
pub(crate) struct Emissions {
    pub emitted_kg: f64,
    pub avoided_kg: f64,
}

struct Rows<'a> {
    project: &'a Project,
    rows: Vec<Row>,
}

/// The rows, and the first year's emissions.
pub(crate) fn before_financing(project: &Project, operation: &Operation) -> (Vec<Row>, Emissions) {
    let mut rows = Rows { project, rows: Vec::new() };
    let bills = bills(project, operation);
    rows.capital();
    rows.water(operation);
    let cooling = operation.cooling_kwh * operation.periods_a_year() * project.cooling_price;
    rows.yearly(Kind::Cooling, "Cooling", "Cooling delivered", project.escalation.cooling, |_| cooling);
    rows.electricity(operation, &bills);
    let heat = operation.yearly(|hour| heat_cost(operation, hour));
    rows.yearly(Kind::Running, "Heat", "Heat bought", project.escalation.heat, |_| -heat);
    let emissions = emissions(project, operation);
    rows.yearly(Kind::Running, "CO2", "CO2", project.escalation.co2, |year| {
        let year = emissions(&bills[year - 1]);
        (year.avoided_kg - year.emitted_kg) * project.carbon.price_per_kg
    });
    for asset in &project.assets {
        let name = format!("Upkeep of {}", asset.name);
        rows.yearly(Kind::Running, &asset.name, &name, project.escalation.upkeep, |_| -asset.upkeep);
    }
    for line in &project.lines {
        let amount =
            |year| if line.year.is_none_or(|only| only as usize == year) { line.income - line.cost } else { 0.0 };
        rows.yearly(Kind::Running, &line.name, &line.name, line.escalation, amount);
    }
    project.assets.iter().for_each(|asset| rows.renewal(asset));
    (rows.rows, emissions(&bills[0]))
}

impl Rows<'_> {
    /// Adds a row that has `amount`, at the first year's prices, in each year from the first.
    fn yearly(&mut self, kind: Kind, owner: &str, name: &str, escalation: f64, amount: impl Fn(usize) -> f64) {
        let years = 0..=self.project.years as usize;
        let amounts = years.map(|year| if year == 0 { 0.0 } else { amount(year) }).collect();
        self.rows.extend(Row::escalated(self.project, kind, owner, name, escalation, amounts));
    }

    fn capital(&mut self) {
        let project = self.project;
        let assets = project.assets.iter().map(|asset| (&asset.name, asset.cost));
        for (name, cost) in assets.chain(project.lines.iter().map(|line| (&line.name, line.capital))) {
            self.rows.extend(Row::at_start(project, Kind::Capital, name, &format!("Purchase of {name}"), -cost));
        }
    }

    fn water(&mut self, operation: &Operation) {
        let escalation = self.project.escalation.water;
        let made = operation.yearly(|hour| water_income(operation, hour));
        let used = operation.yearly(|hour| water_cost(self.project, operation, hour));
        self.yearly(Kind::Water, "Water made", "Water made", escalation, |_| made);
        self.yearly(Kind::Running, "Water used", "Water used", escalation, |_| -used);
    }

    fn electricity(&mut self, operation: &Operation, bills: &[Bill]) {
        let project = self.project;
        let (kind, owner, escalation) = (Kind::Running, "Electricity", project.escalation.electricity);
        self.yearly(kind, owner, "Electricity bought", escalation, |year| -bills[year - 1].energy);
        self.yearly(kind, owner, "Demand charges", escalation, |year| -bills[year - 1].demand);
        self.yearly(kind, owner, "Fixed charges", escalation, |year| -bills[year - 1].fixed);
        self.yearly(kind, owner, "Electricity sold", project.escalation.export, |year| bills[year - 1].sales);
        if let Some(bill) = bill_without_plant(project, operation) {
            self.yearly(kind, owner, "Bill without the plant", escalation, |_| bill.energy + bill.demand + bill.fixed);
        }
    }

    fn renewal(&mut self, asset: &Asset) {
        let (last, escalation) = (self.project.years as usize, self.project.escalation.equipment);
        let price = asset.replacement_cost.unwrap_or(asset.cost);
        // Nothing is bought on the project's last day.
        let bought_by = |year: usize| {
            if year < last { asset.worn_out_by(year as f64) } else { asset.worn_out_by(last as f64 - 1e-6) }
        };
        let bought = |year: usize| bought_by(year) - bought_by(year - 1);
        let lives_left = if asset.lifetime > 0.0 { bought_by(last) + 1.0 - last as f64 / asset.lifetime } else { 0.0 };
        let unused = if self.project.residual_value { lives_left.max(0.0) } else { 0.0 };
        let last_price = if bought_by(last) > 0.0 { price } else { asset.cost };
        let at_end = last_price * (asset.salvage + (1.0 - asset.salvage) * unused);
        let name = &asset.name;
        self.yearly(Kind::Renewal, name, &format!("Replacement of {name}"), escalation, |year| -price * bought(year));
        self.yearly(Kind::Renewal, name, &format!("Salvage of {name}"), escalation, |year| {
            price * asset.salvage * bought(year) + if year == last { at_end } else { 0.0 }
        });
    }
}

impl Asset {
    /// How many of it have worn out after `years`.
    fn worn_out_by(&self, years: f64) -> f64 {
        if self.lifetime > 0.0 { (years / self.lifetime + 1e-9).floor() } else { 0.0 }
    }

    /// The share of its output that is lost in the year that starts after `years`.
    fn output_lost(&self, years: f64) -> f64 {
        let age = (years - self.worn_out_by(years) * self.lifetime).max(0.0);
        1.0 - (1.0 - self.ageing).powf(age)
    }
}

/// The cash of each simulated month. What no hour causes is spread evenly, to make up `first_year`.
pub(crate) fn monthly(project: &Project, operation: &Operation, first_year: f64) -> Vec<f64> {
    let (grid, months) = (&operation.electricity, operation.months());
    let exchange = |hour| (grid.imported_kwh.at(hour), grid.exported_kwh.at(hour));
    let (bill, avoided) = (project.tariff.bill(operation, &months, exchange), bill_without_plant(project, operation));
    let hourly =
        |hour| water_income(operation, hour) - water_cost(project, operation, hour) - heat_cost(operation, hour);
    let caused: Vec<f64> = (months.iter().enumerate())
        .map(|(index, month)| {
            let saved = avoided.as_ref().map_or(0.0, |bill| bill.monthly[index]) - bill.monthly[index];
            saved + month.hours.clone().map(hourly).sum::<f64>()
        })
        .collect();
    let rest_an_hour =
        (first_year / operation.periods_a_year() - caused.iter().sum::<f64>()) / operation.times.len() as f64;
    months.iter().zip(caused).map(|(month, cash)| cash + rest_an_hour * month.hours.len() as f64).collect()
}

fn water_income(operation: &Operation, hour: usize) -> f64 {
    let (water, price) = (&operation.water, operation.water.price.at(hour));
    let surplus_price = water.export_price.as_ref().map_or(price, |prices| prices.at(hour));
    water.produced_m3.at(hour) * price + water.exported_m3.at(hour) * (surplus_price - price)
}

fn water_cost(project: &Project, operation: &Operation, hour: usize) -> f64 {
    charged_water_m3(project, operation, hour) * operation.water.price.at(hour)
}

fn heat_cost(operation: &Operation, hour: usize) -> f64 {
    operation.heat_kwh.at(hour) * operation.heat_price.at(hour)
}

/// What the end uses would pay on their own, unless the project pays for them.
fn bill_without_plant(project: &Project, operation: &Operation) -> Option<Bill> {
    let demands = &operation.electricity.demands_kwh;
    (!project.charge_demands && demands.0.iter().any(|&kwh| kwh > 0.0))
        .then(|| project.tariff.bill(operation, &operation.months(), |hour| (demands.at(hour), 0.0)))
}

fn charged_water_m3(project: &Project, operation: &Operation, hour: usize) -> f64 {
    let water = &operation.water;
    water.used_m3.at(hour) - if project.charge_demands { 0.0 } else { water.demands_m3.at(hour) }
}

/// The bill of each year from the first. What ageing takes comes out of each hour's surplus, and is then bought.
fn bills(project: &Project, operation: &Operation) -> Vec<Bill> {
    let (grid, months) = (&operation.electricity, operation.months());
    let generated = operation.yearly(|hour| grid.generated_kwh.at(hour)) / operation.periods_a_year();
    let bill = |share_lost: f64| {
        project.tariff.bill(operation, &months, |hour| {
            let lost = (share_lost * grid.generated_kwh.at(hour) - grid.spilled_kwh.at(hour)).max(0.0);
            let not_exported = lost.min(grid.exported_kwh.at(hour));
            (grid.imported_kwh.at(hour) + (lost - not_exported), grid.exported_kwh.at(hour) - not_exported)
        })
    };
    let when_new = bill(0.0);
    let aged = |years: u32| {
        let lost: f64 = project.assets.iter().map(|asset| asset.generated_kwh * asset.output_lost(years.into())).sum();
        if lost > 0.0 && generated > 0.0 { bill(lost / generated) } else { when_new.clone() }
    };
    (0..project.years.max(1)).map(aged).collect()
}

/// What gives a year's emissions from its bill.
fn emissions(project: &Project, operation: &Operation) -> impl Fn(&Bill) -> Emissions {
    let carbon = project.carbon;
    let heat = operation.yearly(|hour| operation.heat_kwh.at(hour));
    let water_used = operation.yearly(|hour| charged_water_m3(project, operation, hour));
    let water_made = operation.yearly(|hour| operation.water.produced_m3.at(hour));
    let demands = operation.yearly(|hour| operation.electricity.demands_kwh.at(hour));
    let demands = if project.charge_demands { 0.0 } else { demands };
    move |bill| Emissions {
        emitted_kg: bill.imported_kwh * carbon.electricity_kg_per_kwh
            + heat * carbon.heat_kg_per_kwh
            + water_used * carbon.water_kg_per_m3,
        avoided_kg: (bill.exported_kwh + demands) * carbon.electricity_kg_per_kwh + water_made * carbon.water_kg_per_m3,
    }
}
