//! Magnitudes that belong to no signal, compared with the sound behind them.

use phaseret_engine::{
    ChannelMode, Frame, MAX_MAGNITUDE, Magnitudes, Method, Settings, Synthesizer, Verdict, Window,
    invert,
};
use phaseret_tests::signals::{
    as_loud_as, error_db, long_term_spectrum, magnitudes, noise, peak, rows, scaled, tone,
};
use phaseret_tests::spectrograms::{
    blurred, combined, energy, greatest, mapped, noisy, synthesize,
};

use crate::{excerpt, geometry, material, mean, usual};

type Damage = fn(&[Vec<f32>]) -> Vec<Vec<f32>>;

fn sound_of(settings: &Settings, frames: &[Vec<f32>], length: usize) -> Vec<f32> {
    synthesize(settings, 1, frames.iter().map(|frame| Frame::new(frame)), length)
}

/// How many dB nearer to the true sound `settings` come than taking the magnitudes as exact does: on
/// their own grid, and under half the window, which also shows how the phases line up.
fn gains(settings: &Settings, clips: &[Vec<f32>], damage: Damage) -> [f64; 2] {
    let shorter = settings.window_length() / 2;
    let grids = [settings.clone(), geometry(Window::Hann, 0, shorter / 4, shorter)];
    let gains = Vec::from_iter(clips.iter().map(|clip| {
        let given = damage(&magnitudes(settings, clip));
        let [restored, as_exact] = [settings, &settings.clone().with_magnitudes(Magnitudes::Exact)]
            .map(|settings| sound_of(settings, &given, clip.len()));
        grids
            .each_ref()
            .map(|grid| error_db(grid, clip, &as_exact) - error_db(grid, clip, &restored))
    }));
    [0, 1].map(|grid| mean(gains.iter().map(|gain| gain[grid])))
}

/// Single clips scatter by more than slight damage costs, so it takes many.
fn many_clips() -> Vec<Vec<f32>> {
    let more = [
        "guit_e_fifths",
        "loop_3d_printer",
        "loop_compus",
        "loop_garzul",
        "loop_safari",
        "loop_tabla",
        "drum_roll",
        "perc_bell",
    ];
    material().into_iter().chain(more.map(excerpt)).collect()
}

#[test]
fn noise_and_blur_are_reduced_with_no_setting() {
    // The least gain in dB, on each grid. Noise of 3 dB and blur on both axes must lose half their
    // power. Noise of 1 dB may come out 0.5 dB worse on the shorter grid.
    let cases: [(&str, Damage, [f64; 2]); 5] = [
        ("1 dB of noise", |frames| noisy(frames, 1.0), [0.5, -0.5]),
        ("3 dB of noise", |frames| noisy(frames, 3.0), [3.0, 1.0]),
        ("blur", |frames| blurred(frames, 0.8, 0.8), [3.0, 1.0]),
        ("blur in time", |frames| blurred(frames, 0.0, 1.5), [1.0, 1.0]),
        ("both", |frames| noisy(&blurred(frames, 0.8, 0.8), 2.0), [1.0, 1.0]),
    ];
    let clips = many_clips();
    for (name, damage, least) in cases {
        let [own, shorter] = gains(&usual(), &clips, damage);
        assert!(own > least[0] && shorter > least[1], "{name}: {own} and {shorter} dB");
    }
}

#[test]
fn restoration_works_at_other_sizes_and_without_look_ahead() {
    let clips = material();
    for settings in [
        Settings::new(),
        usual().with_look_ahead(0),
        geometry(Window::Hann, 2048, 275, 1102),
        geometry(Window::Hann, 0, 160, 400),
        geometry(Window::Hamming, 0, 256, 512),
    ] {
        let cases: [Damage; 2] = [|frames| noisy(frames, 3.0), |frames| blurred(frames, 0.8, 0.8)];
        for (index, damage) in cases.into_iter().enumerate() {
            let [gain, _] = gains(&settings, &clips, damage);
            assert!(gain > 1.0, "{settings:?}, damage {index}: {gain} dB");
        }
    }
}

#[test]
fn slight_damage_costs_under_a_decibel_more_than_if_taken_as_exact() {
    let cases: [Damage; 3] = [
        |frames| mapped(frames, |value| 10f32.powf((value.log10() * 64.0).round() / 64.0)),
        |frames| {
            let floor = 1e-3 * greatest(frames);
            mapped(frames, |value| value.max(floor))
        },
        |frames| noisy(frames, 0.4),
    ];
    let clips = many_clips();
    for (index, damage) in cases.into_iter().enumerate() {
        let [gain, _] = gains(&usual(), &clips, damage);
        assert!(gain > -1.0, "damage {index}: {gain} dB");
    }
}

