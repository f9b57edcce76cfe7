//! The money, year by year.

use crate::rows::{before_financing, monthly};
use crate::{Operation, Price, Project};

/// The owner's cash flow. Every series starts at year 0, is in each year's own money, and counts income as positive.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CashFlow {
    /// The terms on which it was drawn up.
    pub project: Project,
    /// The prices on which it rests.
    pub prices: Vec<Price>,
    /// The rows that are not zero throughout.
    pub rows: Vec<Row>,
    /// Their sum.
    pub net: Vec<f64>,
    /// That sum, discounted to year 0.
    pub discounted: Vec<f64>,
    /// The profit on which tax is due, before any losses carried forward.
    pub taxable: Vec<f64>,
    /// The net flow of each simulated month, as part of year 1. Empty if the project has no years.
    pub monthly: Vec<f64>,
    /// The water made in a year.
    pub water_m3: f64,
    /// The cooling delivered in a year.
    pub cooling_kwh: f64,
    pub(crate) co2_emitted_kg: f64,
    pub(crate) co2_avoided_kg: f64,
}

/// What a row stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A purchase in year 0.
    Capital,
    /// The worth of the water made.
    Water,
    /// The worth of the cooling delivered.
    Cooling,
    /// Any other yearly cost or income.
    Running,
    /// A replacement or a salvage.
    Renewal,
    /// The grant.
    Grant,
    /// The sum borrowed.
    Loan,
    /// The interest on it.
    Interest,
    /// Its repayment.
    Repayment,
    /// Tax on profit.
    Tax,
}

impl Kind {
    /// It comes of running the plant: it follows prices and counts towards profit.
    pub fn is_operating(self) -> bool {
        matches!(self, Self::Water | Self::Cooling | Self::Running | Self::Renewal)
    }
}

/// A row of the cash flow.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// What it is called.
    pub name: String,
    /// What it stands for.
    pub kind: Kind,
    /// The component, line or heading under which it counts in a levelised cost.
    pub owner: String,
    /// Its money in each year.
    pub values: Vec<f64>,
    /// For an operating row, the same at the first year's prices.
    pub unescalated: Vec<f64>,
    /// For an operating row, the yearly rise of its price beyond inflation.
    pub escalation: f64,
}

impl Row {
    /// A row, unless it is zero throughout.
    fn new(kind: Kind, owner: &str, name: &str, mut values: Vec<f64>) -> Option<Self> {
        // Adding zero turns -0 into 0.
        values.iter_mut().for_each(|value| *value += 0.0);
        let (name, owner, unescalated) = (name.into(), owner.into(), values.clone());
        values.iter().any(|&value| value != 0.0).then_some(Self {
            name,
            kind,
            owner,
            values,
            unescalated,
            escalation: 0.0,
        })
    }

    pub(crate) fn at_start(project: &Project, kind: Kind, owner: &str, name: &str, amount: f64) -> Option<Self> {
        let mut values = vec![0.0; project.years as usize + 1];
        values[0] = amount;
        Self::new(kind, owner, name, values)
    }

    pub(crate) fn escalated(
        project: &Project,
        kind: Kind,
        owner: &str,
        name: &str,
        escalation: f64,
        amounts: Vec<f64>,
    ) -> Option<Self> {
        let mut row = Self { escalation, ..Self::new(kind, owner, name, amounts)? };
        row.values.iter_mut().enumerate().for_each(|(year, value)| *value *= project.price_index(escalation, year));
        Some(row)
    }
}

impl CashFlow {
    pub(crate) fn new(project: &Project, operation: &Operation) -> Self {
        let (rows, emissions) = before_financing(project, operation);
        let mut flow = Self {
            project: project.clone(),
            prices: operation.prices(project.cooling_price),
            rows,
            water_m3: operation.yearly(|hour| operation.water.produced_m3.at(hour)),
            cooling_kwh: operation.cooling_kwh * operation.periods_a_year(),
            co2_emitted_kg: emissions.emitted_kg,
            co2_avoided_kg: emissions.avoided_kg,
            ..Self::default()
        };
        let grant = project.grant.amount + project.grant.share * project.capex();
        let invested = (project.capex() - grant).max(0.0);
        let borrowed = if project.years > 0 { project.loan.share * invested } else { 0.0 };
        let (interest, repayment) = project.loan.service(borrowed, project.years as usize);
        flow.rows.extend(Row::at_start(project, Kind::Grant, "Grant", "Grant", grant));
        flow.rows.extend(Row::at_start(project, Kind::Loan, "Loan", "Loan", borrowed));
        flow.rows.extend(Row::new(Kind::Interest, "Loan", "Interest", interest));
        flow.rows.extend(Row::new(Kind::Repayment, "Loan", "Repayment", repayment));

        flow.taxable = flow.sum(|kind| kind.is_operating() || kind == Kind::Interest);
        for (profit, share) in flow.taxable[1..].iter_mut().zip(&project.tax.depreciation) {
            *profit -= share * invested;
        }
        flow.rows.extend(Row::new(Kind::Tax, "Tax", "Tax", project.tax.on(flow.taxable.iter().copied())));

        flow.net = flow.sum(|_| true);
        flow.monthly = flow.net.get(1).map_or(Vec::new(), |&first_year| monthly(project, operation, first_year));
        let growth = 1.0 + project.nominal_discount_rate();
        flow.discounted = flow.net.iter().zip(0..).map(|(net, year)| net / growth.powi(year)).collect();
        flow
    }

    /// Each year's sum of the rows of some kinds.
    pub fn sum(&self, wanted: impl Fn(Kind) -> bool) -> Vec<f64> {
        let year = |year| self.rows.iter().filter(|row| wanted(row.kind)).fold(0.0, |sum, row| sum + row.values[year]);
        (0..=self.project.years as usize).map(year).collect()
    }
}
