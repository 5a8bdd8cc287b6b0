//! Any bytes as a spectrogram if they start like one, and otherwise as audio.
#![no_main]

use std::path::Path;

use phaseret_cli::{arrays, audio};
use phaseret_engine::{Setting, Value};
use phaseret_spectrogram::{Convention, Inversion, Layout, Recipe, Scale, check_shape};

fn read_spectrogram(path: &Path, variant: usize) -> anyhow::Result<()> {
    let recipe = Recipe::new().with_setting(Setting::Method, Value::Choice("spsi"));
    let recipe = match variant % 7 {
        0 => recipe,
        1 => recipe.with_layout(Layout::FramesBins).with_scale(Scale::Decibels),
        2 => recipe.for_picture().with_setting(Setting::FftSize, Value::Integer(64)),
        3 => recipe.for_picture().with_rate(8000).with_duration(0.05),
        4 => recipe.with_mfcc(None).with_std(&[2.0]),
        5 => recipe.with_convention(Convention::Kaldi),
        _ => recipe.with_convention(Convention::Matlab),
    };
    let is_batch = variant % 8 >= 4;
    let precheck = |it: &arrays::Description| {
        Ok(check_shape(&it.shape, it.number.element, &recipe, is_batch)?)
    };
    let mut array =
        arrays::open(path, &arrays::Access { precheck: &precheck, ..Default::default() })?;
    let mut inversion = match is_batch {
        true => Inversion::of_item(&mut array, &recipe, 0)?,
        false => Inversion::new(&mut array, &recipe)?,
    };
    assert!(inversion.next_block()?.unwrap_or_default().iter().all(|sample| sample.is_finite()));
    Ok(())
}

fn read_audio(path: &Path) -> anyhow::Result<()> {
    let mut audio = audio::AudioReader::open(path)?;
    let edit = audio::Edit {
        passage: 3..50_000,
        stretched: &|length| 2 * length,
        tempo: Some(0.5),
        semitones: Some(2.0),
        ..audio::Edit::unchanged(audio.rate(), audio.rate())
    };
    let metadata = audio.metadata(&edit);
    // A WAV takes tags, pictures and chapters of every kind.
    let copy = path.with_extension("wav");
    let target = audio::Target::new(&copy, Default::default())?;
    audio::AudioWriter::create(target, &[], audio.spec(), None, audio::Delivery::Whole, metadata)?;
    // A few bytes can hold hours of silence.
    for _ in 0..8 {
        assert!(audio.next_block()?.unwrap_or_default().len().is_multiple_of(audio.channels()));
    }
    Ok(())
}

/// ffmpeg is not under test, and starting it would take most of the time.
fn hide_ffmpeg() {
    // SAFETY: no other thread has started yet.
    unsafe { std::env::set_var("PATH", "/nowhere") };
}

libfuzzer_sys::fuzz_target!(init: hide_ffmpeg(), |data: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, data).unwrap();
    // Refusals are fine. Panics, hangs and huge allocations are the findings.
    let _ = match data {
        [0x93 | 0x89, ..] | [b'P', b'K', ..] | [0xff, 0xd8, ..] => read_spectrogram(file.path(), data.len()),
        _ => read_audio(file.path()),
    };
});
