//! A CLAP host, on clack-host.

use std::ffi::CString;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use crate::{Description, Host, Sound, without_allocating};

#[derive(Default)]
struct Requests {
    wants_restart: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.wants_restart.store(true, Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {}
}

struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();
}

pub struct ClapHost {
    id: String,
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    plugin: PluginInstance<Handlers>,
}

fn events(points: &[(usize, u32, f64)]) -> EventBuffer {
    let mut buffer = EventBuffer::new();
    for &(sample, id, value) in points {
        buffer.push(&ParamValueEvent::new(
            sample as u32,
            ClapId::new(id),
            Pckn::match_all(),
            value,
        ));
    }
    buffer
}

impl ClapHost {
    pub fn open(name: &str, library: Option<&Path>) -> Self {
        let entry = match library {
            Some(path) => unsafe { PluginEntry::load(path) },
            None => unsafe {
                PluginEntry::load_from_raw(&phaseret_clap::clap_entry, c"phaseret.clap")
            },
        };
        let entry = entry.unwrap();
        let factory = entry.get_plugin_factory().unwrap();
        let descriptor =
            factory.plugin_descriptors().find(|it| it.name().unwrap().to_str() == Ok(name));
        let id = descriptor.unwrap().id().unwrap();
        let info = HostInfo::new("tests", "phaseret", "", "1").unwrap();
        let plugin =
            PluginInstance::new(|_| Requests::default(), |_| (), &entry, id, &info).unwrap();
        Self { id: id.to_str().unwrap().into(), processor: None, plugin }
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.plugin.plugin_shared_handle().get_extension().unwrap()
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.plugin.deactivate(processor.stop_processing());
        }
    }

    fn select_channels(&mut self, channels: u32) {
        let configurations = self.extension::<PluginAudioPortsConfig>();
        let ports = self.extension::<PluginAudioPorts>();
        let plugin = &self.plugin.plugin_handle();
        let id = (0..configurations.count(plugin)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let found = configurations.get(plugin, index, &mut buffer)?;
            (found.main_input?.channel_count == channels).then_some(found.id)
        });
        configurations.select(plugin, id.unwrap()).unwrap();
        for is_input in [true, false] {
            for index in 0..ports.count(plugin, is_input) {
                let mut buffer = AudioPortInfoBuffer::new();
                assert_eq!(
                    ports.get(plugin, index, is_input, &mut buffer).unwrap().channel_count,
                    channels
                );
            }
        }
    }
}

impl Drop for ClapHost {
    fn drop(&mut self) {
        self.deactivate();
    }
}

impl Host for ClapHost {
    fn plugin_id(&self) -> String {
        self.id.clone()
    }

    fn parameters(&mut self) -> Vec<Description> {
        let parameters = self.extension::<PluginParams>();
        let plugin = &self.plugin.plugin_handle();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = parameters.get_info(plugin, index, &mut buffer).unwrap();
            Description {
                id: info.id.get(),
                name: String::from_utf8_lossy(info.name).into(),
                least: info.min_value,
                most: info.max_value,
                default: info.default_value,
                is_automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
                is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
            }
        };
        (0..parameters.count(plugin)).map(describe).collect()
    }

    fn get(&mut self, id: u32) -> f64 {
        self.extension::<PluginParams>()
            .get_value(&self.plugin.plugin_handle(), ClapId::new(id))
            .unwrap()
    }

    fn set(&mut self, id: u32, value: f64) {
        let parameters = self.extension::<PluginParams>();
        let changes = events(&[(0, id, value)]);
        let answers = &mut OutputEvents::void();
        match &mut self.processor {
            Some(it) => without_allocating(|| {
                parameters.flush_active(&mut it.plugin_handle(), &changes.as_input(), answers)
            }),
            None => parameters.flush(
                &mut self.plugin.inactive_plugin_handle().unwrap(),
                &changes.as_input(),
                answers,
            ),
        }
    }

    fn text(&mut self, id: u32, value: f64) -> String {
        let mut buffer = [0; 64];
        let text = self.extension::<PluginParams>().value_to_text(
            &self.plugin.plugin_handle(),
            ClapId::new(id),
            value,
            &mut buffer,
        );
        String::from_utf8_lossy(text.unwrap()).into()
    }

    fn parse(&mut self, id: u32, text: &str) -> Option<f64> {
        let text = CString::new(text).unwrap();
        self.extension::<PluginParams>().text_to_value(
            &self.plugin.plugin_handle(),
            ClapId::new(id),
            &text,
        )
    }

    fn save(&mut self) -> Vec<u8> {
        let mut state = Vec::new();
        self.extension::<PluginState>().save(&self.plugin.plugin_handle(), &mut state).unwrap();
        state
    }

    fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.plugin.plugin_handle(), &mut state).is_ok()
    }

    fn activate(&mut self, rate: u32, channels: usize) {
        self.deactivate();
        self.select_channels(channels as u32);
        let configuration = PluginAudioConfiguration {
            sample_rate: rate.into(),
            min_frames_count: 1,
            max_frames_count: 1 << 16,
        };
        let processor = self.plugin.activate(|_, _| (), configuration).unwrap();
        self.processor = Some(processor.start_processing().unwrap());
    }

    fn reset(&mut self) {
        without_allocating(|| self.processor.as_mut().unwrap().reset());
    }

    fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.plugin.plugin_handle()) as usize
    }

    fn tail(&mut self) -> Option<usize> {
        match self.extension::<PluginTail>().get(&self.processor.as_mut().unwrap().plugin_handle())
        {
            TailLength::Finite(samples) => Some(samples as usize),
            TailLength::Infinite => None,
        }
    }

    fn wants_new_latency(&mut self) -> bool {
        self.plugin.access_shared_handler(|it| it.wants_restart.swap(false, Relaxed))
    }

    fn process(&mut self, main: &mut Sound, side: &mut Sound, points: &[(usize, u32, f64)]) {
        let mut input = main.clone();
        let mut input_ports = AudioPorts::with_capacity(4, 2);
        let mut output_ports = AudioPorts::with_capacity(2, 1);
        let connected =
            Vec::from_iter([&mut input, side].into_iter().filter(|sound| !sound.is_empty()));
        let inputs =
            input_ports.with_input_buffers(connected.into_iter().map(|sound| AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(
                    sound.iter_mut().map(InputChannel::variable),
                ),
            }));
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(main.iter_mut().map(Vec::as_mut_slice)),
        }]);
        let changes = events(points);
        let processor = self.processor.as_mut().unwrap();
        let answers = &mut OutputEvents::void();
        without_allocating(|| {
            processor.process(&inputs, &mut outputs, &changes.as_input(), answers, None, None)
        })
        .unwrap();
    }
}
