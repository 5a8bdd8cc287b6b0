//! What holds for every method.

use phaseret_engine::{
    Analyzer, ChannelMode, Frame, Magnitudes, Method, ProcessError, Processor, Settings,
    Synthesizer, Window, invert, reconstruct,
};
use phaseret_tests::signals::{
    dot, error_db, interleave, magnitudes, noise, peak, recording, scaled, snr,
};

use crate::{geometry, retrievers, small, variants};

/// The stream as `process` and `flush` give it, delay included.
fn stream(processor: &mut Processor, input: &[f32], mut block: impl FnMut() -> usize) -> Vec<f32> {
    let channels = processor.input_channels();
    let mut output = vec![f32::NAN; input.len() + channels * processor.latency()];
    let mut start = 0;
    while start < input.len() {
        let end = input.len().min(start + channels * block());
        processor.process(&input[start..end], &mut output[start..end]).unwrap();
        start = end;
    }
    processor.flush(&mut output[start..]).unwrap();
    output
}

#[test]
fn original_returns_its_input_for_every_window_and_geometry() {
    let input = recording("loop_amen", 0.5);
    let geometries = [
        (2048, 256, 2048),
        (2048, 275, 1102),
        (1024, 160, 800),
        (400, 200, 400),
        (0, 100, 401),
        (1021, 7, 17),
        (65536, 16384, 65536),
    ];
    for &window in Window::ALL {
        for (fft_size, hop, length) in geometries {
            let settings = geometry(window, fft_size, hop, length).with_method(Method::Original);
            let ratio = snr(&input, &reconstruct(&settings, 1, &input).unwrap());
            assert!(ratio > 115.0, "{settings:?}: {ratio} dB");
        }
    }
}

#[test]
fn measured_delay_equals_declared_latency() {
    for settings in variants().into_iter().filter(|settings| settings.method() != Method::InstFreq)
    {
        let mut impulse = vec![0.0; 2000];
        impulse[777] = 1.0;
        let mut processor = Processor::new(&settings, 1).unwrap();
        assert_eq!(processor.latency(), 256 + 32 * settings.look_ahead());
        let output = stream(&mut processor, &impulse, || 100);
        // Retrieval spreads an impulse, so its place is the centre of its energy.
        let weighted: Vec<f32> =
            (0u16..).zip(&output).map(|(n, sample)| f32::from(n) * sample).collect();
        let delay = dot(&weighted, &output) / dot(&output, &output) - 777.0;
        let allowed = match settings.method() {
            Method::Original => 1e-3,
            Method::Lookback | Method::Rtpghi | Method::GroupDelay => 2.0,
            // These do not keep transients in place. A wrong look-ahead would be a whole hop.
            _ => 31.0,
        };
        assert!((delay - processor.latency() as f64).abs() < allowed, "{settings:?}: {delay}");
    }
}

#[test]
fn output_does_not_depend_on_block_size() {
    let input = noise(2 * 3000, 1);
    let mut rng = fastrand::Rng::with_seed(1);
    for settings in variants() {
        let mut processor = Processor::new(&settings, 2).unwrap();
        let whole = stream(&mut processor, &input, || 3000);
        assert_eq!(whole, stream(&mut processor, &input, || 1), "{settings:?}");
        assert_eq!(whole, stream(&mut processor, &input, || rng.usize(..300)), "{settings:?}");
    }
}

#[test]
fn planar_buffers_give_what_interleaved_ones_give_without_touching_the_heap() {
    const LENGTH: usize = 3000;
    let sides = [noise(LENGTH, 1), noise(LENGTH, 2)];
    let input = interleave(&[&sides[0], &sides[1]]);
    let mut rng = fastrand::Rng::with_seed(1);
    for settings in variants() {
        let build = rng.choice([Processor::new, Processor::mixing]).unwrap();
        let mut processor = build(&settings, 2).unwrap();
        processor.set_bypass(rng.u8(..4) == 0);
        let expected = processor.process_clip(&input).unwrap();

        let latency = processor.latency();
        let channels = processor.output_channels();
        let mut output = [(); 2].map(|()| vec![f32::NAN; LENGTH + latency]);
        let heap = allocation_counter::measure(|| {
            let mut start = 0;
            while start < LENGTH {
                let end = LENGTH.min(start + rng.usize(..700));
                let input = sides.each_ref().map(|side| &side[start..end]);
                let mut output = output.each_mut().map(|side| &mut side[start..end]);
                processor.process_planar(&input, &mut output[..channels]).unwrap();
                start = end;
            }
            let mut tail = output.each_mut().map(|side| &mut side[LENGTH..]);
            processor.flush_planar(&mut tail[..channels]).unwrap();
        });
        assert_eq!(heap.count_total, 0);
        let aligned = output.each_ref().map(|side| &side[latency..]);
        assert!(interleave(&aligned[..channels]) == expected, "{settings:?}");
    }
}

