//! Samples to magnitude frames.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use crate::limits::clean_sample;
use crate::plan::Plan;
use crate::simd::{Buffer, Spectra, Turns, buffer, math};
use crate::transform::Transform;
use crate::{ProcessError, Settings, SettingsError};

/// One frame of an [`Analyzer`]'s output.
#[derive(Clone, Copy)]
pub struct AnalyzedFrame<'a> {
    index: i64,
    magnitudes: &'a [f32],
    pub(crate) spectra: &'a Spectra,
    centring: &'a [Turns],
}

impl<'a> AnalyzedFrame<'a> {
    /// n: the frame is centred on sample `n * hop`. The first frames have negative indices.
    pub fn index(&self) -> i64 {
        self.index
    }

    /// All bins of the first channel, then those of the second, and so on.
    pub fn magnitudes(&self) -> &'a [f32] {
        self.magnitudes
    }

    /// The phases in the same order: radians from -π to π, relative to the frame's centre.
    pub fn phases(&self) -> impl Iterator<Item = f32> + use<'a> {
        let Self { spectra, centring, .. } = *self;
        let bins = self.magnitudes.len() / spectra.channels();
        (0..spectra.channels()).flat_map(move |channel| {
            let (re, im) = spectra.channel(channel).parts();
            (0..bins).map(move |bin| {
                let own = (im[bin].atan2(re[bin]) / math::RADIANS_PER_UNIT) as i64 as Turns;
                own.wrapping_add(centring[bin]) as i32 as f32 * math::RADIANS_PER_UNIT
            })
        })
    }
}

impl std::fmt::Debug for AnalyzedFrame<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AnalyzedFrame").field("index", &self.index).finish_non_exhaustive()
    }
}

/// The streaming STFT: samples in blocks of any size to frames of magnitudes.
///
/// It gives every frame that touches the signal, taking it to be zero before and after. Only
/// [`new`](Self::new) allocates.
///
/// ```
/// use phaseret_engine::{Analyzer, Settings};
///
/// let mut analyzer = Analyzer::new(&Settings::new(), 1)?;
/// let mut indices = Vec::new();
/// analyzer.process(&[0.5; 1000], |frame| indices.push(frame.index()))?;
/// analyzer.flush(|frame| indices.push(frame.index()));
/// assert_eq!(indices, Vec::from_iter(-3..=7));
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
pub struct Analyzer {
    level: Level,
    transform: Transform,
    window_length: usize,
    hop: usize,
    latency: usize,
    centring: Buffer<Turns>,
    /// Each channel's next frame, of which `filled` samples have come.
    history: Vec<Buffer<f32>>,
    filled: usize,
    next_index: i64,
    position: i64,
    faults: u64,
    spectra: Spectra,
    magnitudes: Vec<f32>,
}

impl Analyzer {
    /// An analyzer for `channels` interleaved channels.
    ///
    /// # Errors
    /// If the settings or the channel count are invalid.
    pub fn new(settings: &Settings, channels: usize) -> Result<Self, SettingsError> {
        // Reconstruction has no bearing on analysis, so its settings must not count against memory.
        settings.validate()?;
        let geometry = settings.clone().with_method(crate::Method::Original).with_look_ahead(0);
        Ok(Self::from_plan(&Plan::new(&geometry, channels)?, channels))
    }

    pub(crate) fn from_plan(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        let mut analyzer = Self {
            level: plan.level,
            transform: plan.transform.clone(),
            window_length: settings.window_length(),
            hop: settings.hop(),
            latency: settings.analysis_latency(),
            centring: plan.centring(),
            history: vec![buffer(settings.fft_size()); channels],
            filled: 0,
            next_index: 0,
            position: 0,
            faults: 0,
            spectra: Spectra::new(channels, plan.blocks()),
            magnitudes: vec![0.0; channels * settings.bins()],
        };
        analyzer.reset();
        analyzer
    }

    /// Samples from a frame's centre until it is complete: half the window, rounded up.
    pub fn latency(&self) -> usize {
        self.latency
    }

