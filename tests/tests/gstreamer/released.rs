//! Presets and frames that a release saved still open.

use phaseret_engine::{Settings, Window};
use phaseret_tests::programs::{stored, succeed, text};
use phaseret_tests::signals::{decode, error_db};

use crate::pipelines::{launch, with_plugin};

/// Loads each stored preset and saves it again. It prints how many there were, and each line that is lost.
const RELOAD: &str = "
import gi, os, pathlib, sys
gi.require_version('Gst', '1.0')
from gi.repository import Gst
Gst.init(None)
Gst.Preset.set_app_dir(sys.argv[1])
presets = list(pathlib.Path(sys.argv[1]).glob('*.prs'))
print(len(presets))
for old in presets:
    element = Gst.ElementFactory.make(old.stem.removeprefix('Gst').lower())
    assert element.load_preset('saved') and element.save_preset('again')
    new = pathlib.Path(os.environ['XDG_DATA_HOME'], 'gstreamer-1.0/presets', old.name)
    again = new.read_text().split('[again]')[1].split('\\n\\n')[0].splitlines()
    for line in old.read_text().split('[saved]')[1].splitlines():
        if line not in again:
            print(old.name, line)";

#[test]
fn presets_of_each_format_set_every_property_that_they_hold() {
    for (version, count) in [(1, "5\n"), (2, "1\n")] {
        let scratch = tempfile::tempdir().unwrap();
        let mut python = with_plugin("/usr/bin/python3", &scratch);
        python.env("XDG_DATA_HOME", scratch.path());
        let output = succeed(python.args(["-c", RELOAD]).arg(stored(version, "")));
        assert_eq!((text(&output.stdout), text(&output.stderr)), (count.into(), String::new()));
    }
}

#[test]
fn frames_of_format_1_give_their_sound_back() {
    let scratch = tempfile::tempdir().unwrap();
    let original = decode(&stored(1, "sound.wav"), "");
    let grid = Settings::new().with_window(Window::Hann).with_window_length(256).with_hop(64);
    let bands = ",bands=80,mel-scale=slaney,mel-norm=area,mel-exponent=2";
    for (name, window, more, limit) in
        [("bins.f32", 256, "", -20.0), ("bands.f32", 512, bands, -10.0)]
    {
        let hop = window / 4;
        let pipeline = format!(
            "filesrc location={} ! audio/x-phaseret-magnitudes,rate=16000,channels=1,window=gauss,\
             window-length={window},fft-size={window},hop={hop}{more} ! phaseretsynth ! filesink location=out.f32",
            stored(1, name).display()
        );
        succeed(&mut launch(&pipeline, &scratch));
        let sound: Vec<f32> =
            bytemuck::pod_collect_to_vec(&std::fs::read(scratch.path().join("out.f32")).unwrap());
        // A file also holds the frame before the sound's start.
        let error = error_db(&grid, &original, &sound[hop..][..original.len()]);
        assert!(error < limit, "{name}: {error} dB");
    }
}
