//! Effectiveness of heat exchangers.

/// Effectiveness of a counterflow exchanger, from its transfer units and the smaller capacity rate over the larger.
#[inline]
pub fn counterflow_effectiveness(transfer_units: f64, capacity_ratio: f64) -> f64 {
    let imbalance = 1.0 - capacity_ratio;
    // The usual form is 0/0 at balanced flow; this one passes smoothly into NTU/(1 + NTU).
    let reach = if imbalance < 1e-12 { transfer_units } else { -(-transfer_units * imbalance).exp_m1() / imbalance };
    if reach.is_finite() { reach / (1.0 + capacity_ratio * reach) } else { 1.0 }
}

/// Heat passed in counterflow per kelvin between the two inlets, W/K. All arguments are in W/K.
#[inline]
pub fn counterflow_conductance(conductance: f64, capacity_a: f64, capacity_b: f64) -> f64 {
    let (least, most) = (capacity_a.min(capacity_b), capacity_a.max(capacity_b));
    if least <= 0.0 { 0.0 } else { least * counterflow_effectiveness(conductance / least, least / most) }
}

/// Friction of air crossing corrugated cellulose packing in Pa, from its depth in m and the face velocity in m/s.
///
/// A fit to the three values that Lychnos (2010) gives for CELdek 7090, from 1.7 to 2.3 m/s.
#[inline]
pub fn packing_pressure_drop(depth: f64, face_velocity: f64) -> f64 {
    23.0 * (depth / 0.1) * (face_velocity.max(0.0) / 1.66).powf(2.2)
}
