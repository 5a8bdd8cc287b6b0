//! The built library, loaded from its bundles.

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;
use std::process::Command;

use crate::{Format, PITCH, RATE, assert_frequency, id, open, play, tone};

#[test]
fn both_bundles_load_and_play() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("plug-ins é");
    let library = std::env::current_exe()
        .unwrap()
        .with_file_name(format!("{DLL_PREFIX}phaseret_clap{DLL_SUFFIX}"));
    let mut bundler = Command::new(env!("CARGO_BIN_EXE_phaseret-clap-bundle"));
    assert!(bundler.arg(library).arg(&folder).status().unwrap().success());
    let inside = if cfg!(windows) { "win/phaseret.vst3" } else { "linux/phaseret.so" };
    for (format, file) in [
        (Format::Clap, "phaseret.clap"),
        (Format::Vst3, &format!("phaseret.vst3/Contents/{ARCH}-{inside}")),
    ] {
        let mut host = open(format, PITCH, Some(&folder.join(file)));
        host.set(id("pitch"), 12.0);
        host.activate(RATE, 1);
        let output = play(&mut *host, &vec![tone(220.0, RATE, 24_000)], &Vec::new(), &[], &[480]);
        assert_frequency(&output[0][12_000..], RATE, 440.0);
    }
}
