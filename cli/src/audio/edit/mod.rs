//! Keeping what a file says about its sound true, when the sound is edited.

mod chunks;
mod key;
mod lyrics;
mod tags;

use std::ops::Range;

use super::Metadata;
use super::dropped::Dropped;
use super::metadata::Chapter;

/// A pitch this near to whole semitones counts as whole: it is a ratio that was typed with few digits.
const WHOLE_TOLERANCE: f64 = 0.01;

/// What is done to a sound.
pub struct Edit<'a> {
    pub input_rate: u32,
    pub output_rate: u32,
    /// The input's samples that are used.
    pub passage: Range<u64>,
    /// The samples that so many of the passage's become, at the input's rate.
    pub stretched: &'a dyn Fn(u64) -> u64,
    /// Each is `None` if it varies.
    pub tempo: Option<f64>,
    pub semitones: Option<f64>,
    /// Whether the sound may go on after the input has ended.
    pub has_tail: bool,
    pub mixes_channels: bool,
}

impl Edit<'_> {
    /// All stays where it is.
    pub fn unchanged(input_rate: u32, output_rate: u32) -> Self {
        Self {
            input_rate,
            output_rate,
            passage: 0..u64::MAX,
            stretched: &|length| length,
            tempo: Some(1.0),
            semitones: Some(0.0),
            has_tail: false,
            mixes_channels: false,
        }
    }

    fn is_cut(&self) -> bool {
        self.passage != (0..u64::MAX)
    }

    fn moves_times(&self) -> bool {
        self.is_cut() || self.tempo != Some(1.0)
    }

    fn whole_semitones(&self) -> Option<i32> {
        let semitones = self.semitones.filter(|it| (it - it.round()).abs() <= WHOLE_TOLERANCE)?;
        Some(semitones.round() as i32)
    }

    fn input_sample(&self, seconds: f64) -> u64 {
        (seconds * f64::from(self.input_rate)).round() as u64
    }

    /// Where an input's sample lies in the output. One outside the passage goes to its nearer end.
    fn output_sample(&self, sample: u64) -> u64 {
        let inside = sample.clamp(self.passage.start, self.passage.end) - self.passage.start;
        let resampling = f64::from(self.output_rate) / f64::from(self.input_rate);
        ((self.stretched)(inside) as f64 * resampling).round() as u64
    }

    /// Where a time of the input lies in the output, in seconds.
    fn output_time(&self, seconds: f64) -> f64 {
        self.output_sample(self.input_sample(seconds)) as f64 / f64::from(self.output_rate)
    }

    /// A loop is true only if all of it is in the passage.
    fn output_loop(&self, Range { start, end }: Range<u64>) -> Option<Range<u64>> {
        let is_inside = self.passage.start <= start && start <= end && end <= self.passage.end;
        is_inside.then(|| self.output_sample(start)..self.output_sample(end))
    }

    /// Whether any of these samples are in the passage. A marker has none but its start.
    fn overlaps(&self, samples: Range<u64>) -> bool {
        self.passage.contains(&samples.start) || samples.contains(&self.passage.start)
    }

    /// `None` if it does not sound in the passage.
    fn chapter(&self, Chapter { start, end, tags }: Chapter) -> Option<Chapter> {
        let samples = self.input_sample(start)..end.map_or(u64::MAX, |end| self.input_sample(end));
        let end = end.map(|end| self.output_time(end));
        self.overlaps(samples).then(|| Chapter { start: self.output_time(start), end, tags })
    }

    /// Makes true what it can. It drops the rest, with a note.
    pub fn apply(&self, metadata: &mut Metadata) {
        let mut dropped = Dropped::default();
        metadata.close_chapters(None);
        metadata.chapters = metadata.chapters.drain(..).filter_map(|it| self.chapter(it)).collect();
        tags::apply(self, &mut metadata.tags, &mut dropped);
        chunks::apply(self, &mut metadata.chunks, &mut dropped);
        dropped.report("untrue of the new sound");
    }
}
