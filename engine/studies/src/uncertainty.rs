//! How far results spread when inputs are uncertain, and which inputs spread them most.

use dewline_core::Source;
use serde::Serialize;

use crate::runner::{Figures, Runner, Settings};
use crate::statistics::{mean, percentile, share_of_variance, standard_deviation};
use crate::sweep::Table;
use crate::variable::{Domain, Variable, level_at, settings_at, share_of};
use crate::{Error, Machine, Study, counted, pool};

/// The size of the sample, unless the study gives one.
pub const DEFAULT_SAMPLES: usize = 200;
/// How many of an input's values, at most, are tried when they have no order.
const MOST_LEVELS: usize = 20;

/// The spread of each result.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Uncertainty {
    /// The size of the sample.
    pub samples: usize,
    /// The seed that drew it.
    pub seed: u64,
    /// Cases that failed, and are in none of the figures.
    pub failed: usize,
    /// The results.
    #[serde(serialize_with = "crate::by_name")]
    pub results: Vec<(String, Spread)>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// One result over the sample.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// A tenth of the cases lie below this.
    pub p10: f64,
    /// The median.
    pub p50: f64,
    /// Nine tenths lie below this.
    pub p90: f64,
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
    /// Cases that ran but leave the result undefined, as a plant that never pays back does.
    pub undefined: usize,
    /// The result with every input at its median.
    pub at_medians: Option<f64>,
    /// The inputs, from the widest swing to the narrowest.
    pub inputs: Vec<Influence>,
    /// The sample, sorted.
    #[serde(skip)]
    pub(crate) values: Vec<f64>,
}

/// What one input does to one result.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Influence {
    /// The input.
    pub name: String,
    /// The result with this input at its P10 and the others at their medians. Of values without order, such as
    /// weather years, the P10 of their results.
    pub low: Option<f64>,
    /// The same at P90.
    pub high: Option<f64>,
    /// The share of the result's variance that this input explains alone, estimated from the sample.
    pub variance_share: Option<f64>,
}

impl Influence {
    fn swing(&self) -> f64 {
        self.low.zip(self.high).map_or(0.0, |(low, high)| (high - low).abs())
    }
}

impl Uncertainty {
    /// Sums up a sampled sweep, and runs the few more cases that a tornado chart needs.
    pub fn new(study: &Study, table: &Table, machine: &Machine) -> Result<Self, Error> {
        let (design, paths) = (table.design(), table.leading_paths(study)?);
        let mut samples = vec![Vec::new(); paths.len()];
        for (case, row) in table.rows().enumerate() {
            let row = row?;
            samples
                .iter_mut()
                .zip(&paths)
                .for_each(|(sample, path)| sample.extend(row.number(path).map(|value| (case, value))));
        }
        let source = Source::open(&study.system)?;
        let runner = Runner::new(&source, &study.settings, machine);
        let medians = settings_at(&design.variables, &vec![0.5; design.variables.len()]);
        let run = |changed: &Settings| runner.run(&[&medians[..], changed].concat()).ok();
        let centre = run(&Settings::new());
        let alone: Vec<_> =
            design.variables.iter().map(|variable| pool::map(&probes(variable), machine.threads, run)).collect();

        let (mut results, mut warnings) = (Vec::new(), table.warnings()?);
        if table.failed() > 0 {
            warnings.push(format!(
                "the figures leave out {} that failed; sweep.csv says why",
                counted(table.failed(), "case")
            ));
        }
        for (path, sample) in paths.into_iter().zip(samples) {
            let undefined = design.count - table.failed() - sample.len();
            if undefined > 0 {
                warnings.push(format!(
                    "{path} is undefined in {}, which its figures leave out",
                    counted(undefined, "case")
                ));
            }
            if sample.is_empty() {
                continue;
            }
            let number = |run: &Option<Figures>| run.as_ref()?.number(&path).ok()?;
            let influence = |(index, variable): (usize, &Variable)| {
                let (low, high) = ends(variable, alone[index].iter().map(number).collect());
                let bins = (sample.len().isqrt()).max(2);
                let bins = variable.levels().filter(|&levels| levels < bins || !is_ordered(variable)).unwrap_or(bins);
                let mut groups = vec![Vec::new(); bins.min(design.count)];
                for &(case, value) in &sample {
                    groups[level_at(design.shares(case)[index], bins.min(design.count))].push(value);
                }
                Influence { name: variable.name.clone(), low, high, variance_share: share_of_variance(&groups) }
            };
            let mut inputs: Vec<_> = design.variables.iter().enumerate().map(influence).collect();
            inputs.sort_by(|a, b| b.swing().total_cmp(&a.swing()));
            let mut values: Vec<f64> = sample.iter().map(|(_, value)| *value).collect();
            values.sort_by(f64::total_cmp);
            let [p10, p50, p90] = [0.1, 0.5, 0.9].map(|share| percentile(&values, share));
            let (mean, standard_deviation) = (mean(values.iter().copied()), standard_deviation(&values));
            let at_medians = number(&centre);
            results.push((
                path,
                Spread { p10, p50, p90, mean, standard_deviation, undefined, at_medians, inputs, values },
            ));
        }
        Ok(Self { samples: design.count, seed: study.seed, failed: table.failed(), results, warnings })
    }
}

/// Whether a result can be expected to follow the variable. Lists, seeds and years have no such order.
fn is_ordered(variable: &Variable) -> bool {
    !matches!(variable.domain, Domain::List(_))
        && !["site.seed", crate::runner::WEATHER_YEAR].contains(&&*variable.name)
}

/// The values at which a variable is tried alone.
fn probes(variable: &Variable) -> Vec<Settings> {
    let shares = match variable.levels().filter(|_| !is_ordered(variable)).map(|levels| levels.min(MOST_LEVELS)) {
        Some(count) => (0..count).map(|level| share_of(level, count)).collect(),
        None => vec![0.1, 0.9],
    };
    shares.into_iter().map(|share| variable.at(share).settings).collect()
}

/// The ends of a variable's bar, from the results of its probes.
fn ends(variable: &Variable, results: Vec<Option<f64>>) -> (Option<f64>, Option<f64>) {
    if is_ordered(variable) {
        return (results[0], results[1]);
    }
    let mut sorted: Vec<f64> = results.into_iter().flatten().collect();
    sorted.sort_by(f64::total_cmp);
    (!sorted.is_empty()).then(|| (percentile(&sorted, 0.1), percentile(&sorted, 0.9))).unzip()
}
