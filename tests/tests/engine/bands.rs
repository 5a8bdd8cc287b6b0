//! Frames of mel bands, or of any other narrow filter bank.

use phaseret_engine::{
    Frame, MAX_MAGNITUDE, Magnitudes, MelNorm, MelScale, Method, Processor, Settings,
    SettingsError, Synthesizer, Verdict, Window, reconstruct,
};
use phaseret_tests::signals::{
    TONES, channel, deepest_dip, dot, interleave, long_term_spectrum, magnitudes, noise, peak,
    phases, rows, scaled, snr, speech, tone,
};
use phaseret_tests::spectrograms::{blurred, combined, mapped, noisy, synthesize};

use crate::{excerpt, geometry, material, mean, usual};

pub fn tacotron() -> Settings {
    usual().with_sample_rate(22050).with_bands(80).with_fmax(8000.0).with_mel_exponent(1)
}

pub fn librosa() -> Settings {
    tacotron()
        .with_window_length(2048)
        .with_hop(512)
        .with_bands(128)
        .with_fmax(0.0)
        .with_mel_exponent(2)
}

/// It has four empty bands.
fn torchaudio() -> Settings {
    let stft = geometry(Window::Hann, 0, 200, 400).with_look_ahead(3).with_sample_rate(16000);
    stft.with_bands(128).with_mel_scale(MelScale::Htk).with_mel_norm(MelNorm::None)
}

pub fn through_bands(settings: &Settings, sound: &[f32]) -> Vec<f32> {
    rebuild(settings, &rows(settings, sound), sound.len())
}

pub fn rebuild(settings: &Settings, frames: &[Vec<f32>], length: usize) -> Vec<f32> {
    synthesize(settings, 1, frames.iter().map(|frame| Frame::new(frame)), length)
}

/// The relative error of the bands' amplitudes, in dB.
fn band_error(settings: &Settings, original: &[f32], rebuilt: &[f32]) -> f64 {
    let root = 1.0 / settings.mel_exponent() as f32;
    let [original, rebuilt] = [original, rebuilt]
        .map(|sound| mapped(&rows(settings, sound), |sum| sum.powf(root)).concat());
    -snr(&original, &rebuilt)
}

/// The level of the bands from about 2 kHz up, in dB over that of `wanted`.
fn upper_level(found: &[Vec<f32>], wanted: &[Vec<f32>]) -> f32 {
    let upper = |frames: &[Vec<f32>]| frames.iter().flat_map(|frame| &frame[44..]).sum::<f32>();
    20.0 * (upper(found) / upper(wanted)).log10()
}

/// Bands that overlap by three quarters, a few bins apart, from bin 10 to about bin 400.
fn bells(bins: usize) -> Vec<f32> {
    let weight = |band: usize, bin: usize| {
        let distance = bin as f32 - (20 + 4 * band) as f32;
        if distance.abs() <= 10.0 { 7.0 * (-distance * distance / 20.0).exp() } else { 0.0 }
    };
    (0..96).flat_map(|band| (0..bins).map(move |bin| weight(band, bin))).collect()
}

#[test]
fn bands_are_the_banks_weighted_sums() {
    let input = noise(5000, 1);
    let weights = bells(513);
    for exponent in [1, 2] {
        let settings = usual().with_filter_bank(96, &weights).with_mel_exponent(exponent);
        let summed = mapped(&magnitudes(&settings, &input), |it| it.powi(exponent as i32));
        let sums = |frame| weights.chunks(513).map(move |band| dot(band, frame) as f32);
        let expected = Vec::from_iter(summed.iter().flat_map(|frame| sums(frame)));
        assert!(snr(&expected, &rows(&settings, &input).concat()) > 110.0);
    }
}

/// librosa's `mel_to_audio` reaches about -20 dB.
#[test]
fn recordings_fit_their_bands_with_no_setting_but_the_banks() {
    for settings in [tacotron(), librosa(), torchaudio(), usual().with_filter_bank(96, &bells(513))]
    {
        let errors = material().map(|sound| {
            band_error(
                &settings,
                &sound,
                &rebuild(&settings, &rows(&settings, &sound), sound.len()),
            )
        });
        assert!(mean(errors) < -30.0, "{} bands: {errors:?}", settings.bands());
    }
}