#[test]
fn exact_magnitudes_are_left_alone() {
    let clicks = Vec::from_iter((0..30_000).map(|n| f32::from(n % 3001 == 0)));
    let square = Vec::from_iter(tone(30_000, 0.003).into_iter().map(f32::signum));
    let chirp = Vec::from_iter((0..30_000).map(|n| (2e-5 * f64::from(n * n)).sin() as f32));
    let made = [
        tone(30_000, 0.02),
        tone(30_000, 1.0 / 64.0),
        vec![0.5; 30_000],
        noise(30_000, 1),
        clicks,
        square,
        chirp,
    ];
    for (index, clip) in material().into_iter().chain(made).enumerate() {
        for settings in [Settings::new(), usual(), geometry(Window::Hann, 1024, 160, 800)] {
            let given = magnitudes(&settings, &clip);
            let [auto, exact] = [Magnitudes::Auto, Magnitudes::Exact]
                .map(|mode| sound_of(&settings.clone().with_magnitudes(mode), &given, clip.len()));
            assert!(auto == exact, "clip {index}, {settings:?}");
        }
    }
}

#[test]
fn the_verdict_and_the_quality_follow_a_stream_that_changes() {
    let settings = usual();
    let [speech, ..] = material();
    let clip = speech.repeat(4);
    let exact = magnitudes(&settings, &clip);
    let quarter = exact.len() / 4;
    let part = |frames: &[Vec<f32>], index: usize| frames[index * quarter..][..quarter].to_vec();
    let mut given =
        [part(&exact, 0), part(&noisy(&exact, 3.0), 1), part(&blurred(&exact, 0.8, 0.8), 2)]
            .concat();
    given.extend_from_slice(&exact[3 * quarter..]);

    let mut synthesizer = Synthesizer::new(&settings, 1).unwrap();
    let mut hop = [0.0; 256];
    assert_eq!(synthesizer.verdict(), None);
    let verdicts = Vec::from_iter(given.iter().map(|frame| {
        synthesizer.process(Frame::new(frame), &mut hop).unwrap();
        synthesizer.verdict()
    }));
    let [auto, as_exact] = [Magnitudes::Auto, Magnitudes::Exact]
        .map(|mode| sound_of(&settings.clone().with_magnitudes(mode), &given, clip.len()));
    for (index, expected) in
        [Verdict::Exact, Verdict::Rough, Verdict::Rough, Verdict::Exact].into_iter().enumerate()
    {
        // Each part lasts two seconds, and has the first of them to be noticed.
        let frames = index * quarter + quarter / 2..(index + 1) * quarter;
        assert!(
            verdicts[frames.clone()].iter().all(|&verdict| verdict == Some(expected)),
            "part {index}"
        );
        let late = frames.start * 256..(frames.end - 4) * 256;
        let [auto, as_exact] = [&auto, &as_exact]
            .map(|sound| error_db(&settings, &clip[late.clone()], &sound[late.clone()]));
        let limit = if expected == Verdict::Rough { as_exact - 2.0 } else { -28.0 };
        assert!(auto < limit, "part {index}: {auto} against {as_exact}");
    }
    assert!(peak(&auto) < 2.0 * peak(&clip));
}

#[test]
fn edits_are_not_undone() {
    let settings = usual();
    let [speech, guitar, ..] = material();
    let level = |sound: &[f32], bins: std::ops::Range<usize>| {
        10.0 * long_term_spectrum(&settings, sound)[bins].iter().sum::<f64>().log10()
    };
    let mut edited = noisy(&magnitudes(&settings, &speech), 2.0);
    for frame in &mut edited {
        frame[20..40].fill(0.0);
        frame[60..90].iter_mut().for_each(|value| *value *= 4.0);
    }
    let sound = sound_of(&settings, &edited, speech.len());
    let [cut, boost] =
        [24..36, 64..86].map(|bins| level(&sound, bins.clone()) - level(&speech, bins));
    assert!(cut < -30.0 && (boost - 12.0).abs() < 1.5, "{cut} and {boost} dB");

    let guitar = as_loud_as(&guitar, &speech);
    let average =
        combined(&magnitudes(&settings, &speech), &magnitudes(&settings, &guitar), f32::midpoint);
    let found = magnitudes(&settings, &sound_of(&settings, &average, speech.len()));
    let ratio = phaseret_tests::signals::snr(&average.concat(), &found.concat());
    assert!(ratio > 15.0, "{ratio} dB");
}

