//! Carrying on another synthesizer's stream.

use super::HandoverFade;
use super::Synthesizer;
use crate::synthesizer::overlap_add::Interleaved;
use crate::{Frame, ProcessError, Settings};

/// One of the old synthesizer's frames.
#[derive(Default)]
pub(super) struct StoredFrame {
    rows: Vec<f32>,
    known_phase: Vec<f32>,
}

impl StoredFrame {
    pub fn new(settings: &Settings, channels: usize) -> Self {
        let zeros = |length: usize| vec![0.0; channels * length];
        Self { rows: zeros(settings.rows()), known_phase: zeros(settings.bins()) }
    }

    fn frame(&mut self, old: &Synthesizer, age: usize, with_phase: bool) -> Option<Frame<'_>> {
        let rows = old.settings.rows();
        let bins = old.settings.bins();
        let mut slots =
            self.rows.chunks_exact_mut(rows).zip(self.known_phase.chunks_exact_mut(bins));
        let mut has_phase = false;
        for group in &old.groups {
            let constraints = group.frames.get(age)?;
            for (channel, (rows, phase)) in (0..group.channels.len()).zip(&mut slots) {
                has_phase |= constraints.read_back(channel, rows, phase);
            }
        }
        let known_phase = (has_phase && with_phase).then_some(&self.known_phase[..]);
        Some(Frame { known_phase, ..Frame::new(&self.rows) })
    }
}

impl Synthesizer {
    /// Takes over the stream of `old`, which may have any other settings, and resets that.
    ///
    /// The sound goes on from the samples already given, with their phase. `on_output` gets any
    /// interleaved samples that follow those at once. Returns how many samples of each channel the
    /// output then goes back: drop that many of what comes next. Positions still count from the
    /// stream's first frame.
    ///
    /// `lead_in` says how many of the next frames are centred before the place of `old`'s next one.
    /// With the same STFT none are needed. With another, those of
    /// [`Analyzer::resume`](crate::Analyzer::resume) make the smoothest change.
    ///
    /// ```
    /// use phaseret_engine::{Frame, Settings, Synthesizer};
    ///
    /// let mut old = Synthesizer::new(&Settings::new(), 1)?;
    /// old.process(Frame::new(&[1.0; 1025]), &mut [0.0; 256])?;
    /// let mut new = Synthesizer::new(&Settings::new().with_look_ahead(3), 1)?;
    /// let repeated = new.resume(&mut old, 0, |_| ())?;
    /// assert_eq!(repeated, 2 * 256); // the latency has grown by as much
    /// # Ok::<(), phaseret_engine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the channel counts differ.
    pub fn resume(
        &mut self,
        old: &mut Self,
        lead_in: u32,
        mut on_output: impl FnMut(&[f32]),
    ) -> Result<usize, ProcessError> {
        ProcessError::check_channels(old.channels, self.channels)?;
        let hop = self.settings.hop() as i64;
        let window_length = self.settings.window_length();
        let replays = lead_in == 0 && self.settings.has_geometry_of(&old.settings);
        let ages = if replays { old.groups[0].frames.ages() } else { 0..0 };
        let first_centre = old.next_centre() - (i64::from(lead_in) + ages.len() as i64) * hop;
        // Before this position, too few of the new frames overlap.
        let covered = first_centre - (window_length / 8) as i64;
        while !replays && old.joined_end() < covered {
            on_output(old.advance(None));
        }
        let given = old.joined_end();
        old.begin_handover(given);
        self.inherit(old, 0);
        self.handover.fade_from(covered);
        self.rejoin(first_centre);

        let mut stored = std::mem::take(&mut self.stored);
        for age in ages.rev() {
            let repeated = (given - self.joined_end()).clamp(0, hop) as usize * self.channels;
            let frame = stored.frame(old, age, self.settings.method().uses_known_phase());
            on_output(&self.advance(frame)[repeated..]);
        }
        self.stored = stored;
        old.reset();
        Ok((given - self.joined_end()).max(0) as usize)
    }

    /// Prepares a change, at which `given` is the position of the next output.
    pub(crate) fn begin_handover(&mut self, given: i64) {
        // Keep at least a sixteenth of a window to fade from, even if the frames hardly overlap.
        let least = self.joined_end() + (self.settings.window_length() / 16) as i64;
        let provisional =
            self.joined_end()..self.groups[0].overlap_add.provisional_end().max(least);
        let groups = &self.groups;
        let channels = self.channels;
        self.handover.open(given, provisional, &mut self.hop, |position, samples| {
            for group in groups {
                let first = group.channels.start;
                group
                    .overlap_add
                    .read_provisional(position, Interleaved { samples, channels, first });
            }
        });
    }

    /// Fades the output to silence, which it reaches at `end`.
    pub(crate) fn fade_out_before(&mut self, end: i64) {
        let start = self.joined_end().max(end - (self.settings.window_length() / 4) as i64);
        self.fade_out = Some(start..end);
    }

    /// For the bypass, whose output does not come from frames.
    pub(crate) fn handover_mut(&mut self) -> &mut HandoverFade {
        &mut self.handover
    }

    /// Takes over the stream of `old`, which has begun its handover. The output moves `shift` samples
    /// later in the stream.
    pub(crate) fn inherit(&mut self, old: &Self, shift: i64) {
        self.handover.inherit(&old.handover, shift);
        self.faults = old.faults;
        let support = old.groups[0].overlap_add.support();
        self.groups.iter_mut().for_each(|group| group.overlap_add.restart(0, support.clone()));
    }

    /// The latest centre of a first frame that the old output can give its phase.
    pub(crate) fn latest_first_centre(&self) -> i64 {
        self.handover_phase.last_covered(&self.handover)
    }

    /// Starts the frames afresh from `first_centre`, in phase with what the handover holds.
    pub(crate) fn rejoin(&mut self, first_centre: i64) {
        self.restart_frames(first_centre, self.groups[0].overlap_add.support());
        self.handover_phase.hold(&self.handover, first_centre);
    }
}
