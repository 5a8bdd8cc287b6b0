//! How each library makes a spectrogram: one row of one table.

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
    /// Half a segment, and at the end up to a whole frame more.
    ZerosToWholeFrames,
    /// Enough for every frame that touches the signal.
    ZerosToLastTouch,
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
};

impl Convention {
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
        }
    }
}
