//! An audio file's frames, exactly where a library would put them.

use std::collections::VecDeque;

use anyhow::{Result, ensure};
use phaseret_engine::{AnalyzedFrame, Analyzer};

use super::{Convention, Framing};
use crate::audio::AudioReader;

/// What is kept of each frame.
pub type Extract = fn(AnalyzedFrame<'_>) -> Vec<f32>;

/// Frames that the analyzer is asked for at a time, which bounds the queue at any hop.
const BATCH: usize = 16;

pub struct Stft {
    audio: AudioReader,
    framing: Framing,
    analyzer: Analyzer,
    extract: Extract,
    /// The analyzer's index of the library's frame 0.
    first_index: i64,
    /// Padded samples that the analyzer has yet to get.
    unfed: VecDeque<f32>,
    /// The samples per channel of the padded signal so far.
    padded_length: u64,
    /// The end of the signal so far, for padding by reflection.
    recent: Vec<f32>,
    ended: bool,
    /// A frame waits here until its whole segment is in, which may be later than its window.
    frames: VecDeque<Vec<f32>>,
    given: u64,
}

impl Stft {
    pub fn new(mut audio: AudioReader, framing: &Framing, extract: Extract) -> Result<Self> {
        let (channels, hop) = (audio.channels(), framing.settings.hop());
        let mut head = Vec::new();
        while head.len() <= framing.padding * channels
            && let Some(block) = audio.next_block()?
        {
            head.extend(block);
        }
        ensure!(
            framing.convention != Convention::Torch || head.len() > framing.padding * channels,
            "the audio has {} samples, and torch's padding needs more than {}: lower --fft-size",
            head.len() / channels,
            framing.padding
        );
        // The analyzer centres frames on multiples of the hop. Leading zeros make those the library's.
        let first_index = framing.centre().div_ceil(hop);
        let mut stft = Self {
            analyzer: Analyzer::new(&framing.settings, channels)?,
            audio,
            framing: framing.clone(),
            extract,
            first_index: first_index as i64,
            unfed: vec![0.0; (first_index * hop - framing.centre()) * channels].into(),
            padded_length: 0,
            recent: Vec::new(),
            ended: false,
            frames: VecDeque::new(),
            given: 0,
        };
        stft.append(&stft.padding(head.chunks_exact(channels).skip(1).take(framing.padding).rev()));
        stft.append(&head);
        Ok(stft)
    }

    pub fn channels(&self) -> usize {
        self.audio.channels()
    }

    pub fn has_faults(&self) -> bool {
        self.analyzer.faults() > 0
    }

    /// The next frame, or `None` after the last.
    pub fn next_frame(&mut self) -> Result<Option<Vec<f32>>> {
        let hop = self.framing.settings.hop();
        let segment_end = self.given * hop as u64 + self.framing.segment as u64;
        while self.padded_length < segment_end {
            if self.ended {
                return Ok(None);
            }
            match self.audio.next_block()? {
                Some(block) => self.append(&block),
                None => self.pad_end(),
            }
        }
        while self.frames.is_empty() && !self.unfed.is_empty() {
            let count = self.unfed.len().min(BATCH * hop * self.channels());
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
    fn padding<'a>(&self, reflection: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
        match self.framing.convention {
            Convention::Torch => reflection.flatten().copied().collect(),
            Convention::Librosa | Convention::Scipy => {
                vec![0.0; self.framing.padding * self.channels()]
            }
        }
    }

    fn append(&mut self, samples: &[f32]) {
        self.unfed.extend(samples);
        self.padded_length += (samples.len() / self.channels()) as u64;
        self.recent.extend(samples);
        let surplus =
            self.recent.len().saturating_sub((self.framing.padding + 1) * self.channels());
        self.recent.drain(..surplus);
    }

    fn pad_end(&mut self) {
        self.append(&self.padding(self.recent.chunks_exact(self.channels()).rev().skip(1)));
        if self.framing.convention == Convention::Scipy {
            let past_first = self.padded_length.saturating_sub(self.framing.segment as u64);
            let missing =
                past_first.next_multiple_of(self.framing.settings.hop() as u64) - past_first;
            self.append(&vec![0.0; missing as usize * self.channels()]);
        }
        self.ended = true;
    }
}
