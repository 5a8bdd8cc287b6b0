//! Hostile and extreme values.

use phaseret_engine::{
    Frame, MAX_MAGNITUDE, MAX_SAMPLE, Method, Processor, Settings, Synthesizer, reconstruct,
};
use phaseret_tests::signals::{error_db, magnitudes, noise, peak, recording, scaled};

use crate::{retrievers, variants};

const FAULTS: [f32; 5] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 3e38, -3e38];

/// The methods that are meant to sound good, and so have a quality to keep.
fn musical() -> impl Iterator<Item = Settings> {
    let musical = |method: &&Method| {
        !matches!(method, Method::GroupDelay | Method::InstFreq | Method::Original)
    };
    Method::ALL
        .iter()
        .filter(musical)
        .map(|&method| Settings::new().with_method(method).with_window_length(512).with_hop(64))
}

#[test]
fn faulty_samples_are_counted_and_act_as_silence() {
    let mut faulty = noise(4000, 1);
    let mut silenced = noise(4000, 1);
    faulty[1000..1005].copy_from_slice(&FAULTS);
    faulty[1005] = 1e-42;
    silenced[1000..1006].fill(0.0);
    for settings in variants() {
        let mut processor = Processor::new(&settings, 2).unwrap();
        assert_eq!(
            processor.process_clip(&faulty),
            processor.process_clip(&silenced),
            "{settings:?}"
        );
        assert_eq!(processor.faults(), 5);
    }
}

#[test]
fn quality_is_back_to_within_4_decibels_some_windows_after_a_fault() {
    let clean = recording("guit_em9", 1.0);
    for settings in musical() {
        let error_from = |start: usize, input: &[f32]| {
            error_db(
                &settings,
                &clean[start..],
                &reconstruct(&settings, 1, input).unwrap()[start..],
            )
        };
        // The last is no fault, but 200 dB too loud. Its rounding errors take longer to die away.
        for (burst, windows) in [(f32::NAN, 4), (3e38, 4), (MAX_SAMPLE, 12)] {
            let mut input = clean.clone();
            let start = 10_000 + windows * settings.window_length();
            input[9000..10_000].fill(burst);
            let error = error_from(start, &input);
            let expected = error_from(start, &clean);
            // A fault starts the phases afresh. Below -40 dB, fresh starts differ by more than this.
            assert!(
                error < (expected + 4.0).max(-40.0),
                "{}, {burst}: {error} against {expected}",
                settings.method()
            );
        }
    }
}

#[test]
fn faulty_magnitudes_and_phases_leave_the_output_finite() {
    for settings in retrievers().filter(|settings| settings.bands() == 0) {
        let mut frames = magnitudes(&settings, &noise(3000, 2));
        frames[30][10..15].copy_from_slice(&FAULTS);
        frames[31][..3].copy_from_slice(&[-1.0, 1e-42, MAX_MAGNITUDE]);
        let phases = Vec::from_iter(FAULTS.into_iter().cycle().take(2 * settings.bins()));
        let mut synthesizer = Synthesizer::new(&settings, 2).unwrap();
        let mut hop = [0.0; 2 * 32];
        for (index, frame) in frames.iter().enumerate() {
            let both = frame.repeat(2);
            let hinted = index == 20 && settings.method().uses_known_phase();
            let frame = if hinted {
                Frame::new(&both).with_known_phase(&phases)
            } else {
                Frame::new(&both)
            };
            synthesizer.process(frame, &mut hop).unwrap();
            assert!(
                peak(&hop).is_finite() && (index < 90 || peak(&hop) < 2.0),
                "{settings:?}, frame {index}: {}",
                peak(&hop)
            );
        }
        assert_eq!(synthesizer.faults(), 2 * 6);
    }
}

#[test]
fn dc_squares_and_nyquist_stay_bounded() {
    let square = |half_period: usize| {
        Vec::from_iter(
            (0..6000).map(|n| if (n / half_period).is_multiple_of(2) { 1.0 } else { -1.0 }),
        )
    };
    for settings in variants() {
        for half_period in [6000, 50, 1] {
            for level in [1.0, MAX_SAMPLE] {
                let highest =
                    peak(&reconstruct(&settings, 1, &scaled(&square(half_period), level)).unwrap())
                        / level;
                assert!(highest < 4.0, "{settings:?}, half period {half_period}: {highest}");
            }
        }
    }
}

#[test]
fn quality_does_not_depend_on_the_level() {
    let input = recording("guit_em9", 1.5);
    for settings in musical() {
        let at = |gain: f32| {
            let input = scaled(&input, gain);
            error_db(&settings, &input, &reconstruct(&settings, 1, &input).unwrap())
        };
        let normal = at(1.0);
        let quiet = at(1e-6);
        let loud = at(32768.0);
        assert!(
            (quiet - normal).abs() < 2.0 && (loud - normal).abs() < 2.0,
            "{}: {normal}, {quiet}, {loud}",
            settings.method()
        );
    }
}
