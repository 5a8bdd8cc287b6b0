//! Keeping peaks under full scale, at the same loudness.

use crate::dsp::fade::raised_cosine;
use crate::settings::limits::clean_sample;
use crate::{ProcessError, SettingsError};

/// In seconds: how long before a peak the gain starts to fall, and the time constant of its return.
/// A stretched master has a peak every few milliseconds, so a slower limiter would turn all of it down.
const ATTACK: f64 = 0.001;
const RELEASE: f64 = 0.0015;

/// In samples: the attack's length at 4 MHz. It bounds the memory at any rate.
const MAX_ATTACK: usize = 4096;

/// A gain this close to 1 has returned.
const RETURNED: f64 = 1e-6;

/// A look-ahead peak limiter. All channels share its gain, which keeps the stereo image.
///
/// It is fast, and meant for short peaks. A whole note that is too loud comes out distorted.
/// Sound that stays under the [ceiling](Self::CEILING) is only delayed. Only the constructor allocates.
///
/// ```
/// use phaseret_engine::Limiter;
///
/// let mut limiter = Limiter::new(48_000, 1)?;
/// let mut samples = [0.5; 1000];
/// samples[300] = 2.0;
/// limiter.process(&mut samples)?;
/// assert_eq!(samples[300 + limiter.latency()], Limiter::CEILING);
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Limiter {
    channels: usize,
    /// A ring of the interleaved samples that wait, and the most gain that each of them may get.
    delayed: Vec<f32>,
    limits: Vec<f32>,
    oldest: usize,
    /// The share of a peak's reduction that each waiting sample gets, from the oldest on.
    attack: Vec<f32>,
    /// What the reduction keeps over a sample.
    release: f64,
    gain: f64,
}

impl Limiter {
    /// The highest sample that it gives. It leaves room for dither.
    pub const CEILING: f32 = 0.999;

    /// A limiter with `channels` interleaved channels.
    ///
    /// # Errors
    /// If the channel count is out of range, or the sample rate is 0.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, SettingsError> {
        SettingsError::check_channels(channels)?;
        SettingsError::check_sample_rate(sample_rate)?;
        let length = MAX_ATTACK.min((ATTACK * f64::from(sample_rate)).ceil() as usize);
        Ok(Self {
            channels,
            delayed: vec![0.0; length * channels],
            limits: vec![1.0; length],
            oldest: 0,
            attack: (0..length).map(|step| raised_cosine(step, length)).collect(),
            release: (-1.0 / (RELEASE * f64::from(sample_rate))).exp(),
            gain: 1.0,
        })
    }

    /// Samples from input to output: 1 ms.
    pub fn latency(&self) -> usize {
        self.limits.len()
    }

    /// Limits interleaved samples in place. NaN, infinite and huge ones become silence.
    ///
    /// # Errors
    /// If `samples` ends in the middle of a group of channels.
    pub fn process(&mut self, samples: &mut [f32]) -> Result<(), ProcessError> {
        ProcessError::count_whole("input", samples.len(), self.channels)?;
        for instant in samples.chunks_exact_mut(self.channels) {
            instant.iter_mut().for_each(|sample| *sample = clean_sample(*sample).0);
            let peak = instant.iter().fold(Self::CEILING, |peak, sample| sample.abs().max(peak));
            let gain = self.next_gain(Self::CEILING / peak);
            let slot = &mut self.delayed[self.oldest * self.channels..][..self.channels];
            slot.swap_with_slice(instant);
            for sample in instant {
                // Rounding alone can pass the ceiling.
                *sample = (gain * *sample).clamp(-Self::CEILING, Self::CEILING);
            }
            self.oldest = (self.oldest + 1) % self.limits.len();
        }
        Ok(())
    }

    /// Takes the limit of the newest sample, and returns the gain of the oldest.
    fn next_gain(&mut self, limit: f32) -> f32 {
        if limit < 1.0 {
            let (newer, older) = self.limits.split_at_mut(self.oldest);
            for (own, share) in older.iter_mut().chain(newer).zip(&self.attack) {
                *own = own.min(1.0 - share * (1.0 - limit));
            }
        }
        let reduction = self.release * (1.0 - self.gain);
        let released = if reduction < RETURNED { 1.0 } else { 1.0 - reduction };
        self.gain = released.min(std::mem::replace(&mut self.limits[self.oldest], limit).into());
        self.gain as f32
    }
}
