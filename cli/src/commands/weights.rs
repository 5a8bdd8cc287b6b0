//! The user's own window, filter bank, means and deviations, from arrays.

use std::path::Path;

use anyhow::{Result, ensure};
use phaseret_cli::arrays::{self, Access, Description, Stored};
use phaseret_spectrogram::{Array, Order, Shape};

const MAX_ROW: u64 = 65536;

/// ESPnet's, for a band that never changes.
const MIN_VARIANCE: f32 = 1e-20;

/// 512 bands of the longest FFT, with room to spare.
const MAX_WEIGHTS: u64 = 1 << 25;

/// The array, and all its values in the order of storage. `precheck` bounds their number.
fn read_all(
    path: &Path,
    key: Option<&str>,
    precheck: &dyn Fn(&Description) -> Result<()>,
) -> Result<(Stored, Vec<f32>)> {
    let mut array = arrays::open(path, &Access { key, precheck, ..Access::default() })?;
    let mut values = vec![0.0; array.shape().iter().product::<u64>() as usize];
    array.read(0, &mut values).map_err(anyhow::Error::from_boxed)?;
    Ok((array, values))
}

pub fn read_row(path: &Path) -> Result<Vec<f32>> {
    read_named_row(path, None)
}

fn read_named_row(path: &Path, key: Option<&str>) -> Result<Vec<f32>> {
    let precheck = |Description { shape, .. }: &Description| {
        let is_row = shape.iter().filter(|&&size| size > 1).count() <= 1
            && shape.iter().all(|size| (1..=MAX_ROW).contains(size));
        ensure!(is_row, "its shape is {}: save one row of at most {MAX_ROW} values", Shape(shape));
        Ok(())
    };
    Ok(read_all(path, key, &precheck)?.1)
}

/// One of the two that undo a standardisation.
#[derive(Clone, Copy)]
pub enum Statistic {
    Mean,
    Deviation,
}

impl Statistic {
    /// The name of its flag, and of its array in an .npz.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Deviation => "std",
        }
    }

    /// Reads an array, the one of its name in an .npz, or the sums that ESPnet's `feats_stats.npz` has.
    pub fn read(self, path: &Path) -> Result<Vec<f32>> {
        let keys = arrays::keys_of(path);
        let has = |key: &str| keys.iter().any(|found| found == key);
        let named = |key: &str| read_named_row(path, Some(key));
        if has(self.name()) {
            return named(self.name());
        }
        if !(has("count") && has("sum") && has("sum_square")) {
            return read_row(path);
        }
        let [count, sums, squares] = [named("count")?, named("sum")?, named("sum_square")?];
        ensure!(
            count.len() == 1 && count[0] > 0.0 && sums.len() == squares.len(),
            "its count must be one positive number, and its sum as long as its sum_square: collect them again"
        );
        let of_row = |(sum, square): (&f32, &f32)| {
            let mean = sum / count[0];
            match self {
                Self::Mean => mean,
                Self::Deviation => (square / count[0] - mean * mean).max(MIN_VARIANCE).sqrt(),
            }
        };
        Ok(sums.iter().zip(&squares).map(of_row).collect())
    }
}

/// The number of bands, and their weights one band after another.
pub fn read_bank(path: &Path) -> Result<(usize, Vec<f32>)> {
    let precheck = |Description { shape, .. }: &Description| {
        ensure!(
            matches!(shape[..], [bands, bins] if (1..=bins).contains(&bands) && bands.saturating_mul(bins) <= MAX_WEIGHTS),
            "its shape is {}: save (bands, bins), as librosa.filters.mel gives, with at most \
             {MAX_WEIGHTS} weights; for torchaudio's, add .T",
            Shape(shape)
        );
        Ok(())
    };
    let (array, weights) = read_all(path, None, &precheck)?;
    let bands = array.shape()[0] as usize;
    if array.order() == Order::C {
        return Ok((bands, weights));
    }
    Ok((
        bands,
        (0..bands).flat_map(|band| weights[band..].iter().step_by(bands)).copied().collect(),
    ))
}
