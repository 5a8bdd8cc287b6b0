//! The work that both benchmarks of frames time.

use std::hint::black_box;

use phaseret_engine::{Frame, Method, Settings, Synthesizer, Window};
use phaseret_tests::signals::{magnitudes, noise, recording, trial};
use realfft::RealFftPlanner;

/// One forward and one inverse `realfft` transform of 2048 samples: the unit of cost.
pub fn fft_pair() -> impl FnMut() {
    const SIZE: usize = 2048;
    let mut planner = RealFftPlanner::<f32>::new();
    let forward = planner.plan_fft_forward(SIZE);
    let inverse = planner.plan_fft_inverse(SIZE);
    let source = noise(SIZE, 0);
    let mut samples = forward.make_input_vec();
    let mut bins = forward.make_output_vec();
    let mut scratch = forward.make_scratch_vec();
    let mut inverse_scratch = inverse.make_scratch_vec();
    move || {
        // Without fresh input the unnormalised round trips would overflow.
        samples.copy_from_slice(&source);
        forward.process_with_scratch(&mut samples, &mut bins, &mut scratch).unwrap();
        inverse.process_with_scratch(&mut bins, &mut samples, &mut inverse_scratch).unwrap();
        black_box(&samples);
    }
}

/// Turns the next of `frames` into samples, round and round.
pub fn synthesis(settings: &Settings, frames: Vec<Vec<f32>>) -> impl FnMut() + use<> {
    let mut next = 0;
    let mut synthesizer = Synthesizer::new(settings, 1).unwrap();
    let mut hop = vec![0.0; settings.hop()];
    move || {
        synthesizer.process(Frame::new(&frames[next % frames.len()]), &mut hop).unwrap();
        black_box(&hop);
        next += 1;
    }
}

pub fn music(settings: &Settings) -> Vec<Vec<f32>> {
    magnitudes(settings, &recording("loop_garzul", 2.0))
}

/// The FFT sizes at which single updates are timed.
pub const SIZES: [usize; 8] = [400, 512, 882, 1024, 1102, 1200, 1764, 2048];

/// Hann with a hop of a quarter.
pub fn usual(size: usize) -> Settings {
    Settings::new().with_window(Window::Hann).with_window_length(size).with_hop(size / 4)
}

/// A setting, with libphaseret's published cost in FFT pairs if it has one, and our target.
pub struct Case {
    pub name: &'static str,
    pub settings: Settings,
    #[allow(dead_code, reason = "only the table prints these")]
    pub pairs: (Option<f64>, f64),
}

impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name)
    }
}

pub fn cases() -> Vec<Case> {
    let case =
        |name, settings, baseline, target| Case { name, settings, pairs: (baseline, target) };
    vec![
        case("spsi", trial(Method::Spsi, 0, 0), Some(2.9), 1.5),
        case("rtpghi", trial(Method::Rtpghi, 1, 0), Some(25.4), 2.0),
        case("rtisi-la (1, 16)", trial(Method::RtisiLa, 1, 16), Some(17.1), 14.0),
        case("gsrtisi-la (2, 24)", trial(Method::GsrtisiLa, 2, 24), Some(27.9), 21.0),
        case("rtpghi-gsrtisi-la (2, 24)", trial(Method::RtpghiGsrtisiLa, 2, 24), Some(54.4), 23.0),
        case("lookback (1, 24)", trial(Method::Lookback, 1, 24), None, 26.0),
        case("lookback (1, 6)", trial(Method::Lookback, 1, 6), None, 8.0),
        case("lookback (1, 2)", trial(Method::Lookback, 1, 2), None, 5.4),
        case("lookback (1, 64)", trial(Method::Lookback, 1, 64), None, 54.0),
    ]
}
