//! The wheel's coated matrix: its sorbent's properties, tabulated so that a strip of cells can look them up at once.

use dewline_sdk::physics::sorbent::Sorbent;
use dewline_sdk::physics::water;

use super::lanes::{Strip, WIDTH};

/// The temperatures that the tables span, °C.
pub const TEMPERATURES: (f32, f32) = (-70.0, 210.0);

/// A property with its slopes.
#[derive(Clone, Copy, Default)]
pub struct Sloped {
    pub value: Strip,
    pub per_loading: Strip,
    pub per_kelvin: Strip,
}

/// Equal intervals of one variable.
#[derive(Clone, Copy)]
struct Axis {
    start: f32,
    per_unit: f32,
    intervals: usize,
}

impl Axis {
    fn new((start, end): (f32, f32), intervals: usize) -> Self {
        Self { start, per_unit: intervals as f32 / (end - start), intervals }
    }

    fn knots(self) -> impl Iterator<Item = f64> {
        (0..=self.intervals).map(move |knot| f64::from(self.start) + knot as f64 / f64::from(self.per_unit))
    }

    /// Each value's interval, and how far into it the value lies.
    #[inline(always)]
    fn locate(self, values: Strip) -> (Strip, Strip) {
        let position = (values - self.start) * self.per_unit;
        let interval = ((position - 0.5).clamp(0.0, (self.intervals - 1) as f32) + WHOLE) - WHOLE;
        (interval, position - interval)
    }
}

/// Adding 2²³ rounds a number to a whole one and leaves that in its lowest bits, with no slow conversion.
const WHOLE: f32 = 8_388_608.0;

/// A function of loading and temperature, bilinear between its knots.
struct Surface {
    loading: Axis,
    temperature: Axis,
    /// For each patch: its first corner, the rise along each axis, and the twist.
    patches: Vec<[f32; 4]>,
}

impl Surface {
    fn new(loading: Axis, temperature: Axis, function: impl Fn(f64, f64) -> f64) -> Self {
        let line = |temperature| loading.knots().map(|loading| function(loading, temperature)).collect::<Vec<_>>();
        let lines: Vec<_> = temperature.knots().map(line).collect();
        let patches = lines.windows(2).flat_map(|pair| pair[0].windows(2).zip(pair[1].windows(2)));
        let patches = patches.map(|(cool, warm)| {
            [cool[0], cool[1] - cool[0], warm[0] - cool[0], warm[1] - warm[0] - cool[1] + cool[0]].map(|v| v as f32)
        });
        Self { loading, temperature, patches: patches.collect() }
    }

    #[inline(always)]
    fn at(&self, loading: Strip, temperature: Strip) -> Sloped {
        let (column, along) = self.loading.locate(loading);
        let (line, up) = self.temperature.locate(temperature);
        let index = line * self.loading.intervals as f32 + column + WHOLE;
        let mut terms = [Strip::default(); 4];
        for lane in 0..WIDTH {
            let patch = self.patches[(index.0[lane].to_bits() - WHOLE.to_bits()) as usize];
            for term in 0..4 {
                terms[term].0[lane] = patch[term];
            }
        }
        let [corner, wetter, warmer, twist] = terms;
        let warmer = warmer + twist * along;
        Sloped {
            value: corner + wetter * along + warmer * up,
            per_loading: (wetter + twist * up) * self.loading.per_unit,
            per_kelvin: warmer * self.temperature.per_unit,
        }
    }
}

/// The sorbent on its support. Amounts are per kilogram of dry sorbent.
pub struct Matrix {
    pub sorbent: Sorbent,
    /// The loading in saturated air.
    pub capacity: f32,
    relative_humidity: Surface,
    saturation_pressure: Surface,
    energy: Surface,
    slowness: Option<Surface>,
}