#[test]
fn restoration_keeps_the_level() {
    let banded = crate::bands::tacotron();
    for (settings, clip) in
        [usual(), banded].iter().flat_map(|it| material().map(|clip| (it, clip)))
    {
        let given = blurred(&rows(settings, &clip), 1.0, 1.0);
        let found = rows(settings, &sound_of(settings, &given, clip.len()));
        let level = 10.0 * (energy(&found) / energy(&given)).log10();
        assert!(level.abs() < 1.0, "{} bands: {level} dB", settings.bands());
    }
}

#[test]
fn restoration_does_not_depend_on_the_level() {
    let [_, _, drums, _] = material();
    let [normal, quiet, loud] = [1.0, 1e-6, 32768.0].map(|gain| {
        let clip = scaled(&drums, gain);
        error_db(
            &usual(),
            &clip,
            &sound_of(&usual(), &noisy(&magnitudes(&usual(), &clip), 3.0), clip.len()),
        )
    });
    assert!(
        (quiet - normal).abs() < 0.5 && (loud - normal).abs() < 0.5,
        "{normal}, {quiet}, {loud}"
    );
}

#[test]
fn any_values_give_finite_sound_in_any_geometry() {
    let mut rng = fastrand::Rng::with_seed(5);
    let extremes = [0.0, 1e-15, 1e-6, 1.0, 1e8, MAX_MAGNITUDE];
    for (window, size, hop, length) in [
        (Window::Hann, 16, 4, 16),
        (Window::Hamming, 640, 72, 128),
        (Window::Gauss, 129, 8, 129),
        (Window::Gauss, 64, 1, 64),
    ] {
        for mode in [Magnitudes::Auto, Magnitudes::Rough] {
            let settings =
                geometry(window, size, hop, length).with_magnitudes(mode).with_look_ahead(3);
            let values = Vec::from_iter(
                (0..2 * 200 * settings.bins()).map(|_| *rng.choice(&extremes).unwrap()),
            );
            let highest = peak(&invert(&settings, 2, &values).unwrap());
            assert!(highest > 0.0 && highest < 100.0 * MAX_MAGNITUDE, "{settings:?}: {highest}");
        }
    }
}

#[test]
fn the_papers_methods_take_any_magnitudes_as_exact() {
    let given = noisy(&magnitudes(&usual(), &noise(5000, 2)), 3.0).concat();
    for &method in Method::ALL.iter().filter(|&&method| method != Method::Original) {
        let [rough, exact] = [Magnitudes::Rough, Magnitudes::Exact].map(|mode| {
            invert(
                &usual().with_method(method).with_look_ahead(None).with_magnitudes(mode),
                1,
                &given,
            )
            .unwrap()
        });
        assert_eq!(rough == exact, method != Method::Lookback, "{method}");
    }
}

#[test]
fn restoration_never_allocates_stays_within_the_stated_memory_and_is_forgotten_on_reset() {
    for (size, mode) in [256, 2048, 8192]
        .into_iter()
        .flat_map(|size| [(size, ChannelMode::Linked), (size, ChannelMode::Independent)])
    {
        for (channels, look_ahead) in [(1, 0), (8, 1), (8, 2), (2, 3)] {
            let settings = geometry(Window::Hann, 0, size / 4, size)
                .with_channel_mode(mode)
                .with_look_ahead(look_ahead);
            let given = noisy(&magnitudes(&settings, &noise(3 * size, 3)), 3.0);
            let given = Vec::from_iter(given.iter().map(|frame| frame.repeat(channels)));
            let mut built = None;
            let heap =
                allocation_counter::measure(|| built = Synthesizer::new(&settings, channels).ok());
            assert!(
                heap.bytes_current as usize <= settings.memory(channels).unwrap(),
                "{settings:?}"
            );

            let mut synthesizer = built.unwrap();
            let hop = channels * settings.hop();
            let mut runs = [vec![0.0; given.len() * hop], vec![0.0; given.len() * hop]];
            let heap = allocation_counter::measure(|| {
                for sound in &mut runs {
                    synthesizer.reset();
                    for (frame, hop) in given.iter().zip(sound.chunks_exact_mut(hop)) {
                        synthesizer.process(Frame::new(frame), hop).unwrap();
                    }
                }
            });
            assert_eq!(
                (heap.count_total, synthesizer.verdict()),
                (0, Some(Verdict::Rough)),
                "{settings:?}"
            );
            assert!(runs[0] == runs[1], "{settings:?}");
        }
    }
}
