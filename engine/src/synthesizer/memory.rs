//! How much memory settings need.

use super::methods;
use crate::{MAX_MEMORY, Settings, SettingsError};

impl Settings {
    /// An upper bound, in bytes, on what a [`Processor`](crate::Processor) allocates.
    ///
    /// # Errors
    /// If the settings or the channel count are invalid, or need more than [`MAX_MEMORY`].
    pub fn memory(&self, channels: usize) -> Result<usize, SettingsError> {
        /// `f32` arrays of one spectrum's length: for each frame in flight, and for scratch.
        const PER_FRAME: u64 = 16;
        const SCRATCH: u64 = 64;
        /// The most such arrays that the effects take.
        const EFFECTS: u64 = 48;
        /// Transform tables, generous enough for Bluestein's algorithm on a prime size.
        const SHARED: u64 = 160;
        /// These minimums cover the frames that a first guess reads, and the networks.
        const MIN_FRAMES: usize = 4;
        const MIN_SPECTRUM: u64 = 1024;
        /// With bands, for each bin and each band: the densest bank, and the room to use it.
        const BANK: u64 = 512;
        const BAND_SCRATCH: u64 = 32;

        self.validate()?;
        SettingsError::check_channels(channels)?;
        let frames = methods::policy(self).editable_frames(self).max(MIN_FRAMES) as u64;
        // The margin stands for alignment and bookkeeping, which matter at small sizes.
        let spectrum = (self.bins() as u64 + 64).max(MIN_SPECTRUM);
        let per_channel =
            spectrum * (frames * PER_FRAME + SCRATCH + EFFECTS) + 4 * frames * self.hop() as u64;
        let banded = if self.bands() > 0 { spectrum + self.bands() as u64 } else { 0 };
        let per_channel = per_channel + banded * (frames + BAND_SCRATCH);
        let floats = per_channel * channels as u64 + spectrum * SHARED + banded * BANK;
        let bytes = usize::try_from(floats * size_of::<f32>() as u64).unwrap_or(usize::MAX);
        if bytes > MAX_MEMORY {
            let fft_size = self.fft_size();
            let look_ahead = self.look_ahead();
            return Err(SettingsError::MemoryLimit { bytes, fft_size, look_ahead, channels });
        }
        Ok(bytes)
    }
}