impl Matrix {
    /// `sorbent` has the heat capacity of its support added. Its heat of sorption holds at `stated_at`, and
    /// changes with temperature as the latent heat does. Without `diffusion` the solid resists nothing.
    pub fn new(sorbent: Sorbent, stated_at: f64, diffusion: bool) -> Self {
        let capacity = sorbent.isotherm.loading(1.0, 25.0) as f32;
        let loadings = |intervals| Axis::new((0.0, Self::most_loading(capacity)), intervals);
        let temperatures = |intervals| Axis::new(TEMPERATURES, intervals);
        let humidity = |loading, temperature| sorbent.isotherm.at(loading, temperature).relative_humidity;
        let warms = humidity(0.5 * f64::from(capacity), 20.0) != humidity(0.5 * f64::from(capacity), 80.0);
        let latent_heat = water::LATENT_HEAT + (water::HEAT_CAPACITY - water::VAPOUR_HEAT_CAPACITY) * stated_at;
        let energy = |loading, temperature| sorbent.enthalpy(loading, temperature) - latent_heat * loading;
        let slowness = |loading, temperature| 1.0 / sorbent.surface_diffusivity(loading, temperature);
        Self {
            capacity,
            relative_humidity: Surface::new(loadings(512), temperatures(if warms { 112 } else { 1 }), humidity),
            saturation_pressure: Surface::new(loadings(1), temperatures(1120), |_, t| water::saturation_pressure(t)),
            energy: Surface::new(loadings(512), temperatures(1), energy),
            slowness: diffusion.then(|| Surface::new(loadings(96), temperatures(56), slowness)),
            sorbent,
        }
    }

    /// Whether diffusion in the solid is counted.
    pub fn resists(&self) -> bool {
        self.slowness.is_some()
    }

    /// The end of the tables, past which properties go on in straight lines.
    #[inline(always)]
    pub fn most_loading(capacity: f32) -> f32 {
        1.25 * capacity
    }

    /// The vapour pressure over the surface, Pa.
    #[inline(always)]
    pub fn vapour_pressure(&self, loading: Strip, temperature: Strip) -> Sloped {
        let humidity = self.relative_humidity.at(loading, temperature);
        let saturated = self.saturation_pressure.at(Strip::default(), temperature);
        Sloped {
            value: humidity.value * saturated.value,
            per_loading: humidity.per_loading * saturated.value,
            per_kelvin: humidity.per_kelvin * saturated.value + humidity.value * saturated.per_kelvin,
        }
    }

    /// Enthalpy counted from vapour at 0 °C, J/kg, so that only sensible heat changes it.
    #[inline(always)]
    pub fn energy(&self, loading: Strip, temperature: Strip) -> Sloped {
        self.energy.at(loading, temperature)
    }

    /// One over the surface diffusivity, s/m².
    #[inline(always)]
    pub fn slowness(&self, loading: Strip, temperature: Strip) -> Sloped {
        match &self.slowness {
            Some(surface) => surface.at(loading, temperature),
            None => Sloped::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use dewline_sdk::physics::material::Material;
    use dewline_sdk::physics::sorbent::BUILT_IN;

    use super::*;

    #[test]
    fn tables_follow_every_built_in_sorbent() {
        let mut random = fastrand::Rng::with_seed(1);
        for name in BUILT_IN {
            let sorbent = Sorbent::new(&Material::named(name)).unwrap();
            let matrix = Matrix::new(sorbent.clone(), 0.0, true);
            for _ in 0..2000 {
                let (w, t) = (0.025 + 0.25 * random.f64(), 140.0 * random.f64());
                let (loading, temperature) = (Strip::all(w as f32), Strip::all(t as f32));
                let first = |found: Sloped| f64::from(found.value.0[0]);
                let pressure = sorbent.isotherm.at(w, t).relative_humidity * water::saturation_pressure(t);
                assert!(
                    (first(matrix.vapour_pressure(loading, temperature)) / pressure - 1.0).abs() < 1e-2,
                    "{name} {w} {t}"
                );
                let enthalpy = first(matrix.energy(loading, temperature)) + water::LATENT_HEAT * w;
                assert!((enthalpy - sorbent.enthalpy(w, t)).abs() < 2.0);
                let slowness = first(matrix.slowness(loading, temperature));
                assert!((slowness * sorbent.surface_diffusivity(w, t) - 1.0).abs() < 0.03);
            }
        }
    }
}
