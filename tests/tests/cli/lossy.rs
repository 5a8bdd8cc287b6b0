//! MP3, M4A, M4B, Opus and Ogg output.

use phaseret_tests::signals::{peak, snr};

use crate::{FFMPEG, Folder, WITHOUT_FFMPEG};

#[test]
fn each_format_holds_the_sound_in_step_and_at_the_bitrate() {
    let folder = Folder::new();
    folder.shell("sox -D stereo.wav s.wav rate 48000 repeat 3");
    let original = folder.wav("s.wav");
    for (ending, codec) in
        [("mp3", "mp3"), ("m4a", "aac"), ("M4B", "aac"), ("opus", "opus"), ("ogg", "vorbis")]
    {
        let process = "phaseret process s.wav --method original";
        let notes = folder.shell(&format!(
            "{process} a.{ending} && {process} b.{ending} --bitrate 64k &&
             phaseret process a.{ending} back.wav --method original"
        ));
        let back = folder.wav("back.wav");
        assert_eq!((&*notes, back.len()), ("", original.len()), "{ending}");
        assert!(snr(&original, &back) > 15.0, "{ending}");
        assert_eq!(folder.probe(&format!("a.{ending}"), "stream=codec_name"), [codec]);
        let kilobits = folder.path(&format!("b.{ending}")).metadata().unwrap().len() * 8 / 4000;
        assert!((48..80).contains(&kilobits), "{ending}: {kilobits} kbit/s");
    }
}

#[test]
fn every_command_that_writes_sound_takes_a_bitrate() {
    let folder = Folder::new();
    folder.shell(
        "phaseret analyze mono.wav s.npy && phaseret invert s.npy a.mp3 --rate 44100 --method spsi --bitrate 96000 &&
         phaseret stretch mono.wav b.mp3 --tempo 2 --bitrate 96",
    );
    assert_eq!(
        ["a.mp3", "b.mp3"].map(|name| folder.probe(name, "stream=bit_rate")),
        [["96000"]; 2]
    );
}

#[test]
fn loud_sound_is_lowered_so_that_players_do_not_clip_it() {
    let folder = Folder::new();
    let process = "phaseret process mono.wav out.m4a --mix --gains 8 --method original";
    assert!(folder.shell(&format!("{process} --gain 0")).contains("players will clip"));
    assert!(folder.shell(process).contains("lowered by"));
    folder.shell(&format!("{FFMPEG} -i out.m4a -c:a pcm_f32le back.wav"));
    assert!((0.9..1.05).contains(&peak(&folder.wav("back.wav"))));
}

#[test]
fn a_sound_of_a_few_samples_gives_a_file_that_others_read() {
    let folder = Folder::new();
    for (rate, samples) in [(44_100, 1), (44_100, 20), (8000, 3), (192_000, 100), (44_100, 500)] {
        folder.shell(&format!("sox -r {rate} -n short.wav synth {samples}s square 400 vol 0.5"));
        for (ending, decode) in [
            ("flac", "flac -sdf out.flac -o back.wav"),
            ("mp3", "mpg123 -q -w back.wav out.mp3"),
            ("m4a", &format!("{FFMPEG} -i out.m4a back.wav")),
            ("opus", "opusdec --quiet out.opus back.wav"),
            ("ogg", "oggdec -Q out.ogg -o back.wav"),
        ] {
            let notes = folder.shell(&format!(
                "phaseret process short.wav out.{ending} --method original && {decode} && [ $(soxi -V1 -s back.wav) -gt 0 ] &&
                 phaseret process out.{ending} ours.wav --method original"
            ));
            assert_eq!(
                notes.contains("silence fills"),
                ending != "flac" && samples < 500,
                "{notes}"
            );
        }
    }
    folder.shell("sox -r 44100 -n short.wav synth 2s square");
    folder
        .refuses("phaseret stretch short.wav none.flac --tempo 10", &["no samples", "lower tempo"]);
}

#[test]
fn what_does_not_suit_the_format_is_refused() {
    let folder = Folder::new();
    for (arguments, expected) in [
        ("out.flac --bitrate 128k", "--bitrate is for lossy output"),
        ("out.mp3 --format s16", "give --bitrate"),
        ("out.mp3 --bitrate 999k", "32k to 320k"),
        ("out.ogg --bitrate 8k", "does not take a --bitrate of 8k: give 48k"),
    ] {
        folder.refuses(&format!("phaseret process stereo.wav {arguments}"), &[expected]);
    }
    folder.refuses(
        &format!("{WITHOUT_FFMPEG} process stereo.wav out.mp3"),
        &["ffmpeg would write out.mp3"],
    );
}

#[test]
fn an_m4a_at_a_high_rate_reads_back_in_step() {
    let folder = Folder::new();
    folder.shell(
        "sox -D mono.wav high.wav rate 96000 && phaseret process high.wav a.m4a --method original &&
         phaseret process a.m4a back.wav --method original",
    );
    let [original, back] = ["high.wav", "back.wav"].map(|name| folder.wav(name));
    assert_eq!(back.len(), original.len());
    assert!(snr(&original, &back) > 15.0);
}
