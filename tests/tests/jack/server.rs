//! A private JACK or PipeWire server, and clients of it.
//!
//! jackd can stall when one client opens just as another closes. So a client's start is awaited
//! by what it prints, and never by polling with `jack_lsp`, which is a client too.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use phaseret_tests::built::jack_client;
use phaseret_tests::programs::{Running, run, succeed, text, wait_for};
use phaseret_tests::signals::channel;

/// JACK allows few servers on a machine, and real-time tests should not compete for cores.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Jackd,
    /// One that asks its clients for real-time scheduling.
    RealtimeJackd,
    PipeWire,
}

pub struct Server {
    kind: Kind,
    period: usize,
    process: Option<Running>,
    scratch: tempfile::TempDir,
    _turn: MutexGuard<'static, ()>,
}

/// A client of the tests, which stays until its stdin ends.
pub struct Device(Running);

impl Device {
    pub fn send(&mut self, messages: &[u8]) {
        self.0.0.stdin.as_mut().unwrap().write_all(messages).unwrap();
    }

    pub fn leave(mut self) {
        drop(self.0.0.stdin.take());
        assert!(self.0.finish().success());
    }
}

impl Drop for Device {
    /// A synchronous server stalls if a client dies of a signal, so it gets the time to leave.
    fn drop(&mut self) {
        if self.0.0.stdin.take().is_some() {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
    }
}

impl Server {
    /// The environment of a server that does not run yet.
    pub fn absent(kind: Kind, period: usize) -> Self {
        jack_client();
        let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        Self { kind, period, process: None, scratch: tempfile::tempdir().unwrap(), _turn }
    }

    pub fn start(kind: Kind, period: usize) -> Self {
        let mut server = Self::absent(kind, period);
        server.launch();
        server
    }

    /// Where its programs run, and look for LV2 bundles and PipeWire's configuration.
    pub fn folder(&self) -> &std::path::Path {
        self.scratch.path()
    }

    fn name() -> String {
        format!("phaseret-test-{}", std::process::id())
    }

    pub fn launch(&mut self) {
        self.launch_until(|server| run(&mut server.command("jack_lsp")).status.success());
    }

    /// Launches it for a client that waits, and returns when that has printed its next line.
    pub fn launch_for_client(&mut self) {
        let lines = |server: &Self| server.client_log("stdout").lines().count();
        let before = lines(self);
        self.launch_until(|server| lines(server) > before);
    }

    fn launch_until(&mut self, is_ready: impl Fn(&Self) -> bool) {
        let period = self.period.to_string();
        let mut command =
            self.plain(if self.kind == Kind::PipeWire { "pipewire" } else { "jackd" });
        if self.kind != Kind::PipeWire {
            // Synchronous and patient, so that a busy machine delays cycles and never drops them.
            command.args([
                "-n",
                &Self::name(),
                if self.kind == Kind::Jackd { "-r" } else { "-R" },
                "-S",
                "-t",
                "20000",
                "-d",
                "dummy",
                "-r",
                "48000",
                "-p",
                &period,
            ]);
        }
        self.process = Some(Running::start(command.stdout(Stdio::null()).stderr(Stdio::null())));
        wait_for("the server", || is_ready(self).then_some(()));
        if self.kind == Kind::PipeWire {
            self.force_quantum(self.period);
        }
    }

    pub fn force_quantum(&self, period: usize) {
        let arguments = ["-n", "settings", "0", "clock.force-quantum", &period.to_string()];
        succeed(self.plain("pw-metadata").args(arguments));
    }

    fn plain(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.scratch).stdin(Stdio::null());
        command
            .env("JACK_DEFAULT_SERVER", Self::name())
            .env("JACK_NO_START_SERVER", "1")
            .env("JACK_NO_AUDIO_RESERVATION", "1");
        command
            .env("XDG_RUNTIME_DIR", self.scratch.path())
            .env("PIPEWIRE_RUNTIME_DIR", self.scratch.path());
        command.env("LV2_PATH", self.folder()).env("XDG_CONFIG_HOME", self.folder());
        command
            .env_remove("PIPEWIRE_REMOTE")
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .env("DISABLE_RTKIT", "1");
        command
    }

    /// A program that talks to this server and to no other.
    pub fn command(&self, program: &str) -> Command {
        let mut command = self.plain(if self.kind == Kind::PipeWire { "pw-jack" } else { program });
        command.args((self.kind == Kind::PipeWire).then_some(program));
        command
    }

    pub fn client_command(&self, flags: &str) -> Command {
        let mut command = self.command(jack_client().to_str().unwrap());
        command.args(flags.split_whitespace());
        command
    }

