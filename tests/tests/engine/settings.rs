//! Refusals, and their messages.

use phaseret_engine::{
    Magnitudes, Method, Processor, Setting, Settings, SettingsError, Window, reconstruct,
};
use phaseret_tests::signals::{error_db, speech};

use crate::geometry;

#[test]
fn refusals_name_the_settings_and_their_values() {
    let new = Settings::new;
    let cases = [
        (new().with_hop(2048), 1, vec!["hop=2048", "window-length=2048"]),
        (new().with_hop(0), 1, vec!["hop=0", "1 to 65535"]),
        (new().with_fft_size(1024), 1, vec!["fft-size=1024", "window-length=2048"]),
        (new().with_window_length(usize::MAX), 1, vec!["window-length=", "16 to 65536"]),
        (new().with_phase_trust(1.5), 1, vec!["phase-trust=1.5", "0 to 1"]),
        (new().with_tolerance(f64::NAN), 1, vec!["tolerance=NaN"]),
        (
            new().with_method(Method::Rtpghi).with_look_ahead(2),
            1,
            vec!["method=rtpghi", "look-ahead=2", "0 to 1"],
        ),
        (
            geometry(Window::Hann, 0, 2047, 2048),
            1,
            vec!["window=hann", "hop=2047", "cannot be inverted"],
        ),
        (new().with_gauss_sigma(5.0), 1, vec!["window=gauss", "gauss-sigma", "cannot be inverted"]),
        (new().with_custom_window(&[0.0; 512]), 1, vec!["window=custom", "cannot be inverted"]),
        (new().with_custom_window(&[f32::NAN; 512]), 1, vec!["sample 0 is NaN"]),
        (
            new().with_custom_window(&[1.0; 512]).with_window_length(600),
            1,
            vec!["window-length=600", "512"],
        ),
        (new(), 0, vec!["0 channels"]),
        (new(), 65, vec!["65 channels", "1 to 64"]),
        (
            new().with_fft_size(65536).with_look_ahead(64),
            64,
            vec!["fft-size=65536", "look-ahead=64", "1536 MiB"],
        ),
    ];
    for (settings, channels, parts) in cases {
        let message = Processor::new(&settings, channels).unwrap_err().to_string();
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
    assert_eq!(
        new().with_hop(4000).validate(),
        Err(SettingsError::HopTooLong { hop: 4000, window_length: 2048 })
    );
}

#[test]
fn every_setting_survives_being_printed_and_parsed() {
    let changed = geometry(Window::Hamming, 1024, 160, 800)
        .with_method(Method::Spsi)
        .with_tolerance(1e-9)
        .with_magnitudes(Magnitudes::Rough)
        .with_phase_trust(0.5)
        .with_seed(u32::MAX);
    for original in
        [Settings::new(), changed.with_look_ahead(0).with_gauss_sigma(2.5).with_iterations(0)]
    {
        let mut copy = Settings::new().with_hop(3).with_look_ahead(5);
        for &setting in Setting::ALL {
            copy.set(setting, setting.parse(&original.get(setting).to_string()).unwrap()).unwrap();
        }
        assert_eq!(copy, original);
    }
    assert!(Setting::Method.parse("best").unwrap_err().to_string().contains("one of lookback, "));
}

#[test]
fn a_custom_window_reconstructs_within_a_decibel_of_the_built_in_one_that_it_copies() {
    let built_in = geometry(Window::Blackman, 0, 64, 512).with_method(Method::Rtpghi);
    let input = speech(16000);
    let custom = built_in.clone().with_custom_window(&built_in.window_samples().unwrap());
    let [a, b] = [built_in, custom]
        .map(|settings| error_db(&settings, &input, &reconstruct(&settings, 1, &input).unwrap()));
    assert!(a < -20.0 && (a - b).abs() < 1.0, "{a} and {b}");
}
