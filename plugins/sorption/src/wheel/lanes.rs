//! Numbers side by side, which the compiler turns into vector instructions.
//!
//! Each lane takes the same IEEE operations in the same order at any vector width, and nothing is fused, so the
//! results are the same on every processor.

use std::ops::{Add, Div, Mul, Sub};

/// `N` numbers that are worked on together.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Lanes<const N: usize>(pub [f32; N]);

impl<const N: usize> Lanes<N> {
    /// The same number in every lane.
    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Self([value; N])
    }

    /// Combines two sets, lane by lane.
    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..N {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// The larger of each pair.
    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.zip(other.into(), |own, other| if own > other { own } else { other })
    }

    /// The smaller of each pair.
    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.zip(other.into(), |own, other| if own < other { own } else { other })
    }

    /// Each lane held between two bounds; one that is not a number takes the lower.
    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.max(low).min(high)
    }

    /// Each lane without its sign.
    #[inline(always)]
    pub fn abs(self) -> Self {
        self.zip(self, |own, _| own.abs())
    }
}

impl<const N: usize> Default for Lanes<N> {
    #[inline(always)]
    fn default() -> Self {
        Self::all(0.0)
    }
}

impl<const N: usize> From<f32> for Lanes<N> {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self::all(value)
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<const N: usize, Other: Into<Self>> $operator<Other> for Lanes<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                self.zip(other.into(), f32::$method)
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

/// How many cells along a channel are worked on together.
pub const WIDTH: usize = 8;

/// One number for each of [`WIDTH`] neighbouring cells.
pub type Strip = Lanes<WIDTH>;
