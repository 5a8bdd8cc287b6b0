//! A stream of samples at another rate, with the filter's delay taken out.

use std::ops::RangeInclusive;

use phaseret_engine::{MAX_SAMPLE, fft_resampler};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, Resampler as _};

use crate::Error;
use crate::error::{Result, require};

/// Beyond these, the filter for two rates without a common divisor would take gigabytes.
const RATES: RangeInclusive<u32> = 1000..=768_000;

/// The least input in one transform. It sets how near to half the rate the filter stays flat.
const CHUNK: usize = 4096;

/// It is exported for the JavaScript package only, and is not part of the interface.
pub struct Resampler {
    filter: Fft<f32>,
    rates: [u32; 2],
    /// Input that does not fill a chunk yet.
    waiting: Vec<f32>,
    /// Samples of each channel, in and out. The output includes the delay.
    taken: u64,
    made: u64,
    /// Whether a faulty sample was replaced by silence, before the filter could spread it.
    pub has_faults: bool,
}

/// The sizes are checked before, so none of these is expected.
fn failure(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::Source(Box::new(error))
}

impl Resampler {
    /// `None` if the rates are equal.
    pub fn new(from: u32, to: u32, channels: usize) -> Result<Option<Self>> {
        if from == to {
            return Ok(None);
        }
        require!(
            Recipe,
            RATES.contains(&from) && RATES.contains(&to),
            "cannot resample from {from} to {to} Hz: both must be from {} to {}; \
             <rate={from}> leaves the audio as it is",
            RATES.start(),
            RATES.end()
        );
        // An even number of the rates' common periods makes the delay a whole number of samples.
        let is_period = |samples: &u64| (samples * u64::from(to)).is_multiple_of(from.into());
        let period = (1..from.into()).find(is_period).unwrap_or(from.into()) as usize;
        let chunk = CHUNK.next_multiple_of(2 * period);
        let filter = fft_resampler(from as usize, to as usize, chunk, channels).map_err(failure)?;
        Ok(Some(Self {
            filter,
            rates: [from, to],
            waiting: Vec::new(),
            taken: 0,
            made: 0,
            has_faults: false,
        }))
    }

    /// Takes interleaved samples, and returns those that are ready.
    pub fn push(&mut self, samples: &[f32]) -> Result<Vec<f32>> {
        let is_valid = |sample: &f32| sample.abs() <= MAX_SAMPLE;
        self.has_faults |= !samples.iter().all(is_valid);
        self.waiting
            .extend(samples.iter().map(|sample| if is_valid(sample) { *sample } else { 0.0 }));
        self.taken += (samples.len() / self.filter.nbr_channels()) as u64;
        self.run()
    }

    /// The rest, up to the input's own duration.
    pub fn finish(&mut self) -> Result<Vec<f32>> {
        let channels = self.filter.nbr_channels();
        let [from, to] = self.rates.map(u64::from);
        let given = self.made.saturating_sub(self.filter.output_delay() as u64);
        self.waiting.resize(2 * channels * self.filter.input_frames_next(), 0.0);
        let mut rest = self.run()?;
        rest.truncate(((self.taken * to).div_ceil(from) - given) as usize * channels);
        Ok(rest)
    }

    fn run(&mut self) -> Result<Vec<f32>> {
        let channels = self.filter.nbr_channels();
        let chunk = self.filter.input_frames_next();
        let chunks = self.waiting.chunks_exact(channels * chunk);
        let mut output = Vec::new();
        let used = chunks.len() * channels * chunk;
        for input in chunks {
            output.extend(
                self.filter
                    .process(&InterleavedSlice::new(input, channels, chunk).map_err(failure)?, None)
                    .map_err(failure)?
                    .take_data(),
            );
        }
        self.waiting.drain(..used);
        let delay = (self.filter.output_delay() as u64).saturating_sub(self.made) as usize;
        self.made += (output.len() / channels) as u64;
        output.drain(..output.len().min(delay * channels));
        Ok(output)
    }
}
