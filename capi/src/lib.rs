//! The engine as a C library. `phaseret.h` is made from the comments and signatures here.
//!
//! Objects cross the boundary as optional references and boxes, which have a pointer's layout and need
//! no `unsafe`. Buffers and strings go through `buffers`, and every call through `status::guard`.

#![allow(unsafe_code, reason = "exported symbols, and the caller's buffers and strings")]
#![allow(clippy::missing_safety_doc, reason = "the header states one contract for all calls")]

mod analyzer;
mod buffers;
mod editor;
mod in_place;
mod messages;
mod offline;
mod processor;
mod settings;
mod shifter;
mod status;
mod stretcher;
mod synthesizer;

use std::ffi::c_char;

/// The version of the library that is running, such as "0.1.0". `PHASERET_VERSION` is that of the header.
#[unsafe(no_mangle)]
pub extern "C" fn phaseret_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    #[test]
    fn the_header_is_what_the_source_makes() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
        config.after_includes = config.after_includes.map(|macros| {
            let macros = macros.replace("@version@", env!("CARGO_PKG_VERSION"));
            let macros = macros.replace("@major@", env!("CARGO_PKG_VERSION_MAJOR"));
            let macros = macros.replace("@minor@", env!("CARGO_PKG_VERSION_MINOR"));
            macros.replace("@patch@", env!("CARGO_PKG_VERSION_PATCH"))
        });
        let builder = cbindgen::Builder::new().with_config(config);
        let mut made = Vec::new();
        let path = folder.join("phaseret.h");
        builder.with_src(folder.join("src/lib.rs")).generate().unwrap().write(&mut made);
        if std::env::var_os("UPDATE_HEADER").is_some() {
            std::fs::write(&path, &made).unwrap();
        }
        assert!(std::fs::read(path).unwrap() == made, "run this test with UPDATE_HEADER=1");
    }
}
