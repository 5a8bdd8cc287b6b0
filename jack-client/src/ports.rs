//! The client's own ports.

use anyhow::{Context, Result};
use jack::{AudioIn, AudioOut, Client, MidiIn, Port, PortSpec, Unowned};

/// With their buffers, for the process callback.
pub struct Buffers {
    pub inputs: Vec<Port<AudioIn>>,
    pub outputs: Vec<Port<AudioOut>>,
    pub midi: Option<Port<MidiIn>>,
}

/// The client's ports without their buffers, for connecting and for latency.
pub struct Ports {
    pub inputs: Vec<Port<Unowned>>,
    pub outputs: Vec<Port<Unowned>>,
    pub midi: Option<Port<Unowned>>,
}

fn register<S: PortSpec + Default>(client: &Client, name: &str) -> Result<Port<S>> {
    (client.register_port(name, S::default()))
        .with_context(|| format!("the JACK server refused the port {name}: lower --channels"))
}

fn numbered<S: PortSpec + Default>(
    client: &Client,
    prefix: &str,
    count: usize,
) -> Result<Vec<Port<S>>> {
    (1..=count).map(|number| register(client, &format!("{prefix}_{number}"))).collect()
}

impl Buffers {
    pub fn register(
        client: &Client,
        inputs: usize,
        outputs: usize,
        has_midi: bool,
    ) -> Result<Self> {
        Ok(Self {
            inputs: numbered(client, "in", inputs)?,
            outputs: numbered(client, "out", outputs)?,
            midi: has_midi.then(|| register(client, "midi_in")).transpose()?,
        })
    }

    pub fn ports(&self) -> Ports {
        Ports {
            inputs: self.inputs.iter().map(Port::clone_unowned).collect(),
            outputs: self.outputs.iter().map(Port::clone_unowned).collect(),
            midi: self.midi.as_ref().map(Port::clone_unowned),
        }
    }
}

impl Ports {
    /// In an order that is the same in every session.
    pub fn all(&self) -> impl Iterator<Item = &Port<Unowned>> {
        self.inputs.iter().chain(&self.outputs).chain(&self.midi)
    }
}
