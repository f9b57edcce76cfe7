//! The periodic state of a wheel on one grid, by Newton's method on all its cells at once.
//!
//! An iteration makes every cell linear, finds the solid state that a revolution of the linear cells brings back to
//! itself, and moves the cells there. Solving for that state directly spares the dozens of revolutions in which a
//! wheel would settle. Single precision leaves a noise of about 1e-4 K.

use multiversion::multiversion;

use super::cell::{Found, Linear, Middle, Transfer};
use super::lanes::{Lanes, Strip, WIDTH};
use super::matrix::Matrix;

/// Newton's method stops after a move this small, K; it has then a few ten-thousandths left to go.
const LAST_MOVE: f32 = 0.08;
/// The share of the water passing through that a revolution may leave in the solid.
const MOST_WATER_LOST: f64 = 2e-5;
/// After this many iterations it is probably circling a bend in the isotherm, and takes shorter steps.
const FULL_STEPS: usize = 10;
const MOST_ITERATIONS: usize = 100;
/// The middle of a step longer than twice this many time constants would overshoot equilibrium, so it moves later.
const SETTLING: f64 = 40.0;

/// The water and heat of a strip's cells, as lanes.
type Columns = Lanes<{ 2 * WIDTH }>;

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

/// Kilograms of air per kilogram of sorbent: in a whole step, and by its middle.
#[derive(Clone, Copy, Default)]
struct Passed {
    whole: f32,
    half: f32,
}

/// The cells of one strip in one step.
#[derive(Clone, Copy, Default)]
struct Cells {
    linear: Linear,
    found: Found,
}

/// A channel cut into strips of cells, and each sector's time into steps.
///
/// Cells stand by sector, then by step, then in the direction of that sector's air.
pub struct Grid {
    pub strips: usize,
    pub steps: usize,
    pub middles: Vec<Middle>,
    cells: Vec<Cells>,
    /// For each step of each sector.
    passed: Vec<Passed>,
    /// The solid's water and energy as it enters the process sector, and what it has gained since.
    start: Vec<[f32; 2]>,
    gained: Vec<[f32; 2]>,
    /// How the gain over a revolution depends on the start: blocks of columns, each with a row per unknown.
    jacobian: Vec<Columns>,
}

impl Grid {
    pub fn new(strips: usize, steps: usize) -> Self {
        Self {
            strips,
            steps,
            middles: vec![Middle::default(); 2 * steps * strips],
            cells: vec![Cells::default(); 2 * steps * strips],
            passed: vec![Passed::default(); 2 * steps],
            start: vec![[0.0; 2]; strips * WIDTH],
            gained: vec![[0.0; 2]; strips * WIDTH],
            jacobian: vec![Columns::default(); 2 * WIDTH * strips * strips],
        }
    }

    /// The water and sensible heat that a kilogram of each sector's air loses, starting from the present middles.
    pub fn solve(&mut self, matrix: &Matrix, sectors: &[Sector; 2]) -> Option<[[f64; 2]; 2]> {
        for (sector, steps) in sectors.iter().zip(self.passed.chunks_mut(self.steps)) {
            // Steps lengthen as a power of their number, so that the first ones resolve the solid's quick warming.
            let power = 0.25 * (sector.time_constants / 12.0).ln_1p();
            let lengths = (0..steps.len()).scan(1.0, |length, step| {
                Some(std::mem::replace(length, *length * (1.0 + power / (step as f64 + 0.6))))
            });
            let per_total = 1.0 / lengths.clone().sum::<f64>();
            for (step, length) in steps.iter_mut().zip(lengths) {
                let whole = sector.air_per_solid * length * per_total;
                let middle = (1.0 - SETTLING / (sector.time_constants * length * per_total)).max(0.5);
                *step = Passed { whole: whole as f32, half: (middle * whole) as f32 };
            }
        }
        iterate(self, matrix, sectors)
    }

    #[inline(always)]
    fn linearise(&mut self, matrix: &Matrix, sectors: &[Sector; 2]) {
        for (step, passed) in self.passed.iter().enumerate() {
            let transfer = &sectors[usize::from(step >= self.steps)].transfer;
            for strip in step * self.strips..(step + 1) * self.strips {
                self.cells[strip].linear = Linear::about(&self.middles[strip], matrix, transfer, passed.half);
            }
        }
    }

    /// Starts the solid as it is in the last step of regeneration.
    #[inline(always)]
    fn guess_start(&mut self) {
        let last = self.middles.iter().zip(&self.cells).rev();
        for (start, (middle, cells)) in self.start.chunks_mut(WIDTH).zip(last) {
            for (lane, start) in start.iter_mut().rev().enumerate() {
                *start = [middle.loading.0[lane], cells.linear.energy.0[lane]];
            }
        }
    }

