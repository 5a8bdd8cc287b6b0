//! Arrays and pictures that a release wrote still open.

use phaseret_engine::{Settings, Window};
use phaseret_tests::programs::stored;
use phaseret_tests::signals::{decode, error_db};

use crate::Folder;

#[test]
fn what_analyze_wrote_in_format_1_gives_its_sound_back() {
    let (folder, original) = (Folder::new(), decode(&stored("sound.wav"), ""));
    let grid = Settings::new().with_window(Window::Hann).with_window_length(256).with_hop(64);
    // Bands leave part of the sound unknown. A wrong scale, axis or framing would come near 0 dB.
    for (name, flags, limit) in [
        ("bins.npy", "--rate 16000", -20.0),
        ("8-bit.png", "--rate 16000", -20.0),
        ("16-bit.png", "--rate 16000", -20.0),
        ("whisper.npy", "--convention whisper", -10.0),
    ] {
        let path = stored(name);
        folder.shell(&format!("phaseret invert {} out.wav {flags} --length 4000", path.display()));
        let error = error_db(&grid, &original, &folder.wav("out.wav"));
        assert!(error < limit, "{name}: {error} dB");
    }
}
