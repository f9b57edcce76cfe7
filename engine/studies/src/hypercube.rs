//! Latin hypercubes (McKay, Beckman and Conover 1979) whose points are worked out one at a time, from the seed alone.

use crate::variable::share_of;

/// `size` points, of which every axis has one in the middle of each of its `size` strata.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hypercube {
    pub size: usize,
    pub axes: usize,
    pub seed: u64,
}

impl Hypercube {
    pub fn point(&self, index: usize) -> Vec<f64> {
        let key = |axis| mix(mix(self.seed).wrapping_add(axis as u64));
        (0..self.axes).map(|axis| share_of(shuffled(index, self.size, key(axis)), self.size)).collect()
    }
}

/// Up to `most` different numbers, scattered over `0..size`.
pub(crate) fn scattered(size: usize, most: usize) -> impl Iterator<Item = usize> {
    (0..size.min(most)).map(move |index| shuffled(index, size, 0))
}

/// The output function of SplitMix64 (Steele, Lea and Flood 2014). A library's generator could change with its
/// version, and a study's seed must give the same cases for good.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// Where a shuffle of `0..size` puts `index`: a Feistel network, repeated until it lands in range (Black and Rogaway 2002).
fn shuffled(index: usize, size: usize, key: u64) -> usize {
    let half = size.next_power_of_two().trailing_zeros().div_ceil(2).max(3);
    let mask = (1_u64 << half) - 1;
    let mut value = index as u64;
    loop {
        let round = |(left, right): (u64, u64), round: u64| (right, left ^ (mix(key ^ mix(right << 8 | round)) & mask));
        let (left, right) = (0..8).fold((value >> half, value & mask), round);
        value = left << half | right;
        if value < size as u64 {
            return value as usize;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::mean;
    use crate::variable::level_at;

    #[test]
    fn every_stratum_has_one_point() {
        for size in [1, 2, 7, 64, 1000] {
            let cube = Hypercube { size, axes: 2, seed: 1 };
            let mut strata: Vec<_> = (0..size).map(|index| level_at(cube.point(index)[1], size)).collect();
            strata.sort_unstable();
            assert!(strata.into_iter().eq(0..size));
        }
    }

    #[test]
    fn axes_and_seeds_are_independent() {
        let size = 10_000;
        let axis =
            |seed, axis: usize| (0..size).map(move |index| Hypercube { size, axes: 2, seed }.point(index)[axis] - 0.5);
        for (seed, other) in [(1, 1), (2, 0)] {
            let correlation = 12.0 * mean(axis(1, 0).zip(axis(seed, other)).map(|(a, b)| a * b));
            assert!(correlation.abs() < 0.03, "three standard errors: {correlation}");
        }
    }
}
