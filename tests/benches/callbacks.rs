//! Prints the tables of audio callbacks in docs/performance.md. With `evenness` it prints only the first.
//!
//! Each call waits for its time, as it does under a sound card. Meanwhile the core sleeps and its
//! caches go cold, so such calls are slower than those that follow each other at once.

mod timing;

use std::time::{Duration, Instant};

use phaseret_engine::{PitchShifter, Settings, Stretch, Stretcher};
use phaseret_tests::signals::{decode, recording_path};
use timing::{least_times, processing, quantile, time, times};

const RATE: u32 = 48_000;

/// In samples: how long each run is.
const LENGTH: usize = 2 * RATE as usize;

fn duration(period: usize) -> Duration {
    Duration::from_secs_f64(period as f64 / f64::from(RATE))
}

/// The times of calls that come once in each `period` of samples.
fn paced_times(calls: usize, period: usize, mut work: impl FnMut()) -> Vec<f64> {
    let started = Instant::now();
    let paced = |call: usize| {
        std::thread::sleep(duration(call * period).saturating_sub(started.elapsed()));
        time(&mut work)
    };
    (0..calls).map(paced).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Prints a row with shares of the period. The means are those of one run, with any interruptions.
fn print_load<W: FnMut()>(name: &str, period: usize, start: impl Fn() -> W) {
    let calls = LENGTH / period;
    let back_to_back = mean(&times(calls, start()));
    let paced = mean(&paced_times(calls, period, start()));
    let worst = quantile(&least_times(|| paced_times(calls, period, start())), 1.0);
    let [back_to_back, paced, worst] =
        [back_to_back, paced, worst].map(|time| 1e-4 * time / duration(period).as_secs_f64());
    println!("| {name} | {back_to_back:.1}% | {paced:.1}% | {worst:.0}% |");
}

fn print_load_header(title: &str) {
    println!("\n| {title} | mean, back to back | mean | worst |");
    println!("| --- | --- | --- | --- |");
}

fn print_retrieval(song: &[f32]) {
    print_load_header("stereo at the defaults");
    for period in [16, 32, 48, 64, 128, 256] {
        let start = || processing(&Settings::new(), 2, period, song.to_vec());
        print_load(&format!("{period} samples"), period, start);
    }
}

const SHORT_PERIOD: usize = 64;

fn shifts() -> [(&'static str, Stretch); 6] {
    let at = |semitones: f64| Stretch::new().with_pitch(semitones);
    [
        ("pitch -12", at(-12.0)),
        ("pitch +3", at(3.0)),
        ("the same, formants kept", at(3.0).with_keep_formants(true)),
        ("the same, low latency", at(3.0).with_low_latency(true)),
        ("the same, high quality", at(3.0).with_high_quality(true)),
        ("pitch +24", at(24.0)),
    ]
}

/// Shifts the next block of `song`.
fn shifting<'a>(stretch: &Stretch, song: &'a [f32]) -> impl FnMut() + use<'a> {
    let mut shifter = PitchShifter::new(stretch, RATE, 2).unwrap();
    let mut blocks = song.chunks(2 * SHORT_PERIOD);
    move || shifter.process(blocks.next().unwrap(), &mut [0.0; 2 * SHORT_PERIOD]).unwrap()
}

fn print_shifting(song: &[f32]) {
    print_load_header(&format!("a stereo pitch shifter, in periods of {SHORT_PERIOD}"));
    for (name, stretch) in shifts() {
        print_load(name, SHORT_PERIOD, || shifting(&stretch, song));
    }
}

/// How evenly the callbacks share the work, once the latency has passed.
fn print_evenness(song: &[f32]) {
    println!("\n| stereo callbacks of {SHORT_PERIOD} samples | mean in µs | worst / mean |");
    println!("| --- | --- | --- |");
    for (name, stretch) in shifts() {
        let all = least_times(|| times(2 * LENGTH / SHORT_PERIOD, shifting(&stretch, song)));
        let running = &all[LENGTH / 4 / SHORT_PERIOD..];
        println!(
            "| {name} | {:.0} | {:.1} |",
            mean(running),
            quantile(running, 1.0) / mean(running)
        );
    }
}

fn print_seeks(song: &[f32]) {
    const PERIOD: usize = 512;
    /// The callbacks from one seek to the next.
    const PULLS: usize = 25;
    println!("\n| in µs, for {PERIOD} stereo samples | a callback | the worst | one that seeks |");
    println!("| --- | --- | --- | --- |");
    let at = |tempo: f64| Stretch::new().with_tempo(tempo);
    for (name, stretch) in [
        ("tempo 0.9, low latency", at(0.9).with_low_latency(true)),
        ("tempo 0.9", at(0.9)),
        ("tempo 0.9, high quality", at(0.9).with_high_quality(true)),
        ("tempo 2", at(2.0)),
    ] {
        let start = || {
            let mut stretcher = Stretcher::new(&stretch, RATE, 2).unwrap();
            let mut call = 0;
            let mut read = 0;
            move || {
                if call % PULLS == 0 {
                    read = 50_000 + 1000 * call;
                    stretcher.seek(read as i64, &song[..2 * read]).unwrap();
                }
                let end = read + stretcher.input_needed(PERIOD);
                stretcher.pull(&song[2 * read..2 * end], &mut [0.0; 2 * PERIOD]).unwrap();
                call += 1;
                read = end;
            }
        };
        let own = least_times(|| paced_times(8 * PULLS, PERIOD, start()));
        let seeks = Vec::from_iter(own.chunks(PULLS).map(|calls| calls[0]));
        let others = Vec::from_iter(own.chunks(PULLS).flat_map(|calls| &calls[1..]).copied());
        let worst = quantile(&others, 1.0);
        println!("| {name} | {:.0} | {worst:.0} | {:.0} |", mean(&others), mean(&seeks));
    }
}

/// A deck whose tempo is steady, or changes in every callback.
fn print_fader(song: &[f32]) {
    const PERIOD: usize = 128;
    print_load_header(&format!("a stereo deck near tempo 1.06, in periods of {PERIOD}"));
    for (name, depth, seeks) in [
        ("steady", 0.0, false),
        ("a fader, by `adjust_now`", 0.04, false),
        ("the same, by a seek to the position", 0.04, true),
    ] {
        let start = || {
            let stretch = Stretch::new().with_tempo(1.06);
            let mut stretcher = Stretcher::new(&stretch, RATE, 2).unwrap();
            // The first pull fills the latency, which is no usual callback.
            let mut read = stretcher.input_needed(PERIOD);
            stretcher.pull(&song[..2 * read], &mut [0.0; 2 * PERIOD]).unwrap();
            move || {
                let position = stretcher.position();
                let moved = stretch.with_tempo(1.06 + depth * (position / 8000.0).sin());
                if seeks {
                    read = position as usize;
                    stretcher.adjust(&moved).unwrap();
                    stretcher.seek(read as i64, &song[..2 * read]).unwrap();
                } else if depth > 0.0 {
                    stretcher.adjust_now(&moved).unwrap();
                }
                let end = read + stretcher.input_needed(PERIOD);
                stretcher.pull(&song[2 * read..2 * end], &mut [0.0; 2 * PERIOD]).unwrap();
                read = end;
            }
        };
        print_load(name, PERIOD, start);
    }
}

fn main() {
    let song = decode(&recording_path("loop_garzul"), &format!("rate {RATE}"));
    print_evenness(&song);
    if std::env::args().any(|argument| argument == "evenness") {
        return;
    }
    print_retrieval(&song);
    print_shifting(&song);
    print_seeks(&song);
    print_fader(&song);
}
