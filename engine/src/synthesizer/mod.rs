//! Magnitude frames to samples.
//!
//! Each `frame` is stored as `constraints`. One of the `methods` finds a phase that meets them, and
//! adds the result to the `overlap_add`. After a change of settings, `handover_phase` carries the old
//! phase over, and the `handover` fades to the new output.

mod constraints;
mod edit;
mod frame;
mod guess;
mod handover;
mod handover_phase;
mod memory;
mod methods;
mod overlap_add;
mod policy;
mod resume;
mod verdict;

use std::ops::Range;

use self::constraints::{BankInverse, FrameHistory};
pub(crate) use self::edit::{Edit, Partial};
pub use self::frame::Frame;
pub use self::guess::guess_magnitudes;
pub(crate) use self::handover::HandoverFade;
use self::handover_phase::HandoverPhase;
use self::methods::{HopSettings, Reconstructor};
use self::overlap_add::{EVERYWHERE, Interleaved, OverlapAdd};
use self::policy::HopPart;
use self::resume::StoredFrame;
pub use self::verdict::Verdict;
use crate::dsp::fade::fade_out;
use crate::dsp::plan::Plan;
use crate::{ChannelMode, Error, ProcessError, Settings, SettingsError};

/// Channels that are reconstructed together.
struct Group {
    channels: Range<usize>,
    frames: FrameHistory,
    reconstructor: Box<dyn Reconstructor>,
    overlap_add: OverlapAdd,
}

/// Phase retrieval: one frame of magnitudes in, one hop of samples out.
///
/// The first frame's centre comes out after [`latency`](Self::latency) samples. Only
/// [`new`](Self::new) allocates.
///
/// ```
/// use phaseret_engine::{Frame, Settings, Synthesizer};
///
/// let settings = Settings::new();
/// let mut synthesizer = Synthesizer::new(&settings, 1)?;
/// let mut magnitudes = vec![0.0; settings.bins()];
/// magnitudes[19..22].copy_from_slice(&[60.0, 100.0, 60.0]);
///
/// let mut sound = Vec::new();
/// let mut hop = vec![0.0; settings.hop()];
/// for _ in 0..40 {
///     synthesizer.process(Frame::new(&magnitudes), &mut hop)?;
///     sound.extend_from_slice(&hop);
/// }
/// let mut tail = vec![0.0; synthesizer.tail_length()];
/// synthesizer.flush(&mut tail)?;
/// sound.extend_from_slice(&tail);
/// assert!(sound[synthesizer.latency()..].iter().any(|&sample| sample > 0.1));
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
pub struct Synthesizer {
    settings: Settings,
    channels: usize,
    /// Present if frames hold bands.
    bank_inverse: Option<BankInverse>,
    groups: Vec<Group>,
    /// The latest output, interleaved, and its position.
    hop: Vec<f32>,
    position: i64,
    /// The next part of the hop to be made. After the last part, its index equals the count.
    part: HopPart,
    handover: HandoverFade,
    handover_phase: HandoverPhase,
    /// The positions over which the output fades to silence, if it does.
    fade_out: Option<Range<i64>>,
    stored: StoredFrame,
    faults: u64,
}

impl Synthesizer {
    /// A synthesizer for frames of `channels` channels.
    ///
    /// # Errors
    /// If the settings or the channel count are invalid, or need too much memory.
    pub fn new(settings: &Settings, channels: usize) -> Result<Self, SettingsError> {
        Ok(Self::from_plan(&Plan::new(settings, channels)?, channels))
    }

    pub(crate) fn from_plan(plan: &Plan, channels: usize) -> Self {
        let settings = &plan.settings;
        let policy = methods::policy(&plan.settings);
        let size = if settings.channel_mode() == ChannelMode::Linked { channels } else { 1 };
        let group = |first: usize| Group {
            channels: first..first + size,
            frames: FrameHistory::new(plan, size, policy),
            reconstructor: methods::build(plan, size),
            overlap_add: OverlapAdd::new(plan, size, policy),
        };
        let parts = policy.parts;
        let mut synthesizer = Self {
            settings: settings.clone(),
            channels,
            bank_inverse: plan
                .bank
                .as_ref()
                .map(|bank| BankInverse::new(plan.instruction_set, bank, channels)),
            groups: (0..channels).step_by(size).map(group).collect(),
            hop: vec![0.0; channels * settings.hop()],
            position: 0,
            part: HopPart { index: parts, count: parts },
            handover: HandoverFade::new(settings, channels),
            handover_phase: HandoverPhase::new(plan, channels),
            fade_out: None,
            stored: StoredFrame::new(settings, channels),
            faults: 0,
        };
        synthesizer.reset();
        synthesizer
    }

