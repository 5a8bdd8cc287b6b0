//! Inputs that are read in step, as one sound with all their channels. An ordinary input is one stem.

use std::ops::Range;

use anyhow::{Result, ensure};
use phaseret_cli::audio::{AudioReader, Spec};
use phaseret_engine::MAX_CHANNELS;

use super::Options;
use super::names::Files;
use super::passage::Passage;

/// Samples of each channel at a time.
const BLOCK: usize = 16384;

/// Where some of an interleaved sound's channels lie in it.
#[derive(Clone)]
pub struct Channels {
    pub indices: Vec<usize>,
    /// The whole sound's.
    pub total: usize,
}

impl Channels {
    /// Their interleaved samples.
    pub fn pick(&self, sound: &[f32]) -> Vec<f32> {
        if self.indices.len() == self.total {
            return sound.to_vec();
        }
        let instants = sound.chunks_exact(self.total);
        instants.flat_map(|instant| self.indices.iter().map(|&index| instant[index])).collect()
    }

    /// Puts their interleaved samples into `sound`, which grows with silence if it is too short.
    pub fn place(&self, samples: Vec<f32>, sound: &mut Vec<f32>) {
        if self.indices.len() == self.total {
            *sound = samples;
            return;
        }
        sound.resize(sound.len().max(samples.len() / self.indices.len() * self.total), 0.0);
        let own = samples.chunks_exact(self.indices.len());
        for (instant, own) in sound.chunks_exact_mut(self.total).zip(own) {
            self.indices.iter().zip(own).for_each(|(&index, &sample)| instant[index] = sample);
        }
    }
}

pub struct Stem {
    pub passage: Passage,
    pub channels: Channels,
}

pub struct Stems {
    pub stems: Vec<Stem>,
    /// Of them all together.
    pub spec: Spec,
    /// The input's samples from `--start` to `--end`.
    pub range: Range<u64>,
    is_started: bool,
}

impl Stems {
    /// There is at least one of `files`.
    pub fn open(files: &[Files<'_>], options: &Options) -> Result<Self> {
        let readers = files.iter().map(|it| AudioReader::open(it.input));
        let readers = readers.collect::<Result<Vec<AudioReader>>>()?;
        let rate = readers[0].rate();
        for (reader, own) in readers.iter().zip(files) {
            ensure!(
                reader.rate() == rate,
                "{} is at {} Hz, and {} at {rate}: linked stems need one rate, so resample one of them",
                own.input.display(),
                reader.rate(),
                files[0].input.display()
            );
        }
        let total = readers.iter().map(AudioReader::channels).sum();
        ensure!(
            total <= MAX_CHANNELS,
            "the stems have {total} channels in all, and {MAX_CHANNELS} can be linked: mix some of them first"
        );

        let sample_at = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let range = options.start.map_or(0, sample_at)..options.end.map_or(u64::MAX, sample_at);
        ensure!(!range.is_empty(), "no sample lies between --start and --end: move them apart");
        let mut unused = 0..total;
        let stem = |audio: AudioReader| Stem {
            channels: Channels { indices: unused.by_ref().take(audio.channels()).collect(), total },
            passage: Passage::new(audio, range.clone()),
        };
        let stems = readers.into_iter().map(stem).collect();
        Ok(Self {
            stems,
            spec: Spec { rate, channels: total, speakers: None },
            range,
            is_started: false,
        })
    }

    /// The passage's samples of each channel, if the headers say.
    pub fn length(&self) -> Option<u64> {
        let mut lengths = self.stems.iter().map(|stem| stem.passage.audio.length());
        let longest = lengths.try_fold(0, |longest, length| Some(length?.max(longest)))?;
        Some(longest.min(self.range.end).saturating_sub(self.range.start))
    }

    /// The samples of the longest whole input, as far as they are known.
    pub fn input_length(&self) -> u64 {
        self.stems.iter().map(|stem| stem.passage.input_length()).max().unwrap_or(0)
    }

    /// The next interleaved samples, or `None` at the end. Silence follows the shorter stems.
    pub fn next_block(&mut self) -> Result<Option<Vec<f32>>> {
        let mut block = Vec::new();
        for Stem { passage, channels } in &mut self.stems {
            channels.place(passage.take(BLOCK)?, &mut block);
        }
        self.is_started |= !block.is_empty();
        ensure!(
            self.is_started,
            "--start lies past the input's end at {:.3} s: give an earlier time",
            self.input_length() as f64 / f64::from(self.spec.rate)
        );
        Ok(Some(block).filter(|block| !block.is_empty()))
    }
}
