//! Samples to magnitude frames.

mod frame;
mod resume;

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;

pub use self::frame::AnalyzedFrame;
use crate::dsp::bank::BankForward;
use crate::dsp::plan::Plan;
use crate::dsp::ring_buffer::{HISTORY, RingBuffer};
use crate::dsp::simd::{Buffer, InstructionSet, Spectra, Turns, buffer};
use crate::dsp::transform::Transform;
use crate::settings::limits::clean_sample;
use crate::{ProcessError, Settings, SettingsError};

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
    instruction_set: InstructionSet,
    transform: Transform,
    window_length: usize,
    hop: usize,
    latency: usize,
    centring: Buffer<Turns>,
    /// The input, with faulty samples replaced by silence. The frames have read it up to `position`.
    ring: RingBuffer,
    /// Each channel's next frame, of which `filled` samples have come.
    history: Vec<Buffer<f32>>,
    filled: usize,
    lead_in: usize,
    next_index: i64,
    next_centre: i64,
    position: i64,
    faults: u64,
    spectra: Spectra,
    magnitudes: Vec<f32>,
    /// Present if it gives bands.
    bank_forward: Option<BankForward>,
}

impl Analyzer {
    /// The most samples of each channel that are recorded before the frames catch up.
    pub(crate) const BLOCK: usize = HISTORY / 4;

    /// An analyzer for `channels` interleaved channels.
    ///
    /// # Errors
    /// If the settings or the channel count are invalid.
    pub fn new(settings: &Settings, channels: usize) -> Result<Self, SettingsError> {
        // Reconstruction has no bearing on analysis, so its settings must not count against memory.
        settings.validate()?;
        let geometry = settings.clone().with_method(crate::Method::Original).with_look_ahead(0);
        let plan = Plan::new(&geometry, channels)?;
        Ok(Self { bank_forward: plan.bank_forward(channels), ..Self::from_plan(&plan, channels) })
    }

    /// Its frames hold bins even if the plan has bands, because a processor must mix the bins first.
    pub(crate) fn from_plan(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        let mut analyzer = Self {
            instruction_set: plan.instruction_set,
            transform: plan.transform.clone(),
            window_length: settings.window_length(),
            hop: settings.hop(),
            latency: settings.analysis_latency(),
            centring: plan.centring(),
            history: vec![buffer(settings.fft_size()); channels],
            ring: RingBuffer::new(channels, settings.latency() + 2 * settings.hop() + HISTORY),
            filled: 0,
            lead_in: 0,
            next_index: 0,
            next_centre: 0,
            position: 0,
            faults: 0,
            spectra: Spectra::new(channels, plan.blocks()),
            magnitudes: vec![0.0; channels * settings.bins()],
            bank_forward: None,
        };
        analyzer.reset();
        analyzer
    }

    /// Samples from a frame's centre until it is complete: half the window, rounded up.
    pub fn latency(&self) -> usize {
        self.latency
    }

    /// The number of frames that come before frame 0. It is higher after [`resume`](Self::resume).
    pub fn lead_in(&self) -> usize {
        self.lead_in
    }

    /// How many samples were replaced by silence for being NaN, infinite or beyond
    /// [`MAX_SAMPLE`](crate::MAX_SAMPLE). Resets do not clear it.
    pub fn faults(&self) -> u64 {
        self.faults
    }

    /// Forgets the stream so far.
    pub fn reset(&mut self) {
        self.history.iter_mut().for_each(|history| history.fill(0.0));
        self.ring.clear(0);
        self.lead_in = (self.latency - 1) / self.hop;
        self.filled = self.window_length / 2 + self.lead_in * self.hop;
        self.next_index = -(self.lead_in as i64);
        self.next_centre = self.next_index * self.hop as i64;
        self.position = 0;
    }

    /// Takes interleaved samples, and calls `on_frame` for each frame that they complete.
    ///
    /// # Errors
    /// If `input` ends in the middle of a group of channels.
    pub fn process(
        &mut self,
        input: &[f32],
        mut on_frame: impl FnMut(AnalyzedFrame<'_>),
    ) -> Result<(), ProcessError> {
        ProcessError::count_whole("input", input.len(), self.history.len())?;
        for block in input.chunks(Self::BLOCK * self.history.len()) {
            self.record(block);
            self.catch_up(&mut on_frame);
        }
        Ok(())
    }

    fn catch_up(&mut self, on_frame: &mut impl FnMut(AnalyzedFrame<'_>)) {
        while self.take(usize::MAX) > 0 {
            if let Some(frame) = self.complete_frame() {
                on_frame(frame);
            }
        }
    }

    /// Ends the stream: gives the remaining frames that touch it, and resets.
    pub fn flush(&mut self, mut on_frame: impl FnMut(AnalyzedFrame<'_>)) {
        let half_window = (self.window_length / 2) as i64;
        while self.position > 0 && self.next_centre - half_window < self.position {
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

    pub(crate) fn next_centre(&self) -> i64 {
        self.next_centre
    }

    pub(crate) fn ring(&self) -> &RingBuffer {
        &self.ring
    }

    /// Adds up to a [`BLOCK`](Self::BLOCK) of samples to the backlog.
    pub(crate) fn record(&mut self, input: &[f32]) {
        let mut faults = 0u32;
        self.ring.write(self.ring.end(), input, |sample| {
            let (sample, faulty) = clean_sample(sample);
            faults += u32::from(faulty);
            sample
        });
        self.faults += u64::from(faults);
    }

    /// The samples that are recorded and not yet taken.
    pub(crate) fn backlog(&self) -> usize {
        (self.ring.end() - self.position).max(0) as usize
    }

    /// Takes at most `limit` samples of the backlog into the next frame, and returns their number.
    pub(crate) fn take(&mut self, limit: usize) -> usize {
        let count = limit.min(self.missing()).min(self.backlog());
        for (channel, history) in self.history.iter_mut().enumerate() {
            let slots = &mut history[self.filled..self.filled + count];
            self.ring.read_channel(self.position, channel, slots);
        }
        self.filled += count;
        self.position += count as i64;
        count
    }

    /// Passes over at most `limit` samples of the backlog, and makes no frames of them. Frames can
    /// only go on after a [`rewind`](Self::rewind).
    pub(crate) fn skip(&mut self, limit: usize) -> usize {
        let count = limit.min(self.backlog());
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
            dispatch!(self.instruction_set, simd => moduli(simd, re, im, magnitudes));
            history.copy_within(self.hop..self.window_length, 0);
        }
        self.filled = self.window_length - self.hop;
        self.next_index += 1;
        self.next_centre += self.hop as i64;
        AnalyzedFrame {
            index: self.next_index - 1,
            centre: self.next_centre - self.hop as i64,
            magnitudes: &self.magnitudes,
            rows: self
                .bank_forward
                .as_mut()
                .map_or(&self.magnitudes, |it| it.apply(&self.magnitudes)),
            spectra: &self.spectra,
            instruction_set: self.instruction_set,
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
