//! The process callback. It never allocates, locks or prints.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use jack::{AudioIn, AudioOut, Client, Control, Port, ProcessScope};

use crate::switcher::{BLOCK, Switcher};

/// What JACK's threads tell the main thread.
#[derive(Debug, Default)]
pub struct Meters {
    /// The longest callback since the main thread last took this.
    pub worst_nanoseconds: AtomicU64,
    pub xruns: AtomicU64,
    /// Output samples beyond full scale.
    pub overs: AtomicU64,
    pub has_faults: AtomicBool,
}

pub struct Audio {
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    switcher: Switcher,
    meters: Arc<Meters>,
    interleaved_input: Vec<f32>,
    interleaved_output: Vec<f32>,
}

impl Audio {
    pub fn new(
        inputs: Vec<Port<AudioIn>>,
        outputs: Vec<Port<AudioOut>>,
        switcher: Switcher,
        meters: Arc<Meters>,
    ) -> Self {
        let interleaved_input = vec![0.0; BLOCK * inputs.len()];
        let interleaved_output = vec![0.0; BLOCK * outputs.len()];
        Self { inputs, outputs, switcher, meters, interleaved_input, interleaved_output }
    }
}

impl jack::ProcessHandler for Audio {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let started = Instant::now();
        let period = scope.n_frames() as usize;
        let (inputs, outputs) = (self.inputs.len(), self.outputs.len());
        // Fixed blocks make any period work with the memory that there is.
        for start in (0..period).step_by(BLOCK) {
            let length = BLOCK.min(period - start);
            let input = &mut self.interleaved_input[..length * inputs];
            let output = &mut self.interleaved_output[..length * outputs];
            for (channel, port) in self.inputs.iter().enumerate() {
                let slots = input[channel..].iter_mut().step_by(inputs);
                slots
                    .zip(&port.as_slice(scope)[start..])
                    .for_each(|(slot, &sample)| *slot = sample);
            }
            if self.switcher.process(input, output).is_err() {
                output.fill(0.0);
            }
            for (channel, port) in self.outputs.iter_mut().enumerate() {
                let samples = output[channel..].iter().step_by(outputs);
                let slots = &mut port.as_mut_slice(scope)[start..];
                slots.iter_mut().zip(samples).for_each(|(slot, &sample)| *slot = sample);
            }
            let overs = output.iter().filter(|sample| sample.abs() > 1.0).count();
            self.meters.overs.fetch_add(overs as u64, Relaxed);
        }
        self.meters.has_faults.fetch_or(self.switcher.has_faults(), Relaxed);
        self.meters.worst_nanoseconds.fetch_max(started.elapsed().as_nanos() as u64, Relaxed);
        Control::Continue
    }
}