    /// One revolution from the start. Returns each sector's losses, weighted by the air of each step.
    #[inline(always)]
    fn revolve<const RECORD: bool>(&mut self, sectors: &[Sector; 2]) -> [[f32; 2]; 2] {
        self.gained.fill([0.0; 2]);
        let mut totals = [[0.0; 2]; 2];
        let mut steps = self.cells.chunks_exact_mut(self.strips).zip(&self.passed);
        for (sector, total) in sectors.iter().zip(&mut totals) {
            for (strips, passed) in steps.by_ref().take(self.steps) {
                let mut air = sector.inlet;
                let solids = self.start.as_chunks::<WIDTH>().0.iter().zip(self.gained.as_chunks_mut::<WIDTH>().0);
                for (Cells { linear, found }, (start, gained)) in strips.iter_mut().zip(solids) {
                    for lane in 0..WIDTH {
                        let solid = [start[lane][0] + gained[lane][0], start[lane][1] + gained[lane][1]];
                        let loss = |which: usize| {
                            let (constant, by) = (&linear.losses[which].constant, &linear.losses[which].slopes);
                            (constant.0[lane] + by[2].0[lane] * solid[0] + by[3].0[lane] * solid[1])
                                + (by[0].0[lane] * air[0] + by[1].0[lane] * air[1])
                        };
                        let lost = [loss(0), loss(1)];
                        let gain = [passed.whole * lost[0], passed.whole * lost[1]];
                        if RECORD {
                            found.humidity_ratio_in.0[lane] = air[0];
                            found.water_lost.0[lane] = lost[0];
                            found.loading.0[lane] = solid[0] + passed.half * lost[0];
                            found.energy.0[lane] = solid[1] + passed.half * lost[1];
                        }
                        gained[lane] = [gained[lane][0] + gain[0], gained[lane][1] + gain[1]];
                        air = [air[0] - lost[0], air[1] - lost[1]];
                    }
                }
                total[0] += passed.whole * (sector.inlet[0] - air[0]);
                total[1] += passed.whole * (sector.inlet[1] - air[1]);
            }
            self.start.reverse();
            self.gained.reverse();
        }
        totals
    }

    /// Follows a unit change of each starting value through a revolution, sixteen at a time.
    #[inline(always)]
    fn differentiate(&mut self) {
        for (block, rows) in self.jacobian.chunks_exact_mut(2 * WIDTH * self.strips).enumerate() {
            rows.fill(Columns::default());
            for lane in 0..2 * WIDTH {
                rows[2 * WIDTH * block + lane].0[lane] = 1.0;
            }
            let mut steps = self.cells.chunks_exact(self.strips).zip(&self.passed);
            for _sector in 0..2 {
                let solids = rows.as_chunks_mut::<2>().0;
                for (strips, passed) in steps.by_ref().take(self.steps) {
                    let mut air = [Columns::default(); 2];
                    for (Cells { linear, .. }, solids) in strips.iter().zip(solids.as_chunks_mut::<WIDTH>().0) {
                        for (lane, solid) in solids.iter_mut().enumerate() {
                            let mut lost = [Columns::default(); 2];
                            for (lost, response) in lost.iter_mut().zip(&linear.losses) {
                                let by = &response.slopes;
                                *lost = (solid[0] * by[2].0[lane] + solid[1] * by[3].0[lane])
                                    + (air[0] * by[0].0[lane] + air[1] * by[1].0[lane]);
                            }
                            *solid = [solid[0] + lost[0] * passed.whole, solid[1] + lost[1] * passed.whole];
                            air = [air[0] - lost[0], air[1] - lost[1]];
                        }
                    }
                }
                solids.reverse();
            }
            for lane in 0..2 * WIDTH {
                rows[2 * WIDTH * block + lane].0[lane] -= 1.0;
            }
        }
    }

    /// Moves the start to where the last revolution would have gained nothing, by Gauss–Jordan elimination.
    ///
    /// A revolution damps every change, so the diagonal needs no pivoting.
    #[inline(always)]
    fn close_revolution(&mut self) {
        let unknowns = 2 * WIDTH * self.strips;
        let gained = self.gained.as_flattened_mut();
        let at = |row: usize, column: usize| (column / (2 * WIDTH) * unknowns + row, column % (2 * WIDTH));
        for pivot in 0..unknowns {
            let (place, lane) = at(pivot, pivot);
            let inverse = 1.0 / self.jacobian[place].0[lane];
            for row in (0..unknowns).filter(|&row| row != pivot) {
                let factor = self.jacobian[at(row, pivot).0].0[lane] * inverse;
                gained[row] -= factor * gained[pivot];
                for block in pivot / (2 * WIDTH)..self.strips {
                    let first = block * unknowns;
                    self.jacobian[first + row] = self.jacobian[first + row] - self.jacobian[first + pivot] * factor;
                }
            }
        }
        for (row, start) in self.start.as_flattened_mut().iter_mut().enumerate() {
            let (place, lane) = at(row, row);
            *start -= gained[row] / self.jacobian[place].0[lane];
        }
    }

    /// Moves the middles to what the last revolution found, and returns the longest move.
    #[inline(always)]
    fn advance(&mut self, sectors: &[Sector; 2], capacity: f32, share: f32) -> f32 {
        let mut longest = Strip::default();
        let half = self.steps * self.strips;
        for (index, (middle, cells)) in self.middles.iter_mut().zip(&self.cells).enumerate() {
            let transfer = &sectors[usize::from(index >= half)].transfer;
            longest = longest.max(cells.linear.advance(middle, &cells.found, transfer, capacity, share));
        }
        longest.0.into_iter().fold(0.0, f32::max)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn iterate(grid: &mut Grid, matrix: &Matrix, sectors: &[Sector; 2]) -> Option<[[f64; 2]; 2]> {
    let water: f64 = sectors.iter().map(|sector| f64::from(sector.inlet[0]).max(1e-4) * sector.air_per_solid).sum();
    let mut earlier = [[0.0; 2]; 2];
    for iteration in 0..MOST_ITERATIONS {
        grid.linearise(matrix, sectors);
        if iteration == 0 {
            grid.guess_start();
        }
        grid.revolve::<false>(sectors);
        grid.differentiate();
        grid.close_revolution();
        let totals = grid.revolve::<true>(sectors);
        let losses = [0, 1].map(|index| totals[index].map(|total| f64::from(total) / sectors[index].air_per_solid));
        if !losses.as_flattened().iter().all(|loss| loss.is_finite()) {
            return None;
        }
        let share = (FULL_STEPS as f32 / (iteration + 1) as f32).clamp(0.25, 1.0);
        let moved = grid.advance(sectors, matrix.capacity, share);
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
