//! Changing settings in the middle of a stream.

use phaseret_engine::{
    Analyzer, ChannelMode, Frame, Method, ProcessError, Processor, Settings, Synthesizer, Window,
    reconstruct,
};
use phaseret_tests::signals::{
    TONES, deepest_dip, error_db, interleave, magnitudes, noise, peak, phases, recording,
    sharpest_bend, snr, tone,
};

use crate::{geometry, mean, small, variants};

/// Less than this is not heard as a gap.
const MAX_DIP: f32 = 1.5;

/// Output with the latency taken out, as a player has it.
struct Aligned {
    samples: Vec<f32>,
    skip: usize,
}

impl Aligned {
    fn append(&mut self, samples: &[f32]) {
        let skipped = self.skip.min(samples.len());
        self.skip -= skipped;
        self.samples.extend_from_slice(&samples[skipped..]);
    }
}

/// Plays `input` in pieces of `length`, each with the next of `settings`.
fn play(settings: &[Settings], channels: usize, length: usize, input: &[f32]) -> Vec<f32> {
    let mut processor = Processor::new(&settings[0], channels).unwrap();
    let mut output = Aligned { samples: Vec::new(), skip: channels * processor.latency() };
    for (piece, settings) in input.chunks(channels * length).zip(settings.iter().cycle()) {
        if processor.adjust(settings).is_err() {
            let mut next = Processor::new(settings, channels).unwrap();
            let repeated = next.resume_aligned(&mut processor, |due| output.append(due)).unwrap();
            processor = next;
            output.skip += channels * repeated;
        }
        output.append(&process(&mut processor, piece));
    }
    let mut tail = vec![0.0; channels * processor.latency()];
    processor.flush(&mut tail).unwrap();
    output.append(&tail);
    assert_eq!(output.samples.len(), input.len());
    output.samples
}

fn process(processor: &mut Processor, input: &[f32]) -> Vec<f32> {
    let mut output =
        vec![f32::NAN; input.len() / processor.input_channels() * processor.output_channels()];
    processor.process(input, &mut output).unwrap();
    output
}

/// Settings under which a tone is steady.
fn alternatives() -> Vec<Settings> {
    let usual = Settings::new;
    vec![
        usual().with_method(Method::Rtpghi),
        usual().with_method(Method::RtpghiGsrtisiLa),
        usual().with_method(Method::GsrtisiLa),
        usual().with_method(Method::RtisiLa),
        usual().with_method(Method::Spsi),
        usual().with_window(Window::Hann),
        usual().with_window(Window::Blackman).with_hop(512),
        usual().with_window_length(1024),
        usual().with_window_length(512).with_hop(64),
        usual().with_window_length(8192),
        usual().with_window_length(16384).with_hop(2048),
        usual().with_window_length(65536).with_hop(8192),
        usual().with_look_ahead(0),
        usual().with_look_ahead(9),
        usual().with_hop(100).with_fft_size(2400),
    ]
}

#[track_caller]
fn assert_steady(output: &[f32], frequency: f64, case: &dyn std::fmt::Debug) {
    let dip = deepest_dip(output, frequency);
    let height = peak(output);
    assert!(dip < MAX_DIP && height < 0.6, "{frequency}, {case:?}: {dip} dB, peak {height}");
}

/// A low and a high one. The pairs take turns.
fn two_tones(turn: usize) -> [f64; 2] {
    [TONES[turn % 2], TONES[2 + turn % 2]]
}

#[test]
fn a_tone_keeps_its_level_through_any_change_and_back() {
    for (index, other) in alternatives().into_iter().enumerate() {
        for frequency in two_tones(index) {
            let length = 3 * other.window_length().max(3000) + 37 * index;
            let output =
                play(&[Settings::new(), other.clone()], 1, length, &tone(3 * length, frequency));
            assert_steady(&output[3000..3 * length - 3000], frequency, &other);
        }
    }
}

#[test]
fn live_output_keeps_its_level_and_takes_the_new_latency() {
    // Output that goes back by more than the kept past has nothing to repeat.
    let others = alternatives().into_iter().filter(|other| other.latency() < 12_000);
    for (turn, other) in others.enumerate() {
        for frequency in two_tones(turn) {
            let input = tone(70_000, frequency);
            let mut old = Processor::new(&Settings::new(), 1).unwrap();
            let mut new = Processor::new(&other, 1).unwrap();
            let before = process(&mut old, &input[..40_011]);
            new.resume(&mut old).unwrap();
            let output = [before, process(&mut new, &input[40_011..])].concat();
            assert_steady(&output[6000..], frequency, &other);
        }
    }
    let original = Settings::new().with_method(Method::Original);
    let input = noise(20_000, 1);
    for (first, second) in [(0, 5), (5, 0)] {
        let [mut old, mut new] = [first, second]
            .map(|frames| Processor::new(&original.clone().with_look_ahead(frames), 1).unwrap());
        process(&mut old, &input[..10_000]);
        new.resume(&mut old).unwrap();
        let output = process(&mut new, &input[10_000..]);
        assert!(snr(&input[12_000 - new.latency()..][..8000], &output[2000..]) > 110.0);
    }
}

