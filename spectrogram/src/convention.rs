//! How each library and front end makes a spectrogram.

use phaseret_engine::{MelNorm, MelScale};

use crate::convention_spec::{
    ConventionSpec, FftSize, FrontEnd, MelDefaults, Padding, Segment, Symmetry,
};
use crate::named_enum;
use crate::{Layout, Scale, Taper};

named_enum! {
    /// Whose framing, padding and scaling.
    pub enum Convention {
        Librosa = "librosa": "librosa.stft: padded with zeros, not scaled",
        Torch = "torch": "torch.stft with a window: padded by reflection, not scaled",
        Scipy = "scipy": "scipy.signal.stft: padded with zeros to whole frames, divided by the window's sum",
        Torchaudio = "torchaudio": "torchaudio.transforms.Spectrogram: as torch, but powers at a hop of half the window",
        Tensorflow = "tensorflow": "tf.signal.stft: not padded, (frames, bins)",
        ShortTimeFft = "shorttimefft": "scipy.signal.ShortTimeFFT.stft: every frame that touches the signal",
        Matlab = "matlab": "MATLAB's stft: not padded, two-sided and centred, channels last",
        Whisper = "whisper": "Whisper's log_mel_spectrogram: 80 or 128 mel bands at 16000 Hz",
        Tacotron2 = "tacotron2": "NVIDIA's Tacotron 2 and WaveGlow: logarithms of 80 mel bands at 22050 Hz",
        Hifigan = "hifigan": "HiFi-GAN, and BigVGAN at 22050 Hz: as tacotron2, but padded to one frame for each hop",
        Vocos = "vocos": "Vocos: logarithms of 100 HTK mel bands at 24000 Hz",
        Kaldi = "kaldi": "Kaldi's fbank: logarithms of any number of mel bands of 16-bit sample values at 16000 Hz",
        Ast = "ast": "The Audio Spectrogram Transformer: 128 of Kaldi's bands, standardised",
        SpeechT5 = "speecht5": "SpeechT5: base-10 logarithms of 80 mel bands at 16000 Hz",
        Nemo = "nemo": "NVIDIA NeMo's recognisers: logarithms of 80 or 128 mel bands at 16000 Hz, before standardisation",
        Riffusion = "riffusion": "Riffusion's pictures: fourth roots of 512 mel bands at 44100 Hz, in mono or stereo",
        BigVgan = "bigvgan": "BigVGAN: as hifigan, but 100 mel bands at 24000 Hz",
        AudioLdm = "audioldm": "AudioLDM: logarithms of 64 mel bands at 16000 Hz, (frames, bands)",
    }
}

named_enum! {
    /// What torch and torchaudio divide by with `normalized`.
    pub enum Normalization {
        Window = "window": "The root of the window's energy, as torchaudio's normalized=True",
        FrameLength = "frame-length": "The root of the FFT size, as torch.stft's normalized=True",
    }
}

const LIBROSA: ConventionSpec = ConventionSpec {
    default_fft_size: 2048,
    fft_size: FftSize::Fixed,
    hop: |window, _| window / 4,
    segment: Segment::Fft,
    padding: Padding::Zeros,
    taper: Taper::Hann,
    symmetry: Symmetry::Never,
    divides_by_window_sum: false,
    normalization: None,
    scale: Scale::Amplitude,
    layout: Layout::BinsFrames,
    has_either_layout: false,
    is_two_sided: false,
    has_channels_last: false,
    mel: MelDefaults {
        rate: 22050,
        bands: &[128],
        fmin: 0.0,
        fmax: 0.0,
        scale: MelScale::Slaney,
        norm: MelNorm::Area,
        is_straight_in_mels: false,
    },
    front_end: None,
};

const HTK: MelDefaults = MelDefaults { scale: MelScale::Htk, norm: MelNorm::None, ..LIBROSA.mel };

const NATURAL_LOGS: FrontEnd = FrontEnd {
    exponent: 1,
    floor: 1e-5,
    adds_floor: false,
    unit_decibels: None,
    depth: None,
    drops_last_frame: false,
    plausible: Some([-25.0, 0.0, 12.0]),
    milliseconds: None,
    preemphasis: 0.0,
    removes_offset: false,
    full_scale: 1.0,
    statistics: None,
    lifter: 0.0,
    black: None,
};

const TACOTRON2: ConventionSpec = ConventionSpec {
    default_fft_size: 1024,
    hop: |_, _| 256,
    padding: Padding::Reflection,
    scale: Scale::Log,
    mel: MelDefaults { bands: &[80], fmax: 8000.0, ..LIBROSA.mel },
    front_end: Some(NATURAL_LOGS),
    ..LIBROSA
};

/// Speech recognisers' frames of 25 ms, every 10 ms.
const RECOGNISER: FrontEnd =
    FrontEnd { exponent: 2, milliseconds: Some([25, 10]), preemphasis: 0.97, ..NATURAL_LOGS };

/// Its floor is the root of single precision's epsilon.
const FBANK: FrontEnd =
    FrontEnd { floor: 3.452_669_8e-4, removes_offset: true, lifter: 22.0, ..RECOGNISER };

const KALDI: ConventionSpec = ConventionSpec {
    fft_size: FftSize::NextPowerOfTwo,
    segment: Segment::Window,
    padding: Padding::None,
    taper: Taper::Povey,
    symmetry: Symmetry::Always,
    scale: Scale::Log,
    layout: Layout::FramesBins,
    mel: MelDefaults {
        rate: 16000,
        bands: &[23, 40, 64, 80, 128],
        fmin: 20.0,
        is_straight_in_mels: true,
        ..HTK
    },
    front_end: Some(FrontEnd {
        full_scale: 32768.0,
        plausible: Some([-25.0, 25.0, 40.0]),
        ..FBANK
    }),
    ..LIBROSA
};

