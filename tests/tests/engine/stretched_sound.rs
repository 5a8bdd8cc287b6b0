//! What the stretcher does to tones, hits, voices and mixes.

use std::f64::consts::TAU;

use phaseret_engine::{Settings, Stretch, Window};
use phaseret_tests::signals::{
    RATE, channel, decode, error_db, frequency_of, long_term_spectrum, noise, peak, recording,
    recording_path, scaled, speech, stretched, tone,
};

use crate::{all_latencies, geometry, level, mean, sum};

fn middle(samples: &[f32]) -> &[f32] {
    &samples[samples.len() / 4..3 * samples.len() / 4]
}

#[test]
fn a_tone_lands_within_a_cent_and_keeps_its_level_over_the_whole_range() {
    let corners =
        [(0.1, 24.0), (0.1, -24.0), (10.0, 24.0), (10.0, -24.0), (1.013, 0.0), (0.8, 3.3)];
    for (rate, (tempo, pitch)) in
        [8000, RATE, 96_000].into_iter().flat_map(|rate| corners.map(|it| (rate, it)))
    {
        let frequency = 440.0 / f64::from(rate);
        let input = tone((f64::from(rate) * f64::max(tempo, 0.25)) as usize, frequency);
        for stretch in all_latencies(Stretch::new().with_tempo(tempo).with_pitch(pitch)) {
            let output = stretched(&stretch, rate, 1, &input);
            let cents = 1200.0 * (frequency_of(middle(&output)) / frequency).log2() - 100.0 * pitch;
            let gain = level(middle(&output)) - level(&input);
            assert!(
                cents.abs() < 1.0 && gain.abs() < 0.2,
                "{rate}, {stretch:?}: {cents}, {gain} dB"
            );
        }
    }
}

#[test]
fn low_and_high_tones_and_a_tempered_third_stay_in_tune() {
    let chords: [&[f64]; 6] =
        [&[30.0], &[55.0], &[68.0], &[3000.0], &[15_000.0], &[440.0, 554.37, 659.26]];
    for (chord, tempo) in
        chords.into_iter().flat_map(|chord| [0.5, 1.013, 2.0].map(|it| (chord, it)))
    {
        let notes = Vec::from_iter(
            chord.iter().map(|hertz| tone((16e4 * tempo) as usize, hertz / f64::from(RATE))),
        );
        let input =
            Vec::from_iter((0..notes[0].len()).map(|n| notes.iter().map(|note| note[n]).sum()));
        let output = stretched(&Stretch::new().with_tempo(tempo), RATE, 1, &input);
        for hertz in chord {
            // A note that is out of tune gains phase on the true one.
            let phase = |part: usize| {
                let terms = (part * 8000..(part + 2) * 8000).map(|n| {
                    let weight = (TAU * (n - part * 8000) as f64 / 32_000.0).sin().powi(2);
                    let (sin, cos) = (TAU * hertz * n as f64 / f64::from(RATE)).sin_cos();
                    [sin, cos].map(|it| it * weight * f64::from(output[n]))
                });
                let [sin, cos] =
                    terms.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]);
                cos.atan2(sin) / TAU
            };
            let gains = (2..16)
                .map(|part| phase(part + 1) - phase(part))
                .map(|turns| turns - turns.round());
            let cents = 1200.0 * (1.0 + mean(gains) * f64::from(RATE) / 8000.0 / hertz).log2();
            assert!(cents.abs() < 1.0, "{hertz} Hz of {chord:?} at {tempo}: {cents} cents");
        }
    }
}

#[test]
fn a_sound_that_is_cut_off_keeps_its_level_to_both_ends() {
    for tempo in [0.5, 0.8, 1.5] {
        let output = stretched(&Stretch::new().with_tempo(tempo), RATE, 1, &tone(40_000, 0.01));
        for end in [&output[..300], &output[output.len() - 300..]] {
            let gain = level(end) - level(middle(&output));
            assert!(gain.abs() < 1.0, "tempo {tempo}: {gain} dB");
        }
    }
}

#[test]
fn what_would_pass_half_the_rate_is_left_out() {
    for (frequency, pitch) in [(0.3, 12.0), (0.47, 2.0), (0.13, 24.0)] {
        let output =
            stretched(&Stretch::new().with_pitch(pitch), RATE, 1, &tone(40_000, frequency));
        assert!(level(middle(&output)) < -90.0, "{frequency}: {} dB", level(middle(&output)));
    }
}

