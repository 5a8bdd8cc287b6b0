//! Whose bands an array's values most look like.

use phaseret_engine::fold_in_lanes;

use crate::Layout::{self, BinsFrames, FramesBins};
use crate::sums::sum_of;

/// How far under zero rounding can take amplitudes or powers that reach up to `most`. Such values are
/// taken as zero.
#[doc(hidden)]
pub fn rounding_error(most: f32) -> f32 {
    1e-6 * most.clamp(1.0, f32::MAX)
}

/// The minimum and the maximum of some values, with their mean and deviation. Those two leave out
/// repeated values, such as floors and padding.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub least: f32,
    pub most: f32,
    /// The count, the sum, and the sum of squares.
    moments: [f64; 3],
    /// The sum of all, which standardisation makes 0.
    total: f64,
}

impl Summary {
    pub const EMPTY: Self =
        Self { least: f32::INFINITY, most: f32::NEG_INFINITY, moments: [0.0; 3], total: 0.0 };

    pub fn including(mut self, values: &[f32]) -> Self {
        let Some(&first) = values.first() else { return self };
        // Each measure has a pass of its own, which the compiler turns into vector code.
        let lesser = |a: f32, b: f32| if b < a { b } else { a };
        let greater = |a: f32, b: f32| if b > a { b } else { a };
        self.least = fold_in_lanes(values, self.least, lesser, lesser);
        self.most = fold_in_lanes(values, self.most, greater, greater);
        self.total += sum_of(values, |value| value);

        let is_counted = |previous: f32, value: f32| (value != previous) & value.is_finite();
        let pairs = values.iter().zip(&values[1..]);
        let count =
            pairs.clone().filter(|&(&previous, &value)| is_counted(previous, value)).count();
        let kept = |previous, value| if is_counted(previous, value) { value } else { 0.0 };
        let mut counted = Vec::from_iter(pairs.map(|(&previous, &value)| kept(previous, value)));
        counted.push(kept(f32::NAN, first));
        self.moments[0] += (count + usize::from(first.is_finite())) as f64;
        self.moments[1] += sum_of(&counted, |value| value);
        self.moments[2] += sum_of(&counted, |value| value * value);
        self
    }

    pub fn has_negatives(self) -> bool {
        self.least < -rounding_error(self.most)
    }

    pub fn mean(self) -> f32 {
        (self.moments[1] / self.moments[0]) as f32
    }

    pub fn deviation(self) -> f32 {
        let [count, sum, squares] = self.moments;
        (squares / count - (sum / count).powi(2)).sqrt() as f32
    }
}

struct Candidate {
    /// The options that describe this candidate, or else the ones that the user must look up.
    options: &'static str,
    /// Empty for any number.
    bands: &'static [usize],
    /// `None` if there is no usual one.
    layout: Option<Layout>,
    /// Its floor; and for speech at an ordinary level, the mean, the deviation and the largest of its values.
    values: [f32; 4],
}

pub(super) const USUAL_BANDS: &[usize] = &[40, 64, 80, 96, 100, 128];
pub(super) const USUAL_MFCCS: &[usize] = &[12, 13, 20, 40];

#[rustfmt::skip]
const CANDIDATES: [Candidate; 12] = {
    const fn row(values: [f32; 4], bands: &'static [usize], layout: Option<Layout>, options: &'static str) -> Candidate {
        Candidate { options, bands, layout, values }
    }
    let bands_first = Some(BinsFrames);
    let frames_first = Some(FramesBins);
    [
        row([-1.5, 0.1, 0.45, 1.3], &[80, 128], bands_first, "<convention=whisper>"),
        row([-11.51, -5.0, 2.0, 0.8], &[80], bands_first, "<convention=tacotron2> or <convention=hifigan>"),
        row([-16.12, -1.0, 1.9, 4.3], &[100], bands_first, "<convention=vocos>"),
        row([-11.51, -5.5, 2.0, 0.8], &[100], bands_first, "<convention=bigvgan> for BigVGAN"),
        row([-11.51, -5.0, 2.0, 0.8], &[64], None, "<convention=audioldm>"),
        row([-15.94, 15.5, 3.7, 25.0], &[], frames_first, "<convention=kaldi>"),
        row([-15.94, -5.3, 3.7, 4.2], &[], frames_first, "<convention=kaldi> <gain=90.3> for samples from -1 to 1"),
        row([-1.278, -0.2, 0.4, 0.9], &[128], frames_first, "<convention=ast>"),
        row([-10.0, -2.2, 0.9, 0.4], &[80], frames_first, "<convention=speecht5>"),
        row([-16.64, -9.5, 3.6, -0.2], &[64, 80, 128], None, "<convention=nemo>"),
        row([-100.0, -23.0, 16.0, 28.0], &[], bands_first, "<mel> <scale=db> for librosa's power_to_db at its defaults"),
        row([-4.0, -1.5, 1.7, 3.6], &[80], bands_first,
            "<mel> <value-range=-4,4> for Tacotron 2's forks, together with the model's own <db-range>, \
             <preemphasis> and all that follows"),
    ]
};

