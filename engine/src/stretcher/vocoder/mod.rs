//! The phase vocoder: a frame of the stretched sound is a frame of the input, with each bin's phase
//! rotated.
//!
//! Each `subband` has its own window, but all share one `grid` of bins and one `rotation`. So a
//! partial on a crossover is rotated alike in both its bands, and does not cancel.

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
mod subband;
mod voice;
mod window_selector;
mod windows;

use fearless_simd::{Level, dispatch, prelude::*};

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
use super::crossover::Crossover;
use super::history::SampleHistory;
use super::overlap::Overlap;
use super::sizes::{BANDS, MIDDLE, Sizes, TREBLE};
use super::time_warp::ReadPosition;
use crate::dsp::simd::{LANES, Spectra, load, load_u32, math, offsets};

/// The fewest frames that overlap in each band. The treble has the shortest windows and most of the
/// bins, so its number decides the cost.
const OVERLAPS: [usize; BANDS] = [6, 5, 3];

/// In ticks.
const MAX_HOP: usize = 12;

/// The factor by which a band's window may reach past its available input, which the filters' delay
/// has shortened. Less than 0.1% of the window's energy lies in that part.
const OVERHANG: f64 = 1.2;

/// In turns a tick: how fast a sound that is no longer stretched goes back to the input's own phase.
/// It takes a little over a second, and detunes by 0.4 Hz meanwhile.
const RELAXING: f64 = 3e-4;
/// A rate this close to 1 differs from it by rounding alone.
const RATE_ROUNDING: f64 = 1e-6;

/// The length of the synthesis window, in samples. It is shorter at fast rates, where the sound
/// changes sooner.
pub(super) fn synthesis_length(analysis_length: usize, rate: f64) -> usize {
    (analysis_length as f64 / rate.max(1.0).sqrt()) as usize
}

/// Whether the input passes at another speed, by more than rounding.
fn is_stretching(rate: f64) -> bool {
    (rate - 1.0).abs() >= RATE_ROUNDING
}

/// Where one frame is read and played, and the limits on its windows.
pub(super) struct FrameRequest {
    pub source: ReadPosition,
    /// On the stretched clock.
    pub centre: i64,
    /// Input samples for each stretched one, by the schedule.
    pub rate: f64,
    /// The factor by which the resampler will move frequencies: at the centre, and at most.
    pub shift: f64,
    pub highest_shift: f64,
    pub longest_analysis: [usize; BANDS],
    pub longest_synthesis: usize,
    /// The factor by which formants are to have moved in the end, unless they follow the pitch.
    pub formants: Option<f64>,
}

pub(super) struct Vocoder {
    level: Level,
    sizes: Sizes,
    resolutions: [Resolution; RESOLUTIONS],
    /// The index of the latest frame's.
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
    /// The last frame's centre in the input, and on the stretched clock.
    previous: Option<(i64, i64)>,
}

impl Vocoder {
    /// `bandwidth` is the share of the spectrum that the resampler can take.
    pub fn new(sizes: Sizes, crossover: &Crossover, bandwidth: f64, level: Level) -> Self {
        let resolutions = Resolution::all(sizes, crossover, level);
        let grid = &resolutions[FINEST].grid;
        Self {
            level,
            sizes,
            resolution: FINEST,
            selectors: sizes.bands.map(|band| WindowSelector::new(sizes, band, level)),
            frame: VocoderFrame::new(grid.len()),
            rotation: Rotation::new(grid.len()),
            voice: Voice::new(sizes, grid, level),
            attack_mask: AttackMask::new(grid.len()),
            gains: Gains::new(sizes, grid, bandwidth),
            factors: Spectra::new(1, grid.len().div_ceil(LANES)),
            matcher: PhaseMatcher::new(sizes, level),
            loop_phase: None,
            previous: None,
            resolutions,
        }
    }

    pub fn reset(&mut self) {
        self.voice.reset();
        self.restart();
    }

