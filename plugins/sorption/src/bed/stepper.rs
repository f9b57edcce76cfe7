//! How a bed divides time: its own steps within the system's, and the limit that it puts on the system's.
//!
//! Every step length is a continuous function of the inlets, so the outlets are too and a loop can converge on them.

use dewline_physics::{air, water};
use dewline_sdk::prelude::Stream;

use super::cells::{Cell, Fluids, HUMIDITY, LOADING, Outcome, Row};
use super::{Bed, Coil, Packing, mean};

/// The changes that one of the bed's own steps aims at, as root mean squares over the cells.
const LOADING_CHANGE: f64 = 0.024;
const TEMPERATURE_CHANGE: f64 = 3.0;
/// Temperatures may move this much further while only the outlet's mean matters.
const UNRESOLVED_SLACK: f64 = 3.0;
/// A step that changes this many times more is taken again, shorter.
const MOST_OVERSHOOT: f64 = 2.0;
const MOST_RETRIES: usize = 6;
const MOST_GROWTH: f64 = 3.0;
/// After a switch, the first step is this share of the time that the bed takes to warm through.
const FIRST_STEP: f64 = 0.04;
/// While the bed is heated, a step of the system spans at most this many of its own. A front then moves only a short
/// way in each, and a condenser downstream sees it break through.
const STEPS_PER_SYSTEM_STEP: f64 = 4.0;
/// s.
const SHORTEST: f64 = 1e-3;
const SHORTEST_SYSTEM_STEP: f64 = 5.0;
const LONGEST: f64 = 3600.0;

/// The length that the last step suggests for the next, and the duty for which it holds.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    length: f64,
    /// The heat that the flows can bring per kelvin, W/K.
    drive: f64,
    /// The outlet's course matters to what lies downstream, and not only its mean.
    resolved: bool,
}

impl Pace {
    /// How many numbers of the state it takes.
    pub const SIZE: usize = 3;

    pub fn to_state(self) -> [f64; Self::SIZE] {
        [self.length, self.drive, f64::from(self.resolved)]
    }

    fn from_state(state: &[f64]) -> Self {
        Self { length: state[0], drive: state[1], resolved: state[2] != 0.0 }
    }

    /// The longest step that the system may take.
    pub fn system_step(self) -> f64 {
        if self.resolved { (STEPS_PER_SYSTEM_STEP * self.length).max(SHORTEST_SYSTEM_STEP) } else { f64::INFINITY }
    }
}

impl<P: Packing> Bed<P> {
    /// The pace at which to go on: the last step's, unless the flows have been switched.
    pub(super) fn pace(&self, state: &[f64], air: &Stream, coil: Coil, resolved: bool) -> Pace {
        let last = Pace::from_state(state);
        let drive =
            air.mass_flow * air::DRY_HEAT_CAPACITY + coil.conductance.min(coil.water.mass_flow * water::HEAT_CAPACITY);
        if last.length > 0.0 && resolved == last.resolved && drive <= 2.0 * last.drive {
            return Pace { drive, ..last };
        }
        let capacity = self.sorbent_mass * self.sorbent.heat_capacity(0.1) + self.coil_capacity;
        Pace { length: (FIRST_STEP * capacity / drive).clamp(SHORTEST, LONGEST), drive, resolved }
    }

    /// Takes the cells through `duration`. The outcome's outlets and defect are means over all of it.
    pub(super) fn advance(
        &self,
        cells: &mut [Cell],
        air: &Stream,
        coil: Coil,
        duration: f64,
        mut pace: Pace,
    ) -> (Outcome, Pace) {
        let mut whole = Outcome::default();
        if air.mass_flow <= 0.0 && coil.conductance <= 0.0 {
            whole.mean.water_temperature = coil.water.temperature;
            return (whole, pace);
        }
        let scratch = &mut *self.scratch.borrow_mut();
        let share = 1.0 / cells.len() as f64;
        let mut elapsed = 0.0;
        while elapsed < duration * (1.0 - 1e-12) {
            let mean = mean(cells);
            let row = Row {
                sorbent: &self.sorbent,
                sorbent_mass: share * self.sorbent_mass,
                surface_conductance: share
                    * self.packing.transfer(&self.sorbent, air, &mean, cells, &mut scratch.contact),
                coil_conductance: share * coil.conductance,
                coil_capacity: share * self.coil_capacity,
                air: *air,
                mean_humidity: mean[HUMIDITY],
                water: coil.water,
            };
            let mut length = pace.length.min(duration - elapsed);
            let mut outcome = row.step(cells, length, scratch);
            for _ in 0..MOST_RETRIES {
                let excess = change(&outcome, mean[LOADING], pace.resolved) / MOST_OVERSHOOT;
                if excess <= 1.0 || length <= SHORTEST {
                    break;
                }
                length = (length / (excess * excess).min(100.0)).max(SHORTEST);
                outcome = row.step(cells, length, scratch);
            }
            cells.copy_from_slice(&scratch.next);
            elapsed += length;
            pace.length = (length / change(&outcome, mean[LOADING], pace.resolved))
                .min(MOST_GROWTH * pace.length)
                .clamp(SHORTEST, LONGEST);
            whole = Outcome {
                mean: mix(whole.mean, outcome.mean, length / elapsed),
                defect: whole.defect + outcome.defect * length / duration,
                ..outcome
            };
        }
        (whole, pace)
    }
}

/// How much a step changed the cells, over what it aims at.
fn change(outcome: &Outcome, loading: f64, resolved: bool) -> f64 {
    // In a nearly dry sorbent a little water alters both the isotherm's slope and the diffusivity a great deal.
    let wetness = (loading.max(0.0) + 0.002) / (loading.max(0.0) + 0.1);
    let loading = outcome.loading_change / (LOADING_CHANGE * wetness);
    let temperature = outcome.temperature_change / (TEMPERATURE_CHANGE * if resolved { 1.0 } else { UNRESOLVED_SLACK });
    (loading * loading + temperature * temperature).sqrt()
}

/// The outlets with a `share` of later ones, keeping the air's enthalpy.
fn mix(earlier: Fluids, later: Fluids, share: f64) -> Fluids {
    let mixed = earlier.towards(later, share);
    let heat_share = share * air::heat_capacity(later.humidity) / air::heat_capacity(mixed.humidity);
    Fluids { temperature: earlier.towards(later, heat_share).temperature, ..mixed }
}
