//! Audio in and out.

use phaseret_engine::{ChannelMode, Processor, Settings, reconstruct};
use phaseret_tests::signals::{dot, peak, snr};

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
    let input = folder.wav("stereo.wav");
    let settings = Settings::new();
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
    let command =
        "phaseret process mono.wav out.wav --mix --gains 8 --method original --gain 0 --format";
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
fn sixteen_bits_are_dithered_the_same_way_every_time() {
    let folder = Folder::new();
    // A tone of 0.4 steps, which plain rounding would turn into silence.
    folder.shell(
        "sox -n -r 44100 -e float -b 32 faint.wav synth 2 sine 440 vol 0.0000122 &&
         for name in a b; do phaseret process faint.wav $name.wav --method original --gain 0 --format s16; done && cmp a.wav b.wav",
    );
    let tone = folder.wav("faint.wav");
    let output = folder.wav("a.wav");
    assert!((dot(&tone, &output) / dot(&tone, &tone) - 1.0).abs() < 0.05);
    assert!(peak(&output) <= 2.0 / 32768.0);
}

#[test]
fn flac_is_written_and_other_formats_names_are_refused() {
    let folder = Folder::new();
    let process = "phaseret process stereo.wav --method original";
    for (flags, bits, least) in [("", 24, 100.0), ("--format s16", 16, 60.0)] {
        folder.shell(&format!(
            "{process} out.flac {flags} && flac -s -f -d out.flac -o out.wav && [ $(metaflac --show-bps out.flac) = {bits} ]"
        ));
        assert!(snr(&folder.wav("stereo.wav"), &folder.wav("out.wav")) > least, "{flags}");
    }
    folder.refuses(&format!("{process} new.flac --format f32"), &["FLAC", "--format"]);
    folder.refuses(&format!("ulimit -f 8; {process} new.flac"), &["cannot write"]);
    for name in ["new.wma", "new.MKA", "new.caf", "new.aiff"] {
        folder.refuses(&format!("{process} {name}"), &[name, ".wav or .flac"]);
    }
    folder.shell(&format!("{process} take.2 && mv take.2 take.wav"));
    assert_eq!(folder.wav("take.wav").len(), 2 * 44_100);
}

#[test]
fn output_past_4_gib_is_rf64() {
    let folder = Folder::new();
    folder.python("np.save('s.npy', np.asfortranarray(S))");
    // A piped array's sound leaves at once, so its header can be had without the gigabytes.
    let script = "phaseret invert - - --rate 44100 --length 1074000000 < <(cat s.npy) | head -c 200000 > big.wav;
        [ $(head -c 4 big.wav) = RF64 ] && [ $(od -An -j28 -N8 -tu8 big.wav) = 4296000000 ] &&
        ffmpeg -v error -i big.wav -t 0.9 -c:a pcm_f32le start.wav";
    folder.shell(script);
    assert!(folder.error("start.wav", 0, 1) < -20.0);
}

#[test]
fn damaged_audio_is_named() {
    let folder = Folder::new();
    folder.shell("echo hello > text.wav; head -c 44 stereo.wav > header.wav; head -c 90000 stereo.wav > cut.wav");
    folder.refuses("phaseret process text.wav out.wav", &["text.wav", "not WAV, FLAC"]);
    folder.refuses("phaseret process header.wav out.wav", &["header.wav", "no samples"]);
    folder.shell(
        "{ head -c 22 stereo.wav; printf '\\xff\\xff'; tail -c +25 stereo.wav; } > wide.wav",
    );
    folder.refuses("phaseret process wide.wav out.wav", &["wide.wav", "65535 channels"]);
    assert!(folder.shell("phaseret process cut.wav out.wav").contains("cut off"));

    folder.python("from scipy.io import wavfile; x[0, 5000:5003] = np.nan, np.inf, 3e38; wavfile.write('nan.wav', 44100, x[0])");
    assert_eq!(folder.shell("phaseret process nan.wav out.wav").matches("NaN").count(), 1);
    assert!(peak(&folder.wav("out.wav")) < 1.0);
}
