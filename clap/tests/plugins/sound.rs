//! What the plug-ins do to sound.

use phaseret_engine::{PitchShifter, Stretch};

use crate::{
    FORMATS, FREEZE, MORPH, PITCH, RATE, Sound, assert_frequency, id, level, open, play, start,
    tone,
};

const BLOCKS: &[usize] = &[512];
const NONE: &Sound = &Vec::new();

fn noise(length: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| 0.5 * random.f32() - 0.25).collect()
}

#[test]
fn pitch_shifts_mono_and_stereo_at_any_rate() {
    for format in FORMATS {
        let mut host = open(format, PITCH, None);
        host.set(id("pitch"), 7.0);
        for (rate, channels) in [(8000, 2), (44_100, 1), (96_000, 2), (192_000, 1)] {
            host.activate(rate, channels);
            let notes = &[440.0, 300.0][..channels];
            let input =
                Vec::from_iter(notes.iter().map(|&hertz| tone(hertz, rate, rate as usize / 2)));
            for (side, hertz) in play(&mut *host, &input, NONE, &[], BLOCKS).iter().zip(notes) {
                assert_frequency(&side[rate as usize / 4..], rate, hertz * 2f64.powf(7.0 / 12.0));
            }
        }
    }
}

#[test]
fn the_bypass_is_the_input_at_the_reported_latency() {
    for format in FORMATS {
        for (name, setting) in [(PITCH, "pitch"), (FREEZE, "blur"), (MORPH, "morph")] {
            for (rate, channels) in [(22_050, 1), (48_000, 2), (96_000, 2)] {
                let mut host = open(format, name, None);
                host.set(id(setting), 1.0);
                host.activate(rate, channels);
                let latency = host.latency();
                let [main, side] = [0, 2].map(|seed| {
                    Vec::from_iter((0..channels as u64).map(|it| noise(2 * latency, seed + it)))
                });
                let side = if name == MORPH { &side } else { NONE };
                let output = play(&mut *host, &main, side, &[(10, "bypass", 1.0)], BLOCKS);
                assert_eq!(host.latency(), latency);
                for (found, wanted) in output.iter().zip(&main) {
                    assert!(found[latency..] == wanted[..latency], "{format:?} {name} {rate}");
                }
            }
        }
    }
}

#[test]
fn a_click_comes_out_at_the_reported_latency() {
    for format in FORMATS {
        for name in [PITCH, FREEZE, MORPH] {
            let mut host = start(format, name, 1, &[]);
            let mut input = vec![0.0; 12_000];
            input[3000] = 0.5;
            let output = play(&mut *host, &vec![input], NONE, &[], BLOCKS).remove(0);
            let peak =
                (0..output.len()).max_by(|&a, &b| output[a].abs().total_cmp(&output[b].abs()));
            assert!(
                peak.unwrap().abs_diff(3000 + host.latency()) <= 2,
                "{format:?} {name}: {peak:?}"
            );
        }
    }
}

#[test]
fn automation_lands_at_its_sample_whatever_the_blocks() {
    let input = vec![noise(16_000, 1)];
    let points = [
        (3001, "pitch", 3.0),
        (3900, "keep-formants", 1.0),
        (4100, "pitch", -6.0),
        (9000, "bypass", 1.0),
    ];
    let mut shifter = PitchShifter::new(&Stretch::new(), RATE, 1).unwrap();
    let mut wanted = vec![0.0; 16_000];
    let raised = Stretch::new().with_pitch(3.0);
    let kept = raised.with_keep_formants(true);
    let lowered = kept.with_pitch(-6.0);
    for (span, stretch) in [
        (0..3001, Stretch::new()),
        (3001..3900, raised),
        (3900..4100, kept),
        (4100..9000, lowered),
        (9000..16_000, lowered),
    ] {
        shifter.adjust(&stretch).unwrap();
        shifter.set_bypass(span.start == 9000);
        shifter.process(&input[0][span.clone()], &mut wanted[span]).unwrap();
    }
    for format in FORMATS {
        for sizes in [&[16_000][..], &[1, 64, 1000, 333]] {
            let output = play(&mut *start(format, PITCH, 1, &[]), &input, NONE, &points, sizes);
            assert!(output[0] == wanted, "{format:?} {sizes:?}");
        }
    }
}

#[test]
fn the_formant_shift_passes_zero_without_a_jump() {
    // A vowel at 120 Hz, with a resonance at 900.
    let mut vowel = vec![0.0; 24_000];
    for hertz in (1..30).map(|harmonic| 120.0 * f64::from(harmonic)) {
        let gain = 0.3 / (1.0 + ((hertz - 900.0) / 200.0).powi(2)) as f32;
        vowel.iter_mut().zip(tone(hertz, RATE, 24_000)).for_each(|(sum, it)| *sum += gain * it);
    }
    for format in FORMATS {
        // In semitones: how high the sound's weight lies.
        let brightness = |keep: f64, shift: f64| {
            let values = [("pitch", 6.0), ("keep-formants", keep), ("formant-shift", shift)];
            let output = play(
                &mut *start(format, PITCH, 1, &values),
                &vec![vowel.clone()],
                NONE,
                &[],
                BLOCKS,
            );
            let steady = &output[0][12_000..];
            let steps = Vec::from_iter(steady.windows(2).map(|pair| pair[1] - pair[0]));
            2.0 * (level(&steps) - level(steady))
        };
        let [following, kept] =
            [0.0, 1.0].map(|keep| [-0.05, 0.0, 0.05, 3.0].map(|shift| brightness(keep, shift)));
        for [under, zero, over, high] in [following, kept] {
            assert!(
                (under - zero).abs() < 0.5 && (over - zero).abs() < 0.5 && high > zero + 1.5,
                "{following:?} {kept:?}"
            );
        }
        assert!(following[1] > kept[1] + 3.0, "{following:?} {kept:?}");
    }
}

