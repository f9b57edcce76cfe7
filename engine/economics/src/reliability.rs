//! How far a plant can be relied on.

use crate::{Hourly, Operation};

/// How the plant alone, without grid or mains, meets what is wanted of a bus.
pub(crate) struct Supply {
    pub share_met: f64,
    pub longest_shortfall_h: f64,
}

/// `None` if nothing is wanted.
pub(crate) fn supply(hours: usize, used: &Hourly, imported: &Hourly, unmet: &Hourly) -> Option<Supply> {
    let (mut all_wanted, mut all_short) = (0.0, 0.0);
    let (mut short_since, mut longest) = (None, 0);
    for hour in 0..hours {
        let wanted = used.at(hour) + unmet.at(hour);
        let short = (imported.at(hour) + unmet.at(hour)).min(wanted);
        (all_wanted, all_short) = (all_wanted + wanted, all_short + short);
        // An hour in which nothing is wanted, such as a crop's night, does not end a shortfall.
        if short > 1e-9 * wanted {
            longest = longest.max(hour + 1 - *short_since.get_or_insert(hour));
        } else if wanted > 0.0 {
            short_since = None;
        }
    }
    (all_wanted > 0.0).then(|| Supply { share_met: 1.0 - all_short / all_wanted, longest_shortfall_h: longest as f64 })
}

/// The month that makes least water a day, and how much that is. `None` if the plant makes none.
pub(crate) fn driest_month(operation: &Operation) -> Option<(u32, f64)> {
    let daily = |hours: std::ops::Range<usize>| {
        24.0 / hours.len() as f64 * hours.map(|hour| operation.water.produced_m3.at(hour)).sum::<f64>()
    };
    let months: Vec<_> = operation.months().into_iter().map(|month| (month.number, daily(month.hours))).collect();
    months.iter().find(|month| month.1 > 0.0)?;
    months.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))
}
