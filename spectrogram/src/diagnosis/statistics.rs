//! A pass over the values, which gathers what the checks need.

use super::Summary;
use super::axis_statistics::AxisStatistics;
use crate::axes::Axes;
use crate::coding::Coding;
use crate::error::{Result, require};

/// Channels of one recording have magnitudes at least this alike (as the cosine of their angle).
const RELATED: f64 = 0.7;

pub(crate) struct ValueStatistics {
    pub axes: Axes,
    pub coding: Coding,
    /// The frames that it has seen.
    pub frames: u64,
    pub summary: Summary,
    pub axis_statistics: AxisStatistics,
    /// For bands: the sum of each one's values, and the spectra in those sums. Silence is left out.
    by_band: (Vec<f64>, f64),
    /// For each channel: its energy, and its product with the first channel.
    products: Vec<(f64, f64)>,
}

impl ValueStatistics {
    pub fn new(axes: Axes, coding: Coding, may_be_mel: bool) -> Self {
        Self {
            axes,
            coding,
            frames: 0,
            summary: Summary::EMPTY,
            axis_statistics: AxisStatistics::new(axes.rows, may_be_mel),
            by_band: (vec![0.0; if coding.has_bands { axes.rows } else { 0 }], 0.0),
            products: vec![(0.0, 0.0); axes.channels],
        }
    }

    /// Takes the next frames of plain values, and returns their magnitudes.
    pub fn add(&mut self, mut block: Vec<f32>) -> Result<Vec<f32>> {
        let Axes { rows, channels, .. } = self.axes;
        // A search that cannot stop early runs on whole vectors.
        let is_finite = block.iter().fold(true, |all, value| all & value.is_finite());
        let suspects = if is_finite { &[] } else { &block[..] };
        for (index, &value) in suspects.iter().enumerate().filter(|(_, value)| !value.is_finite()) {
            let channel = (channels > 1).then(|| format!("channel {}, ", index / rows % channels));
            // The logarithm of zero is a fair value.
            require!(
                NotFinite,
                self.coding.scale.is_logarithmic()
                    && self.coding.unscaled(value) == f32::NEG_INFINITY,
                "it has {value} at {}bin {}, frame {} (counted from 0): replace such values, as np.nan_to_num does",
                channel.unwrap_or_default(),
                index % rows,
                self.frames + (index / rows / channels) as u64
            );
        }
        self.frames += (block.len() / rows / channels) as u64;
        for spectrum in block.chunks_exact(rows).filter(|it| !self.coding.is_silence(it)) {
            self.summary = self.summary.including(spectrum);
            self.by_band
                .0
                .iter_mut()
                .zip(spectrum)
                .for_each(|(sum, &value)| *sum += f64::from(value));
            self.by_band.1 += 1.0;
        }

        self.coding.decode_all(&mut block, rows);
        for frame in block.chunks_exact(rows * channels) {
            self.axis_statistics.add(&frame[..rows]);
            let spectra = frame.chunks_exact(rows).filter(|_| channels > 1);
            for ((energy, product), spectrum) in self.products.iter_mut().zip(spectra) {
                for (&own, &first) in spectrum.iter().zip(frame) {
                    let own = f64::from(own);
                    let first = f64::from(first);
                    *energy += own * own;
                    *product += own * first;
                }
            }
        }
        Ok(block)
    }

    /// Whether some channel looks like a different recording from the first, as in a batch.
    pub fn has_unrelated_channels(&self) -> bool {
        let first = self.products[0].0;
        self.products.iter().any(|&(energy, product)| product < RELATED * (energy * first).sqrt())
    }

    /// The largest magnitude, as the array has it. It is 0 if all is silence.
    pub fn largest(&self) -> f32 {
        let Summary { least, most, .. } = self.summary;
        let ends = [least, most].into_iter().filter(|_| least <= most);
        ends.map(|value| self.coding.decode(value) / self.coding.gain).fold(0.0, f32::max)
    }

    /// Whether logarithms of bands have been standardised, either by each band's own mean or by a
    /// corpus's mean and deviation. Unchanged ones have an overall level and a spectral tilt.
    pub(super) fn looks_standardized(&self) -> bool {
        let (sums, spectra) = &self.by_band;
        let deviation = f64::from(self.summary.deviation());
        let squares = sums.iter().map(|sum| (sum / spectra).powi(2)).sum::<f64>();
        let offset = (squares / sums.len() as f64).sqrt() / deviation;
        let is_plain_logarithm =
            self.coding.scale.is_logarithmic() && self.coding.decibel_range.is_none();
        is_plain_logarithm
            && *spectra >= 16.0
            && (offset < 0.05 || offset < 0.5 && (deviation - 1.0).abs() < 0.3)
    }
}
