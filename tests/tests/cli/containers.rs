//! Every ordinary audio file, as real encoders write it.

use phaseret_tests::programs::{succeed, text};
use phaseret_tests::signals::{channel, snr};

use crate::Folder;

const FFMPEG: &str = "ffmpeg -v error -y";

/// What a lossless and a lossy file must keep of the waveform, in dB. A slip of one sample, or a
/// channel out of place, leaves less.
const EXACT: f64 = 110.0;
const LOSSY: f64 = 15.0;

/// Reads `name` into `out.wav`, and checks that a pipe gives the same.
fn read(folder: &Folder, name: &str) -> Vec<f32> {
    let notes = folder.shell(&format!(
        "phaseret process {name} out.wav --method original && cat {name} | phaseret process - piped.wav --method original"
    ));
    assert_eq!(notes, "", "{name}");
    let samples = folder.wav("out.wav");
    assert!(samples == folder.wav("piped.wav"), "{name}");
    samples
}

fn layout(folder: &Folder, name: &str) -> String {
    let probe = format!("ffprobe -v error -show_entries stream=channel_layout -of csv=p=0 {name}");
    text(&succeed(&mut folder.command(&probe)).stdout).trim().to_owned()
}

#[test]
fn every_container_gives_the_samples_that_went_in() {
    let folder = Folder::new();
    folder.shell("sox -D stereo.wav s.wav rate 48000 trim 0 47996s");
    let cases = [
        ("@ -rf64 always in.wav", EXACT),
        ("@ -rf64 always -f wav - | cat > in.wav", EXACT),
        ("@ -write_bext 1 -c:a pcm_f64le in.wav", EXACT),
        ("@ -c:a pcm_s24le in.w64", EXACT),
        ("@ -f w64 - | cat > in.w64", EXACT),
        ("@ in.caf", EXACT),
        ("@ -f caf - | cat > in.caf", EXACT),
        ("@ -c:a alac in.caf", EXACT),
        ("@ -c:a pcm_f32be in.au", EXACT),
        ("@ -f au - | cat > in.au", EXACT),
        ("@ -f aiff - | cat > in.aiff", EXACT),
        ("sox s.wav -t s16 - | sox -V1 -t s16 -r 48000 -c 2 - -t aiff - | cat > in.aiff", EXACT),
        ("sox s.wav -B in.wav", EXACT),
        ("sox s.wav -B -b 24 in.wav", EXACT),
        ("{ printf 'RIFF\\x24\\0\\0\\0'; tail -c +9 s.wav; } > in.wav", EXACT),
        ("@ -c:a alac in.m4a", EXACT),
        ("@ -c:a flac in.oga", EXACT),
        ("sox s.wav -b 32 a.wav && flac -s -f -m --lax a.wav -o in.flac", EXACT),
        ("@ a.flac && { cat a.flac; printf 'TAG%0125d' 0; } > in.flac", EXACT),
        ("{ @ -f flac -; printf 'TAG%0125d' 0; } | cat > in.flac", EXACT),
        ("@ a.flac && { printf 'ID3\\3\\0\\0\\0\\0\\0\\1\\0'; cat a.flac; } > in.flac", EXACT),
        ("@ -c:a pcm_mulaw in.au", LOSSY),
        ("@ -b:a 256k in.m4a", LOSSY),
        ("@ -b:a 192k in.opus", LOSSY),
        ("@ -b:a 192k -c:a libopus -strict -2 in.mp4", LOSSY),
        ("@ -q:a 6 in.ogg", LOSSY),
        ("@ -q:a 2 in.mp3", LOSSY),
    ];
    let original = folder.wav("s.wav");
    for (make, least) in cases {
        folder.shell(&make.replace('@', &format!("{FFMPEG} -i s.wav")));
        let samples = read(&folder, make.rsplit(' ').next().unwrap());
        assert_eq!(samples.len(), original.len(), "{make}");
        assert!(snr(&original, &samples) > least, "{make}: {} dB", snr(&original, &samples));
    }
}

#[test]
fn an_mp3_is_read_to_its_end_whatever_its_header_says() {
    let folder = Folder::new();
    // A loud start and a silent rest make any guess from the first frames far too short.
    folder.shell("sox stereo.wav s.wav pad 0 3 && lame --quiet -V0 s.wav - | cat > vbr.mp3");
    folder.shell("lame --quiet s.wav one.mp3 && cat one.mp3 one.mp3 > joined.mp3");
    for (name, seconds) in [("vbr.mp3", 4), ("joined.mp3", 8)] {
        let surplus = (read(&folder, name).len() / 2).checked_sub(seconds * 44_100);
        assert!(surplus.is_some_and(|surplus| surplus < 5000), "{name}: {surplus:?}");
    }
}

