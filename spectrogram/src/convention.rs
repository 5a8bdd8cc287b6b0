//! How each library makes a spectrogram: one row of one table.

use phaseret_engine::{MelNorm, MelScale};

use crate::choice::choice;
use crate::{Layout, Scale};

choice! {
    /// Whose framing, padding and scaling.
    Convention {
        Librosa = "librosa": "librosa.stft: padded with zeros, not scaled",
        Torch = "torch": "torch.stft with a window: padded by reflection, not scaled",
        Scipy = "scipy": "scipy.signal.stft: padded with zeros to whole frames, divided by the window's sum",
        Torchaudio = "torchaudio": "torchaudio.transforms.Spectrogram: as torch, but powers at a hop of half the window",
        Tensorflow = "tensorflow": "tf.signal.stft: not padded, (frames, bins)",
        ShortTimeFft = "shorttimefft": "scipy.signal.ShortTimeFFT.stft: every frame that touches the signal",
        Matlab = "matlab": "MATLAB's stft: not padded, two-sided and centred, channels last",
        Whisper = "whisper": "Whisper's log_mel_spectrogram: 80 or 128 mel bands at 16000 Hz",
        Tacotron2 = "tacotron2": "NVIDIA's Tacotron 2 and WaveGlow: logarithms of 80 mel bands at 22050 Hz",
        Hifigan = "hifigan": "HiFi-GAN and BigVGAN: as tacotron2, but padded to one frame for each hop",
        Vocos = "vocos": "Vocos: logarithms of 100 HTK mel bands at 24000 Hz",
    }
}

choice! {
    /// What torch and torchaudio divide by with `normalized`.
    Normalization {
        Window = "window": "The root of the window's energy, as torchaudio's normalized=True",
        FrameLength = "frame-length": "The root of the FFT size, as torch.stft's normalized=True",
    }
}

/// The FFT size that goes with a window length.
#[derive(Clone, Copy)]
pub(crate) enum FftSize {
    /// The row's default, or more if the window needs it.
    Fixed,
    Window,
    NextPowerOfTwo,
}

/// What a centred signal is padded with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Padding {
    None,
    /// Half a segment at either end.
    Zeros,
    Reflection,
    /// Half of what a segment has beyond a hop.
    ReflectionToWholeHops,
    /// Half a segment, and at the end up to a whole frame more.
    ZerosToWholeFrames,
    /// Enough for every frame that touches the signal.
    ZerosToLastTouch,
}

impl Padding {
    pub fn reflects(self) -> bool {
        matches!(self, Self::Reflection | Self::ReflectionToWholeHops)
    }
}

/// The samples that one frame is cut from, and to whose start its phase refers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Segment {
    /// As long as the FFT, with the window in the middle.
    Fft,
    /// As long as the window.
    Window,
    /// The same, but the phase refers to its middle.
    CentredWindow,
}

/// The mel bands that a library makes unless it is told otherwise.
#[derive(Clone, Copy)]
pub(crate) struct MelDefaults {
    pub rate: u32,
    /// The first is the default.
    pub bands: &'static [usize],
    /// 0 is half the rate.
    pub fmax: f64,
    pub scale: MelScale,
    pub norm: MelNorm,
}

