//! White noise, frame by frame.

use crate::dsp::plan::Plan;
use crate::dsp::simd::{Blocks, Buffer, Spectra, buffer};
use crate::dsp::transform::Transform;

/// The STFT of one unbroken noise. Random phases for each frame would partly cancel where frames
/// overlap, and the level would swing with the hop.
pub(super) struct Noise {
    transform: Transform,
    hop: usize,
    seed: u64,
    random: fastrand::Rng,
    /// The range of the samples that gives each bin a mean power of 1.
    range: f32,
    samples: Buffer<f32>,
    spectrum: Spectra,
}

impl Noise {
    pub fn new(plan: &Plan) -> Self {
        /// The variance of numbers that are spread evenly over a range of 1.
        const VARIANCE: f32 = 1.0 / 12.0;
        let seed = plan.settings.seed().into();
        Self {
            transform: plan.transform.clone(),
            hop: plan.settings.hop(),
            seed,
            random: fastrand::Rng::with_seed(seed),
            range: (VARIANCE * plan.window_energy()).sqrt().recip(),
            samples: buffer(plan.settings.fft_size()),
            spectrum: Spectra::new(1, plan.blocks()),
        }
    }

    pub fn reset(&mut self) {
        self.random.seed(self.seed);
        self.draw(0);
    }

    /// Moves on to the next frame.
    pub fn advance(&mut self) {
        self.samples.copy_within(self.hop.., 0);
        self.draw(self.samples.len() - self.hop);
        self.transform.analyse(&self.samples, None, self.spectrum.all_mut());
    }

    fn draw(&mut self, first: usize) {
        self.samples[first..].fill_with(|| (self.random.f32() - 0.5) * self.range);
    }

    #[inline(always)]
    pub fn spectrum(&self) -> Blocks<'_> {
        self.spectrum.all()
    }
}
