//! Doing the steps of a frame that has been begun.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};

use super::gains::{Gains, is_shifted};
use super::resolution::Resolution;
use super::steps::Step;
use super::{FrameRequest, Vocoder, is_stretching, synthesis_length};
use crate::dsp::fade::ramp;
use crate::dsp::simd::{LANES, load, load_u32, math, offsets};
use crate::stretcher::clocks::{StretchedTime, Time};
use crate::stretcher::crossover::Crossover;
use crate::stretcher::overlap::Overlap;
use crate::stretcher::sizes::{BANDS, MIDDLE};

/// In turns a tick: how fast a sound that is no longer stretched goes back to the input's own phase.
/// It takes a little over a second, and detunes by 0.4 Hz meanwhile.
const RELAXING: f64 = 3e-4;

/// A frame's work takes at most this part of the longest synthesis window. A longer time would even out
/// the callbacks more, but cut more off that window's start.
const SPREADS_PER_WINDOW: usize = 12;

/// In ticks: how far after such a cut the window has its own shape again. A shorter fade makes a low tone
/// click, and a longer one leaks between close notes.
const CUT_FADE: usize = 12;

/// Over this range of rates, frames are no longer begun early to avoid that cut. The time warp then needs
/// the time to see attacks come.
const FAST_RATES: Range<f32> = 1.25..1.75;

/// How far ahead of the output a frame is begun if the latency allows, in stretched samples.
pub(in crate::stretcher) fn frame_lead(analysis_length: usize, rate: f64) -> usize {
    let length = synthesis_length(analysis_length, rate);
    // Half of the work's time leaves only a negligible cut.
    let early = (length / (2 * SPREADS_PER_WINDOW)) as f32 * (1.0 - ramp(rate as f32, FAST_RATES));
    length / 2 + early as usize
}

/// What the next chunk of output asks for.
#[derive(Clone, Copy)]
pub(in crate::stretcher) struct Due {
    /// Frames are begun up to here.
    pub horizon: StretchedTime,
    /// Samples are read up to here.
    pub front: StretchedTime,
}

/// A frame, and how far its work has come.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub request: FrameRequest,
    is_first: bool,
    /// The samples from the frame before: in the input, and on the stretched clock.
    input_hop: i64,
    hop: i64,
    /// The stretched samples to the next frame.
    next_hop: usize,
    synthesis_windows: [usize; BANDS],
    steps_done: usize,
}

impl Job {
    pub fn new(
        request: FrameRequest,
        previous: Option<FrameRequest>,
        synthesis_windows: [usize; BANDS],
        next_hop: usize,
    ) -> Self {
        Self {
            request,
            is_first: previous.is_none(),
            input_hop: previous.map_or(0, |it| request.source.centre - it.source.centre),
            hop: previous.map_or(0, |it| request.centre - it.centre),
            next_hop,
            synthesis_windows,
            steps_done: 0,
        }
    }

    /// Where the first frame from `earliest` on will be read, if the hop and the speed stay as they are.
    pub fn expected_source(&self, earliest: i64) -> i64 {
        let distance = ((earliest - self.request.centre) as usize).next_multiple_of(self.next_hop);
        let speed = if self.is_first { self.request.rate } else { self.speed() };
        self.request.source.centre + (distance as f64 * speed) as i64
    }

    /// The stretched samples that pass while it is worked on.
    fn spread(&self) -> usize {
        self.next_hop.min(self.request.longest_synthesis / SPREADS_PER_WINDOW)
    }

    /// How far before the centre a window may start, if its samples are added when `progress` of the work
    /// is done. The output has gone on until then.
    fn room_at(&self, progress: f32) -> usize {
        self.request.longest_synthesis / 2 - (progress * self.spread() as f32).ceil() as usize
    }

    /// The index of its list of steps.
    fn step_list(&self) -> usize {
        usize::from(is_shifted(self.formant_ratio()))
    }

    /// The input samples for each stretched one, since the frame before.
    fn speed(&self) -> f64 {
        self.input_hop as f64 / self.hop.max(1) as f64
    }

    /// How much further the resampler moves the formants than they should go.
    fn formant_ratio(&self) -> f64 {
        self.request.formants.map_or(1.0, |formants| self.request.shift / formants)
    }

    fn is_stretched(&self) -> bool {
        self.hop != self.input_hop || is_stretching(self.request.rate)
    }
}

