//! `[economics]` and the components' costs, as code that waits for a run's totals.

use dewline_economics::{Asset, Discount, Line, Project};
use dewline_sdk::units::Unit;

use super::compiler::{Checked, Compiler, ROOT};
use super::scopes::Priced;
use crate::Error;
use crate::document::{Entry, Node};
use crate::expression::{Code, Operator, Type, Typed};
use crate::model::HOUR;

/// The keys of costs that any component or subsystem may have.
pub(super) const COMPONENT_KEYS: &[&str] = &["cost", "upkeep"];
const YEAR: f64 = 8760.0 * HOUR;

/// The hourly prices: their keys and units.
pub(crate) const PRICES: [(&str, &str); 4] = [
    ("electricity_price", "money/kWh"),
    ("export_price", "money/kWh"),
    ("water_price", "money/m3"),
    ("heat_price", "money/kWh"),
];

/// A sum of money, which may rest on the run's totals.
#[derive(Default)]
struct Sum {
    name: String,
    code: Option<Code>,
    /// It is the period's, and is scaled to a year.
    is_for_period: bool,
}

impl Sum {
    fn value(&self, totals: &[f64], periods_a_year: f64) -> Result<f64, Error> {
        let value = self.code.as_ref().map_or(0.0, |code| code.evaluate(totals));
        if !value.is_finite() {
            return Err(Error::input(format!("`{}` is not a finite number; look for a division by zero", self.name)));
        }
        Ok(if self.is_for_period { value * periods_a_year } else { value })
    }
}

pub(crate) struct Accounts {
    terms: Project,
    /// Each of [`PRICES`], in its unit.
    pub prices: [Code; 4],
    /// Each one's name, count, cost and upkeep.
    assets: Vec<(String, f64, [Sum; 2])>,
    /// Each one's name, cost, income and capital.
    lines: Vec<(String, [Sum; 3])>,
}

impl Accounts {
    pub fn project(&self, totals: &[f64], period: f64) -> Result<Project, Error> {
        let mut project = self.terms.clone();
        for (name, count, sums) in &self.assets {
            let [cost, upkeep] = sums.each_ref().map(|sum| sum.value(totals, YEAR / period));
            project.assets.push(Asset {
                name: name.clone(),
                cost: count * cost?,
                upkeep: count * upkeep?,
                ..Asset::default()
            });
        }
        for (name, sums) in &self.lines {
            let [cost, income, capital] = sums.each_ref().map(|sum| sum.value(totals, YEAR / period));
            project.lines.push(Line {
                name: name.clone(),
                cost: cost?,
                income: income?,
                capital: capital?,
                ..Line::default()
            });
        }
        Ok(project)
    }
}

impl Compiler<'_> {
    pub fn read_accounts(&mut self, document: &Node) -> Accounts {
        let keys = [&["currency", "years", "discount_rate", "lines"][..], &PRICES.map(|(key, _)| key)].concat();
        let table = self.section(document, "economics", &keys);
        let years = self.whole(ROOT, &table, "years", 0.0..=200.0);
        let terms = Project {
            currency: self.currency.clone(),
            years: self.note(years).flatten().unwrap_or(0.0) as u32,
            discount: Discount::Nominal(self.key(&table, "discount_rate", "%", -50.0..=100.0).unwrap_or(0.0)),
            ..Project::default()
        };
        let prices = PRICES.map(|(key, unit)| {
            let price = self.price(&table, key, unit);
            self.note(price).unwrap_or(Code::Constant(0.0))
        });
        let mut accounts = Accounts { terms, prices, assets: Vec::new(), lines: Vec::new() };
        for priced in self.priced.clone().into_iter().filter(|priced| !priced.keys.is_empty()) {
            let sums = self.asset(&priced);
            accounts.assets.extend(self.note(sums).map(|sums| (priced.name, priced.count, sums)));
        }
        for entry in table.section("lines") {
            let sums = self.line(entry);
            accounts.lines.extend(self.note(sums).flatten().map(|sums| (entry.key.clone(), sums)));
        }
        accounts
    }

    fn price(&mut self, table: &Node, key: &str, unit: &str) -> Checked<Code> {
        let Some(node) = table.get(key) else { return Ok(Code::Constant(0.0)) };
        let binding = self.bind(key.into(), ROOT, node, super::bindings::Rule::Free);
        let typed =
            self.resolve(binding, node.place)?.into_type(&Type::declared(unit), &format!("`{key}`"), &self.currency)?;
        if typed.reach.plant {
            return Err(node
                .place
                .fault("a price cannot follow the plant", "make it a line under [economics.lines], with total(...)")
                .into());
        }
        let size = Unit::declared(unit).map_or(1.0, |unit| unit.to_si(1.0));
        Ok(Code::binary(Operator::Divide, typed.code, Code::Constant(size)))
    }

    fn asset(&mut self, priced: &Priced) -> Checked<[Sum; 2]> {
        let mut read = |key: &str| {
            priced.keys.get(key).map(|&binding| self.resolve(binding, self.bindings[binding].node.place)).transpose()
        };
        let (cost, mut upkeep) = (read("cost")?, read("upkeep")?);
        // A share, or a share a year, is of the cost.
        if let (Some(cost), Some(share)) = (
            &cost,
            upkeep.take_if(|upkeep| cost.is_some() && [Type::PURE, Type::declared("1/yr")].contains(&upkeep.kind)),
        ) {
            upkeep = Some(Typed::binary(Operator::Multiply, share, cost.clone(), &self.currency)?);
        }
        Ok([
            self.sum(cost, format!("{}.cost", priced.name), false)?,
            self.sum(upkeep, format!("{}.upkeep", priced.name), true)?,
        ])
    }

    fn line(&mut self, entry: &Entry) -> Checked<Option<[Sum; 3]>> {
        self.faults.extend(entry.node.strangers("a line", &["cost", "income", "capital", "when"]));
        if !self.is_present(ROOT, &entry.node)? {
            return Ok(None);
        }
        let [cost, income, capital] = ["cost", "income", "capital"].map(|key| {
            let typed = entry.node.get(key).map(|node| self.expression(ROOT, node)).transpose()?;
            self.sum(typed, format!("{}.{key}", entry.key), key != "capital")
        });
        Ok(Some([cost?, income?, capital?]))
    }

    fn sum(&mut self, typed: Option<Typed>, name: String, recurs: bool) -> Checked<Sum> {
        let Some(mut typed) = typed.map(Typed::yearly).transpose()? else { return Ok(Sum::default()) };
        let is_rate = recurs && typed.kind == Type::declared("money/yr");
        if is_rate {
            let year = Typed::constant(YEAR, Type::declared("s"), typed.place);
            typed = Typed::binary(Operator::Multiply, typed, year, &self.currency)?;
        }
        let typed = typed.into_type(&Type::declared("money"), &format!("`{name}`"), &self.currency)?;
        Ok(Sum { name, is_for_period: recurs && !is_rate && typed.reach.year, code: Some(typed.code) })
    }
}
