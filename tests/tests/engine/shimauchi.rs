//! The results of Shimauchi et al.: a window of 512 samples at 16 kHz, and a hop of 1.

use phaseret_engine::estimate::{group_delay, instantaneous_frequency};
use phaseret_engine::{Analyzer, Method, Settings, reconstruct};
use phaseret_tests::signals::{error_db, magnitudes, snr, speech, tone};

use crate::hints::{Given, rebuild};

/// 1.25 ms and 2.5 ms.
const NARROW: f64 = 20.0;
const WIDE: f64 = 40.0;

fn settings(sigma: f64) -> Settings {
    Settings::new().with_window_length(512).with_hop(1).with_gauss_sigma(sigma)
}

#[test]
fn figure_1_the_group_delay_of_an_impulse_falls_in_a_line() {
    let mut impulse = vec![0.0; 1200];
    impulse[600] = 1.0;
    for settings in [NARROW, WIDE].map(settings) {
        let frames = magnitudes(&settings, &impulse);
        let frames = &frames[Analyzer::new(&settings, 1).unwrap().lead_in()..];
        let mut delay = vec![0.0; settings.bins()];
        for (centre, expected) in
            (500..=700).map(|centre| (centre, 600.0 - centre as f32)).chain([(100, 0.0)])
        {
            group_delay(&settings, &frames[centre - 1], &frames[centre + 1], &mut delay).unwrap();
            assert!(
                delay.iter().all(|delay| (delay - expected).abs() < 0.01),
                "frame {centre}: {}",
                delay[0]
            );
        }
    }
}

#[test]
fn figure_2_seven_sinusoids_are_found_and_the_narrow_window_errs() {
    let tones = (1..=7).map(|number| tone(1500, f64::from(number) / 16.0));
    let signal =
        tones.reduce(|sum, tone| sum.iter().zip(tone).map(|(a, b)| a + b).collect()).unwrap();
    // The worst error in hertz within 400 Hz of a sinusoid.
    let worst = |sigma: f64, reach: usize| {
        let settings = settings(sigma);
        let mut frequency = vec![0.0; 257];
        let mut worst: f32 = 0.0;
        for frame in &magnitudes(&settings, &signal)[900..916] {
            instantaneous_frequency(&settings, frame, &mut frequency).unwrap();
            for (number, bin) in (1..=7).flat_map(|number| {
                (32 * number - reach..=32 * number + reach).map(move |bin| (number, bin))
            }) {
                worst = worst.max((16000.0 * frequency[bin] - 1000.0 * number as f32).abs());
            }
        }
        worst
    };
    assert!(
        worst(WIDE, 5) < 0.1 && worst(NARROW, 5) < 0.1,
        "{} {}",
        worst(WIDE, 5),
        worst(NARROW, 5)
    );
    // Between the sinusoids, the narrow window's broad peaks overlap.
    assert!(worst(NARROW, 15) > 50.0, "{}", worst(NARROW, 15));
}

#[test]
fn table_1_group_delay_recovers_the_waveform_and_frequency_does_not() {
    let input = &speech(16000)[..16000];
    let ratio = |method, sigma| {
        let only_bin_zero = |_: &[f32], phases: &mut [f32]| phases[1..].fill(f32::NAN);
        snr(
            input,
            &rebuild(
                &settings(sigma).with_method(method),
                input,
                input,
                Given::Known,
                only_bin_zero,
            ),
        )
    };
    let [narrow, wide] = [NARROW, WIDE].map(|sigma| ratio(Method::GroupDelay, sigma));
    assert!(narrow > 12.0 && wide > 4.0 && narrow > wide + 3.0, "{narrow} and {wide}");
    assert!([NARROW, WIDE].iter().all(|&sigma| ratio(Method::InstFreq, sigma) < 2.0));
}

#[test]
fn without_a_known_phase_the_sign_flips_at_the_spikes() {
    let settings = settings(NARROW).with_method(Method::GroupDelay);
    let input = &speech(16000)[..16000];
    let never_flipped = rebuild(&settings, input, input, Given::Known, |_, phases| {
        phases.fill(f32::NAN);
        phases[0] = 0.0;
    });
    let [with, without] = [reconstruct(&settings, 1, input).unwrap(), never_flipped]
        .map(|sound| error_db(&settings, input, &sound));
    assert!(with < -15.0 && with < without - 10.0, "{with} against {without}");
}
