//! The plug-ins as CLAP has them, through clack.

mod audio_thread;
mod main_thread;

use std::ffi::CStr;

use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_plugin::entry::prelude::*;
use clack_plugin::events::event_types::ParamValueEvent;
use clack_plugin::plugin::features;
use clack_plugin::prelude::*;

use self::audio_thread::AudioThread;
use self::main_thread::MainThread;
use crate::catalog::{self, Kind, PLUGINS, VENDOR, VERSION};
use crate::values::SharedValues;

struct Phaseret;

impl Plugin for Phaseret {
    type AudioProcessor<'a> = AudioThread<'a>;
    type Shared<'a> = SharedValues;
    type MainThread<'a> = MainThread<'a>;

    fn declare_extensions(builder: &mut PluginExtensions<Self>, _: Option<&SharedValues>) {
        builder
            .register::<PluginAudioPorts>()
            .register::<PluginAudioPortsConfig>()
            .register::<PluginLatency>()
            .register::<PluginParams>()
            .register::<PluginState>()
            .register::<PluginTail>();
    }
}

impl PluginShared<'_> for SharedValues {}

/// Stores the value that an event sets, and returns it with its control's index.
fn store(values: &SharedValues, event: &UnknownEvent) -> Option<(usize, f64)> {
    let event = event.as_event::<ParamValueEvent>()?;
    values.set(event.param_id()?.get(), event.value())
}

fn describe(plugin: &catalog::Plugin) -> PluginDescriptor {
    let kind =
        if plugin.kind == Kind::Pitch { features::PITCH_SHIFTER } else { features::PHASE_VOCODER };
    PluginDescriptor::new(plugin.clap_id, plugin.name)
        .with_vendor(VENDOR)
        .with_version(VERSION)
        .with_description(plugin.description)
        .with_features([features::AUDIO_EFFECT, kind, features::MONO, features::STEREO])
}

/// In the order of [`PLUGINS`].
struct Factory([PluginDescriptor; PLUGINS.len()]);

impl PluginFactoryImpl for Factory {
    fn plugin_count(&self) -> u32 {
        self.0.len() as u32
    }

    fn plugin_descriptor(&self, index: u32) -> Option<&PluginDescriptor> {
        self.0.get(index as usize)
    }

    fn create_plugin<'a>(&'a self, host: HostInfo<'a>, id: &CStr) -> Option<PluginInstance<'a>> {
        let (descriptor, plugin) = self.0.iter().zip(&PLUGINS).find(|it| it.0.id() == Some(id))?;
        Some(PluginInstance::new::<Phaseret>(
            host,
            descriptor,
            |_| Ok(SharedValues::new(plugin)),
            |host, values| Ok(MainThread::new(host, values)),
        ))
    }
}

struct Library(PluginFactoryWrapper<Factory>);

impl Entry for Library {
    fn new(_: Option<&CStr>) -> Result<Self, EntryLoadError> {
        Ok(Self(PluginFactoryWrapper::new(Factory(PLUGINS.each_ref().map(describe)))))
    }

    fn declare_factories<'a>(&'a self, builder: &mut EntryFactories<'a>) {
        builder.register_factory(&self.0);
    }
}

clack_export_entry!(Library);