#[test]
fn planar_buffers_of_the_wrong_number_or_length_are_refused() {
    let mut processor = Processor::mixing(&small(Method::Rtpghi), 2).unwrap();
    let refusals = [
        processor.process_planar(&[[0.0; 4]], &mut [[0.0; 4]]),
        processor.process_planar(&[[0.0; 4]; 2], &mut [[0.0; 4]; 2]),
        processor.process_planar(&[&[0.0; 4][..], &[0.0; 5]], &mut [[0.0; 4]]),
        processor.process_planar(&[[0.0; 4]; 2], &mut [[0.0; 5]]),
        processor.flush_planar(&mut [[0.0; 4]]),
    ];
    assert!(refusals.iter().all(Result::is_err), "{refusals:?}");
    assert_eq!(
        refusals[1],
        Err(ProcessError::BufferCount { buffer: "output", expected: 1, actual: 2 })
    );
}

#[test]
fn reset_equals_new() {
    let input = noise(2 * 2000, 2);
    for settings in variants() {
        // A high tolerance brings the random phases in.
        let settings = settings.with_tolerance(0.3);
        let fresh = stream(&mut Processor::new(&settings, 2).unwrap(), &input, || 64);
        let mut used = Processor::new(&settings, 2).unwrap();
        used.process(&noise(2 * 1234, 3), &mut [0.0; 2 * 1234]).unwrap();
        used.reset();
        assert_eq!(fresh, stream(&mut used, &input, || 64), "{settings:?}");
    }
}

