//! Measures of error, and the limits on them.

use serde::{Deserialize, Serialize};

use crate::statistics::{mean, root_mean_square};

/// A way to sum up the errors of some rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    /// The largest.
    Each,
    /// The mean without sign.
    Mean,
    /// The root mean square.
    Rms,
    /// The mean with its sign.
    Bias,
    /// The difference of the totals.
    Sum,
    /// The largest ratio, either way.
    Factor,
}

/// A row's prediction and reference.
pub(super) type Pair = (f64, f64);

impl Measure {
    /// Its key in a case file.
    pub fn name(self) -> &'static str {
        ["each", "mean", "rms", "bias", "sum", "factor"][self as usize]
    }

    /// The measure of at least one pair, in their unit or in per cent.
    pub(super) fn of(self, pairs: &[Pair], is_relative: bool) -> f64 {
        let error = |&(predicted, reference): &Pair| match predicted - reference {
            difference if is_relative && difference != 0.0 => 100.0 * difference / reference.abs(),
            difference => difference,
        };
        let ratio = |&(predicted, reference): &Pair| match predicted / reference {
            _ if predicted == reference => 1.0,
            ratio if ratio > 0.0 => ratio.max(1.0 / ratio),
            _ => f64::INFINITY,
        };
        match self {
            Self::Each => pairs.iter().map(error).fold(0.0, |worst, error| error.abs().max(worst)),
            Self::Mean => mean(pairs.iter().map(|pair| error(pair).abs())),
            Self::Rms => root_mean_square(pairs.iter().map(error)),
            Self::Bias => mean(pairs.iter().map(error)),
            Self::Sum => error(&pairs.iter().fold((0.0, 0.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1))),
            Self::Factor => pairs.iter().map(ratio).fold(1.0, f64::max),
        }
    }
}

/// A limit in a column's unit, one in per cent, or both, of which either may hold.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Limit {
    absolute: Option<f64>,
    percent: Option<f64>,
}

impl TryFrom<toml::Value> for Limit {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        const FORMS: &str = "a tolerance is a number in the column's unit, a percentage, or one of each: 0.05, \"5 %\" \
                             or [\"5 %\", 0.05]";
        let mut limit = Self::default();
        for part in value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice) {
            let (slot, number) = match part.as_str() {
                Some(text) => (&mut limit.percent, text.strip_suffix('%').and_then(|text| text.trim().parse().ok())),
                None => (&mut limit.absolute, part.as_float().or(part.as_integer().map(|whole| whole as f64))),
            };
            let number = number.filter(|number| number.is_finite() && *number >= 0.0).ok_or(FORMS)?;
            if slot.replace(number).is_some() {
                return Err(FORMS);
            }
        }
        limit.absolute.or(limit.percent).map(|_| limit).ok_or(FORMS)
    }
}

/// One tolerance, judged.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What was limited.
    pub measure: Measure,
    /// The limit as written.
    pub limit: String,
    /// The error found; of a limit that has two parts, against the easier one. `None` if no row had both values.
    pub found: Option<f64>,
    /// Whether `found` is in per cent, rather than in the column's unit.
    pub relative: bool,
    /// How many rows were judged.
    pub rows: usize,
    /// The rows that are outside a limit on every row, or that have no prediction.
    pub rows_outside: Vec<String>,
    /// Whether it holds.
    pub passed: bool,
}

impl Limit {
    pub(super) fn factor(factor: f64) -> Self {
        Self { absolute: Some(factor), percent: None }
    }

