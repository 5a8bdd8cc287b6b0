//! Running programs.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output};
use std::time::{Duration, Instant};

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("tests/ lies in the checkout")
}

fn missing(command: &Command, error: &std::io::Error) -> ! {
    panic!("cannot run {command:?}: {error}; scripts/test installs what the tests need")
}

/// Runs a command to its end.
pub fn run(command: &mut Command) -> Output {
    let output = command.output();
    output.unwrap_or_else(|error| missing(command, &error))
}

/// Runs a command that must succeed.
pub fn succeed(command: &mut Command) -> Output {
    let output = run(command);
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}{}",
        output.status,
        text(&output.stdout),
        text(&output.stderr)
    );
    output
}

/// A program's output as text.
pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Polls until `ready` gives a value. The limit is generous: it only turns a hang into a failure.
pub fn wait_for<T>(what: &str, mut ready: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(value) = ready() {
            return value;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn send_signal(process: u32, name: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("kill -{name} {process}"));
    shell
}

/// A child process that does not outlive its test.
pub struct Running(pub Child);

impl Running {
    /// Starts a command.
    pub fn start(command: &mut Command) -> Self {
        let child = command.spawn();
        Self(child.unwrap_or_else(|error| missing(command, &error)))
    }

    /// Sends it a signal, such as `TERM`.
    pub fn signal(&self, name: &str) {
        succeed(&mut send_signal(self.0.id(), name));
    }

    /// Waits for its end.
    pub fn finish(&mut self) -> ExitStatus {
        wait_for("a process to end", || self.0.try_wait().expect("the child is ours"))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // It is asked first: a synchronous JACK server waits minutes for a client that was killed.
        let mut runs = |pause| {
            std::thread::sleep(Duration::from_millis(pause));
            matches!(self.0.try_wait(), Ok(None)).then(|| self.0.id())
        };
        if let Some(id) = runs(0) {
            send_signal(id, "TERM").status().ok();
            (0..500).find(|_| runs(10).is_none());
        }
        // Both fail harmlessly if it has ended.
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// A file that a release wrote, in a version of the formats.
pub fn stored(version: u32, name: &str) -> PathBuf {
    root().join(format!("tests/released/format-{version}")).join(name)
}
