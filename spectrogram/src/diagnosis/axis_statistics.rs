//! Statistics that tell which axis of an array is frequency, and whether its rows are bins or bands.

use crate::sums::sum_of;

/// The weight of the axes' centroids in the evidence, beside that of their falling steps.
const CENTROID_WEIGHT: f64 = 0.8;

/// Above the first, the evidence confirms the layout. Under the second, it refutes it.
const CONFIRMING_EVIDENCE: f64 = 0.05;
const REFUTING_EVIDENCE: f64 = -0.133;

/// Noise fluctuates equally in all bins of an STFT, and less in wider mel bands. The rows are bands
/// if the ratio of the upper rows' fluctuation to the lower rows' is under this.
const MAX_MEL_FLUCTUATION: f64 = 0.8;

/// Fluctuation is measured only if at least this share of the cells is above any floor.
const MIN_CLEAR_SHARE: f64 = 0.6;

/// Mirrored rows differ by less than this share of what neighbours do, through rounding alone.
const MIRROR_SLACK: f64 = 0.02;

/// Sums over the first channel.
#[derive(Default)]
pub(crate) struct AxisStatistics {
    by_row: Vec<f64>,
    /// The magnitudes, each times the number of its frame.
    by_frame: f64,
    frames: f64,
    /// The frames whose sum is less than the one before, and that sum.
    falls: f64,
    last_total: f64,
    /// Empty unless the fluctuation is measured.
    previous: Vec<f32>,
    /// For the lower and the upper rows: the sum of the fluctuation, and the cells that are clear and in all.
    fluctuation: [[f64; 3]; 2],
}

impl AxisStatistics {
    pub fn new(rows: usize, measures_fluctuation: bool) -> Self {
        let previous = vec![0.0; if measures_fluctuation { rows } else { 0 }];
        Self { by_row: vec![0.0; rows], previous, ..Self::default() }
    }

    pub fn add(&mut self, magnitudes: &[f32]) {
        let total = sum_of(magnitudes, |magnitude| magnitude);
        for (sum, &magnitude) in self.by_row.iter_mut().zip(magnitudes) {
            *sum += f64::from(magnitude);
        }
        self.by_frame += total * (self.frames + 0.5);
        self.frames += 1.0;
        self.falls += f64::from(total < std::mem::replace(&mut self.last_total, total));
        if self.previous.is_empty() || magnitudes.iter().all(|&it| it == magnitudes[0]) {
            return;
        }
        let sixteenths = [2..6, 10..15]
            .map(|it| it.start * magnitudes.len() / 16..it.end * magnitudes.len() / 16);
        for ([sum, clear, all], rows) in self.fluctuation.iter_mut().zip(sixteenths) {
            // The fluctuation is the log magnitudes' mixed difference, which steady tones and onsets both lack.
            for (old, new) in
                self.previous[rows.clone()].windows(2).zip(magnitudes[rows].windows(2))
            {
                let ratio = new[1] / new[0] * (old[0] / old[1]);
                let is_floor = [old, new].iter().any(|it| it[0] == it[1])
                    || old[0] == new[0]
                    || old[1] == new[1];
                if ratio.is_normal() && !is_floor {
                    *sum += f64::from(ratio.ln().abs());
                    *clear += 1.0;
                }
                *all += 1.0;
            }
        }
        self.previous.copy_from_slice(magnitudes);
    }

    /// The centre of the magnitudes, from 0 to 1 along the rows. NaN for silence.
    pub fn mean_row(&self) -> f64 {
        let weighted = (0u32..).zip(&self.by_row).map(|(row, sum)| (f64::from(row) + 0.5) * sum);
        weighted.sum::<f64>() / self.by_row.iter().sum::<f64>() / self.by_row.len() as f64
    }

    /// Whether the rows are frequencies, and not the frames, if that can be told.
    ///
    /// Most sound has its centroid low on the frequency axis. A decaying sound has it early on the
    /// time axis too, but along that axis it falls at nearly every step.
    pub fn are_rows_frequencies(&self) -> Option<bool> {
        let centroid_difference =
            self.by_frame / self.by_row.iter().sum::<f64>() / self.frames - self.mean_row();
        let row_falls = self.by_row.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let evidence = CENTROID_WEIGHT * centroid_difference + self.falls / self.frames
            - row_falls as f64 / self.by_row.len() as f64;
        (!evidence.is_nan() && !(REFUTING_EVIDENCE..=CONFIRMING_EVIDENCE).contains(&evidence))
            .then_some(evidence > 0.0)
    }

    /// Whether the rows are mel bands, and not bins, if that can be told.
    pub fn are_rows_bands(&self) -> Option<bool> {
        let mean = |[sum, clear, all]: [f64; 3]| {
            (clear > (MIN_CLEAR_SHARE * all).max(200.0)).then(|| sum / clear)
        };
        Some(mean(self.fluctuation[1])? / mean(self.fluctuation[0])? < MAX_MEL_FLUCTUATION)
    }

    /// How far the rows are from mirror images about `middle`, as a share of how far they are from
    /// their neighbours. NaN where all rows are alike.
    pub fn asymmetry(&self, middle: usize) -> f64 {
        let rows = &self.by_row;
        let pairs = rows[..middle].iter().rev().zip(&rows[middle + 1..]);
        let steps = rows.windows(2).map(|pair| (pair[1] - pair[0]).abs());
        pairs.map(|(below, above)| (below - above).abs()).sum::<f64>() / steps.sum::<f64>()
    }

    /// Whether the rows are mirror images, as the two sides of a real signal's spectrum are.
    pub fn is_two_sided(&self) -> bool {
        let rows = self.by_row.len();
        [(rows - 1) / 2, rows / 2].into_iter().any(|middle| self.asymmetry(middle) < MIRROR_SLACK)
    }
}
