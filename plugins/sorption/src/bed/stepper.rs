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
/// The changes of the outlets that a step of the system aims at, while the bed is heated.
const OUTLET_TEMPERATURE_CHANGE: f64 = 10.0;
const OUTLET_HUMIDITY_CHANGE: f64 = 0.25;
const MOST_GROWTH: f64 = 3.0;
/// After a switch, the first steps are these shares of the time that the bed takes to warm through.
const FIRST_INNER: f64 = 0.05;
const FIRST_OUTER: f64 = 0.1;
/// s.
const SHORTEST_INNER: f64 = 1e-3;
const SHORTEST_OUTER: f64 = 5.0;
const LONGEST: f64 = 3600.0;

/// The step lengths that the last step suggests, and the duty for which they hold.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    inner: f64,
    pub outer: f64,
    /// The heat that the flows can bring per kelvin, W/K.
    drive: f64,
    resolved: bool,
}

impl Pace {
    /// How many numbers of the state it takes.
    pub const SIZE: usize = 4;

    pub fn to_state(self) -> [f64; Self::SIZE] {
        [self.inner, self.outer, self.drive, f64::from(self.resolved)]
    }

    fn from_state(state: &[f64]) -> Self {
        Self { inner: state[0], outer: state[1], drive: state[2], resolved: state[3] != 0.0 }
    }
}

impl<P: Packing> Bed<P> {
    /// The pace at which to go on: the last step's, unless the flows have been switched.
    pub(super) fn pace(&self, state: &[f64], air: &Stream, coil: Coil, resolved: bool) -> Pace {
        let last = Pace::from_state(state);
        let drive =
            air.mass_flow * air::DRY_HEAT_CAPACITY + coil.conductance.min(coil.water.mass_flow * water::HEAT_CAPACITY);
        if last.inner > 0.0 && resolved == last.resolved && drive <= 2.0 * last.drive {
            return Pace { drive, ..last };
        }
        let capacity = self.sorbent_mass * self.sorbent.heat_capacity(0.1) + self.coil_capacity;
        let warm_through = capacity / drive;
        Pace {
            inner: (FIRST_INNER * warm_through).clamp(SHORTEST_INNER, LONGEST),
            outer: (FIRST_OUTER * warm_through).clamp(SHORTEST_OUTER, LONGEST),
            drive,
            resolved,
        }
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
            let mut length = pace.inner.min(duration - elapsed);
            let mut outcome = row.step(cells, length, scratch);
            for _ in 0..MOST_RETRIES {
                let excess = change(&outcome, mean[LOADING], pace.resolved) / MOST_OVERSHOOT;
                if excess <= 1.0 || length <= SHORTEST_INNER {
                    break;
                }
                length = (length / (excess * excess).min(100.0)).max(SHORTEST_INNER);
                outcome = row.step(cells, length, scratch);
            }
            cells.copy_from_slice(&scratch.next);
            elapsed += length;
            pace.inner = (length / change(&outcome, mean[LOADING], pace.resolved))
                .min(MOST_GROWTH * pace.inner)
                .clamp(SHORTEST_INNER, LONGEST);
            whole = Outcome {
                mean: mix(whole.mean, outcome.mean, length / elapsed),
                defect: whole.defect + outcome.defect * length / duration,
                ..outcome
            };
        }
        pace.outer = (duration / outlet_change(&whole)).min(MOST_GROWTH * pace.outer).clamp(SHORTEST_OUTER, LONGEST);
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

/// How much the outlets changed within a step of the system, over what it aims at.
fn outlet_change(Outcome { mean, last, .. }: &Outcome) -> f64 {
    let humidity = (last.humidity - mean.humidity) / (OUTLET_HUMIDITY_CHANGE * mean.humidity.max(0.005));
    let temperature = (last.temperature - mean.temperature) / OUTLET_TEMPERATURE_CHANGE;
    2.0 * (humidity * humidity + temperature * temperature).sqrt()
}

/// The outlets with a `share` of later ones, keeping the air's enthalpy.
fn mix(earlier: Fluids, later: Fluids, share: f64) -> Fluids {
    let mixed = earlier.towards(later, share);
    let heat_share = share * air::heat_capacity(later.humidity) / air::heat_capacity(mixed.humidity);
    Fluids { temperature: earlier.towards(later, heat_share).temperature, ..mixed }
}
