//! Smooth and drawn magnitudes, which no sound has.

use phaseret_engine::{Settings, Window, invert};
use phaseret_tests::signals::{magnitudes, speech};
use phaseret_tests::spectrograms::{blurred, energy, greatest, mapped};

use crate::excitation::buzz;
use crate::{excerpt, geometry, usual};

fn drawing(settings: &Settings, value: impl Fn(f32, f32) -> f32) -> Vec<Vec<f32>> {
    let frame = |time: u8| (0..settings.bins()).map(|bin| value(time.into(), bin as f32)).collect();
    (0..170).map(frame).collect()
}

#[test]
fn they_keep_their_level_and_do_not_buzz() {
    let live = geometry(Window::Gauss, 0, 128, 1024);
    // The networks know no such short hop.
    let unusual = geometry(Window::Hann, 0, 32, 1024);
    for settings in [usual(), usual().with_look_ahead(6), live, unusual] {
        let song = magnitudes(&settings, &excerpt("loop_garzul"));
        let song = &song[..song.len().min(340)];
        let cases = [
            ("flat", drawing(&settings, |_, _| 1.0)),
            ("sloping", drawing(&settings, |_, bin| 1.0 / (1.0 + bin / 20.0))),
            (
                "a soft stroke",
                drawing(&settings, |time, bin| (-((bin - 140.0 - time) / 20.0).powi(2)).exp()),
            ),
            (
                "a thin line",
                drawing(&settings, |time, bin| f32::from((bin - 140.0 - 0.5 * time).abs() < 1.0)),
            ),
            ("stripes", drawing(&settings, |_, bin| f32::from(bin % 40.0 < 6.0))),
            ("a blurred song", blurred(song, 8.0, 8.0)),
            ("a song blurred in time", blurred(song, 0.0, 32.0)),
        ];
        // At the shortest hop, the level of a line is measured too early to be right.
        let is_promised = |name: &str| name != "a thin line" || settings.hop() > 32;
        for (name, frames) in cases.into_iter().filter(|(name, _)| is_promised(name)) {
            let sound = invert(&settings, 1, &frames.concat()).unwrap();
            let overlap = settings.window_length() / settings.hop();
            let inner = overlap..frames.len() - overlap;
            let found = &magnitudes(&settings, &sound)[overlap / 2 - 1..];
            let level = 10.0 * (energy(&found[inner.clone()]) / energy(&frames[inner])).log10();
            let buzz = buzz(&sound, settings.hop());
            assert!(
                level.abs() < 1.0 && buzz < 2.0,
                "{name}, hop {}: {level} and {buzz} dB",
                settings.hop()
            );
        }
    }
}

/// A drawing would keep its level, and that is heard as a hiss.
#[test]
fn the_floor_in_a_pause_of_speech_is_no_drawing() {
    let settings = usual();
    let sound = [&speech(22_050)[..30_000], &[0.0; 30_000]].concat();
    let frames = magnitudes(&settings, &sound);
    let floor = greatest(&frames) / 1000.0;
    let floored = mapped(&frames, |magnitude| magnitude.max(floor));
    let found = magnitudes(&settings, &invert(&settings, 1, &floored.concat()).unwrap());
    let pause = floored.len() - 60..floored.len() - 10;
    let level = 10.0 * (energy(&found[pause.clone()]) / energy(&floored[pause])).log10();
    assert!(level < -6.0, "{level} dB");
}
