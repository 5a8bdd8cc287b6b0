//! Comb-free mixing (DAFx paper, 4.2).

use crate::dsp::plan::Plan;
use crate::dsp::simd::Spectra;
use crate::{AnalyzedFrame, Frame, MAX_GAIN, Method, ProcessError};

/// Adds the channels' magnitudes, which cannot cancel as their waveforms can.
pub(crate) struct Mixer {
    gains: Vec<f32>,
    /// The gains that the bypass applies. They glide to the set gains, to match the smoothing that
    /// overlapping frames give otherwise.
    gliding_gains: Vec<f32>,
    /// The share of the remaining distance that they cover with each sample.
    glide: f32,
    magnitudes: Vec<f32>,
    /// The ordinary mix, which `original` plays for comparison.
    plain_sum: Option<Spectra>,
}

impl Mixer {
    pub fn new(plan: &Plan, channels: usize) -> Self {
        let keeps_phase = plan.settings.method() == Method::Original;
        Self {
            gains: vec![1.0; channels],
            gliding_gains: vec![1.0; channels],
            glide: 8.0 / plan.settings.window_length() as f32,
            magnitudes: vec![0.0; plan.settings.bins()],
            plain_sum: keeps_phase.then(|| Spectra::new(1, plan.blocks())),
        }
    }

    pub fn set_gain(&mut self, channel: usize, gain: f32) -> Result<(), ProcessError> {
        let slot = self.gains.get_mut(channel).filter(|_| (0.0..=MAX_GAIN).contains(&gain));
        *slot.ok_or(ProcessError::InvalidGain { channel, gain })? = gain;
        Ok(())
    }

    pub fn gains(&self) -> &[f32] {
        &self.gains
    }

    pub fn copy_gains(&mut self, other: &Self) {
        self.gains.copy_from_slice(&other.gains);
    }

    /// Ends any glide.
    pub fn settle(&mut self) {
        self.gliding_gains.copy_from_slice(&self.gains);
    }

    /// The ordinary mix of interleaved samples.
    pub fn add_samples(&mut self, input: &[f32], output: &mut [f32]) {
        /// A glide ends this near to its goal, before it reaches denormals.
        const ARRIVED: f32 = 1e-6;
        for (sum, instant) in output.iter_mut().zip(input.chunks_exact(self.gains.len())) {
            *sum = 0.0;
            for ((gain, &goal), sample) in
                self.gliding_gains.iter_mut().zip(&self.gains).zip(instant)
            {
                let left = (*gain - goal) * (1.0 - self.glide);
                *gain = if left.abs() < ARRIVED { goal } else { goal + left };
                *sum += *gain * sample;
            }
        }
    }

    pub fn mix(&mut self, frame: AnalyzedFrame<'_>) {
        self.magnitudes.fill(0.0);
        let channels = frame.magnitudes().chunks_exact(self.magnitudes.len());
        for (magnitudes, &gain) in channels.zip(&self.gains) {
            add_scaled(&mut self.magnitudes, magnitudes, gain);
        }
        if let Some(sum) = &mut self.plain_sum {
            sum.clear();
            let mut sum = sum.all_mut();
            let (sum_re, sum_im) = sum.parts();
            for (channel, &gain) in self.gains.iter().enumerate() {
                let (re, im) = frame.spectra.channel(channel).parts();
                add_scaled(sum_re, re, gain);
                add_scaled(sum_im, im, gain);
            }
        }
    }

    /// The latest mix.
    pub fn frame(&self) -> Frame<'_> {
        Frame { spectra: self.plain_sum.as_ref(), ..Frame::new(&self.magnitudes) }
    }
}

fn add_scaled(sum: &mut [f32], values: &[f32], gain: f32) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += gain * value);
}
