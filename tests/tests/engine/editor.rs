//! The hook for a program's own edits.

use std::sync::{Arc, Mutex};

use phaseret_engine::{EditableFrame, Editor, Effects, Method, Processor, Settings, reconstruct};
use phaseret_tests::effects::{in_blocks, processor};
use phaseret_tests::signals::{
    channel, decode, dot, error_db, interleave, noise, peak, recording, recording_path, scaled,
    sharpest_bend, snr, tone,
};

use crate::{level, small, sum, variants};

/// Notes each frame's centre, and `None` for a reset. It halves the magnitudes.
#[derive(Clone, Default)]
struct Recorder(Arc<Mutex<Vec<Option<i64>>>>);

impl Editor for Recorder {
    fn edit(&mut self, mut frame: EditableFrame<'_>) {
        self.0.lock().unwrap().push(Some(frame.centre()));
        frame.magnitudes_mut().iter_mut().for_each(|magnitude| *magnitude *= 0.5);
    }

    fn reset(&mut self) {
        self.0.lock().unwrap().push(None);
    }
}

fn with_editor(settings: &Settings, channels: usize, editor: impl Editor + 'static) -> Processor {
    let mut processor = processor(settings, channels, Effects::new());
    processor.set_editor(Some(Box::new(editor)));
    processor
}

fn remove_above(bin: usize) -> impl Editor {
    move |mut frame: EditableFrame<'_>| frame.channels_mut().for_each(|it| it[bin..].fill(0.0))
}

#[test]
fn an_editor_that_changes_nothing_gives_the_plain_output() {
    let input = interleave(&[&noise(3000, 1), &tone(3000, 0.02)]);
    for settings in variants() {
        let mut processor = Processor::new(&settings, 2).unwrap();
        processor.set_editor(Some(Box::new(|_: EditableFrame<'_>| ())));
        assert!(
            processor.process_clip(&input).unwrap() == reconstruct(&settings, 2, &input).unwrap()
        );
    }
}

#[test]
fn an_edit_is_heard_with_every_method_and_fitted_closely() {
    let low = tone(20_000, 0.01);
    let input = sum(&low, &tone(20_000, 0.2));
    for &method in Method::ALL {
        let settings = Settings::new().with_method(method);
        let output = with_editor(&settings, 1, remove_above(200)).process_clip(&input).unwrap();
        let steady = 5000..15_000;
        assert!(sharpest_bend(&output[steady.clone()]) < 0.1 * sharpest_bend(&input), "{method}");
        match method {
            Method::Lookback => assert!(error_db(&settings, &low, &output) < -30.0),
            Method::Original => assert!(snr(&low[steady.clone()], &output[steady]) > 40.0),
            _ => {}
        }
    }
}

#[test]
fn an_edit_keeps_the_stereo_image() {
    let correlation = |stereo: &[f32]| {
        let [left, right] = [0, 1].map(|side| channel(stereo, side, 2));
        dot(&left, &right) / (dot(&left, &left) * dot(&right, &right)).sqrt()
    };
    let guitar = recording("guit_em9", 1.0);
    let opposite = interleave(&[&guitar, &scaled(&guitar, -0.5)]);
    for input in [decode(&recording_path("guit_em9"), "trim 0 1"), opposite] {
        let output =
            with_editor(&Settings::new(), 2, remove_above(500)).process_clip(&input).unwrap();
        assert!((correlation(&output) - correlation(&input)).abs() < 0.02);
    }
}

#[test]
fn it_sees_each_frame_once_and_in_order_through_bypasses_and_changes_of_method() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..6 {
        let recorder = Recorder::default();
        let mut processor = with_editor(&small(Method::Lookback), 1, recorder.clone());
        in_blocks(&mut processor, &noise(6000, 2), rng.usize(1..90), |processor, _| {
            match rng.u8(..12) {
                0 => processor.set_bypass(!processor.is_bypassed()),
                1 => {
                    let method =
                        rng.choice([Method::Lookback, Method::RtisiLa, Method::Original]).unwrap();
                    let mut next =
                        Processor::new(&small(method).with_look_ahead(rng.usize(..6)), 1).unwrap();
                    next.resume(processor).unwrap();
                    *processor = next;
                }
                _ => {}
            }
        });
        let expected = Vec::from_iter((-96..=6000 - 128).step_by(32).map(Some));
        assert_eq!(*recorder.0.lock().unwrap(), expected);
    }
}

#[test]
fn the_edit_holds_across_a_change_and_another_stft_resets_the_editor() {
    let input = tone(40_000, 0.01);
    for (next, resets) in
        [(Settings::new().with_look_ahead(3), 0), (Settings::new().with_window_length(1024), 1)]
    {
        let recorder = Recorder::default();
        let mut processor = with_editor(&Settings::new(), 1, recorder.clone());
        let output = in_blocks(&mut processor, &input, 20_000, |processor, position| {
            if position > 0 {
                let mut next = Processor::new(&next, 1).unwrap();
                next.resume(processor).unwrap();
                *processor = next;
            }
        });
        assert!((0.24..0.27).contains(&peak(&output[8000..])));
        assert_eq!(recorder.0.lock().unwrap().iter().filter(|it| it.is_none()).count(), resets);
    }
}

#[test]
fn the_bypass_gives_the_input_and_an_editor_can_come_and_go_within_it() {
    let input = tone(40_000, 0.01);
    let mut processor = processor(&Settings::new(), 1, Effects::new());
    processor.set_bypass(true);
    let output = in_blocks(&mut processor, &input, 1000, |processor, position| match position {
        5000 => assert!(processor.set_editor(Some(Box::new(Recorder::default()))).is_none()),
        10_000 => processor.set_bypass(false),
        25_000 => assert!(processor.set_editor(None).is_some()),
        _ => {}
    });
    assert!(snr(&input[..10_000 - 2304], &output[2304..10_000]) > 140.0);
    assert!((peak(&output[12_000..25_000]) - 0.25).abs() < 0.01);
    assert!((peak(&output[30_000..]) - 0.5).abs() < 0.01);
}

#[test]
fn faulty_values_are_counted_and_not_held() {
    let spoil = |mut frame: EditableFrame<'_>| {
        if frame.centre() == 2560 {
            frame.magnitudes_mut()[300..303].copy_from_slice(&[f32::NAN, -1.0, f32::INFINITY]);
        }
    };
    let mut processor = with_editor(&Settings::new(), 1, spoil);
    processor.set_effects(&Effects::new().with_sustain(1.0)).unwrap();
    assert!(peak(&processor.process_clip(&tone(9000, 0.01)).unwrap()) < 1.0);
    assert_eq!(processor.faults(), 3);
}

#[test]
fn an_editor_can_draw_over_silence_and_go_on_after_the_input() {
    struct Hiss;
    impl Editor for Hiss {
        fn edit(&mut self, mut frame: EditableFrame<'_>) {
            frame.magnitudes_mut().fill(1.0);
        }

        fn tail_length(&self) -> usize {
            10_000
        }
    }
    let settings = Settings::new();
    let output = with_editor(&settings, 2, Hiss).process_clip(&[0.0; 2 * 10_000]).unwrap();
    assert_eq!(output.len(), 2 * 20_000);
    let window = settings.window_samples().unwrap();
    let wanted = -10.0 * dot(&window, &window).log10();
    for part in output.chunks(4000) {
        assert!((level(part) - wanted).abs() < 1.5, "{} against {wanted}", level(part));
    }
}
