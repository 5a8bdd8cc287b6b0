//! Starting a stretcher in the middle of a sound, and looping it.

use std::f64::consts::TAU;

use phaseret_engine::{PitchMap, Stretch, Stretcher, TimeMap};
use phaseret_tests::fourier::Fourier;
use phaseret_tests::signals::{
    RATE, decode, deepest_dip, dot, frequency_of, peak, recording, recording_path, sharpest_bend,
    snr, speech, stretched, tone,
};

use crate::pulling::pull;
use crate::{all_latencies, mean, sum};

/// Seeks in a mono `song`, and pulls so much from there.
fn play_from(stretcher: &mut Stretcher, song: &[f32], cue: usize, length: usize) -> Vec<f32> {
    stretcher.seek(cue as i64, &song[..cue]).unwrap();
    assert_eq!(stretcher.position().round(), cue as f64);
    pull(stretcher, &mut &song[cue..], length)
}

#[test]
fn the_first_tenth_of_a_second_after_a_seek_is_within_a_decibel_of_a_running_streams() {
    const FRAME: usize = 1024;
    let fourier = Fourier::new(FRAME);
    let hann = |n: usize| (0.5 - 0.5 * (TAU * n as f64 / FRAME as f64).cos()) as f32;
    let window = Vec::from_iter((0..FRAME).map(hann));
    let spectrum =
        |frame: &[f32]| fourier.magnitudes(frame.iter().zip(&window).map(|(a, b)| a * b));
    let guitar = recording("guit_em9", 4.0);
    let drums = recording("loop_amen_full", 4.0);
    let choir = decode(&recording_path("ambi_choir"), "remix 1 repeat 2 trim 0 4");
    let songs = [sum(&guitar, &drums), speech(RATE), guitar, drums, choir];
    let mut qualities = all_latencies(Stretch::new()).into_iter().cycle();
    for tempo in [0.5, 0.8, 1.25, 2.0] {
        let losses = songs.each_ref().map(|song| {
            let stretch = qualities.next().unwrap().with_tempo(tempo);
            let running = stretched(&stretch, RATE, 1, song);
            let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
            let mut errors = [0.0; 2];
            for cue in (20_000..song.len() - 20_000).step_by(3100) {
                stretcher.reset();
                let sought = play_from(&mut stretcher, song, cue, 4 * FRAME);
                let running = &running[(cue as f64 / tempo).round() as usize..];
                for start in (0..=3 * FRAME).step_by(FRAME / 2) {
                    let centre = cue + ((start + FRAME / 2) as f64 * tempo) as usize;
                    let truth = spectrum(&song[centre - FRAME / 2..][..FRAME]);
                    for (error, output) in errors.iter_mut().zip([&sought[..], running]) {
                        let own = spectrum(&output[start..start + FRAME]);
                        let misses = Vec::from_iter(own.iter().zip(&truth).map(|(a, b)| a - b));
                        *error += dot(&misses, &misses);
                    }
                }
            }
            10.0 * (errors[0] / errors[1]).log10()
        });
        assert!(mean(losses) < 1.0, "tempo {tempo}: {losses:?} dB");
    }
}

#[test]
fn at_tempo_1_the_output_is_the_input_from_the_cue_on() {
    let song = recording("loop_amen", 1.5);
    for (stretch, cue) in all_latencies(Stretch::new()).into_iter().zip([0, 77, 30_001]) {
        let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
        let first = play_from(&mut stretcher, &song, cue, 5000);
        // A seek to where it is already must change nothing.
        let second = play_from(&mut stretcher, &song, cue + 5000, 5000);
        assert!(snr(&song[cue..cue + 10_000], &[first, second].concat()) > 90.0, "{stretch:?}");
    }
}

#[test]
fn a_click_at_the_cue_is_the_first_sample_out_even_while_a_tone_plays() {
    let mut song = [tone(20_000, 0.005), vec![0.0; 120_000]].concat();
    song[50_000] = 1.0;
    for tempo in [0.1, 0.5, 0.9, 1.0, 1.5, 3.0] {
        for stretch in all_latencies(Stretch::new().with_tempo(tempo)) {
            let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
            let before = pull(&mut stretcher, &mut &song[..], 3000);
            let after = play_from(&mut stretcher, &song, 50_000, 2000);
            let step = after[0] - before[2999];
            assert!((step - 1.0).abs() < 0.11, "{stretch:?}: {step}");
            assert!(peak(&after[300..]) < 0.01, "{stretch:?}: {}", peak(&after[300..]));
        }
    }
}

