//! The audio files that need no ffmpeg, as real encoders write them.

use phaseret_tests::signals::{channel, snr};

use crate::{FFMPEG, Folder, WITHOUT_FFMPEG};

/// What a lossless and a lossy file must keep of the waveform, in dB. A slip of one sample, or a
/// channel out of place, leaves less.
const EXACT: f64 = 110.0;
const LOSSY: f64 = 15.0;

/// Reads `name` into `out.wav`, and checks that a pipe gives the same, without ffmpeg.
fn read(folder: &Folder, name: &str) -> Vec<f32> {
    let notes = folder.shell(&format!(
        "phaseret process {name} out.wav --method original && cat {name} | {WITHOUT_FFMPEG} process - piped.wav --method original"
    ));
    assert!(notes.lines().all(|note| name == "in.mp4" && note.ends_with("the video")), "{notes}");
    let samples = folder.wav("out.wav");
    assert!(samples == folder.wav("piped.wav"), "{name}");
    samples
}

fn layout(folder: &Folder, name: &str) -> String {
    folder.probe(name, "stream=channel_layout").concat()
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
        ("@ -c:a flac -strict -2 in.mp4", EXACT),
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
        ("@ -q:a 2 -c:a libmp3lame in.mov", LOSSY),
        ("@ -f lavfi -i color=red:64x64:d=1 -b:a 256k in.mp4", LOSSY),
        ("@ -output_ts_offset 100 -page_duration 100000 -c:a flac in.oga", EXACT),
        ("@ -output_ts_offset 100 -page_duration 100000 -b:a 192k in.opus", LOSSY),
        ("@ -output_ts_offset 100 -page_duration 100000 -q:a 6 in.ogg", LOSSY),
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
fn every_lossless_codec_is_exact_in_every_container_that_is_built_in() {
    let folder = Folder::new();
    let wide = "s16le s16be s24le s24be s32le s32be";
    let cases = [
        ("mov", "s16le s16be s24le s32le f32le f64le", ""),
        ("mka", &format!("{wide} f32le f64le"), "flac alac"),
        ("caf", &format!("{wide} f32le f32be f64le f64be"), ""),
        ("aiff", "s16le s16be s24be s32be f32be f64be", ""),
    ];
    let original = folder.wav("stereo.wav");
    for (ending, samples, others) in cases {
        let codecs = samples.split(' ').map(|it| format!("pcm_{it}"));
        let codecs = Vec::from_iter(codecs.chain(others.split_whitespace().map(Into::into)));
        let outputs =
            codecs.iter().map(|codec| format!(" -c:a {codec} -strict -2 {codec}.{ending}"));
        folder.shell(&format!("{FFMPEG} -i stereo.wav{}", String::from_iter(outputs)));
        for codec in codecs {
            folder.shell(&format!(
                "{WITHOUT_FFMPEG} process {codec}.{ending} out.wav --method original"
            ));
            assert!(snr(&original, &folder.wav("out.wav")) > EXACT, "{codec}.{ending}");
        }
    }
}

#[test]
fn files_that_do_not_state_their_length_are_read_as_ffmpeg_reads_them() {
    let folder = Folder::new();
    folder.shell(&format!(
        "{FFMPEG} -i stereo.wav full.aac -ar 22050 low.aac in.mp2 in.mp3 -c:a adpcm_ms ms.wav -c:a adpcm_ima_wav ima.wav &&
         {FFMPEG} -i low.aac -c copy low.m4a && tail -c +3000 in.mp3 > cut.mp3"
    ));
    for name in ["full.aac", "low.aac", "low.m4a", "in.mp2", "cut.mp3", "ms.wav", "ima.wav"] {
        let notes = folder.shell(&format!(
            "ffmpeg -v fatal -y -i {name} -c:a pcm_f32le true.wav && {WITHOUT_FFMPEG} process {name} out.wav --method original"
        ));
        let ratio = snr(&folder.wav("true.wav"), &folder.wav("out.wav"));
        assert!(notes.is_empty() && ratio > 40.0, "{name}: {ratio} dB, {notes}");
    }
}

#[test]
fn webm_loses_its_padding_and_a_chained_ogg_is_read_whole() {
    let folder = Folder::new();
    folder.shell(&format!(
        "sox -D stereo.wav s.wav rate 48000 && {FFMPEG} -i s.wav -b:a 192k in.webm -b:a 192k a.opus -b:a 128k b.opus &&
         cat a.opus b.opus > chain.opus && phaseret process in.webm webm.wav --method original &&
         {WITHOUT_FFMPEG} process in.webm padded.wav --method original"
    ));
    let original = folder.wav("s.wav");
    for (found, wanted) in [
        (folder.wav("webm.wav"), original.clone()),
        (folder.wav("padded.wav")[..original.len()].to_vec(), original.clone()),
        (read(&folder, "chain.opus"), original.repeat(2)),
    ] {
        assert!(found.len() == wanted.len() && snr(&wanted, &found) > LOSSY);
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
        let codec = |ending: &str| if ending == "m4a" { "-c:a alac" } else { "" };
        let outputs = String::from_iter(endings.iter().map(|it| format!(" {} in.{it}", codec(it))));
        folder.shell(&format!("{source} -c:a pcm_f32le s.wav{outputs}"));
        let original = folder.wav("s.wav");
        for ending in endings {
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
