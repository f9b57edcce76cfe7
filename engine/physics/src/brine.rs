//! Salt solutions: magnesium chloride, seawater bitterns, lithium chloride and calcium chloride.
//!
//! A salt fraction is kg of anhydrous salt per kg, crystals included. Past the solubility limit the liquid stays
//! saturated, and the heat of crystallisation is neglected. Heat capacity is that at 25 °C, so enthalpy is linear in
//! temperature; enthalpy contains the heat of dilution.

mod bitterns;
mod conde;
mod curve;
mod magnesian;
#[cfg(test)]
mod tests;

use self::conde::Conde;
use self::magnesian::Magnesian;
use crate::material::{Material, Property};
use crate::{ZERO_CELSIUS, water};

/// The built-in brines.
pub const BUILT_IN: &[&str] = &["mgcl2", "bitterns", "licl", "cacl2"];

const fn ion(name: &'static str, help: &'static str) -> Property {
    Property { name, units: &["mol/kg"], help }
}

/// What a user's brine may replace. An ion analysis is for `bitterns`; an ion that it leaves out is absent.
pub const PROPERTIES: &[Property] = &[
    ion("sodium", "Na in an analysis of bitterns, per kg of solution."),
    ion("potassium", "K in an analysis of bitterns, per kg of solution."),
    ion("magnesium", "Mg in an analysis of bitterns, per kg of solution."),
    ion("calcium", "Ca in an analysis of bitterns, per kg of solution."),
    ion("lithium", "Li in an analysis of bitterns, per kg of solution."),
    ion("sulphate", "SO4 in an analysis of bitterns, per kg of solution."),
    ion("chloride", "Cl in an analysis of bitterns. It is not used: chloride is taken to balance the charge."),
    Property { name: "solubility", units: &[""], help: "The salt fraction at which crystals form at 25 °C." },
];

/// The temperature of the laboratory fits, °C.
const REFERENCE_TEMPERATURE: f64 = 25.0;

/// A property of a brine, with its slopes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sloped {
    /// The property.
    pub value: f64,
    /// Its slope with temperature.
    pub per_kelvin: f64,
    /// Its slope with salt fraction.
    pub per_salt: f64,
}

#[derive(Clone, Debug)]
enum Model {
    Magnesian(Magnesian),
    Conde(Conde),
}

/// A brine.
#[derive(Clone, Debug)]
pub struct Brine {
    model: Model,
    strength: f64,
    /// Its solubility over that of the model's salt.
    solubility_scale: f64,
}

impl Brine {
    /// The brine that a material describes, or what is wrong with the description.
    pub fn new(material: &Material) -> Result<Self, String> {
        let pure = |model, strength| Self { model, strength, solubility_scale: 1.0 };
        let mut brine = match material.like.as_str() {
            "bitterns" => bitterns::from_analysis(material)?,
            _ if bitterns::has_analysis(material) => {
                return Err(format!("{} has an ion analysis, which needs `like = \"bitterns\"`", material.name));
            }
            "mgcl2" => pure(Model::Magnesian(Magnesian::PURE), 0.34),
            "licl" => pure(Model::Conde(Conde::new(&conde::LITHIUM_CHLORIDE)), 0.40),
            "cacl2" => pure(Model::Conde(Conde::new(&conde::CALCIUM_CHLORIDE)), 0.40),
            other => return Err(format!("there is no brine called {other}; there are {}", BUILT_IN.join(", "))),
        };
        if let Some(solubility) = material.number("solubility") {
            let most = brine.driest();
            if !(solubility > 0.0 && solubility < most) {
                return Err(format!("the solubility of {} must be above 0 and below {most}", material.name));
            }
            brine.solubility_scale *= solubility / brine.solubility(REFERENCE_TEMPERATURE);
        }
        Ok(brine)
    }

    /// The salt fraction at which it is supplied: that of its analysis, or a usual working strength.
    pub fn strength(&self) -> f64 {
        self.strength
    }

    /// The salt fraction past which no more water evaporates: that of the solid hydrate, or the end of the fits.
    #[inline]
    pub fn driest(&self) -> f64 {
        match &self.model {
            Model::Magnesian(_) => magnesian::HEXAHYDRATE,
            Model::Conde(conde) => conde.driest(),
        }
    }

    /// Whether its fits hold at a temperature.
    #[inline]
    pub fn is_fitted_at(&self, temperature: f64) -> bool {
        match &self.model {
            Model::Magnesian(_) => (10.0..=60.0).contains(&temperature),
            Model::Conde(_) => (0.0..=100.0).contains(&temperature),
        }
    }

    /// The salt fraction at which crystals begin to form.
    #[inline]
    pub fn solubility(&self, temperature: f64) -> f64 {
        self.solubility_and_slope(temperature).0
    }

    #[inline]
    fn solubility_and_slope(&self, temperature: f64) -> (f64, f64) {
        let (limit, slope) = match &self.model {
            Model::Magnesian(_) => magnesian::solubility(temperature),
            Model::Conde(conde) => conde.solubility(temperature),
        };
        let limit = self.solubility_scale * limit;
        if limit < self.driest() { (limit, self.solubility_scale * slope) } else { (self.driest(), 0.0) }
    }

