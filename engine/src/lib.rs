#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// Each group imports only from those above it.
mod invariant;
mod settings;

mod error;

mod dsp;

mod analyzer;
pub mod estimate;
mod limiter;
mod stretcher;
mod synthesizer;
mod trimmer;

mod editing;

mod processor;
pub mod quality;

pub use analyzer::{AnalyzedFrame, Analyzer};
#[doc(hidden)]
pub use dsp::fft_resampler::fft_resampler;
#[doc(hidden)]
pub use dsp::lanes::fold_in_lanes;
pub use editing::{EditableFrame, Editor};
pub use error::{Error, ProcessError};
pub use limiter::Limiter;
#[allow(deprecated)]
pub use processor::Crossfade;
pub use processor::{Processor, reconstruct};
pub use settings::limits::{MAX_CHANNELS, MAX_GAIN, MAX_MAGNITUDE, MAX_MEMORY, MAX_SAMPLE};
pub use settings::{
    ChannelMode, Choice, EffectSetting, Effects, Magnitudes, MelNorm, MelScale, Method, Parameter,
    Setting, SettingKind, Settings, SettingsError, SliderTaper, Stretch, StretchSetting, Unit,
    Value, Window, gain_from_decibels,
};
pub use stretcher::{MapError, PitchMap, PitchShifter, StemGrouper, Stretcher, TimeMap};
pub use synthesizer::{Frame, Synthesizer, Verdict, guess_magnitudes, invert};
pub use trimmer::Trimmer;
