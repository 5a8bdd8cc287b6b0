//! Audio to audio of another tempo and pitch.

use phaseret_engine::{Error, ProcessError, Settings, Stretch, Stretcher};

use super::{Chunk, Stage};
use crate::controls::Controls;

pub struct Stretching {
    stretcher: Stretcher,
    /// The output samples that the last input comes to.
    growth: u64,
    in_run: bool,
}

impl Stretching {
    pub fn boxed(settings: &Settings, channels: usize) -> Result<Box<dyn Stage>, Error> {
        let rate = settings.sample_rate();
        Ok(Box::new(Self {
            stretcher: Stretcher::new(&Stretch::new(), rate, channels)?,
            growth: 0,
            in_run: false,
        }))
    }
}

impl Stage for Stretching {
    fn push(&mut self, input: &Chunk, output: &mut Chunk) -> Result<(), ProcessError> {
        if !std::mem::replace(&mut self.in_run, true) && !input.pre_roll.is_empty() {
            self.stretcher.seek(0, &input.pre_roll)?;
        }
        let before = self.stretcher.output_length();
        self.stretcher.process(&input.values, |samples| output.values.extend(samples))?;
        self.growth = self.stretcher.output_length() - before;
        Ok(())
    }

    fn output_for(&self, _: i64) -> i64 {
        self.growth as i64
    }

    fn drain(&mut self, output: &mut Chunk) -> Result<(), ProcessError> {
        self.stretcher.flush(|samples| output.values.extend(samples));
        self.in_run = false;
        Ok(())
    }

    fn reset(&mut self) {
        self.stretcher.reset();
        self.in_run = false;
    }

    fn adjust(&mut self, _: &Settings, controls: &Controls) -> Result<(), ProcessError> {
        // This tempo includes the playback rate, which the bypass must keep.
        let keeps_rate = controls.bypass && controls.stretch.tempo() != 1.0;
        let unshifted = controls.stretch.with_pitch(0.0).with_formant_shift(0.0);
        self.stretcher.set_bypass(controls.bypass && !keeps_rate);
        self.stretcher.adjust(if keeps_rate { &unshifted } else { &controls.stretch })
    }

    /// A stretcher uses only the rate from the settings, and the rate never changes within a run.
    fn resume(&mut self, _: &Settings, _: u32, _: &mut Chunk) -> Result<(), Error> {
        Ok(())
    }

    fn faults(&self) -> u64 {
        self.stretcher.faults()
    }
}
