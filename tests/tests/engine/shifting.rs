//! The live pitch shifter, and the bypass that it shares with the stretcher.

use std::f64::consts::TAU;

use phaseret_engine::{PitchShifter, ProcessError, Stretch, Stretcher, TimeMap};
use phaseret_tests::signals::{
    RATE, channel, decode, frequency_of, interleave, noise, recording_path, sharpest_bend, snr,
    stretched, tone,
};

use crate::all_latencies;
use crate::pulling::pull;

/// In samples: 20 ms, by which a bypass must have taken over.
const SWITCHED: usize = RATE as usize / 50;

/// It must not allocate.
fn shifted(shifter: &mut PitchShifter, input: &[f32]) -> Vec<f32> {
    let mut output = vec![f32::NAN; input.len()];
    let heap = allocation_counter::measure(|| shifter.process(input, &mut output).unwrap());
    assert_eq!(heap.count_total, 0);
    output
}

fn semitones_above(samples: &[f32], frequency: f64) -> f64 {
    12.0 * (frequency_of(samples) / frequency).log2()
}

#[test]
fn without_a_shift_it_is_a_delay_of_its_latency() {
    let input = noise(20_000, 1);
    for stretch in all_latencies(Stretch::new()) {
        let mut shifter = PitchShifter::new(&stretch, RATE, 1).unwrap();
        let latency = shifter.latency();
        assert_eq!(latency, stretch.latency(RATE));
        let delayed = [&vec![0.0; latency], &input[..input.len() - latency]].concat();
        assert!(snr(&delayed, &shifted(&mut shifter, &input)) > 100.0, "{stretch:?}");
    }
}

#[test]
fn planar_blocks_of_any_size_give_what_one_interleaved_block_gives_after_a_reset() {
    let mut rng = fastrand::Rng::with_seed(1);
    let input = decode(&recording_path("loop_amen"), "trim 0 0.6");
    let stretch = Stretch::new().with_pitch(-4.0).with_keep_formants(true);
    // A pitch that is set before the first sample holds from that sample on.
    let mut shifter = PitchShifter::new(&Stretch::new(), RATE, 2).unwrap();
    shifter.adjust(&stretch).unwrap();
    let whole = shifted(&mut shifter, &input);
    assert!(whole == shifted(&mut PitchShifter::new(&stretch, RATE, 2).unwrap(), &input));

    shifter.reset();
    let sides = [0, 1].map(|side| channel(&input, side, 2));
    let mut output = sides.clone();
    let mut done = 0;
    while done < sides[0].len() {
        let end = sides[0].len().min(done + (rng.usize(..900) >> rng.u8(..9)));
        let blocks = sides.each_ref().map(|side| &side[done..end]);
        shifter
            .process_planar(&blocks, &mut output.each_mut().map(|it| &mut it[done..end]))
            .unwrap();
        done = end;
    }
    assert!(interleave(&[&output[0], &output[1]]) == whole);
}

#[test]
fn the_bypass_gives_the_input_at_once_through_changes_of_latency_and_the_shift_returns_at_once() {
    const PART: usize = 15_000;
    let input = tone(7 * PART, 0.0123);
    let stretch = Stretch::new().with_pitch(5.0).with_formant_shift(2.0);
    let mut shifter = PitchShifter::new(&stretch, RATE, 1).unwrap();
    let mut output = shifted(&mut shifter, &input[..PART]);
    for stretch in all_latencies(stretch) {
        shifter.adjust(&stretch).unwrap();
        shifter.set_bypass(true);
        let start = output.len();
        output.extend(shifted(&mut shifter, &input[start..start + PART]));
        let dry = &input[start + SWITCHED - shifter.latency()..][..PART - SWITCHED];
        assert!(snr(dry, &output[start + SWITCHED..]) > 140.0, "{stretch:?}");

        shifter.set_bypass(false);
        let start = output.len();
        output.extend(shifted(&mut shifter, &input[start..start + PART]));
        let shift = semitones_above(&output[start + SWITCHED..][..2000], 0.0123);
        assert!((shift - 5.0).abs() < 0.01, "{stretch:?}: {shift}");
    }
    let own_bend = 0.5 * (TAU * 0.0123 * (5.0f64 / 12.0).exp2()).powi(2) as f32;
    assert!(sharpest_bend(&output[PART - 100..]) < 1.5 * own_bend);
}

