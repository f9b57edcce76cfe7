//! A smooth table of a costly function of the salt fraction.

const INTERVALS: usize = 128;

/// Cubic pieces through equally spaced values from zero, with a continuous slope. Straight beyond its end.
#[derive(Clone, Debug)]
pub struct Curve {
    /// Each piece's polynomial in the share of its interval.
    pieces: Vec<[f64; 4]>,
    per_unit: f64,
}

impl Curve {
    /// Tabulates `function`, which is called once for each node, in rising order.
    pub fn new(end: f64, function: impl FnMut(f64) -> f64) -> Self {
        let values: Vec<f64> = (0..=INTERVALS).map(|node| end * node as f64 / INTERVALS as f64).map(function).collect();
        let slope = |node: usize| {
            let (before, after) = (node.saturating_sub(1), (node + 1).min(INTERVALS));
            (values[after] - values[before]) / (after - before) as f64
        };
        let piece = |node: usize| {
            let (rise, first, last) = (values[node + 1] - values[node], slope(node), slope(node + 1));
            [values[node], first, 3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise]
        };
        let beyond = [values[INTERVALS], slope(INTERVALS), 0.0, 0.0];
        Self { pieces: (0..INTERVALS).map(piece).chain([beyond]).collect(), per_unit: INTERVALS as f64 / end }
    }

    /// The value and its slope.
    #[inline]
    pub fn at(&self, x: f64) -> (f64, f64) {
        let position = x * self.per_unit;
        let index = (position as usize).min(INTERVALS);
        let ([a, b, c, d], t) = (self.pieces[index], position - index as f64);
        (a + t * (b + t * (c + t * d)), (b + t * (2.0 * c + t * 3.0 * d)) * self.per_unit)
    }
}
