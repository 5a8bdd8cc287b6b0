//! The connection to the server.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Port, PortFlags, PortSpec,
};
use phaseret_engine::Processor;

use crate::audio::{Audio, Meters};
use crate::callbacks::{Hooks, Notifications};
use crate::console::say;
use crate::controls::Controls;
use crate::options::Options;
use crate::switcher::{Supplier, Switcher};

/// How long the server may take to let us in, and to let us go.
const START_PATIENCE: Duration = Duration::from_secs(10);
const CLOSE_PATIENCE: Duration = Duration::from_secs(2);

pub struct Session {
    client: AsyncClient<Notifications, Audio>,
    hooks: &'static Hooks,
    meters: Arc<Meters>,
    supplier: Supplier,
}

/// Ends the program if `action` outlasts `patience`. libjack has no time limits of its own, and
/// PipeWire 0.3.65 can deadlock a client that has a latency callback.
fn within<T>(patience: Duration, complaint: &'static str, action: impl FnOnce() -> T) -> T {
    let (_done, finished) = mpsc::channel::<()>();
    std::thread::spawn(move || {
        if finished.recv_timeout(patience) == Err(mpsc::RecvTimeoutError::Timeout) {
            say(format_args!("error: {complaint}"));
            // Exit handlers could wait for the very locks that are stuck.
            signal_hook::low_level::exit(1);
        }
    });
    action()
}

fn open_client(name: &str) -> Result<Client> {
    // The library's own dozen lines would bury the one that helps.
    if jack::jack_sys::library().is_ok() {
        jack::set_logger(jack::LoggerType::None);
    }
    let opened = Client::new(name, ClientOptions::NO_START_SERVER);
    opened.map(|(client, _)| client).map_err(|error| match error {
        jack::Error::LibraryError(_) => {
            anyhow!("libjack cannot be loaded: install JACK (jackd2) or PipeWire's pipewire-jack")
        }
        jack::Error::ClientError(status) if status.contains(ClientStatus::SERVER_FAILED) => {
            anyhow!(
                "no JACK server is running: start jackd, or on PipeWire run `pw-jack phaseret-jack`"
            )
        }
        error => {
            anyhow!("the JACK server refused the client \"{name}\": try another --name ({error})")
        }
    })
}

fn register<S: PortSpec + Default>(
    client: &Client,
    prefix: &str,
    count: usize,
) -> Result<Vec<Port<S>>> {
    let port = |number: usize| {
        let name = format!("{prefix}_{number}");
        (client.register_port(&name, S::default()))
            .with_context(|| format!("the JACK server refused the port {name}: lower --channels"))
    };
    (1..=count).map(port).collect()
}

/// Pairs ports in order. A single output of ours goes to both sides of a stereo pair.
fn connect_physical(client: &Client, inputs: &[String], outputs: &[String]) {
    let audio = AudioIn::default();
    let physical =
        |flags| client.ports(None, Some(audio.jack_port_type()), PortFlags::IS_PHYSICAL | flags);
    let (capture, playback) = (physical(PortFlags::IS_OUTPUT), physical(PortFlags::IS_INPUT));
    for (ports, kind) in [(&capture, "capture"), (&playback, "playback")] {
        if ports.is_empty() {
            say(format_args!("warning: --connect found no physical {kind} ports"));
        }
    }
    let outputs = outputs.iter().cycle().take(outputs.len().max(2));
    for (from, to) in capture.iter().zip(inputs).chain(outputs.zip(&playback)) {
        if let Err(error) = client.connect_ports_by_name(from, to) {
            say(format_args!("warning: cannot connect {from} to {to}: {error}"));
        }
    }
}

impl Session {
    pub fn start(options: &Options, processor: Processor) -> Result<Self> {
        let complaint = "the JACK server does not answer: check that it runs; on PipeWire, \
                         start again without `pw-jack -p` or PIPEWIRE_QUANTUM";
        within(START_PATIENCE, complaint, || Self::join(options, processor))
    }

    fn join(options: &Options, processor: Processor) -> Result<Self> {
        let client = open_client(&options.name)?;
        let inputs = register::<AudioIn>(&client, "in", processor.input_channels())?;
        let outputs = register::<AudioOut>(&client, "out", processor.output_channels())?;
        let input_names = inputs.iter().map(Port::name).collect::<Result<Vec<_>, _>>()?;
        let output_names = outputs.iter().map(Port::name).collect::<Result<Vec<_>, _>>()?;
        let hooks = Hooks::install(
            &client,
            inputs.iter().map(Port::clone_unowned).collect(),
            outputs.iter().map(Port::clone_unowned).collect(),
            processor.latency(),
        )?;

        let meters = Arc::<Meters>::default();
        let (switcher, supplier) = Switcher::new(processor);
        let notifications = Notifications { hooks, meters: Arc::clone(&meters) };
        let audio = Audio::new(inputs, outputs, switcher, Arc::clone(&meters));
        let client =
            client.activate_async(notifications, audio).context("cannot activate the client")?;
        if options.connect {
            connect_physical(client.as_client(), &input_names, &output_names);
        }
        Ok(Self { client, hooks, meters, supplier })
    }

    fn milliseconds(&self, samples: usize) -> f64 {
        1e3 * samples as f64 / f64::from(self.client.as_client().sample_rate())
    }

    pub fn describe(&self, controls: &Controls) -> String {
        let (settings, client) = (controls.audible(), self.client.as_client());
        let (method, latency) = (settings.method(), settings.latency());
        let iterations =
            method.is_iterative().then(|| format!(", {} iterations", settings.iterations()));
        format!(
            "{}: method {method}{}, latency {latency} samples ({:.1} ms at {} Hz)",
            client.name(),
            iterations.unwrap_or_default(),
            self.milliseconds(latency),
            client.sample_rate(),
        )
    }

    /// The worst callback is that since the last call.
    pub fn status(&self) -> String {
        let (client, meters) = (self.client.as_client(), &self.meters);
        format!(
            "DSP {:4.1}% | worst callback {:.2} of {:.2} ms | xruns {} | overs {}",
            client.cpu_load(),
            meters.worst_nanoseconds.swap(0, Relaxed) as f64 / 1e6,
            self.milliseconds(client.buffer_size() as usize),
            meters.xruns.load(Relaxed),
            meters.overs.load(Relaxed),
        )
    }

    pub fn switch_to(&mut self, processor: Processor) {
        self.supplier.offer(processor);
    }

    /// Does the work that the audio thread must not.
    pub fn tend(&mut self) {
        if let Some(latency) = self.supplier.tend() {
            self.hooks.set_latency(self.client.as_client(), latency);
        }
    }

    pub fn has_faults(&self) -> bool {
        self.meters.has_faults.load(Relaxed)
    }

    pub fn server_is_gone(&self) -> bool {
        self.hooks.server_is_gone()
    }

    pub fn close(self) {
        within(
            CLOSE_PATIENCE,
            "the JACK server does not answer, so the client was not closed",
            || drop(self),
        );
    }

    /// Leaves without a goodbye, which a dead server would never answer.
    pub fn abandon(self) {
        std::mem::forget(self);
    }
}
