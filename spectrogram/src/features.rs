//! What is done to a frame after its scale: a cosine transform to MFCCs, and standardisation.

use std::f64::consts::PI;

use crate::Recipe;
use crate::error::{Result, require};

/// The orthonormal DCT-II between bands and their first coefficients.
#[derive(Clone, Debug)]
struct Cepstrum {
    /// As (coefficients, bands).
    basis: Vec<f32>,
    /// What each stored coefficient has been multiplied by.
    lifter: Vec<f32>,
}

impl Cepstrum {
    /// `lifter` is the length of Kaldi's sine, or 0 for none.
    fn new(coefficients: usize, bands: usize, lifter: f64) -> Self {
        let cosine = |order: usize, band: usize| {
            let scale = (if order == 0 { 1.0 } else { 2.0 } / bands as f64).sqrt();
            (scale * (PI * order as f64 * (band as f64 + 0.5) / bands as f64).cos()) as f32
        };
        let lift = |order: usize| match lifter {
            0.0 => 1.0,
            _ => (1.0 + lifter / 2.0 * (PI * order as f64 / lifter).sin()) as f32,
        };
        let basis =
            (0..coefficients).flat_map(|order| (0..bands).map(move |band| cosine(order, band)));
        Self { basis: basis.collect(), lifter: (0..coefficients).map(lift).collect() }
    }
}

/// The way between stored rows and *plain* ones, which are bins or bands in their scale.
#[derive(Clone, Debug)]
pub(crate) struct Features {
    /// In one channel of a frame.
    pub stored_rows: usize,
    pub plain_rows: usize,
    cepstrum: Option<Cepstrum>,
    /// The mean and the deviation of each stored row, or none.
    statistics: Vec<[f32; 2]>,
}

/// One value for each row, from one for all or one for each.
fn per_row(name: &str, values: Option<&[f32]>, default: f32, rows: usize) -> Result<Vec<f32>> {
    let values = values.unwrap_or(std::slice::from_ref(&default));
    require!(
        Recipe,
        values.len() == 1 || values.len() == rows,
        "<{name}> has {} values, and a frame has {rows} rows: give one for each, or one for all",
        values.len()
    );
    require!(
        Recipe,
        values.iter().all(|it| it.is_finite()),
        "<{name}> has NaN or infinity: give numbers"
    );
    Ok(values.iter().copied().cycle().take(rows).collect())
}

impl Features {
    /// The two numbers of rows differ only for MFCCs.
    pub fn new(recipe: &Recipe, stored_rows: usize, plain_rows: usize) -> Result<Self> {
        require!(
            Recipe,
            (1..=plain_rows).contains(&stored_rows),
            "{plain_rows} bands have 1 to {plain_rows} MFCCs, and not {stored_rows}: correct <mfcc> or <bands>"
        );
        let own = recipe.stored_by().and_then(|front_end| front_end.statistics);
        let mut statistics = Vec::new();
        if own.is_some() || recipe.is_standardized() {
            let [mean, deviation] = own.unwrap_or([0.0, 1.0]);
            let means = per_row("mean", recipe.mean.as_deref(), mean, stored_rows)?;
            let deviations = per_row("std", recipe.deviation.as_deref(), deviation, stored_rows)?;
            require!(
                Recipe,
                deviations.iter().all(|&it| it > 0.0),
                "<std> is a divisor: give positive numbers"
            );
            statistics.extend(means.into_iter().zip(deviations).map(<[f32; 2]>::from));
        }
        let lifter = recipe.spec().front_end.map_or(0.0, |front_end| front_end.lifter);
        let cepstrum = recipe.mfcc.map(|_| Cepstrum::new(stored_rows, plain_rows, lifter));
        Ok(Self { stored_rows, plain_rows, cepstrum, statistics })
    }

    pub fn is_identity(&self) -> bool {
        self.cepstrum.is_none() && self.statistics.is_empty()
    }

    /// Takes whole frames. The zeros that pad a batch stay zeros.
    pub fn to_plain(&self, mut stored: Vec<f32>) -> Vec<f32> {
        if self.is_identity() {
            return stored;
        }
        let mut plain = vec![0.0; stored.len() / self.stored_rows * self.plain_rows];
        let frames =
            stored.chunks_exact_mut(self.stored_rows).zip(plain.chunks_exact_mut(self.plain_rows));
        for (stored, plain) in frames.filter(|(stored, _)| stored.iter().any(|&it| it != 0.0)) {
            for (value, [mean, deviation]) in stored.iter_mut().zip(&self.statistics) {
                *value = *value * deviation + mean;
            }
            let Some(Cepstrum { basis, lifter }) = &self.cepstrum else {
                plain.copy_from_slice(stored);
                continue;
            };
            for ((value, lift), cosines) in
                stored.iter().zip(lifter).zip(basis.chunks_exact(plain.len()))
            {
                plain
                    .iter_mut()
                    .zip(cosines)
                    .for_each(|(band, cosine)| *band += value / lift * cosine);
            }
        }
        plain
    }

    /// Takes whole frames.
    pub fn to_stored(&self, plain: Vec<f32>) -> Vec<f32> {
        let mut stored = match &self.cepstrum {
            None => plain,
            Some(Cepstrum { basis, lifter }) => {
                let transform = |bands| {
                    basis.chunks_exact(self.plain_rows).zip(lifter).map(move |(cosines, lift)| {
                        lift * cosines
                            .iter()
                            .zip(bands)
                            .map(|(cosine, band)| cosine * band)
                            .sum::<f32>()
                    })
                };
                plain.chunks_exact(self.plain_rows).flat_map(transform).collect()
            }
        };
        for (value, [mean, deviation]) in stored.iter_mut().zip(self.statistics.iter().cycle()) {
            *value = (*value - mean) / deviation;
        }
        stored
    }
}