    /// The share of its mass that is solid, by the lever rule.
    pub fn crystal_fraction(&self, temperature: f64, salt_fraction: f64) -> f64 {
        let liquid = self.solubility(temperature);
        if salt_fraction <= liquid {
            return 0.0;
        }
        let solid = match &self.model {
            Model::Magnesian(_) => magnesian::HEXAHYDRATE,
            Model::Conde(conde) => conde.hydrate(temperature),
        };
        if salt_fraction >= solid { 1.0 } else { (salt_fraction - liquid) / (solid - liquid) }
    }

    /// Enthalpy, J/kg of solution.
    #[inline]
    pub fn enthalpy(&self, temperature: f64, salt_fraction: f64) -> f64 {
        self.sloped_enthalpy(temperature, salt_fraction).value
    }

    /// Enthalpy in J/kg of solution, with its slopes.
    #[inline]
    pub fn sloped_enthalpy(&self, temperature: f64, salt_fraction: f64) -> Sloped {
        // A solver's trial may stray far outside the fits; the enthalpy then stays finite.
        let salt = salt_fraction.clamp(0.0, 0.9);
        let ((capacity, capacity_slope), (mixing, mixing_slope)) = match &self.model {
            Model::Magnesian(_) => (magnesian::heat_capacity(salt), magnesian::mixing_enthalpy(salt)),
            Model::Conde(conde) => (conde.heat_capacity(salt), conde.mixing_enthalpy(salt)),
        };
        Sloped {
            value: capacity * temperature + mixing,
            per_kelvin: capacity,
            per_salt: capacity_slope * temperature + mixing_slope,
        }
    }

    /// The temperature at which it has this enthalpy.
    #[inline]
    pub fn temperature(&self, enthalpy: f64, salt_fraction: f64) -> f64 {
        let at_zero = self.sloped_enthalpy(0.0, salt_fraction);
        (enthalpy - at_zero.value) / at_zero.per_kelvin
    }

    /// Heat capacity, J/(kg K).
    #[inline]
    pub fn heat_capacity(&self, temperature: f64, salt_fraction: f64) -> f64 {
        self.sloped_enthalpy(temperature, salt_fraction).per_kelvin
    }

    /// Density, kg/m³.
    pub fn density(&self, temperature: f64, salt_fraction: f64) -> f64 {
        let salt = salt_fraction.clamp(0.0, self.driest());
        let relative = match &self.model {
            Model::Magnesian(magnesian) => magnesian.relative_density(salt),
            Model::Conde(conde) => conde.relative_density(salt),
        };
        relative * water_density(temperature)
    }

    /// Viscosity, Pa s.
    pub fn viscosity(&self, temperature: f64, salt_fraction: f64) -> f64 {
        let salt = salt_fraction.clamp(0.0, self.driest());
        let relative = match &self.model {
            Model::Magnesian(magnesian) => magnesian.relative_viscosity(salt),
            Model::Conde(conde) => conde.relative_viscosity(temperature, salt),
        };
        relative * water_viscosity(temperature)
    }

    /// Water activity: the relative humidity of air in equilibrium with it, at its temperature.
    #[inline]
    pub fn water_activity(&self, temperature: f64, salt_fraction: f64) -> f64 {
        self.sloped_activity(temperature, salt_fraction).value
    }

    #[inline]
    fn sloped_activity(&self, temperature: f64, salt_fraction: f64) -> Sloped {
        let (limit, limit_slope) = self.solubility_and_slope(temperature);
        let dissolved = salt_fraction.min(limit).max(0.0);
        let kelvin = temperature.max(-100.0) + ZERO_CELSIUS;
        let activity = match &self.model {
            Model::Magnesian(magnesian) => magnesian.activity(kelvin, dissolved),
            Model::Conde(conde) => conde.activity(kelvin, dissolved),
        };
        if salt_fraction <= limit {
            return activity;
        }
        Sloped { per_kelvin: activity.per_kelvin + activity.per_salt * limit_slope, per_salt: 0.0, ..activity }
    }

    /// The pressure of the vapour over it in Pa, with its slopes.
    #[inline]
    pub fn vapour_pressure(&self, temperature: f64, salt_fraction: f64) -> Sloped {
        let activity = self.sloped_activity(temperature, salt_fraction);
        let (saturated, slope) = water::saturation_pressure_and_slope(temperature);
        Sloped {
            value: activity.value * saturated,
            per_kelvin: activity.per_kelvin * saturated + activity.value * slope,
            per_salt: activity.per_salt * saturated,
        }
    }
}

/// The density of pure water in kg/m³, in Thiesen's form.
fn water_density(temperature: f64) -> f64 {
    let t = temperature.clamp(-20.0, 150.0);
    999.975 * (1.0 - (t + 288.9414) * (t - 3.9863).powi(2) / (508_929.2 * (t + 68.129_63)))
}

/// The viscosity of pure water in Pa s, in Vogel's form.
fn water_viscosity(temperature: f64) -> f64 {
    2.414e-5 * 10_f64.powf(247.8 / (temperature.max(-40.0) + ZERO_CELSIUS - 140.0))
}
