//! The equations of one cell: a length of channel for a part of a revolution (Bellemo 2016, equations 2.6 to 2.12).
//!
//! Air crosses the cell one way and the solid the other. Each carries water and sensible heat, and what one loses the
//! other gains, so both are conserved on any grid. The fluxes are taken at the cell's middle (the box scheme).

use dewline_sdk::physics::{air, water};
use fearless_simd::prelude::*;

use super::Strip;
use super::closure::Columns;
use super::matrix::{Matrix, Middle, Properties, TEMPERATURES};

/// Past this share of the pressure the surface's humidity ratio goes on in a straight line, not to infinity.
const MOST_VAPOUR: f32 = 0.7;
/// The most that one iteration moves a cell: in temperature, K, and in loading, as a share of the sorbent's capacity.
const LONGEST_MOVE: (f32, f32) = (15.0, 0.1);
/// Filling the sorbent changes its vapour pressure about as much as this many kelvin.
const KELVIN_PER_CAPACITY: f32 = 80.0;

/// What all the cells of a sector share. Resistances are per unit of the air's change across one cell.
#[derive(Clone, Copy)]
pub struct Transfer {
    pub water_resistance: f32,
    /// K per J/kg.
    pub heat_resistance: f32,
    /// The surface's lead over the mean loading, times the diffusivity, m²/s.
    pub layer_resistance: f32,
    /// How far from the cell's inlet to its outlet the air's state is taken.
    pub downstream: f32,
    pub pressure: f32,
}

/// A straight-line function of what enters a cell.
#[derive(Clone, Copy)]
pub struct Response<S: Simd> {
    constant: Strip<S>,
    /// Per unit of the air's water and heat, then of the solid's.
    slopes: [Strip<S>; 4],
}

/// The equations of a strip of cells, made linear about their middles.
#[derive(Clone, Copy)]
pub struct Linear<S: Simd> {
    /// The water and the sensible heat that a kilogram of air loses.
    pub losses: [Response<S>; 2],
    /// The solid's energy at the middle.
    energy: Strip<S>,
    energy_per_loading: Strip<S>,
    kelvin_per_energy: Strip<S>,
    /// How the surface's loading follows the mean loading, the temperature and the air's loss of water.
    surface: [Strip<S>; 3],
}

/// What a sweep found at the middles of a strip of cells.
#[derive(Clone, Copy)]
pub struct Found<S: Simd> {
    pub humidity_ratio_in: Strip<S>,
    pub water_lost: Strip<S>,
    pub loading: Strip<S>,
    pub energy: Strip<S>,
}

impl<S: Simd> Found<S> {
    pub fn uniform(value: Strip<S>) -> Self {
        Self { humidity_ratio_in: value, water_lost: value, loading: value, energy: value }
    }
}

impl<S: Simd> Linear<S> {
    pub fn uniform(value: Strip<S>) -> Self {
        let losses = [Response { constant: value, slopes: [value; 4] }; 2];
        Self { losses, energy: value, energy_per_loading: value, kelvin_per_energy: value, surface: [value; 3] }
    }

    /// `half` is the mass of air that has crossed a kilogram of sorbent by the middle of the step.
    #[inline(always)]
    pub fn about(middle: &Middle<S>, properties: &Properties<S>, transfer: &Transfer, half: Strip<S>) -> Self {
        let &Middle { loading, surface_loading, temperature, humidity_ratio } = middle;

        let Properties { vapour_pressure: vapour, energy, slowness } = properties;

        let kelvin_per_energy = 1.0 / energy.per_kelvin;
        let kelvin_per_loading = -energy.per_loading * kelvin_per_energy;
        let solid_offset = energy.value * kelvin_per_energy + kelvin_per_loading * loading;

        let lead = surface_loading - loading;
        let lead_per_slowness = lead / (slowness.value + 1.0);
        let surface = [
            (lead_per_slowness * slowness.per_loading + 1.0).max(0.2),
            lead_per_slowness * slowness.per_kelvin,
            slowness.value * transfer.layer_resistance,
        ];

        let capped = vapour.value.min(MOST_VAPOUR * transfer.pressure);
        let per_dry = 1.0 / (transfer.pressure - capped);
        let ratio_per_pascal = per_dry * per_dry * (air::MOLAR_MASS_RATIO as f32 * transfer.pressure);
        let wall = capped * per_dry * air::MOLAR_MASS_RATIO as f32 + (vapour.value - capped) * ratio_per_pascal;
        let wall_per_surface = vapour.per_loading * ratio_per_pascal;
        let wall_per_kelvin = (vapour.per_kelvin * ratio_per_pascal + wall_per_surface * surface[1]).max(0.0);
        let wall_per_loading = wall_per_surface * surface[0];
        let wall_per_water = wall_per_loading + wall_per_kelvin * kelvin_per_loading;
        let wall_per_energy = wall_per_kelvin * kelvin_per_energy;
        let wall_offset = wall_per_surface * lead + wall_per_loading * loading + wall_per_kelvin * solid_offset - wall;

        let vapour_capacity = water::VAPOUR_HEAT_CAPACITY as f32;
        let kelvin_per_heat = 1.0 / (humidity_ratio * vapour_capacity + air::DRY_HEAT_CAPACITY as f32);
        let kelvin_per_vapour = temperature * kelvin_per_heat * vapour_capacity;
        let gap_offset = kelvin_per_vapour * humidity_ratio - temperature + solid_offset;

        // Each loss times its resistance is the gap between air and wall at the middle, which both losses narrow.
        let downstream = transfer.downstream;
        let water_water =
            wall_per_water * half + wall_per_surface * surface[2] + (transfer.water_resistance + downstream);
        let water_heat = wall_per_energy * half;
        let heat_water = kelvin_per_loading * half - kelvin_per_vapour * downstream;
        let heat_heat = kelvin_per_energy * half + kelvin_per_heat * downstream + transfer.heat_resistance;
        let inverse = 1.0 / (water_water * heat_heat - water_heat * heat_water);
        let (negative, gaps) = (-inverse, [wall_offset, gap_offset]);
        let walls = [wall_per_water, wall_per_energy, kelvin_per_loading, kelvin_per_energy];
        let airs = [kelvin_per_vapour, kelvin_per_heat];
        let losses = [
            Response::mixing(heat_heat * inverse, water_heat * negative, gaps, airs, walls),
            Response::mixing(heat_water * negative, water_water * inverse, gaps, airs, walls),
        ];
        Self { losses, energy: energy.value, energy_per_loading: energy.per_loading, kelvin_per_energy, surface }
    }

