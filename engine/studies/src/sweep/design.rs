//! Which cases a sweep has, and the order in which they are cheapest to run.

use crate::hypercube::{Hypercube, scattered};
use crate::runner::{Loaded, Runner};
use crate::variable::{Domain, Variable, settings_at, share_of, with_whole_numbers};
use crate::{Error, Study};

const DEFAULT_STEPS: usize = 11;
const MOST_CASES: usize = 10_000_000;
/// How many cases are tried before a fault is taken to be in all of them.
const MOST_PROBES: usize = 64;
/// How many prices one job tries on its year.
const PRICES_A_JOB: usize = 32;

/// The cases. In a grid the last variable changes fastest.
pub(crate) struct Design {
    pub variables: Vec<Variable>,
    /// `None` for a grid.
    pub sample: Option<Hypercube>,
    pub count: usize,
}

impl Design {
    pub fn new(study: &Study, runner: &Runner) -> Result<Self, Error> {
        study.require_variables()?;
        let mut variables = with_whole_numbers(&study.variables, runner);
        let sample = study.samples.map(|size| Hypercube { size, axes: variables.len(), seed: study.seed });
        let count = match sample {
            Some(sample) => sample.size,
            None => variables.iter_mut().try_fold(1_usize, |count, variable| {
                Ok::<_, Error>(count.saturating_mul(cut_into_steps(variable, study.steps)?))
            })?,
        };
        if !(1..=MOST_CASES).contains(&count) {
            return Err(Error::input(format!(
                "a sweep has from 1 to {MOST_CASES} cases, not {count}; take wider steps, or a sample with --samples N"
            )));
        }
        Ok(Self { variables, sample, count })
    }

    /// The number of levels of each variable of a grid.
    pub fn shape(&self) -> Vec<usize> {
        self.variables.iter().map(|variable| variable.levels().unwrap_or(1)).collect()
    }

    /// The case of a grid that has these levels.
    pub fn case_at(&self, levels: &[usize]) -> usize {
        self.shape().iter().zip(levels).fold(0, |case, (count, level)| case * count + level)
    }

    pub fn shares(&self, case: usize) -> Vec<f64> {
        let in_grid = || {
            let shape = self.shape();
            digits(case, &shape).into_iter().zip(&shape).map(|(level, &count)| share_of(level, count)).collect()
        };
        self.sample.map_or_else(in_grid, |sample| sample.point(case))
    }
}

/// Makes a range discrete, and gives the number of levels.
fn cut_into_steps(variable: &mut Variable, steps: Option<usize>) -> Result<usize, Error> {
    let count = steps.unwrap_or(DEFAULT_STEPS);
    match variable.domain {
        Domain::Range { .. } if count < 2 => return Err(Error::input("--steps must be 2 or more, for a range's ends")),
        Domain::Range { low, high } => {
            variable.domain = Domain::Steps { first: low, step: (high - low) / (count - 1) as f64, count };
        }
        _ => {}
    }
    variable.levels().ok_or_else(|| {
        Error::input(format!("`{}` has a distribution, which a grid cannot take; add --samples N", variable.name))
    })
}

/// A number's digits in mixed radix, the last changing fastest.
pub(crate) fn digits(mut number: usize, shape: &[usize]) -> Vec<usize> {
    let mut digits = vec![0; shape.len()];
    for (digit, count) in digits.iter_mut().zip(shape).rev() {
        (*digit, number) = (number % count, number / count);
    }
    digits
}

/// What a variable changes, from the dearest to the cheapest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Weather,
    Plant,
    Prices,
}

/// The cases dealt into jobs: one weather after another, and with the cases of a job differing only in prices.
/// The order is a matter of speed alone, since the runner checks for itself what it may reuse.
pub(super) struct Jobs {
    /// The variables' indices, from the slowest to change to the fastest.
    order: Vec<usize>,
    /// How many cases share a year.
    prices: usize,
    pub count: usize,
}

impl Jobs {
    /// Fails if no case can even start, as when a name is misspelt.
    pub fn new(design: &Design, runner: &Runner) -> Result<Self, Error> {
        let (shares, base) = working_case(design, runner)?;
        refuse_missing_units(design, &shares, runner)?;
        if design.sample.is_some() {
            return Ok(Self { order: Vec::new(), prices: 1, count: design.count });
        }
        let shape = design.shape();
        let reach = |index: usize| {
            let changed = |share| {
                let other = runner.load(&settings_at(&design.variables, &with_share(&shares, index, share))).ok()?;
                let is_same_plant = other.system.simulation_key() == base.system.simulation_key();
                let reach = if is_same_plant { Reach::Prices } else { Reach::Plant };
                Some(if other.weather_key() == base.weather_key() { reach } else { Reach::Weather })
            };
            [0.0, 0.5, 1.0].into_iter().filter_map(changed).min().unwrap_or(Reach::Plant)
        };
        let mut reaches: Vec<_> = (0..shape.len()).map(|index| (reach(index), index)).collect();
        reaches.sort_unstable();
        let prices =
            reaches.iter().filter(|(reach, _)| *reach == Reach::Prices).map(|&(_, index)| shape[index]).product();
        let order = reaches.into_iter().map(|(_, index)| index).collect();
        Ok(Self { order, prices, count: design.count / prices * usize::div_ceil(prices, PRICES_A_JOB) })
    }

    pub fn cases<'a>(&'a self, design: &'a Design, job: usize) -> impl Iterator<Item = usize> + 'a {
        let parts = self.prices.div_ceil(PRICES_A_JOB);
        let (year, first) = (job / parts * self.prices, job % parts * PRICES_A_JOB);
        (year + first..year + self.prices.min(first + PRICES_A_JOB)).map(move |turn| {
            if design.sample.is_some() {
                return turn;
            }
            let mut levels = design.shape();
            let shape: Vec<usize> = self.order.iter().map(|&index| levels[index]).collect();
            self.order.iter().zip(digits(turn, &shape)).for_each(|(&index, level)| levels[index] = level);
            design.case_at(&levels)
        })
    }
}

/// Zero needs no unit, so a range that lacks one would run at zero and fail everywhere else.
fn refuse_missing_units(design: &Design, working: &[f64], runner: &Runner) -> Result<(), Error> {
    for (index, variable) in design.variables.iter().enumerate() {
        if matches!(variable.domain, Domain::Steps { count: 3.., .. }) && variable.at(working[index]).label == "0" {
            let load = |share| runner.load(&settings_at(&design.variables, &with_share(working, index, share)));
            let others = (0..=10).map(|tenth| f64::from(tenth) / 10.0).filter(|&share| variable.at(share).label != "0");
            others.map(|share| load(share).map(drop)).reduce(Result::or).transpose()?;
        }
    }
    Ok(())
}

fn with_share(shares: &[f64], index: usize, share: f64) -> Vec<f64> {
    let mut shares = shares.to_vec();
    shares[index] = share;
    shares
}

/// The shares of a case that loads and finds its weather, or the first case's fault.
fn working_case(design: &Design, runner: &Runner) -> Result<(Vec<f64>, Loaded), Error> {
    let probe = |case| {
        let shares = design.shares(case);
        let loaded = runner.load(&settings_at(&design.variables, &shares))?;
        runner.weather(&loaded).map(|_| (shares, loaded))
    };
    probe(0).or_else(|fault| scattered(design.count, MOST_PROBES).find_map(|case| probe(case).ok()).ok_or(fault))
}
