//! The library of conventions, through its whole-array calls. The command's tests hold it to the libraries.

mod split;

use phaseret_engine::{
    ChannelMode, Magnitudes, MelNorm, MelScale, Method, Setting, Settings, Value, Window,
};
use phaseret_spectrogram::{
    Analysis, Array, Convention, Error, ErrorKind, Inversion, Layout, Recipe, Scale, SliceArray,
    Stream, analyze, invert,
};
use phaseret_tests::signals::{channel, error_db, interleave, noise, peak, recording};

fn sized(convention: Convention) -> Recipe {
    let recipe = Recipe::new().with_convention(convention);
    match convention {
        // These two have windows of over 512 samples, and SpeechT5's bands would miss the bass.
        Convention::Riffusion => recipe,
        Convention::SpeechT5 => recipe.with_fmin(0.0),
        // Its default of 23 bands does not resolve a chord.
        Convention::Kaldi => recipe.with_bands(80),
        _ => recipe.with_fft_size(512),
    }
}

#[test]
fn every_convention_and_layout_gives_each_channel_back() {
    let sides = [recording("guit_em9", 0.6), recording("ambi_choir", 0.6)];
    let grid = Settings::new().with_window(Window::Hann).with_window_length(512).with_hop(128);
    for &convention in Convention::ALL {
        for &layout in Layout::ALL {
            let recipe = sized(convention).with_layout(layout).with_length(sides[0].len() as u64);
            let spectrogram = analyze(&interleave(&[&sides[0], &sides[1]]), 2, &recipe).unwrap();
            let sound = invert(&spectrogram.values, &spectrogram.shape, &recipe).unwrap();
            assert_eq!(sound.channels, 2);
            for (index, side) in sides.iter().enumerate() {
                // Swapped channels, a shift or a wrong level would leave about 0 dB.
                let error = error_db(&grid, side, &channel(&sound.samples, index, 2));
                assert!(error < -12.0, "{convention}, {layout}, channel {index}: {error} dB");
            }
        }
    }
}

#[test]
fn an_analysis_does_not_depend_on_its_blocks() {
    let samples = noise(2 * 9000, 1);
    let mut rng = fastrand::Rng::with_seed(1);
    for &convention in Convention::ALL {
        let mut run = |longest: usize| {
            let mut analysis = Analysis::new(&sized(convention).with_preemphasis(0.9), 2).unwrap();
            let mut rest = &samples[..];
            let mut frames = Vec::new();
            let mut keep = |frame: &[f32]| -> Result<(), Error> {
                frames.push(frame.to_vec());
                Ok(())
            };
            while !rest.is_empty() {
                let block;
                (block, rest) = rest.split_at(rest.len().min(2 * rng.usize(..=longest)));
                analysis.push(block, &mut keep).unwrap();
            }
            analysis.finish(keep).unwrap();
            frames
        };
        let whole = run(100_000);
        assert!(whole.len() > 10 && whole == run(1) && whole == run(400), "{convention}");
    }
}

#[test]
fn normalizing_sets_the_peak_and_leaves_silence_alone() {
    let recipe = Recipe::new().with_scale(Scale::Power).normalizing();
    let spectrogram = analyze(&recording("guit_em9", 0.5), 1, &recipe).unwrap();
    let sound = invert(&spectrogram.values, &spectrogram.shape, &recipe).unwrap();
    assert!((20.0 * peak(&sound.samples).log10() + 1.0).abs() < 1e-3);
    let silence = invert(&[0.0; 5130], &[513, 10], &recipe).unwrap();
    assert!(peak(&silence.samples) == 0.0 && silence.report.notices[0].is_warning);
}

#[test]
fn any_shape_and_recipe_gives_sound_or_a_refusal() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..3000 {
        let shape = Vec::from_iter(
            (0..rng.usize(..5)).map(|_| [0, 1, 1, 2, 3, 9, 17, 17, 32, 33][rng.usize(..10)]),
        );
        let values = Vec::from_iter((0..shape.iter().product::<u64>()).map(|_| rng.f32()));
        let mut recipe = Recipe::new().with_convention(*rng.choice(Convention::ALL).unwrap());
        recipe = recipe.with_method(Method::Rtpghi).with_scale(*rng.choice(Scale::ALL).unwrap());
        for setting in [Setting::FftSize, Setting::WindowLength, Setting::Hop] {
            if rng.u8(..4) == 0 {
                recipe = recipe.with_setting(setting, Value::Integer(rng.i64(0..70)));
            }
        }
        recipe = match rng.u8(..7) {
            0 => recipe.without_centring(),
            1 => recipe.with_length(rng.u64(..900)),
            2 => recipe.with_window_samples(&noise(rng.usize(..40), 3)),
            3 => recipe.with_layout(*rng.choice(Layout::ALL).unwrap()),
            4 => recipe.with_mel(),
            _ => recipe,
        };
        if let Ok(sound) = invert(&values, &shape, &recipe) {
            assert!(peak(&sound.samples).is_finite(), "{shape:?}, {recipe:?}");
            accepted += 1;
        }
        if let Ok(made) = analyze(&values, rng.usize(..3), &recipe) {
            assert_eq!(made.shape.iter().product::<u64>(), made.values.len() as u64);
        }
    }
    assert!(accepted > 100, "{accepted}");
    let Err(Error::Refused(message)) = invert(&[1.0; 7], &[513, 10], &Recipe::new()) else {
        panic!()
    };
    assert_eq!(message.to_string(), "7 values do not fill the shape (513, 10)");
}

