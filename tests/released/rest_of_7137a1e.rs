//! The items that the release 7137a1e added, and that its own hosts and tests do not use. This only
//! has to compile.

use phaseret_engine::{
    Analyzer, Magnitudes, MelNorm, MelScale, Method, ProcessError, Processor, Setting, Settings,
    SettingsError, Stretcher, Synthesizer, Trimmer, Verdict,
};
use phaseret_spectrogram::{Convention, Normalization, Recipe, Report, Scale, Taper};

pub const LATENCY: fn(&Analyzer) -> usize = Analyzer::latency;
pub const IS_BYPASSED: fn(&Processor) -> bool = Processor::is_bypassed;
pub const REALS: [fn(&Settings) -> f64; 4] =
    [Settings::fmin, Settings::fmax, Settings::tolerance, Settings::phase_trust];
pub const MEL_SCALE: fn(&Settings) -> MelScale = Settings::mel_scale;
pub const MEL_NORM: fn(&Settings) -> MelNorm = Settings::mel_norm;
pub const FILTER_BANK: fn(&Settings) -> Result<Vec<f32>, SettingsError> = Settings::filter_bank;
pub const SEED: fn(&Settings) -> u32 = Settings::seed;
pub const MAGNITUDES: fn(&Settings) -> Magnitudes = Settings::magnitudes;
pub const FROM_NAME: fn(&str) -> Option<Method> = Method::from_name;
pub const CHANNELS: fn(&Stretcher) -> usize = Stretcher::channels;
pub const DECLARE_REFLECTION: fn(&mut Synthesizer) = Synthesizer::declare_reflection;
pub const REMAINING: fn(&Trimmer) -> u64 = Trimmer::remaining;
pub const RATE: fn(Convention) -> Option<u32> = Convention::rate;
pub const CONVENTION: fn(&Recipe) -> Convention = Recipe::convention;
pub const PEAK: fn(&Report) -> f32 = |report| report.peak;

pub const CHOICES: (MelScale, MelNorm, Verdict, Normalization) =
    (MelScale::Slaney, MelNorm::Area, Verdict::Misread, Normalization::FrameLength);
pub const SETTINGS: [Setting; 2] = [Setting::PhaseTrust, Setting::Fmin];
pub const SCALES: [Scale; 4] = [Scale::Amplitude, Scale::Log, Scale::Log10, Scale::Log1p];
pub const TAPERS: [Taper; 2] = [Taper::SqrtHann, Taper::Rectangle];
pub const CONVENTIONS: [Convention; 10] = [
    Convention::Torch,
    Convention::Scipy,
    Convention::Torchaudio,
    Convention::Tensorflow,
    Convention::ShortTimeFft,
    Convention::Matlab,
    Convention::Whisper,
    Convention::Tacotron2,
    Convention::Hifigan,
    Convention::Vocos,
];

pub const INVALID_PITCH: ProcessError = ProcessError::InvalidPitch { semitones: 0.0 };

pub const ERRORS: [SettingsError; 5] = [
    SettingsError::BandRange { fmin: 0f64, fmax: 0f64 },
    SettingsError::NoBinInBands { fmin: 0f64, fmax: 0f64, sample_rate: 0u32 },
    SettingsError::FilterBankSize { weights: 0usize, bands: 0usize, bins: 0usize },
    SettingsError::InvalidWeight { band: 0usize, bin: 0usize, weight: 0f32 },
    SettingsError::BandOverlap { overlap: 0usize },
];