#[test]
fn music_stays_clean_under_ten_changes_a_second() {
    let usual = Settings::new();
    let input = recording("guit_em9", 2.0);
    for other in [
        usual.clone().with_seed(1),
        usual.clone().with_look_ahead(3),
        usual.clone().with_window_length(2304),
    ] {
        let error =
            error_db(&usual, &input, &play(&[usual.clone(), other.clone()], 1, 4410, &input));
        assert!(error < -40.0, "{other:?}: {error}");
    }
}

#[test]
fn original_stays_exact_under_any_changes() {
    let mut rng = fastrand::Rng::with_seed(5);
    for length in [1, 77, 500, 9000, 50_000] {
        let mut draw = |_| {
            let window_length = 1 << rng.u32(5..if length < 9000 { 12 } else { 17 });
            geometry(Window::Hann, 0, window_length / rng.usize(2..9), window_length)
                .with_method(Method::Original)
                .with_look_ahead(rng.usize(..4))
        };
        let settings = Vec::from_iter((0..12).map(&mut draw));
        let input = noise(2 * (12 * length).max(300), 2);
        let ratio = snr(&input, &play(&settings, 2, length, &input));
        assert!(ratio > 100.0, "every {length} samples: {ratio} dB");
    }
}

#[test]
fn every_method_resumes_from_every_other_without_allocating() {
    let input = interleave(&[&noise(700, 3), &noise(700, 4)]);
    let all = variants();
    for build in [Processor::new, Processor::mixing] {
        let mut old = build(&all[0], 2).unwrap();
        for (index, settings) in all.iter().chain(all.iter().rev()).enumerate() {
            let mode = [ChannelMode::Linked, ChannelMode::Independent][index % 2];
            let settings = settings.clone().with_channel_mode(mode);
            let mut new = build(&settings, 2).unwrap();
            let faster = settings.with_iterations(2);
            let mut output = vec![0.0; 700 * new.output_channels()];
            let heap = allocation_counter::measure(|| {
                new.resume(&mut old).unwrap();
                new.adjust(&faster).unwrap();
                new.set_bypass(index % 5 == 0);
                new.process(&input, &mut output).unwrap();
            });
            assert_eq!((heap.count_total, heap.count_current), (0, 0));
            assert!((0.1..4.0).contains(&peak(&output)), "{faster:?}: {}", peak(&output));
            old = new;
        }
    }
}

#[test]
fn adjusting_equals_building_with_the_new_settings() {
    let input = noise(3000, 5);
    // At a hop of a quarter, the iterations also decide whether the guide runs.
    for settings in variants().into_iter().chain([small(Method::Lookback).with_hop(64)]) {
        let wanted = settings.clone().with_iterations(30).with_tolerance(0.2).with_phase_trust(1.0);
        let mut processor = Processor::new(&settings, 1).unwrap();
        processor.adjust(&wanted).unwrap();
        assert!(
            processor.process_clip(&input).unwrap() == reconstruct(&wanted, 1, &input).unwrap()
        );
    }
}

#[test]
fn a_ramp_of_iterations_has_no_dip_and_costs_under_a_decibel() {
    let ramp =
        Vec::from_iter((24..124).map(|iterations| Settings::new().with_iterations(iterations)));
    let costs = TONES.map(|frequency| {
        let input = tone(48_000, frequency);
        let output = play(&ramp, 1, 480, &input);
        assert!(deepest_dip(&output[3000..45_000], frequency) < 0.1);
        let middle = &ramp[ramp.len() / 2];
        let fixed = error_db(middle, &input, &reconstruct(middle, 1, &input).unwrap());
        error_db(&ramp[0], &input, &output) - fixed
    });
    assert!(mean(costs) < 1.0, "{costs:?}");
}

#[test]
fn what_cannot_carry_on_is_refused_and_changes_nothing() {
    let settings = small(Method::Lookback);
    let input = noise(2000, 6);
    let [mut tried, mut spared] = [(); 2].map(|()| Processor::new(&settings, 2).unwrap());
    assert_eq!(process(&mut tried, &input), process(&mut spared, &input));
    for bad in [
        settings.clone().with_hop(16),
        settings.clone().with_tolerance(f64::NAN),
        settings.clone().with_iterations(5000),
    ] {
        assert_eq!(tried.adjust(&bad), Err(ProcessError::NotAdjustable));
    }
    for mut other in
        [Processor::new(&settings, 1).unwrap(), Processor::mixing(&settings, 2).unwrap()]
    {
        assert_eq!(other.resume(&mut tried), Err(ProcessError::ChannelsDiffer { old: 2, new: 1 }));
    }
    assert_eq!(process(&mut tried, &input), process(&mut spared, &input));
}

