//! Joining the output after a seek to the output before it.
//!
//! A crossfade would soften an attack at the cue. So the new sound plays at full level at once, and
//! only the difference between the two sounds *before* the cue is extrapolated, added and faded out.
//!
//! Three rules keep fast seeks from getting loud. Only uncorrected sound is extrapolated, so no
//! prediction feeds on another. A seek in the middle of a join is a crossfade, so errors do not add
//! up. And no joined sample lies far above the recent peak.

use crate::dsp::fade::raised_cosine;
use crate::dsp::prediction::LinearPredictor;
use crate::dsp::ring_buffer::RingBuffer;

/// In ticks: 9 ms of the new sound are made before the cue, and not played.
pub(super) const LEAD_IN: usize = 12;

/// In ticks: 5 ms.
const FADE: usize = 7;

/// A join counts as over once its correction is under this share of the recent peak.
const SPENT: f32 = 0.1;

/// The most that a join may exceed the recent peak: 1.9 dB.
const HEADROOM: f32 = 1.25;

/// What the recent peak keeps over a tick. Between two crests of 20 Hz it loses less than the headroom.
const PEAK_DECAY: f32 = 0.995;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Join {
    /// Nothing was played before.
    None,
    /// The new sound has its full level from the cue on.
    Immediate,
    /// The new sound fades in.
    Crossfade,
}

pub(super) struct Splice {
    join: Join,
    /// The latest of the new sound, by its position, with its lead-in and without any correction.
    new: RingBuffer,
    recent_peak: f32,
    /// Interleaved: each sound's last samples before the cue.
    old_past: Vec<f32>,
    new_past: Vec<f32>,
    /// Interleaved: what is left of the last correction. In a crossfade it is all of the old output's future.
    remainder: Vec<f32>,
    /// Interleaved: what is added from the cue on.
    correction: Vec<f32>,
    /// It falls from 1 to 0.
    fade: Vec<f32>,
    predictor: LinearPredictor,
}

fn peak(samples: &[f32]) -> f32 {
    // The bits of numbers that are not negative have their order, and compare in vectors.
    f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).fold(0, u32::max))
}

fn channel_of(
    samples: &[f32],
    channel: usize,
    channels: usize,
) -> impl ExactSizeIterator<Item = f32> {
    samples.chunks_exact(channels).map(move |instant| instant[channel])
}

impl Join {
    /// The gain of the new sound, where the fade has this value.
    fn gain(self, fade: f32) -> f32 {
        if self == Self::Crossfade { 1.0 - fade } else { 1.0 }
    }
}

impl Splice {
    pub fn new(channels: usize, tick: usize) -> Self {
        // The resampler's first chunk starts one sample into the lead-in.
        let past = LEAD_IN * tick - 1;
        let fade = FADE * tick;
        Self {
            join: Join::None,
            // The latest chunk may not have been played yet.
            new: RingBuffer::new(channels, past + tick),
            recent_peak: 0.0,
            old_past: vec![0.0; channels * past],
            new_past: vec![0.0; channels * past],
            remainder: vec![0.0; channels * fade],
            correction: vec![0.0; channels * fade],
            fade: (0..fade).map(|step| 1.0 - raised_cosine(step, fade)).collect(),
            predictor: LinearPredictor::new(past, fade),
        }
    }

    pub fn reset(&mut self) {
        self.join = Join::None;
        self.new.clear(0);
        self.recent_peak = 0.0;
        self.correction.fill(0.0);
    }

    fn past_length(&self) -> i64 {
        (self.old_past.len() / self.new.channels()) as i64
    }

    /// Ends the output before position `end`, which becomes 0. Returns whether there has been any.
    pub fn cut(&mut self, end: i64) -> bool {
        // If nothing was played since the last cut, the sound before that one is still the old one.
        if end > 0 {
            self.new.read(end - self.past_length(), &mut self.old_past);
            self.end_join(end.min(self.fade.len() as i64) as usize);
        }
        self.new.clear(0);
        self.join != Join::None
    }

    /// Keeps what the present join has left after `played` samples, and chooses the next join.
    fn end_join(&mut self, played: usize) {
        let channels = self.new.channels();
        let left = &self.correction[played * channels..];
        self.remainder.fill(0.0);
        self.remainder[..left.len()].copy_from_slice(left);

        let is_fading_in = self.join == Join::Crossfade && !left.is_empty();
        if !is_fading_in && peak(left) <= SPENT * self.recent_peak {
            self.join = Join::Immediate;
            return;
        }
        for channel in 0..channels {
            let future = self.predictor.extrapolate(channel_of(&self.old_past, channel, channels));
            let fades = self.fade[played..].iter().chain(std::iter::repeat(&0.0));
            let slots = self.remainder.chunks_exact_mut(channels);
            for (instant, (&value, &fade)) in slots.zip(future.iter().zip(fades)) {
                instant[channel] += self.join.gain(fade) * value as f32;
            }
        }
        self.join = Join::Crossfade;
    }

    /// Takes the next interleaved chunk, which starts at `position`, and corrects it.
    pub fn process(&mut self, position: i64, chunk: &mut [f32]) {
        let channels = self.new.channels();
        self.new.write(position, chunk, |sample| sample);
        let decay = if position > 0 { PEAK_DECAY } else { 1.0 };
        self.recent_peak = peak(chunk).max(decay * self.recent_peak);

        let unplayed = chunk.len().min((-position).max(0) as usize * channels);
        let chunk = &mut chunk[unplayed..];
        if self.join == Join::None || chunk.is_empty() || position >= self.fade.len() as i64 {
            return;
        }
        if position <= 0 {
            self.find_correction();
        }
        let first = position.max(0) as usize;
        let ceiling = HEADROOM * self.recent_peak;
        let steps = self.correction.chunks_exact(channels).zip(&self.fade).skip(first);
        for (instant, (corrections, &fade)) in chunk.chunks_exact_mut(channels).zip(steps) {
            for (sample, correction) in instant.iter_mut().zip(corrections) {
                *sample = (self.join.gain(fade) * *sample + correction).min(ceiling).max(-ceiling);
            }
        }
    }

    fn find_correction(&mut self) {
        let channels = self.new.channels();
        self.correction.copy_from_slice(&self.remainder);
        if self.join == Join::Immediate {
            self.new.read(-self.past_length(), &mut self.new_past);
            for channel in 0..channels {
                let old = channel_of(&self.old_past, channel, channels);
                let new = channel_of(&self.new_past, channel, channels);
                let future = self.predictor.extrapolate(old.zip(new).map(|(old, new)| old - new));
                for (instant, &value) in self.correction.chunks_exact_mut(channels).zip(future) {
                    instant[channel] += value as f32;
                }
            }
        }
        for (instant, fade) in self.correction.chunks_exact_mut(channels).zip(&self.fade) {
            instant.iter_mut().for_each(|value| *value *= fade);
        }
    }
}