    /// Starts the client, and waits for its first line.
    pub fn client(&self, flags: &str) -> Running {
        let client = self.logged(&mut self.client_command(flags));
        self.await_log("stdout", "\n");
        client
    }

    /// The same through a program that changes its conditions, such as `nohup`.
    pub fn client_under(&self, wrapper: &str, flags: &str) -> Running {
        let client = self.logged(
            self.command("env")
                .args(wrapper.split(' '))
                .arg(jack_client())
                .args(flags.split_whitespace()),
        );
        self.await_log("stdout", "\n");
        client
    }

    pub fn logged(&self, command: &mut Command) -> Running {
        let log = |name: &str| File::create(self.scratch.path().join(name)).unwrap();
        Running::start(command.stdout(log("stdout")).stderr(log("stderr")))
    }

    pub fn await_log(&self, name: &str, words: &str) {
        wait_for(words, || self.client_log(name).contains(words).then_some(()));
    }

    /// Starts a second, idle client with the name `peer`.
    pub fn peer(&self) -> Running {
        let mut command = self.client_command("--name peer --method original");
        let log = File::create(self.scratch.path().join("peer")).unwrap();
        let peer = Running::start(command.stdout(log).stderr(Stdio::null()));
        self.await_log("peer", "\n");
        peer
    }

    fn device(&self, program: &str, argument: &str) -> Device {
        let mut command = self.command(program);
        let mut device =
            Running::start(command.arg(argument).stdin(Stdio::piped()).stdout(Stdio::piped()));
        BufReader::new(device.0.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        Device(device)
    }

    /// It sends MIDI from the port `pedal:out`, at that sample of a period.
    pub fn pedal(&self, offset: usize) -> Device {
        self.device(env!("CARGO_BIN_EXE_jack-pedal"), &offset.to_string())
    }

    /// It has the physical ports `capture_1`, `capture_2`, `playback_1` and `playback_2`.
    pub fn card(&self, name: &str) -> Device {
        self.device(env!("CARGO_BIN_EXE_jack-card"), name)
    }

    /// A client's ports appear before they can be connected.
    pub fn connect(&self, from: &str, to: &str) {
        wait_for("a connection", || {
            run(self.command("jack_connect").args([from, to])).status.success().then_some(())
        });
    }

    /// What a port is connected to.
    pub fn peers(&self, port: &str) -> Vec<String> {
        self.list(&["-c", port]).lines().skip(1).map(|line| line.trim().to_owned()).collect()
    }

    pub fn client_log(&self, name: &str) -> String {
        std::fs::read_to_string(self.scratch.path().join(name)).unwrap()
    }

    /// PipeWire fails a client that opens just as another one leaves, so this tries again.
    pub fn list(&self, arguments: &[&str]) -> String {
        let listed =
            || Some(run(self.command("jack_lsp").args(arguments))).filter(|it| it.status.success());
        text(&wait_for("jack_lsp", listed).stdout)
    }

    /// Sends `input` through the first channel, doing `meanwhile` once it plays. Returns what was
    /// sent and what came back, on one time axis.
    pub fn round_trip(&self, input: &[f32], meanwhile: impl FnOnce()) -> (Vec<f32>, Vec<f32>) {
        self.route_through(["phaseret:in_1", "phaseret:out_1"], input, meanwhile)
    }

    /// The same into the first of these ports, and out of the second.
    pub fn route_through(
        &self,
        ports: [&str; 2],
        input: &[f32],
        meanwhile: impl FnOnce(),
    ) -> (Vec<f32>, Vec<f32>) {
        std::fs::write(self.scratch.path().join("in.f32"), bytemuck::cast_slice(input)).unwrap();
        let mut command = self.command(env!("CARGO_BIN_EXE_jack-probe"));
        let mut probe = Running::start(
            command
                .args(["in.f32", "out.f32"])
                .args(ports)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped()),
        );
        BufReader::new(probe.0.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        meanwhile();
        drop(probe.0.stdin.take());
        assert!(probe.finish().success());
        let both: Vec<f32> = bytemuck::pod_collect_to_vec(
            &std::fs::read(self.scratch.path().join("out.f32")).unwrap(),
        );
        (channel(&both, 0, 2), channel(&both, 1, 2))
    }

    pub fn stop(&mut self, signal: &str) {
        if let Some(mut process) = self.process.take() {
            process.signal(signal);
            process.finish();
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // A second panic would abort the other tests too.
        if !std::thread::panicking() {
            self.stop("TERM");
        }
    }
}
