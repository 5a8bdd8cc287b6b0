//! Pulling output of a fixed length from a stretcher, and knowing where it is.

use phaseret_engine::{ProcessError, Stretch, StretchSetting, Stretcher, TimeMap};
use phaseret_tests::signals::{
    RATE, channel, decode, interleave, noise, peak, recording_path, stretched,
};

use crate::{all_latencies, random_stretch};

/// Pulls `length` samples of each channel. The input is taken off `rest`, and goes on in silence.
pub fn pull(stretcher: &mut Stretcher, rest: &mut &[f32], length: usize) -> Vec<f32> {
    let channels = stretcher.channels();
    let needed = stretcher.input_needed(length);
    assert!(needed <= stretcher.max_input_needed(length));
    let mut input = rest.split_off(..rest.len().min(channels * needed)).unwrap().to_vec();
    input.resize(channels * needed, 0.0);
    let mut output = vec![f32::NAN; channels * length];
    stretcher.pull(&input, &mut output).unwrap();
    output
}

fn drums() -> Vec<f32> {
    decode(&recording_path("loop_amen"), "trim 0 1.2")
}

#[test]
fn pulling_gives_what_pushing_gives_in_blocks_of_any_size() {
    let mut rng = fastrand::Rng::with_seed(1);
    let input = drums();
    for rate in [8000, RATE, 48_000].repeat(3) {
        let stretch = random_stretch(&mut rng);
        let mut stretcher = Stretcher::new(&stretch, rate, 2).unwrap();
        let mut pushed = Vec::new();
        stretcher.process(&input, |samples| pushed.extend_from_slice(samples)).unwrap();
        stretcher.reset();
        let mut rest = &input[..];
        let mut pulled = Vec::new();
        while pulled.len() < pushed.len() {
            let length = rng.choice([0, 1, 7, 64, 1000]).unwrap();
            pulled.extend(pull(&mut stretcher, &mut rest, length));
        }
        assert!(!pushed.is_empty() && pulled[..pushed.len()] == pushed, "{stretch:?}");
    }
}

#[test]
fn a_pull_follows_a_time_map_and_a_flush_gives_the_rest() {
    let map = TimeMap::new(&[(0.2, 1.5), (0.5, 1.54), (0.6, 1.7)]).unwrap();
    let mut stretcher = Stretcher::new(&Stretch::new(), RATE, 2).unwrap().with_time_map(map);
    let input = drums();
    let whole = stretcher.process_clip(&input).unwrap();
    let mut rest = &input[..];
    let mut output = Vec::new();
    while 2 * stretcher.input_needed(101) < rest.len() {
        output.extend(pull(&mut stretcher, &mut rest, 101));
    }
    stretcher.process(rest, |samples| output.extend_from_slice(samples)).unwrap();
    stretcher.flush(|samples| output.extend_from_slice(samples));
    assert!(output == whole);
}

#[test]
fn planar_buffers_give_the_same_as_interleaved_ones() {
    let stretch = Stretch::new().with_tempo(0.7).with_pitch(2.0);
    let input = drums();
    let [mut interleaved, mut planar] =
        [(); 2].map(|()| Stretcher::new(&stretch, RATE, 2).unwrap());
    let sides = [0, 1].map(|side| channel(&input, side, 2));
    let mut read = 20_000;
    interleaved.seek(read as i64, &input[..2 * read]).unwrap();
    planar.seek_planar(read as i64, &sides.each_ref().map(|side| &side[..read])).unwrap();
    for _ in 0..40 {
        let needed = planar.input_needed(300);
        let mut output = [[0.0; 300]; 2];
        let buffers = sides.each_ref().map(|side| &side[read..read + needed]);
        planar.pull_planar(&buffers, &mut output).unwrap();
        let expected = pull(&mut interleaved, &mut &input[2 * read..], 300);
        assert!(interleave(&[&output[0], &output[1]]) == expected);
        read += needed;
    }
}

#[test]
fn the_input_runs_ahead_of_the_position_by_the_two_halves_of_the_latency() {
    for tempo in [0.1, 0.77, 1.0, 10.0] {
        for stretch in all_latencies(Stretch::new().with_tempo(tempo).with_pitch(3.0)) {
            let mut stretcher = Stretcher::new(&stretch, 48_000, 1).unwrap();
            let mut read = 0;
            let [input, output] = [stretcher.input_latency(), stretcher.output_latency()];
            assert_eq!(input + output, stretcher.latency());
            for _ in 0..20 {
                read += stretcher.input_needed(333);
                pull(&mut stretcher, &mut &[][..], 333);
                let lead = read as f64 - stretcher.position();
                assert!((lead - input as f64 - output as f64 * tempo).abs() < 1.001, "{stretch:?}");
            }
        }
    }
}

