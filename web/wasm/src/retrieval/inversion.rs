//! Jobs that turn spectrograms into sound: a whole one, or frames as they come.

use phaseret_spectrogram::{
    Array, Inversion, Recipe, Resampler, SourceError, Stream, normalizing_gain,
};

use super::recipe::{recipe, tell, to_failure};
use crate::host::{self, Text};
use crate::options::{Kind, Options};
use crate::{Format, Job, Result};

/// The spectrogram, which stays in JavaScript's memory.
struct HostArray {
    shape: Vec<u64>,
}

impl HostArray {
    fn new(options: &mut Options) -> Result<Self> {
        let shape = options.take("shape").ok_or("the spectrogram has no shape")?;
        let sizes = shape.numbers_of(Kind::Row, "an array of sizes")?;
        Ok(Self { shape: sizes.iter().map(|&size| size as u64).collect() })
    }
}

impl Array for HostArray {
    fn shape(&self) -> &[u64] {
        &self.shape
    }

    fn read(&mut self, start: u64, values: &mut [f32]) -> std::result::Result<(), SourceError> {
        host::read_values(values, start as usize);
        Ok(())
    }
}

/// Takes a spectrogram's sound to the rate that the caller wants, and sends it.
struct Output {
    /// The spectrogram's, and the caller's.
    rates: [u32; 2],
    resampler: Option<Resampler>,
}

impl Output {
    /// Also returns the recipe. Either rate stands in for the other, and 0 is one that was not given.
    fn new(sample_rate: u32, options: Options) -> Result<(Self, Recipe)> {
        let recipe = recipe(Recipe::new(), options)?;
        let wanted = Some(sample_rate).filter(|&rate| rate > 0);
        let rate = recipe.rate().or(wanted);
        let rate = rate.ok_or("the rate is not known: give sampleRate, such as 44100")?;
        Ok((
            Self { rates: [rate, wanted.unwrap_or(rate)], resampler: None },
            recipe.with_rate(rate),
        ))
    }

    fn send(&mut self, samples: &[f32], channels: usize) -> Result {
        if self.resampler.is_none() {
            self.resampler =
                Resampler::new(self.rates[0], self.rates[1], channels).map_err(to_failure)?;
        }
        match &mut self.resampler {
            Some(resampler) => host::write(&resampler.push(samples).map_err(to_failure)?),
            None => host::write(samples),
        }
        Ok(())
    }

    fn finish(&mut self) -> Result {
        if let Some(mut resampler) = self.resampler.take() {
            host::write(&resampler.finish().map_err(to_failure)?);
        }
        Ok(())
    }
}

pub struct Inverting {
    inversion: Inversion<'static>,
    recipe: Recipe,
    output: Output,
    done: usize,
}

impl Inverting {
    /// It reports the sound's channels and length.
    pub fn new(format: Format, mut options: Options) -> Result<Self> {
        // The instance ends with the job.
        let array = Box::leak(Box::new(HostArray::new(&mut options)?));
        let (output, recipe) = Output::new(format.sample_rate, options)?;
        let inversion = Inversion::new(array, &recipe).map_err(to_failure)?;
        host::tell(Text::Note, &format!("assuming {inversion}"));
        tell(inversion.notices());
        let [from, to] = output.rates.map(f64::from);
        host::report([inversion.channels() as f64, (inversion.length() as f64 * to / from).ceil()]);
        Ok(Self { inversion, recipe, output, done: 0 })
    }
}

impl Job for Inverting {
    /// At the end it reports the gain that the sound still needs.
    fn step(&mut self) -> Result<Option<f64>> {
        if let Some(block) = self.inversion.next_block().map_err(to_failure)? {
            self.output.send(&block, self.inversion.channels())?;
            self.done += block.len() / self.inversion.channels();
            return Ok(Some(self.done as f64 / self.inversion.length().max(1) as f64));
        }
        self.output.finish()?;
        let report = self.inversion.report();
        tell(&report.notices);
        host::report([normalizing_gain(&self.recipe, report.peak).into()]);
        Ok(None)
    }
}

/// Each call reports the channels of the samples that it sends, which are at the context's rate.
pub struct Streaming {
    stream: Stream,
    output: Output,
}

impl Streaming {
    /// The format has the context's rate.
    pub fn new(format: Format, options: Options) -> Result<Self> {
        let (output, recipe) = Output::new(format.sample_rate, options)?;
        Ok(Self { stream: Stream::new(&recipe).map_err(to_failure)?, output })
    }

    fn send(&mut self, samples: &[f32], channels: usize) -> Result {
        host::report([channels as f64]);
        self.output.send(samples, channels)
    }
}

fn keep_in(samples: &mut Vec<f32>) -> impl FnMut(&[f32]) -> std::result::Result<(), SourceError> {
    |more| {
        samples.extend_from_slice(more);
        Ok(())
    }
}

impl Job for Streaming {
    fn feed(&mut self, mut options: Options) -> Result {
        let mut samples = Vec::new();
        let notices = self.stream.push(&mut HostArray::new(&mut options)?, keep_in(&mut samples));
        tell(&notices.map_err(to_failure)?);
        self.send(&samples, self.stream.channels().unwrap_or(1))
    }

    /// Ends the sound, and gets ready for another.
    fn step(&mut self) -> Result<Option<f64>> {
        let channels = self.stream.channels().unwrap_or(1);
        let mut samples = Vec::new();
        tell(&self.stream.finish(keep_in(&mut samples)).map_err(to_failure)?);
        self.send(&samples, channels)?;
        self.output.finish()?;
        Ok(None)
    }
}
