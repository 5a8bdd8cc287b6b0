//! `jack-spin MICROSECONDS`: copies two inputs to two outputs, and is then busy for that long in each
//! period. It is the control of `scripts/soak`: any period that it misses is the machine's doing.

use std::error::Error;
use std::time::{Duration, Instant};

use jack::contrib::ClosureProcessHandler;
use jack::{AudioIn, AudioOut, Client, ClientOptions, Control, ProcessScope};

fn main() -> Result<(), Box<dyn Error>> {
    let microseconds = std::env::args().nth(1).ok_or("usage: jack-spin MICROSECONDS")?.parse()?;
    let busy_time = Duration::from_micros(microseconds);
    let (client, _) = Client::new("spin", ClientOptions::NO_START_SERVER)?;
    let mut channels = Vec::new();
    for number in 1..=2 {
        let input = client.register_port(&format!("in_{number}"), AudioIn::default())?;
        let output = client.register_port(&format!("out_{number}"), AudioOut::default())?;
        channels.push((input, output));
    }
    let process = move |_: &Client, scope: &ProcessScope| {
        let started = Instant::now();
        for (input, output) in &mut channels {
            output.as_mut_slice(scope).copy_from_slice(input.as_slice(scope));
        }
        // No `spin_loop` hint: a hypervisor takes that as leave to run another guest.
        while started.elapsed() < busy_time {}
        Control::Continue
    };
    let _active = client.activate_async((), ClosureProcessHandler::new(process))?;
    loop {
        std::thread::park();
    }
}
