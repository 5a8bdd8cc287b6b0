//! `phaseret-clap-bundle LIBRARY FOLDER` makes `phaseret.clap` and `phaseret.vst3` of the built library, in
//! the form that this system's hosts expect.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

/// macOS finds a bundle's library by this.
const PROPERTY_LIST: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0"><dict>
  <key>CFBundleExecutable</key><string>phaseret</string>
  <key>CFBundleIdentifier</key><string>phaseret.FORMAT</string>
  <key>CFBundleName</key><string>phaseret</string>
  <key>CFBundlePackageType</key><string>BNDL</string>
  <key>CFBundleVersion</key><string>VERSION</string>
</dict></plist>
"#;

/// A running host may have the old file mapped, so that is replaced and not overwritten.
fn place(library: &Path, path: &Path) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let fresh = path.with_extension("new");
    fs::copy(library, &fresh)?;
    fs::rename(fresh, path)
}

fn write_mac_bundle(library: &Path, folder: &Path, format: &str) -> io::Result<()> {
    let contents = folder.join(format!("phaseret.{format}/Contents"));
    place(library, &contents.join("MacOS/phaseret"))?;
    let properties =
        PROPERTY_LIST.replace("FORMAT", format).replace("VERSION", env!("CARGO_PKG_VERSION"));
    fs::write(contents.join("Info.plist"), properties)
}

fn write_bundles(library: &Path, folder: &Path) -> io::Result<()> {
    let inside = match OS {
        "macos" => {
            return ["clap", "vst3"]
                .iter()
                .try_for_each(|it| write_mac_bundle(library, folder, it));
        }
        "windows" => format!("{}-win/phaseret.vst3", ARCH.replace("aarch64", "arm64")),
        _ => format!("{ARCH}-linux/phaseret.so"),
    };
    place(library, &folder.join("phaseret.clap"))?;
    place(library, &folder.join("phaseret.vst3/Contents").join(inside))
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from));
    let [library, folder] = &arguments[..] else {
        eprintln!("usage: phaseret-clap-bundle LIBRARY FOLDER");
        return ExitCode::from(2);
    };
    if let Err(error) = write_bundles(library, folder) {
        eprintln!("error: cannot put {} into {}: {error}", library.display(), folder.display());
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
