//! Starting the effects in mid-stream, and carrying on another processor's.

use super::controls::Amounts;
use super::group::Group;
use super::{Editing, Input, Source, UNIT_GAINS};
use crate::MAX_MAGNITUDE;
use crate::dsp::ring_buffer::{HISTORY, RingBuffer};

/// The effects look back over this many windows when they start in mid-stream, but over no more frames
/// than one callback can take.
const PAST_WINDOWS: usize = 2;
const MAX_PAST_FRAMES: usize = 24;

impl Editing {
    /// How many of the past frames it should [`observe`](Self::observe) before effects start.
    pub fn past_frames(&self) -> i64 {
        let samples = (PAST_WINDOWS * self.window_length).min(HISTORY / 2) as i64;
        (samples / self.hop).clamp(1, MAX_PAST_FRAMES as i64)
    }

    /// Gets ready to start in mid-stream, with the frame at `next_centre`.
    pub fn join(&mut self, next_centre: i64) {
        self.groups.iter_mut().for_each(Group::reset);
        self.controls.join_in_mid_stream();
        self.move_to(next_centre - self.hop);
    }

    /// Lets the effects learn from a past frame.
    pub fn observe(&mut self, input: Input<'_>) {
        self.magnitudes.copy_from_slice(input.plain.magnitudes);
        self.clean();
        let source = Source::new(input.analysed.spectra, input.gains);
        self.groups
            .iter_mut()
            .for_each(|it| it.process(&mut self.magnitudes, source, Amounts::default()));
    }

    /// Takes over from `old`, whose frames are the same if `is_same_stft`. `output` is the sound so
    /// far, which is final up to `given`.
    pub fn inherit(&mut self, old: &mut Self, is_same_stft: bool, output: &RingBuffer, given: i64) {
        self.controls.inherit(&old.controls);
        self.faults = old.faults;
        self.has_edited = old.has_edited;
        if self.editor.is_none() {
            self.editor = old.editor.take();
        }
        self.forget_frames();
        if is_same_stft {
            self.recent.inherit(&old.recent);
            self.newest = old.newest;
        } else {
            self.editor.iter_mut().for_each(|editor| editor.reset());
        }
        if is_same_stft && self.groups.len() == old.groups.len() {
            std::mem::swap(&mut self.groups, &mut old.groups);
        } else if self.holds_sound() {
            self.hold_output(output, given);
        }
    }

    /// Held magnitudes do not fit another STFT, so the effects carry on from the sound that they made.
    fn hold_output(&mut self, output: &RingBuffer, end: i64) {
        for age in (0..self.past_frames()).rev() {
            let start = end - self.window_length as i64 - age * self.hop;
            for (channel, magnitudes) in self.magnitudes.chunks_exact_mut(self.bins).enumerate() {
                output.read_channel(start, channel, &mut self.samples[..self.window_length]);
                self.transform.analyse(&self.samples, None, self.spectra.channel_mut(channel));
                let (re, im) = self.spectra.channel(channel).parts();
                for ((magnitude, re), im) in magnitudes.iter_mut().zip(re).zip(im) {
                    *magnitude = (re * re + im * im).sqrt().min(MAX_MAGNITUDE);
                }
            }
            let source = Source::new(&self.spectra, &UNIT_GAINS);
            self.groups
                .iter_mut()
                .for_each(|it| it.process(&mut self.magnitudes, source, Amounts::default()));
        }
        self.groups.iter_mut().for_each(Group::freeze_latest);
    }
}
