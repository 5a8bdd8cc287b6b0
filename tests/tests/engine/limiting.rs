//! The peak limiter.

use phaseret_engine::Limiter;
use phaseret_tests::signals::{
    RATE, channel, interleave, noise, peak, scaled, sharpest_bend, snr, tone,
};

/// Without the latency.
fn limited(input: &[f32], channels: usize, block: usize) -> Vec<f32> {
    let mut limiter = Limiter::new(RATE, channels).unwrap();
    let delay = channels * limiter.latency();
    let mut samples = [input, &vec![0.0; delay]].concat();
    let heap = allocation_counter::measure(|| {
        samples.chunks_mut(channels * block).for_each(|block| limiter.process(block).unwrap());
    });
    assert_eq!(heap.count_total, 0);
    samples.split_off(delay)
}

#[test]
fn nothing_passes_the_ceiling_and_the_blocks_make_no_difference() {
    let mut input = scaled(&noise(6000, 1), 4.0);
    input[..4].copy_from_slice(&[1e5, f32::NAN, f32::INFINITY, -30.0]);
    let output = limited(&input, 2, 1);
    assert!(peak(&output) <= Limiter::CEILING);
    assert!(output == limited(&input, 2, 777));
}

#[test]
fn a_peak_turns_all_channels_down_smoothly_and_only_for_a_moment() {
    let quiet = tone(30_000, 0.01);
    let mut loud = quiet.clone();
    loud[5025] = 2.0;
    let output = limited(&interleave(&[&quiet, &loud]), 2, 512);
    let beside = channel(&output, 0, 2);
    assert!(snr(&quiet[..4800], &beside[..4800]) > 140.0);
    assert!((beside[5025] / quiet[5025] - 0.5).abs() < 0.01);
    // Clipping would change the gain by half in one step.
    assert!(sharpest_bend(&beside) < 0.01);
    assert!(snr(&quiet[5500..], &beside[5500..]) > 40.0);
    assert!(snr(&quiet[20_000..], &beside[20_000..]) > 140.0);
}