    /// The same for another place in the same sound. A lone voice takes a while to recognise, so that
    /// score stays.
    pub fn restart(&mut self) {
        self.selectors.iter_mut().for_each(WindowSelector::reset);
        self.set_resolution(FINEST);
        self.rotation.reset();
        self.attack_mask.reset();
        (self.voice.period, self.previous) = (Period::default(), None);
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
            let (grid, angles) = (&self.resolutions[FINEST].grid, self.rotation.angles());
            self.matcher.find_angles([played, input], cut, grid, angles);
        }
    }

    /// After a restart that nothing was played before: takes the envelope of the sound before it.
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

    /// Returns the hop to the next frame.
    pub fn add_frame(
        &mut self,
        request: &FrameRequest,
        input: &mut Crossover,
        output: &mut Overlap,
    ) -> usize {
        self.analyse(request, input);
        self.find_factors(request);
        self.close_loop(request);
        self.synthesize(request, output)
    }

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

    /// The length of a band's window.
    fn choose_window(
        &mut self,
        request: &FrameRequest,
        band: usize,
        history: &mut SampleHistory,
    ) -> usize {
        let (centre, longest) = (request.source.centre, request.longest_analysis[band]);
        let chosen = self.selectors[band].length(history, request);
        let available = (2.0 * OVERHANG * (history.end() - centre) as f64) as usize;
        let length = self.voice.window(chosen).min(longest).min(available);
        self.resolutions[FINEST].window_banks[band].within(length).length
    }

    fn analyse(&mut self, request: &FrameRequest, input: &mut Crossover) {
        let ReadPosition { centre, attack, attack_distance } = request.source;
        let lengths: [usize; BANDS] =
            std::array::from_fn(|band| self.choose_window(request, band, &mut input.bands[band]));
        self.set_resolution(resolution_for(lengths[TREBLE], self.sizes.tick));
        self.frame.advance();
        self.frame.attack_distance = attack_distance;
        let Resolution { grid, window_banks, subbands, .. } =
            &mut self.resolutions[self.resolution];
        for (band, (subband, history)) in subbands.iter_mut().zip(&mut input.bands).enumerate() {
            let window = window_banks[band].within(lengths[band]);
            subband.analyse(history, centre, window, grid, &mut self.frame);
            let attack = attack.filter(|at| at - centre <= window.length as i64 / 2);
            self.attack_mask.follow(attack, subband, history, window, grid);
        }
    }

    fn find_factors(&mut self, request: &FrameRequest) {
        let centres = (request.source.centre, request.centre);
        let previous = self.previous.replace(centres).unwrap_or_else(|| {
            self.rotation.begin(&mut self.frame, request.centre - request.source.centre);
            centres
        });
        let (step, hop) = (request.source.centre - previous.0, request.centre - previous.1);
        let is_stretched = hop != step || is_stretching(request.rate);
        let (frame, grid) = (&self.frame, &self.resolutions[self.resolution].grid);
        self.voice.follow(frame, grid, step, self.selectors[MIDDLE].long_window_gain());
        dispatch!(self.level, simd => self.rotation.advance(simd, frame, step, hop));
        // This comes before the angles spread from the peaks, so that each bin moves as far as its peak.
        if is_stretched {
            self.voice.align(frame, grid, hop, self.rotation.angles());
        }
        dispatch!(self.level, simd => self.rotation.propagate(simd, &self.attack_mask.thresholds));
        if !is_stretched {
            self.rotation.relax(RELAXING * hop as f64 / self.sizes.tick as f64);
        }
        self.gains.limit(grid, request.highest_shift);
        self.gains.make_up_for_noise(grid, self.rotation.powers(), step as f32 / hop.max(1) as f32);
        if let Some(formants) = request.formants {
            self.gains.move_formants(
                frame,
                grid,
                self.voice.period.length,
                request.shift,
                formants,
            );
        }
        dispatch!(self.level, simd => self.combine(simd));
    }

    #[inline(always)]
    fn combine<S: Simd>(&mut self, simd: S) {
        let (mut factors, angles) = (self.factors.all_mut(), self.rotation.angles());
        for bin in offsets(angles.len()) {
            let unit = math::unit(load_u32(simd, angles, bin));
            factors.set(bin / LANES, unit.scale(load(simd, &self.gains.values, bin)));
        }
    }

    fn close_loop(&mut self, request: &FrameRequest) {
        let Some(loop_phase) = &mut self.loop_phase else { return };
        let thresholds = &self.attack_mask.thresholds;
        dispatch!(self.level, simd => self.rotation.carry(simd, thresholds, &mut loop_phase.offsets));
        let resolution = &self.resolutions[self.resolution];
        loop_phase.follow(request, &self.frame, resolution, self.rotation.angles());
        dispatch!(self.level, simd => loop_phase.rotate(simd, request.centre, &mut self.factors));
    }

    fn synthesize(&mut self, request: &FrameRequest, output: &mut Overlap) -> usize {
        let resolution = &mut self.resolutions[self.resolution];
        let mut hop = MAX_HOP * self.sizes.tick;
        for (band, sum) in output.bands.iter_mut().enumerate() {
            let (window_banks, length) = (&resolution.window_banks[band], self.frame.windows[band]);
            let played = synthesis_length(length, request.rate).min(request.longest_synthesis);
            let windows @ [_, synthesis] = [length, played].map(|it| window_banks.within(it));
            resolution.subbands[band].synthesize(&self.factors, windows, request.centre, sum);
            hop = hop.min(synthesis.length / OVERLAPS[band]);
        }
        // A frame's centre must fall on a decimated sample of every band.
        (hop / self.sizes.decimation()).max(1) * self.sizes.decimation()
    }
}