#[test]
fn every_method_that_iterates_improves_on_its_guess() {
    let sound = speech(22050);
    for &method in Method::ALL.iter().filter(|method| method.is_iterative()) {
        let error = |settings: &Settings| {
            band_error(settings, &sound, &reconstruct(settings, 1, &sound).unwrap())
        };
        let guessed = error(&tacotron().with_method(Method::Rtpghi).with_look_ahead(1));
        let iterated = error(&tacotron().with_method(method));
        assert!(
            guessed < -12.0 && iterated < guessed - 3.0,
            "{method}: {iterated} against {guessed}"
        );
    }
}

#[test]
fn a_processor_knows_nothing_but_the_bands_and_original_knows_everything() {
    let settings = tacotron();
    let sound = excerpt("guit_em9");
    let opposed = reconstruct(&settings, 2, &interleave(&[&sound, &scaled(&sound, -1.0)])).unwrap();
    assert!(opposed == reconstruct(&settings, 2, &interleave(&[&sound, &sound])).unwrap());
    assert!(
        snr(&sound, &reconstruct(&settings.with_method(Method::Original), 1, &sound).unwrap())
            > 110.0
    );
}

#[test]
fn bins_outside_the_bands_are_silent() {
    let settings = tacotron().with_fmin(1000.0).with_fmax(4000.0);
    let spectrum =
        long_term_spectrum(&usual(), &reconstruct(&settings, 1, &noise(22050, 2)).unwrap());
    let level = |bins: std::ops::Range<usize>| 10.0 * mean(spectrum[bins].iter().copied()).log10();
    assert!(level(0..35).max(level(200..513)) < level(50..180) - 35.0);
}

#[test]
fn the_values_of_empty_bands_are_ignored() {
    let settings = torchaudio();
    let sound = speech(16000);
    let frames = rows(&settings, &sound);
    let is_empty =
        rows(&settings, &noise(400, 3))[1].iter().map(|&sum| sum == 0.0).collect::<Vec<_>>();
    assert_eq!(is_empty.iter().filter(|&&it| it).count(), 4);
    let mut marks = is_empty.iter().cycle();
    let floored = mapped(&frames, |sum| if *marks.next().unwrap() { 1e3 } else { sum });
    assert!(rebuild(&settings, &floored, sound.len()) == rebuild(&settings, &frames, sound.len()));
}

#[test]
fn any_values_give_finite_sound_and_faults_are_counted() {
    let extremes = [0.0, 1e-42, 1e-29, 1e-14, 1.0, 0.01 * MAX_MAGNITUDE, 1e30];
    let mut rng = fastrand::Rng::with_seed(4);
    for settings in [tacotron(), librosa(), torchaudio()] {
        for belief in [Magnitudes::Exact, Magnitudes::Rough] {
            let mut synthesizer =
                Synthesizer::new(&settings.clone().with_magnitudes(belief), 2).unwrap();
            let mut frame = vec![1.0; 2 * settings.rows()];
            let mut hop = vec![0.0; 2 * settings.hop()];
            frame[60..64].copy_from_slice(&[f32::NAN, f32::INFINITY, -1.0, 3e38]);
            synthesizer.process(Frame::new(&frame), &mut hop).unwrap();
            assert_eq!(synthesizer.faults(), 4);
            for index in 0..120 {
                frame.fill_with(|| if index < 60 { *rng.choice(&extremes).unwrap() } else { 0.0 });
                synthesizer.process(Frame::new(&frame), &mut hop).unwrap();
                assert!(peak(&hop).is_finite());
            }
            assert_eq!(peak(&hop), 0.0);
        }
    }
}

