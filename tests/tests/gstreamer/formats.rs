//! Sample formats other than F32.

use gst::prelude::*;
use gst_audio::{AUDIO_FORMAT_F32, AUDIO_FORMAT_F64, AUDIO_FORMAT_S16};
use phaseret_tests::signals::{noise, peak, scaled};

use crate::bench::{Bench, CHAINS, Player, clip};

/// Sends `input` through a chain that has the same `format` on both sides.
fn through<T: bytemuck::Pod>(chain: &str, format: gst_audio::AudioFormat, input: &[T]) -> Vec<T> {
    let mut bench = Bench::without_caps(chain);
    let caps = gst_audio::AudioInfo::builder(format, 48_000, 1).build().unwrap().to_caps().unwrap();
    bench.harness.set_caps(caps.clone(), caps);
    bench
        .harness
        .push(gst::Buffer::from_slice(bytemuck::cast_slice::<T, u8>(input).to_vec()))
        .unwrap();
    let output = bench.finish();
    output
        .iter()
        .flat_map(|it| bytemuck::pod_collect_to_vec::<u8, T>(&it.map_readable().unwrap()))
        .collect()
}

#[test]
fn s16_and_f64_give_the_engines_output_and_s16_clips_without_wrapping() {
    let integers = Vec::from_iter(scaled(&noise(6000, 1), 65535.0).iter().map(|&it| it as i16));
    let input = Vec::from_iter(integers.iter().map(|&it| f32::from(it) / 32768.0));
    let expected = clip(&input);
    assert!(peak(&expected) > 1.0);
    for chain in CHAINS {
        let doubles = through(
            chain,
            AUDIO_FORMAT_F64,
            &Vec::from_iter(input.iter().map(|&it| f64::from(it))),
        );
        assert!(doubles.into_iter().eq(expected.iter().map(|&it| f64::from(it))), "{chain}");
        let output = through(chain, AUDIO_FORMAT_S16, &integers);
        assert_eq!(output.len(), expected.len());
        for (found, wanted) in output.into_iter().zip(&expected) {
            assert!((f32::from(found) - (wanted * 32768.0).clamp(-32768.0, 32767.0)).abs() <= 0.5);
        }
    }
    assert!(through("phaseretinvert bypass=true", AUDIO_FORMAT_S16, &integers) == integers);
}

#[test]
fn both_sides_are_f32_unless_a_neighbour_insists() {
    let s16 = format!("audio/x-raw,format={AUDIO_FORMAT_S16}");
    for (before, after, expected) in [
        (format!("{s16} ! audioconvert"), format!("audioconvert ! {s16}"), [AUDIO_FORMAT_F32; 2]),
        (s16.clone(), "identity".into(), [AUDIO_FORMAT_S16; 2]),
        (format!("{s16} ! queue ! volume"), "identity".into(), [AUDIO_FORMAT_S16; 2]),
        ("identity".into(), s16.clone(), [AUDIO_FORMAT_F32, AUDIO_FORMAT_S16]),
    ] {
        let player = Player::new(&format!(
            "audiotestsrc ! {before} ! phaseretinvert name=ours ! {after} ! appsink name=sink"
        ));
        player.pause();
        let ours = player.pipeline.downcast_ref::<gst::Bin>().unwrap().by_name("ours").unwrap();
        let formats = ["sink", "src"].map(|pad| {
            let caps = ours.static_pad(pad).unwrap().current_caps().unwrap();
            gst_audio::AudioInfo::from_caps(&caps).unwrap().format()
        });
        assert_eq!(formats, expected, "{before}, {after}");
    }
}