    /// Moves the middles a share of the way to what a sweep found, and says how far that lay, in kelvin or its like.
    #[inline(always)]
    pub fn advance(
        &self,
        middle: &mut Middle<S>,
        found: &Found<S>,
        transfer: &Transfer,
        capacity: f32,
        share: f32,
    ) -> Strip<S> {
        let wetter = found.loading - middle.loading;
        let warmer = (found.energy - self.energy - self.energy_per_loading * wetter) * self.kelvin_per_energy;
        let surface =
            middle.loading + self.surface[0] * wetter + self.surface[1] * warmer + self.surface[2] * found.water_lost;
        let (loadings, longest) = ((0.0, Matrix::most_loading(capacity)), LONGEST_MOVE.1 * capacity);
        let temperature = middle.temperature + warmer;
        let warmed = approach(&mut middle.temperature, temperature, TEMPERATURES, LONGEST_MOVE.0, share);
        let wetted = approach(&mut middle.loading, found.loading, loadings, longest, share);
        let surface_wetted = approach(&mut middle.surface_loading, surface, loadings, longest, share);
        middle.humidity_ratio = (found.humidity_ratio_in - found.water_lost * transfer.downstream).max(0.0).min(10.0);
        warmed.max(wetted.max(surface_wetted) * (KELVIN_PER_CAPACITY / capacity))
    }
}

impl<S: Simd> Response<S> {
    /// Its value for this air and this solid.
    #[inline(always)]
    pub fn to(&self, air: [Strip<S>; 2], solid: [Strip<S>; 2]) -> Strip<S> {
        let by = &self.slopes;
        (self.constant + by[2] * solid[0] + by[3] * solid[1]) + (by[0] * air[0] + by[1] * air[1])
    }

    /// How one cell's value changes with each of many changes of air and solid.
    #[inline(always)]
    pub fn change(&self, lane: usize, air: [Columns<S>; 2], solid: [Columns<S>; 2]) -> Columns<S> {
        let by = &self.slopes;
        (solid[0] * by[2][lane] + solid[1] * by[3][lane]) + (air[0] * by[0][lane] + air[1] * by[1][lane])
    }

    /// So much of the gap in humidity ratio between air and wall, plus so much of the gap in temperature.
    #[inline(always)]
    fn mixing(
        humidity: Strip<S>,
        temperature: Strip<S>,
        offsets: [Strip<S>; 2],
        air: [Strip<S>; 2],
        wall: [Strip<S>; 4],
    ) -> Self {
        Self {
            constant: humidity * offsets[0] + temperature * offsets[1],
            slopes: [
                humidity - temperature * air[0],
                temperature * air[1],
                -(humidity * wall[0] + temperature * wall[2]),
                -(humidity * wall[1] + temperature * wall[3]),
            ],
        }
    }
}

#[inline(always)]
fn approach<S: Simd>(
    value: &mut Strip<S>,
    target: Strip<S>,
    (low, high): (f32, f32),
    longest: f32,
    share: f32,
) -> Strip<S> {
    let change = (target.max(low).min(high) - *value).max(-longest).min(longest);
    *value += change * share;
    change.abs()
}
