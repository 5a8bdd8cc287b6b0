//! Running the trials on one recording, and summing up over many.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use phaseret_cli::audio::AudioReader;
use phaseret_engine::quality::{decibels, log_spectral_distance, spectral_convergence};
use phaseret_engine::{MAX_SAMPLE, Processor, Settings};

/// The start of a recording's first channel.
pub struct Clip {
    pub samples: Vec<f32>,
    pub rate: u32,
}

/// One trial on one file, or its summary over all files.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// Linear.
    convergence: f64,
    pub distance_db: f64,
    pub median_microseconds: f64,
    pub worst_microseconds: f64,
}

impl Score {
    /// Floored, since a perfect result has no logarithm.
    pub fn convergence_db(&self) -> f64 {
        decibels(self.convergence.max(1e-15))
    }
}

/// The value below which this share of `values` lies. Sorts them.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    let place = share * (values.len() - 1) as f64;
    let below = values[place.floor() as usize];
    let above = values[place.ceil() as usize];
    below + place.fract() * (above - below)
}

impl Clip {
    /// Reads so many seconds, or for 0 all.
    pub fn read(path: &Path, seconds: u32) -> Result<Self> {
        let mut audio = AudioReader::open(path)?;
        let limit =
            if seconds == 0 { usize::MAX } else { seconds as usize * audio.rate() as usize };
        let mut samples: Vec<f32> = Vec::new();
        while samples.len() < limit
            && let Some(block) = audio.next_block()?
        {
            samples.extend(block.iter().step_by(audio.channels()));
        }
        samples.truncate(limit);
        let name = path.display();
        ensure!(
            samples.iter().all(|sample| sample.abs() <= MAX_SAMPLE),
            "{name} has NaN, infinite or huge samples"
        );
        ensure!(
            samples.iter().any(|&sample| sample != 0.0),
            "{name} is silent in its first channel, so it has no relative error"
        );
        Ok(Self { samples, rate: audio.rate() })
    }

    pub fn measure_all(&self, trials: &[Settings], on_trial: impl Fn()) -> Result<Measured> {
        let scores = trials.iter().map(|settings| self.measure(settings).inspect(|_| on_trial()));
        Ok(Measured { rate: self.rate, scores: scores.collect::<Result<_>>()? })
    }

    /// A hop of input completes one frame, so the time of each is that of a frame.
    fn measure(&self, settings: &Settings) -> Result<Score> {
        let mut processor = Processor::new(&settings.clone().with_sample_rate(self.rate), 1)?;
        let mut output = vec![0.0; self.samples.len() + processor.latency()];
        let (body, tail) = output.split_at_mut(self.samples.len());
        let mut times = Vec::with_capacity(body.len().div_ceil(settings.hop()));
        for (input, output) in
            self.samples.chunks(settings.hop()).zip(body.chunks_mut(settings.hop()))
        {
            let started = Instant::now();
            processor.process(input, output)?;
            times.push(started.elapsed().as_secs_f64() * 1e6);
        }
        processor.flush(tail)?;
        let rebuilt = &output[processor.latency()..];
        Ok(Score {
            convergence: spectral_convergence(settings, &self.samples, rebuilt)?,
            distance_db: log_spectral_distance(&self.samples, rebuilt)?,
            median_microseconds: quantile(&mut times, 0.5),
            worst_microseconds: quantile(&mut times, 1.0),
        })
    }
}

pub struct Measured {
    pub rate: u32,
    /// One for each trial.
    pub scores: Vec<Score>,
}

pub struct Results {
    pub trials: Vec<Settings>,
    pub files: Vec<(PathBuf, Measured)>,
    /// With the reason.
    pub skipped: Vec<(PathBuf, String)>,
}

impl Results {
    pub fn new(
        trials: Vec<Settings>,
        outcomes: impl Iterator<Item = (PathBuf, Result<Measured>)>,
    ) -> Self {
        let mut results = Self { trials, files: Vec::new(), skipped: Vec::new() };
        for (path, outcome) in outcomes {
            match outcome {
                Ok(measured) => results.files.push((path, measured)),
                Err(error) => results.skipped.push((path, format!("{error:#}"))),
            }
        }
        results
    }

    /// One figure of one trial, for every file.
    pub fn column(&self, trial: usize, figure: fn(&Score) -> f64) -> Vec<f64> {
        self.files.iter().map(|(_, measured)| figure(&measured.scores[trial])).collect()
    }

    /// Errors are averaged before they become decibels, as the papers do.
    pub fn summary(&self, trial: usize) -> Score {
        let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
        Score {
            convergence: mean(self.column(trial, |score| score.convergence)),
            distance_db: mean(self.column(trial, |score| score.distance_db)),
            median_microseconds: quantile(
                &mut self.column(trial, |score| score.median_microseconds),
                0.5,
            ),
            worst_microseconds: quantile(
                &mut self.column(trial, |score| score.worst_microseconds),
                1.0,
            ),
        }
    }

    /// Such as "33 recordings".
    pub fn counted_files(&self) -> String {
        match self.files.len() {
            1 => "one recording".to_owned(),
            count => format!("{count} recordings"),
        }
    }

    pub fn label(&self, trial: usize) -> String {
        super::trials::label(&self.trials[trial], &self.trials, None)
    }

    /// The sample rate, if all files have the same.
    pub fn common_rate(&self) -> Option<u32> {
        let first = self.files.first()?.1.rate;
        self.files.iter().all(|(_, measured)| measured.rate == first).then_some(first)
    }
}
