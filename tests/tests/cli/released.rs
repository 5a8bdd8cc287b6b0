//! The arrays, pictures and maps of a release still open.

use phaseret_engine::{PitchMap, Settings, Stretch, Stretcher, TimeMap, Window};
use phaseret_tests::programs::stored;
use phaseret_tests::signals::{decode, error_db};

use crate::Folder;

#[test]
fn what_analyze_wrote_in_format_1_gives_its_sound_back() {
    let folder = Folder::new();
    let original = decode(&stored(1, "sound.wav"), "");
    let grid = Settings::new().with_window(Window::Hann).with_window_length(256).with_hop(64);
    // Bands leave part of the sound unknown. A wrong scale, axis or framing would come near 0 dB.
    for (name, flags, limit) in [
        ("bins.npy", "--rate 16000", -20.0),
        ("8-bit.png", "--rate 16000", -20.0),
        ("16-bit.png", "--rate 16000", -20.0),
        ("whisper.npy", "--convention whisper", -10.0),
    ] {
        let path = stored(1, name);
        folder.shell(&format!("phaseret invert {} out.wav {flags} --length 4000", path.display()));
        let error = error_db(&grid, &original, &folder.wav("out.wav"));
        assert!(error < limit, "{name}: {error} dB");
    }
}

#[test]
fn the_maps_of_format_2_mean_what_they_did() {
    let folder = Folder::new();
    let source = stored(1, "sound.wav");
    folder.shell(&format!(
        "phaseret stretch {} out.wav --time-map {} --pitch-map {}",
        source.display(),
        stored(2, "time-map.csv").display(),
        stored(2, "pitch-map.csv").display()
    ));
    let output = folder.wav("out.wav");

    let stretcher = Stretcher::new(&Stretch::new().with_high_quality(true), 16_000, 1).unwrap();
    let mut stretcher = stretcher
        .with_time_map(TimeMap::new(&[(0.05, 0.1), (0.15, 0.15), (0.2, 0.25)]).unwrap())
        .with_pitch_map(PitchMap::new(&[(0.0, -1.5), (0.1, 3.0), (0.11, 7.0)]).unwrap());
    assert!(output == stretcher.process_clip(&decode(&source, "")).unwrap());

    // A later stretcher may sound better, but its harmonics must lie where the release put them.
    let grid = Settings::new().with_window(Window::Hann).with_window_length(512).with_hop(128);
    let error = error_db(&grid, &decode(&stored(2, "mapped.wav"), ""), &output);
    assert!(error < -10.0, "{error} dB");
}
