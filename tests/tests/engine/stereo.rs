//! Linked channels.

use phaseret_engine::{ChannelMode, Method, Settings, invert, reconstruct};
use phaseret_tests::signals::{
    channel, decode, dot, error_db, interleave, magnitudes, peak, recording, recording_path,
    scaled, snr,
};

fn correlation(a: &[f32], b: &[f32]) -> f64 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

/// Left, right, mid and side.
fn views(stereo: &[f32]) -> [Vec<f32>; 4] {
    let mix = |sign: f32| stereo.chunks(2).map(|pair| pair[0] + sign * pair[1]).collect();
    [channel(stereo, 0, 2), channel(stereo, 1, 2), mix(1.0), mix(-1.0)]
}

#[test]
fn the_stereo_image_is_kept() {
    for name in ["guit_em9", "guit_e_fifths", "loop_safari"] {
        let input = decode(&recording_path(name), "trim 0 4");
        let before = views(&input);
        for method in [Method::Lookback, Method::RtpghiGsrtisiLa, Method::Rtpghi] {
            let settings = Settings::new().with_method(method);
            let after = views(&reconstruct(&settings, 2, &input).unwrap());
            let change = correlation(&after[0], &after[1]) - correlation(&before[0], &before[1]);
            assert!(change.abs() < 0.02, "{name}, {method}: {change}");
            let [left, right, mid, side] =
                [0, 1, 2, 3].map(|view| error_db(&settings, &before[view], &after[view]));
            assert!(
                method != Method::Lookback || mid.max(side) < left.max(right) + 3.0,
                "{name}, {method}: {left}, {right}, {mid}, {side}"
            );
        }
    }
}

#[test]
fn opposite_channels_stay_opposite_and_a_silent_one_stays_silent() {
    let sound = recording("guit_em9", 1.0);
    for &method in Method::ALL {
        let settings = Settings::new().with_method(method);
        let input = interleave(&[&vec![0.0; sound.len()], &sound, &scaled(&sound, -1.0)]);
        let output = reconstruct(&settings, 3, &input).unwrap();
        assert_eq!(peak(&channel(&output, 0, 3)), 0.0, "{method}");
        assert!(
            snr(&channel(&output, 1, 3), &scaled(&channel(&output, 2, 3), -1.0)) > 100.0,
            "{method}"
        );
        assert!(
            method != Method::Lookback
                || error_db(&settings, &sound, &channel(&output, 1, 3)) < -38.0
        );
    }
}

#[test]
fn five_point_one_keeps_every_channel_and_their_relations() {
    let front = views(&decode(&recording_path("guit_em9"), "trim 0 1"));
    let bass = decode(&recording_path("loop_garzul"), "remix 1 trim 0 1 lowpass 120");
    let rear = views(&decode(&recording_path("loop_safari"), "trim 0 1"));
    let channels: [&[f32]; 6] = [&front[0], &front[1], &front[2], &bass, &rear[0], &rear[1]];
    let output = reconstruct(&Settings::new(), 6, &interleave(&channels)).unwrap();
    for (index, original) in channels.iter().enumerate() {
        let rebuilt = channel(&output, index, 6);
        let error = error_db(&Settings::new(), original, &rebuilt);
        assert!(error < -30.0, "channel {index}: {error}");
        assert!(
            (correlation(&rebuilt, &channel(&output, 0, 6)) - correlation(original, channels[0]))
                .abs()
                < 0.02
        );
    }
}

#[test]
fn independent_channels_are_what_each_would_be_alone() {
    let (settings, input) = (
        Settings::new().with_channel_mode(ChannelMode::Independent),
        decode(&recording_path("guit_em9"), "trim 0 0.5"),
    );
    let output = reconstruct(&settings, 2, &input).unwrap();
    for index in 0..2 {
        assert_eq!(
            channel(&output, index, 2),
            reconstruct(&settings, 1, &channel(&input, index, 2)).unwrap()
        );
    }
}

#[test]
fn linked_magnitudes_share_one_phase() {
    let settings = Settings::new();
    let frames = magnitudes(&settings, &recording("guit_em9", 0.5));
    let panned: Vec<f32> =
        frames.iter().flat_map(|frame| [frame.clone(), scaled(frame, 0.3)].concat()).collect();
    let sound = invert(&settings, 2, &panned).unwrap();
    assert!(snr(&scaled(&channel(&sound, 0, 2), 0.3), &channel(&sound, 1, 2)) > 60.0);
}