#[test]
fn a_stream_of_slices_gives_what_the_whole_array_does() {
    let recipe = Recipe::new().with_fft_size(512).with_layout(Layout::FramesBins);
    let made = analyze(&recording("guit_em9", 0.5), 1, &recipe).unwrap();
    let mut stream = Stream::new(&recipe).unwrap();
    let mut sound = Vec::<f32>::new();
    let mut keep = |samples: &[f32]| {
        sound.extend(samples);
        Ok(())
    };
    for values in made.values.chunks(7 * 257) {
        let shape = [values.len() as u64 / 257, 257];
        stream.push(&mut SliceArray::new(values, &shape).unwrap(), &mut keep).unwrap();
    }
    stream.flush(keep).unwrap();
    assert!(sound == invert(&made.values, &made.shape, &recipe).unwrap().samples);
    assert!(SliceArray::new(&[0.0; 6], &[2, 3]).unwrap().read(4, &mut [0.0; 3]).is_err());
}

#[test]
fn each_typed_setter_makes_its_named_setting() {
    let new = Recipe::new;
    let typed = [
        (new().with_method(Method::Spsi), "spsi"),
        (new().with_window_length(400), "400"),
        (new().with_fft_size(512), "512"),
        (new().with_hop(160), "160"),
        (new().with_look_ahead(2), "2"),
        (new().with_iterations(5), "5"),
        (new().with_tolerance(0.5), "0.5"),
        (new().with_gauss_sigma(30.0), "30"),
        (new().with_channel_mode(ChannelMode::Independent), "independent"),
        (new().with_seed(9), "9"),
        (new().with_magnitudes(Magnitudes::Rough), "rough"),
        (new().with_phase_trust(0.25), "0.25"),
        (new().with_bands(80), "80"),
        (new().with_fmin(20.0), "20"),
        (new().with_fmax(7600.0), "7600"),
        (new().with_mel_scale(MelScale::Htk), "htk"),
        (new().with_mel_norm(MelNorm::None), "none"),
        (new().with_mel_exponent(2), "2"),
    ];
    // The window is a `Taper` here.
    let settings = Vec::from_iter(Setting::ALL.iter().filter(|&&it| it != Setting::Window));
    assert_eq!(settings.len(), typed.len());
    for (&setting, (recipe, text)) in settings.into_iter().zip(typed) {
        let named = new().with_setting(setting, setting.parse(text).unwrap());
        assert_eq!(format!("{recipe:?}"), format!("{named:?}"));
    }
}

#[test]
fn each_mistake_has_its_kind() {
    let sound = recording("loop_amen_full", 3.0);
    let plain = Recipe::new;
    let mistake = |made: Recipe, read: Recipe| {
        let array = analyze(&sound, 1, &made).unwrap();
        invert(&array.values, &array.shape, &read).unwrap_err().kind()
    };
    let flat = |value: f32| invert(&[value; 5130], &[513, 10], &plain()).unwrap_err().kind();
    assert_eq!(mistake(plain(), plain().with_hop(0)), ErrorKind::Recipe);
    assert_eq!(mistake(plain(), plain().with_gain(1e3)), ErrorKind::Recipe);
    assert_eq!(mistake(plain(), plain().with_fft_size(512)), ErrorKind::Shape);
    assert_eq!(mistake(plain().with_layout(Layout::FramesBins), plain()), ErrorKind::SwappedAxes);
    assert_eq!(mistake(plain().with_bands(80), plain()), ErrorKind::MelBands);
    assert_eq!(mistake(sized(Convention::Matlab), plain()), ErrorKind::TwoSided);
    assert_eq!(mistake(plain().with_scale(Scale::Decibels), plain()), ErrorKind::Scale);
    assert_eq!(flat(f32::NAN), ErrorKind::NotFinite);
    let short = analyze(&sound[..100], 1, &plain().without_centring());
    assert_eq!(short.unwrap_err().kind(), ErrorKind::TooShort);

    let mut array = SliceArray::new(&[1.0; 5130], &[513, 10]).unwrap();
    let mut phase = SliceArray::new(&[0.0; 513], &[513, 1]).unwrap();
    let refused = Inversion::new(&mut array, &plain()).unwrap().with_known_phase(&mut phase).err();
    assert_eq!(refused.map(|error| error.kind()), Some(ErrorKind::Phase));
    let failed = Stream::new(&plain()).unwrap().push(&mut array, |_| Err("full".into()));
    assert_eq!(failed.unwrap_err().kind(), ErrorKind::Source);
}
