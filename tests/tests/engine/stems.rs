//! Finding the stems that must be stretched together.

use phaseret_engine::StemGrouper;
use phaseret_tests::signals::{RATE, interleave, recording, scaled, speech};

use crate::sum;

fn groups(stems: &[&[f32]]) -> Vec<Vec<usize>> {
    let mut grouper = StemGrouper::new(RATE, &vec![1; stems.len()]).unwrap();
    interleave(stems).chunks(1000 * stems.len()).for_each(|block| grouper.process(block).unwrap());
    grouper.finish()
}

fn repeated(sound: &[f32], seconds: usize) -> Vec<f32> {
    sound.iter().copied().cycle().take(seconds * RATE as usize).collect()
}

#[test]
fn a_copy_that_is_distorted_late_faint_or_brief_stays_with_its_source() {
    let drums = repeated(&recording("loop_amen_full", 7.0), 14);
    let voice = repeated(&speech(RATE), 14);
    let brief = drums.iter().enumerate().map(|(n, &it)| if n / 100_000 == 3 { it } else { 0.0 });
    let copies = [
        Vec::from_iter(drums.iter().map(|sample| (5.0 * sample).tanh())),
        [&[0.0; 900], &drums[..drums.len() - 900]].concat(),
        scaled(&drums, -0.15),
        brief.collect(),
    ];
    for (index, copy) in copies.iter().enumerate() {
        assert_eq!(groups(&[&drums, &voice, copy]), [vec![0, 2], vec![1]], "copy {index}");
    }
}

#[test]
fn a_stem_that_holds_two_others_joins_them() {
    let drums = recording("loop_amen_full", 6.0);
    let guitar = recording("guit_em9", 6.0);
    assert_eq!(groups(&[&drums, &guitar, &vec![0.0; drums.len()]]), [[0], [1], [2]]);
    assert_eq!(groups(&[&drums, &guitar, &sum(&drums, &guitar)]), [[0, 1, 2]]);
}

#[test]
fn a_single_short_hit_stays_with_its_copy() {
    let kick = recording("bd_haus", 0.02);
    assert_eq!(groups(&[&kick, &scaled(&kick, 0.5)]), [[0, 1]]);
}
