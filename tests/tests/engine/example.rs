//! The example of an audio callback.

use std::process::Command;

use phaseret_tests::built::callback_example;
use phaseret_tests::programs::succeed;
use phaseret_tests::signals::{decode, frequency_of, peak};

const RATE: f64 = 48_000.0;

#[test]
fn it_slows_its_notes_down_and_then_holds_one() {
    let scratch = tempfile::tempdir().unwrap();
    succeed(Command::new(callback_example()).current_dir(&scratch));
    let sound = decode(&scratch.path().join("callback.wav"), "rate 48000 remix 1");
    // At tempo 1, the note at 1.75 s would be the seventh.
    for (seconds, semitones) in [(0.65, 2.0), (1.75, 5.0), (2.6, 6.0), (3.8, 6.0)] {
        let part = &sound[(seconds * RATE) as usize..][..4000];
        let heard = 12.0 * (frequency_of(part) * RATE / 440.0).log2();
        assert!((heard - semitones).abs() < 0.1 && peak(part) > 0.05, "{seconds} s: {heard}");
    }
}