#[test]
fn the_seed_decides_the_phase_below_the_tolerance() {
    let run = |seed| {
        reconstruct(&small(Method::Rtpghi).with_tolerance(0.5).with_seed(seed), 1, &noise(2000, 2))
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn no_phase_leaks_through() {
    let input = recording("loop_amen", 0.1);
    for settings in retrievers() {
        for channels in [1, 2] {
            let rebuilt = |input: &[f32]| reconstruct(&settings, channels, input).unwrap();
            assert_eq!(rebuilt(&input), rebuilt(&scaled(&input, -1.0)), "{settings:?}");
        }
    }
}

#[test]
fn silence_gives_exact_silence_before_and_after_a_sound() {
    let input = [vec![0.0; 2000], noise(1000, 4), vec![0.0; 2000]].concat();
    for settings in variants() {
        assert_eq!(peak(&reconstruct(&settings, 2, &[0.0; 2000]).unwrap()), 0.0, "{settings:?}");
        let output = reconstruct(&settings, 1, &input).unwrap();
        assert_eq!(peak(&output[..2000 - 256]) + peak(&output[3000 + 256..]), 0.0, "{settings:?}");
    }
}

#[test]
fn a_sound_is_rebuilt_as_well_after_a_long_silence_as_at_the_start() {
    let note = recording("guit_em9", 1.0);
    let start = note.len().next_multiple_of(512) + 40 * 512;
    let mut input = recording("loop_amen", 1.0);
    input.resize(start, 0.0);
    input.extend(&note);
    let guided = geometry(Window::Hann, 0, 512, 2048).with_look_ahead(6);
    for settings in [Settings::new(), guided] {
        let fresh = error_db(&settings, &note, &reconstruct(&settings, 1, &note).unwrap());
        let later =
            error_db(&settings, &note, &reconstruct(&settings, 1, &input).unwrap()[start..]);
        assert!(later < fresh + 2.0, "{later} against {fresh}");
    }
}

#[test]
fn an_onset_after_silence_is_rebuilt() {
    let input = [vec![0.0; 10_000], recording("drum_snare_hard", 0.4)].concat();
    for (method, floor) in
        [(Method::Lookback, -28.0), (Method::RtpghiGsrtisiLa, -22.0), (Method::Rtpghi, -15.0)]
    {
        let settings = Settings::new().with_method(method);
        let error = error_db(&settings, &input, &reconstruct(&settings, 1, &input).unwrap());
        assert!(error < floor, "{method}: {error}");
    }
}

#[test]
fn empty_input_and_input_shorter_than_a_hop_keep_their_length() {
    for settings in variants() {
        for length in [0, 1, 31] {
            let input = noise(length, 5);
            let output = reconstruct(&settings, 1, &input).unwrap();
            assert_eq!(output.len(), length);
            assert!(peak(&output) < 4.0 && (length < 31 || peak(&output) > 0.01), "{settings:?}");
        }
    }
}

#[test]
fn processing_never_allocates_and_stays_within_the_stated_memory() {
    let input = interleave(&[&noise(1500, 6), &noise(1500, 7)]);
    for settings in variants() {
        for (fft_size, mode) in [(256, ChannelMode::Linked), (1021, ChannelMode::Independent)] {
            for build in [Processor::new, Processor::mixing] {
                let settings = settings.clone().with_fft_size(fft_size).with_channel_mode(mode);
                let mut built = None;
                let construction =
                    allocation_counter::measure(|| built = Some(build(&settings, 2).unwrap()));
                assert!(
                    construction.bytes_current as usize <= settings.memory(2).unwrap(),
                    "{settings:?}"
                );
                let mut processor = built.unwrap();
                let channels = processor.output_channels();
                let mut output = vec![0.0; 1500 * channels];
                let mut tail = vec![0.0; processor.latency() * channels];
                let heap = allocation_counter::measure(|| {
                    processor.process(&input, &mut output).unwrap();
                    processor.flush(&mut tail).unwrap();
                    processor.reset();
                });
                assert_eq!((heap.count_total, heap.count_current), (0, 0), "{settings:?}");
            }
        }
    }
}

#[test]
fn the_stated_memory_also_holds_for_long_windows_and_many_channels() {
    for (hop, look_ahead) in [(256, 0), (512, 30), (2048, 1), (4096, 3)] {
        for (mode, channels) in [
            (ChannelMode::Linked, 1),
            (ChannelMode::Linked, 2),
            (ChannelMode::Linked, 8),
            (ChannelMode::Independent, 8),
        ] {
            let settings = Settings::new().with_window_length(16_384).with_hop(hop);
            let settings = settings.with_look_ahead(look_ahead).with_channel_mode(mode);
            let settings = settings.with_magnitudes(Magnitudes::Rough);
            let mut built = None;
            let heap =
                allocation_counter::measure(|| built = Processor::new(&settings, channels).ok());
            let stated = settings.memory(channels).unwrap();
            assert!(
                built.is_some() && heap.bytes_current as usize <= stated,
                "{channels}: {settings:?}"
            );
        }
    }
}

#[test]
fn analysis_and_synthesis_with_given_phases_never_allocate() {
    let settings = small(Method::Lookback);
    let input = noise(2000, 8);
    let mut analyzer = Analyzer::new(&settings, 1).unwrap();
    let mut synthesizer = Synthesizer::new(&settings, 1).unwrap();
    let mut phase = [0.0; 129];
    let mut hop = [0.0; 32];
    let mut tail = vec![0.0; synthesizer.tail_length()];
    let heap = allocation_counter::measure(|| {
        let synthesize = |frame: phaseret_engine::AnalyzedFrame<'_>| {
            phase.iter_mut().zip(frame.phases()).for_each(|(slot, value)| *slot = value);
            let frame =
                Frame::new(frame.magnitudes()).with_known_phase(&phase).with_initial_phase(&phase);
            synthesizer.process(frame, &mut hop).unwrap();
        };
        analyzer.process(&input, synthesize).unwrap();
        synthesizer.flush(&mut tail).unwrap();
    });
    assert_eq!(heap.count_total, 0);
}

#[test]
fn the_defaults_take_under_two_megabytes_a_channel() {
    let mut built = None;
    let heap = allocation_counter::measure(|| built = Processor::new(&Settings::new(), 1).ok());
    assert!(built.is_some() && heap.bytes_max < 2_000_000, "{}", heap.bytes_max);
}

#[test]
fn a_whole_spectrogram_comes_out_aligned_with_its_first_frame() {
    let settings = Settings::new();
    let input = recording("loop_amen", 1.0);
    let lead_in = Analyzer::new(&settings, 1).unwrap().lead_in();
    let sound = invert(&settings, 1, &magnitudes(&settings, &input)[lead_in..].concat()).unwrap();
    assert!(error_db(&settings, &input, &sound[..input.len()]) < -25.0);
}

#[test]
fn wrong_lengths_are_refused_and_lose_nothing() {
    let settings = small(Method::Lookback);
    let input = noise(2000, 9);
    let mut processor = Processor::new(&settings, 2).unwrap();
    let expected = stream(&mut processor, &input, || 1000);
    let mut output = vec![0.0; expected.len()];
    processor.process(&input[..600], &mut output[..600]).unwrap();
    assert_eq!(
        processor.process(&input[..3], &mut [0.0; 3]),
        Err(ProcessError::Incomplete { buffer: "input", multiple: 2, actual: 3 })
    );
    assert_eq!(
        processor.process(&input[..4], &mut [0.0; 6]),
        Err(ProcessError::BufferLength { buffer: "output", expected: 4, actual: 6 })
    );
    assert!(processor.flush(&mut [0.0; 2]).is_err());
    processor.process(&input[600..], &mut output[600..2000]).unwrap();
    processor.flush(&mut output[2000..]).unwrap();
    assert_eq!(output, expected);
}
