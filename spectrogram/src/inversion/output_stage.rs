//! The last steps of the sound: cut out of a delayed stream, de-emphasised, and at its level.

use phaseret_engine::Trimmer;

/// Zeros at a time, so that a long padding takes no memory.
const PADDING_BLOCK: u64 = 1 << 16;

/// Passes on a stream from one sample to another. Zeros stand in for whatever it does not cover.
pub(super) struct OutputStage {
    trimmer: Trimmer,
    /// The interleaved zeros that are owed before the stream.
    lead: usize,
    preemphasis: f32,
    /// Each channel's last output, before the gain.
    previous: Vec<f32>,
    gain: f32,
    pub peak: f32,
}

impl OutputStage {
    /// Starts at the stream's sample `start`, and takes `length` samples.
    pub fn new(channels: usize, start: i64, length: u64, preemphasis: f32, gain: f32) -> Self {
        let mut trimmer = Trimmer::new(channels, start.max(0) as u64);
        trimmer.set_length(length);
        Self {
            trimmer,
            lead: (-start).max(0) as usize * channels,
            preemphasis,
            previous: vec![0.0; channels],
            gain,
            peak: 0.0,
        }
    }

    /// What is wanted of the stream's next samples.
    pub fn cut(&mut self, mut samples: Vec<f32>) -> Vec<f32> {
        samples.splice(..0, std::iter::repeat_n(0.0, std::mem::take(&mut self.lead)));
        let mut samples = self.trimmer.trim(&samples).to_vec();
        if self.preemphasis != 0.0 {
            self.deemphasise(&mut samples);
        }
        samples.iter_mut().for_each(|sample| *sample *= self.gain);
        self.peak = samples.iter().fold(self.peak, |peak, sample| peak.max(sample.abs()));
        samples
    }

    fn deemphasise(&mut self, samples: &mut [f32]) {
        for instant in samples.chunks_exact_mut(self.previous.len()) {
            for (sample, previous) in instant.iter_mut().zip(&mut self.previous) {
                // In silence the filter would decay into denormals, and stay there.
                let carried = Some(self.preemphasis * *previous).filter(|it| it.is_normal());
                *previous = carried.map_or(*sample, |carried| *sample + carried);
                *sample = *previous;
            }
        }
    }

    /// The next of what follows the stream's end, until the length is reached. It can be empty.
    pub fn pad(&mut self) -> Option<Vec<f32>> {
        let count = self.trimmer.remaining().min(PADDING_BLOCK) as usize * self.previous.len();
        (count > 0).then(|| self.cut(vec![0.0; count]))
    }
}
