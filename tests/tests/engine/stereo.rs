//! Linked channels.

use phaseret_engine::{ChannelMode, Frame, Method, Settings, invert, reconstruct};
use phaseret_tests::signals::{
    channel, decode, dot, error_db, interleave, magnitudes, peak, recording, recording_path,
    scaled, snr,
};
use phaseret_tests::spectrograms::{noisy, synthesize};

use crate::{mean, usual};

fn correlation(a: &[f32], b: &[f32]) -> f64 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

/// Left, right, mid and side.
fn views(stereo: &[f32]) -> [Vec<f32>; 4] {
    let mix = |sign: f32| stereo.chunks(2).map(|pair| pair[0] + sign * pair[1]).collect();
    [channel(stereo, 0, 2), channel(stereo, 1, 2), mix(1.0), mix(-1.0)]
}

/// How far a round trip moves the correlation of left and right, and the errors of the four views.
fn image_change(settings: &Settings, input: &[f32]) -> (f64, [f64; 4]) {
    let before = views(input);
    let after = views(&reconstruct(settings, 2, input).unwrap());
    let change = correlation(&after[0], &after[1]) - correlation(&before[0], &before[1]);
    (change.abs(), [0, 1, 2, 3].map(|view| error_db(settings, &before[view], &after[view])))
}

#[test]
fn linked_channels_keep_the_stereo_image_that_independent_ones_lose() {
    let inputs = ["guit_em9", "guit_e_fifths", "loop_safari"]
        .map(|name| decode(&recording_path(name), "trim 0 2"));
    for method in [Method::Lookback, Method::RtpghiGsrtisiLa, Method::Rtpghi] {
        let [linked, independent] = [ChannelMode::Linked, ChannelMode::Independent].map(|mode| {
            let settings = Settings::new().with_method(method).with_channel_mode(mode);
            inputs.each_ref().map(|input| image_change(&settings, input))
        });
        assert!(linked.iter().all(|(change, _)| *change < 0.02), "{method}: {linked:?}");

        let error = |results: [(f64, [f64; 4]); 3], views: [usize; 2]| {
            mean(results.map(|(_, errors)| errors[views[0]].max(errors[views[1]])))
        };
        let [left_right, mid_side] = [[0, 1], [2, 3]].map(|views| error(linked, views));
        let unlinked_mid_side = error(independent, [2, 3]);
        let report = format!("{method}: {left_right}, {mid_side}, unlinked {unlinked_mid_side}");
        assert!(mid_side < unlinked_mid_side - 10.0, "{report}");
        assert!(method != Method::Lookback || mid_side < left_right + 3.0, "{report}");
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
    let settings = Settings::new().with_channel_mode(ChannelMode::Independent);
    let input = decode(&recording_path("guit_em9"), "trim 0 0.5");
    let output = reconstruct(&settings, 2, &input).unwrap();
    for index in 0..2 {
        assert_eq!(
            channel(&output, index, 2),
            reconstruct(&settings, 1, &channel(&input, index, 2)).unwrap()
        );
    }
}

#[test]
fn panned_magnitudes_share_one_phase() {
    let settings = Settings::new();
    let frames = magnitudes(&settings, &recording("guit_em9", 0.5));
    let panned: Vec<f32> =
        frames.iter().flat_map(|frame| [frame.clone(), scaled(frame, 0.3)].concat()).collect();
    let sound = invert(&settings, 2, &panned).unwrap();
    assert!(snr(&scaled(&channel(&sound, 0, 2), 0.3), &channel(&sound, 1, 2)) > 60.0);
}

fn from_magnitudes(
    settings: &Settings,
    channels: [Vec<Vec<f32>>; 2],
    length: usize,
) -> [Vec<f32>; 4] {
    let frames = Vec::from_iter(
        channels[0].iter().zip(&channels[1]).map(|(left, right)| [&left[..], right].concat()),
    );
    views(&synthesize(settings, 2, frames.iter().map(|frame| Frame::new(frame)), length))
}

#[test]
fn linking_magnitudes_keeps_the_image_and_costs_under_2_4_decibels_of_fit() {
    let results = ["guit_em9", "loop_safari", "loop_compus", "loop_industrial"].map(|name| {
        let [left, right, ..] =
            views(&decode(&recording_path(name), "gain -3 rate 22050 trim 0 2"));
        [ChannelMode::Linked, ChannelMode::Independent].map(|mode| {
            let settings = usual().with_channel_mode(mode);
            let given = [&left, &right].map(|channel| magnitudes(&settings, channel));
            let after = from_magnitudes(&settings, given, left.len());
            let error = mean([
                error_db(&settings, &left, &after[0]),
                error_db(&settings, &right, &after[1]),
            ]);
            (error, (correlation(&after[0], &after[1]) - correlation(&left, &right)).abs())
        })
    });
    let [linked, independent] = [0, 1].map(|mode| mean(results.map(|result| result[mode].0)));
    let drift = mean(results.map(|[linked, _]| linked.1));
    assert!(linked < independent + 2.4 && drift < 0.25, "{results:?}");
}

#[test]
fn equal_channels_stay_equal_whether_exact_or_rough() {
    let sound = recording("loop_amen", 1.0);
    let exact = magnitudes(&usual(), &sound);
    for given in [noisy(&exact, 3.0), exact] {
        let [left, right, ..] = from_magnitudes(&usual(), [given.clone(), given], sound.len());
        assert!(peak(&left) > 0.1 && snr(&left, &right) > 90.0, "{}", snr(&left, &right));
    }
}

/// A mono kick under wide reverberation, which must not outvote it in the lowest bins.
#[test]
fn linking_costs_under_a_decibel_on_wide_noisy_stereo() {
    let input = decode(&recording_path("loop_industrial"), "");
    let [linked, independent] = [ChannelMode::Linked, ChannelMode::Independent].map(|mode| {
        let settings = Settings::new().with_channel_mode(mode);
        let before = views(&input);
        let after = views(&reconstruct(&settings, 2, &input).unwrap());
        mean([0, 1].map(|side| error_db(&settings, &before[side], &after[side])))
    });
    assert!(linked < independent + 1.0, "{linked} against {independent}");
}
