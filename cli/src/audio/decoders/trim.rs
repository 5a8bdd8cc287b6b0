//! Cutting off what an encoder has added before and after the sound.

/// The most samples that an encoder pads with. If more follow the stated end, the stated length is
/// wrong, as in files that were joined.
const MAX_PADDING: usize = 8192;

/// Which part of an MP4 track is sound, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Edit {
    pub start: f64,
    /// Exact only to `tick`.
    pub duration: Option<f64>,
    pub tick: f64,
}

/// In samples of each channel.
#[derive(Clone, Debug, Default)]
pub struct Trim {
    delay: u64,
    /// What is left of the stated length.
    remaining: Option<u64>,
    /// Whether that is an edit, which may cut off any amount.
    is_edit: bool,
    withheld: Vec<f32>,
}

impl Trim {
    pub fn padding(delay: u64, length: Option<u64>) -> Self {
        Self { delay, remaining: length, ..Self::default() }
    }

    pub fn edit(delay: u64, length: Option<u64>) -> Self {
        Self { is_edit: true, ..Self::padding(delay, length) }
    }

    pub fn length(&self) -> Option<u64> {
        self.remaining
    }

    /// Appends what is wanted of the next interleaved samples.
    pub fn pass(&mut self, decoded: &[f32], channels: usize, samples: &mut Vec<f32>) {
        let count = |samples: &[f32], most: u64| ((samples.len() / channels) as u64).min(most);
        let skipped = count(decoded, self.delay);
        let rest = &decoded[skipped as usize * channels..];
        let taken = count(rest, self.remaining.unwrap_or(u64::MAX));
        let (wanted, surplus) = rest.split_at(taken as usize * channels);
        self.delay -= skipped;
        self.remaining = self.remaining.map(|left| left - taken);
        samples.extend_from_slice(wanted);
        self.withheld.extend(surplus.iter().filter(|_| !self.is_edit));
        if self.withheld.len() > MAX_PADDING * channels {
            samples.append(&mut self.withheld);
            self.remaining = None;
        }
    }
}
