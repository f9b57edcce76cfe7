//! Measures of any series of yearly flows, of which the first is at time zero.

use dewline_physics::roots;

/// The net present value.
pub fn present_value(flows: &[f64], rate: f64) -> f64 {
    polynomial(flows, 1.0 / (1.0 + rate))
}

/// Every rate above -100 % at which the net present value passes through zero, in rising order.
pub fn internal_rates(flows: &[f64]) -> Vec<f64> {
    // The present value is a polynomial in 1 / (1 + rate), and the final value is one in 1 + rate.
    // Between them, roots up to 1 cover all rates, and no power overflows.
    let reversed: Vec<f64> = flows.iter().rev().copied().collect();
    let negative = roots_up_to_one(&reversed).into_iter().map(|growth| growth - 1.0);
    let positive = roots_up_to_one(flows).into_iter().rev().map(|factor| 1.0 / factor - 1.0);
    let mut rates: Vec<f64> = negative.chain(positive).filter(|rate| rate.is_finite()).collect();
    rates.dedup_by(|a, b| (*a - *b).abs() < 1e-9);
    rates
}

/// The time from which the running total stays at or above zero, with each year's flow spread over the year.
/// There is none if it ends below zero, or if no money moves at all.
pub fn payback(flows: &[f64]) -> Option<f64> {
    let rounding = 1e-12 * flows.iter().map(|flow| flow.abs()).sum::<f64>();
    let (mut total, mut time) = (0.0, 0.0);
    for (year, flow) in flows.iter().enumerate() {
        if total < -rounding {
            time = (year - 1) as f64 + (-total / flow).min(1.0);
        }
        total += flow;
    }
    (rounding > 0.0 && total >= -rounding).then_some(time)
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The roots in (0, 1], in rising order. Between two roots of the derivative there is at most one.
fn roots_up_to_one(coefficients: &[f64]) -> Vec<f64> {
    let coefficients = &coefficients[coefficients.iter().take_while(|&&c| c == 0.0).count()..];
    let signs = coefficients.iter().filter(|&&c| c != 0.0).map(|&c| c > 0.0).collect::<Vec<_>>();
    let mut ends = vec![0.0];
    // Descartes' rule: there are no more positive roots than changes of sign.
    match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
        0 => return Vec::new(),
        1 => {}
        _ => {
            let degree = coefficients.len() as f64;
            let slope: Vec<f64> = coefficients.iter().enumerate().skip(1).map(|(n, c)| c * n as f64 / degree).collect();
            ends.extend(roots_up_to_one(&slope));
        }
    }
    ends.push(1.0);
    let root = |pair: &[f64]| roots::bracketed(|x| polynomial(coefficients, x), pair[0], pair[1], 1e-14);
    ends.windows(2).filter_map(root).collect()
}
