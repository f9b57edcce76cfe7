//! From a plant's costs and a year of its operation to a cash flow. `docs/economics.md` gives the method.

mod cash_flow;
mod figures;
mod finance;
mod measures;
mod operation;
mod project;
mod reliability;
mod rows;
mod tariff;

pub use cash_flow::{CashFlow, Kind, Row};
pub use figures::{CostShare, Figures};
pub use measures::{internal_rates, payback, present_value};
pub use operation::{Electricity, Hourly, Operation, Price, Water};
pub use project::{Asset, Carbon, Discount, Escalation, Grant, Line, Loan, Project, Tax};
pub use tariff::{Tariff, Tier};

/// What a project is worth.
#[derive(Clone, Debug)]
pub struct Appraisal {
    /// The figures of merit.
    pub figures: Figures,
    /// The money, year by year.
    pub cash_flow: CashFlow,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Appraises a project in which every year runs like `operation`.
pub fn appraise(project: &Project, operation: &Operation) -> Appraisal {
    let cash_flow = CashFlow::new(project, operation);
    let figures = Figures::new(project, operation, &cash_flow);
    let mut warnings = Vec::new();
    if operation.periods_a_year() != 1.0 && project.years > 0 {
        warnings.push(format!(
            "economics: the run covers {} hours, so its water and energy are scaled by {:.3} to make a year",
            operation.period_h,
            operation.periods_a_year()
        ));
    }
    if project.years == 0 && figures.capex != 0.0 {
        warnings.push("economics: `years` is not given, so the cash flow holds the capital cost alone".into());
    }
    for asset in project.assets.iter().filter(|asset| asset.ageing > 0.0 && asset.generated_kwh == 0.0) {
        warnings.push(format!("economics: `{}` made no electricity, so its `ageing` changes nothing", asset.name));
    }
    if figures.irr_all.len() > 1 {
        let rates: Vec<_> = figures.irr_all.iter().map(|rate| format!("{:.1} %", 100.0 * rate)).collect();
        warnings.push(format!(
            "economics: the cash flow has several internal rates of return ({}), so none is given; judge by the NPV",
            rates.join(", ")
        ));
    }
    if matches!(project.discount, Discount::Wacc { .. }) && project.loan.share > 0.0 {
        warnings.push(
            "economics: debt counts twice, in the WACC and as a loan; with a loan, discount at the cost of equity"
                .into(),
        );
    }
    Appraisal { figures, cash_flow, warnings }
}