    /// The settings that it runs with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes `iterations`, `tolerance` and `phase-trust` in place, from the next frame on. For any
    /// other change, see [`resume`](Self::resume).
    ///
    /// # Errors
    /// Unless its settings [are adjustable](Settings::is_adjustable_to) to these.
    pub fn adjust(&mut self, settings: &Settings) -> Result<(), ProcessError> {
        if !self.settings.is_adjustable_to(settings) {
            return Err(ProcessError::NotAdjustable);
        }
        self.settings.copy_adjustable(settings);
        Ok(())
    }

    /// The output samples that come before the first frame's centre:
    /// `window_length / 2 + hop * look_ahead`.
    pub fn latency(&self) -> usize {
        self.settings.synthesis_latency()
    }

    /// The samples per channel that [`flush`](Self::flush) writes, up to the last window's end.
    pub fn tail_length(&self) -> usize {
        self.settings.latency() - self.settings.hop()
    }

    /// How many magnitudes or bands were replaced by zero for being negative, NaN, infinite or beyond
    /// [`MAX_MAGNITUDE`](crate::MAX_MAGNITUDE). Resets do not clear it.
    pub fn faults(&self) -> u64 {
        self.faults
    }

    /// Whether [`Method::Lookback`](crate::Method::Lookback) finds the latest magnitudes exact, rough
    /// or misread. With independent channels it is the worst channel's verdict.
    ///
    /// It is `None` for other methods, for [`Magnitudes::Exact`](crate::Magnitudes::Exact), for an
    /// [unusual STFT](crate::Magnitudes), and until five frames have come that are not all silent.
    pub fn verdict(&self) -> Option<Verdict> {
        self.groups.iter().filter_map(|group| group.reconstructor.verdict()).max()
    }

    /// Whether [`Method::Lookback`](crate::Method::Lookback) has ignored the latest frame's
    /// [initial phase](Frame::with_initial_phase), in any channel, as that of another sound.
    ///
    /// It never ignores one if `iterations` or `phase-trust` is 0. Once the phases have proved to
    /// suit the magnitudes, it keeps them until a frame comes without any.
    pub fn ignored_initial_phase(&self) -> bool {
        self.groups.iter().any(|group| group.frames.is_initial_phase_ignored())
    }

    /// Declares that the signal starts at `position`, in samples from the first frame's centre.
    ///
    /// Earlier output is silent, and the reconstruction makes use of that: a clip that starts
    /// abruptly comes out cleaner. It holds until the next reset or flush.
    pub fn declare_start(&mut self, position: i64) {
        self.groups
            .iter_mut()
            .for_each(|group| group.overlap_add.narrow_support(position..i64::MAX));
    }

    /// Declares that the signal is silent from `position` on; see
    /// [`declare_start`](Self::declare_start). It helps most before the frames that reach there.
    pub fn declare_end(&mut self, position: i64) {
        self.groups
            .iter_mut()
            .for_each(|group| group.overlap_add.narrow_support(i64::MIN..position));
    }

    /// Declares that the frames saw the signal's mirror images past its declared start and end, as
    /// under torch's padding, and not silence. The output there is then to be dropped. It holds until
    /// the next reset, flush or resume.
    pub fn declare_reflection(&mut self) {
        self.groups.iter_mut().for_each(|group| group.overlap_add.is_reflected = true);
    }

    /// Takes one frame, and writes one hop of interleaved samples.
    ///
    /// # Errors
    /// If a slice has the wrong length, or the method cannot use the phases in `frame`.
    pub fn process(&mut self, frame: Frame<'_>, output: &mut [f32]) -> Result<(), ProcessError> {
        frame.check(&self.settings, self.channels)?;
        ProcessError::check_length("output", output.len(), self.hop.len())?;
        output.copy_from_slice(self.advance(Some(frame)));
        Ok(())
    }

    /// Ends the stream: writes the remaining [`tail_length`](Self::tail_length) samples of each
    /// channel, interleaved, and resets.
    ///
    /// # Errors
    /// If `output` has another length.
    pub fn flush(&mut self, output: &mut [f32]) -> Result<(), ProcessError> {
        ProcessError::check_length("output", output.len(), self.channels * self.tail_length())?;
        self.drain(output);
        Ok(())
    }

    /// Forgets the stream so far.
    pub fn reset(&mut self) {
        self.restart(0, EVERYWHERE);
    }

    /// Resets, for a first frame centred on `centre` of a signal that is silent outside `support`.
    pub(crate) fn restart(&mut self, centre: i64, support: Range<i64>) {
        self.handover.reset();
        self.handover_phase.reset();
        self.restart_frames(centre, support);
    }

