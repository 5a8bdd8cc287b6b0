//! Audio in and out.

use phaseret_engine::{ChannelMode, Processor, Settings, reconstruct};
use phaseret_tests::signals::{peak, snr};

use crate::Folder;

#[test]
fn every_audio_format_is_read() {
    let folder = Folder::new();
    let original = folder.wav("stereo.wav");
    let cases = [
        ("-b 8 in.wav", 20.0),
        ("-b 16 in.wav", 110.0),
        ("-b 24 in.wav", 110.0),
        ("-b 32 in.wav", 110.0),
        ("-e float -b 32 in.wav", 110.0),
        ("-e float -b 64 in.wav", 110.0),
        ("in.flac", 110.0),
        ("in.aiff", 110.0),
        ("-C 8 in.ogg", 20.0),
    ];
    for (arguments, least) in cases {
        let name = arguments.rsplit(' ').next().unwrap();
        folder.shell(&format!(
            "sox -D stereo.wav {arguments} && phaseret process {name} out.wav --method original"
        ));
        let ratio = snr(&original, &folder.wav("out.wav"));
        assert!(ratio > least, "{arguments}: {ratio} dB");
    }
    folder.shell("lame --quiet -b 256 stereo.wav in.mp3 && phaseret process in.mp3 out.wav --method original");
    assert!(snr(&original, &folder.wav("out.wav")) > 20.0);
}

#[test]
fn a_wav_may_have_64_channels() {
    let folder = Folder::new();
    folder.shell("sox -D stereo.wav -b 24 many.wav trim 0 0.5 channels 64 && phaseret process many.wav out.wav --method original");
    assert!(snr(&folder.wav("many.wav"), &folder.wav("out.wav")) > 110.0);
    folder.shell("sox -D stereo.wav more.wav trim 0 0.1 channels 65");
    folder.refuses("phaseret process more.wav new.wav", &["65 channels", "1 to 64"]);
}

#[test]
fn a_wav_of_unknown_length_is_read_from_a_pipe() {
    let folder = Folder::new();
    let sources = [
        "cat x.f32 | sox -D -t f32 -r 44100 -c 2 - -b 16 -t wav -",
        "{ head -c 40 stereo.wav; printf '\\0\\0\\0\\0'; tail -c +45 stereo.wav; }",
        "{ printf 'RIFF\\xff\\xff\\xff\\xff'; head -c 40 stereo.wav | tail -c 32; printf '\\xff\\xff\\xff\\xff'; tail -c +45 stereo.wav; }",
    ];
    for source in sources {
        let notes = folder.shell(&format!(
            "{source} 2> /dev/null | phaseret process - - --method original > out.wav"
        ));
        assert!(
            notes.is_empty() && snr(&folder.wav("stereo.wav"), &folder.wav("out.wav")) > 110.0,
            "{source}: {notes}"
        );
    }
}

#[test]
fn process_gives_the_engines_output() {
    let folder = Folder::new();
    let (input, settings) = (folder.wav("stereo.wav"), Settings::new());
    let mut mixer = Processor::mixing(&settings, 2).unwrap();
    mixer.set_gain(0, 0.25).unwrap();
    let cases = [
        ("", reconstruct(&settings, 2, &input).unwrap()),
        (
            "--channel-mode independent",
            reconstruct(&settings.with_channel_mode(ChannelMode::Independent), 2, &input).unwrap(),
        ),
        ("--mix --gains 0.25,1", mixer.process_clip(&input).unwrap()),
    ];
    for (flags, expected) in cases {
        folder.shell(&format!("phaseret process stereo.wav out.wav {flags}"));
        assert!(folder.wav("out.wav") == expected, "{flags}");
    }
}

#[test]
fn integer_output_saturates_and_overs_are_reported() {
    let folder = Folder::new();
    let command = "phaseret process mono.wav out.wav --mix --gains 8 --method original --format";
    assert!(folder.shell(&format!("{command} f32")).contains("over full scale"));
    let float = folder.wav("out.wav");
    assert!(peak(&float) > 1.5);
    let clipped: Vec<f32> = float.iter().map(|sample| sample.clamp(-1.0, 1.0)).collect();
    for format in ["s16", "s24", "s32"] {
        assert!(folder.shell(&format!("{command} {format}")).contains("clipped"));
        assert!(snr(&clipped, &folder.wav("out.wav")) > 85.0, "{format}");
    }
}

#[test]
fn damaged_audio_is_named() {
    let folder = Folder::new();
    folder.shell("echo hello > text.wav; head -c 44 stereo.wav > header.wav; head -c 90000 stereo.wav > cut.wav");
    folder.refuses("phaseret process text.wav out.wav", &["text.wav", "not WAV, FLAC"]);
    folder.refuses("phaseret process header.wav out.wav", &["header.wav", "no samples"]);
    // Behind junk, the header is not repaired, and its 65535 channels overflow in the decoder.
    folder.shell("{ echo junk; head -c 22 stereo.wav; printf '\\xff\\xff'; tail -c +25 stereo.wav; } > wide.wav");
    folder.refuses("phaseret process wide.wav out.wav", &["wide.wav", "damaged"]);
    assert!(folder.shell("phaseret process cut.wav out.wav").contains("cut off"));

    folder.python("from scipy.io import wavfile; x[0, 5000:5003] = np.nan, np.inf, 3e38; wavfile.write('nan.wav', 44100, x[0])");
    assert_eq!(folder.shell("phaseret process nan.wav out.wav").matches("NaN").count(), 1);
    assert!(peak(&folder.wav("out.wav")) < 1.0);
}
