//! Searches the unit cube for the point of least cost that meets its constraints. It knows nothing of systems.
//!
//! COBYLA (Powell 1994) does the continuous work. Around it are a screening for starts, and a descent over whole
//! numbers and choices.

use std::cell::RefCell;
use std::cmp::Ordering;

use cobyla::{Func, RhoBeg, StopTols};

use crate::hypercube::Hypercube;
use crate::pool;
use crate::statistics::standard_deviation;
use crate::variable::{level_at, share_of};

/// Step sizes, as shares of a variable's range: at a start, when the starts are compared, and at the end.
const WIDE: f64 = 0.2;
const COARSE: f64 = 0.04;
const FINE: f64 = 1e-3;
/// Continuous values lie on a grid of this many steps, which keeps them short.
const RESOLUTION: f64 = 1e4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    Continuous,
    /// So many values in order.
    Steps(usize),
    /// So many values without order.
    Choices(usize),
}

/// `sign * (result - offset)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub result: usize,
    pub sign: f64,
    pub offset: f64,
}

impl Term {
    pub fn of(self, results: &[f64]) -> f64 {
        self.sign * (results[self.result] - self.offset)
    }
}

/// Make `cost` small, with every one of `slacks` at zero or above.
#[derive(Clone, Debug)]
pub(super) struct Goal {
    pub cost: Term,
    pub slacks: Vec<Term>,
}

impl Goal {
    pub fn admits(&self, trial: &Trial) -> bool {
        trial.results.as_ref().is_some_and(|results| self.slacks.iter().all(|slack| slack.of(results) >= 0.0))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub point: Vec<f64>,
    /// `None` if the run failed.
    pub results: Option<Vec<f64>>,
}

#[derive(Clone)]
pub(super) struct Search<'a> {
    axes: &'a [Axis],
    evaluate: &'a (dyn Fn(&[f64]) -> Option<Vec<f64>> + Sync),
    pub trials: Vec<Trial>,
    /// How many of the trials screened for starts.
    screened: usize,
    /// Each result's spread in the screening.
    scales: Vec<f64>,
    budget: usize,
    /// The budget ended a search before it had converged.
    pub is_cut_short: bool,
}

impl<'a> Search<'a> {
    /// Tries the centre and a Latin hypercube; `None` of the trials may have results.
    pub fn screen(
        axes: &'a [Axis],
        evaluate: &'a (dyn Fn(&[f64]) -> Option<Vec<f64>> + Sync),
        sample: Hypercube,
        budget: usize,
        threads: usize,
    ) -> Self {
        let mut points = vec![snap(axes, &vec![0.5; axes.len()])];
        for point in (0..sample.size.min(budget - 1)).map(|index| snap(axes, &sample.point(index))) {
            if !points.contains(&point) {
                points.push(point);
            }
        }
        let trials = pool::map(&points, threads, |point| Trial { point: point.clone(), results: evaluate(point) });
        let known: Vec<&Vec<f64>> = trials.iter().filter_map(|trial| trial.results.as_ref()).collect();
        let scale = |result: usize| {
            let spread = standard_deviation(&known.iter().map(|results| results[result]).collect::<Vec<_>>());
            let size = known[0][result].abs();
            if spread > 1e-12 * size { spread } else { size.max(1.0) }
        };
        let scales = (0..known.first().map_or(0, |results| results.len())).map(scale).collect();
        Self { axes, evaluate, screened: trials.len(), trials, scales, budget, is_cut_short: false }
    }

    /// Follows the best `starts` of the screening a little way each, then the best of them to the end.
    pub fn explore(&mut self, goal: &Goal, starts: usize, threads: usize) {
        let mut ranked = self.trials[..self.screened].to_vec();
        ranked.sort_by(|a, b| self.compare(goal, a, b));
        ranked.retain(|trial| trial.results.is_some());
        ranked.truncate(starts);
        let known = self.trials.len();
        // Each start has its own share of the budget, so that the outcome does not depend on the threads.
        let budget = known + (self.budget - known) / (2 * ranked.len().max(1));
        let branches = pool::map(&ranked, threads, |start| {
            let mut branch = Self { budget, ..self.clone() };
            branch.descend(goal, &start.point, |axis| !matches!(axis, Axis::Choices(_)), WIDE, COARSE);
            branch.trials.split_off(known)
        });
        self.trials.extend(branches.concat());
        self.refine(goal);
    }

    /// Improves the best trial so far until no nearby value, whole number or other choice is better.
    pub fn refine(&mut self, goal: &Goal) {
        let is_continuous = |axis| axis == Axis::Continuous;
        let mut visited = Vec::new();
        loop {
            let centre = self.best(goal).point.clone();
            let levels = self.levels(&centre);
            if visited.contains(&levels) {
                break;
            }
            visited.push(levels);
            for neighbour in self.neighbours(&centre) {
                self.descend(goal, &neighbour, is_continuous, 2.0 * COARSE, COARSE / 4.0);
                if self.best(goal).point != centre {
                    break;
                }
            }
        }
        let start = self.best(goal).point.clone();
        self.descend(goal, &start, is_continuous, COARSE, FINE);
    }

