//! How well real recordings come back.

use phaseret_engine::quality::{decibels, spectral_convergence};
use phaseret_engine::{Method, Settings, Window, invert, reconstruct};
use phaseret_tests::signals::{
    RATE, decode, dot, error_db, long_term_spectrum, magnitudes, noise, peak, recording,
    recording_path, speech, tone, trial,
};

use crate::{geometry, material, mean, usual};

fn clips() -> Vec<Vec<f32>> {
    let mut clips = Vec::from(
        ["loop_amen", "guit_em9", "ambi_choir", "loop_tabla"].map(|name| recording(name, 1.2)),
    );
    clips.push(speech(RATE)[..50_000].to_vec());
    clips
}

/// The papers' average.
fn average_db(settings: &Settings, clips: &[Vec<f32>]) -> f64 {
    let error = |clip: &Vec<f32>| {
        spectral_convergence(settings, clip, &reconstruct(settings, 1, clip).unwrap()).unwrap()
    };
    decibels(clips.iter().map(error).sum::<f64>() / clips.len() as f64)
}

/// Rounding moves one clip's error by a decibel or two, so this is a mean over starts as well.
fn steady_db(settings: &Settings, clips: &[Vec<f32>]) -> f64 {
    let starts = [0, 37, 101, 190];
    let runs = clips.iter().flat_map(|clip| starts.map(|start| &clip[start..]));
    mean(runs.map(|clip| error_db(settings, clip, &reconstruct(settings, 1, clip).unwrap())))
}

/// A gain fails too. Its figure must then be written here, so that the next loss is noticed.
#[test]
fn every_method_keeps_its_quality_to_a_decibel() {
    let clips = clips();
    let figures = [
        (trial(Method::Spsi, 0, 0), -16.2),
        (trial(Method::Rtpghi, 0, 0), -23.4),
        (trial(Method::Rtpghi, 1, 0), -27.8),
        (trial(Method::RtisiLa, 2, 24), -23.1),
        (trial(Method::GsrtisiLa, 2, 24), -27.0),
        (trial(Method::RtpghiGsrtisiLa, 2, 24), -37.0),
        (trial(Method::Lookback, 0, 24), -41.7),
        (trial(Method::Lookback, 1, 2), -37.9),
        (Settings::new(), -45.8),
        (geometry(Window::Hann, 0, 512, 2048).with_look_ahead(2), -39.4),
    ];
    for (settings, expected) in figures {
        let error = steady_db(&settings, &clips);
        assert!((error - expected).abs() < 1.0, "{settings:?}: {error} dB, not {expected}");
    }
}

#[test]
fn lookback_beats_the_papers_best_on_every_window_and_geometry() {
    let clips = [clips().iter().flat_map(|clip| clip[10_000..20_000].iter().copied()).collect()];
    let mut geometries = vec![
        (0, 64, 512),
        (0, 512, 4096),
        (2048, 275, 1102),
        (1024, 160, 800),
        (0, 200, 400),
        (0, 100, 401),
    ];
    geometries.extend([128, 256, 512].map(|hop| (0, hop, 2048)));
    for &window in Window::ALL {
        for &(fft_size, hop, length) in &geometries {
            let [ours, theirs] = [Method::Lookback, Method::RtpghiGsrtisiLa].map(|method| {
                average_db(
                    &geometry(window, fft_size, hop, length).with_method(method).with_look_ahead(2),
                    &clips,
                )
            });
            assert!(ours < theirs, "{window:?} {fft_size}/{hop}/{length}: {ours} against {theirs}");
        }
    }
}

#[test]
fn only_lookback_on_the_usual_hann_window_and_hop_has_a_guided_start() {
    let settings = geometry(Window::Hann, 0, 512, 2048).with_look_ahead(2);
    assert!(settings.has_guided_start());
    assert!(!settings.with_method(Method::Rtpghi).has_guided_start());
    assert!(!Settings::new().has_guided_start());
}

#[test]
fn the_guided_start_also_pays_on_short_clips_that_start_abruptly() {
    let clips = material();
    let [unguided, guided] = [7, 8].map(|iterations| {
        let settings = usual().with_iterations(iterations);
        let sounding =
            clips.iter().flat_map(|clip| clip.chunks_exact(5000)).filter(|clip| peak(clip) > 0.01);
        mean(sounding.map(|clip| {
            // From the frame that is centred on the first sample, as other libraries give them.
            let frames = magnitudes(&settings, clip)[1..].concat();
            error_db(&settings, clip, &invert(&settings, 1, &frames).unwrap()[..clip.len()])
        }))
    });
    assert!(guided < unguided - 1.0, "{guided} against {unguided}");
}

#[test]
fn lookback_is_stable_from_one_iteration_to_the_most() {
    let clips = [recording("guit_em9", 0.25)];
    let [none, one, usual, most] = [0, 1, 24, 4096]
        .map(|iterations| average_db(&trial(Method::Lookback, 1, iterations), &clips));
    assert!(one < none && usual < one && most < usual, "{none}, {one}, {usual}, {most}");
}

#[test]
fn ten_minutes_of_a_steady_tone_end_as_well_as_they_start() {
    let settings = Settings::new();
    let rate = 8000;
    let input = tone(600 * rate, 440.0 / rate as f64);
    let output = reconstruct(&settings, 1, &input).unwrap();
    for second in [10, 590] {
        let part = second * rate..(second + 5) * rate;
        let [input, output] = [&input, &output].map(|signal| &signal[part.clone()]);
        assert!((peak(output) - 0.5).abs() < 0.005, "at {second} s: {}", peak(output));
        assert!(error_db(&settings, input, output) < -40.0, "at {second} s");
    }
}

#[test]
fn magnitudes_of_no_signal_do_not_diverge() {
    for iterations in [1, 24, 1024] {
        let settings = geometry(Window::Gauss, 0, 32, 256).with_iterations(iterations);
        let magnitudes: Vec<f32> =
            noise(200 * settings.bins(), 1).iter().map(|x| (2.0 * x).powi(8)).collect();
        let sound = invert(&settings, 1, &magnitudes).unwrap();
        // By Parseval's theorem, the energy that a signal with these magnitudes would have. Most of
        // it cancels between frames, but none may be added.
        let window = settings.window_samples().unwrap();
        let implied = 2.0 * dot(&magnitudes, &magnitudes) / 256.0 * 32.0 / dot(&window, &window);
        let ratio = dot(&sound, &sound) / implied;
        assert!((0.01..1.0).contains(&ratio), "{iterations} iterations: {ratio}");
    }
}

#[test]
fn there_is_no_buzz_at_the_hop_rate() {
    let input = decode(
        &recording_path("loop_garzul"),
        "remix 1 trim 0 3 gain -6 fade h 0.2 -0 0.2 sinc -a 150 -4000",
    );
    let probe = geometry(Window::Blackman, 0, 1024, 4096);
    for hop in [256, 512] {
        let output = reconstruct(&geometry(Window::Hann, 0, hop, 2048), 1, &input).unwrap();
        let spectrum = long_term_spectrum(&probe, &output);
        let above: f64 = spectrum[8000 * 4096 / RATE as usize..].iter().sum();
        let level = 10.0 * (above / spectrum.iter().sum::<f64>()).log10();
        assert!(level < -110.0, "hop {hop}: {level} dB");
    }
}
