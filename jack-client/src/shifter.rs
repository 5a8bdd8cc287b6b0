//! Shifting the pitch: what keys and MIDI set, and the audio thread's end of it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use phaseret_engine::{ProcessError, Stretch, Stretcher};

use crate::midi::Message;

/// The note that leaves the pitch as it is.
const MIDDLE_C: u8 = 60;

fn within_range(semitones: f64) -> f64 {
    semitones.clamp(*Stretch::PITCHES.start(), *Stretch::PITCHES.end())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PitchChange {
    Cents(i32),
    Unshifted,
    ToggleFormants,
}

/// Both threads change it.
#[derive(Debug, Default)]
pub struct PitchState {
    /// The bits of an `f64`.
    semitones: AtomicU64,
    first_semitones: f64,
    keeps_formants: AtomicBool,
    /// In semitones. It applies only while the formants do not follow the pitch.
    pub formant_shift: f64,
}

impl PitchState {
    pub fn new(stretch: &Stretch) -> Self {
        Self {
            semitones: stretch.pitch().to_bits().into(),
            first_semitones: stretch.pitch(),
            keeps_formants: stretch.keeps_formants().into(),
            formant_shift: stretch.formant_shift(),
        }
    }

    pub fn semitones(&self) -> f64 {
        f64::from_bits(self.semitones.load(Relaxed))
    }

    pub fn keeps_formants(&self) -> bool {
        self.keeps_formants.load(Relaxed)
    }

    fn set_semitones(&self, semitones: f64) {
        // Adding zero turns -0 into 0, which is how it should be shown.
        self.semitones.store((within_range(semitones) + 0.0).to_bits(), Relaxed);
    }

    pub fn change(&self, change: PitchChange) {
        match change {
            // In whole cents, so that steps there and back end on exactly 0.
            PitchChange::Cents(cents) => {
                self.set_semitones(((100.0 * self.semitones()).round() + f64::from(cents)) / 100.0)
            }
            PitchChange::Unshifted => self.set_semitones(0.0),
            PitchChange::ToggleFormants => drop(self.keeps_formants.fetch_not(Relaxed)),
        }
    }
}

pub struct Shifter {
    stretcher: Stretcher,
    /// In semitones: what the wheel adds at its end, and what it adds now.
    bend_range: f64,
    bend: f64,
}

impl Shifter {
    pub fn new(mut stretcher: Stretcher, bend_range: f64) -> Result<Self, ProcessError> {
        // With silence for its latency, each pull takes as many samples as it gives.
        stretcher.pull(&vec![0.0; stretcher.input_needed(0) * stretcher.channels()], &mut [])?;
        Ok(Self { stretcher, bend_range, bend: 0.0 })
    }

    pub fn has_faults(&self) -> bool {
        self.stretcher.faults() > 0
    }

    pub fn obey(&mut self, message: Message, pitch_state: &PitchState) {
        match message {
            Message::Note(note) => pitch_state.set_semitones(f64::from(note) - f64::from(MIDDLE_C)),
            Message::Bend(share) => self.bend = share * self.bend_range,
            Message::SystemReset => {
                self.bend = 0.0;
                pitch_state.set_semitones(pitch_state.first_semitones);
            }
            Message::Controller { .. } if message.is_reset() => self.bend = 0.0,
            Message::Controller { .. } => {}
        }
    }

    /// Takes and gives interleaved samples. The bypass is a shift of 0, at which the input returns.
    pub fn process(
        &mut self,
        bypass: bool,
        pitch_state: &PitchState,
        input: &[f32],
        output: &mut [f32],
    ) -> Result<(), ProcessError> {
        let pitch = if bypass { 0.0 } else { within_range(pitch_state.semitones() + self.bend) };
        let keeps_formants = pitch_state.keeps_formants();
        let formant_shift = if keeps_formants && !bypass { pitch_state.formant_shift } else { 0.0 };
        let stretch = self.stretcher.stretch().with_pitch(pitch).with_formant_shift(formant_shift);
        self.stretcher.adjust(&stretch.with_keep_formants(keeps_formants))?;
        self.stretcher.pull(input, output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_delays_by_its_latency_and_obeys_midi_without_touching_the_heap() {
        let stretcher = Stretcher::new(&Stretch::new(), 48_000, 1).unwrap();
        let (latency, pitch_state) = (stretcher.latency(), PitchState::default());
        let (mut shifter, mut output) = (Shifter::new(stretcher, 2.0).unwrap(), [f32::NAN; 9000]);
        let heap = allocation_counter::measure(|| {
            shifter.process(false, &pitch_state, &[0.5; 9000], &mut output).unwrap();
            shifter.obey(Message::Note(127), &pitch_state);
            shifter.obey(Message::Bend(1.0), &pitch_state);
            shifter.process(false, &pitch_state, &[0.5; 9000], &mut [0.0; 9000]).unwrap();
        });
        assert_eq!(heap.count_total, 0);
        assert_eq!(output.iter().position(|sample| sample.abs() > 1e-5), Some(latency));
        assert_eq!(shifter.stretcher.stretch().pitch(), 24.0);
    }

    #[test]
    fn the_bypass_and_the_formant_key_both_undo_a_formant_shift() {
        let stretch = Stretch::new().with_keep_formants(true).with_formant_shift(3.0);
        let mut shifter = Shifter::new(Stretcher::new(&stretch, 48_000, 1).unwrap(), 2.0).unwrap();
        let pitch_state = PitchState::new(&stretch);
        let mut shift = |bypass| {
            shifter.process(bypass, &pitch_state, &[0.0], &mut [0.0]).unwrap();
            shifter.stretcher.stretch().formant_shift()
        };
        assert_eq!([true, false].map(&mut shift), [0.0, 3.0]);
        pitch_state.change(PitchChange::ToggleFormants);
        assert_eq!(shift(false), 0.0);
    }
}
