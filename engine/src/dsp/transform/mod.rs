//! One frame's windowed Fourier transform, both ways.

mod any_size;
mod rows;
mod unwindowed;

use std::sync::Arc;

use fearless_simd::dispatch;

use self::any_size::AnySize;
use self::rows::RowWise;
pub(crate) use self::unwindowed::UnwindowedTransform;
use crate::dsp::simd::{BlocksMut, Buffer, InstructionSet, is_silence, narrow, padded};

/// The least size that has the fast kernel.
pub(crate) const MIN_FAST_SIZE: usize = 128;

#[derive(Clone)]
enum Kernel {
    RowWise(RowWise),
    AnySize(AnySize),
}

/// Windows and transforms frames. Every slice of samples must be at least `fft_size` long.
/// Silence takes almost no time.
#[derive(Clone)]
pub(crate) struct Transform {
    kernel: Kernel,
    instruction_set: InstructionSet,
    size: usize,
    /// The window, padded with zeros to the FFT size.
    analysis_window: Arc<Buffer<f32>>,
    /// The window, divided by the kernel's round-trip gain.
    synthesis_window: Arc<Buffer<f32>>,
}

impl Transform {
    pub fn new(window: &[f32], fft_size: usize, instruction_set: InstructionSet) -> Self {
        Self::row_wise(window, fft_size, instruction_set).unwrap_or_else(|| {
            Self::with_kernel(
                Kernel::AnySize(AnySize::new(fft_size)),
                window,
                fft_size,
                instruction_set,
            )
        })
    }

    /// For a multiple of 16 from [`MIN_FAST_SIZE`] on, with no prime factor above 5. A program that
    /// makes only these does not link the general FFT, which is a third of the engine's code.
    pub fn of_fast_size(window: &[f32], fft_size: usize, instruction_set: InstructionSet) -> Self {
        Self::row_wise(window, fft_size, instruction_set).expect("the size is a fast one")
    }

    fn row_wise(window: &[f32], fft_size: usize, instruction_set: InstructionSet) -> Option<Self> {
        // The smallest sizes have too few rows for sixteen lanes.
        [instruction_set, narrow(instruction_set)].into_iter().find_map(|instruction_set| {
            let kernel = dispatch!(instruction_set, simd => RowWise::new(simd, fft_size))?;
            Some(Self::with_kernel(Kernel::RowWise(kernel), window, fft_size, instruction_set))
        })
    }

    fn with_kernel(
        kernel: Kernel,
        window: &[f32],
        fft_size: usize,
        instruction_set: InstructionSet,
    ) -> Self {
        let gain = match kernel {
            Kernel::RowWise(_) => fft_size / 2,
            Kernel::AnySize(_) => fft_size,
        };
        let scaled: Vec<f32> = window.iter().map(|value| value / gain as f32).collect();
        Self {
            kernel,
            instruction_set,
            size: fft_size,
            analysis_window: Arc::new(padded(window, fft_size)),
            synthesis_window: Arc::new(padded(&scaled, fft_size)),
        }
    }

    /// The DFT of `signal` under `window`, or under the analysis window if that is `None`.
    pub fn analyse(&mut self, signal: &[f32], window: Option<&[f32]>, mut spectrum: BlocksMut<'_>) {
        if is_silence(&signal[..self.size]) {
            let (re, im) = spectrum.parts();
            re.fill(0.0);
            im.fill(0.0);
            return;
        }
        let window = window.unwrap_or(&self.analysis_window);
        dispatch!(self.instruction_set, simd => match &mut self.kernel {
            Kernel::RowWise(kernel) => kernel.forward(simd, signal, window, spectrum),
            Kernel::AnySize(kernel) => kernel.forward(simd, signal, window, spectrum),
        });
    }

    /// Adds the windowed inverse DFT of `spectrum`, times `gain`, to `signal`. Destroys `spectrum`,
    /// and ignores the imaginary parts of DC and Nyquist.
    pub fn add_inverse(&mut self, mut spectrum: BlocksMut<'_>, gain: &[f32], signal: &mut [f32]) {
        let (re, im) = spectrum.parts();
        if is_silence(re) && is_silence(im) {
            return;
        }
        let window = &self.synthesis_window[..];
        dispatch!(self.instruction_set, simd => match &mut self.kernel {
            Kernel::RowWise(kernel) => kernel.add_inverse(simd, spectrum, window, gain, signal),
            Kernel::AnySize(kernel) => kernel.add_inverse(simd, spectrum, window, gain, signal),
        });
    }
}

#[cfg(test)]
mod tests {
    use rustfft::FftPlannerScalar;
    use rustfft::num_complex::Complex64;

    use super::*;
    use crate::dsp::simd::{LANES, Spectra, test_instruction_sets};

    #[test]
    fn common_sizes_have_the_fast_kernel() {
        for instruction_set in test_instruction_sets() {
            let smooth =
                (0..4).flat_map(|twos| [1, 3, 5, 9, 15, 25, 27, 45].map(|odd| (16 * odd) << twos));
            for size in smooth
                .filter(|&size| size >= MIN_FAST_SIZE)
                .chain([882, 1024, 1764, 2048, 3528, 17_640])
            {
                let kernel = Transform::new(&[1.0], size, instruction_set).kernel;
                assert!(matches!(kernel, Kernel::RowWise(_)), "{size}");
            }
        }
    }

    #[test]
    fn both_kernels_agree_with_rustfft_in_double_precision() {
        let mut rng = fastrand::Rng::with_seed(2);
        let sizes = (4..=16).map(|power| 1usize << power).chain([17, 1102, 1103, 17_640]);
        // Every way to factor the rows, and odd numbers of them.
        let sizes = sizes.chain((128..=2400).step_by(16)).chain((112..=2700).step_by(14));
        for size in sizes {
            let mut noise = |length| (0..length).map(|_| rng.f32() - 0.5).collect::<Vec<f32>>();
            let signal = noise(size);
            let gain = noise(size);
            let mut window = noise(size - 3);
            let mut transforms = test_instruction_sets()
                .map(|instruction_set| Transform::new(&window, size, instruction_set));
            window.resize(size, 0.0);

            let frame = (0..size).map(|i| Complex64::from(f64::from(signal[i] * window[i])));
            let mut expected = Vec::from_iter(frame);
            FftPlannerScalar::new().plan_fft_forward(size).process(&mut expected);
            expected.truncate(size / 2 + 1);

            for transform in &mut transforms {
                let mut spectra = Spectra::new(1, expected.len().div_ceil(LANES));
                transform.analyse(&signal, None, spectra.all_mut());
                let (re, im) = spectra.all().parts();
                for (bin, value) in expected.iter().enumerate() {
                    let error =
                        (f64::from(re[bin]) - value.re).hypot(f64::from(im[bin]) - value.im);
                    assert!(error < 2e-7 * (size as f64).sqrt(), "size {size}, bin {bin}: {error}");
                }

                let mut sum = signal.clone();
                transform.add_inverse(spectra.all_mut(), &gain, &mut sum);
                for i in 0..size {
                    let expected = signal[i] * (1.0 + gain[i] * window[i] * window[i]);
                    assert!((sum[i] - expected).abs() < 2e-7, "size {size}, sample {i}");
                }
            }
        }
    }
}