    /// Judges rows, each with its name, its prediction if there is one, and its reference.
    pub(super) fn judge(self, measure: Measure, rows: &[(&str, Option<f64>, f64)]) -> Check {
        let pairs: Vec<Pair> = rows.iter().filter_map(|&(_, predicted, wanted)| Some((predicted?, wanted))).collect();
        let is_per_row = matches!(measure, Measure::Each | Measure::Factor);
        let groups = pairs.chunks(if is_per_row { 1 } else { pairs.len().max(1) });
        let worst = groups.map(|group| self.strain(measure, group)).max_by(|a, b| a.share.total_cmp(&b.share));
        let is_outside = |predicted: Option<f64>, reference| {
            predicted.is_none_or(|predicted| is_per_row && !self.strain(measure, &[(predicted, reference)]).holds())
        };
        let outside = rows.iter().filter(|(_, predicted, reference)| is_outside(*predicted, *reference));
        let rows_outside: Vec<String> = outside.map(|(name, ..)| (*name).to_owned()).collect();
        let parts = [self.percent.map(|percent| format!("{percent} %")), self.absolute.map(|limit| limit.to_string())];
        Check {
            measure,
            limit: parts.into_iter().flatten().collect::<Vec<_>>().join(" or "),
            found: worst.map(|worst| worst.found),
            relative: worst.is_some_and(|worst| worst.is_relative),
            rows: rows.len(),
            passed: rows_outside.is_empty() && worst.is_none_or(Strain::holds),
            rows_outside,
        }
    }

    fn strain(self, measure: Measure, pairs: &[Pair]) -> Strain {
        let against = |limit: f64, is_relative| {
            let found = measure.of(pairs, is_relative);
            Strain { share: if found == 0.0 { 0.0 } else { (found / limit).abs() }, found, is_relative }
        };
        let parts = [self.absolute.map(|limit| against(limit, false)), self.percent.map(|limit| against(limit, true))];
        parts.into_iter().flatten().min_by(|a, b| a.share.total_cmp(&b.share)).expect("a limit has a part")
    }
}

/// How much of a limit an error takes up.
#[derive(Clone, Copy)]
struct Strain {
    share: f64,
    found: f64,
    is_relative: bool,
}

impl Strain {
    /// An error equal to its limit in decimal must not fail by the rounding of a subtraction.
    fn holds(self) -> bool {
        self.share <= 1.0 + 1e-12
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(text: &str) -> Result<Limit, &'static str> {
        Limit::try_from(text.parse::<toml::Value>().unwrap())
    }

    #[test]
    fn measures_follow_their_definitions() {
        let pairs = [(13.0, 10.0), (16.0, 20.0)];
        let measures = [Measure::Each, Measure::Mean, Measure::Rms, Measure::Bias, Measure::Sum];
        assert_eq!(measures.map(|measure| measure.of(&pairs, false)), [4.0, 3.5, 12.5_f64.sqrt(), -0.5, -1.0]);
        assert_eq!(measures.map(|measure| measure.of(&pairs, true)), [30.0, 25.0, 650_f64.sqrt(), 5.0, -100.0 / 30.0]);
        assert_eq!(Measure::Factor.of(&[(1.0, 2.5), (2.0, 1.0)], false), 2.5);
    }

    #[test]
    fn each_row_may_use_the_wider_part() {
        let rows = [("dry", Some(0.04), 0.0), ("wet", Some(4.15), 4.0), ("off", Some(1.06), 1.0)];
        let limit = limit("['5 %', 0.05]").unwrap();
        assert!(limit.judge(Measure::Each, &rows[..2]).passed);
        assert_eq!(limit.judge(Measure::Each, &rows).rows_outside, ["off"]);
    }

    #[test]
    fn a_missing_prediction_or_a_negative_bias_fails() {
        assert!(!limit("9").unwrap().judge(Measure::Rms, &[("a", Some(1.0), 1.0), ("b", None, 1.0)]).passed);
        assert!(!limit("0.4").unwrap().judge(Measure::Bias, &[("a", Some(0.5), 1.0)]).passed);
    }

    #[test]
    fn refuses_what_is_no_limit() {
        for text in ["'0.5 K'", "-1", "[]", "[1, 2]", "nan", "true"] {
            assert!(limit(text).is_err(), "{text}");
        }
    }
}
