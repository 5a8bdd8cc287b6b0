//! A node that plays a whole sound, with a start, a stop, seeks and a loop.

use std::ops::Range;

use phaseret_engine::Stretcher;

use super::{for_node, with_controls};
use crate::controls::{Transport, Values};
use crate::options::Options;
use crate::{Format, Node, QUANTUM, Result, Status, host};

/// In seconds. Each turn of a loop is a seek, so a shorter one would overload the audio thread.
const SHORTEST_LOOP: f64 = 0.02;

/// In seconds: more than the engine takes to fade the old sound out after a seek.
const FADE_OUT: f64 = 0.01;

#[derive(Clone, Copy)]
enum State {
    /// With the position, and the samples of the fade-out that are left.
    Stopped { position: f64, fading: usize },
    /// With the next sample of input.
    Playing { read: i64 },
}

pub struct Player {
    engine: Stretcher,
    format: Format,
    state: State,
    /// The positions that repeat, if any do.
    looped: Option<Range<f64>>,
    /// The values of these parameters that it has acted on.
    command: f32,
    cue_number: f32,
    endings: u32,
    input: Vec<f32>,
    output: Vec<f32>,
}

impl Player {
    pub fn new(format: Format, options: Options) -> Result<Self> {
        let stretch = for_node(options, format.sample_rate)?;
        let engine = Stretcher::new(&stretch, format.sample_rate, format.channels)?;
        let most_input = engine.max_input_needed(QUANTUM).max(engine.pre_roll());
        Ok(Self {
            engine,
            format,
            state: State::Stopped { position: 0.0, fading: 0 },
            looped: None,
            command: 0.0,
            cue_number: 0.0,
            endings: 0,
            input: vec![0.0; format.channels * most_input],
            output: vec![0.0; format.channels * QUANTUM],
        })
    }

    fn samples_in(&self, seconds: f64) -> f64 {
        seconds * f64::from(self.format.sample_rate)
    }

    fn length(&self) -> f64 {
        self.format.length as f64
    }

    fn position(&self) -> f64 {
        match self.state {
            State::Stopped { position, .. } => position,
            State::Playing { .. } => self.engine.position(),
        }
    }

    /// As in an `AudioBufferSourceNode`, a range that is empty is the whole sound.
    fn find_loop(&self, controls: &Values) -> Option<Range<f64>> {
        let start = f64::from(controls.transport(Transport::LoopStart));
        let given_end = f64::from(controls.transport(Transport::LoopEnd));
        let end = given_end.min(self.length());
        let range = if start < end { start..end } else { 0.0..self.length() };
        let end = range.end.max(range.start + self.samples_in(SHORTEST_LOOP));
        (given_end > 0.0).then_some(range.start..end)
    }

    fn follow_transport(&mut self, controls: &Values) -> Result {
        self.looped = self.find_loop(controls);
        let command = controls.transport(Transport::Command);
        let cue_number = controls.transport(Transport::CueNumber);
        let is_new_command = std::mem::replace(&mut self.command, command) != command;
        let is_new_cue = std::mem::replace(&mut self.cue_number, cue_number) != cue_number;
        let cue = is_new_cue.then(|| f64::from(controls.transport(Transport::Cue)));

        if is_new_command && command < 0.0 {
            self.stop()?;
        }
        match (self.state, cue) {
            (State::Playing { .. }, Some(cue)) => self.play_from(cue)?,
            (State::Stopped { position, .. }, _) if is_new_command && command > 0.0 => {
                self.play_from(cue.unwrap_or(if position < self.length() {
                    position
                } else {
                    0.0
                }))?;
            }
            (State::Stopped { fading, .. }, Some(position)) => {
                self.state = State::Stopped { position, fading }
            }
            (_, None) => {}
        }
        Ok(())
    }

    /// Reads `length` samples from `start` on. Around a sound that loops lies that sound again, so that
    /// its ends are no attacks.
    fn read(&mut self, start: i64, length: usize) -> Range<usize> {
        let channels = self.format.channels;
        let period = self.format.length as i64;
        let mut done = 0;
        while done < length {
            let mut from = start + done as i64;
            let mut count = length - done;
            if self.looped.is_some() && period > 0 {
                from = from.rem_euclid(period);
                count = count.min((period - from) as usize);
            }
            host::read_samples(
                &mut self.input[done * channels..][..count * channels],
                from,
                channels,
            );
            done += count;
        }
        0..length * channels
    }

    fn play_from(&mut self, position: f64) -> Result {
        let cue = position.clamp(0.0, self.length()).round() as i64;
        let before = self.read(cue - self.engine.pre_roll() as i64, self.engine.pre_roll());
        self.engine.seek(cue, &self.input[before])?;
        self.state = State::Playing { read: cue };
        Ok(())
    }

    /// A seek into silence fades the sound out.
    fn stop(&mut self) -> Result {
        if let State::Playing { .. } = self.state {
            let position = self.position().min(self.length());
            self.state = State::Stopped { position, fading: self.samples_in(FADE_OUT) as usize };
            self.engine.seek(-i64::from(self.format.sample_rate), &[])?;
        }
        Ok(())
    }

    /// Sends at most `length` samples, and returns their number. It sends none where it loops or ends.
    fn play(&mut self, read: i64, length: usize) -> Result<usize> {
        let end = self.looped.as_ref().map_or(self.length(), |range| range.end);
        let left = ((end - self.engine.position()) / self.engine.stretch().tempo()).round();
        if left < 1.0 {
            match self.looped.clone() {
                Some(range) => self.play_from(range.start)?,
                None => {
                    self.stop()?;
                    self.move_to_end();
                }
            }
            return Ok(0);
        }
        let length = length.min(left as usize);
        let needed = self.engine.input_needed(length);
        let input = self.read(read, needed);
        self.state = State::Playing { read: read + needed as i64 };
        self.pull(input, length)
    }

    fn move_to_end(&mut self) {
        let length = self.length();
        if let State::Stopped { position, .. } = &mut self.state {
            *position = length;
        }
        self.endings += 1;
    }

    fn fade_out(&mut self, position: f64, fading: usize, length: usize) -> Result<usize> {
        let channels = self.format.channels;
        if fading == 0 {
            self.output.fill(0.0);
            host::write(&self.output[..length * channels]);
            return Ok(length);
        }
        let silence = 0..self.engine.input_needed(length) * channels;
        self.input[silence.clone()].fill(0.0);
        self.state = State::Stopped { position, fading: fading.saturating_sub(length) };
        self.pull(silence, length)
    }

    fn pull(&mut self, input: Range<usize>, length: usize) -> Result<usize> {
        let output = &mut self.output[..length * self.format.channels];
        self.engine.pull(&self.input[input], output)?;
        host::write(output);
        Ok(length)
    }
}

impl Node for Player {
    fn render(&mut self, controls: &Values, length: usize) -> Result {
        let stretch = with_controls(self.engine.stretch(), controls);
        if stretch != *self.engine.stretch() {
            self.engine.adjust_now(&stretch)?;
        }
        self.follow_transport(controls)?;
        let mut left = length;
        while left > 0 {
            left -= match self.state {
                State::Playing { read } => self.play(read, left)?,
                State::Stopped { position, fading } => self.fade_out(position, fading, left)?,
            };
        }
        Ok(())
    }

    fn status(&self) -> Status {
        Status {
            position: self.position(),
            cue: self.cue_number.into(),
            endings: self.endings.into(),
        }
    }
}
