//! Triangles that are evenly spaced on a mel scale.

use super::{Band, named_enum};

/// Smaller weights count as zero: rounding must not decide whether the bin at `fmax` is covered.
const NEGLIGIBLE: f64 = 1e-9;

/// Slaney's scale is linear up to `KNEE_HERTZ`, which is `KNEE_MELS`.
const KNEE_HERTZ: f64 = 1000.0;
const KNEE_MELS: f64 = 15.0;
/// Above the knee, every `STRIDE_MELS` multiply the frequency by `STRIDE_RATIO`.
const STRIDE_MELS: f64 = 27.0;
const STRIDE_RATIO: f64 = 6.4;

/// HTK's scale turns from linear to logarithmic around this frequency.
const HTK_CORNER: f64 = 700.0;

named_enum! {
    /// How mel bands are spaced.
    #[derive(Default)]
    pub enum MelScale {
        #[default]
        Slaney = "slaney": "Linear up to 1 kHz and logarithmic above, as in librosa",
        Htk = "htk": "2595 log10(1 + f / 700), as in torchaudio",
    }
}

impl MelScale {
    /// Only ratios of the results matter, so HTK's factor is left out.
    fn mels(self, hertz: f64) -> f64 {
        match self {
            Self::Slaney if hertz < KNEE_HERTZ => hertz * KNEE_MELS / KNEE_HERTZ,
            Self::Slaney => KNEE_MELS + STRIDE_MELS * (hertz / KNEE_HERTZ).log(STRIDE_RATIO),
            Self::Htk => (hertz / HTK_CORNER).ln_1p(),
        }
    }

    fn hertz(self, mels: f64) -> f64 {
        match self {
            Self::Slaney if mels < KNEE_MELS => mels * KNEE_HERTZ / KNEE_MELS,
            Self::Slaney => KNEE_HERTZ * STRIDE_RATIO.powf((mels - KNEE_MELS) / STRIDE_MELS),
            Self::Htk => HTK_CORNER * mels.exp_m1(),
        }
    }
}

named_enum! {
    /// How high the triangles of mel bands are.
    #[derive(Default)]
    pub enum MelNorm {
        #[default]
        Area = "area": "Triangles of equal area, as with librosa's norm=slaney",
        None = "none": "Triangles with a peak of 1, as in torchaudio",
    }
}

/// All that defines a mel filter bank. Frequencies are in hertz.
pub(crate) struct Triangles {
    pub count: usize,
    pub lowest: f64,
    pub highest: f64,
    pub scale: MelScale,
    pub norm: MelNorm,
    pub bin_width: f64,
    pub bins: usize,
}

impl Triangles {
    pub fn bands(&self) -> Vec<Band> {
        let from = self.scale.mels(self.lowest);
        let to = self.scale.mels(self.highest);
        let corner = |index: usize| {
            self.scale.hertz(from + (to - from) * index as f64 / (self.count + 1) as f64)
        };
        (0..self.count).map(|band| self.band([band, band + 1, band + 2].map(corner))).collect()
    }

    fn band(&self, [start, peak, end]: [f64; 3]) -> Band {
        let height = if self.norm == MelNorm::Area { 2.0 / (end - start) } else { 1.0 };
        let weight = |bin: usize| {
            let hertz = bin as f64 * self.bin_width;
            let share = ((hertz - start) / (peak - start)).min((end - hertz) / (end - peak));
            if share > NEGLIGIBLE { (share * height) as f32 } else { 0.0 }
        };
        let [first, last] = [start, end].map(|hertz| (hertz / self.bin_width) as usize);
        Band::new(first, &Vec::from_iter((first..self.bins.min(last + 1)).map(weight)))
    }
}
