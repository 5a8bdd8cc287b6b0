//! Continuing a signal by linear prediction, with Burg's method.

/// The most past samples in a prediction. Each steady partial takes two.
const MAX_ORDER: usize = 24;

/// The filter's order stops growing once its error is this share of the signal's energy. The first
/// value (-140 dB) keeps low partials in tune, but can fit rounding errors and make the prediction
/// grow. The second is then used instead.
const MIN_ERRORS: [f64; 2] = [1e-14, 1e-12];

/// A prediction swells if its peak is this many times that of the known samples.
const MAX_GROWTH: f64 = 1.25;

pub(crate) struct LinearPredictor {
    /// The known samples, and then the predicted ones.
    signal: Vec<f64>,
    /// The errors of predicting each sample from those before it, and from those after it.
    forward: Vec<f64>,
    backward: Vec<f64>,
    predicted: usize,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums at once, which the compiler may not arrange by itself.
    let (a, a_rest) = a.as_chunks::<4>();
    let (b, b_rest) = b.as_chunks::<4>();
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane])
    };
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    a.iter().zip(b).fold([0.0; 4], add).into_iter().chain(rest).sum()
}

impl LinearPredictor {
    /// It predicts `predicted` samples from up to `known`.
    pub fn new(known: usize, predicted: usize) -> Self {
        let forward = vec![0.0; known];
        let backward = vec![0.0; known];
        Self { signal: vec![0.0; known + predicted], forward, backward, predicted }
    }

    /// The samples that follow `past`.
    pub fn extrapolate(&mut self, past: impl ExactSizeIterator<Item = f32>) -> &[f64] {
        let known = past.len();
        self.signal.iter_mut().zip(past).for_each(|(slot, sample)| *slot = sample.into());
        let peak = |samples: &[f64]| samples.iter().fold(0.0, |peak, it| it.abs().max(peak));
        for min_error in MIN_ERRORS {
            let (mut taps, order) = self.fit(known, min_error);
            let taps = &mut taps[1..=order];
            taps.reverse();
            for at in known..known + self.predicted {
                self.signal[at] = -dot(taps, &self.signal[at - order..at]);
            }
            let (past, future) = self.signal[..known + self.predicted].split_at(known);
            if peak(future) <= MAX_GROWTH * peak(past) {
                break;
            }
        }
        &self.signal[known..known + self.predicted]
    }

    /// The filter that leaves the least error of the first `known` samples, and its order.
    fn fit(&mut self, known: usize, min_error: f64) -> ([f64; MAX_ORDER + 1], usize) {
        let signal = &self.signal[..known];
        self.forward[..known].copy_from_slice(signal);
        self.backward[..known].copy_from_slice(signal);
        let mut taps = [0.0; MAX_ORDER + 1];
        let least = min_error * dot(signal, signal);
        taps[0] = 1.0;
        let longest = MAX_ORDER.min(known / 4);
        for order in 1..=longest {
            let forward = &mut self.forward[order..known];
            let backward = &mut self.backward[..known - order];
            let error = dot(forward, forward) + dot(backward, backward);
            if error <= least {
                return (taps, order - 1);
            }
            let reflection = -2.0 * dot(forward, backward) / error;
            for (forward, backward) in forward.iter_mut().zip(backward) {
                (*forward, *backward) =
                    (*forward + reflection * *backward, *backward + reflection * *forward);
            }
            let old = taps;
            (1..=order).for_each(|tap| taps[tap] += reflection * old[order - tap]);
        }
        (taps, longest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chord_goes_on_and_silence_stays_silent() {
        let chord = |n: usize| [0.03, 0.11, 0.9].map(|step| (step * n as f64).sin()).iter().sum();
        let mut predictor = LinearPredictor::new(400, 50);
        let future = predictor.extrapolate((0..400).map(chord).map(|it: f64| it as f32));
        for (value, n) in future.iter().zip(400..) {
            assert!((value - chord(n)).abs() < 0.03, "{n}: {value}");
        }
        assert_eq!(predictor.extrapolate([0.0; 400].into_iter()), [0.0; 50]);
    }
}
