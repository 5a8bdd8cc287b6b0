//! The fade from one engine's output to that of the next, after a change of settings.

use std::ops::Range;

use crate::dsp::fade::raised_cosine;
use crate::dsp::ring_buffer::{HISTORY, RingBuffer};
use crate::{MAX_CHANNELS, Settings};

/// In samples: the longest fade. Both sides have nearly the same phase, so it only hides their
/// errors.
const FADE: i64 = 1024;

/// Records the output. At a change it also stores the old engine's *provisional* samples, which are
/// not final yet, and fades from those to the new engine's output.
pub(crate) struct HandoverFade {
    ring: RingBuffer,
    /// The most provisional samples.
    max_provisional: i64,
    /// The positions of the fade. Earlier output comes from the ring buffer, and later output from
    /// the engine.
    fade: Range<i64>,
}

impl HandoverFade {
    pub fn new(settings: &Settings, channels: usize) -> Self {
        let max_provisional = 4 * FADE as usize + settings.window_length() / 2;
        let ring = RingBuffer::new(channels, HISTORY + max_provisional + settings.hop());
        Self { ring, max_provisional: max_provisional as i64, fade: i64::MIN..i64::MIN }
    }

    pub fn reset(&mut self) {
        self.ring.clear(0);
        self.fade = i64::MIN..i64::MIN;
    }

    /// The output so far, followed by any provisional samples.
    pub fn ring(&self) -> &RingBuffer {
        &self.ring
    }

    pub fn fade(&self) -> &Range<i64> {
        &self.fade
    }

    /// Turns an engine's interleaved `samples` from `position` on into output, and records it.
    pub fn join(&mut self, position: i64, samples: &mut [f32]) {
        let channels = self.ring.channels();
        let count = (samples.len() / channels) as i64;
        let settled = self.fade.start.saturating_sub(position).clamp(0, count);
        let (repeated, fresh) = samples.split_at_mut(settled as usize * channels);
        self.ring.read(position, repeated);

        let position = position + settled;
        let length = (self.fade.end - self.fade.start) as usize;
        for (at, instant) in (position..self.fade.end).zip(fresh.chunks_exact_mut(channels)) {
            let old = &mut [0.0; MAX_CHANNELS][..channels];
            self.ring.read(at, old);
            let share = raised_cosine((at - self.fade.start) as usize, length);
            for (sample, old) in instant.iter_mut().zip(old) {
                *sample = *old + share * (*sample - *old);
            }
        }
        if !fresh.is_empty() {
            self.ring.write(position, fresh, |sample| sample);
        }
    }

    /// Prepares a change, at which `given` is the position of the next output.
    ///
    /// All output before `provisional.start` has been recorded. `read_provisional` writes the samples
    /// in `provisional` from a position on, one `scratch` at a time.
    pub fn open(
        &mut self,
        given: i64,
        provisional: Range<i64>,
        scratch: &mut [f32],
        mut read_provisional: impl FnMut(i64, &mut [f32]),
    ) {
        let start = provisional.start.max(self.fade.start);
        let channels = self.ring.channels();
        let end = provisional.end.clamp(start, start + self.max_provisional);
        // An engine that has only just taken over may cover less time than the samples that it
        // inherited, which are then kept.
        if provisional.start > self.fade.start || end >= self.fade.end {
            for position in (start..end).step_by(scratch.len() / channels) {
                let length = scratch.len().min((end - position) as usize * channels);
                read_provisional(position, &mut scratch[..length]);
                self.join(position, &mut scratch[..length]);
            }
            self.ring.truncate(end);
        }
        self.fade_from(given);
    }

    /// Starts the fade no earlier than `position`.
    pub fn fade_from(&mut self, position: i64) {
        let start = self.fade.start.max(position);
        self.fade = start..self.ring.end().clamp(start, start + FADE);
    }

    /// Takes over a handover that has been opened, with `shift` added to every position.
    pub fn inherit(&mut self, old: &Self, shift: i64) {
        self.ring.copy_from(
            &old.ring,
            old.ring.end().min(old.fade.start + self.max_provisional),
            shift,
        );
        self.fade = old.fade.start + shift..old.fade.end + shift;
    }
}