#[test]
fn quality_does_not_depend_on_the_level() {
    for settings in [tacotron(), librosa()] {
        let [normal, quiet, loud] = [1.0, 1e-6, 32768.0].map(|gain| {
            let sound = scaled(&excerpt("guit_em9"), gain);
            band_error(&settings, &sound, &reconstruct(&settings, 1, &sound).unwrap())
        });
        assert!(
            (quiet - normal).abs().max((loud - normal).abs()) < 2.0,
            "{normal}, {quiet}, {loud}"
        );
    }
}

#[test]
fn a_panned_sound_stays_one_sound_and_unrelated_channels_fit_their_own_bands() {
    let settings = tacotron();
    let [voice, guitar, ..] = material();
    let panned = reconstruct(&settings, 2, &interleave(&[&voice, &scaled(&voice, 0.7)])).unwrap();
    assert!(snr(&scaled(&channel(&panned, 0, 2), 0.7), &channel(&panned, 1, 2)) > 60.0);
    let apart = reconstruct(&settings, 2, &interleave(&[&voice, &guitar])).unwrap();
    for (index, sound) in [voice, guitar].iter().enumerate() {
        assert!(band_error(&settings, sound, &channel(&apart, index, 2)) < -28.0);
    }
}

#[test]
fn given_phases_bring_the_waveform_back() {
    let settings = tacotron();
    let sound = excerpt("guit_em9");
    let frames = rows(&settings, &sound);
    let phases = phases(&settings, &sound);
    for give in [Frame::with_known_phase, Frame::with_initial_phase] {
        let hinted =
            frames.iter().zip(&phases).map(|(frame, phase)| give(Frame::new(frame), phase));
        let ratio = snr(&sound, &synthesize(&settings, 1, hinted, sound.len()));
        assert!(ratio > 15.0, "{ratio} dB");
    }
}

/// The share of the frames that count as rough.
fn rough_share(settings: &Settings, frames: &[Vec<f32>]) -> f64 {
    let mut synthesizer = Synthesizer::new(settings, 1).unwrap();
    let mut hop = vec![0.0; settings.hop()];
    mean(frames.iter().map(|frame| {
        synthesizer.process(Frame::new(frame), &mut hop).unwrap();
        f64::from(synthesizer.verdict() == Some(Verdict::Rough))
    }))
}

#[test]
fn rough_bands_are_noticed_and_come_out_nearer_to_the_true_ones() {
    type Damage = fn(&[Vec<f32>]) -> Vec<Vec<f32>>;
    let damages: [Damage; 3] =
        [|it| noisy(it, 2.0), |it| blurred(it, 0.0, 1.0), |it| blurred(it, 0.6, 1.0)];
    let settings = tacotron();
    let sounds = material();
    assert!(
        mean(sounds.iter().map(|sound| rough_share(&settings, &rows(&settings, sound)))) < 0.02
    );
    let gains = Vec::from_iter(damages.into_iter().enumerate().map(|(index, damage)| {
        let spoiled = sounds.each_ref().map(|sound| damage(&rows(&settings, sound)));
        assert!(rough_share(&settings, &spoiled[0]) > 0.8, "damage {index}");
        let [auto, rough, exact] =
            [Magnitudes::Auto, Magnitudes::Rough, Magnitudes::Exact].map(|belief| {
                let settings = settings.clone().with_magnitudes(belief);
                mean(sounds.iter().zip(&spoiled).map(|(sound, frames)| {
                    band_error(&settings, sound, &rebuild(&settings, frames, sound.len()))
                }))
            });
        exact - auto.max(rough)
    }));
    assert!(gains.iter().all(|&gain| gain > 0.0), "{gains:?}");
    assert!(mean(gains.iter().copied()) > 1.0, "{gains:?}");
}

#[test]
fn restored_bands_keep_their_treble() {
    let settings = tacotron().with_magnitudes(Magnitudes::Rough);
    let sound = speech(22050);
    let frames = rows(&settings, &sound);
    let found = rows(&settings, &rebuild(&settings, &noisy(&frames, 2.0), sound.len()));
    assert!(upper_level(&found, &frames).abs() < 1.5, "{}", upper_level(&found, &frames));
}