    /// The number of frames that come before frame 0.
    pub fn lead_in(&self) -> usize {
        (self.latency() - 1) / self.hop
    }

    /// How many samples were replaced by silence for being NaN, infinite or beyond
    /// [`MAX_SAMPLE`](crate::MAX_SAMPLE). Resets do not clear it.
    pub fn faults(&self) -> u64 {
        self.faults
    }

    /// Forgets the stream so far.
    pub fn reset(&mut self) {
        self.history.iter_mut().for_each(|history| history.fill(0.0));
        self.filled = self.window_length / 2 + self.lead_in() * self.hop;
        self.next_index = -(self.lead_in() as i64);
        self.position = 0;
    }

    /// Takes interleaved samples, and calls `on_frame` for each frame that they complete.
    ///
    /// # Errors
    /// If `input` ends in the middle of a group of channels.
    pub fn process(
        &mut self,
        mut input: &[f32],
        mut on_frame: impl FnMut(AnalyzedFrame<'_>),
    ) -> Result<(), ProcessError> {
        ProcessError::count_whole("input", input.len(), self.history.len())?;
        while !input.is_empty() {
            input = &input[self.take(input) * self.history.len()..];
            if let Some(frame) = self.complete_frame() {
                on_frame(frame);
            }
        }
        Ok(())
    }

    /// Ends the stream: gives the remaining frames that touch it, and resets.
    pub fn flush(&mut self, mut on_frame: impl FnMut(AnalyzedFrame<'_>)) {
        let half_window = (self.window_length / 2) as i64;
        while self.position > 0 && self.next_index * self.hop as i64 - half_window < self.position {
            for history in &mut self.history {
                history[self.filled..].fill(0.0);
            }
            on_frame(self.analyse());
        }
        self.reset();
    }

    /// The samples taken since the last reset.
    pub(crate) fn position(&self) -> i64 {
        self.position
    }

    /// The samples that the next frame still lacks: from 1 to a hop.
    pub(crate) fn missing(&self) -> usize {
        self.window_length - self.filled
    }

    /// Takes samples up to the end of the next frame, and returns their number.
    pub(crate) fn take(&mut self, input: &[f32]) -> usize {
        let channels = self.history.len();
        let count = self.missing().min(input.len() / channels);
        for (channel, history) in self.history.iter_mut().enumerate() {
            let slots = &mut history[self.filled..self.filled + count];
            for (slot, instant) in slots.iter_mut().zip(input.chunks_exact(channels)) {
                let (sample, faulty) = clean_sample(instant[channel]);
                *slot = sample;
                self.faults += u64::from(faulty);
            }
        }
        self.filled += count;
        self.position += count as i64;
        count
    }

    pub(crate) fn complete_frame(&mut self) -> Option<AnalyzedFrame<'_>> {
        (self.missing() == 0).then(|| self.analyse())
    }

    fn analyse(&mut self) -> AnalyzedFrame<'_> {
        let bins = self.magnitudes.len() / self.history.len();
        let outputs = self.magnitudes.chunks_exact_mut(bins);
        for (channel, (history, magnitudes)) in self.history.iter_mut().zip(outputs).enumerate() {
            self.transform.analyse(history, None, self.spectra.channel_mut(channel));
            let (re, im) = self.spectra.channel(channel).parts();
            dispatch!(self.level, simd => moduli(simd, re, im, magnitudes));
            history.copy_within(self.hop..self.window_length, 0);
        }
        self.filled = self.window_length - self.hop;
        self.next_index += 1;
        AnalyzedFrame {
            index: self.next_index - 1,
            magnitudes: &self.magnitudes,
            spectra: &self.spectra,
            centring: &self.centring,
        }
    }
}

impl std::fmt::Debug for Analyzer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analyzer").field("position", &self.position).finish_non_exhaustive()
    }
}

#[simd]
fn moduli<S: Simd>(_simd: S, re: &[f32], im: &[f32], magnitudes: &mut [f32]) {
    for ((magnitude, re), im) in magnitudes.iter_mut().zip(re).zip(im) {
        *magnitude = (re * re + im * im).sqrt();
    }
}
