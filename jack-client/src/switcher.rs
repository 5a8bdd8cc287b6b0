//! The running processor, and the lock-free way by which changes reach it.

use std::collections::VecDeque;

use phaseret_engine::{Effects, ProcessError, Processor, Settings};
use rtrb::{Consumer, Producer, RingBuffer};

pub enum Command {
    Adjust(Settings),
    /// It comes back with the processor that it has replaced.
    Replace(Box<Processor>),
}

/// The main thread's end. It alone allocates and frees processors.
pub struct CommandSender {
    fresh: Producer<Command>,
    spent: Consumer<Command>,
    waiting: VecDeque<Command>,
    /// Whether a command has been sent, and has not come back.
    is_in_flight: bool,
}

impl CommandSender {
    pub fn enqueue(&mut self, command: Command) {
        self.waiting.push_back(command);
    }

    /// Frees a spent command and sends the next. Returns the latency, if it has sent a processor.
    pub fn send_next(&mut self) -> Option<usize> {
        if self.spent.pop().is_ok() {
            self.is_in_flight = false;
        }
        if self.is_in_flight {
            return None;
        }
        let command = self.waiting.pop_front()?;
        let latency = match &command {
            Command::Adjust(_) => None,
            Command::Replace(processor) => Some(processor.latency()),
        };
        self.is_in_flight = self.fresh.push(command).is_ok();
        latency
    }
}

/// The audio thread's end.
pub struct Switcher {
    current: Box<Processor>,
    fresh: Consumer<Command>,
    spent: Producer<Command>,
}

impl Switcher {
    pub fn new(processor: Processor) -> (Self, CommandSender) {
        let (send_fresh, fresh) = RingBuffer::new(1);
        let (spent, take_spent) = RingBuffer::new(1);
        (
            Self { current: Box::new(processor), fresh, spent },
            CommandSender {
                fresh: send_fresh,
                spent: take_spent,
                waiting: VecDeque::new(),
                is_in_flight: false,
            },
        )
    }

    pub fn has_faults(&self) -> bool {
        self.current.faults() > 0
    }

    /// Takes and gives a buffer for each channel.
    pub fn process(
        &mut self,
        bypass: bool,
        effects: &Effects,
        input: &[&[f32]],
        output: &mut [&mut [f32]],
    ) -> Result<(), ProcessError> {
        if let Ok(mut command) = self.fresh.pop() {
            let applied = match &mut command {
                Command::Adjust(settings) => self.current.adjust(settings),
                Command::Replace(other) => {
                    std::mem::swap(&mut self.current, other);
                    self.current.resume(other)
                }
            };
            // There is room: the sender sends nothing new until it has taken the last one back.
            self.spent.push(command).ok();
            applied?;
        }
        self.current.set_effects(effects)?;
        self.current.set_bypass(bypass);
        self.current.process_planar(input, output)
    }
}

#[cfg(test)]
mod tests {
    use phaseret_engine::Method;

    use super::*;

    #[test]
    fn commands_are_applied_in_turn_without_touching_the_heap() {
        let rtisi = Settings::new().with_method(Method::RtisiLa);
        let (mut switcher, mut sender) =
            Switcher::new(Processor::new(&Settings::new(), 1).unwrap());
        sender.enqueue(Command::Replace(Box::new(Processor::new(&rtisi, 1).unwrap())));
        sender.enqueue(Command::Adjust(rtisi.clone().with_iterations(3)));
        let frozen = Effects::new().with_freeze(true);
        let latencies = [false, true, false].map(|bypass| {
            let latency = sender.send_next();
            let mut output = [0.0; 3000];
            let process =
                || switcher.process(bypass, &frozen, &[&[0.1; 3000]], &mut [&mut output]).unwrap();
            let heap = allocation_counter::measure(process);
            assert_eq!((heap.count_total, heap.count_current), (0, 0));
            latency
        });
        assert_eq!(latencies, [Some(2560), None, None]);
        assert_eq!(*switcher.current.settings(), rtisi.with_iterations(3));
    }
}