#[test]
fn a_tempo_and_wrong_buffers_are_refused_and_a_fault_counts_once() {
    let faster = Stretch::new().with_tempo(2.0);
    let refusal = PitchShifter::new(&faster, RATE, 2).unwrap_err().to_string();
    assert!(refusal.contains("leave the tempo at 1"), "{refusal}");
    let mut shifter = PitchShifter::new(&Stretch::new(), RATE, 2).unwrap();
    assert_eq!(shifter.adjust(&faster), Err(ProcessError::TempoUnsupported { tempo: 2.0 }));
    let refusals = [
        shifter.adjust(&Stretch::new().with_pitch(25.0)),
        shifter.process(&[0.0; 3], &mut [0.0; 3]),
        shifter.process(&[0.0; 4], &mut [0.0; 2]),
        shifter.process_planar(&[[0.0; 4]], &mut [[0.0; 4]; 2]),
        shifter.process_planar(&[[0.0; 4]; 2], &mut [[0.0; 5]; 2]),
    ];
    assert!(refusals.iter().all(Result::is_err), "{refusals:?}");
    assert_eq!(*shifter.stretch(), Stretch::new());

    shifted(&mut shifter, &[f32::NAN, 0.0]);
    shifter.adjust(&Stretch::new().with_low_latency(true)).unwrap();
    assert!(shifted(&mut shifter, &[0.0; 20_000]).iter().all(|&sample| sample == 0.0));
    assert_eq!(shifter.faults(), 1);
}

#[test]
fn a_stretcher_that_is_bypassed_from_the_start_or_from_a_cue_gives_its_input() {
    let song = noise(40_000, 2);
    for stretch in all_latencies(Stretch::new().with_tempo(0.7).with_pitch(3.0)) {
        let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
        stretcher.set_bypass(true);
        assert!(stretcher.process_clip(&song).unwrap() == song, "{stretch:?}");
        stretcher.seek(20_000, &song[..20_000]).unwrap();
        assert!(pull(&mut stretcher, &mut &song[20_000..], 5000) == song[20_000..25_000]);
        stretcher.set_bypass(false);
        assert!(stretcher.process_clip(&song).unwrap() == stretched(&stretch, RATE, 1, &song));
    }
}

#[test]
fn at_any_tempo_the_bypass_comes_and_goes_without_a_click_and_is_the_input_at_the_position() {
    let song = tone(900_000, 0.004);
    for tempo in [0.1, 0.77, 10.0] {
        for stretch in all_latencies(Stretch::new().with_tempo(tempo).with_pitch(-2.0)) {
            let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
            let mut rest = &song[..];
            let mut output = pull(&mut stretcher, &mut rest, 20_000);
            stretcher.set_bypass(true);
            let taken = (song.len() - rest.len() + SWITCHED) as f64;
            while stretcher.position() < taken {
                output.extend(pull(&mut stretcher, &mut rest, 100));
            }
            let position = stretcher.position().round() as usize;
            let dry = pull(&mut stretcher, &mut rest, 5000);
            assert!(snr(&song[position..position + 5000], &dry) > 140.0, "{stretch:?}");
            output.extend(dry);
            stretcher.set_bypass(false);
            output.extend(pull(&mut stretcher, &mut rest, 20_000));
            let bend = sharpest_bend(&output[15_000..]) / (0.5 * (TAU * 0.004).powi(2) as f32);
            assert!(bend < 1.5, "{stretch:?}: {bend}");
        }
    }
}

#[test]
fn a_time_map_has_no_bypass() {
    let mut stretcher = Stretcher::new(&Stretch::new(), RATE, 1).unwrap();
    stretcher.set_bypass(true);
    let mut stretcher = stretcher.with_time_map(TimeMap::new(&[(1.0, 2.0)]).unwrap());
    assert!(!stretcher.is_bypassed());
    stretcher.set_bypass(true);
    assert!(!stretcher.is_bypassed());
}