#[test]
fn an_edit_of_the_bands_is_heard() {
    let settings = tacotron();
    let sound = speech(22050);
    let frames = rows(&settings, &sound);
    let gains =
        vec![Vec::from_iter((0..80).map(|band| if band < 40 { 1.0 } else { 0.1 })); frames.len()];
    let wanted = combined(&frames, &gains, |sum, gain| sum * gain);
    let found = rows(&settings, &rebuild(&settings, &wanted, sound.len()));
    assert!(upper_level(&found, &wanted).abs() < 1.5);
}

#[test]
fn a_tone_carries_on_into_bands_and_out_of_them() {
    let linear = Settings::new().with_sample_rate(48000);
    for frequency in TONES {
        let input = tone(60_000, frequency);
        let mut output = vec![0.0; 60_000];
        let mut processor = Processor::new(&linear, 1).unwrap();
        for ((input, output), bands) in
            input.chunks(15_000).zip(output.chunks_mut(15_000)).zip([128, 200, 0, 0])
        {
            processor.process(input, output).unwrap();
            let mut next = Processor::new(&linear.clone().with_bands(bands), 1).unwrap();
            next.resume(&mut processor).unwrap();
            processor = next;
        }
        let dip = deepest_dip(&output[6000..], frequency);
        assert!(dip < 1.5, "{frequency}: {dip} dB");
    }
}

#[test]
fn a_synthesizer_carries_its_bands_on_into_another() {
    let settings = librosa();
    let sound = excerpt("guit_em9");
    let mut synthesizer = Synthesizer::new(&settings, 1).unwrap();
    let mut output = Vec::new();
    let mut hop = [0.0; 512];
    for (index, frame) in rows(&settings, &sound).iter().enumerate() {
        if index % 20 == 19 {
            let mut next = Synthesizer::new(&settings.clone().with_seed(index as u32), 1).unwrap();
            assert_eq!(
                next.resume(&mut synthesizer, 0, |due| output.extend_from_slice(due)),
                Ok(0)
            );
            synthesizer = next;
        }
        synthesizer.process(Frame::new(frame), &mut hop).unwrap();
        output.extend(hop);
    }
    let rebuilt = &output[synthesizer.latency() + 512..];
    assert!(band_error(&settings, &sound[..40_000], &rebuilt[..40_000]) < -25.0);
}

#[test]
fn the_largest_banks_stay_within_the_stated_memory() {
    let riffusion =
        geometry(Window::Hann, 17640, 441, 4410).with_sample_rate(44100).with_bands(512);
    let densest = usual().with_filter_bank(32, &[1.0; 32 * 513]);
    for settings in [riffusion, densest, torchaudio().with_bands(4096)] {
        let mut built = None;
        let heap =
            allocation_counter::measure(|| built = Some(Processor::mixing(&settings, 1).unwrap()));
        assert!(built.is_some() && heap.bytes_max as usize <= settings.memory(1).unwrap());
    }
}

#[test]
fn bad_banks_are_refused_with_the_cause() {
    let mut negative = bells(513);
    negative[513 + 24] = -0.5;
    let cases = [
        (usual().with_bands(80), "sample rate"),
        (tacotron().with_fmin(9000.0), "fmin=9000"),
        (tacotron().with_fmin(12000.0).with_fmax(14000.0), "no bin"),
        (tacotron().with_mel_exponent(3), "mel-exponent=3"),
        (tacotron().with_bands(5000), "0 to 4096"),
        (usual().with_filter_bank(96, &bells(512)), "96 bands of 513 bins"),
        (usual().with_filter_bank(0, &[]), "0 weights"),
        (usual().with_filter_bank(96, &negative), "band 1, bin 24 is -0.5"),
        (usual().with_filter_bank(40, &[1.0; 40 * 513]), "lies in 40"),
        (usual().with_filter_bank(2, &[0.0; 2 * 513]), "lies in 0"),
    ];
    for (settings, expected) in cases {
        let error: SettingsError = Synthesizer::new(&settings, 1).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}
