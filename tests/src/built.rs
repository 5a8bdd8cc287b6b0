//! The project's own programs and libraries, built when a test first asks for them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use crate::programs::{root, succeed};

/// The folder that cargo builds into, in the profile of the running test.
pub fn build_folder() -> PathBuf {
    let test = std::env::current_exe().expect("the test has a path");
    test.ancestors().nth(2).expect("tests run from target/PROFILE/deps").into()
}

/// Flags for `cargo build` that give every dependency the features that it has in the running test.
///
/// Cargo chooses features by all packages that it is asked for, and by whether a test is among the
/// targets. With any other choice it would compile the engine again.
pub fn flags_of_this_build() -> Vec<String> {
    // Without GStreamer or JACK, not all packages can be built.
    if !cfg!(all(feature = "gstreamer", feature = "jack")) {
        return Vec::new();
    }
    let test = std::env::current_exe().expect("the test has a path");
    let name = test.file_name().expect("the test is a file").to_string_lossy();
    let (suite, _hash) = name.rsplit_once('-').expect("cargo adds a hash to a test's name");
    vec!["--workspace".into(), "--exclude=phaseret-python".into(), format!("--test={suite}")]
}

/// Cargo builds another package's programs for no test, so this asks for them, once each.
fn build(package: &str, target: &str) {
    static BUILT: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    let request = format!("{package} {target}");
    if built.contains(&request) {
        return;
    }
    let folder = build_folder();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root()).args(["build", "--locked", "--package", package, target]);
    cargo.arg("--target-dir").arg(folder.parent().expect("it lies in the target folder"));
    cargo.args(folder.ends_with("release").then_some("--release"));
    succeed(cargo.args(flags_of_this_build()));
    built.insert(request);
}

/// A `PATH` on which the `phaseret` command comes first. `PHASERET_COMMAND_FOLDER` may name the folder of
/// another build, as `scripts/test-windows` does.
pub fn path_with_command() -> String {
    let folder = std::env::var("PHASERET_COMMAND_FOLDER").unwrap_or_else(|_| {
        build("phaseret-cli", "--bin=phaseret");
        build_folder().display().to_string()
    });
    format!("{folder}:{}", std::env::var("PATH").unwrap_or_default())
}

/// The `phaseret-jack` program.
pub fn jack_client() -> PathBuf {
    build("phaseret-jack", "--bin=phaseret-jack");
    build_folder().join("phaseret-jack")
}

/// The GStreamer plugin's library. The tests depend on its package, so it is there already.
pub fn gstreamer_plugin() -> PathBuf {
    build_folder().join("deps/libgstphaseret.so")
}

/// The program behind `scripts/demo`.
pub fn demo() -> PathBuf {
    build("gst-plugin-phaseret", "--example=demo");
    build_folder().join("examples/demo")
}

/// The engine's example of an audio callback.
pub fn callback_example() -> PathBuf {
    build("phaseret-engine", "--example=callback");
    build_folder().join("examples/callback")
}

/// Makes the LV2 bundle in a folder, which can then be the `LV2_PATH`.
pub fn write_lv2_bundle(folder: &Path) {
    build("phaseret-lv2", "--lib");
    build("phaseret-lv2", "--bin=phaseret-lv2-bundle");
    let mut writer = Command::new(build_folder().join("phaseret-lv2-bundle"));
    succeed(writer.arg(build_folder().join("libphaseret_lv2.so")).arg(folder.join("phaseret.lv2")));
}
