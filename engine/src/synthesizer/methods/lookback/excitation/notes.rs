//! Pulses for the notes that the bands are too coarse to show: a low one, or those of a chord.

use fearless_simd::{f32x8, prelude::*};

use super::contour::{Pitch, PitchHistory};
use super::pulses::Pulses;
use crate::dsp::plan::Plan;
use crate::dsp::simd::Complex;
use crate::synthesizer::methods::lookback::learned::{self, Note, PitchNetwork};

const MAX_NOTES: usize = 4;

/// What decides whether the notes are used. They are used wholly or not at all, since their phases are
/// unrelated to RTPGHI's, and a blend of the two is noise.
struct Thresholds {
    /// The least confidence in the likeliest note.
    confidence: f32,
    /// The highest pitch of a lone note, in spacings of the bands. RTPGHI follows a higher one better.
    pitch: f32,
    /// The most that bands may stand out. Above it they show a lone partial, such as a kick drum's.
    contrast: f32,
}

/// The two differ, so that the decision does not flicker.
const TO_START: Thresholds = Thresholds { confidence: 0.3, pitch: 2.2, contrast: 0.19 };
const TO_GO_ON: Thresholds = Thresholds { confidence: 0.1, pitch: 2.35, contrast: 0.26 };

/// In Hz. From this spacing on, the notes also do better than RTPGHI on chords, and on lone low partials.
const VERY_COARSE: f32 = 42.0;

/// A further note counts from this share of the likeliest one's confidence.
const CHORD_SHARE: f32 = 0.4;

/// One note, from frame to frame.
struct Voice {
    /// Its voicing is the note's share of the power.
    history: PitchHistory,
    pulses: Pulses,
    /// For the frame that is being started.
    gain: f32,
}

pub(super) struct Notes {
    network: PitchNetwork,
    rate: f32,
    voices: [Voice; MAX_NOTES],
}

impl Notes {
    /// `None` unless the pitch network knows such bands.
    pub fn new(plan: &Plan) -> Option<Self> {
        let network = learned::pitch_network(plan)?;
        let rate = plan.settings.sample_rate() as f32;
        let voice = |_| Voice {
            history: PitchHistory::new(plan.settings.hop(), rate),
            pulses: Pulses::new(plan),
            gain: 0.0,
        };
        Some(Self { network, rate, voices: std::array::from_fn(voice) })
    }

    pub fn reset(&mut self) {
        self.network.reset();
        for voice in &mut self.voices {
            voice.history.reset();
            voice.pulses.reset();
        }
    }

    /// Whether the newest frame has any.
    pub fn are_used(&self) -> bool {
        self.voices.iter().any(|voice| voice.history.latest().voicing > 0.0)
    }

    /// Ages every frame, and takes the newest, if there is one, as its channels' levels.
    pub fn push<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>) {
        self.network.push(channels);
        let mut likeliest = [Note::default(); MAX_NOTES];
        for note in self.network.notes() {
            if let Some(place) = likeliest.iter().position(|it| note.confidence > it.confidence) {
                likeliest[place..].rotate_right(1);
                likeliest[place] = note;
            }
        }
        let notes = &likeliest[..self.count_usable(&likeliest)];
        for (voice, pitch) in self.assign(notes).into_iter().enumerate() {
            self.voices[voice].history.push(pitch.unwrap_or_default());
        }
    }

    /// How many of these notes to use, from the likeliest on.
    fn count_usable(&self, notes: &[Note; MAX_NOTES]) -> usize {
        let thresholds = if self.are_used() { TO_GO_ON } else { TO_START };
        let Note { pitch, confidence } = notes[0];
        let count = notes.iter().filter(|it| it.confidence > CHORD_SHARE * confidence).count();
        let is_low = pitch < thresholds.pitch * self.network.spacing();
        let is_hidden = match self.network.spacing() {
            VERY_COARSE.. => is_low || count > 1,
            _ => is_low && self.network.contrast() < thresholds.contrast,
        };
        if is_hidden && confidence > thresholds.confidence { count } else { 0 }
    }

    /// Gives each note the voice that glides to it, so that its phase goes on, or else a free one.
    fn assign(&self, notes: &[Note]) -> [Option<Pitch>; MAX_NOTES] {
        let total: f32 = notes.iter().map(|it| it.confidence).sum();
        let mut assigned = [None; MAX_NOTES];
        let mut new = [None; MAX_NOTES];
        for (note, new) in notes.iter().zip(&mut new) {
            let pitch =
                Pitch { frequency: note.pitch / self.rate, voicing: note.confidence / total };
            let glides = |voice: usize| self.voices[voice].history.glides_to(pitch.frequency);
            let near = (0..MAX_NOTES).filter(|&it| assigned[it].is_none() && glides(it) < 1.0);
            match near.min_by(|&a, &b| glides(a).total_cmp(&glides(b))) {
                Some(voice) => assigned[voice] = Some(pitch),
                None => *new = Some(pitch),
            }
        }
        let mut new = new.into_iter().flatten();
        assigned.map(|pitch| pitch.or_else(|| new.next()))
    }

    /// Moves on to the frame at `age`. Returns the share of its first guess that the notes make.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, age: usize) -> f32 {
        let contours = self.voices.each_ref().map(|voice| voice.history.contour(age));
        let total: f32 = contours.iter().map(|it| it.voicing).sum();
        for (voice, contour) in self.voices.iter_mut().zip(contours) {
            voice.pulses.advance(simd, contour);
            voice.gain = (contour.voicing / total.max(f32::MIN_POSITIVE)).sqrt();
        }
        total.min(1.0)
    }

    /// A vector of their sum, whose bins have a mean power of 1.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, block: usize) -> Complex<S> {
        let mut sum = Complex::splat(simd, [0.0; 2]);
        for voice in self.voices.iter().filter(|voice| voice.gain > 0.0) {
            let pulses = voice.pulses.spectrum().get(simd, block);
            sum = pulses.scale_add(f32x8::splat(simd, voice.gain), sum);
        }
        sum
    }
}