#[test]
fn a_new_latency_is_announced_and_then_holds() {
    for format in FORMATS {
        let mut host = start(format, PITCH, 1, &[("bypass", 1.0)]);
        let usual = host.latency();
        host.set(id("pitch"), 2.0);
        assert!(!host.wants_new_latency());
        host.set(id("low-latency"), 1.0);
        assert!(host.wants_new_latency(), "{format:?}");
        // CLAP keeps the old one until the host restarts it. In VST3 not every host would.
        for restarts in [false, true] {
            if restarts {
                host.activate(RATE, 1);
                assert!(host.latency() < usual);
            }
            let input = noise(2 * usual, 1);
            let output = play(&mut *host, &vec![input.clone()], NONE, &[], BLOCKS).remove(0);
            assert!(output[host.latency()..][..1000] == input[..1000], "{format:?} {restarts}");
        }
    }
}

#[test]
fn a_freeze_holds_the_note_until_a_reset() {
    for format in FORMATS {
        for rate in [44_100, 96_000] {
            let half = rate as usize / 2;
            let mut host = open(format, FREEZE, None);
            host.activate(rate, 2);
            let input = vec![[tone(110.0, rate, half), vec![0.0; half]].concat(); 2];
            let output = play(&mut *host, &input, NONE, &[(half - 100, "freeze", 1.0)], BLOCKS);
            let held = &output[1][3 * half / 2..];
            assert_frequency(held, rate, 110.0);
            assert!((level(held) - level(&input[0][..half])).abs() < 1.0);
            assert_eq!(host.tail(), None);
            host.reset();
            assert!(
                play(&mut *host, &vec![vec![0.0; half]; 2], NONE, &[], BLOCKS)[0]
                    .iter()
                    .all(|&it| it == 0.0)
            );
        }
    }
}

#[test]
fn the_sound_has_died_away_when_the_tail_ends() {
    for format in FORMATS {
        for (name, values) in
            [(PITCH, &[("pitch", -12.0)][..]), (FREEZE, &[("sustain", 0.5), ("blur", 0.04)])]
        {
            let mut host = start(format, name, 1, values);
            let tail = host.tail().unwrap();
            let input = [tone(440.0, RATE, 12_000), vec![0.0; tail + 2000]].concat();
            let output = play(&mut *host, &vec![input], NONE, &[], BLOCKS).remove(0);
            let loud = level(&output[10_000..12_000]);
            assert!(level(&output[12_000 + tail..]) < loud - 60.0, "{format:?} {name}");
            assert!(level(&output[12_000 + tail / 4..]) > loud - 40.0, "{format:?} {name}");
        }
    }
}

#[test]
fn the_morph_glides_to_the_side_chain_and_needs_none() {
    for format in FORMATS {
        for channels in [1, 2] {
            let [main, side] =
                [440.0, 660.0].map(|hertz| vec![tone(hertz, RATE, 16_000); channels]);
            // A mono side chain serves a stereo sound too.
            for (position, side, hertz) in [
                (0.0, &side[..], 440.0),
                (0.5, &side, 550.0),
                (1.0, &side[..1], 660.0),
                (0.5, &[], 440.0),
            ] {
                let mut host = start(format, MORPH, channels, &[("morph", position)]);
                for output in play(&mut *host, &main, &side.to_vec(), &[], BLOCKS) {
                    assert_frequency(&output[6000..], RATE, hertz);
                }
            }
        }
    }
}

#[test]
fn no_value_or_sample_makes_it_blast() {
    let odd = [f64::NAN, f64::INFINITY, -1e300, 0.0, 0.3, 1.0, 7.0];
    let mut random = fastrand::Rng::with_seed(7);
    for format in FORMATS {
        for name in [PITCH, FREEZE, MORPH] {
            let mut host = start(format, name, 2, &[]);
            let ids = Vec::from_iter(host.parameters().iter().map(|it| it.id).chain([9999]));
            for seed in 0..60 {
                let mut main = vec![noise(random.usize(1..900), seed); 2];
                main[0][0] = f32::NAN;
                let mut point = || {
                    (
                        random.usize(..1000),
                        ids[random.usize(..ids.len())],
                        odd[random.usize(..odd.len())],
                    )
                };
                let points = [point(), point(), point()];
                host.process(&mut main, &mut Vec::new(), &points);
                assert!(main.iter().flatten().all(|it| it.abs() < 4.0), "{format:?} {name}");
            }
            for parameter in host.parameters() {
                assert!((parameter.least..=parameter.most).contains(&host.get(parameter.id)));
            }
        }
    }
}
