//! Every loudspeaker layout in every format, with a tone for each channel, as the codecs' own decoders play them.

use crate::{FFMPEG, Folder};

/// WAV's masks, in which a side pair without a back pair is as good as a back pair.
const VORBIS: [u32; 9] = [0x7, 0x33, 0x603, 0x37, 0x607, 0x3f, 0x60f, 0x70f, 0x63f];
const AAC: [u32; 7] = [0x7, 0x107, 0x37, 0x607, 0x3f, 0x60f, 0x63f];

/// 2.1, 3.0 (back), 3.1, 4.0, 4.1, 6.0, hexagonal, 6.1 (back), 7.0, two wide 7.1s, and octagonal.
const OTHERS: [u32; 12] =
    [0xb, 0x103, 0xf, 0x107, 0x10f, 0x707, 0x137, 0x13f, 0x637, 0xff, 0x6cf, 0x737];

/// 6.0 (front).
const FRONT_SIX: u32 = 0x6c3;

const RATE: usize = 48_000;
const LENGTH: usize = RATE / 4;
const LOW_FREQUENCY_EFFECTS: u32 = 0x8;

/// The tones that a test sends, and finds again.
struct Tones {
    mask: u32,
    channels: usize,
}

impl Tones {
    fn with_mask(mask: u32) -> Self {
        Self { mask, channels: mask.count_ones() as usize }
    }

    /// Only the subwoofer's tone is low, so any other channel that is taken for it goes silent.
    fn hertz(&self, channel: usize) -> f32 {
        let subwoofer = (self.mask & (LOW_FREQUENCY_EFFECTS - 1)).count_ones() as usize;
        let is_subwoofer = self.mask & LOW_FREQUENCY_EFFECTS != 0 && channel == subwoofer;
        if is_subwoofer { 60.0 } else { 1000.0 + 200.0 * channel as f32 }
    }

    fn phase(&self, channel: usize, index: usize) -> f32 {
        std::f32::consts::TAU * self.hertz(channel) * index as f32 / RATE as f32
    }

    /// Makes `in.wav`, with a title.
    fn write(&self, folder: &Folder) {
        let channels = self.channels;
        let sample = |at: usize| (6000.0 * self.phase(at % channels, at / channels).sin()) as i16;
        let data = Vec::from_iter((0..LENGTH * channels).map(sample).flat_map(i16::to_le_bytes));
        let halves = |values: [usize; 2]| values.map(|it| (it as u16).to_le_bytes()).concat();
        let word = |value: usize| (value as u32).to_le_bytes().to_vec();
        let format = [
            halves([0xfffe, channels]),
            word(RATE),
            word(2 * channels * RATE),
            halves([2 * channels, 16]),
            halves([22, 16]),
            word(self.mask as usize),
            b"\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71".to_vec(),
        ];
        let chunk = |name: &[u8], body: &[u8]| [name, &word(body.len()), body].concat();
        let title = chunk(b"LIST", &[&b"INFO"[..], &chunk(b"INAM", b"Tones\0")].concat());
        let body =
            [b"WAVE".to_vec(), chunk(b"fmt ", &format.concat()), chunk(b"data", &data), title];
        std::fs::write(folder.path("in.wav"), chunk(b"RIFF", &body.concat())).unwrap();
    }

    /// Writes `name`, and returns the notes.
    #[track_caller]
    fn encode(&self, folder: &Folder, name: &str) -> String {
        self.write(folder);
        folder.shell(&format!("phaseret process in.wav {name} --method original"))
    }

    /// `decode` writes `back.wav`, in whose channel `n` the tone of channel `order(n)` must be.
    #[track_caller]
    fn assert_order(&self, folder: &Folder, decode: &str, order: impl Fn(usize) -> usize) {
        folder.shell(&format!("{decode} && sox -V1 back.wav -t f32 back.f32"));
        let sound: Vec<f32> =
            bytemuck::pod_collect_to_vec(&std::fs::read(folder.path("back.f32")).unwrap());
        for found in 0..self.channels {
            let samples = sound.iter().skip(found).step_by(self.channels).take(LENGTH).enumerate();
            let part = |turn: fn(f32) -> f32| {
                samples.clone().map(|(at, it)| it * turn(self.phase(order(found), at))).sum::<f32>()
            };
            let amplitude = 2.0 * part(f32::sin).hypot(part(f32::cos)) / LENGTH as f32 * 32768.0;
            assert!(
                amplitude > 4000.0,
                "{decode}: mask {:#x}, channel {found} of {}: {amplitude}",
                self.mask,
                self.channels
            );
        }
    }

    #[track_caller]
    fn assert_in_order(&self, folder: &Folder, decode: &str) {
        self.assert_order(folder, decode, |channel| channel);
    }
}

/// Each layout, and then channels that have none.
fn all_tones() -> impl Iterator<Item = Tones> {
    let masks = VORBIS.into_iter().chain(OTHERS).chain([FRONT_SIX, 0x4, 0x3]);
    masks.map(Tones::with_mask).chain([3, 4, 6, 9, 16].map(|channels| Tones { mask: 0, channels }))
}

