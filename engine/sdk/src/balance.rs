//! The sums behind the audit: what enters a component, less what leaves it.

use std::ops::{Add, AddAssign, Mul, Sub};

use dewline_physics::fluid::{Fluid, Stream};

use crate::abi::{self, Amounts, Report};
use crate::declaration::{Bus, Meter, Role};

impl Amounts {
    /// What a stream carries in a second.
    #[inline]
    pub fn carried(fluid: &Fluid, stream: &Stream) -> Self {
        if stream.mass_flow == 0.0 {
            return Self::default();
        }
        let per_kilogram =
            Self { water: fluid.water_content(stream), salt: stream.salt_fraction, energy: fluid.enthalpy(stream) };
        per_kilogram * stream.mass_flow
    }

    /// What a meter brings into its component in a second.
    #[inline]
    pub fn metered(meter: &Meter, reading: &abi::Meter) -> Self {
        let inward = if meter.role == Role::Makes { -reading.rate } else { reading.rate };
        match meter.bus {
            Bus::Water => Self { water: inward, salt: 0.0, energy: inward * reading.enthalpy },
            Bus::Electricity | Bus::Heat => Self { water: 0.0, salt: 0.0, energy: inward },
        }
    }

    /// What the declared exchanges and the model defect bring into a component in a second.
    #[inline]
    pub fn exchanged(report: &Report) -> Self {
        let energy = report.heat_gained - report.heat_lost - report.enthalpy_released + report.model_defect;
        Self { water: -report.water_released, salt: -report.salt_released, energy }
    }

    /// Each amount without its sign.
    #[inline]
    pub fn abs(self) -> Self {
        Self { water: self.water.abs(), salt: self.salt.abs(), energy: self.energy.abs() }
    }
}

impl Add for Amounts {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { water: self.water + other.water, salt: self.salt + other.salt, energy: self.energy + other.energy }
    }
}

impl AddAssign for Amounts {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Amounts {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Amounts {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { water: self.water * factor, salt: self.salt * factor, energy: self.energy * factor }
    }
}
