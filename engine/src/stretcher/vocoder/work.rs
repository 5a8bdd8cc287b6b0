//! Doing the steps of a frame that has been begun.

use fearless_simd::{dispatch, prelude::*};

use super::gains::is_shifted;
use super::resolution::Resolution;
use super::steps::Step;
use super::{FrameRequest, Vocoder, is_stretching};
use crate::dsp::simd::{LANES, load, load_u32, math, offsets};
use crate::stretcher::crossover::Crossover;
use crate::stretcher::overlap::Overlap;
use crate::stretcher::sizes::{BANDS, MIDDLE};

/// In turns a tick: how fast a sound that is no longer stretched goes back to the input's own phase.
/// It takes a little over a second, and detunes by 0.4 Hz meanwhile.
const RELAXING: f64 = 3e-4;

/// A frame's work takes at most this part of the longest synthesis window. A longer time would even out
/// the callbacks more, and shorten that window's rise more.
const SPREADS_PER_WINDOW: usize = 12;

/// What the next chunk of output asks for, on the stretched clock.
#[derive(Clone, Copy)]
pub(in crate::stretcher) struct Due {
    /// Frames are begun up to here.
    pub horizon: f64,
    /// Samples are read up to here.
    pub front: f64,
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
        let passed = (reached - job.request.centre as f64) as f32;
        let list = usize::from(is_shifted(job.formant_ratio()));
        while let Some(&(step, share)) =
            self.resolutions[self.resolution].steps[list].get(job.steps_done)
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
        let Resolution { grid, window_banks, subbands, .. } =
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
                dispatch!(self.level, simd => self.rotation.advance(simd, &self.frame, job.input_hop, job.hop));
                // This comes before the angles spread from the peaks, so that each bin moves as far as its peak.
                if job.is_stretched() {
                    self.voice.align(&self.frame, grid, job.hop, self.rotation.angles());
                }
            }
            Step::PropagateAngles => {
                dispatch!(self.level, simd => self.rotation.propagate(simd, &self.attack_mask.thresholds));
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
                self.gains.move_formants(&self.frame, grid, job.formant_ratio() as f32)
            }
            Step::Combine => {
                dispatch!(self.level, simd => self.combine(simd));
                self.close_loop(&job.request);
            }
            Step::PrepareSynthesis { band } => {
                // The output has gone on since the frame was begun, so the window may have to start later.
                let length = job.synthesis_windows[band];
                let rise = length.min(job.request.longest_synthesis - 2 * job.spread());
                let [rise, fall] = [rise, length].map(|it| window_banks[band].within(it));
                subbands[band].set_factors(&self.factors);
                subbands[band].add_weights(
                    analysis(band),
                    [rise, fall],
                    centre,
                    &mut output.bands[band],
                );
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
        dispatch!(self.level, simd => self.rotation.carry(simd, thresholds, &mut loop_phase.offsets));
        let resolution = &self.resolutions[self.resolution];
        loop_phase.follow(request, &self.frame, resolution, self.rotation.angles());
        dispatch!(self.level, simd => loop_phase.rotate(simd, request.centre, &mut self.factors));
    }
}