#[test]
fn aac_that_may_have_more_than_its_core_says_so() {
    let folder = Folder::new();
    folder.shell(&format!("{FFMPEG} -i stereo.wav full.aac -ar 22050 low.aac -ar 22050 low.m4a"));
    for (name, is_doubtful) in [("full.aac", false), ("low.aac", true), ("low.m4a", false)] {
        let notes = folder.shell(&format!("phaseret process {name} out.wav --method original"));
        assert_eq!(notes.contains("HE-AAC"), is_doubtful, "{name}: {notes}");
    }
}

#[test]
fn surround_keeps_its_order_and_its_loudspeakers() {
    let folder = Folder::new();
    let cases: [(&str, usize, &[&str]); 5] = [
        ("3.0", 3, &["ogg", "opus", "wav"]),
        ("quad", 4, &["ogg", "opus", "flac", "w64"]),
        ("5.1", 6, &["ogg", "opus", "flac", "m4a", "caf"]),
        ("6.1", 7, &["ogg", "wav", "m4a"]),
        ("7.1", 8, &["ogg", "opus", "flac", "wav"]),
    ];
    for (name, channels, endings) in cases {
        // A tone for each channel, and a low one for the subwoofer.
        let hertz = |index: usize| if index == 3 && channels > 5 { 50 } else { 300 + 200 * index };
        let tones =
            Vec::from_iter((0..channels).map(|index| format!("0.3*sin(2*PI*{}*t)", hertz(index))));
        let source =
            format!("{FFMPEG} -f lavfi -i 'aevalsrc={}:c={name}:s=48000:d=0.5'", tones.join("|"));
        folder.shell(&format!("{source} -c:a pcm_f32le s.wav"));
        let original = folder.wav("s.wav");
        for ending in endings {
            let codec = if *ending == "m4a" { "-c:a alac" } else { "" };
            folder.shell(&format!("{source} {codec} in.{ending}"));
            let samples = read(&folder, &format!("in.{ending}"));
            for index in 0..channels {
                let ratio =
                    snr(&channel(&original, index, channels), &channel(&samples, index, channels));
                assert!(ratio > 10.0, "{name} {ending}, channel {index}: {ratio} dB");
            }
            assert_eq!(layout(&folder, "out.wav"), name, "{ending}");
        }
        folder.shell("phaseret process s.wav out.flac --method original");
        assert_eq!(layout(&folder, "out.flac"), name);
    }
}

#[test]
fn one_channel_is_for_all_loudspeakers() {
    let folder = Folder::new();
    folder.shell("phaseret process mono.wav a.wav --method spsi && phaseret process stereo.wav b.wav --mix --format s24");
    folder.shell(
        "phaseret analyze mono.wav s.npy && phaseret invert s.npy c.wav --rate 44100 --method spsi",
    );
    assert_eq!(["a.wav", "b.wav", "c.wav"].map(|name| layout(&folder, name)), ["mono"; 3]);
}

#[test]
fn damage_is_never_passed_over_in_silence() {
    let folder = Folder::new();
    folder.shell(&format!(
        "flac -s stereo.wav && flac -s mono.wav && {FFMPEG} -i stereo.wav -page_duration 100000 stereo.ogg &&
         cat stereo.flac mono.flac > joined.flac && {FFMPEG} -i stereo.wav -f flac - | cat > open.flac &&
         cat open.flac mono.flac > changing.flac"
    ));
    folder.python(
        "import struct
for ending in ['flac', 'ogg']:
    data = bytearray(open('stereo.' + ending, 'rb').read())
    data[len(data) * 2 // 3] ^= 4
    open('flipped.' + ending, 'wb').write(data)
samples = (x[0] * 2**23).astype('<i4').tobytes()
format = struct.pack('<4sIHHIIHH', b'fmt ', 16, 1, 1, 44100, 4 * 44100, 4, 24)
open('low.wav', 'wb').write(b'RIFF' + struct.pack('<I', 36 + len(samples)) + b'WAVE' + format + b'data' + struct.pack('<I', len(samples)) + samples)",
    );
    for (name, expected) in [
        ("flipped.flac", "damaged"),
        ("flipped.ogg", "checksum"),
        ("joined.flac", "more sound follows"),
        ("changing.flac", "changes its format"),
        ("low.wav", "wider slots"),
    ] {
        folder.refuses(&format!("phaseret process {name} out.wav"), &[name, expected]);
    }
    assert!(
        folder.shell("head -c -300 stereo.flac | phaseret process - out.wav").contains("cut off")
    );
}