#[test]
fn a_click_sounds_within_a_millisecond_of_the_position_while_the_tempo_changes() {
    const CUE: usize = 10_000;
    let mut rng = fastrand::Rng::with_seed(2);
    let mut clicks = vec![0.0; 600_000];
    clicks.iter_mut().step_by(30_000).for_each(|sample| *sample = 1.0);
    for (tempos, pitch) in [(0.1..0.2, 0.0), (0.5..2.0, 0.0), (0.7..1.4, -5.0), (4.0..10.0, 0.0)] {
        let stretch = Stretch::new().with_tempo(tempos.start).with_pitch(pitch);
        let mut stretcher = Stretcher::new(&stretch, RATE, 1).unwrap();
        stretcher.seek(CUE as i64, &clicks[..CUE]).unwrap();
        let mut rest = &clicks[CUE..];
        let mut loudest = [(0.0, 0.0); 5];
        while stretcher.position() < 130_000.0 {
            if rng.usize(0..3000) == 0 {
                let tempo = tempos.start + rng.f64() * (tempos.end - tempos.start);
                stretcher.adjust(&stretch.with_tempo(tempo)).unwrap();
            }
            let position = stretcher.position();
            let level = peak(&pull(&mut stretcher, &mut rest, 1));
            let nearest = &mut loudest[(position / 30_000.0).round() as usize];
            if level > nearest.0 {
                *nearest = (level, position);
            }
        }
        for (click, (_, position)) in loudest.into_iter().enumerate().skip(1) {
            let late = position - 30_000.0 * click as f64;
            assert!(late.abs() < f64::from(RATE) / 1000.0, "{tempos:?}: {late} samples");
        }
    }
}

#[test]
fn any_changes_seeks_and_pulls_stay_finite_and_off_the_heap() {
    let mut rng = fastrand::Rng::with_seed(3);
    let song = noise(3 * 400_000, 1);
    for rate in [1, 8000, RATE, 192_000] {
        let mut stretcher = Stretcher::new(&Stretch::new(), rate, 3).unwrap();
        let mut output = [0.0; 3 * 600];
        let heap = allocation_counter::measure(|| {
            for _ in 0..400 {
                let cue = rng.choice([0, -7, 1 << 30, i64::MIN, i64::MAX]).unwrap();
                match rng.u8(0..16) {
                    0..2 => stretcher.adjust(&random_stretch(&mut rng)).unwrap(),
                    2..4 => stretcher.adjust_now(&random_stretch(&mut rng)).unwrap(),
                    7 | 8 => {
                        let tempo = stretcher.stretch().tempo() * (0.95 + 0.1 * rng.f64());
                        let nudged = stretcher.stretch().with_tempo(tempo.clamp(0.1, 10.0));
                        stretcher.adjust(&nudged).unwrap();
                        stretcher.seek(stretcher.position() as i64, &song[..3 * 9000]).unwrap();
                    }
                    4 => stretcher.seek(cue, &song[..3 * rng.usize(0..60_000)]).unwrap(),
                    5 => stretcher.seek_planar(cue, &[&song[..rng.usize(0..50)]; 3]).unwrap(),
                    6 if rng.bool() => stretcher.flush(|_| ()),
                    _ => {}
                }
                let length = rng.usize(0..600) >> rng.u8(0..8);
                let needed = stretcher.input_needed(length);
                let output = &mut output[..3 * length];
                output.fill(f32::NAN);
                stretcher.pull(&song[..3 * needed], output).unwrap();
                assert!(peak(output) < 4.0 && stretcher.position().is_finite());
            }
        });
        assert_eq!(heap.count_total, 0);
    }
}

#[test]
fn buffers_of_the_wrong_size_are_refused_and_change_nothing() {
    let stretch = Stretch::new().with_tempo(1.5);
    let input = drums();
    let mut stretcher = Stretcher::new(&stretch, RATE, 2).unwrap();
    let needed = stretcher.input_needed(4);
    let mut short = [0.0; 4];
    let mut long = [0.0; 5];
    let right = &input[..needed];
    let wrong = &input[..needed + 1];
    let refusals = [
        stretcher.pull(&input[..2 * needed - 2], &mut [0.0; 8]),
        stretcher.pull(&input[..2 * needed], &mut [0.0; 7]),
        stretcher.pull_planar(&[right], &mut [short; 2]),
        stretcher.pull_planar(&[right; 2], &mut [short; 3]),
        stretcher.pull_planar(&[wrong; 2], &mut [short; 2]),
        stretcher.pull_planar(&[right, wrong], &mut [short; 2]),
        stretcher.pull_planar(&[right; 2], &mut [&mut short[..], &mut long[..]]),
        stretcher.seek(9, &input[..3]),
        stretcher.seek_planar(9, &[right, wrong]),
    ];
    assert!(refusals.iter().all(Result::is_err), "{refusals:?}");
    let expected = 2 * needed;
    let actual = 2 * needed - 2;
    assert_eq!(refusals[0], Err(ProcessError::BufferLength { buffer: "input", expected, actual }));
    assert!(stretcher.input_needed(usize::MAX) > 1 << 30);
    let output = pull(&mut stretcher, &mut &input[..], 9000);
    assert!(output == stretched(&stretch, RATE, 2, &input)[..18_000]);
}

#[test]
fn each_named_setting_changes_itself_alone_within_its_range() {
    for &setting in StretchSetting::ALL {
        assert_eq!(StretchSetting::from_name(setting.name()), Some(setting));
        let highest = setting.range().map_or(1.0, |range| *range.end());
        let stretch = Stretch::new().with(setting, highest);
        for &other in StretchSetting::ALL {
            let expected = if other == setting { highest } else { Stretch::new().get(other) };
            assert_eq!(stretch.get(other), expected);
        }
        assert!(stretch.validate().is_ok());
        assert_eq!(
            stretch.with(setting, highest + 0.1).validate().is_ok(),
            setting.range().is_none()
        );
    }
}
