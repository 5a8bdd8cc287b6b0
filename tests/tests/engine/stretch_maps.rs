//! Time maps and pitch maps.

use phaseret_engine::{PitchMap, Stretch, Stretcher, TimeMap};
use phaseret_tests::signals::{RATE, frequency_of, noise, peak, stretched, tone};

fn samples(seconds: f64) -> usize {
    (seconds * f64::from(RATE)).round() as usize
}

fn plain() -> Stretcher {
    Stretcher::new(&Stretch::new(), RATE, 1).unwrap()
}

#[test]
fn clicks_land_within_a_millisecond_of_their_mapped_times_and_the_last_tempo_goes_on() {
    let map = TimeMap::new(&[(0.4, 0.5), (0.9, 0.75), (1.2, 1.65), (1.7, 2.05)]).unwrap();
    let clicks = [(0.4, 0.5), (0.65, 0.625), (0.9, 0.75), (1.2, 1.65), (1.7, 2.05), (2.2, 2.45)];
    let mut input = vec![0.0; samples(2.7)];
    clicks.iter().for_each(|click| input[samples(click.0)] = 1.0);
    assert_eq!(map.output_length(input.len() as u64, RATE), samples(2.85) as u64);
    let output = plain().with_time_map(map).process_clip(&input).unwrap();
    assert_eq!(output.len(), samples(2.85));
    for (_, due) in clicks {
        let near = peak(&output[samples(due - 0.001)..samples(due + 0.001)]);
        assert!(near > 0.5, "{due} s: {near}");
    }
}

#[test]
fn the_pitch_glides_between_its_points_and_is_steady_outside_them() {
    let map = PitchMap::new(&[(0.5, -2.0), (1.5, 4.0)]).unwrap();
    let stretcher = Stretcher::new(&Stretch::new().with_tempo(0.5), RATE, 1).unwrap();
    let output = stretcher.with_pitch_map(map).process_clip(&tone(samples(2.0), 0.02)).unwrap();
    assert_eq!(output.len(), samples(4.0));
    for (time, semitones) in [(0.25, -2.0), (0.75, -0.5), (1.0, 1.0), (1.75, 4.0)] {
        let part = &output[samples(2.0 * time - 0.05)..samples(2.0 * time + 0.05)];
        let found = 12.0 * (frequency_of(part) / 0.02).log2();
        assert!((found - semitones).abs() < 0.03, "{time} s: {found}");
    }
}

#[test]
fn maps_start_anew_with_each_stream_and_need_no_heap() {
    let input = noise(20_000, 1);
    let mut stretcher = (plain().with_time_map(TimeMap::new(&[(0.1, 1.0), (0.3, 1.02)]).unwrap()))
        .with_pitch_map(PitchMap::new(&[(0.0, -24.0), (0.2, 24.0), (0.2001, -24.0)]).unwrap());
    let whole = stretcher.process_clip(&input).unwrap();
    let mut pieces: Vec<f32> = Vec::with_capacity(whole.len());
    let heap = allocation_counter::measure(|| {
        for block in input.chunks(77) {
            stretcher.process(block, |samples| pieces.extend(samples)).unwrap();
        }
        stretcher.flush(|samples| pieces.extend(samples));
    });
    assert!(heap.count_total == 0 && pieces == whole);
}

#[test]
fn a_pitch_map_of_one_point_is_that_pitch() {
    let input = noise(9000, 2);
    let mut stretcher = plain().with_pitch_map(PitchMap::new(&[(7.0, 3.0)]).unwrap());
    let expected = stretched(&Stretch::new().with_pitch(3.0), RATE, 1, &input);
    assert!(stretcher.process_clip(&input).unwrap() == expected);
}

#[test]
fn a_bad_map_is_refused_with_its_point() {
    let refusals = [
        (TimeMap::new(&[]).err(), 0, "sets nothing"),
        (TimeMap::new(&[(0.0, 0.0)]).err(), 1, "sets nothing"),
        (TimeMap::new(&[(0.0, 1.0)]).err(), 0, "start the map with 0, 0"),
        (TimeMap::new(&[(1.0, 1.0), (1.0, 2.0)]).err(), 1, "input time 1 s"),
        (TimeMap::new(&[(0.0, 0.0), (1.0, 2.0), (2.0, 1.5)]).err(), 2, "output time 1.5 s"),
        (TimeMap::new(&[(1.0, 1.0), (3.0, 1.1)]).err(), 1, "tempo of 20"),
        (TimeMap::new(&[(1.0, f64::NAN)]).err(), 0, "NaN"),
        (PitchMap::new(&[]).err(), 0, "sets nothing"),
        (PitchMap::new(&[(-1.0, 0.0)]).err(), 0, "0 or more"),
        (PitchMap::new(&[(1.0, 0.0), (0.5, 0.0)]).err(), 1, "must rise"),
        (PitchMap::new(&[(0.0, 0.0), (1.0, 25.0)]).err(), 1, "-24 to 24"),
    ];
    for (error, point, words) in refusals {
        let error = error.expect(words);
        assert!(error.point() == point && error.to_string().contains(words), "{error}");
    }
    // In binary these come to a hair over the fastest tempo.
    assert!(TimeMap::new(&[(1.0, 1.1), (2.0, 1.2)]).is_ok());
}
