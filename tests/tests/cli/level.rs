//! The level of what `stretch` and `process` write.

use phaseret_tests::signals::{peak, recording_path, scaled, snr};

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
            let said = folder.shell(&format!("{command} {ending}"));
            assert!(said.contains("lowered by") && !said.contains("warning"), "{said}");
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
            let said = folder.shell(&format!("{command} out.wav {flags}"));
            (20.0 * peak(&folder.wav("out.wav")).log10(), said.contains("clipped"))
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