impl Convention {
    /// The sample rate of a model's front end. A library works at any rate, and has none.
    pub fn rate(self) -> Option<u32> {
        self.spec().front_end.map(|_| self.spec().mel.rate)
    }

    /// Each entry lists only how it differs from librosa's, or from that of a related convention.
    pub(crate) fn spec(self) -> ConventionSpec {
        match self {
            Self::Librosa => LIBROSA,
            Self::Torch => ConventionSpec {
                hop: |_, fft_size| fft_size / 4,
                padding: Padding::Reflection,
                normalization: Some(Normalization::FrameLength),
                ..LIBROSA
            },
            Self::Scipy => ConventionSpec {
                fft_size: FftSize::Window,
                hop: |window, _| window.div_ceil(2),
                segment: Segment::Window,
                padding: Padding::ZerosToWholeFrames,
                divides_by_window_sum: true,
                ..LIBROSA
            },
            Self::Torchaudio => ConventionSpec {
                default_fft_size: 400,
                hop: |window, _| window / 2,
                padding: Padding::Reflection,
                normalization: Some(Normalization::Window),
                scale: Scale::Power,
                mel: MelDefaults { rate: 16000, ..HTK },
                ..LIBROSA
            },
            Self::Tensorflow => ConventionSpec {
                fft_size: FftSize::NextPowerOfTwo,
                segment: Segment::Window,
                padding: Padding::None,
                symmetry: Symmetry::IfOdd,
                layout: Layout::FramesBins,
                ..LIBROSA
            },
            Self::ShortTimeFft => ConventionSpec {
                fft_size: FftSize::Window,
                segment: Segment::CentredWindow,
                padding: Padding::ZerosToLastTouch,
                ..LIBROSA
            },
            Self::Matlab => ConventionSpec {
                default_fft_size: 128,
                hop: |window, _| window.div_ceil(4),
                fft_size: FftSize::Window,
                segment: Segment::Window,
                padding: Padding::None,
                is_two_sided: true,
                has_channels_last: true,
                ..LIBROSA
            },
            Self::Whisper => ConventionSpec {
                default_fft_size: 400,
                hop: |_, _| 160,
                scale: Scale::Decibels,
                mel: MelDefaults { rate: 16000, bands: &[80, 128], ..LIBROSA.mel },
                front_end: Some(FrontEnd {
                    exponent: 2,
                    unit_decibels: Some([-40.0, 0.0]),
                    depth: Some(2.0),
                    drops_last_frame: true,
                    plausible: Some([-2.5, 0.0, 3.5]),
                    ..NATURAL_LOGS
                }),
                ..TACOTRON2
            },
            Self::Tacotron2 => TACOTRON2,
            Self::Hifigan => {
                ConventionSpec { padding: Padding::ReflectionToWholeHops, ..TACOTRON2 }
            }
            Self::BigVgan => ConventionSpec {
                mel: MelDefaults { rate: 24000, bands: &[100], ..LIBROSA.mel },
                ..Self::Hifigan.spec()
            },
            Self::AudioLdm => ConventionSpec {
                hop: |_, _| 160,
                layout: Layout::FramesBins,
                has_either_layout: true,
                mel: MelDefaults { rate: 16000, bands: &[64], ..TACOTRON2.mel },
                ..TACOTRON2
            },
            Self::Vocos => ConventionSpec {
                mel: MelDefaults { rate: 24000, bands: &[100], ..HTK },
                front_end: Some(FrontEnd { floor: 1e-7, ..NATURAL_LOGS }),
                ..TACOTRON2
            },
            Self::Kaldi => KALDI,
            Self::Ast => ConventionSpec {
                taper: Taper::Hann,
                mel: MelDefaults { bands: &[128], ..KALDI.mel },
                // It divides by twice AudioSet's deviation.
                front_end: Some(FrontEnd {
                    statistics: Some([-4.267_739, 2.0 * 4.568_997]),
                    ..FBANK
                }),
                ..KALDI
            },
            Self::SpeechT5 => ConventionSpec {
                fft_size: FftSize::NextPowerOfTwo,
                segment: Segment::Window,
                scale: Scale::Log10,
                layout: Layout::FramesBins,
                mel: MelDefaults { rate: 16000, fmin: 80.0, fmax: 7600.0, ..TACOTRON2.mel },
                front_end: Some(FrontEnd {
                    floor: 1e-10,
                    plausible: Some([-11.0, 0.0, 3.0]),
                    milliseconds: Some([64, 16]),
                    ..NATURAL_LOGS
                }),
                ..TACOTRON2
            },
            Self::Nemo => ConventionSpec {
                fft_size: FftSize::NextPowerOfTwo,
                symmetry: Symmetry::Always,
                scale: Scale::Log,
                has_either_layout: true,
                mel: MelDefaults { rate: 16000, bands: &[80, 128, 64], ..LIBROSA.mel },
                front_end: Some(FrontEnd { floor: 1.0 / 4096.0, adds_floor: true, ..RECOGNISER }),
                ..LIBROSA
            },
            Self::Riffusion => ConventionSpec {
                fft_size: FftSize::FourWindows,
                padding: Padding::Reflection,
                mel: MelDefaults { rate: 44100, bands: &[512], fmax: 10000.0, ..HTK },
                front_end: Some(FrontEnd {
                    plausible: None,
                    milliseconds: Some([100, 10]),
                    full_scale: 32768.0,
                    black: Some(30e6),
                    ..NATURAL_LOGS
                }),
                ..LIBROSA
            },
        }
    }
}
