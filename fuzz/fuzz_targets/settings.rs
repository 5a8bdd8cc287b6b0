//! Settings as text, as flags and caps give them, and then any bits as samples.
//!
//! The input is `name=value` words, a zero byte, and the samples.
#![no_main]

use phaseret_engine::{EffectSetting, Effects, Processor, Setting, Settings};

/// Frame updates times their size. Valid settings beyond this are too slow to run here.
const MAX_WORK: usize = 1 << 21;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (text, bits) = data.split_at(data.iter().position(|&byte| byte == 0).unwrap_or(data.len()));
    let mut settings = Settings::new()
        .with_window_length(64)
        .with_hop(8)
        .with_iterations(3)
        .with_sample_rate(16000);
    let mut effects = Effects::new();
    for (name, text) in
        String::from_utf8_lossy(text).split(' ').filter_map(|word| word.split_once('='))
    {
        if let Some(setting) = Setting::from_name(name)
            && let Ok(value) = setting.parse(text)
        {
            settings.set(setting, value).expect("a parsed value is valid");
        } else if let (Some(setting), Ok(value)) = (EffectSetting::from_name(name), text.parse()) {
            effects = effects.with(setting, value);
        }
    }
    let channels = 1 + bits.len() % 3;
    if let Err(error) = settings.memory(channels) {
        assert!(!error.to_string().is_empty());
        return;
    }
    let mut samples: Vec<f32> =
        bits.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    samples.truncate(samples.len() / channels * channels);
    let frames = (samples.len() + 2 * settings.latency()) / settings.hop();
    let updates = frames * (settings.iterations() + settings.look_ahead() + 4);
    if updates * (settings.fft_size() + settings.bands()) < MAX_WORK {
        let mut processor = Processor::new(&settings, channels).unwrap();
        // Refused effects stay off. Their tail is left out, as it can take minutes.
        processor.set_effects(&effects).ok();
        let mut output = vec![0.0; samples.len() + channels * settings.latency()];
        let (body, rest) = output.split_at_mut(samples.len());
        processor.process(&samples, body).unwrap();
        processor.flush(rest).unwrap();
        assert!(output.iter().all(|sample| sample.is_finite()));
    }
});
