//! Stretching a loop, so that the result joins itself.

use super::Stretcher;
use super::sizes::BASS;
use super::vocoder::LoopPhase;
use crate::ProcessError;
use crate::dsp::fade::raised_cosine;
use crate::dsp::samples::Input;

/// In ticks: the last 5 ms fade to the sound that leads up to the start. Held notes are in phase in
/// both, so only noise differs, and the fade is too short for that to dip.
const FADE: usize = 7;

impl Stretcher {
    /// Resets, and stretches a whole interleaved loop. The result's end joins its start without a
    /// click or a dip. It allocates the result, and takes twice as long as
    /// [`process_clip`](Self::process_clip).
    ///
    /// A note that is held across the join must fit the new length, so it is detuned by up to half a
    /// cycle a loop.
    ///
    /// # Errors
    /// If `input` ends in the middle of a group of channels, or the stretcher has a map.
    pub fn process_loop(&mut self, input: &[f32]) -> Result<Vec<f32>, ProcessError> {
        let channels = self.channels();
        let input_length = ProcessError::count_whole("input", input.len(), channels)?;
        if self.schedule.time_map.is_some() || self.schedule.pitch_map.is_some() {
            return Err(ProcessError::LoopWithMap);
        }
        self.reset();
        let length = self.schedule.output_after(input_length as i64).nearest_sample() as usize;
        if length == 0 {
            return Ok(Vec::new());
        }
        // The loop must last a whole number of samples.
        let tempo = input_length as f64 / length as f64;
        let shift = (self.stretch.pitch() / 12.0).exp2();
        self.schedule.set(0, tempo, self.stretch.pitch());

        // On the stretched clock: every frame that sounds in the fade lies this close to the join.
        let fade = length.min(FADE * self.sizes.tick);
        let reach = shift * fade as f64 + (self.latency_budget().windows[BASS] / 2) as f64;
        let pre_roll = self.pre_roll() + (2.0 * reach * tempo / shift) as usize;
        let start = (pre_roll as f64 / tempo) as usize;
        self.vocoder.loop_phase = Some(LoopPhase::new(
            self.vocoder.bins(),
            shift * start as f64 - reach,
            shift * length as f64,
            input_length as f64,
        ));
        let first = input_length - pre_roll % input_length;
        self.play_repeated(input, first, start + length, &mut |_| ());
        self.vocoder.loop_phase.iter_mut().for_each(LoopPhase::begin_second_pass);
        let mut output = Vec::with_capacity((start + length) * channels);
        self.play_repeated(input, first, start + length, &mut |it| output.extend_from_slice(it));
        self.vocoder.loop_phase = None;
        self.update_schedule();

        let (before, own) = output.split_at_mut(start * channels);
        let lead_in = &before[(start - fade) * channels..];
        let end = &mut own[(length - fade) * channels..];
        for (index, (sample, lead_in)) in end.iter_mut().zip(lead_in).enumerate() {
            *sample += raised_cosine(index / channels, fade) * (lead_in - *sample);
        }
        output.drain(..start * channels);
        Ok(output)
    }

    /// Gives `length` samples of `sound` over and over, from its sample `first` on, and resets.
    fn play_repeated(
        &mut self,
        sound: &[f32],
        first: usize,
        length: usize,
        on_output: &mut dyn FnMut(&[f32]),
    ) {
        let channels = self.channels();
        let read = |channel: usize, offset: usize, slots: &mut [f32]| {
            let (earlier, later) = sound.split_at((first + offset) * channels % sound.len());
            let instants = later.chunks_exact(channels).chain(earlier.chunks_exact(channels));
            slots.iter_mut().zip(instants.cycle()).for_each(|(slot, it)| *slot = it[channel]);
        };
        self.feed(&Input { length: self.input_needed(length), read }, length as i64, on_output);
        self.reset();
    }
}
