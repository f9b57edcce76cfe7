//! Finds the best design, or the Pareto front of two objectives.

mod search;
pub(crate) mod write_back;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use dewline_core::Source;
use serde::Serialize;

use self::search::{Axis, Goal, Search, Term, Trial};
use crate::hypercube::Hypercube;
use crate::runner::{Figures, Runner, Settings};
use crate::variable::{Domain, Variable, picks_at, settings_at, with_whole_numbers};
use crate::{Error, Machine, Study, counted};

const DEFAULT_STARTS: usize = 3;
const DEFAULT_POINTS: usize = 9;
const DEFAULT_RUNS: usize = 1000;
const MOST_STARTS: usize = 1000;
/// A result may pass its limit by this share of it, or of 1, so that rounding does not break `unmet <= 0`.
const ROUNDING: f64 = 1e-9;

/// What the search found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The best design for the first objective; if none met the constraints, the one that came nearest.
    pub best: Design,
    /// With two objectives, the designs that cannot gain in one without losing in the other.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub front: Vec<Design>,
    /// The objectives' JSON paths.
    pub objectives: Vec<String>,
    /// How many designs were run.
    pub runs: usize,
    /// How many of them failed.
    pub failed_runs: usize,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// Every design that ran, in order.
    #[serde(skip)]
    pub(crate) tried: Vec<Design>,
    #[serde(skip)]
    pub(crate) variables: Vec<Variable>,
}

/// One design and its results.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Design {
    /// Each variable's value.
    #[serde(serialize_with = "crate::by_name")]
    pub settings: Settings,
    /// The first objective.
    pub objective: f64,
    /// Whether it meets every constraint.
    pub feasible: bool,
    /// The objectives, the constrained results and those that the study asks for.
    #[serde(serialize_with = "crate::by_name")]
    pub results: Vec<(String, Option<f64>)>,
    #[serde(skip)]
    pub(crate) shares: Vec<f64>,
}

/// The objectives and constraints, as terms of the results at `paths`.
struct Aims {
    paths: Vec<String>,
    costs: Vec<Term>,
    slacks: Vec<Term>,
}

impl Aims {
    fn new(study: &Study) -> Result<Self, Error> {
        let mut paths = Vec::new();
        let mut term = |path: &str, sign, offset| {
            paths.push(path.trim().to_owned());
            Term { result: paths.len() - 1, sign, offset }
        };
        let signs = study.maximise.iter().map(|path| (path, -1.0)).chain(study.minimise.iter().map(|path| (path, 1.0)));
        let costs: Vec<Term> = signs.map(|(path, sign)| term(path, sign, 0.0)).collect();
        if !(1..=2).contains(&costs.len()) {
            return Err(Error::input(
                "give one objective, as in --maximise economics.npv or --minimise economics.capex, or two for a front",
            ));
        }
        let slack = |text: &String| read_constraint(text).map(|(path, sign, limit)| term(path, sign, limit));
        let slacks = study.constraints.iter().map(slack).collect::<Result<_, _>>()?;
        Ok(Self { paths, costs, slacks })
    }

    fn goal(&self, objective: usize) -> Goal {
        Goal { cost: self.costs[objective], slacks: self.slacks.clone() }
    }
}

/// The path, and the sign and limit of its slack.
fn read_constraint(text: &str) -> Result<(&str, f64, f64), Error> {
    let read = |at: usize| {
        let (path, sign, rest) = (&text[..at], if text[at..].starts_with('>') { 1.0 } else { -1.0 }, &text[at + 1..]);
        let (limit, leeway) = rest.strip_prefix('=').map_or((rest, -ROUNDING), |limit| (limit, ROUNDING));
        let limit = limit.trim().parse().ok().filter(|limit: &f64| limit.is_finite())?;
        Some((path, sign, limit - sign * leeway * limit.abs().max(1.0)))
    };
    text.find(['<', '>']).and_then(read).ok_or_else(|| {
        Error::input(format!(
            "cannot read the constraint `{text}`; write a result, <= or >=, and a plain number in the result's unit, as \
             in \"water.unmet_m3 <= 0\""
        ))
    })
}

fn axis(variable: &Variable) -> Result<Axis, Error> {
    match &variable.domain {
        Domain::Range { .. } => Ok(Axis::Continuous),
        Domain::Steps { count, .. } => Ok(Axis::Steps(*count)),
        Domain::List(picks) => Ok(Axis::Choices(picks.len())),
        _ => Err(Error::input(format!("`{}` has a distribution; to optimise it, give LOW..HIGH", variable.name))),
    }
}

