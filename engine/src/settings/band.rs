//! One band of a filter bank.

/// One row of a filter bank, without the zeros at its ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Band {
    pub first: usize,
    pub weights: Vec<f32>,
}

impl Band {
    /// From the weights of the bins from `first` on.
    pub fn new(first: usize, weights: &[f32]) -> Self {
        let end = weights.iter().rposition(|&weight| weight != 0.0).map_or(0, |last| last + 1);
        let start = weights[..end].iter().position(|&weight| weight != 0.0).unwrap_or(0);
        Self { first: first + start, weights: weights[start..end].to_vec() }
    }

    pub fn total(&self) -> f64 {
        self.weights.iter().copied().map(f64::from).sum()
    }

    /// The band's effective width in bins: the number of equal weights that would reduce noise as much.
    pub fn span(&self) -> f32 {
        let squares: f64 = self.weights.iter().map(|&weight| f64::from(weight).powi(2)).sum();
        (self.total().powi(2) / squares) as f32
    }
}
