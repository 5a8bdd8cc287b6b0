//! `phaseret stretch` on several files, and on linked stems.

use phaseret_tests::programs::{run, text};
use phaseret_tests::signals::{dot, peak, recording_path, scaled, snr};

use crate::Folder;

#[test]
fn each_input_keeps_its_name_and_comes_out_as_it_would_alone() {
    let folder = Folder::new();
    let stderr = folder.shell(
        "sox mono.wav -r 22050 low.flac && sox mono.wav --comment '' old.aiff \
         && phaseret stretch stereo.wav --tempo 0.8 low.flac old.aiff slow/ \
         && phaseret stretch stereo.wav --tempo 0.8 alone.wav && cmp alone.wav slow/stereo.wav \
         && phaseret stretch mono.wav slow --tempo 0.8 && cmp slow/mono.wav slow/old.wav \
         && test $(soxi -s slow/low.flac) = 27563",
    );
    assert!(stderr.contains("old.aiff becomes slow/old.wav"), "{stderr}");
    assert_eq!(folder.listing_of("slow"), ["low.flac", "mono.wav", "old.wav", "stereo.wav"]);
}

#[test]
fn the_number_of_workers_changes_no_sample() {
    let folder = Folder::new();
    folder.shell(
        "phaseret analyze stereo.wav s.npy && for n in 1 2; do \
         phaseret stretch mono.wav stereo.wav $n/ --tempo 0.8 --workers $n \
         && phaseret process stereo.wav $n/p.wav --channel-mode independent --workers $n \
         && phaseret invert s.npy $n/i.wav --rate 44100 --channel-mode independent --workers $n || exit; \
         done && diff -r 1 2",
    );
    assert_eq!(folder.listing_of("1").len(), 4);
    assert!(folder.shell("! phaseret stretch mono.wav out.wav --workers 0").contains("--workers"));
}

#[test]
fn invert_splits_a_long_sound_only_for_workers_that_are_given() {
    Folder::new().shell(
        "sox mono.wav long.wav repeat 2 && phaseret analyze long.wav s.npy --fft-size 128 \
         && invert='phaseret invert s.npy --rate 44100 --iterations 2' && $invert default.wav \
         && for n in 1 2 3; do $invert $n.wav --workers $n || exit; done \
         && cmp default.wav 1.wav && cmp 2.wav 3.wav && ! cmp 1.wav 2.wav",
    );
}

#[test]
fn what_cannot_work_is_refused_before_any_output() {
    let folder = Folder::new();
    folder.shell("mkdir other && cp mono.wav other && sox mono.wav -r 48000 fast.wav");
    let cases: [(&str, &[&str]); 7] = [
        ("mono.wav stereo.wav fast.wav", &["need a folder", "fast.wav/"]),
        ("mono.wav other/mono.wav out/", &["other/mono.wav", "both become out/mono.wav"]),
        ("other/mono.wav stereo.wav .", &["also an input"]),
        ("mono.wav - out/", &["no name"]),
        ("mono.wav stereo.wav out/ --bitrate 96k", &["out/mono.wav", "lossy"]),
        ("mono.wav fast.wav out/ --linked", &["fast.wav is at 48000 Hz", "resample"]),
        ("mono.wav absent.wav out/ --linked", &["absent.wav"]),
    ];
    for (arguments, parts) in cases {
        folder.refuses(&format!("phaseret stretch {arguments} --tempo 2"), parts);
    }
    folder.shell("cmp mono.wav other/mono.wav");
}

#[test]
fn one_failed_file_leaves_the_others_whole() {
    let folder = Folder::new();
    folder.shell("echo text > bad.wav; cp mono.wav blocked.wav; mkdir -p linked/blocked.wav");
    for (arguments, failed, out) in [
        ("bad.wav mono.wav stereo.wav plain/", "bad.wav", "plain"),
        ("blocked.wav mono.wav stereo.wav linked --linked", "blocked.wav", "linked"),
    ] {
        let output = run(&mut folder.command(&format!("phaseret stretch {arguments} --tempo 2")));
        let stderr = text(&output.stderr);
        assert_eq!(output.status.code(), Some(1));
        assert!(stderr.contains(failed) && stderr.contains("1 of the 3"), "{stderr}");
        assert_eq!(folder.wav(&format!("{out}/mono.wav")).len(), 22_050);
        assert_eq!(folder.wav(&format!("{out}/stereo.wav")).len(), 44_100);
        assert!(folder.listing_of(out).iter().all(|name| !name.to_string_lossy().starts_with('.')));
    }
}

#[test]
fn linked_stems_are_padded_and_keep_the_bass_of_their_sum_and_an_unrelated_one_its_own_sound() {
    let folder = Folder::new();
    folder.shell(&format!(
        "sox {} -b 32 -e float drums.wav remix 1 trim 0 5 gain -12 \
         && sox drums.wav dirty.wav overdrive 20 0 gain -12 \
         && espeak-ng --stdout 'This stem is shorter than the others.' | sox - -r 44100 voice.wav \
         && sox -m -v 1 drums.wav -v 1 dirty.wav mix.wav \
         && phaseret stretch drums.wav voice.wav dirty.wav out/ --linked --tempo 0.8 \
         && phaseret stretch mix.wav voice.wav alone/ --tempo 0.8 \
         && sox -m -v 1 out/drums.wav -v 1 out/dirty.wav sum.wav sinc -150 \
         && sox alone/mix.wav wanted.wav sinc -150",
        recording_path("loop_garzul").display()
    ));
    let [sum, wanted] = ["sum.wav", "wanted.wav"].map(|name| folder.wav(name));
    for (own, wanted) in sum.chunks(11_025).zip(wanted.chunks(11_025)) {
        let gain = 10.0 * (dot(own, own) / dot(wanted, wanted)).log10();
        assert!(gain.abs() < 1.0, "{gain} dB");
    }
    let [linked, alone] = ["out/voice.wav", "alone/voice.wav"].map(|name| folder.wav(name));
    assert_eq!(linked.len(), sum.len());
    let before_the_end = alone.len() - 10_000;
    assert!(linked[..before_the_end] == alone[..before_the_end]);
}

#[test]
fn linked_stems_share_one_level() {
    let folder = Folder::new();
    folder.shell("sox mono.wav -b 32 loud.wav norm -0.01 && sox loud.wav faint.wav vol 0.2");
    for flags in ["--normalize", "--gain 6 --limit", "--loop --gain 6 --limit"] {
        folder
            .shell(&format!("phaseret stretch loud.wav faint.wav out/ --linked --pitch 1 {flags}"));
        let loud = folder.wav("out/loud.wav");
        assert!((0.89..1.0).contains(&peak(&loud)), "{flags}");
        assert!(snr(&scaled(&loud, 0.2), &folder.wav("out/faint.wav")) > 90.0, "{flags}");
    }
}