    /// The cheapest trial that meets the constraints, or else the one nearest to meeting them.
    pub fn best(&self, goal: &Goal) -> &Trial {
        self.trials.iter().min_by(|a, b| self.compare(goal, a, b)).expect("the centre is always tried")
    }

    fn compare(&self, goal: &Goal, a: &Trial, b: &Trial) -> Ordering {
        let rank = |trial: &Trial| {
            trial.results.as_ref().map_or((f64::INFINITY, 0.0), |results| {
                (goal.slacks.iter().map(|&slack| -self.scaled(slack, results).min(0.0)).sum(), goal.cost.of(results))
            })
        };
        rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal)
    }

    fn scaled(&self, term: Term, results: &[f64]) -> f64 {
        term.of(results) / self.scales[term.result]
    }

    /// The results at a point, which is run unless it is known or the budget is spent.
    fn visit(&mut self, point: &[f64]) -> Option<Vec<f64>> {
        let point = snap(self.axes, point);
        if let Some(known) = self.trials.iter().find(|trial| trial.point == point) {
            return known.results.clone();
        }
        if self.trials.len() >= self.budget {
            self.is_cut_short = true;
            return None;
        }
        let results = (self.evaluate)(&point);
        self.trials.push(Trial { point, results: results.clone() });
        results
    }

    /// Runs COBYLA on the axes that are `free`, with steps that shrink from `first` to `last`.
    fn descend(&mut self, goal: &Goal, start: &[f64], free: impl Fn(Axis) -> bool, first: f64, last: f64) {
        self.visit(start);
        let free: Vec<usize> = (0..self.axes.len()).filter(|&index| free(self.axes[index])).collect();
        if free.is_empty() || self.trials.len() >= self.budget {
            self.is_cut_short |= !free.is_empty();
            return;
        }
        let step = |&index: &usize| match self.axes[index] {
            Axis::Steps(count) => first.max(1.0 / count as f64).min(0.5),
            _ => first,
        };
        let steps = RhoBeg::Set(free.iter().map(step).collect());
        // A run that fails counts as a little worse than any that did not, which steers the search away.
        let costs = self.trials.iter().filter_map(|trial| Some(self.scaled(goal.cost, trial.results.as_ref()?)));
        let penalty = costs.fold(f64::MIN, f64::max) + 1.0;
        let search = RefCell::new(self);
        let value = |term: Term, if_failed: f64| {
            let (search, free) = (&search, &free);
            move |moved: &[f64], _: &mut ()| {
                let mut point = start.to_vec();
                free.iter().zip(moved).for_each(|(&index, &share)| point[index] = share);
                let results = search.borrow_mut().visit(&point);
                results.map_or(if_failed, |results| search.borrow().scaled(term, &results))
            }
        };
        let (cost, slacks) = (value(goal.cost, penalty), goal.slacks.iter().map(|&slack| value(slack, -1.0)));
        let slacks: Vec<_> = slacks.collect();
        // The library calls the constraints through the cost's type, so both must be the same kind of reference.
        let slacks: Vec<&dyn Func<()>> = slacks.iter().map(|slack| slack as &dyn Func<()>).collect();
        let from: Vec<f64> = free.iter().map(|&index| start[index]).collect();
        let stop = StopTols { xtol_rel: last / first, ..StopTols::default() };
        let (bounds, most_steps) = (vec![(0.0, 1.0); free.len()], 60 * free.len());
        // However it ends, the best point is among the trials.
        _ = cobyla::minimize(&cost as &dyn Func<()>, &from, &bounds, &slacks, (), most_steps, steps, Some(stop));
    }

    /// The shares of the axes that are not continuous.
    fn levels(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(self.axes).filter(|(_, axis)| **axis != Axis::Continuous).map(|(share, _)| *share).collect()
    }

    /// The points that differ by a step or a choice on one axis. With no continuous axis to make up for a step, also
    /// those that differ on two.
    fn neighbours(&self, point: &[f64]) -> Vec<Vec<f64>> {
        let mut moves = Vec::new();
        for (index, &axis) in self.axes.iter().enumerate() {
            let (Axis::Steps(count) | Axis::Choices(count)) = axis else { continue };
            let own = level_at(point[index], count);
            let levels = if axis == Axis::Steps(count) { own.saturating_sub(1)..count.min(own + 2) } else { 0..count };
            moves.extend(levels.filter(|&level| level != own).map(|level| (index, share_of(level, count))));
        }
        let moved = |moves: &[(usize, f64)]| {
            let mut point = point.to_vec();
            moves.iter().for_each(|&(index, share)| point[index] = share);
            point
        };
        let mut neighbours: Vec<_> = moves.iter().map(|&one| moved(&[one])).collect();
        if !self.axes.contains(&Axis::Continuous) {
            for &one in &moves {
                neighbours.extend(moves.iter().filter(|other| other.0 > one.0).map(|&other| moved(&[one, other])));
            }
        }
        neighbours
    }
}

