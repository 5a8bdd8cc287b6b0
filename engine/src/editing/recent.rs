//! The latest edited frames.
//!
//! A change of settings, or the end of a bypass, takes the analysis a few frames back. An editor must
//! not see those twice, so they are replayed from here.

use crate::Settings;

/// Frames are kept as far back as this share of the window and the look-ahead, and two more.
const WINDOWS: f64 = 0.75;

/// At shorter hops than this many frames allow for, the oldest frame stands in for those before it.
const MAX_OVERLAPPING: usize = 12;

pub(super) struct RecentFrames {
    /// Newest first, each with whether it differs from the analysis.
    frames: Vec<(Vec<f32>, bool)>,
    /// How many frames in a row have come, which may be more than are kept.
    count: usize,
}

impl RecentFrames {
    pub fn new(settings: &Settings, channels: usize) -> Self {
        let overlapping =
            (WINDOWS * settings.window_length() as f64 / settings.hop() as f64).ceil();
        let kept = MAX_OVERLAPPING.min(overlapping as usize) + settings.look_ahead() + 2;
        Self { frames: vec![(vec![0.0; channels * settings.bins()], false); kept], count: 0 }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Takes the next frame, or `None` if it was not edited.
    pub fn push(&mut self, edited: Option<&[f32]>) {
        self.frames.rotate_right(1);
        self.count = self.count.saturating_add(1);
        let (magnitudes, is_edited) = &mut self.frames[0];
        *is_edited = edited.is_some();
        edited.into_iter().for_each(|edited| magnitudes.copy_from_slice(edited));
    }

    /// The frame that came `age` frames before the newest, if it was edited.
    pub fn get(&self, age: usize) -> Option<&[f32]> {
        let (magnitudes, is_edited) = &self.frames[age.min(self.frames.len() - 1)];
        (age < self.count && *is_edited).then_some(magnitudes)
    }

    /// Takes the frames of `old`, which has the same STFT.
    pub fn inherit(&mut self, old: &Self) {
        for age in (0..self.frames.len()).rev() {
            self.push(old.get(age));
        }
        self.count = old.count;
    }
}
