//! Shifting the pitch: what keys and MIDI set, and the audio thread's end of it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use phaseret_engine::{Parameter, PitchShifter, ProcessError, Stretch, StretchSetting};

use crate::midi::Message;

/// The note that leaves the pitch as it is.
const MIDDLE_C: u8 = 60;

fn within_range(semitones: f64) -> f64 {
    Parameter::Stretch(StretchSetting::Pitch).nearest(semitones)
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
    engine: PitchShifter,
    /// In semitones: what the wheel adds at its end, and what it adds now.
    bend_range: f64,
    bend: f64,
}

impl Shifter {
    pub fn new(engine: PitchShifter, bend_range: f64) -> Self {
        Self { engine, bend_range, bend: 0.0 }
    }

    pub fn has_faults(&self) -> bool {
        self.engine.faults() > 0
    }

    pub fn handle_midi(&mut self, message: Message, pitch_state: &PitchState) {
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

    /// Takes and gives a buffer for each channel.
    pub fn process(
        &mut self,
        bypass: bool,
        pitch_state: &PitchState,
        input: &[&[f32]],
        output: &mut [&mut [f32]],
    ) -> Result<(), ProcessError> {
        let pitch = within_range(pitch_state.semitones() + self.bend);
        let keeps_formants = pitch_state.keeps_formants();
        let formant_shift = if keeps_formants { pitch_state.formant_shift } else { 0.0 };
        let stretch = self.engine.stretch().with_pitch(pitch).with_formant_shift(formant_shift);
        self.engine.adjust(&stretch.with_keep_formants(keeps_formants))?;
        self.engine.set_bypass(bypass);
        self.engine.process_planar(input, output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shifter(stretch: &Stretch) -> Shifter {
        Shifter::new(PitchShifter::new(stretch, 48_000, 1).unwrap(), 2.0)
    }

    #[test]
    fn it_delays_by_its_latency_and_obeys_midi_without_touching_the_heap() {
        let mut shifter = shifter(&Stretch::new());
        let pitch_state = PitchState::default();
        let input = [0.5; 9000];
        let mut output = [f32::NAN; 9000];
        let heap = allocation_counter::measure(|| {
            shifter.process(false, &pitch_state, &[&input], &mut [&mut output]).unwrap();
            shifter.handle_midi(Message::Note(127), &pitch_state);
            shifter.handle_midi(Message::Bend(1.0), &pitch_state);
            shifter.process(false, &pitch_state, &[&input], &mut [&mut [0.0; 9000]]).unwrap();
        });
        assert_eq!(heap.count_total, 0);
        let onset = output.iter().position(|sample| sample.abs() > 1e-5);
        assert_eq!(onset, Some(shifter.engine.latency()));
        assert_eq!(shifter.engine.stretch().pitch(), 24.0);
    }

    #[test]
    fn the_formant_key_undoes_a_formant_shift() {
        let stretch = Stretch::new().with_keep_formants(true).with_formant_shift(3.0);
        let mut shifter = shifter(&stretch);
        let pitch_state = PitchState::new(&stretch);
        for expected in [3.0, 0.0, 3.0] {
            shifter.process(false, &pitch_state, &[&[0.0]], &mut [&mut [0.0]]).unwrap();
            assert_eq!(shifter.engine.stretch().formant_shift(), expected);
            pitch_state.change(PitchChange::ToggleFormants);
        }
    }
}