/// Values that are further than this from a candidate's typical ones are not its.
const MAX_DISTANCE: f32 = 4.0;

impl Candidate {
    /// How unlike this candidate the values are, in standard deviations. A deviation that is off by
    /// a factor of 2 adds 1, and so does the other layout. Values under the floor count half,
    /// because models undershoot it. A minimum exactly on the floor subtracts 2.
    fn distance(&self, layout: Layout, summary: Summary) -> f32 {
        let [floor, mean, deviation, most] = self.values;
        ((summary.mean() - mean).abs()
            + (summary.most - most).abs()
            + (floor - summary.least).max(0.0) / 2.0)
            / deviation
            + (summary.deviation() / deviation).log2().abs()
            + f32::from(self.layout.is_some_and(|own| own != layout))
            - 2.0 * f32::from((summary.least - floor).abs() < 0.02)
    }
}

/// The mean of amplitudes or powers is under this share of their largest, in all but noise.
pub(super) const MAX_LINEAR_MEAN: f32 = 0.12;

/// For MFCCs that stand for absurd levels.
pub(super) const SWAPPED_MFCCS: &str = "if the coefficients are the other axis, change <layout>; otherwise check <scale> and <convention>";

/// Only MFCCs span so many decibels in so few rows.
pub(super) fn looks_like_mfccs(rows: usize, summary: Summary) -> bool {
    rows <= 128 && summary.least < -150.0 && summary.most > 55.0 && summary.deviation() > 25.0
}

/// What to try for so many bands in that layout.
pub(super) fn for_bands(bands: usize, layout: Layout, summary: Summary) -> String {
    let suits = |it: &&Candidate| it.bands.is_empty() || it.bands.contains(&bands);
    let distances = CANDIDATES.iter().filter(suits).map(|it| (it.distance(layout, summary), it));
    let nearest = distances.filter(|it| it.0 < MAX_DISTANCE).min_by(|a, b| a.0.total_cmp(&b.0));
    let (options, own) = match nearest {
        _ if looks_like_mfccs(bands, summary) => {
            ("<mfcc> for librosa's MFCCs at their defaults", Some(BinsFrames))
        }
        _ if (summary.total / summary.moments[0]).abs() < 0.1
            && (summary.deviation() - 1.0).abs() < 0.25 =>
        {
            ("<convention=nemo> with <mean> and <std>, since the values look standardised", None)
        }
        _ if !summary.has_negatives() && summary.mean() < MAX_LINEAR_MEAN * summary.most => (
            "<mel> for librosa's melspectrogram at its defaults, or <mel> <convention=torchaudio> for torchaudio's",
            Some(BinsFrames),
        ),
        Some((_, candidate)) if summary.has_negatives() || summary.most > 1.0 => {
            (candidate.options, candidate.layout)
        }
        _ => {
            return format!("no known front end stores such values. {UNKNOWN}, and any <db-range>");
        }
    };
    let swap = if own.is_some_and(|own| own != layout) {
        format!("<layout={layout}> with ")
    } else {
        String::new()
    };
    format!("try {swap}{options}, if that is what made it. {UNKNOWN}")
}

const UNKNOWN: &str = "A file does not hold how it was made, so for any other front end look up and give all of \
    <rate>, <fft-size>, <window-length>, <hop>, <fmin>, <fmax>, <mel-scale>, <mel-norm>, <mel-exponent>, <scale> \
    and <layout>";