fn snap(axes: &[Axis], point: &[f64]) -> Vec<f64> {
    let snap = |(axis, &share): (&Axis, &f64)| match *axis {
        Axis::Continuous => (share.clamp(0.0, 1.0) * RESOLUTION).round() / RESOLUTION,
        Axis::Steps(count) | Axis::Choices(count) => share_of(level_at(share, count), count),
    };
    axes.iter().zip(point).map(snap).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best trial and the number of runs, for a cost and then results that must not be above zero.
    fn solve(axes: &[Axis], seed: u64, function: impl Fn(&[f64]) -> Option<Vec<f64>> + Sync) -> (Trial, usize) {
        let sample = Hypercube { size: 2 * axes.len() + 3, axes: axes.len(), seed };
        let mut search = Search::screen(axes, &function, sample, 1000, 1);
        let slacks = (1..search.scales.len()).map(|result| Term { result, sign: -1.0, offset: 1e-9 }).collect();
        let goal = Goal { cost: Term { result: 0, sign: 1.0, offset: 0.0 }, slacks };
        search.explore(&goal, 3, 1);
        assert!(goal.admits(search.best(&goal)) && !search.is_cut_short);
        (search.best(&goal).clone(), search.trials.len())
    }

    /// Asserts, for several seeds, that the cost comes within `share` of `least` in at most `runs`.
    #[track_caller]
    fn reaches(
        axes: &[Axis],
        least: f64,
        share: f64,
        runs: usize,
        function: impl Fn(&[f64]) -> Option<Vec<f64>> + Sync,
    ) {
        let outcome = |seed| {
            let (best, runs) = solve(axes, seed, &function);
            ((best.results.unwrap()[0] - least) / least.abs(), runs)
        };
        let outcomes: Vec<_> = (0..12).map(outcome).collect();
        println!("{outcomes:.4?}");
        assert!(outcomes.iter().all(|outcome| outcome.0.abs() <= share && outcome.1 <= runs), "{outcomes:.4?}");
    }

    /// The function of Branin (1972), whose three minima are 5/(4π).
    #[test]
    fn finds_a_minimum_of_branins_function() {
        use std::f64::consts::PI;
        reaches(&[Axis::Continuous; 2], 5.0 / (4.0 * PI), 0.01, 200, |point| {
            let (x, y) = (15.0 * point[0] - 5.0, 15.0 * point[1]);
            let valley = y - 5.1 / (4.0 * PI * PI) * x * x + 5.0 / PI * x - 6.0;
            Some(vec![valley * valley + 10.0 * (1.0 - 1.0 / (8.0 * PI)) * x.cos() + 10.0])
        });
    }

    /// By the inequality of the means, x + 2y + 4z is at least 6 where xyz is 1.
    #[test]
    fn follows_a_smooth_constraint() {
        reaches(&[Axis::Continuous; 3], 6.0, 0.002, 350, |point| {
            let [x, y, z] = [0, 1, 2].map(|index| 5.0 * point[index]);
            Some(vec![x + 2.0 * y + 4.0 * z, 1.0 - x * y * z])
        });
    }

    /// The same, but like unmet water the constraint is zero wherever it is met.
    #[test]
    fn follows_a_constraint_that_is_flat_where_it_is_met() {
        reaches(&[Axis::Continuous; 3], 6.0, 0.01, 400, |point| {
            let [x, y, z] = [0, 1, 2].map(|index| 5.0 * point[index]);
            Some(vec![x + 2.0 * y + 4.0 * z, (1.0 - x * y * z).max(0.0)])
        });
    }

    /// With n units of size s, n·s ≥ 10 costs n + 20/n at least, which is 9 for four or five; the second choice saves 1.
    #[test]
    fn mixes_whole_numbers_choices_and_sizes() {
        reaches(&[Axis::Steps(12), Axis::Choices(3), Axis::Continuous], 8.0, 0.003, 250, |point| {
            let (units, size) = (level_at(point[0], 12) as f64 + 1.0, 10.0 * point[2]);
            Some(vec![units + 2.0 * size + [0.0, -1.0, 3.0][level_at(point[1], 3)], 10.0 - units * size])
        });
    }

    #[test]
    fn steers_round_runs_that_fail() {
        reaches(&[Axis::Continuous; 2], 1.0, 1e-4, 200, |point| {
            (point[0] < 0.45).then(|| vec![1.0 + (point[0] - 0.3).powi(2) + (point[1] - 0.8).powi(2)])
        });
    }
}