/// Plays a loop six times, by seeking. Each pass has this many samples of output.
fn looped(stretch: &Stretch, song: &[f32], cue: usize, length: usize) -> Vec<f32> {
    let mut stretcher = Stretcher::new(stretch, RATE, 1).unwrap();
    (0..6).flat_map(|pass| play_from(&mut stretcher, song, cue, length + pass)).collect()
}

#[test]
fn a_loop_anywhere_in_a_held_note_has_no_click_and_no_dip() {
    let settings = [(0.25, 0.0), (0.9, 0.0), (1.3, 4.0), (1.0, -7.0), (4.0, 0.0)];
    for ((tempo, pitch), hertz) in
        settings.into_iter().flat_map(|it| [55.0, 331.0, 2500.0].map(|hertz| (it, hertz)))
    {
        let song = tone(120_000, hertz / f64::from(RATE));
        let frequency = hertz / f64::from(RATE) * (pitch / 12f64).exp2();
        for stretch in all_latencies(Stretch::new().with_tempo(tempo).with_pitch(pitch)) {
            let output = looped(&stretch, &song, 20_011, 12_345);
            let bend = sharpest_bend(&output) / (0.5 * (TAU * frequency).powi(2) as f32);
            let dip = deepest_dip(&output, frequency);
            assert!(bend < 1.5 && dip < 1.0, "{stretch:?}, {hertz}: bend {bend}, {dip} dB");
        }
    }
}

#[test]
fn a_jump_between_other_notes_has_no_click() {
    let song = [tone(60_000, 0.004), tone(60_000, 0.0093)].concat();
    for (tempo, pitch) in [(1.0, 0.0), (0.8, 0.0), (1.5, -3.0)] {
        let stretch = Stretch::new().with_tempo(tempo).with_pitch(pitch);
        let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
        // The short ones end within the fade of the jump before.
        let passes = [5000, 0, 100, 3000, 1, 50, 4000, 2000].into_iter().enumerate();
        let output = Vec::from_iter(passes.flat_map(|(pass, length)| {
            play_from(&mut stretcher, &song, 20_000 + 60_000 * (pass % 2) + 31 * pass, length)
        }));
        let bend = sharpest_bend(&output) / (0.5 * (TAU * 0.0093).powi(2) as f32);
        assert!(bend < 1.5 && peak(&output) < 0.75, "{stretch:?}: {bend}, {}", peak(&output));
    }
}

#[test]
fn loop_points_in_a_recording_bend_under_1_5_times_as_sharply_as_the_sound_around_them() {
    for name in ["guit_em9", "ambi_choir", "bass_woodsy_c", "ambi_piano"] {
        let song = recording(name, 1.5);
        for tempo in [0.7, 1.0, 1.4] {
            let output = looped(&Stretch::new().with_tempo(tempo), &song, 25_000, 9000);
            for loop_point in (1..6).map(|pass| 9000 * pass + pass * (pass - 1) / 2) {
                let bend = |from: usize, to: usize| sharpest_bend(&output[from..to]);
                let around = bend(loop_point - 2000, loop_point)
                    .max(bend(loop_point + 250, loop_point + 2000));
                let own = bend(loop_point - 2, loop_point + 250);
                assert!(own < 1.5 * around, "{name} at {tempo}: {own} against {around}");
            }
        }
    }
}

#[test]
fn maps_are_read_at_the_cue() {
    let times = TimeMap::new(&[(1.0, 1.0), (2.0, 3.0)]).unwrap();
    let pitches = PitchMap::new(&[(1.0, 0.0), (1.1, 12.0)]).unwrap();
    let stretcher = Stretcher::new(&Stretch::new(), RATE, 1).unwrap();
    let mut stretcher = stretcher.with_time_map(times).with_pitch_map(pitches);
    let output = play_from(&mut stretcher, &tone(100_000, 0.01), 60_000, 8000);
    assert!((stretcher.position() - 64_000.0).abs() < 0.01);
    assert!((frequency_of(&output[..2000]) / 0.02 - 1.0).abs() < 1e-3);
}

#[test]
fn only_the_pre_roll_counts_and_a_reset_forgets_the_seek() {
    let song = recording("loop_amen_full", 3.0);
    for tempo in [0.8, 10.0] {
        let stretch = Stretch::new().with_tempo(tempo);
        let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
        let whole = play_from(&mut stretcher, &song, 60_000, 4000);
        stretcher.reset();
        stretcher.seek(60_000, &song[60_000 - stretcher.pre_roll()..60_000]).unwrap();
        assert!(pull(&mut stretcher, &mut &song[60_000..], 4000) == whole);
        stretcher.seek(40_000, &song[..40_000]).unwrap();
        assert!(stretcher.process_clip(&song).unwrap() == stretched(&stretch, RATE, 1, &song));
    }
}
