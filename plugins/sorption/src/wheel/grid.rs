//! The periodic state of a wheel on one grid, by Newton's method on all its cells at once.
//!
//! An iteration makes every cell linear, finds the solid state that a revolution of the linear cells brings back to
//! itself, and moves the cells there. Solving for that state directly spares the dozens of revolutions in which a
//! wheel would settle. Single precision leaves a noise of about 1e-4 K.

use fearless_simd::prelude::*;

use super::cell::{Found, Linear, Transfer};
use super::closure::{Closure, Columns};
use super::matrix::{Matrix, Middle, Properties};
use super::{Strip, WIDTH};

/// Newton's method stops after a move this small, K; it has then a few ten-thousandths left to go.
const LAST_MOVE: f32 = 0.08;
/// The share of the water passing through that a revolution may leave in the solid.
const MOST_WATER_LOST: f64 = 2e-5;
/// After this many iterations it is probably circling a bend in the isotherm, and takes shorter steps.
const FULL_STEPS: usize = 10;
const MOST_ITERATIONS: usize = 100;
/// The middle of a step longer than twice this many time constants would overshoot equilibrium, so it moves later.
const SETTLING: f64 = 40.0;

/// An iteration that follows a shorter move than this, K, keeps the last closure and applies it twice.
const SAME_CLOSURE: f32 = 3.0;

/// One sector, as the grid sees it.
#[derive(Clone, Copy)]
pub struct Sector {
    /// The entering air's humidity ratio, and its sensible heat in J/kg.
    pub inlet: [f32; 2],
    pub transfer: Transfer,
    /// The mass of air that passes for each kilogram of sorbent in one cell.
    pub air_per_solid: f64,
    /// The sector's duration over a cell's thermal time constant.
    pub time_constants: f64,
}

/// Eight cells, each a step behind the one upstream of it, which do not depend on one another.
#[derive(Clone, Copy)]
struct Diagonal<S: Simd> {
    linear: Linear<S>,
    found: Found<S>,
}

/// Kilograms of air per kilogram of sorbent, for the cells of a diagonal: in a whole step, and by its middle.
#[derive(Clone, Copy)]
struct Passed<S: Simd> {
    whole: Strip<S>,
    half: Strip<S>,
}

/// A channel cut into strips of eight cells, and each sector's time into steps.
///
/// Cells are numbered in the direction of their sector's air. They stand by sector, then by strip, then in diagonals,
/// which wrap round from the last step to the first; see [`Grid::place`].
pub struct Grid<S: Simd> {
    pub simd: S,
    pub strips: usize,
    pub steps: usize,
    pub middles: Vec<Middle<S>>,
    properties: Vec<Properties<S>>,
    diagonals: Vec<Diagonal<S>>,
    /// By sector, then by diagonal.
    passed: Vec<Passed<S>>,
    /// By strip: the solid's water and energy as it enters the process sector, and what it has gained since.
    start: Vec<[Strip<S>; 2]>,
    gained: Vec<[Strip<S>; 2]>,
    /// By step: the air between one strip and the next.
    air: Vec<[f32; 2]>,
    closure: Closure<S>,
}

impl<S: Simd> Grid<S> {
    /// There must be at least as many steps as a strip has cells.
    pub fn new(simd: S, strips: usize, steps: usize) -> Self {
        let (zero, diagonals) = (Strip::splat(simd, 0.0), 2 * steps * strips);
        Self {
            simd,
            strips,
            steps,
            middles: vec![Middle::uniform(simd, 0.0, 0.0, 0.0); diagonals],
            properties: vec![Properties::uniform(zero); diagonals],
            diagonals: vec![Diagonal { linear: Linear::uniform(zero), found: Found::uniform(zero) }; diagonals],
            passed: vec![Passed { whole: zero, half: zero }; 2 * steps],
            start: vec![[zero; 2]; strips],
            gained: vec![[zero; 2]; strips],
            air: vec![[0.0; 2]; steps + 2 * WIDTH],
            closure: Closure::new(simd, strips),
        }
    }

    /// The index and lane of a cell in a step of a sector.
    #[inline(always)]
    pub fn place(&self, sector: usize, step: usize, cell: usize) -> (usize, usize) {
        let (strip, lane) = (cell / WIDTH, cell % WIDTH);
        ((sector * self.strips + strip) * self.steps + wrapped(step + lane, self.steps), lane)
    }

    /// The water and sensible heat that a kilogram of each sector's air loses, starting from the present middles.
    pub fn solve(&mut self, matrix: &Matrix, sectors: &[Sector; 2]) -> Option<[[f64; 2]; 2]> {
        self.simd.vectorize(
            #[inline(always)]
            || iterate(self, matrix, sectors),
        )
    }

