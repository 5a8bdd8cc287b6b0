//! One connection to a server.

use std::fmt::Display;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::Result;
use jack::Client;
use phaseret_engine::{Method, Settings};

use crate::audio::{Audio, SharedState};
use crate::console::say;
use crate::effect::Setup;
use crate::notifications::Notifications;
use crate::options::Options;
use crate::ports::Buffers;
use crate::server::{Active, Graph, Listener, open_client};
use crate::switcher::{Command, CommandSender};
use crate::wiring::Wiring;

/// How long the server may take to let us in, and to let us go.
const START_PATIENCE: Duration = Duration::from_secs(10);
const CLOSE_PATIENCE: Duration = Duration::from_secs(2);

pub struct Session {
    active: Active,
    notifications: Arc<Notifications>,
    shared: Arc<SharedState>,
    sender: Option<CommandSender>,
    /// The latency at the start, in samples. That of a pitch shifter never changes.
    first_latency: usize,
    period: u32,
}

/// Ends the program if `action` outlasts `patience`. libjack has no time limits of its own.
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

impl Session {
    pub fn start(
        options: &Options,
        settings: &Settings,
        shared: &Arc<SharedState>,
    ) -> Result<Self> {
        let complaint = "the JACK server does not answer: check that it runs";
        let client = within(START_PATIENCE, complaint, || open_client(&options.name))?;
        let setup = Setup::new(options, settings, client.sample_rate())?;
        within(START_PATIENCE, complaint, || Self::join(client, options, setup, Arc::clone(shared)))
    }

    fn join(
        client: Client,
        options: &Options,
        setup: Setup,
        shared: Arc<SharedState>,
    ) -> Result<Self> {
        let Setup { effect, sender, inputs, outputs, latency, paths } = setup;
        let buffers = Buffers::register(&client, inputs, outputs, options.takes_midi())?;
        let notifications =
            Arc::new(Notifications::new(Graph::new(&client), buffers.ports(), latency, paths));

        shared.is_leaving.store(false, Relaxed);
        let mut audio = Audio::new(buffers, options.pedals(), effect, Arc::clone(&shared));
        let period = client.buffer_size();
        let active = Active::new(
            client,
            Box::new(move |scope| audio.process(scope)),
            notifications.clone(),
        )?;
        Ok(Self { active, notifications, shared, sender, first_latency: latency, period })
    }

    pub fn graph(&self) -> Graph<'_> {
        Graph::new(self.active.client())
    }

    pub fn sample_rate(&self) -> u32 {
        self.active.client().sample_rate()
    }

    fn milliseconds(&self, samples: usize) -> f64 {
        1e3 * samples as f64 / f64::from(self.sample_rate())
    }

    pub fn describe_rebuilding(&self, settings: &Settings) -> String {
        let bypass = self.shared.bypass.load(Relaxed);
        let method = if bypass { Method::Original } else { settings.method() };
        let iterations =
            method.is_iterative().then(|| format!(", {} iterations", settings.iterations()));
        let bands = (settings.bands() > 0 && method != Method::Original)
            .then(|| format!(", {} mel bands", settings.bands()));
        let [iterations, bands] = [iterations, bands].map(Option::unwrap_or_default);
        let effects = if bypass { String::new() } else { self.shared.effect_state.describe() };
        self.describe(
            format_args!("method {method}{iterations}{bands}{effects}"),
            settings.latency(),
        )
    }

    pub fn describe_shifting(&self) -> String {
        let pitch_state = &self.shared.pitch_state;
        let formants = match (pitch_state.keeps_formants(), pitch_state.formant_shift) {
            (false, _) => String::new(),
            (true, 0.0) => ", formants kept".to_owned(),
            (true, semitones) => format!(", formants {semitones:+.2}"),
        };
        match self.shared.bypass.load(Relaxed) {
            true => self.describe("original pitch", self.first_latency),
            false => self.describe(
                format_args!("pitch {:+.2} semitones{formants}", pitch_state.semitones()),
                self.first_latency,
            ),
        }
    }

    fn describe(&self, effect: impl Display, latency: usize) -> String {
        format!(
            "{}: {effect}, latency {latency} samples ({:.1} ms at {} Hz)",
            self.active.client().name(),
            self.milliseconds(latency),
            self.sample_rate(),
        )
    }

    /// The worst callback is that since the last call.
    pub fn status(&self) -> String {
        let client = self.active.client();
        format!(
            "DSP {:4.1}% | worst callback {:.2} of {:.2} ms | xruns {} | overs {}",
            client.cpu_load(),
            self.shared.worst_nanoseconds.swap(0, Relaxed) as f64 / 1e6,
            self.milliseconds(client.buffer_size() as usize),
            self.notifications.xruns.load(Relaxed),
            self.shared.overs.load(Relaxed),
        )
    }

    pub fn command(&mut self, command: Command) {
        if let Some(sender) = &mut self.sender {
            sender.enqueue(command);
        }
    }

    /// Does the work that libjack's threads must not.
    pub fn poll(&mut self, wiring: &mut Wiring) -> Result<()> {
        if let Some(latency) = self.sender.as_mut().and_then(CommandSender::send_next) {
            self.notifications.set_latency(latency);
        }
        let period = self.active.client().buffer_size();
        if std::mem::replace(&mut self.period, period) != period {
            self.notifications.wiring_changed();
        }
        wiring.update(self.graph(), &self.notifications.ports)?;
        self.notifications.propagate_latency(self.graph());
        Ok(())
    }

    pub fn server_is_gone(&self) -> bool {
        self.notifications.server_is_gone.load(Relaxed)
    }

    pub fn close(self) {
        self.shared.is_leaving.store(true, Relaxed);
        let complaint = "the JACK server does not answer, so the client was not closed";
        within(CLOSE_PATIENCE, complaint, || drop(self));
    }
}
