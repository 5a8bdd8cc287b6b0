//! What a CLAP host asks on its main thread: ports, parameters, latency and state.

use std::cell::Cell;
use std::ffi::CStr;
use std::fmt::{self, Write as _};
use std::io::Write as _;

use clack_extensions::audio_ports::{
    AudioPortFlags, AudioPortInfo, AudioPortInfoWriter, AudioPortType, PluginAudioPortsImpl,
};
use clack_extensions::audio_ports_config::{
    AudioPortConfigWriter, AudioPortsConfiguration, MainPortInfo, PluginAudioPortsConfigImpl,
};
use clack_extensions::latency::{HostLatency, PluginLatencyImpl};
use clack_extensions::params::{
    HostParams, ParamDisplayWriter, ParamInfo, ParamInfoFlags, ParamInfoWriter, ParamRescanFlags,
    PluginMainThreadParams,
};
use clack_extensions::state::PluginStateImpl;
use clack_plugin::prelude::*;
use clack_plugin::stream::{InputStream, OutputStream};
use phaseret_engine::Parameter;

use super::store;
use crate::catalog::Plugin;
use crate::state;
use crate::values::SharedValues;

/// Each configuration's name, and its channels, which are its id too.
const CONFIGURATIONS: [(&str, u32); 2] = [("Stereo", 2), ("Mono", 1)];

pub struct MainThread<'a> {
    host: HostMainThreadHandle<'a>,
    values: &'a SharedValues,
    plugin: &'static Plugin,
    pub channels: Cell<u32>,
    /// The latency at the latest activation.
    latency: Cell<u32>,
}

impl<'a> MainThread<'a> {
    pub fn new(host: HostMainThreadHandle<'a>, values: &'a SharedValues) -> Self {
        let channels = Cell::new(CONFIGURATIONS[0].1);
        Self { host, values, plugin: values.get().plugin, channels, latency: Cell::new(0) }
    }

    /// CLAP allows this only during an activation.
    pub fn set_latency(&self, latency: u32) {
        if self.latency.replace(latency) != latency
            && let Some(host) = self.host.get_extension::<HostLatency>()
        {
            host.changed(&self.host);
        }
    }
}

impl<'a> PluginMainThread<'a, SharedValues> for MainThread<'a> {}

impl PluginLatencyImpl for MainThread<'_> {
    fn get(&self) -> u32 {
        self.latency.get()
    }
}

impl PluginAudioPortsImpl for MainThread<'_> {
    fn count(&self, is_input: bool) -> u32 {
        if is_input { self.plugin.inputs().len() as u32 } else { 1 }
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        let names = if is_input { self.plugin.inputs() } else { &["Output"] };
        let Some(name) = names.get(index as usize) else { return };
        let is_main = index == 0;
        writer.set(&AudioPortInfo {
            id: ClapId::new(index),
            name: name.as_bytes(),
            channel_count: self.channels.get(),
            flags: if is_main { AudioPortFlags::IS_MAIN } else { AudioPortFlags::empty() },
            port_type: AudioPortType::from_channel_count(self.channels.get()),
            in_place_pair: is_main.then_some(ClapId::new(0)),
        });
    }
}

impl PluginAudioPortsConfigImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        CONFIGURATIONS.len() as u32
    }

    fn get(&self, index: u32, writer: &mut AudioPortConfigWriter) {
        let Some(&(name, channel_count)) = CONFIGURATIONS.get(index as usize) else { return };
        let main = || {
            Some(MainPortInfo {
                channel_count,
                port_type: AudioPortType::from_channel_count(channel_count),
            })
        };
        writer.write(&AudioPortsConfiguration {
            id: ClapId::new(channel_count),
            name: name.as_bytes(),
            input_port_count: self.plugin.inputs().len() as u32,
            output_port_count: 1,
            main_input: main(),
            main_output: main(),
        });
    }

    fn select(&self, id: ClapId) -> Result<(), PluginError> {
        let found = CONFIGURATIONS.iter().find(|it| it.1 == id.get());
        self.channels
            .set(found.ok_or(PluginError::Message("only mono and stereo are possible"))?.1);
        Ok(())
    }
}

impl PluginMainThreadParams for MainThread<'_> {
    fn count(&self) -> u32 {
        self.plugin.controls.len() as u32
    }

    fn get_info(&self, index: u32, writer: &mut ParamInfoWriter) {
        let Some(&control) = self.plugin.controls.get(index as usize) else { return };
        let parameter = control.0;
        let mut flags = ParamInfoFlags::empty();
        flags.set(ParamInfoFlags::IS_AUTOMATABLE, parameter.is_cheap());
        flags.set(ParamInfoFlags::IS_STEPPED, control.is_switch());
        flags.set(ParamInfoFlags::IS_BYPASS, parameter == Parameter::Bypass);
        writer.set(&ParamInfo {
            id: ClapId::new(parameter.id()),
            flags,
            cookie: Default::default(),
            name: parameter.label().as_bytes(),
            module: b"",
            min_value: *control.range().start(),
            max_value: *control.range().end(),
            default_value: control.default(),
        });
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        self.plugin.find(id.get()).map(|(index, _)| self.values.get().numbers[index])
    }

    fn value_to_text(
        &self,
        id: ClapId,
        value: f64,
        writer: &mut ParamDisplayWriter,
    ) -> fmt::Result {
        let (_, control) = self.plugin.find(id.get()).ok_or(fmt::Error)?;
        writer.write_str(format!("{} {}", control.format(value), control.unit()).trim_end())
    }

    fn text_to_value(&self, id: ClapId, text: &CStr) -> Option<f64> {
        self.plugin.find(id.get())?.1.parse(text.to_str().ok()?)
    }

    /// The host calls this only while the plug-in is not active.
    fn flush(&self, events: &InputEvents, _: &mut OutputEvents) {
        for event in events {
            store(self.values, event);
        }
    }
}

impl PluginStateImpl for MainThread<'_> {
    fn save(&self, output: &mut OutputStream) -> Result<(), PluginError> {
        Ok(output.write_all(&state::to_bytes(&self.values.get()))?)
    }

    fn load(&self, input: &mut InputStream) -> Result<(), PluginError> {
        self.values.replace(&state::read(self.plugin, input)?);
        if let Some(host) = self.host.get_extension::<HostParams>() {
            host.rescan(&self.host, ParamRescanFlags::VALUES);
        }
        // A sleeping plug-in would not notice that it needs another latency or tail.
        self.host.request_process();
        Ok(())
    }
}
