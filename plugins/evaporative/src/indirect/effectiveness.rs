//! The cooler as one figure of merit, for early design (Bellemo 2016, equations 6.6 to 6.9).

use dewline_physics::{air, roots, water};
use dewline_sdk::prelude::Stream;

/// The outlets when the primary air goes a `share` of the way to the secondary inlet's dew point or wet bulb.
pub fn outlets(share: f64, to_dew_point: bool, [primary, secondary]: [Stream; 2]) -> [Stream; 2] {
    let Stream { temperature, humidity_ratio, pressure, .. } = secondary;
    let wet_bulb = air::wet_bulb(temperature, humidity_ratio, pressure);
    let limit = if to_dew_point { air::dew_point(humidity_ratio, pressure) } else { wet_bulb };
    let saturated = |temperature: f64| {
        let (ratio, slope) = air::saturation_humidity_ratio_and_slope(temperature, pressure);
        (air::enthalpy(temperature, ratio), air::heat_capacity(ratio) + water::vapour_enthalpy(temperature) * slope)
    };
    let enthalpy = air::enthalpy(temperature, humidity_ratio);
    let per_kelvin = primary.mass_flow * air::heat_capacity(primary.humidity_ratio) / secondary.mass_flow;
    // The wet air can leave no warmer than the dry air enters, however little there is of it.
    let most = ((saturated(primary.temperature).0 - enthalpy) / per_kelvin).min(primary.temperature - wet_bulb);
    let cooling = (share * (primary.temperature - limit)).min(most);
    if cooling <= 0.0 {
        return [primary, secondary];
    }
    let enthalpy = enthalpy + per_kelvin * cooling;
    let excess = |temperature| {
        let (reached, slope) = saturated(temperature);
        (reached - enthalpy, slope)
    };
    let exhaust = roots::newton(excess, wet_bulb, wet_bulb - 1.0, primary.temperature, 1e-6);
    let humidity_ratio = air::saturation_humidity_ratio(exhaust, pressure);
    [
        Stream { temperature: primary.temperature - cooling, ..primary },
        Stream { temperature: air::temperature(enthalpy, humidity_ratio), humidity_ratio, ..secondary },
    ]
}
