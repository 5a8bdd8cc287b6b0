//! Joining the output after a seek to the output before it.
//!
//! A crossfade would soften an attack at the cue. So the new sound plays at full level at once, and
//! only the difference between the two sounds *before* the cue is extrapolated, added and faded out.

use crate::dsp::fade::raised_cosine;
use crate::dsp::prediction::LinearPredictor;
use crate::dsp::ring_buffer::RingBuffer;

/// In ticks: 9 ms of the new sound are made before the cue, and not played.
pub(super) const LEAD_IN: usize = 12;

/// In ticks: 5 ms.
const FADE: usize = 7;

pub(super) struct Splice {
    /// The latest output, by its position.
    played: RingBuffer,
    /// Whether the stream follows on from another.
    is_joined: bool,
    /// Interleaved: the old sound less the new, over the lead-in.
    difference: Vec<f32>,
    /// Interleaved: what is added from the cue on.
    correction: Vec<f32>,
    fade: Vec<f32>,
    predictor: LinearPredictor,
}

impl Splice {
    pub fn new(channels: usize, tick: usize) -> Self {
        let (lead_in, fade) = (LEAD_IN * tick, FADE * tick);
        Self {
            // The latest chunk may not have been played yet.
            played: RingBuffer::new(channels, lead_in + tick),
            is_joined: false,
            difference: vec![0.0; channels * lead_in],
            correction: vec![0.0; channels * fade],
            fade: (0..fade).map(|step| 1.0 - raised_cosine(step, fade)).collect(),
            predictor: LinearPredictor::new(lead_in, fade),
        }
    }

    pub fn reset(&mut self) {
        self.played.clear(0);
        self.is_joined = false;
    }

    fn lead_in(&self) -> i64 {
        (self.difference.len() / self.played.channels()) as i64
    }

    /// Ends the output before position `end`, which becomes 0. Returns whether there has been any.
    pub fn cut(&mut self, end: i64) -> bool {
        let lead_in = self.lead_in();
        self.played.read(end - lead_in, &mut self.difference);
        self.played.clear(-lead_in);
        self.played.write(-lead_in, &self.difference, |sample| sample);
        self.is_joined |= end > 0;
        self.is_joined
    }

    /// Takes the next interleaved chunk, which starts at `position`, and corrects it.
    pub fn process(&mut self, position: i64, chunk: &mut [f32]) {
        let channels = self.played.channels();
        let early = chunk.len().min((-position).max(0) as usize * channels);
        let (unplayed, chunk) = chunk.split_at_mut(early);
        if self.is_joined && position < 0 {
            let first = (position + self.lead_in()) as usize * channels;
            self.difference[first..].iter_mut().zip(unplayed).for_each(|(old, new)| *old -= *new);
        }
        if chunk.is_empty() {
            return;
        }
        if self.is_joined && position <= 0 {
            self.extrapolate();
        }
        let position = position.max(0);
        if self.is_joined && position < self.fade.len() as i64 {
            let correction = &self.correction[position as usize * channels..];
            chunk.iter_mut().zip(correction).for_each(|(sample, value)| *sample += value);
        }
        self.played.write(position, chunk, |sample| sample);
    }

    fn extrapolate(&mut self) {
        let channels = self.played.channels();
        for channel in 0..channels {
            // The resampler's first chunk starts one sample into the lead-in.
            let past = self.difference[channels + channel..].iter().step_by(channels);
            let future = self.predictor.extrapolate(past.copied());
            let slots = self.correction[channel..].iter_mut().step_by(channels);
            for (slot, (value, gain)) in slots.zip(future.iter().zip(&self.fade)) {
                *slot = *value as f32 * gain;
            }
        }
    }
}