    /// Steps lengthen as a power of their number, so that the first ones resolve the solid's quick warming.
    #[inline(always)]
    fn space_steps(&mut self, sectors: &[Sector; 2]) {
        for (sector, passed) in sectors.iter().zip(self.passed.chunks_exact_mut(self.steps)) {
            let power = (0.25 * (sector.time_constants / 12.0).ln_1p()) as f32;
            let (mut length, mut total) = (1.0, 0.0);
            for step in 0..self.steps {
                for lane in 0..WIDTH {
                    passed[wrapped(step + lane, self.steps)].whole[lane] = length;
                }
                total += length;
                length *= 1.0 + power / (step as f32 + 0.6);
            }
            let settled = (SETTLING * sector.air_per_solid / sector.time_constants) as f32;
            for passed in passed {
                let whole = passed.whole * (sector.air_per_solid as f32 / total);
                *passed = Passed { whole, half: (whole - settled).max(whole * 0.5) };
            }
        }
    }

    /// Looking everything up first lets the processor overlap the diagonals.
    #[inline(always)]
    fn linearise(&mut self, matrix: &Matrix, sectors: &[Sector; 2]) {
        matrix.look_up(&self.middles, &mut self.properties);
        let mut cells = self.middles.iter().zip(&self.properties).zip(&mut self.diagonals);
        for (sector, passed) in sectors.iter().zip(self.passed.chunks_exact(self.steps)) {
            for _strip in 0..self.strips {
                for (passed, ((middle, properties), diagonal)) in passed.iter().zip(&mut cells) {
                    diagonal.linear = Linear::about(middle, properties, &sector.transfer, passed.half);
                }
            }
        }
    }

    /// Starts the solid as it is in the first step.
    #[inline(always)]
    fn guess_start(&mut self) {
        for cell in 0..WIDTH * self.strips {
            let (index, lane) = self.place(0, 0, cell);
            let [water, energy] = &mut self.start[cell / WIDTH];
            water[lane] = self.middles[index].loading[lane];
            energy[lane] = self.properties[index].energy.value[lane];
        }
    }

    /// One revolution from the start. Returns what the solid gains in each sector, summed over its cells.
    #[inline(always)]
    fn revolve<const RECORD: bool>(&mut self, sectors: &[Sector; 2]) -> [[f32; 2]; 2] {
        let zero = Strip::splat(self.simd, 0.0);
        self.gained.fill([zero; 2]);
        let (steps, mut totals) = (self.steps, [[0.0; 2]; 2]);
        let mut strips = self.diagonals.chunks_exact_mut(steps);
        for ((sector, passed), total) in sectors.iter().zip(self.passed.chunks_exact(steps)).zip(&mut totals) {
            self.air.fill(sector.inlet);
            for ((start, before), diagonals) in self.start.iter().zip(&mut self.gained).zip(&mut strips) {
                let entering = [start[0] + before[0], start[1] + before[1]];
                let (mut air, mut gained) = ([zero; 2], [zero; 2]);
                let mut step = Strip::load_array(self.simd, [0.0, -1.0, -2.0, -3.0, -4.0, -5.0, -6.0, -7.0]);
                for sweep in 0..steps + WIDTH - 1 {
                    let (Diagonal { linear, found }, passed) =
                        (&mut diagonals[wrapped(sweep, steps)], &passed[wrapped(sweep, steps)]);
                    // The first and last diagonals hold some cells whose turn it is not.
                    let turn = step.simd_ge(0.0) & step.simd_lt(steps as f32);
                    step += 1.0;
                    let [water, heat] = self.air[sweep + WIDTH - 1];
                    air = [air[0].shift_elements_right::<1>(water), air[1].shift_elements_right::<1>(heat)];
                    let solid = [entering[0] + gained[0], entering[1] + gained[1]];
                    let lost = [linear.losses[0].to(air, solid), linear.losses[1].to(air, solid)];
                    if RECORD {
                        found.humidity_ratio_in = turn.select(air[0], found.humidity_ratio_in);
                        found.water_lost = turn.select(lost[0], found.water_lost);
                        found.loading = turn.select(solid[0] + passed.half * lost[0], found.loading);
                        found.energy = turn.select(solid[1] + passed.half * lost[1], found.energy);
                    }
                    let whole = turn.select(passed.whole, zero);
                    gained = [gained[0] + whole * lost[0], gained[1] + whole * lost[1]];
                    air = [air[0] - lost[0], air[1] - lost[1]];
                    self.air[sweep] = [air[0][WIDTH - 1], air[1][WIDTH - 1]];
                }
                *before = [before[0] + gained[0], before[1] + gained[1]];
                if RECORD {
                    *total = [total[0] + gained[0].reduce_sum(), total[1] + gained[1].reduce_sum()];
                }
            }
            for solids in [&mut self.start, &mut self.gained] {
                solids.reverse();
                for strip in solids.as_flattened_mut() {
                    *strip = strip.reverse();
                }
            }
        }
        totals
    }

