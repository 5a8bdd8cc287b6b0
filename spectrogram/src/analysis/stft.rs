//! A signal's frames, exactly where a library would put them.

use std::collections::VecDeque;

use phaseret_engine::{AnalyzedFrame, Analyzer};

use crate::error::{Result, require};
use crate::framing::Framing;

/// What is kept of each frame.
pub(crate) type Extract = fn(AnalyzedFrame<'_>) -> Vec<f32>;

/// Frames that the analyzer is asked for at a time, which bounds the queue at any hop.
const BATCH: usize = 16;

pub(crate) struct Stft {
    pub framing: Framing,
    pub channels: usize,
    analyzer: Analyzer,
    extract: Extract,
    /// The analyzer's index of the library's frame 0.
    first_index: i64,
    /// Each channel's last sample, for the pre-emphasis.
    previous: Vec<f32>,
    /// The samples per channel of the signal so far, and of the padded signal.
    length: u64,
    padded_length: u64,
    /// The start of the signal until it has been padded, and from then on its end so far.
    edge: Vec<f32>,
    /// Padded samples that the analyzer has yet to get.
    unfed: VecDeque<f32>,
    /// A frame waits here until its whole segment is in, which may be later than its window.
    frames: VecDeque<Vec<f32>>,
    given: u64,
}

impl Stft {
    pub fn new(framing: &Framing, channels: usize, extract: Extract) -> Result<Self> {
        let hop = framing.settings.hop();
        // The analyzer centres frames on multiples of the hop. Leading zeros make those the library's.
        let first_index = framing.centre().div_ceil(hop);
        Ok(Self {
            analyzer: Analyzer::new(&framing.settings, channels)?,
            framing: framing.clone(),
            channels,
            extract,
            first_index: first_index as i64,
            previous: vec![0.0; channels],
            length: 0,
            padded_length: 0,
            edge: Vec::new(),
            unfed: vec![0.0; (first_index * hop - framing.centre()) * channels].into(),
            frames: VecDeque::new(),
            given: 0,
        })
    }

    pub fn has_faults(&self) -> bool {
        self.analyzer.faults() > 0
    }

    /// Takes interleaved samples, times `gain`.
    pub fn push(&mut self, samples: &[f32], gain: f32) -> Result<()> {
        require!(
            Shape,
            samples.len().is_multiple_of(self.channels),
            "the samples end in the middle of a group of {} channels",
            self.channels
        );
        let known = self.edge.len();
        let coefficient = self.framing.preemphasis;
        for (&sample, channel) in samples.iter().zip((0..self.channels).cycle()) {
            let previous = std::mem::replace(&mut self.previous[channel], sample);
            // Even times zero, a fault would spread to the next sample.
            let emphasised =
                if coefficient == 0.0 { sample } else { sample - coefficient * previous };
            self.edge.push(gain * emphasised);
        }
        self.length += (samples.len() / self.channels) as u64;
        if self.padded_length > 0 {
            self.append_edge_from(known);
        } else if self.length > self.framing.lead as u64 {
            self.pad_start();
        }
        Ok(())
    }

    /// Ends the signal.
    pub fn finish(&mut self) -> Result<()> {
        let length = self.length;
        let lead = self.framing.lead;
        if self.padded_length == 0 {
            require!(
                TooShort,
                !self.framing.padding.reflects(),
                "the audio has {length} samples, and padding by reflection needs more than {lead}: lower <fft-size>"
            );
            self.pad_start();
        }
        let reflection = self.edge.chunks_exact(self.channels).rev().skip(1);
        self.append(self.padding(self.framing.trail(length), reflection));
        Ok(())
    }

    /// The next frame, if its samples are in.
    pub fn next_frame(&mut self) -> Result<Option<Vec<f32>>> {
        let hop = self.framing.settings.hop();
        if self.padded_length < self.given * hop as u64 + self.framing.segment as u64 {
            return Ok(None);
        }
        while self.frames.is_empty() && !self.unfed.is_empty() {
            let count = self.unfed.len().min(BATCH * hop * self.channels);
            let samples: Vec<f32> = self.unfed.drain(..count).collect();
            self.analyzer.process(&samples, |frame| {
                if frame.index() >= self.first_index {
                    self.frames.push_back((self.extract)(frame));
                }
            })?;
        }
        self.given += 1;
        Ok(self.frames.pop_front())
    }

    /// One end's padding, given the samples that reflection would use.
    fn padding<'a>(&self, length: usize, reflection: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
        match self.framing.padding.reflects() {
            true => reflection.flatten().copied().collect(),
            false => vec![0.0; length * self.channels],
        }
    }

    fn pad_start(&mut self) {
        let reflection =
            self.edge.chunks_exact(self.channels).skip(1).take(self.framing.lead).rev();
        self.append(self.padding(self.framing.lead, reflection));
        self.append_edge_from(0);
    }

    fn append_edge_from(&mut self, start: usize) {
        self.append(self.edge[start..].to_vec());
        let surplus = self.edge.len().saturating_sub((self.framing.lead + 1) * self.channels);
        self.edge.drain(..surplus);
    }

    fn append(&mut self, samples: Vec<f32>) {
        self.padded_length += (samples.len() / self.channels) as u64;
        self.unfed.extend(samples);
    }
}
