//! Sums over samples. Each needs at least one value.

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub(crate) fn root_mean_square(values: impl IntoIterator<Item = f64>) -> f64 {
    mean(values.into_iter().map(|value| value * value)).sqrt()
}

/// Of the values themselves, not of a population that they were drawn from.
pub(crate) fn standard_deviation(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    root_mean_square(values.iter().map(|value| value - centre))
}

/// The value below which `share` of a sorted, stratified sample lies: each value stands for the middle of its stratum.
pub(crate) fn percentile(sorted: &[f64], share: f64) -> f64 {
    let position = (share * sorted.len() as f64 - 0.5).clamp(0.0, (sorted.len() - 1) as f64);
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    below + (above - below) * position.fract()
}

/// The value below which `share` of the standard normal distribution lies.
pub(crate) fn normal_quantile(share: f64) -> f64 {
    // Newton's method cannot overshoot from zero, where the distribution is steepest.
    (0..40).fold(0.0, |x: f64, _| {
        let excess = 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2) - share;
        x - excess * std::f64::consts::TAU.sqrt() * libm::exp(0.5 * x * x)
    })
}

/// The share of the variance of all values that lies between their groups, less what chance would put there:
/// the ε² of Kelley (1935). `None` if the values are too few or all alike.
pub(crate) fn share_of_variance(groups: &[Vec<f64>]) -> Option<f64> {
    let all = groups.concat();
    let groups: Vec<_> = groups.iter().filter(|group| !group.is_empty()).collect();
    let squares = |values: &[f64]| standard_deviation(values).powi(2) * values.len() as f64;
    (all.len() > groups.len() && all.iter().any(|value| *value != all[0])).then(|| {
        let within = groups.iter().map(|group| squares(group)).sum::<f64>() / (all.len() - groups.len()) as f64;
        (1.0 - within / (squares(&all) / (all.len() - 1) as f64)).max(0.0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Abramowitz and Stegun (1964), table 26.5.
    #[test]
    fn normal_quantiles_match_the_tables() {
        for (share, expected) in [(0.5, 0.0), (0.9, 1.281_55), (0.025, -1.959_96), (0.999, 3.090_23)] {
            assert!((normal_quantile(share) - expected).abs() < 1e-5, "{share}");
        }
    }

    #[test]
    fn percentiles_of_an_even_sample_are_exact() {
        let sample: Vec<f64> = (0..20).map(|index| f64::from(index) * 5.0 + 2.5).collect();
        assert_eq!([0.1, 0.5, 0.9].map(|share| percentile(&sample, share)), [10.0, 50.0, 90.0]);
    }

    #[test]
    fn groups_explain_all_or_none_of_the_variance() {
        assert_eq!(share_of_variance(&[vec![1.0, 1.0], vec![3.0, 3.0]]), Some(1.0));
        assert_eq!(share_of_variance(&[vec![1.0, 3.0], vec![3.0, 1.0]]), Some(0.0));
        assert_eq!(share_of_variance(&[vec![2.0, 2.0], vec![2.0]]), None);
    }
}