#[test]
fn hits_stay_on_time_and_sharp_without_an_echo_before_them() {
    let spacing = 13_000;
    let millisecond = RATE as usize / 1000;
    let hit = noise(spacing, 1)
        .into_iter()
        .zip(0..)
        .map(|(sample, n)| sample * (n as f32 / -400.0).exp());
    let input = [vec![0.0; spacing], Vec::from_iter(hit).repeat(4)].concat();
    let height = level(&input[spacing..][..5 * millisecond]);
    for tempo in [0.5, 0.8, 1.25, 1.5] {
        for stretch in all_latencies(Stretch::new().with_tempo(tempo)) {
            let output = stretched(&stretch, RATE, 1, &input);
            for index in 1..=4 {
                let due = ((index * spacing) as f64 / tempo) as usize;
                let start = (due - 40 * millisecond..).find(|&n| output[n].abs() > 0.15).unwrap();
                let own = level(&output[start..][..5 * millisecond]);
                let echo = level(&output[start - 40 * millisecond..start - 2 * millisecond]) - own;
                let is_sharp = (own - height).abs() < 1.0 && echo < -40.0;
                assert!(
                    start.abs_diff(due) < 2 * millisecond && is_sharp,
                    "{stretch:?}: {start} for {due}, {own} for {height}, {echo} dB"
                );
            }
        }
    }
}

#[test]
fn recordings_come_back_from_another_tempo_or_pitch() {
    let grid = Settings::new().with_window(Window::Hann).with_hop(512);
    let sounds = [
        speech(RATE),
        recording("guit_em9", 2.0),
        recording("loop_amen", 1.7),
        recording("ambi_choir", 1.5),
    ];
    for (tempo, pitch) in [(0.8, 0.0), (1.0, 3.0)] {
        let error = mean(sounds.iter().map(|sound| {
            let there =
                stretched(&Stretch::new().with_tempo(tempo).with_pitch(pitch), RATE, 1, sound);
            let mut back = stretched(
                &Stretch::new().with_tempo(tempo.recip()).with_pitch(-pitch),
                RATE,
                1,
                &there,
            );
            back.resize(sound.len(), 0.0);
            error_db(&grid, sound, &back)
        }));
        assert!(error < -15.0, "{tempo}, {pitch}: {error} dB");
    }
}

#[test]
fn a_stereo_mix_keeps_its_mono_sum_and_its_width() {
    let input = decode(&recording_path("loop_garzul"), "trim 0 4");
    let shares = |samples: &[f32]| {
        let (left, right) = (channel(samples, 0, 2), channel(samples, 1, 2));
        [1.0, -1.0].map(|sign| {
            level(&Vec::from_iter(left.iter().zip(&right).map(|(l, r)| l + sign * r)))
                - level(samples)
        })
    };
    for tempo in [1.013, 0.8] {
        let output = stretched(&Stretch::new().with_tempo(tempo), RATE, 2, &input);
        let [sum, side] = shares(&input);
        let [own_sum, own_side] = shares(&output);
        assert!(
            (sum - own_sum).abs() < 0.1 && (side - own_side).abs() < 0.5,
            "{tempo}: {own_sum}, {own_side}"
        );
        assert!((level(&output) - level(&input)).abs() < 0.5);
    }
}

/// Pulses that glide around 120 Hz, through one resonance at 1 kHz.
fn vowel() -> Vec<f32> {
    let mut turns = 0.0;
    let sample = |n: u32| {
        let pitch = 120.0 * (0.2 * (TAU * 1.3 * f64::from(n) / f64::from(RATE)).sin()).exp2();
        turns += pitch / f64::from(RATE);
        let harmonic = |k: i32| {
            let off = (f64::from(k) * pitch - 1000.0) / 400.0;
            (TAU * f64::from(k) * turns).cos() / (1.0 + off * off)
        };
        0.05 * (1..30).map(harmonic).sum::<f64>() as f32
    };
    (0..2 * RATE).map(sample).collect()
}

#[test]
fn a_voice_keeps_its_pulses() {
    let crest = |samples: &[f32]| {
        mean(
            middle(samples)
                .chunks_exact(2000)
                .map(|part| 20.0 * f64::from(peak(part)).log10() - level(part)),
        )
    };
    let input = vowel();
    for tempo in [0.6, 1.4] {
        let loss =
            crest(&input) - crest(&stretched(&Stretch::new().with_tempo(tempo), RATE, 1, &input));
        assert!(loss.abs() < 1.0, "tempo {tempo}: {loss} dB");
    }
}

