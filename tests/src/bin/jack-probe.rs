//! `jack-probe IN.f32 OUT.f32 TO FROM`: plays a mono file into the port `TO` and records `FROM`.
//!
//! The recording is stereo: what was played, and what came back in the same cycle. Playing and
//! recording are separate clients, so that the graph has no loop and JACK adds no delay. It prints
//! a line when it starts to play, and stays until stdin ends. It is a program because libjack takes the server's name from the
//! environment.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, mpsc};

use jack::contrib::ClosureProcessHandler;
use jack::{AudioIn, AudioOut, Client, ClientOptions, Control};

/// Samples recorded after the file's end, for the tail.
const EXTRA: usize = 16384;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output, to, from] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: jack-probe IN.f32 OUT.f32 TO FROM".into());
    };
    let samples: Vec<f32> = bytemuck::pod_collect_to_vec(&std::fs::read(input)?);
    let length = 2 * (samples.len() + EXTRA);
    let playing = Arc::new(AtomicBool::new(false));

    let (player, _) = Client::new("player", ClientOptions::NO_START_SERVER)?;
    let mut port = player.register_port("out", AudioOut::default())?;
    let mut samples = samples.into_iter();
    let play = Arc::clone(&playing);
    let player = player.activate_async(
        (),
        ClosureProcessHandler::new(move |_, scope| {
            let playing = play.load(SeqCst);
            port.as_mut_slice(scope)
                .fill_with(|| if playing { samples.next().unwrap_or(0.0) } else { 0.0 });
            Control::Continue
        }),
    )?;

    let (recorder, _) = Client::new("recorder", ClientOptions::NO_START_SERVER)?;
    let ports = [
        recorder.register_port("sent", AudioIn::default())?,
        recorder.register_port("back", AudioIn::default())?,
    ];
    let mut recording = Vec::with_capacity(2 * length);
    let (finish, finished) = mpsc::channel();
    let record = Arc::clone(&playing);
    let _recorder = recorder.activate_async(
        (),
        ClosureProcessHandler::new(move |_, scope| {
            if record.load(SeqCst) {
                recording.extend(
                    ports[0]
                        .as_slice(scope)
                        .iter()
                        .zip(ports[1].as_slice(scope))
                        .flat_map(|(&a, &b)| [a, b]),
                );
            }
            if recording.len() >= length {
                record.store(false, SeqCst);
                finish.send(std::mem::take(&mut recording)).ok();
            }
            Control::Continue
        }),
    )?;

    for (source, sink) in
        [("player:out", &to[..]), ("player:out", "recorder:sent"), (from, "recorder:back")]
    {
        player.as_client().connect_ports_by_name(source, sink)?;
    }
    // Connections take effect some cycles later.
    std::thread::sleep(std::time::Duration::from_millis(500));
    playing.store(true, SeqCst);
    println!("playing");
    std::fs::write(output, bytemuck::cast_slice(&finished.recv()?))?;
    // jackd stalls if a client leaves while it changes modes, so the caller says when.
    std::io::stdin().read_line(&mut String::new())?;
    Ok(())
}