    fn restart_frames(&mut self, centre: i64, support: Range<i64>) {
        for group in &mut self.groups {
            group.frames.reset();
            group.reconstructor.reset();
            group.overlap_add.restart(centre, support.clone());
        }
        self.hop.fill(0.0);
        self.fade_out = None;
        self.position = centre - (self.latency() + self.settings.hop()) as i64;
        self.part.index = self.part.count;
    }

    fn next_centre(&self) -> i64 {
        self.position + (self.settings.hop() + self.latency()) as i64
    }

    /// The samples of the latest hop that have been made.
    fn made(&self) -> usize {
        self.part.of(self.settings.hop()).start
    }

    /// The position after them.
    fn joined_end(&self) -> i64 {
        self.position + self.made() as i64
    }

    /// Begins the next hop, with a new frame or past the last one. The hop before must be made.
    pub(crate) fn begin_hop(&mut self, frame: Option<Frame<'_>>) {
        let centre = self.next_centre();
        let hop = self.settings.hop() as i64;
        let frame = frame.map(|frame| {
            let (frame, faults) =
                self.bank_inverse.as_mut().map_or((frame, 0), |it| it.invert(frame));
            self.faults += u64::from(faults);
            self.handover_phase.apply(frame, centre, &self.handover)
        });
        self.position += hop;
        self.part.index = 0;
        let hop_settings = HopSettings::new(&self.settings);
        let is_repeat = self.position + hop <= self.handover.fade().start;
        let hop_settings = if is_repeat { hop_settings.for_discarded_hop() } else { hop_settings };
        for group in &mut self.groups {
            self.faults += u64::from(group.frames.push(frame.as_ref(), group.channels.clone()));
            group.reconstructor.advance(&mut group.frames, &mut group.overlap_add, hop_settings);
        }
    }

    /// Makes the hop as far as its sample `offset`, and returns what is made from there on.
    pub(crate) fn output_from(&mut self, offset: usize) -> &[f32] {
        let channels = self.channels;
        while self.made() <= offset {
            let span = self.part.of(self.settings.hop());
            let samples = &mut self.hop[span.start * channels..span.end * channels];
            for Group { frames, reconstructor, overlap_add, channels: own } in &mut self.groups {
                reconstructor.refine(frames, overlap_add, self.part);
                overlap_add.send(self.part, Interleaved { samples, channels, first: own.start });
            }
            let position = self.position + span.start as i64;
            self.handover.join(position, samples);
            if let Some(fade) = &self.fade_out {
                fade_out(samples, channels, position, fade);
            }
            self.part.index += 1;
        }
        &self.hop[offset * channels..self.made() * channels]
    }

    /// Makes the rest of the hop, and returns all of it.
    pub(crate) fn finish_hop(&mut self) -> &[f32] {
        self.output_from(self.settings.hop() - 1);
        &self.hop
    }

    /// Moves on by a whole hop, and returns the output.
    pub(crate) fn advance(&mut self, frame: Option<Frame<'_>>) -> &[f32] {
        self.begin_hop(frame);
        self.finish_hop()
    }

    /// Fills `output` with what follows the last frame, and resets.
    fn drain(&mut self, output: &mut [f32]) {
        for part in output.chunks_mut(self.hop.len()) {
            part.copy_from_slice(&self.advance(None)[..part.len()]);
        }
        self.reset();
    }
}

impl std::fmt::Debug for Synthesizer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Synthesizer").field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// Turns a whole spectrogram into interleaved sound. Allocates.
///
/// `magnitudes` holds one [`Frame`] after another. The sound starts at the first frame's centre,
/// and has a hop of samples for each frame.
///
/// ```
/// use phaseret_engine::{Settings, invert};
///
/// let settings = Settings::new();
/// let sound = invert(&settings, 1, &vec![1.0; 10 * settings.bins()])?;
/// assert_eq!(sound.len(), 10 * settings.hop());
/// # Ok::<(), phaseret_engine::Error>(())
/// ```
///
/// # Errors
/// If the settings are invalid, or `magnitudes` ends in the middle of a frame.
pub fn invert(settings: &Settings, channels: usize, magnitudes: &[f32]) -> Result<Vec<f32>, Error> {
    let mut synthesizer = Synthesizer::new(settings, channels)?;
    let frame_size = channels * settings.rows();
    let hop_size = channels * settings.hop();
    let length = ProcessError::count_whole("magnitude", magnitudes.len(), frame_size)? * hop_size;
    let lead = channels * synthesizer.latency();
    let mut sound = vec![0.0; lead + length];
    for (frame, hop) in magnitudes.chunks_exact(frame_size).zip(sound.chunks_exact_mut(hop_size)) {
        synthesizer.process(Frame::new(frame), hop)?;
    }
    synthesizer.drain(&mut sound[length..]);
    sound.drain(..lead);
    Ok(sound)
}
