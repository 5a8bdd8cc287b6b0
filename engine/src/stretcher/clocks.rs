//! The stretcher's three clocks.
//!
//! The vocoder stretches the *input* by pitch / tempo, and the resampler plays that *stretched* sound at
//! the pitch, which gives the *output*. Each counts its own samples, and has a type so that they cannot be
//! mixed. Only the `schedule` converts between them.

use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct InputClock;
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct StretchedClock;
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct OutputClock;

pub(super) type InputTime = Time<InputClock>;
pub(super) type StretchedTime = Time<StretchedClock>;
pub(super) type OutputTime = Time<OutputClock>;

/// A position on the clock `C`, in samples. The distance between two is a plain number.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Time<C>(f64, PhantomData<C>);

impl<C> Time<C> {
    pub const ZERO: Self = Self::new(0.0);
    pub const EARLIEST: Self = Self::new(f64::NEG_INFINITY);

    pub const fn new(samples: f64) -> Self {
        Self(samples, PhantomData)
    }

    pub fn of_sample(index: i64) -> Self {
        Self::new(index as f64)
    }

    pub fn samples(self) -> f64 {
        self.0
    }

    /// The index of its sample, rounded towards zero.
    pub fn sample(self) -> i64 {
        self.0 as i64
    }

    pub fn nearest_sample(self) -> i64 {
        self.0.round() as i64
    }

    pub fn min(self, other: Self) -> Self {
        Self::new(self.0.min(other.0))
    }

    pub fn max(self, other: Self) -> Self {
        Self::new(self.0.max(other.0))
    }
}

impl<C> Add<f64> for Time<C> {
    type Output = Self;

    fn add(self, samples: f64) -> Self {
        Self::new(self.0 + samples)
    }
}

impl<C> AddAssign<f64> for Time<C> {
    fn add_assign(&mut self, samples: f64) {
        self.0 += samples;
    }
}

impl<C> Sub<f64> for Time<C> {
    type Output = Self;

    fn sub(self, samples: f64) -> Self {
        Self::new(self.0 - samples)
    }
}

impl<C> Sub for Time<C> {
    type Output = f64;

    fn sub(self, earlier: Self) -> f64 {
        self.0 - earlier.0
    }
}

/// One moment of the sound, on all three clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Times {
    pub input: InputTime,
    pub stretched: StretchedTime,
    pub output: OutputTime,
}
