//! Any bytes as a spectrogram or, if they start like WAV, as audio.
#![no_main]
#![allow(dead_code, unused_imports, reason = "only the reading half of these modules is used")]

#[path = "../../cli/src/audio/mod.rs"]
mod audio;
#[path = "../../cli/src/npy/mod.rs"]
mod npy;
#[path = "../../cli/src/output.rs"]
mod output;
#[path = "../../cli/src/spectrogram/mod.rs"]
mod spectrogram;
#[path = "../../cli/src/terminal.rs"]
mod terminal;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    conventions: spectrogram::Conventions,
}

fn read_spectrogram(path: &Path, flags: &[&str]) -> anyhow::Result<()> {
    let conventions = Flags::parse_from(flags).conventions;
    let array = npy::Array::open(path)?;
    spectrogram::fft_size_of(&array, &conventions, None)?;
    spectrogram::Survey::take(&mut npy::FrameReader::new(array, conventions.layout()), conventions.scale, 1.0)?;
    Ok(())
}

fn read_audio(path: &Path) -> anyhow::Result<()> {
    let mut audio = audio::AudioReader::open(path)?;
    while let Some(block) = audio.next_block()? {
        assert!(block.len().is_multiple_of(audio.channels()));
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, data).unwrap();
    let flags: &[&str] = if data.len() % 2 == 0 { &["fuzz"] } else { &["fuzz", "--layout=frames-bins", "--scale=db"] };
    // Refusals are fine. Panics, hangs and huge allocations are the findings.
    let _ = if data.starts_with(b"RIFF") { read_audio(file.path()) } else { read_spectrogram(file.path(), flags) };
});
