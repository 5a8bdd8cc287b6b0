//! Stretching a whole loop, so that it joins itself.

use std::f64::consts::TAU;

use phaseret_engine::{ProcessError, Stretch, Stretcher, TimeMap};
use phaseret_tests::signals::{
    RATE, deepest_dip, frequency_of, noise, peak, recording, scaled, sharpest_bend, snr, stretched,
    tone,
};

use crate::{all_latencies, level, mean, random_stretch, sum};

const CHANGES: [(f64, f64); 5] =
    [(0.5, 0.0), (0.93, 0.0), (128.0 / 120.0, 0.0), (1.0, 3.0), (1.7, -5.0)];

fn looped(stretch: &Stretch, input: &[f32]) -> Vec<f32> {
    Stretcher::new(stretch, RATE, 1).unwrap().process_loop(input).unwrap()
}

/// The samples within `reach` of the join.
fn join(output: &[f32], reach: usize) -> Vec<f32> {
    [&output[output.len() - reach..], &output[..reach]].concat()
}

#[test]
fn a_held_note_has_no_click_and_no_dip_and_is_detuned_by_at_most_half_a_cycle() {
    const LENGTH: usize = 40_000;
    for ((tempo, pitch), cycles) in
        CHANGES.into_iter().flat_map(|it| [50.0, 377.0, 2901.0].map(|n| (it, n)))
    {
        let input = tone(LENGTH, cycles / LENGTH as f64);
        let frequency = cycles / LENGTH as f64 * (pitch / 12f64).exp2();
        for stretch in all_latencies(Stretch::new().with_tempo(tempo).with_pitch(pitch)) {
            let output = looped(&stretch, &input);
            let twice = output.repeat(2);
            let bend = sharpest_bend(&twice) / (0.5 * (TAU * frequency).powi(2) as f32);
            let dip = deepest_dip(&twice, frequency);
            assert!(bend < 1.1 && dip < 0.5, "{stretch:?}, {cycles}: bend {bend}, {dip} dB");
            let slip = (frequency_of(&join(&output, 6000)) - frequency) * output.len() as f64;
            assert!(slip.abs() < 0.55, "{stretch:?}, {cycles}: {slip} cycles");
        }
    }
}

#[test]
fn each_note_of_a_chord_keeps_its_level_across_the_join() {
    const LENGTH: usize = 60_000;
    let notes = [178.0, 224.0, 267.0, 1068.0, 3560.0].map(|cycles| cycles / LENGTH as f64);
    let chord =
        notes.map(|note| scaled(&tone(LENGTH, note), 0.2)).into_iter().reduce(|a, b| sum(&a, &b));
    for (tempo, pitch) in CHANGES {
        let stretch = Stretch::new().with_tempo(tempo).with_pitch(pitch).with_high_quality(true);
        let around = join(&looped(&stretch, chord.as_ref().unwrap()), 4000);
        for note in notes.map(|note| note * (pitch / 12f64).exp2()) {
            let part = |wave: fn(f64) -> f64| {
                let hann = |n: f64| 1.0 - (TAU * n / around.len() as f64).cos();
                let terms = around.iter().zip(0..).map(|(&it, n)| (f64::from(it), f64::from(n)));
                2.0 * mean(terms.map(|(sample, n)| sample * hann(n) * wave(TAU * note * n)))
            };
            let gain = 20.0 * (part(f64::sin).hypot(part(f64::cos)) / 0.1).log10();
            assert!(gain.abs() < 0.5, "{stretch:?}, {note}: {gain} dB");
        }
    }
}

#[test]
fn noise_does_not_dip_at_the_join() {
    let dips = (0..10).map(|seed| {
        let (tempo, pitch) = CHANGES[seed % CHANGES.len()];
        let stretch = Stretch::new().with_tempo(tempo).with_pitch(pitch);
        let output = looped(&stretch, &noise(20_000, seed as u64));
        level(&output) - level(&join(&output, 441))
    });
    let dip = mean(dips);
    assert!(dip.abs() < 1.0, "{dip} dB");
}

#[test]
fn real_loops_bend_no_more_at_the_join_than_beside_it_and_keep_their_downbeat() {
    let mut gains = Vec::new();
    for name in ["loop_amen", "loop_industrial", "loop_breakbeat"] {
        let input = recording(name, 10.0);
        // From here the join lies in the middle of a sound.
        let turned = [&input[3000..], &input[..3000]].concat();
        for (tempo, _) in &CHANGES[..3] {
            let stretch = Stretch::new().with_tempo(*tempo).with_high_quality(true);
            let around = join(&looped(&stretch, &turned), 1000);
            let beside = sharpest_bend(&around[..750]).max(sharpest_bend(&around[1010..]));
            let own = sharpest_bend(&around[750..1010]);
            assert!(own < 1.5 * beside, "{name} at {tempo}: {own} against {beside}");
            gains.push(level(&looped(&stretch, &input)[..882]) - level(&input[..882]));
        }
    }
    assert!(mean(gains.iter().map(|gain| gain.abs())) < 1.0, "{gains:?} dB");
}

#[test]
fn with_no_change_the_loop_comes_back() {
    let input = recording("loop_amen", 10.0);
    assert!(snr(&input, &looped(&Stretch::new(), &input)) > 100.0);
}

#[test]
fn any_loop_has_its_length_and_leaves_the_stretcher_as_it_was() {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in [0, 1, 3, 50, 700, 5000] {
        let stretch = random_stretch(&mut rng);
        let input = noise(2 * length, 2);
        let mut stretcher = Stretcher::new(&stretch, 8000, 2).unwrap();
        let output = stretcher.process_loop(&input).unwrap();
        assert_eq!(output.len() as u64, 2 * stretch.output_length(length as u64));
        assert!(peak(&output) < 4.0, "{stretch:?}");
        assert!(stretcher.process_clip(&input).unwrap() == stretched(&stretch, 8000, 2, &input));
    }
    let map = TimeMap::new(&[(1.0, 2.0)]).unwrap();
    let mut mapped = Stretcher::new(&Stretch::new(), RATE, 1).unwrap().with_time_map(map);
    assert_eq!(mapped.process_loop(&[0.0; 100]), Err(ProcessError::LoopWithMap));
}
