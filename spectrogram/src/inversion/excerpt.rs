//! The last steps of the sound: cut out of a delayed stream, de-emphasised, and at its level.

/// Zeros at a time, so that a long padding takes no memory.
const PADDING_BLOCK: u64 = 1 << 16;

/// Passes on a stream from one sample to another. Zeros stand in for whatever it does not cover.
pub(super) struct Excerpt {
    /// In interleaved values: negative while zeros are owed before the stream.
    skip: i64,
    remaining: u64,
    preemphasis: f32,
    /// Each channel's last output, before the gain.
    previous: Vec<f32>,
    gain: f32,
    pub peak: f32,
}

impl Excerpt {
    /// Starts at the stream's sample `start`, and takes `length` samples.
    pub fn new(channels: usize, start: i64, length: u64, preemphasis: f32, gain: f32) -> Self {
        Self {
            skip: start * channels as i64,
            remaining: length.saturating_mul(channels as u64),
            preemphasis,
            previous: vec![0.0; channels],
            gain,
            peak: 0.0,
        }
    }

    /// What is wanted of the stream's next samples.
    pub fn cut(&mut self, mut samples: Vec<f32>) -> Vec<f32> {
        let skipped = self.skip.min(samples.len() as i64);
        samples.splice(
            ..skipped.max(0) as usize,
            std::iter::repeat_n(0.0, (-skipped).max(0) as usize),
        );
        self.skip -= skipped;
        samples.truncate(self.remaining.min(samples.len() as u64) as usize);
        self.remaining -= samples.len() as u64;

        for instant in samples.chunks_exact_mut(self.previous.len()) {
            for (sample, previous) in instant.iter_mut().zip(&mut self.previous) {
                // In silence the filter would decay into denormals, and stay there.
                let carried = Some(self.preemphasis * *previous).filter(|it| it.is_normal());
                *previous = carried.map_or(*sample, |carried| *sample + carried);
                *sample = *previous * self.gain;
                self.peak = self.peak.max(sample.abs());
            }
        }
        samples
    }

    /// The next of what follows the stream's end, until the length is reached.
    pub fn pad(&mut self) -> Option<Vec<f32>> {
        let count = self.remaining.min(PADDING_BLOCK * self.previous.len() as u64) as usize;
        self.skip = 0;
        (count > 0).then(|| self.cut(vec![0.0; count]))
    }
}