/// A model's front end: it has nothing but mel bands, and stores their logarithms.
#[derive(Clone, Copy)]
pub(crate) struct FrontEnd {
    pub exponent: u32,
    /// The least that it stores, as an amplitude.
    pub floor: f32,
    /// The decibels that it stores as 0 and 1, with no limit either way.
    pub unit_decibels: Option<[f32; 2]>,
    /// How far under the largest stored value it puts another floor.
    pub depth: Option<f32>,
    pub drops_last_frame: bool,
    /// No sound brings it to store a value outside these.
    pub plausible: [f32; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub default_fft_size: usize,
    pub fft_size: FftSize,
    /// From the window length and the FFT size.
    pub hop: fn(usize, usize) -> usize,
    pub segment: Segment,
    pub padding: Padding,
    /// Whether a window of odd length ends as it starts. Otherwise all are periodic.
    pub odd_is_symmetric: bool,
    pub divides_by_window_sum: bool,
    /// What `normalized` means, where the library has it.
    pub normalization: Option<Normalization>,
    pub scale: Scale,
    pub layout: Layout,
    /// Whether it has the negative frequencies too, with 0 Hz in the middle.
    pub is_two_sided: bool,
    pub has_channels_last: bool,
    pub mel: MelDefaults,
    pub front_end: Option<FrontEnd>,
}

const LIBROSA: Row = Row {
    default_fft_size: 2048,
    fft_size: FftSize::Fixed,
    hop: |window, _| window / 4,
    segment: Segment::Fft,
    padding: Padding::Zeros,
    odd_is_symmetric: false,
    divides_by_window_sum: false,
    normalization: None,
    scale: Scale::Amplitude,
    layout: Layout::BinsFrames,
    is_two_sided: false,
    has_channels_last: false,
    mel: MelDefaults {
        rate: 22050,
        bands: &[128],
        fmax: 0.0,
        scale: MelScale::Slaney,
        norm: MelNorm::Area,
    },
    front_end: None,
};

const HTK: MelDefaults = MelDefaults { scale: MelScale::Htk, norm: MelNorm::None, ..LIBROSA.mel };

const NATURAL_LOGS: FrontEnd = FrontEnd {
    exponent: 1,
    floor: 1e-5,
    unit_decibels: None,
    depth: None,
    drops_last_frame: false,
    plausible: [-25.0, 12.0],
};

const TACOTRON2: Row = Row {
    default_fft_size: 1024,
    hop: |_, _| 256,
    padding: Padding::Reflection,
    scale: Scale::Log,
    mel: MelDefaults { bands: &[80], fmax: 8000.0, ..LIBROSA.mel },
    front_end: Some(NATURAL_LOGS),
    ..LIBROSA
};

impl Convention {
    /// The sample rate of a model's front end. A library works at any rate, and has none.
    pub fn rate(self) -> Option<u32> {
        self.row().front_end.map(|_| self.row().mel.rate)
    }

    /// Each row says how a library differs from librosa.
    pub(crate) fn row(self) -> Row {
        match self {
            Self::Librosa => LIBROSA,
            Self::Torch => Row {
                hop: |_, fft_size| fft_size / 4,
                padding: Padding::Reflection,
                normalization: Some(Normalization::FrameLength),
                ..LIBROSA
            },
            Self::Scipy => Row {
                fft_size: FftSize::Window,
                hop: |window, _| window.div_ceil(2),
                segment: Segment::Window,
                padding: Padding::ZerosToWholeFrames,
                divides_by_window_sum: true,
                ..LIBROSA
            },
            Self::Torchaudio => Row {
                default_fft_size: 400,
                hop: |window, _| window / 2,
                padding: Padding::Reflection,
                normalization: Some(Normalization::Window),
                scale: Scale::Power,
                mel: MelDefaults { rate: 16000, ..HTK },
                ..LIBROSA
            },
            Self::Tensorflow => Row {
                fft_size: FftSize::NextPowerOfTwo,
                segment: Segment::Window,
                padding: Padding::None,
                odd_is_symmetric: true,
                layout: Layout::FramesBins,
                ..LIBROSA
            },
            Self::ShortTimeFft => Row {
                fft_size: FftSize::Window,
                segment: Segment::CentredWindow,
                padding: Padding::ZerosToLastTouch,
                ..LIBROSA
            },
            Self::Matlab => Row {
                default_fft_size: 128,
                hop: |window, _| window.div_ceil(4),
                fft_size: FftSize::Window,
                segment: Segment::Window,
                padding: Padding::None,
                is_two_sided: true,
                has_channels_last: true,
                ..LIBROSA
            },
            Self::Whisper => Row {
                default_fft_size: 400,
                hop: |_, _| 160,
                scale: Scale::Decibels,
                mel: MelDefaults { rate: 16000, bands: &[80, 128], ..LIBROSA.mel },
                front_end: Some(FrontEnd {
                    exponent: 2,
                    unit_decibels: Some([-40.0, 0.0]),
                    depth: Some(2.0),
                    drops_last_frame: true,
                    plausible: [-2.5, 3.5],
                    ..NATURAL_LOGS
                }),
                ..TACOTRON2
            },
            Self::Tacotron2 => TACOTRON2,
            Self::Hifigan => Row { padding: Padding::ReflectionToWholeHops, ..TACOTRON2 },
            Self::Vocos => Row {
                mel: MelDefaults { rate: 24000, bands: &[100], ..HTK },
                front_end: Some(FrontEnd { floor: 1e-7, ..NATURAL_LOGS }),
                ..TACOTRON2
            },
        }
    }
}
