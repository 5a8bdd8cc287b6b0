//! Any bytes as a time map and as a pitch map. A stretcher must be able to follow one that is accepted.
#![no_main]

use phaseret_cli::table::read_map;
use phaseret_engine::{PitchMap, Stretch, Stretcher, TimeMap};

fn play(mut stretcher: Stretcher) {
    let output = stretcher.process_clip(&[0.25; 200]).unwrap();
    assert!(output.iter().all(|sample| sample.is_finite()));
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, data).unwrap();
    let stretcher = || Stretcher::new(&Stretch::new().with_low_latency(true), 8000, 1).unwrap();
    if let Ok(map) = read_map(file.path(), TimeMap::new) {
        play(stretcher().with_time_map(map));
    }
    if let Ok(map) = read_map(file.path(), PitchMap::new) {
        play(stretcher().with_pitch_map(map));
    }
});
