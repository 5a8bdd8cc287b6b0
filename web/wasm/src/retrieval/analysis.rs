//! A job that makes the spectrogram of a whole sound.

use phaseret_spectrogram::{Analysis, Error, Layout, Recipe};

use super::recipe::{recipe, to_failure};
use crate::host::{self, Text};
use crate::options::Options;
use crate::{FAULTS, Format, JOB_BLOCK, Job, Result};

pub struct Analyzing {
    analysis: Analysis,
    layout: Layout,
    format: Format,
    done: usize,
}

fn send(frame: &[f32]) -> std::result::Result<(), Error> {
    host::write(frame);
    Ok(())
}

impl Analyzing {
    pub fn new(format: Format, options: Options) -> Result<Self> {
        let recipe = recipe(Recipe::new().with_input_rate(format.sample_rate), options)?;
        let analysis = Analysis::new(&recipe, format.channels).map_err(to_failure)?;
        Ok(Self { analysis, layout: recipe.layout(), format, done: 0 })
    }
}

impl Job for Analyzing {
    /// It sends whole frames. At the end it reports their rows, whether the frames' axis comes after
    /// the rows', whether the channels' comes last, and the shape.
    fn step(&mut self) -> Result<Option<f64>> {
        let Format { channels, length, .. } = self.format;
        let mut block = vec![0.0; channels * JOB_BLOCK.min(length - self.done)];
        host::read_samples(&mut block, self.done as i64, channels);
        self.done += block.len() / channels;
        self.analysis.push(&block, send).map_err(to_failure)?;
        if self.done < length {
            return Ok(Some(self.done as f64 / length as f64));
        }
        self.analysis.finish(send).map_err(to_failure)?;
        if self.analysis.has_faults() {
            host::tell(Text::Warning, FAULTS);
        }
        let has_frames_last = self.layout == Layout::BinsFrames;
        host::report([
            self.analysis.rows() as f64,
            has_frames_last.into(),
            self.analysis.has_channels_last().into(),
        ]);
        host::report(self.analysis.shape().into_iter().map(|size| size as f64));
        Ok(None)
    }
}
