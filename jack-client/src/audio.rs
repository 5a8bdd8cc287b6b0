//! The process callback. It never allocates, locks or prints.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use jack::ProcessScope;
use phaseret_engine::{EffectSetting, MAX_CHANNELS};

use crate::effect::Effect;
use crate::effect_state::EffectState;
use crate::midi::{Message, Pedals};
use crate::ports::Buffers;
use crate::shifter::PitchState;
use crate::system;

/// The samples after which the thread should have its priority. PipeWire gets it a little late.
const SETTLING: u64 = 48_000;

/// What the process thread and the main thread tell each other.
#[derive(Debug, Default)]
pub struct SharedState {
    pub bypass: AtomicBool,
    pub pitch_state: PitchState,
    pub effect_state: EffectState,
    /// Has the callback do no more work, so that an overloaded server can let us go.
    pub is_leaving: AtomicBool,
    /// The longest callback since the main thread last took this.
    pub worst_nanoseconds: AtomicU64,
    /// Output samples beyond full scale.
    pub overs: AtomicU64,
    pub has_faults: AtomicBool,
    pub lacks_priority: AtomicBool,
}

pub struct Audio {
    buffers: Buffers,
    pedals: Pedals,
    effect: Effect,
    shared: Arc<SharedState>,
    samples: u64,
}

impl Audio {
    pub fn new(buffers: Buffers, pedals: Pedals, effect: Effect, shared: Arc<SharedState>) -> Self {
        Self { buffers, pedals, effect, shared, samples: 0 }
    }

    pub fn process(&mut self, scope: &ProcessScope) {
        let started = Instant::now();
        let period = scope.n_frames() as usize;
        let mut done = 0;
        let mut index = 0;
        while let Some((offset, message)) = self.event(scope, index) {
            let offset = offset.clamp(done, period);
            self.process_range(scope, done..offset);
            if let Some(message) = message {
                self.handle_midi(message);
            }
            done = offset;
            index += 1;
        }
        self.process_range(scope, done..period);

        let shared = &self.shared;
        let before = self.samples;
        self.samples += period as u64;
        if (before..self.samples).contains(&SETTLING) {
            shared.lacks_priority.store(system::lacks_priority(), Relaxed);
        }
        shared.has_faults.fetch_or(self.effect.has_faults(), Relaxed);
        shared.worst_nanoseconds.fetch_max(started.elapsed().as_nanos() as u64, Relaxed);
    }

    /// One of this period's MIDI events: its sample, and its message if that is known.
    fn event(&self, scope: &ProcessScope, index: usize) -> Option<(usize, Option<Message>)> {
        let event = self.buffers.midi.as_ref()?.iter(scope).nth(index)?;
        Some((event.time as usize, Message::parse(event.bytes)))
    }

    fn handle_midi(&mut self, message: Message) {
        if let Some(is_down) = message.position_of(self.pedals.bypass) {
            self.shared.bypass.store(is_down, Relaxed);
        }
        if let Some(is_down) = message.position_of(self.pedals.freeze) {
            self.shared.effect_state.set(EffectSetting::Freeze, is_down.into());
        }
        if let Effect::Shifting(shifter) = &mut self.effect {
            shifter.handle_midi(message, &self.shared.pitch_state);
        }
    }

    fn process_range(&mut self, scope: &ProcessScope, samples: Range<usize>) {
        let Buffers { inputs, outputs, .. } = &mut self.buffers;
        let mut input: [&[f32]; MAX_CHANNELS] = [&[]; MAX_CHANNELS];
        let mut output: [&mut [f32]; MAX_CHANNELS] = std::array::from_fn(|_| &mut [][..]);
        let input = &mut input[..inputs.len()];
        let output = &mut output[..outputs.len()];
        for (slot, port) in input.iter_mut().zip(&*inputs) {
            *slot = &port.as_slice(scope)[samples.clone()];
        }
        for (slot, port) in output.iter_mut().zip(outputs) {
            *slot = &mut port.as_mut_slice(scope)[samples.clone()];
        }

        if self.shared.is_leaving.load(Relaxed)
            || self.effect.process(&self.shared, input, output).is_err()
        {
            output.iter_mut().for_each(|buffer| buffer.fill(0.0));
        }
        let overs = output.iter().flat_map(|buffer| buffer.iter()).filter(|it| it.abs() > 1.0);
        self.shared.overs.fetch_add(overs.count() as u64, Relaxed);
    }
}