impl Optimum {
    /// Searches. The outcome depends on the study's seed, and not on the threads.
    pub fn find(study: &Study, machine: &Machine) -> Result<Self, Error> {
        study.require_variables()?;
        let (aims, source) = (Aims::new(study)?, Source::open(&study.system)?);
        let mut runner = Runner::new(&source, &study.settings, machine);
        runner.threads = machine.threads;
        let variables = with_whole_numbers(&study.variables, &runner);
        let axes: Vec<Axis> = variables.iter().map(axis).collect::<Result<_, _>>()?;
        let (log, done) = (Mutex::new(Vec::new()), AtomicUsize::new(0));
        let evaluate = |point: &[f64]| {
            let run = runner.run(&settings_at(&variables, point));
            let results = run.as_ref().ok().and_then(|figures| needed(figures, &aims, study).ok());
            log.lock().unwrap_or_else(PoisonError::into_inner).push((point.to_vec(), run));
            (machine.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, None);
            results
        };
        let run_at = |point: &[f64]| {
            let log = log.lock().unwrap_or_else(PoisonError::into_inner);
            log.iter().find(|(known, _)| known == point).expect("every trial is logged").1.clone()
        };
        let fault_at = |point: &[f64]| run_at(point).and_then(|figures| needed(&figures, &aims, study)).err();

        let starts = study.starts.unwrap_or(DEFAULT_STARTS).clamp(1, MOST_STARTS);
        let sample = Hypercube { size: 2 * axes.len() + starts, axes: axes.len(), seed: study.seed };
        let budget = study.max_runs.unwrap_or(DEFAULT_RUNS).max(1);
        let mut search = Search::screen(&axes, &evaluate, sample, budget, machine.threads);
        if search.trials.iter().all(|trial| trial.results.is_none()) {
            return Err(fault_at(&search.trials[0].point).expect("a trial without results has a fault"));
        }
        (0..aims.costs.len()).for_each(|objective| search.explore(&aims.goal(objective), starts, machine.threads));
        let front = trace_front(&mut search, &aims, study.points.unwrap_or(DEFAULT_POINTS).clamp(2, budget.max(2)));

        let goal = aims.goal(0);
        let mut paths: Vec<&String> = Vec::new();
        for path in aims.paths.iter().chain(&study.results) {
            paths.extend((!paths.contains(&path)).then_some(path));
        }
        let design = |trial: &Trial| {
            let (figures, picks) = (run_at(&trial.point).ok()?, picks_at(&variables, &trial.point));
            Some(Design {
                settings: variables
                    .iter()
                    .zip(picks)
                    .map(|(variable, pick)| (variable.name.clone(), pick.label))
                    .collect(),
                objective: trial.results.as_ref()?[0],
                feasible: goal.admits(trial),
                results: paths.iter().map(|&path| (path.clone(), figures.number(path).ok().flatten())).collect(),
                shares: trial.point.clone(),
            })
        };
        let best = design(search.best(&goal)).expect("the best trial has results");
        let failed: Vec<&Trial> = search.trials.iter().filter(|trial| trial.results.is_none()).collect();
        let mut warnings = run_at(&best.shares)?.warnings;
        if let Some(fault) = failed.first().and_then(|trial| fault_at(&trial.point)) {
            warnings.push(format!(
                "the search avoided {} that failed; the first: {}",
                counted(failed.len(), "run"),
                fault.in_one_line()
            ));
        }
        if search.is_cut_short {
            warnings.push(format!("the search had not converged within {budget} runs; raise --max-runs"));
        }
        warnings.extend(variables.iter().zip(&best.shares).filter(|_| front.is_empty()).filter_map(bound_warning));
        Ok(Self {
            front: front.iter().filter_map(design).collect(),
            objectives: aims.paths[..aims.costs.len()].to_vec(),
            runs: search.trials.len(),
            failed_runs: failed.len(),
            tried: search.trials.iter().filter_map(design).collect(),
            best,
            warnings,
            variables: variables.clone(),
        })
    }
}

/// The results that the search steers by, all of which must be defined.
fn needed(figures: &Figures, aims: &Aims, study: &Study) -> Result<Vec<f64>, Error> {
    study.results.iter().try_for_each(|path| figures.number(path).map(|_| ()))?;
    let number = |path: &String| figures.number(path)?.ok_or_else(|| Error::failed(format!("{path} is undefined")));
    aims.paths.iter().map(number).collect()
}

fn bound_warning((variable, &share): (&Variable, &f64)) -> Option<String> {
    let label = variable.at(share).label;
    let is_at_bound = [0.0, 1.0].iter().any(|&end| variable.at(end).label == label);
    (is_at_bound && !matches!(variable.domain, Domain::List(_)))
        .then(|| format!("{} is best at its bound, {label}; a wider range may be better still", variable.name))
}

/// The ε-constraint method (Haimes, Lasdon and Wismer 1971): the first objective at its best, under evenly spaced
/// limits on the second. Unlike a weighted sum, it also finds the hollow parts of a front.
fn trace_front(search: &mut Search, aims: &Aims, points: usize) -> Vec<Trial> {
    let [first, second] = aims.costs[..] else { return Vec::new() };
    let costs = |trial: &Trial| trial.results.as_ref().map(|results| (first.of(results), second.of(results)));
    let [Some((_, worst)), Some((_, best))] = [0, 1].map(|objective| costs(search.best(&aims.goal(objective)))) else {
        return Vec::new();
    };
    let limited = |point: usize| {
        let limit =
            if point == 0 { worst } else { best + (worst - best) * (points - 1 - point) as f64 / (points - 1) as f64 };
        let mut goal = aims.goal(0);
        goal.slacks.push(Term { sign: -second.sign, offset: limit * second.sign, ..second });
        goal
    };
    (1..points).for_each(|point| search.refine(&limited(point)));
    let mut front: Vec<Trial> = (0..points).map(|point| search.best(&limited(point)).clone()).collect();
    front.retain(|trial| aims.goal(0).admits(trial));
    // Along the front the first cost rises, so a design that ties with the next in it is beaten by that one.
    front.reverse();
    front.dedup_by_key(|trial| costs(trial).map(|(first, _)| first));
    front.reverse();
    front
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_constraints() {
        let holds = |text: &str, value: f64| {
            let (_, sign, offset) = read_constraint(text).unwrap();
            Term { result: 0, sign, offset }.of(&[value]) >= 0.0
        };
        assert!(holds("a <= 0", 1e-15) && !holds("a <= 0", 1e-6) && !holds("a < 0", 0.0));
        assert!(holds("a>=-2", -2.0) && !holds("a >= 3", 2.9));
        for text in ["a == 1", "a <= 1 m3", "a", "a <= nan"] {
            assert!(read_constraint(text).is_err(), "{text}");
        }
    }
}
