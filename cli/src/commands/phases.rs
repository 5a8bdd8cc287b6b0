//! The phases that `invert` may be given, in the engine's terms.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::audio::AudioReader;
use crate::npy::{Array, Axes, FrameReader, Layout};
use crate::spectrogram::{Framing, Stft};

/// `--known-phase`: an array shaped like the magnitudes.
pub struct KnownPhase {
    reader: FrameReader,
    shifts: Vec<f32>,
}

impl KnownPhase {
    pub fn open(path: &Path, layout: Layout, axes: Axes, framing: &Framing) -> Result<Self> {
        let name = path.display();
        let array =
            Array::open(path).with_context(|| format!("cannot use --known-phase {name}"))?;
        ensure!(
            !array.is_complex(),
            "--known-phase {name} is complex: save np.angle(S), in radians, with NaN for unknown"
        );
        ensure!(
            array.axes(layout) == axes,
            "--known-phase {name} has the shape {}: give it that of the magnitudes, with NaN for unknown",
            array.shape
        );
        Ok(Self { reader: FrameReader::new(array, layout), shifts: framing.phase_shifts() })
    }

    /// Those of the magnitudes' next block.
    pub fn next_block(&mut self) -> Result<Vec<f32>> {
        let mut block = self.reader.next_block()?.unwrap_or_default();
        block.iter_mut().zip(self.shifts.iter().cycle()).for_each(|(phase, shift)| *phase += shift);
        Ok(block)
    }
}

/// `--initial-phase`: the phases of a recording on the same grid.
pub struct InitialPhase {
    stft: Stft,
    frame_size: usize,
}

impl InitialPhase {
    pub fn open(path: &Path, rate: u32, axes: Axes, framing: &Framing) -> Result<Self> {
        let (audio, name) = (AudioReader::open(path)?, path.display());
        ensure!(
            audio.rate() == rate,
            "--initial-phase {name} is at {} Hz, and --rate is {rate}: resample it, or correct --rate",
            audio.rate()
        );
        ensure!(
            audio.channels() == 1 || audio.channels() == axes.channels,
            "--initial-phase {name} has {} channels, and the magnitudes have {}: give it as many, or one",
            audio.channels(),
            axes.channels
        );
        // An empty bin has no phase to offer.
        let stft = Stft::new(audio, framing, |frame| {
            let phases = frame.phases().zip(frame.magnitudes());
            phases
                .map(|(phase, &magnitude)| if magnitude > 0.0 { phase } else { f32::NAN })
                .collect()
        })?;
        Ok(Self { stft, frame_size: axes.channels * axes.bins })
    }

    /// The next `length` values. One channel serves all, and past its end nothing is known.
    pub fn next_block(&mut self, length: usize) -> Result<Vec<f32>> {
        let mut block = Vec::with_capacity(length);
        while block.len() < length {
            let frame = self.stft.next_frame()?.unwrap_or_else(|| vec![f32::NAN]);
            block.extend(frame.iter().cycle().take(self.frame_size));
        }
        Ok(block)
    }
}