#[test]
fn the_bypass_is_an_exact_delay_and_switches_without_a_click() {
    let mut mixer = Processor::mixing(&Settings::new(), 2).unwrap();
    mixer.set_bypass(true);
    mixer.set_gain(1, 0.5).unwrap();
    let (left, right) = (noise(5000, 7), noise(5000, 8));
    let sum = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| left + 0.5 * right));
    assert!(mixer.process_clip(&interleave(&[&left, &right])).unwrap() == sum);

    for frequency in TONES {
        let mut processor = Processor::new(&Settings::new(), 1).unwrap();
        let input = tone(30_000, frequency);
        let mut output = Vec::new();
        for (piece, bypass) in input.chunks(10_000).zip([false, true, false]) {
            processor.set_bypass(bypass);
            output.extend(process(&mut processor, piece));
        }
        assert!(snr(&input[12_000 - 2304..20_000 - 2304], &output[12_000..20_000]) > 200.0);
        assert!(sharpest_bend(&output[6000..]) < 3.0 * sharpest_bend(&input));
        assert_steady(&output[12_000..], frequency, &"the way back");
    }
}

/// Turns `frames` into sound, with the next of `settings` for every 40 of them.
fn synthesize<'a>(settings: &[Settings], frames: impl Iterator<Item = Frame<'a>>) -> Vec<f32> {
    let mut synthesizer = Synthesizer::new(&settings[0], 1).unwrap();
    let mut output = Aligned { samples: Vec::with_capacity(99_000), skip: synthesizer.latency() };
    let mut hop = vec![0.0; settings[0].hop()];
    for (index, frame) in frames.enumerate() {
        if index % 40 == 39 {
            let mut next =
                Synthesizer::new(&settings[(index / 40 + 1) % settings.len()], 1).unwrap();
            let heap = allocation_counter::measure(|| {
                let repeated = next.resume(&mut synthesizer, 0, |due| output.append(due)).unwrap();
                output.skip += repeated;
            });
            assert_eq!(heap.count_total, 0);
            synthesizer = next;
        }
        synthesizer.process(frame, &mut hop).unwrap();
        output.append(&hop);
    }
    output.samples
}

#[test]
fn a_synthesizer_carries_on_from_the_frames_that_it_holds() {
    for usual in [
        Settings::new(),
        Settings::new().with_hop(64),
        Settings::new().with_window(Window::Hann).with_hop(512),
    ] {
        let methods = [Method::Lookback, Method::Rtpghi, Method::GsrtisiLa];
        let mut settings = methods.map(|method| usual.clone().with_method(method)).to_vec();
        settings.extend([9, 0].map(|frames| usual.clone().with_look_ahead(frames)));
        for frequency in TONES {
            let frames = magnitudes(&usual, &tone(240 * usual.hop(), frequency));
            let output = synthesize(&settings, frames.iter().map(|frame| Frame::new(frame)));
            assert_steady(&output[4000..output.len() - 2000], frequency, &usual);
        }
    }

    let original = Settings::new().with_method(Method::Original);
    let input = noise(50_000, 9);
    let frames = magnitudes(&original, &input);
    let phases = phases(&original, &input);
    let frames =
        frames.iter().zip(&phases).map(|(frame, phase)| Frame::new(frame).with_known_phase(phase));
    let output = synthesize(&[original.clone(), original.with_look_ahead(5)], frames);
    assert!(snr(&input[..45_000], &output[768..][..45_000]) > 100.0);
}

#[test]
fn an_analyzer_leads_a_synthesizer_into_another_stft() {
    let others = alternatives().into_iter().filter(|other| other.method() == Method::Lookback);
    for (turn, other) in others.enumerate() {
        for frequency in two_tones(turn) {
            let usual = Settings::new();
            let length = 3 * other.window_length().max(3000);
            let mut analyzer = Analyzer::new(&usual, 1).unwrap();
            let mut synthesizer = Synthesizer::new(&usual, 1).unwrap();
            let mut output = Aligned { samples: Vec::new(), skip: 0 };
            let input = tone(3 * length, frequency);
            for (index, (piece, settings)) in
                input.chunks(length).zip([&usual, &other, &usual]).enumerate()
            {
                let mut frames = Vec::new();
                if index > 0 {
                    let mut next = Analyzer::new(settings, 1).unwrap();
                    next.resume(&mut analyzer, |frame| frames.push(frame.magnitudes().to_vec()))
                        .unwrap();
                    analyzer = next;
                    let mut next = Synthesizer::new(settings, 1).unwrap();
                    let lead_in = analyzer.lead_in();
                    let repeated =
                        next.resume(&mut synthesizer, lead_in as u32, |due| output.append(due));
                    synthesizer = next;
                    output.skip += repeated.unwrap();
                }
                analyzer.process(piece, |frame| frames.push(frame.magnitudes().to_vec())).unwrap();
                for frame in frames {
                    let mut hop = vec![0.0; settings.hop()];
                    synthesizer.process(Frame::new(&frame), &mut hop).unwrap();
                    output.append(&hop);
                }
            }
            assert_steady(&output.samples[6000..], frequency, &other);
        }
    }
}
