//! The phase vocoder: a frame of the stretched sound is a frame of the input, with each bin's phase
//! rotated.
//!
//! Each `subband` has its own window, but all share one `grid` of bins and one `rotation`. So a
//! partial on a crossover is rotated alike in both its bands, and does not cancel.
//!
//! A frame is begun at once, and its `work` is then done in `steps`.

mod attack_mask;
mod continuity;
mod correlator;
mod delay;
mod formants;
mod frame;
mod gains;
mod glide;
mod grid;
mod loop_phase;
mod period;
mod resolution;
mod rotation;
mod speech;
mod steps;
mod subband;
mod voice;
mod window_selector;
mod windows;
mod work;

use self::attack_mask::AttackMask;
use self::continuity::PhaseMatcher;
use self::frame::VocoderFrame;
use self::gains::Gains;
pub(super) use self::loop_phase::LoopPhase;
use self::period::Period;
use self::resolution::{FINEST, RESOLUTIONS, Resolution, resolution_for};
use self::rotation::Rotation;
use self::voice::Voice;
use self::window_selector::WindowSelector;
use self::work::Job;
pub(super) use self::work::{Due, frame_lead};
use super::crossover::Crossover;
use super::history::SampleHistory;
use super::sizes::{BANDS, Sizes, TREBLE};
use super::time_warp::ReadPosition;
use crate::dsp::simd::{InstructionSet, LANES, Spectra};

/// The fewest frames that overlap in each band. The treble has the shortest windows and most of the
/// bins, so its number decides the cost.
const OVERLAPS: [usize; BANDS] = [6, 5, 3];

/// In ticks: the longest step between two frames.
const MAX_HOP: usize = 12;

/// The filters' delay shortens the input that a band has after a frame's centre. Its half window may be this
/// many times as long as that input. Less than 0.1% of the window's energy is then cut off.
const OVERHANG: f64 = 1.2;

/// A rate this close to 1 differs from it by rounding alone.
const RATE_ROUNDING: f64 = 1e-6;

/// The length of the synthesis window, in samples. It is shorter at fast rates, where the sound
/// changes sooner.
fn synthesis_length(analysis_length: usize, rate: f64) -> usize {
    (analysis_length as f64 / rate.max(1.0).sqrt()) as usize
}

/// Whether the input passes at another speed, by more than rounding.
fn is_stretching(rate: f64) -> bool {
    (rate - 1.0).abs() >= RATE_ROUNDING
}

/// Where one frame is read and played, and the limits on its windows.
#[derive(Clone, Copy)]
pub(super) struct FrameRequest {
    pub source: ReadPosition,
    /// On the stretched clock.
    pub centre: i64,
    /// Input samples for each stretched one, by the schedule.
    pub rate: f64,
    /// The factor by which the resampler will move frequencies, at the centre.
    pub shift: f64,
    /// The highest such factor under the window, which decides what would alias.
    pub highest_shift: f64,
    /// In samples: the longest windows that the latency allows.
    pub longest_analysis: [usize; BANDS],
    pub longest_synthesis: usize,
    /// The factor by which formants are to have moved in the end, unless they follow the pitch.
    pub formants: Option<f64>,
}

pub(super) struct Vocoder {
    instruction_set: InstructionSet,
    sizes: Sizes,
    resolutions: [Resolution; RESOLUTIONS],
    /// The index of the latest frame's resolution.
    resolution: usize,
    selectors: [WindowSelector; BANDS],
    frame: VocoderFrame,
    rotation: Rotation,
    voice: Voice,
    attack_mask: AttackMask,
    gains: Gains,
    matcher: PhaseMatcher,
    /// Present while a whole loop is stretched.
    pub loop_phase: Option<LoopPhase>,
    /// On the grid: what each bin is multiplied by.
    factors: Spectra,
    /// The latest frame, and how far its work has come.
    job: Option<Job>,
}

impl Vocoder {
    /// `bandwidth` is the share of the spectrum that the resampler can take.
    pub fn new(
        sizes: Sizes,
        crossover: &Crossover,
        bandwidth: f64,
        instruction_set: InstructionSet,
    ) -> Self {
        let resolutions = Resolution::all(sizes, crossover, instruction_set);
        let grid = &resolutions[FINEST].grid;
        Self {
            instruction_set,
            sizes,
            resolution: FINEST,
            selectors: sizes.bands.map(|band| WindowSelector::new(sizes, band, instruction_set)),
            frame: VocoderFrame::new(grid.len()),
            rotation: Rotation::new(grid.len()),
            voice: Voice::new(sizes, grid, instruction_set),
            attack_mask: AttackMask::new(grid.len()),
            gains: Gains::new(sizes, grid, bandwidth),
            factors: Spectra::new(1, grid.len().div_ceil(LANES)),
            matcher: PhaseMatcher::new(sizes, instruction_set),
            loop_phase: None,
            job: None,
            resolutions,
        }
    }