    /// Follows a unit change of each starting value through a revolution, sixteen at a time.
    #[inline(always)]
    fn differentiate(&mut self) {
        let steps = self.steps;
        for block in 0..self.strips {
            let solids = self.closure.unit_changes(block);
            let sectors = self.diagonals.chunks_exact(steps * self.strips).zip(self.passed.chunks_exact(steps));
            for (diagonals, passed) in sectors {
                for (step, passed) in passed.iter().enumerate() {
                    let (mut air, whole) = ([Columns::splat(self.simd, 0.0); 2], passed.whole[0]);
                    for (diagonals, [water, energy]) in diagonals.chunks_exact(steps).zip(&mut *solids) {
                        for lane in 0..WIDTH {
                            let losses = &diagonals[wrapped(step + lane, steps)].linear.losses;
                            let solid = [water[lane], energy[lane]];
                            let lost = [losses[0].change(lane, air, solid), losses[1].change(lane, air, solid)];
                            (water[lane], energy[lane]) = (solid[0] + lost[0] * whole, solid[1] + lost[1] * whole);
                            air = [air[0] - lost[0], air[1] - lost[1]];
                        }
                    }
                }
                solids.reverse();
                for cells in solids.as_flattened_mut() {
                    for cell in 0..WIDTH / 2 {
                        cells.swap(cell, WIDTH - 1 - cell);
                    }
                }
            }
        }
        self.closure.invert();
    }

    /// Moves the middles to what the last revolution found, and returns the longest move.
    #[inline(always)]
    fn advance(&mut self, sectors: &[Sector; 2], capacity: f32, share: f32) -> f32 {
        let mut longest = Strip::splat(self.simd, 0.0);
        let half = self.steps * self.strips;
        for (index, (middle, diagonal)) in self.middles.iter_mut().zip(&self.diagonals).enumerate() {
            let transfer = &sectors[usize::from(index >= half)].transfer;
            longest = longest.max(diagonal.linear.advance(middle, &diagonal.found, transfer, capacity, share));
        }
        longest.reduce_max()
    }
}

#[inline(always)]
fn wrapped(index: usize, length: usize) -> usize {
    if index < length { index } else { index - length }
}

#[inline(always)]
fn iterate<S: Simd>(grid: &mut Grid<S>, matrix: &Matrix, sectors: &[Sector; 2]) -> Option<[[f64; 2]; 2]> {
    let water: f64 = sectors.iter().map(|sector| f64::from(sector.inlet[0]).max(1e-4) * sector.air_per_solid).sum();
    let (mut earlier, mut moved) = ([[0.0; 2]; 2], f32::INFINITY);
    grid.space_steps(sectors);
    for iteration in 0..MOST_ITERATIONS {
        grid.linearise(matrix, sectors);
        if iteration == 0 {
            grid.guess_start();
        }
        let fresh = moved > SAME_CLOSURE || iteration >= FULL_STEPS / 2;
        if fresh {
            grid.differentiate();
        }
        for _ in 0..if fresh { 1 } else { 2 } {
            grid.revolve::<false>(sectors);
            grid.closure.correct(&mut grid.start, &grid.gained);
        }
        let totals = grid.revolve::<true>(sectors);
        let losses = [0, 1].map(|index| totals[index].map(|total| f64::from(total) / sectors[index].air_per_solid));
        if !losses.as_flattened().iter().all(|loss| loss.is_finite()) {
            return None;
        }
        let share = (FULL_STEPS as f32 / (iteration + 1) as f32).clamp(0.25, 1.0);
        moved = grid.advance(sectors, matrix.capacity, share);
        // A wheel that passes almost no water hardly fixes its own loading, which may wander while the outlets stand.
        let settled = moved < LAST_MOVE || (iteration > 2 * FULL_STEPS && stand_still(losses, earlier));
        if settled && f64::from(totals[0][0] + totals[1][0]).abs() <= MOST_WATER_LOST * water {
            return Some(losses);
        }
        earlier = losses;
    }
    None
}

/// Whether no outlet has moved by more than a thousandth of a kelvin or its like.
fn stand_still(losses: [[f64; 2]; 2], earlier: [[f64; 2]; 2]) -> bool {
    losses.iter().zip(earlier).all(|(now, then)| (now[0] - then[0]).abs() < 1e-7 && (now[1] - then[1]).abs() < 1.0)
}
