//! The running processor, and the lock-free way by which changes reach it.

use std::collections::VecDeque;

use phaseret_engine::{ProcessError, Processor, Settings};
use rtrb::{Consumer, Producer, RingBuffer};

pub enum Order {
    Adjust(Settings),
    /// It comes back with the processor that it has replaced.
    Replace(Box<Processor>),
}

/// The main thread's end. It alone allocates and frees processors.
pub struct Supplier {
    fresh: Producer<Order>,
    spent: Consumer<Order>,
    waiting: VecDeque<Order>,
    is_away: bool,
}

impl Supplier {
    pub fn offer(&mut self, order: Order) {
        self.waiting.push_back(order);
    }

    /// Frees a spent order and sends the next. Returns the latency, if it has sent a processor.
    pub fn tend(&mut self) -> Option<usize> {
        self.is_away &= self.spent.pop().is_err();
        if self.is_away {
            return None;
        }
        let order = self.waiting.pop_front()?;
        let latency = match &order {
            Order::Adjust(_) => None,
            Order::Replace(processor) => Some(processor.latency()),
        };
        self.is_away = self.fresh.push(order).is_ok();
        latency
    }
}

/// The audio thread's end.
pub struct Switcher {
    current: Box<Processor>,
    fresh: Consumer<Order>,
    spent: Producer<Order>,
}

impl Switcher {
    pub fn new(processor: Processor) -> (Self, Supplier) {
        let (send_fresh, fresh) = RingBuffer::new(1);
        let (spent, take_spent) = RingBuffer::new(1);
        (
            Self { current: Box::new(processor), fresh, spent },
            Supplier {
                fresh: send_fresh,
                spent: take_spent,
                waiting: VecDeque::new(),
                is_away: false,
            },
        )
    }

    pub fn has_faults(&self) -> bool {
        self.current.faults() > 0
    }

    /// Takes and gives interleaved samples.
    pub fn process(
        &mut self,
        bypass: bool,
        input: &[f32],
        output: &mut [f32],
    ) -> Result<(), ProcessError> {
        if let Ok(mut order) = self.fresh.pop() {
            let obeyed = match &mut order {
                Order::Adjust(settings) => self.current.adjust(settings),
                Order::Replace(other) => {
                    std::mem::swap(&mut self.current, other);
                    self.current.resume(other)
                }
            };
            // There is room: the supplier sends nothing new until it has taken the last one back.
            self.spent.push(order).ok();
            obeyed?;
        }
        self.current.set_bypass(bypass);
        self.current.process(input, output)
    }
}

#[cfg(test)]
mod tests {
    use phaseret_engine::Method;

    use super::*;

    #[test]
    fn orders_are_obeyed_in_turn_without_touching_the_heap() {
        let rtisi = Settings::new().with_method(Method::RtisiLa);
        let (mut switcher, mut supplier) =
            Switcher::new(Processor::new(&Settings::new(), 1).unwrap());
        supplier.offer(Order::Replace(Box::new(Processor::new(&rtisi, 1).unwrap())));
        supplier.offer(Order::Adjust(rtisi.clone().with_iterations(3)));
        let latencies = [false, true, false].map(|bypass| {
            let (latency, mut output) = (supplier.tend(), [0.0; 3000]);
            let process = || switcher.process(bypass, &[0.1; 3000], &mut output).unwrap();
            let heap = allocation_counter::measure(process);
            assert_eq!((heap.count_total, heap.count_current), (0, 0));
            latency
        });
        assert_eq!(latencies, [Some(2560), None, None]);
        assert_eq!(*switcher.current.settings(), rtisi.with_iterations(3));
    }
}
