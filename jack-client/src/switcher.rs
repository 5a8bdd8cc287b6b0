//! The running processor, and its replacement by another without a click.

use phaseret_engine::{Crossfade, ProcessError, Processor};
use rtrb::{Consumer, Producer, RingBuffer};

/// The most samples of each channel in one call to [`Switcher::process`].
pub const BLOCK: usize = 256;

/// The main thread's end. It alone allocates and frees processors.
pub struct Supplier {
    fresh: Producer<Box<Processor>>,
    spent: Consumer<Box<Processor>>,
    /// The latest wish. It waits while a switch is under way, and replaces any older one.
    waiting: Option<Box<Processor>>,
    switching: bool,
}

impl Supplier {
    pub fn offer(&mut self, processor: Processor) {
        self.waiting = Some(Box::new(processor));
    }

    /// Frees a spent processor and sends the next. Returns the latency of the one that it sent.
    pub fn tend(&mut self) -> Option<usize> {
        self.switching &= self.spent.pop().is_err();
        let processor = self.waiting.take_if(|_| !self.switching)?;
        let latency = processor.latency();
        self.switching = self.fresh.push(processor).is_ok();
        Some(latency)
    }
}

/// The audio thread's end.
pub struct Switcher {
    current: Box<Processor>,
    outgoing: Option<(Box<Processor>, Crossfade)>,
    fresh: Consumer<Box<Processor>>,
    spent: Producer<Box<Processor>>,
    outgoing_output: Vec<f32>,
}

impl Switcher {
    pub fn new(processor: Processor) -> (Self, Supplier) {
        let (send_fresh, fresh) = RingBuffer::new(1);
        let (spent, take_spent) = RingBuffer::new(1);
        let outgoing_output = vec![0.0; BLOCK * processor.output_channels()];
        (
            Self { current: Box::new(processor), outgoing: None, fresh, spent, outgoing_output },
            Supplier { fresh: send_fresh, spent: take_spent, waiting: None, switching: false },
        )
    }

    pub fn has_faults(&self) -> bool {
        self.current.faults() > 0
    }

    /// Processes up to [`BLOCK`] interleaved samples.
    pub fn process(&mut self, input: &[f32], output: &mut [f32]) -> Result<(), ProcessError> {
        if self.outgoing.is_none()
            && let Ok(next) = self.fresh.pop()
        {
            // The new one is silent for its latency, and then needs a window to settle.
            let wait = next.latency() + next.settings().window_length();
            let fade = Crossfade::new(wait, next.output_channels());
            self.outgoing = Some((std::mem::replace(&mut self.current, next), fade));
        }
        self.current.process(input, output)?;
        if let Some((old, fade)) = &mut self.outgoing {
            let old_output = &mut self.outgoing_output[..output.len()];
            old.process(input, old_output)?;
            fade.mix(old_output, output)?;
        }
        if let Some((old, _)) = self.outgoing.take_if(|(_, fade)| fade.remaining() == 0) {
            // There is room: the supplier sends nothing new until it has taken the last one back.
            self.spent.push(old).ok();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use phaseret_engine::{Method, Settings, Window};

    use super::*;

    #[test]
    fn switching_neither_allocates_nor_clicks() {
        // The Gaussian's cut-off ends give RTPGHI small steps of its own, which would hide a click.
        let settings = Settings::new().with_window(Window::Blackman);
        let build = |method| Processor::new(&settings.clone().with_method(method), 1).unwrap();
        let tone: Vec<f32> = (0..80_000).map(|n| 0.5 * (n as f32 * 0.05).sin()).collect();
        let mut output = vec![0.0; tone.len()];
        let (mut switcher, mut supplier) = Switcher::new(build(Method::Lookback));
        let mut methods = [Method::Original, Method::Rtpghi, Method::Lookback].into_iter();
        let mut switches = 0;
        for (block, (input, output)) in tone.chunks(100).zip(output.chunks_mut(100)).enumerate() {
            if block % 150 == 149
                && let Some(method) = methods.next()
            {
                supplier.offer(build(method));
            }
            switches += supplier.tend().iter().count();
            let heap = allocation_counter::measure(|| switcher.process(input, output).unwrap());
            assert_eq!((heap.count_total, heap.count_current), (0, 0));
        }
        assert_eq!((switches, switcher.current.settings().method()), (3, Method::Lookback));
        // The tone's own second difference is 0.00125; a cut would leave one of up to 1.
        let bend = |three: &[f32]| (three[0] - 2.0 * three[1] + three[2]).abs();
        let worst = output[10_000..].windows(3).map(bend).fold(0.0, f32::max);
        assert!(worst < 0.003, "{worst}");
    }
}
