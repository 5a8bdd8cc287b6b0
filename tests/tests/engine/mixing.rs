//! Comb-free mixing.

use phaseret_engine::{Method, ProcessError, Processor, Settings, Window};
use phaseret_tests::signals::{error_db, interleave, long_term_spectrum, recording, scaled, snr};

use crate::geometry;

fn mix(method: Method, channels: &[&[f32]], gains: &[f32]) -> Vec<f32> {
    let mut mixer =
        Processor::mixing(&Settings::new().with_method(method), channels.len()).unwrap();
    gains.iter().enumerate().for_each(|(channel, &gain)| mixer.set_gain(channel, gain).unwrap());
    mixer.process_clip(&interleave(channels)).unwrap()
}

#[test]
fn a_delayed_copy_mixes_flat_where_the_plain_sum_has_notches() {
    let near = recording("loop_amen", 1.7);
    let far = [&[0.0; 44], &near[..near.len() - 44]].concat();
    let probe = geometry(Window::Blackman, 0, 256, 1024);
    let reference = long_term_spectrum(&probe, &near);
    // The least and the greatest gain from 40 Hz to 15 kHz.
    let response = |method| {
        let spectrum = long_term_spectrum(&probe, &mix(method, &[&near, &far], &[0.5, 0.5]));
        let gains = (1..350).map(|bin| 10.0 * (spectrum[bin] / reference[bin]).log10());
        gains.fold((f64::MAX, f64::MIN), |(least, most), gain| (least.min(gain), most.max(gain)))
    };
    let (least, most) = response(Method::Lookback);
    assert!(least > -2.0 && most < 2.0, "{least} to {most} dB");
    assert!(response(Method::Original).0 < -15.0);
}

#[test]
fn gains_apply_and_original_is_the_plain_sum() {
    let drums = recording("loop_amen", 0.5);
    let guitar = recording("guit_em9", 0.5);
    let sum: Vec<f32> = drums.iter().zip(&guitar).map(|(a, b)| 2.0 * a + b).collect();
    assert!(snr(&sum, &mix(Method::Original, &[&drums, &guitar], &[2.0])) > 110.0);
    let solo = mix(Method::Lookback, &[&drums, &guitar], &[0.0, 0.25]);
    assert!(error_db(&Settings::new(), &scaled(&guitar, 0.25), &solo) < -35.0);
}

#[test]
fn bad_gains_are_refused() {
    let mut mixer = Processor::mixing(&Settings::new(), 2).unwrap();
    assert_eq!(mixer.set_gain(2, 1.0), Err(ProcessError::InvalidGain { channel: 2, gain: 1.0 }));
    assert!([-1.0, f32::NAN, 1e9].iter().all(|&gain| mixer.set_gain(0, gain).is_err()));
    assert!(Processor::new(&Settings::new(), 2).unwrap().set_gain(0, 1.0).is_err());
}