    /// Forgets everything, for another sound.
    pub fn reset(&mut self) {
        self.voice.reset();
        self.restart();
    }

    /// Forgets the frames so far, for a seek. A lone voice takes a while to recognise, so its score stays.
    pub fn restart(&mut self) {
        self.selectors.iter_mut().for_each(WindowSelector::reset);
        self.set_resolution(FINEST);
        self.rotation.reset();
        self.attack_mask.reset();
        self.voice.period = Period::default();
        self.job = None;
    }

    /// After a restart at this `rate`, gives the notes of `input` the phases that they have in
    /// `played` at `cut`.
    pub fn match_phases(
        &mut self,
        rate: f64,
        played: &mut SampleHistory,
        cut: f64,
        input: &mut SampleHistory,
    ) {
        // Sound that is not stretched keeps its own waveform.
        if is_stretching(rate) {
            let grid = &self.resolutions[FINEST].grid;
            let angles = self.rotation.angles();
            self.matcher.find_angles([played, input], cut, grid, angles);
        }
    }

    /// After a restart from silence, judges by the `energies` before the cue whether a lone voice follows.
    pub fn guess_voice(&mut self, energies: impl Iterator<Item = f32>) {
        self.voice.guess(energies);
    }

    /// The most bins that a frame has.
    pub fn bins(&self) -> usize {
        self.resolutions[FINEST].grid.len()
    }

    /// From 0 to 1: how surely the latest frames hold one voice alone.
    pub fn lone_voice_score(&self) -> f32 {
        self.voice.lone_voice_score()
    }

    /// Chooses a frame's windows, and returns the hop to the next. The frame before must be finished.
    pub fn begin_frame(&mut self, request: FrameRequest, input: &mut Crossover) -> usize {
        let chosen: [usize; BANDS] =
            std::array::from_fn(|band| self.choose_window(&request, band, &mut input.bands[band]));
        self.set_resolution(resolution_for(chosen[TREBLE], self.sizes.tick));
        let banks = &self.resolutions[self.resolution].window_banks;
        let analysis: [usize; BANDS] =
            std::array::from_fn(|band| banks[band].within(chosen[band]).length);
        let synthesis = std::array::from_fn(|band| {
            let wanted = synthesis_length(analysis[band], request.rate);
            banks[band].within(wanted.min(request.longest_synthesis)).length
        });

        self.frame.advance();
        self.frame.attack_distance = request.source.attack_distance;
        self.frame.windows = analysis;
        let hop = self.hop_for(synthesis);
        let previous = self.job.map(|job| job.request);
        self.job = Some(Job::new(request, previous, synthesis, hop));
        hop
    }

    /// The longest hop at which these synthesis windows overlap enough.
    fn hop_for(&self, windows: [usize; BANDS]) -> usize {
        let limits = windows.into_iter().zip(OVERLAPS).map(|(window, overlap)| window / overlap);
        let hop = limits.fold(MAX_HOP * self.sizes.tick, usize::min);
        // A frame's centre must fall on a decimated sample of every band.
        let decimation = self.sizes.decimation();
        (hop / decimation).max(1) * decimation
    }

    /// Moves all that a frame takes from the one before to the grid of this resolution.
    fn set_resolution(&mut self, index: usize) {
        let from = std::mem::replace(&mut self.resolution, index);
        if from == index {
            return;
        }
        let resolution = &self.resolutions[index];
        resolution.adopt(from, &mut self.frame.frequency);
        resolution.adopt(from, &mut self.attack_mask.thresholds);
        self.rotation.switch_to(resolution, from);
        if let Some(loop_phase) = &mut self.loop_phase {
            resolution.adopt(from, &mut loop_phase.offsets);
        }
    }

    /// The length of a band's window: the sparsest, within what a voice, the latency and the input allow.
    fn choose_window(
        &mut self,
        request: &FrameRequest,
        band: usize,
        history: &mut SampleHistory,
    ) -> usize {
        let centre = request.source.centre;
        let longest = request.longest_analysis[band];
        let chosen = self.selectors[band].length(history, request);
        let available = (2.0 * OVERHANG * (history.end() - centre) as f64) as usize;
        let length = self.voice.window(chosen).min(longest).min(available);
        self.resolutions[FINEST].window_banks[band].within(length).length
    }
}
