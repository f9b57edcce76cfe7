//! What a study varies. Every kind of variable maps a share, from 0 to 1, to a value.

mod parse;

use crate::runner::{Runner, Settings};
use crate::statistics::normal_quantile;

/// A name and the values that it may take.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub(crate) name: String,
    /// Of its numbers; empty if they have none, or if it takes other things than numbers.
    pub(crate) unit: String,
    pub(crate) domain: Domain,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    List(Vec<Pick>),
    Steps { first: f64, step: f64, count: usize },
    Range { low: f64, high: f64 },
    Normal { mean: f64, deviation: f64 },
    LogNormal { median: f64, factor: f64 },
    Triangular { low: f64, peak: f64, high: f64 },
}

/// One value of a variable.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pick {
    /// As it is written in results.
    pub label: String,
    /// In the variable's unit.
    pub number: Option<f64>,
    pub settings: Settings,
}

impl Variable {
    /// How many values it has, unless it is continuous.
    pub(crate) fn levels(&self) -> Option<usize> {
        match &self.domain {
            Domain::List(picks) => Some(picks.len()),
            Domain::Steps { count, .. } => Some(*count),
            _ => None,
        }
    }

    /// The value below which `share` of its values lie.
    pub(crate) fn at(&self, share: f64) -> Pick {
        let (number, span) = match self.domain {
            Domain::List(ref picks) => return picks[level_at(share, picks.len())].clone(),
            Domain::Steps { first, step, count } => (first + step * level_at(share, count) as f64, step * 1e-3),
            Domain::Range { low, high } => {
                return self.pick(rounded(low + share * (high - low), high - low).clamp(low, high));
            }
            Domain::Normal { mean, deviation } => (mean + deviation * normal_quantile(share), deviation),
            Domain::LogNormal { median, factor } => {
                let number = median * libm::pow(factor, normal_quantile(share));
                (number, number)
            }
            Domain::Triangular { low, peak, high } if share * (high - low) < peak - low => {
                (low + (share * (high - low) * (peak - low)).sqrt(), high - low)
            }
            Domain::Triangular { low, peak, high } => {
                (high - ((1.0 - share) * (high - low) * (high - peak)).sqrt(), high - low)
            }
        };
        self.pick(rounded(number, span))
    }

    pub(crate) fn pick(&self, number: f64) -> Pick {
        let label = format!("{number} {}", self.unit).trim_end().to_owned();
        Pick { settings: vec![(self.name.clone(), label.clone())], label, number: Some(number) }
    }

    /// Its name and unit, for an axis.
    pub(crate) fn title(&self) -> String {
        if self.unit.is_empty() { self.name.clone() } else { format!("{} ({})", self.name, self.unit) }
    }
}

/// The level, of `count`, that a share falls in.
pub(crate) fn level_at(share: f64, count: usize) -> usize {
    ((share * count as f64) as usize).min(count - 1)
}

/// The share in the middle of a level.
pub(crate) fn share_of(level: usize, count: usize) -> f64 {
    (level as f64 + 0.5) / count as f64
}

/// To about a millionth of `span`, so that a value is short to write and the value written is the one that ran.
fn rounded(number: f64, span: f64) -> f64 {
    let decimals = (6.0 - span.log10().floor()).clamp(0.0, 300.0) as usize;
    format!("{number:.decimals$}").parse().unwrap_or(number) + 0.0
}

pub(crate) fn picks_at(variables: &[Variable], shares: &[f64]) -> Vec<Pick> {
    variables.iter().zip(shares).map(|(variable, &share)| variable.at(share)).collect()
}

pub(crate) fn settings_at(variables: &[Variable], shares: &[f64]) -> Settings {
    picks_at(variables, shares).into_iter().flat_map(|pick| pick.settings).collect()
}

/// The variables, with a range between whole numbers cut into whole numbers if the system takes nothing else for it.
pub(crate) fn with_whole_numbers(variables: &[Variable], runner: &Runner) -> Vec<Variable> {
    let whole_range = |variable: &Variable| match variable.domain {
        Domain::Range { low, high } if variable.unit.is_empty() && low.fract() == 0.0 && high.fract() == 0.0 => {
            Some((low, high))
        }
        _ => None,
    };
    let middle = |variable: &Variable| match whole_range(variable) {
        Some((low, high)) => variable.pick(low.midpoint(high).floor()),
        None => variable.at(0.5),
    };
    let base: Settings = variables.iter().flat_map(|variable| middle(variable).settings).collect();
    let settle = |variable: &Variable| {
        let takes = |number| {
            let loaded = runner.load(&[&base[..], &variable.pick(number).settings].concat());
            loaded.is_ok()
        };
        let is_whole = |&(low, high): &(f64, f64)| {
            let whole = low.midpoint(high).floor();
            !takes(whole + 0.37) && takes(whole) && takes(whole + 1.0)
        };
        let steps = |(low, high): (f64, f64)| Domain::Steps {
            first: low,
            step: 1.0,
            count: ((high - low) as usize).saturating_add(1),
        };
        let domain = whole_range(variable).filter(is_whole).map_or_else(|| variable.domain.clone(), steps);
        Variable { domain, ..variable.clone() }
    };
    variables.iter().map(settle).collect()
}
