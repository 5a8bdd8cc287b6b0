//! The level of what `stretch` and `process` write.

use phaseret_tests::signals::{dot, peak, recording_path, scaled, snr};

use crate::Folder;

/// Both raise the peaks of these drums over full scale.
fn commands(folder: &Folder) -> [&'static str; 2] {
    let drums = recording_path("loop_amen_full");
    folder.shell(&format!("sox {} drums.wav trim 0 1", drums.display()));
    ["phaseret stretch --tempo 0.97 drums.wav", "phaseret process --iterations 2 drums.wav"]
}

#[test]
fn integer_output_is_lowered_as_a_whole_by_what_it_needs() {
    let folder = Folder::new();
    for command in commands(&folder) {
        folder.shell(&format!("{command} float.wav"));
        let float = folder.wav("float.wav");
        assert!(peak(&float) > 1.05, "{command}");
        for ending in
            ["out.wav --format s16", "- --format s32 > out.wav", "out.flac && flac -dsf out.flac"]
        {
            let stderr = folder.shell(&format!("{command} {ending}"));
            assert!(stderr.contains("lowered by") && stderr.contains("--limit"), "{stderr}");
            assert!(!stderr.contains("warning"), "{stderr}");
            let lowered = folder.wav("out.wav");
            assert!((0.99..32_767.0 / 32_768.0).contains(&peak(&lowered)));
            assert!(snr(&scaled(&float, peak(&lowered) / peak(&float)), &lowered) > 70.0);
        }
    }
}

#[test]
fn a_sound_that_fits_is_left_at_its_level() {
    let folder = Folder::new();
    assert_eq!(folder.shell("phaseret stretch mono.wav out.wav --format s24"), "");
    assert!(snr(&folder.wav("mono.wav"), &folder.wav("out.wav")) > 100.0);
}

#[test]
fn gain_and_normalize_set_the_level() {
    let folder = Folder::new();
    for command in commands(&folder) {
        let peak_with = |flags: &str| {
            let stderr = folder.shell(&format!("{command} out.wav {flags}"));
            (20.0 * peak(&folder.wav("out.wav")).log10(), stderr.contains("clipped"))
        };
        let (own, _) = peak_with("");
        for (flags, wanted, clips) in [
            ("--gain -12 --format s24", own - 12.0, false),
            ("--gain 0 --format s24", 0.0, true),
            ("--normalize", -1.0, false),
            ("--normalize --gain -2 --format s16", -3.0, false),
        ] {
            let (found, has_clipped) = peak_with(flags);
            assert!((found - wanted).abs() < 0.01 && has_clipped == clips, "{flags}: {found}");
        }
    }
}

#[test]
fn limit_keeps_the_loudness_of_a_mastered_sound_within_a_decibel_and_nothing_clips() {
    let folder = Folder::new();
    folder.shell(&format!(
        "sox {} master.wav trim 0 2 gain -l 6 norm -0.1 && phaseret analyze master.wav s.npy",
        recording_path("loop_amen_full").display()
    ));
    for command in [
        "phaseret stretch --tempo 0.9 master.wav",
        "phaseret process --iterations 6 master.wav",
        "phaseret invert --rate 44100 --iterations 6 s.npy",
    ] {
        folder.shell(&format!("{command} float.wav"));
        let float = folder.wav("float.wav");
        let stderr = folder.shell(&format!("{command} out.wav --limit --format s16"));
        let limited = folder.wav("out.wav");
        assert!(!stderr.contains("warning") && !stderr.contains("lowered"), "{stderr}");
        assert!(peak(&float) > 1.25 && peak(&limited) < 32_767.0 / 32_768.0, "{command}");
        let loss = 10.0 * (dot(&float, &float) / dot(&limited, &limited)).log10();
        assert!(loss < 1.0 && snr(&float, &limited) > 15.0, "{command}: {loss} dB");
    }
}
