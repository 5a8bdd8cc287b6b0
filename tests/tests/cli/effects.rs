//! `process` with effects.

use phaseret_engine::{Effects, Processor, Settings};
use phaseret_tests::effects::processor;
use phaseret_tests::programs::{root, run, text};
use phaseret_tests::signals::RATE;

use crate::Folder;

#[test]
fn each_flag_gives_the_engines_sound_with_its_tail() {
    let folder = Folder::new();
    let input = folder.wav("stereo.wav");
    let none = Effects::new();
    for (flags, effects) in [
        ("--freeze 0.5", none.with_freeze_span(0.5, None)),
        (
            "--freeze 0:00.5,1.2 --play-through",
            none.with_freeze_span(0.5, Some(1.2)).with_play_through(true),
        ),
        ("--blur 0.05 --sustain 0.8", none.with_blur(0.05).with_sustain(0.8)),
    ] {
        folder.shell(&format!("phaseret process stereo.wav out.wav --format f32 {flags}"));
        let expected = processor(&Settings::new(), 2, effects).process_clip(&input).unwrap();
        assert!(folder.wav("out.wav") == expected, "{flags}");
    }

    folder.shell("phaseret process stereo.wav - --format f32 --morph 0.3 --gains 1,2 --sustain 0.1 | cat > out.wav");
    let mut mixer = Processor::mixing(&Settings::new().with_sample_rate(RATE), 2).unwrap();
    mixer.set_effects(&none.with_morph(0.3).with_sustain(0.1)).unwrap();
    mixer.set_gain(1, 2.0).unwrap();
    assert!(folder.wav("out.wav") == mixer.process_clip(&input).unwrap());
}

#[test]
fn mistakes_are_told_with_their_fix() {
    let folder = Folder::new();
    folder.refuses(
        "phaseret process mono.wav out.wav --morph 0.5",
        &["two channels, and the input has 1"],
    );
    for (flags, words) in [
        ("--blur -1", "0 to 60 seconds"),
        ("--sustain nan", "0 to 600 seconds"),
        ("--morph -1", "0 for the first input to 1 for the second"),
        ("--freeze -1", "give seconds"),
        ("--freeze 2,1", "end after it starts"),
        ("--play-through", "--freeze"),
    ] {
        let output =
            run(&mut folder.command(&format!("phaseret process stereo.wav out.wav {flags}")));
        assert!(output.status.code() == Some(2) && text(&output.stderr).contains(words), "{flags}");
    }
    assert!(
        folder
            .shell("phaseret process mono.wav out.wav --freeze 500,900")
            .contains("nothing is frozen")
    );
    assert_eq!(folder.wav("out.wav").len(), folder.wav("mono.wav").len());
}

#[test]
fn the_manuals_commands_run() {
    let folder = Folder::new();
    folder.shell(
        "sox stereo.wav in.flac repeat 2 && cp mono.wav a.wav && sox mono.wav b.wav reverse",
    );
    let page = std::fs::read_to_string(root().join("docs/effects.md")).unwrap();
    let is_offline =
        |line: &&str| line.starts_with("phaseret process ") || line.starts_with("sox ");
    let commands = Vec::from_iter(page.lines().filter(is_offline));
    assert_eq!(commands.len(), 3);
    commands.into_iter().for_each(|command| drop(folder.shell(command)));
}