#[test]
fn wav_and_flac_keep_every_layout() {
    let folder = Folder::new();
    for tones in all_tones() {
        assert_eq!(tones.encode(&folder, "out.wav"), "");
        tones.assert_in_order(&folder, "cp out.wav back.wav");
        folder.shell("sndfile-metadata-get --str-title out.wav | grep -q Tones");
        let mut names = vec!["out.wav"];
        if tones.channels <= 8 {
            assert_eq!(tones.encode(&folder, "out.flac"), "");
            tones.assert_in_order(&folder, "flac -sdf out.flac -o back.wav");
            names.push("back.wav");
        }
        for name in names.into_iter().filter(|_| tones.channels > 2 && tones.mask != 0) {
            folder.shell(&format!(
                "sndfile-info {name} | grep -i 'Channel Mask *: {:#x} '",
                tones.mask
            ));
        }
    }
}

#[test]
fn opus_keeps_the_order_of_any_channels() {
    let folder = Folder::new();
    for tones in all_tones() {
        let notes = tones.encode(&folder, "out.opus");
        let has_layout = tones.channels <= 2 || VORBIS.contains(&tones.mask);
        assert_eq!(notes.contains("coded apart"), !has_layout, "{notes}");
        // opusdec reads no channels that are coded apart, and GStreamer no more than eight.
        let gstreamer = &format!(
            "gst-launch-1.0 -q filesrc location=out.opus ! oggdemux ! opusdec ! filesink location=back.s16 &&
             sox -r {RATE} -c {} back.s16 back.wav",
            tones.channels
        );
        let decode = match tones.channels {
            _ if has_layout => "opusdec --quiet out.opus back.wav",
            ..=8 => gstreamer,
            _ => &format!("{FFMPEG} -i out.opus back.wav"),
        };
        tones.assert_in_order(&folder, decode);
        tones.assert_in_order(&folder, "phaseret process out.opus back.wav --method original");
        folder.shell("opusinfo out.opus | grep TITLE=Tones");
    }
}

#[test]
fn vorbis_keeps_its_own_layouts_and_refuses_the_others() {
    let folder = Folder::new();
    for tones in all_tones().filter(|it| it.channels <= 8 && (it.mask, it.channels) != (0, 6)) {
        if tones.channels > 2 && tones.mask != 0 && !VORBIS.contains(&tones.mask) {
            tones.write(&folder);
            folder.refuses(
                "phaseret process in.wav new.ogg",
                &["has no layout", "write a .wav or .flac"],
            );
            continue;
        }
        assert_eq!(
            tones.encode(&folder, "out.ogg").contains("no loudspeaker layout"),
            tones.mask == 0
        );
        // SoX gives the channels in the order of Vorbis's specification.
        let order: &[usize] = match tones.channels {
            1 | 2 | 4 => &[0, 1, 2, 3],
            3 | 5 => &[0, 2, 1, 3, 4],
            6 => &[0, 2, 1, 4, 5, 3],
            7 => &[0, 2, 1, 5, 6, 4, 3],
            _ => &[0, 2, 1, 6, 7, 4, 5, 3],
        };
        tones.assert_order(&folder, "sox out.ogg back.wav", |channel| order[channel]);
    }
}

#[test]
fn aac_keeps_the_order_and_warns_where_players_may_not() {
    let folder = Folder::new();
    for tones in all_tones().filter(|it| it.channels <= 8 && (it.mask, it.channels) != (0, 6)) {
        if tones.mask == FRONT_SIX {
            tones.write(&folder);
            folder.refuses(
                "phaseret process in.wav new.m4a",
                &["has no layout", "write a .wav or .flac"],
            );
            continue;
        }
        tones.write(&folder);
        let notes = folder
            .shell("rm -f out.m4a; phaseret process in.wav out.m4a --method original || true");
        // That is so with ffmpeg 7, and with no other layouts.
        if notes.contains("in the wrong order") && [0x707, 0x70f, 0x6cf].contains(&tones.mask) {
            continue;
        }
        let is_standard = tones.channels <= 2 || tones.mask == 0 || AAC.contains(&tones.mask);
        assert_eq!(notes.contains("no standard layout"), !is_standard, "{notes}");
        tones.assert_in_order(&folder, &format!("{FFMPEG} -i out.m4a back.wav"));
        // Except for 5.1, faad gives AAC's own order, which starts with the centre.
        let order: &[usize] = match tones.channels {
            1 | 2 | 6 => &[0, 1, 2, 3, 4, 5],
            8 => &[2, 0, 1, 6, 7, 4, 5, 3],
            _ => &[2, 0, 1, 3, 4],
        };
        // ffmpeg 7 gives 7.1 the standard's later number for it, 12, which faad 2.10 does not know.
        let probe = "ffprobe -v error -show_data -show_entries stream=extradata out.m4a >&2";
        if is_standard && tones.channels > 1 && !folder.shell(probe).contains(": 1260 ") {
            tones.assert_order(&folder, "faad -q -o back.wav out.m4a", |channel| order[channel]);
        }
    }
}

#[test]
fn too_many_channels_are_refused() {
    let folder = Folder::new();
    Tones { mask: 0, channels: 9 }.write(&folder);
    for (name, most) in [("out.mp3", 2), ("out.m4a", 8), ("out.ogg", 8), ("out.flac", 8)] {
        folder.refuses(
            &format!("phaseret process in.wav {name}"),
            &[&format!("holds {most} channels"), "write a .wav"],
        );
    }
}
