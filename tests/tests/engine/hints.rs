//! Known and initial phases.

use phaseret_engine::{Frame, Method, ProcessError, Settings, Synthesizer};
use phaseret_tests::signals::{error_db, magnitudes, noise, phases, recording, snr};
use phaseret_tests::spectrograms::synthesize;

use crate::small;

#[derive(Clone, Copy, PartialEq)]
pub enum Given {
    Known,
    Initial,
}

/// Rebuilds `signal` from its magnitudes and from those phases of `source` that `keep` leaves.
pub fn rebuild(
    settings: &Settings,
    signal: &[f32],
    source: &[f32],
    given: Given,
    keep: impl Fn(&[f32], &mut [f32]),
) -> Vec<f32> {
    let magnitudes = magnitudes(settings, signal);
    let mut phases = phases(settings, source);
    let frames = magnitudes.iter().zip(&mut phases).map(|(magnitudes, phases)| {
        keep(magnitudes, phases);
        match given {
            Given::Known => Frame::new(magnitudes).with_known_phase(phases),
            Given::Initial => Frame::new(magnitudes).with_initial_phase(phases),
        }
    });
    synthesize(settings, 1, frames, signal.len())
}

fn strongest_tenth(magnitudes: &[f32], phases: &mut [f32]) {
    let mut sorted = magnitudes.to_vec();
    sorted.sort_by(f32::total_cmp);
    let weak = magnitudes.iter().map(|&magnitude| magnitude < sorted[sorted.len() * 9 / 10]);
    phases.iter_mut().zip(weak).filter(|(_, weak)| *weak).for_each(|(phase, _)| *phase = f32::NAN);
}

#[test]
fn with_all_bins_known_the_input_comes_back() {
    let input = recording("loop_amen", 0.5);
    for &method in Method::ALL.iter().filter(|method| method.uses_known_phase()) {
        for settings in
            [Settings::new(), crate::geometry(phaseret_engine::Window::Hann, 1024, 160, 801)]
        {
            let ratio = snr(
                &input,
                &rebuild(&settings.with_method(method), &input, &input, Given::Known, |_, _| ()),
            );
            assert!(ratio > 90.0, "{method}: {ratio} dB");
        }
    }
}

#[test]
fn the_strongest_tenth_brings_the_waveform_back() {
    let input = recording("loop_amen", 1.0);
    for method in [Method::Lookback, Method::RtpghiGsrtisiLa, Method::Rtpghi] {
        let settings = Settings::new().with_method(method);
        let none = snr(
            &input,
            &rebuild(&settings, &input, &input, Given::Known, |_, phases| phases.fill(f32::NAN)),
        );
        let tenth = snr(&input, &rebuild(&settings, &input, &input, Given::Known, strongest_tenth));
        // With the other bins left out the ratio would be this. More means that the phase spreads.
        let unspread = snr(
            &input,
            &rebuild(
                &settings.with_method(Method::Original),
                &input,
                &input,
                Given::Known,
                strongest_tenth,
            ),
        );
        assert!(
            none < 3.0 && tenth > none + 15.0 && tenth > unspread + 3.0,
            "{method}: {none}, {tenth}, {unspread}"
        );
    }
}

#[test]
fn a_mixtures_phase_is_a_start_that_gets_improved() {
    let source = recording("guit_em9", 1.0);
    let mixture: Vec<f32> =
        source.iter().zip(noise(source.len(), 1)).map(|(a, b)| a + 0.5 * b).collect();
    let masked = rebuild(
        &Settings::new().with_method(Method::Original),
        &source,
        &mixture,
        Given::Known,
        |_, _| (),
    );
    for &method in Method::ALL.iter().filter(|method| method.is_iterative()) {
        let settings = Settings::new().with_method(method);
        let improved = rebuild(&settings, &source, &mixture, Given::Initial, |_, _| ());
        assert!(snr(&source, &improved) > 6.0, "{method}");
        assert!(
            method == Method::RtisiLa
                || error_db(&settings, &source, &improved)
                    < error_db(&settings, &source, &masked) - 3.0,
            "{method}"
        );
    }
}

#[test]
fn a_method_that_cannot_use_a_phase_says_so() {
    let values = [0.0; 129];
    let mut hop = [0.0; 32];
    let mut refusal = |method, frame| {
        Synthesizer::new(&small(method), 1).unwrap().process(frame, &mut hop).unwrap_err()
    };
    let frame = Frame::new(&values);
    assert_eq!(
        refusal(Method::Spsi, frame.with_known_phase(&values)),
        ProcessError::KnownPhaseUnsupported { method: Method::Spsi }
    );
    assert_eq!(
        refusal(Method::Rtpghi, frame.with_initial_phase(&values)),
        ProcessError::InitialPhaseUnsupported { method: Method::Rtpghi }
    );
    assert_eq!(refusal(Method::Original, frame), ProcessError::PhaseRequired);
    assert!(
        refusal(Method::Lookback, frame.with_known_phase(&values[1..]))
            .to_string()
            .contains("128 values, but must hold 129")
    );
}