impl Vocoder {
    /// Does the work that is due. The latest frame is finished before the next is begun, and before the
    /// output reaches its window.
    pub fn work_until(&mut self, due: Due, input: &mut Crossover, output: &mut Overlap) {
        let Some(mut job) = self.job else { return };
        // Both move alike, except while the latency changes.
        let reached = due.horizon.max(due.front + (job.request.longest_synthesis / 2) as f64);
        let passed = (reached - Time::of_sample(job.request.centre)) as f32;
        while let Some(&(step, share)) =
            self.resolutions[self.resolution].steps[job.step_list()].get(job.steps_done)
            && share * job.spread() as f32 <= passed
        {
            self.take_step(step, &job, input, output);
            job.steps_done += 1;
        }
        self.job = Some(job);
        for (selector, history) in self.selectors.iter_mut().zip(&mut input.bands) {
            selector.measure_ahead(due.horizon, history, &job);
        }
    }

    fn take_step(&mut self, step: Step, job: &Job, input: &mut Crossover, output: &mut Overlap) {
        let FrameRequest { source, centre, .. } = job.request;
        let Resolution { grid, window_banks, subbands, steps, .. } =
            &mut self.resolutions[self.resolution];
        let windows = self.frame.windows;
        let analysis = |band: usize| window_banks[band].within(windows[band]);
        match step {
            Step::Analyse { band, channel } => {
                subbands[band].analyse(
                    &mut input.bands[band],
                    channel,
                    source.centre,
                    analysis(band),
                );
            }
            Step::Measure { band } => subbands[band].measure(grid, &mut self.frame),
            Step::MaskAttack { band } => {
                let attack =
                    source.attack.filter(|at| at - source.centre <= windows[band] as i64 / 2);
                let history = &mut input.bands[band];
                self.attack_mask.follow(attack, &mut subbands[band], history, analysis(band), grid);
            }
            Step::FollowVoice => {
                if job.is_first {
                    self.rotation.begin(&mut self.frame, centre - source.centre);
                }
                let long_window_gain = self.selectors[MIDDLE].long_window_gain();
                self.voice.follow(&self.frame, grid, job.input_hop, long_window_gain);
            }
            Step::AdvanceAngles => {
                dispatch!(self.instruction_set, simd => self.rotation.advance(simd, &self.frame, job.input_hop, job.hop));
                // This comes before the angles spread from the peaks, so that each bin moves as far as its peak.
                if job.is_stretched() {
                    self.voice.align(&self.frame, grid, job.hop, self.rotation.angles());
                }
            }
            Step::PropagateAngles => {
                dispatch!(self.instruction_set, simd => self.rotation.propagate(simd, &self.attack_mask.thresholds));
                if !job.is_stretched() {
                    self.rotation.relax(RELAXING * job.hop as f64 / self.sizes.tick as f64);
                }
            }
            Step::FindGains => {
                self.gains.limit(grid, job.request.highest_shift);
                self.gains.make_up_for_noise(grid, self.rotation.powers(), job.speed() as f32);
            }
            Step::FindEnvelope => {
                self.gains.formants.measure(&self.frame, grid, self.voice.period.length)
            }
            Step::MoveFormants => {
                let Gains { formants, values, .. } = &mut self.gains;
                formants.apply(&self.frame, grid, job.formant_ratio() as f32, values);
            }
            Step::Combine => {
                dispatch!(self.instruction_set, simd => self.combine(simd));
                self.close_loop(&job.request);
            }
            Step::PrepareSynthesis { band } => {
                // The band's channels are synthesized in the next steps.
                let last_step = job.steps_done + input.bands[band].channels();
                let (_, progress) = steps[job.step_list()][last_step];
                let synthesis = window_banks[band].within(job.synthesis_windows[band]);
                let fade = CUT_FADE * self.sizes.tick;
                let subband = &mut subbands[band];
                subband.set_factors(&self.factors);
                subband.set_synthesis_window(synthesis, job.room_at(progress), fade);
                subband.add_weights(analysis(band), centre, &mut output.bands[band]);
            }
            Step::Synthesize { band, channel } => {
                subbands[band].synthesize(channel, centre, &mut output.bands[band]);
            }
        }
    }

    #[inline(always)]
    fn combine<S: Simd>(&mut self, simd: S) {
        let mut factors = self.factors.all_mut();
        let angles = self.rotation.angles();
        for bin in offsets(angles.len()) {
            let unit = math::unit(load_u32(simd, angles, bin));
            factors.set(bin / LANES, unit.scale(load(simd, &self.gains.values, bin)));
        }
    }

    fn close_loop(&mut self, request: &FrameRequest) {
        let Some(loop_phase) = &mut self.loop_phase else { return };
        let thresholds = &self.attack_mask.thresholds;
        dispatch!(self.instruction_set, simd => self.rotation.carry(simd, thresholds, &mut loop_phase.offsets));
        let resolution = &self.resolutions[self.resolution];
        loop_phase.follow(request, &self.frame, resolution, self.rotation.angles());
        dispatch!(self.instruction_set, simd => loop_phase.rotate(simd, request.centre, &mut self.factors));
    }
}
