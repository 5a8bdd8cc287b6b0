//! An active CLAP plug-in.

use clack_extensions::params::PluginAudioProcessorParams;
use clack_extensions::tail::{HostTail, PluginTailImpl, TailLength};
use clack_plugin::prelude::*;
use phaseret_engine::ProcessError;

use super::main_thread::MainThread;
use super::store;
use crate::instance::Instance;
use crate::ports::{Port, Ports};
use crate::values::{SharedValues, Values};

pub struct AudioThread<'a> {
    host: HostAudioProcessorHandle<'a>,
    host_tail: Option<HostTail>,
    shared: &'a SharedValues,
    instance: Instance,
    sample_rate: u32,
    /// The tail that the host knows of.
    tail: Option<u32>,
    has_asked_for_restart: bool,
}

#[allow(
    unsafe_code,
    reason = "clack's own view of the buffers refuses a channel that is not connected"
)]
fn ports_of<'a>(audio: &'a mut Audio<'_>) -> Ports<'a> {
    let length = audio.frames_count() as usize;
    let (inputs, outputs) = audio.raw_buffers();
    let port = |data: *mut *mut f32, count: u32| {
        // SAFETY: CLAP promises buffers of this length for as long as `audio` lasts.
        unsafe { Port::new(data, count as usize, length) }
    };
    Ports {
        inputs: std::array::from_fn(|index| {
            inputs.get(index).map(|it| port(it.data32, it.channel_count)).unwrap_or_default()
        }),
        output: outputs.first().map(|it| port(it.data32, it.channel_count)).unwrap_or_default(),
    }
}

impl AudioThread<'_> {
    /// The latency must stay as it is while the plug-in is active, so what would move it waits.
    fn take_cheap_values(&mut self, values: &Values) -> Result<(), ProcessError> {
        let mut cheap =
            values.iter().enumerate().filter(|(_, (parameter, _))| parameter.is_cheap());
        cheap.try_for_each(|(index, (_, value))| self.instance.set(index, value))
    }

    fn handle(&mut self, event: &UnknownEvent) -> Result<(), ProcessError> {
        let controls = self.instance.values().plugin.controls;
        match store(self.shared, event) {
            Some((index, value)) if controls[index].0.is_cheap() => self.instance.set(index, value),
            _ => Ok(()),
        }
    }

    /// Tells the host if the values call for another latency or tail.
    fn report_changes(&mut self) {
        let running = self.instance.values();
        let needs_restart =
            self.shared.get().latency(self.sample_rate) != running.latency(self.sample_rate);
        if needs_restart && !self.has_asked_for_restart {
            self.host.request_restart();
        }
        self.has_asked_for_restart = needs_restart;
        let tail = running.tail(self.sample_rate);
        if std::mem::replace(&mut self.tail, tail) != tail
            && let Some(host) = self.host_tail
        {
            host.changed(&mut self.host);
        }
    }

    fn run(
        &mut self,
        ports: &Ports<'_>,
        length: usize,
        events: &InputEvents,
    ) -> Result<(), ProcessError> {
        if let Some(values) = self.shared.receive() {
            self.take_cheap_values(&values)?;
        }
        let mut done = 0;
        for event in events {
            let time = (event.header().time() as usize).clamp(done, length);
            self.instance.process(ports, done..time)?;
            self.handle(event)?;
            done = time;
        }
        self.instance.process(ports, done..length)?;
        self.report_changes();
        Ok(())
    }
}

impl<'a> PluginAudioProcessor<'a, SharedValues, MainThread<'a>> for AudioThread<'a> {
    fn activate(
        host: HostAudioProcessorHandle<'a>,
        main_thread: &MainThread<'a>,
        shared: &'a SharedValues,
        configuration: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        let sample_rate = configuration.sample_rate.round() as u32;
        let values = shared.get();
        let instance = Instance::new(values, sample_rate, main_thread.channels.get() as usize)?;
        main_thread.set_latency(values.latency(sample_rate));
        Ok(Self {
            host_tail: host.get_extension(),
            host,
            shared,
            instance,
            sample_rate,
            tail: values.tail(sample_rate),
            has_asked_for_restart: false,
        })
    }

    fn process(
        &mut self,
        _: Process,
        mut audio: Audio,
        events: Events,
    ) -> Result<ProcessStatus, PluginError> {
        let length = audio.frames_count() as usize;
        // A message that is made of the error would allocate.
        self.run(&ports_of(&mut audio), length, events.input)
            .or(Err(PluginError::Message("the engine refused a block")))?;
        for mut output in audio.output_ports() {
            output.set_constant_mask(clack_plugin::process::ConstantMask::FULLY_DYNAMIC);
        }
        Ok(ProcessStatus::Tail)
    }

    fn reset(&mut self) {
        self.instance.reset();
    }
}

impl PluginAudioProcessorParams for AudioThread<'_> {
    fn flush(&mut self, events: &InputEvents, _: &mut OutputEvents) {
        let result = self.run(&Ports::default(), 0, events);
        debug_assert!(result.is_ok(), "the values are in range");
    }
}

impl PluginTailImpl for AudioThread<'_> {
    fn get(&self) -> TailLength {
        self.tail.map_or(TailLength::Infinite, TailLength::Finite)
    }
}
