//! Installing with meson.

mod capi;
mod lv2;
mod vst3;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use phaseret_engine::Settings;
use phaseret_tests::built::{build_folder, flags_of_this_build};
use phaseret_tests::programs::{root, succeed, text};
use phaseret_tests::signals::{decode, error_db, recording_path};

const PREFIX: &str = "opt/phaseret";

/// The scratch root of the install, which all tests share.
fn installed() -> &'static Path {
    static ROOT: LazyLock<PathBuf> = LazyLock::new(|| {
        let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install");
        if scratch.exists() {
            std::fs::remove_dir_all(&scratch).unwrap();
        }
        install(&scratch, &[]);
        scratch
    });
    &ROOT
}

fn prefix() -> PathBuf {
    installed().join(PREFIX)
}

/// Installs under the prefix in a scratch root. It shares the tests' own build, which saves minutes.
fn install(scratch: &Path, options: &[&str]) {
    let build = scratch.join("build");
    let profile = build_folder();
    let meson = |verb: &str| {
        let mut meson = Command::new("meson");
        meson.current_dir(root()).arg(verb);
        meson.env("CARGO_TARGET_DIR", profile.parent().unwrap());
        meson.env("CARGOFLAGS", format!("--lib --bins {}", flags_of_this_build().join(" ")));
        meson
    };
    let buildtype = if profile.ends_with("release") { "release" } else { "debug" };
    let mut setup = meson("setup");
    setup.arg(&build).arg(format!("--prefix=/{PREFIX}")).arg("--libdir=lib");
    succeed(setup.arg(format!("--buildtype={buildtype}")).args(options));
    succeed(meson("install").arg("-C").arg(&build).env("DESTDIR", scratch));
}

#[test]
fn an_install_runs_from_outside_the_checkout() {
    let scratch = tempfile::tempdir().unwrap();
    let prefix = prefix();
    let source = recording_path("loop_amen");
    let mut launch = Command::new("gst-launch-1.0");
    launch
        .current_dir(&scratch)
        .env("GST_PLUGIN_PATH", prefix.join("lib/gstreamer-1.0"))
        .env("GST_REGISTRY", scratch.path().join("registry"));
    let pipeline = format!(
        "filesrc location={} ! decodebin ! audioconvert ! phaseretinvert ! audioconvert ! wavenc ! filesink location=out.wav",
        source.display()
    );
    succeed(launch.args(pipeline.split(' ')));
    let [input, output] =
        [source, scratch.path().join("out.wav")].map(|path| decode(&path, "remix 1"));
    assert!(error_db(&Settings::new(), &input, &output) < -33.0);

    for program in ["phaseret", "phaseret-jack"] {
        assert!(
            text(&succeed(Command::new(prefix.join("bin").join(program)).arg("--help")).stdout)
                .contains("Examples:")
        );
        let manuals = [
            format!("man/man1/{program}.1"),
            format!("bash-completion/completions/{program}"),
            format!("fish/vendor_completions.d/{program}.fish"),
            format!("zsh/site-functions/_{program}"),
        ];
        for manual in manuals {
            assert!(
                std::fs::read_to_string(prefix.join("share").join(&manual))
                    .unwrap()
                    .contains("phaseret"),
                "{manual}"
            );
        }
    }
    for command in ["invert", "analyze", "process", "stretch", "eval"] {
        assert!(prefix.join(format!("share/man/man1/phaseret-{command}.1")).exists(), "{command}");
    }
}

#[test]
fn options_leave_parts_out() {
    // All installs build into the same folder, so this waits for the whole one.
    installed();
    let parts = [
        "bin/phaseret",
        "lib/libphaseret.so.0",
        "lib/lv2",
        "lib/clap/phaseret.clap",
        "lib/vst3/phaseret.vst3/Contents",
        "bin/phaseret-jack",
        "lib/gstreamer-1.0",
    ];
    for ([first, second], has_library) in
        [(["-Dlv2=false", "-Dclap=false"], true), (["-Dcapi=false", "-Dclap=true"], false)]
    {
        let scratch = tempfile::tempdir().unwrap();
        install(scratch.path(), &["-Djack=false", "-Dgstreamer=false", first, second]);
        let prefix = scratch.path().join(PREFIX);
        let expected = [true, has_library, !has_library, !has_library, !has_library, false, false];
        assert_eq!(parts.map(|part| prefix.join(part).exists()), expected);
        assert_eq!(prefix.join("include").exists(), has_library);
    }
}
