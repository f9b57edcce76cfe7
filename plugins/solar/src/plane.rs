//! The tilted plane that a module or a collector lies in.

use dewline_physics::irradiance::{self, OnPlane, Sky};
use dewline_sdk::prelude::*;

pub struct Plane {
    tilt: Input,
    azimuth: Input,
    albedo: Input,
    irradiance: Reading,
}

impl Plane {
    pub fn declare(declaration: Declaration) -> Declaration {
        declaration
            .needs(Need::Irradiance)
            .setting(Setting::number("tilt", "deg", "From level.").range(0.0, 90.0).default("30 deg").varying())
            .setting(
                Setting::number("azimuth", "deg", "Where it faces, clockwise from north: 180 deg is south.")
                    .range(0.0, 360.0)
                    .default("180 deg")
                    .varying(),
            )
            .setting(
                Setting::number("albedo", "", "The share of light that the ground reflects.")
                    .range(0.0, 1.0)
                    .default("0.2")
                    .varying(),
            )
            .output(Output::number("irradiance", "W/m2", "Sunlight on its plane.").depends(Depends::Settings))
    }

    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            tilt: setup.input("tilt")?,
            azimuth: setup.input("azimuth")?,
            albedo: setup.input("albedo")?,
            irradiance: setup.reading("irradiance")?,
        })
    }

    /// The light on the plane, which it also reports.
    pub fn light(&self, step: &mut Step) -> OnPlane {
        let Weather {
            global_horizontal,
            direct_normal,
            diffuse_horizontal,
            sun_zenith,
            sun_azimuth,
            extraterrestrial,
            ..
        } = *step.weather();
        let sky =
            Sky { global_horizontal, direct_normal, diffuse_horizontal, sun_zenith, sun_azimuth, extraterrestrial };
        let light =
            irradiance::on_plane(&sky, step.number(self.tilt), step.number(self.azimuth), step.number(self.albedo));
        step.set(self.irradiance, light.total());
        light
    }
}
