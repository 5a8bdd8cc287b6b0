//! The fields in which the STFTs of libraries and front ends differ.

use phaseret_engine::{MelNorm, MelScale};

use crate::{Layout, Normalization, Scale, Taper};

/// The FFT size that goes with a window length.
#[derive(Clone, Copy)]
pub(crate) enum FftSize {
    /// The convention's default, or more if the window needs it.
    Fixed,
    Window,
    NextPowerOfTwo,
    FourWindows,
}

/// Which windows end as they start. The others are periodic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Symmetry {
    Never,
    IfOdd,
    Always,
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
    /// As long as the window, and the phase refers to its middle.
    CentredWindow,
}

/// The mel bands that a library makes unless it is told otherwise.
#[derive(Clone, Copy)]
pub(crate) struct MelDefaults {
    pub rate: u32,
    /// The first is the default.
    pub bands: &'static [usize],
    pub fmin: f64,
    /// 0 is half the rate.
    pub fmax: f64,
    pub scale: MelScale,
    pub norm: MelNorm,
    /// Whether the triangles' sides are straight in mels, as Kaldi's are, and not in hertz.
    pub is_straight_in_mels: bool,
}

/// A model's front end: it has nothing but mel bands, and a rate.
#[derive(Clone, Copy)]
pub(crate) struct FrontEnd {
    pub exponent: u32,
    /// The least that it stores, as an amplitude.
    pub floor: f32,
    /// Whether the floor is added to each band, and not only a limit.
    pub adds_floor: bool,
    /// The decibels that it stores as 0 and 1, with no limit either way.
    pub unit_decibels: Option<[f32; 2]>,
    /// How far under the largest stored value it puts another floor.
    pub depth: Option<f32>,
    pub drops_last_frame: bool,
    /// Bounds for any sound: its least value lies between the first two, and its greatest is under
    /// the third.
    pub plausible: Option<[f32; 3]>,
    /// The window's length and the hop, where they follow the rate.
    pub milliseconds: Option<[u64; 2]>,
    pub preemphasis: f32,
    /// Whether it takes each frame's mean out of it.
    pub removes_offset: bool,
    /// What it takes full scale to be.
    pub full_scale: f32,
    /// The mean and the deviation that it standardises by.
    pub statistics: Option<[f32; 2]>,
    /// The length of the sine that weights its MFCCs, or 0.
    pub lifter: f64,
    /// The amplitude that is black in its pictures, where the shades are fourth roots.
    pub black: Option<f32>,
}

#[derive(Clone, Copy)]
pub(crate) struct ConventionSpec {
    pub default_fft_size: usize,
    pub fft_size: FftSize,
    /// From the window length and the FFT size.
    pub hop: fn(usize, usize) -> usize,
    pub segment: Segment,
    pub padding: Padding,
    pub taper: Taper,
    pub symmetry: Symmetry,
    pub divides_by_window_sum: bool,
    /// What `normalized` means, where the library has it.
    pub normalization: Option<Normalization>,
    pub scale: Scale,
    pub layout: Layout,
    /// Whether the other layout is as common, so that the number of bands decides.
    pub has_either_layout: bool,
    /// Whether it has the negative frequencies too, with 0 Hz in the middle.
    pub is_two_sided: bool,
    pub has_channels_last: bool,
    pub mel: MelDefaults,
    pub front_end: Option<FrontEnd>,
}
