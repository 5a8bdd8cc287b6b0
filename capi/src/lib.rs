//! The engine as a C library. `phaseret.h` is made from the comments and signatures here.
//!
//! Objects cross the boundary as optional references and boxes, which have a pointer's layout and need
//! no `unsafe`. Buffers and strings go through `buffers`, and every call through `status::guard`.

#![allow(unsafe_code, reason = "exported symbols, and the caller's buffers and strings")]
#![allow(clippy::missing_safety_doc, reason = "the header states one contract for all calls")]

mod buffers;
mod editor;
mod in_place;
mod processor;
mod settings;
mod shifter;
mod status;
mod stretcher;
mod synthesizer;

#[cfg(test)]
mod tests {
    use std::path::Path;

    #[test]
    fn the_header_is_what_the_source_makes() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
        let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
        let builder = cbindgen::Builder::new().with_config(config);
        let (mut made, path) = (Vec::new(), folder.join("phaseret.h"));
        builder.with_src(folder.join("src/lib.rs")).generate().unwrap().write(&mut made);
        if std::env::var_os("UPDATE_HEADER").is_some() {
            std::fs::write(&path, &made).unwrap();
        }
        assert!(std::fs::read(path).unwrap() == made, "run this test with UPDATE_HEADER=1");
    }
}