#[test]
fn speech_alone_keeps_most_of_its_peakedness() {
    // The kurtosis of the second difference, which is mostly the glottal pulses.
    let peakedness = |samples: &[f32]| {
        let bends =
            Vec::from_iter(samples.windows(3).map(|it| f64::from(it[0] - 2.0 * it[1] + it[2])));
        let parts = samples.chunks_exact(1800).zip(bends.chunks_exact(1800));
        mean(parts.filter(|(part, _)| level(part) > level(samples)).map(|(_, bends)| {
            let moment = |order| mean(bends.iter().map(|bend| bend.powi(order)));
            moment(4) / moment(2).powi(2) - 3.0
        }))
    };
    let input = speech(RATE);
    for tempo in [0.7, 1.4] {
        for stretch in all_latencies(Stretch::new().with_tempo(tempo)) {
            let share = peakedness(&stretched(&stretch, RATE, 1, &input)) / peakedness(&input);
            assert!(share > 0.5, "{stretch:?}: {share}");
        }
    }
}

#[test]
fn formants_move_with_the_pitch_unless_they_are_kept_or_shifted() {
    let grid = geometry(Window::Hann, 0, 512, 2048);
    let centroid = |samples: &[f32]| {
        let spectrum = long_term_spectrum(&grid, samples);
        spectrum.iter().zip(0..).map(|(power, bin)| power * f64::from(bin)).sum::<f64>()
            / spectrum.iter().sum::<f64>()
    };
    let input = vowel();
    let cases =
        [(7.0, Some(0.0)), (-7.0, Some(0.0)), (7.0, None), (0.0, Some(4.0)), (5.0, Some(-3.0))];
    for (pitch, formants) in cases {
        let stretch = (Stretch::new().with_pitch(pitch).with_keep_formants(formants == Some(0.0)))
            .with_formant_shift(formants.unwrap_or_default());
        let output = stretched(&stretch, RATE, 1, &input);
        let moved = 12.0 * (centroid(&output) / centroid(&input)).log2();
        let gain = level(&output) - level(&input);
        assert!(
            (moved - formants.unwrap_or(pitch)).abs() < 0.5 && gain.abs() < 1.5,
            "{pitch}: {moved}, {gain} dB"
        );
    }
}

#[test]
fn a_high_voice_keeps_its_level_with_its_formants() {
    let harmonic =
        |k: i32| scaled(&tone(40_000, 0.01 * f64::from(k)), 0.1f32.powi(k - 1).max(0.01));
    let voice = (1..8).map(harmonic).reduce(|all, own| sum(&all, &own)).unwrap();
    for pitch in [4.0, 9.0, 12.0] {
        let stretch = Stretch::new().with_pitch(pitch).with_keep_formants(true);
        let gain = level(middle(&stretched(&stretch, RATE, 1, &voice))) - level(&voice);
        assert!(gain.abs() < 1.5, "{pitch}: {gain} dB");
    }
}

#[test]
fn a_formant_shift_does_not_burst_where_a_sound_starts_or_ends_abruptly() {
    for (hertz, shift) in [80.0, 220.0, 1000.0].into_iter().flat_map(|it| [(it, 12.0), (it, -12.0)])
    {
        let period = f64::from(RATE) / hertz;
        // From one crest to another.
        let cut = &tone((400.25 * period) as usize, period.recip())[(0.25 * period) as usize..];
        for pause in [&[][..], &[0.0; 9000]] {
            let stretch = Stretch::new().with_formant_shift(shift);
            let output = stretched(&stretch, RATE, 1, &[pause, cut, pause].concat());
            let rise = 20.0 * (peak(&output) / 0.5).log10();
            assert!(rise < 3.0, "{hertz} Hz, {shift}, after {}: {rise} dB", pause.len());
        }
    }
}

#[test]
fn noise_keeps_its_level_to_about_a_decibel_at_any_tempo() {
    for tempo in [0.25, 0.8, 2.0, 3.0, 4.0, 10.0] {
        let input = noise((30_000.0 * tempo) as usize, 1);
        let output = stretched(&Stretch::new().with_tempo(tempo), RATE, 1, &input);
        let gain = level(middle(&output)) - level(&input);
        assert!(gain.abs() < 1.2, "tempo {tempo}: {gain} dB");
    }
}

#[test]
fn keeping_formants_leaves_a_pure_tone_in_tune_and_at_its_level() {
    for pitch in [-24.0, -12.0, 7.0, 12.0, 24.0] {
        let stretch = Stretch::new().with_pitch(pitch).with_keep_formants(true);
        let input = tone(40_000, 0.01);
        let output = stretched(&stretch, RATE, 1, &input);
        let cents = 1200.0 * (frequency_of(middle(&output)) / 0.01).log2() - 100.0 * pitch;
        let gain = level(middle(&output)) - level(&input);
        assert!(cents.abs() < 1.0 && gain.abs() < 1.5, "{pitch}: {cents}, {gain} dB");
    }
}
