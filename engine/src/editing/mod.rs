//! What happens to a frame between a processor's analysis and its synthesis.
//!
//! A frame passes through the `morph`, the program's `editor`, and then each `group` of channels through
//! the sustain, the blur and the freeze. `controls` says how much of each it gets. A frame that nothing
//! has changed goes on as it came.

mod controls;
mod decay;
mod editor;
mod group;
mod image;
mod leakage;
mod morph;
mod noise_floor;
mod recent;
mod resume;
mod steady_partials;

use fearless_simd::dispatch;

use self::controls::Controls;
pub use self::editor::{EditableFrame, Editor};
use self::group::Group;
use self::morph::{ChannelMorph, Morph};
use self::recent::RecentFrames;
use crate::dsp::plan::Plan;
use crate::dsp::simd::{Blocks, Buffer, InstructionSet, Spectra, buffer};
use crate::dsp::transform::Transform;
use crate::settings::limits::{MAX_CHANNELS, MIN_MAGNITUDE, clean_magnitude};
use crate::synthesizer::{Edit, Partial};
use crate::{AnalyzedFrame, ChannelMode, Effects, Frame, Method, ProcessError};

/// The gains of channels that are not mixed.
pub(crate) const UNIT_GAINS: [f32; MAX_CHANNELS] = [1.0; MAX_CHANNELS];

/// A smaller power counts as silence.
const MIN_POWER: f32 = MIN_MAGNITUDE * MIN_MAGNITUDE;

/// The channels of the analysis that lie behind those of a frame.
#[derive(Clone, Copy)]
struct Source<'a> {
    spectra: &'a Spectra,
    first_channel: usize,
    /// One for each of the channels.
    gains: &'a [f32],
    /// Whether its partials are where the frame's are, which a morph ends.
    is_in_place: bool,
    /// Whether it has the phases between the frame's channels.
    has_image: bool,
}

impl<'a> Source<'a> {
    fn new(spectra: &'a Spectra, gains: &'a [f32]) -> Self {
        Self {
            spectra,
            first_channel: 0,
            gains: &gains[..spectra.channels()],
            is_in_place: true,
            has_image: true,
        }
    }

    #[inline(always)]
    fn channel(self, channel: usize) -> Blocks<'a> {
        self.spectra.channel(self.first_channel + channel)
    }
}

/// One frame on its way in.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub analysed: AnalyzedFrame<'a>,
    /// Of each analysed channel.
    pub gains: &'a [f32],
    /// What the synthesizer gets if nothing is edited.
    pub plain: Frame<'a>,
}

pub(crate) struct Editing {
    instruction_set: InstructionSet,
    bins: usize,
    hop: i64,
    window_length: usize,
    /// Whether the method plays the input's own phase.
    keeps_phase: bool,
    controls: Controls,
    pub editor: Option<Box<dyn Editor>>,
    /// Present for two input channels.
    morph: Option<Morph>,
    /// Present for two sounds of several channels each.
    channel_morph: Option<ChannelMorph>,
    groups: Vec<Group>,
    recent: RecentFrames,
    /// The centre of the newest frame that it has seen.
    newest: i64,
    /// Whether any frame of this stream has been changed.
    has_edited: bool,
    faults: u64,
    /// The frame on its way out. The spectra have its magnitudes, and the phases that are passed on.
    magnitudes: Vec<f32>,
    spectra: Spectra,
    padded: Buffer<f32>,
    /// For each group.
    partials: Vec<Vec<Partial>>,
    /// For reading another processor's output.
    transform: Transform,
    samples: Buffer<f32>,
}

impl Editing {
    /// Each frame is made of `source_channels` of the input's, and has `channels`.
    pub fn new(
        plan: &Plan,
        input_channels: usize,
        source_channels: usize,
        channels: usize,
    ) -> Self {
        let settings = &plan.settings;
        let groups = match settings.channel_mode() {
            ChannelMode::Independent if channels == source_channels => {
                (0..channels).map(|it| Group::new(plan, it..it + 1, 1)).collect()
            }
            _ => vec![Group::new(plan, 0..channels, source_channels)],
        };
        Self {
            instruction_set: plan.instruction_set,
            bins: settings.bins(),
            hop: settings.hop() as i64,
            window_length: settings.window_length(),
            keeps_phase: settings.method() == Method::Original,
            controls: Controls::new(settings),
            editor: None,
            morph: (input_channels == 2).then(|| Morph::new(plan)),
            channel_morph: (source_channels < input_channels && channels > 1)
                .then(|| ChannelMorph::new(plan, channels)),
            recent: RecentFrames::new(settings, channels),
            newest: i64::MIN,
            has_edited: false,
            faults: 0,
            magnitudes: vec![0.0; channels * settings.bins()],
            spectra: Spectra::new(channels, plan.blocks()),
            padded: buffer(settings.bins()),
            partials: groups.iter().map(|_| Partial::list(settings.bins())).collect(),
            groups,
            transform: plan.transform.clone(),
            samples: buffer(settings.fft_size()),
        }
    }

    /// Forgets the stream so far. The effects and the editor stay.
    pub fn reset(&mut self) {
        self.controls.reset();
        self.editor.iter_mut().for_each(|editor| editor.reset());
        self.forget_frames();
        self.has_edited = false;
    }

    fn forget_frames(&mut self) {
        self.groups.iter_mut().for_each(Group::reset);
        self.recent.clear();
        self.newest = i64::MIN;
    }

    pub fn effects(&self) -> &Effects {
        &self.controls.effects
    }

    /// They have been validated. At a stream's start they apply at once, and later they glide.
    pub fn set_effects(
        &mut self,
        effects: &Effects,
        is_at_start: bool,
    ) -> Result<(), ProcessError> {
        if effects.is_timed() && self.controls.rate == 0.0 {
            return Err(ProcessError::SampleRateRequired);
        }
        self.controls.effects = *effects;
        if is_at_start {
            self.controls.reset();
        }
        Ok(())
    }

    /// Whether it must see every frame.
    pub fn is_active(&self) -> bool {
        self.controls.is_active() || self.editor.is_some()
    }

    pub fn has_edited(&self) -> bool {
        self.has_edited
    }

    /// Whether the latest frame had sound from earlier ones.
    pub fn holds_sound(&self) -> bool {
        self.controls.amounts().holds_sound()
    }

    pub fn faults(&self) -> u64 {
        self.faults
    }

    /// Notes that the input ends at `position`, and returns for how many samples the sound goes on.
    pub fn end_input(&mut self, position: i64) -> u64 {
        let editor = self.editor.as_ref().map_or(0, |editor| editor.tail_length());
        self.controls.end_input(position).saturating_add(editor as u64)
    }

    /// The frame for the synthesizer.
    pub fn process<'a>(&'a mut self, input: Input<'a>) -> Frame<'a> {
        let centre = input.analysed.centre;
        if centre > self.newest {
            self.move_to(centre - self.hop);
            let is_edited = self.is_active() && self.edit(input);
            self.recent.push(is_edited.then_some(&self.magnitudes));
            self.newest = centre;
            self.has_edited |= is_edited;
        }
        let Some(magnitudes) = self.recent.get(((self.newest - centre) / self.hop) as usize) else {
            return input.plain;
        };
        let amounts = self.controls.amounts();
        // Where magnitudes are only scaled, the input has the phases of a replayed frame too.
        let has_own_phases = self.keeps_phase || centre < self.newest && !amounts.holds_sound();
        match input.plain.spectra {
            Some(spectra) if has_own_phases => self.spectra.copy_from(spectra, 0),
            _ => self.groups.iter().for_each(|group| group.write_image(&mut self.spectra)),
        }
        let needs_spectra = self.keeps_phase || self.groups.len() < self.spectra.channels();
        if needs_spectra {
            dispatch!(self.instruction_set, simd => image::set_magnitudes(simd, &mut self.spectra, magnitudes, &mut self.padded));
        }
        for (partials, group) in self.partials.iter_mut().zip(&self.groups) {
            partials.clear();
            if amounts.holds_sound() {
                group.find_partials(partials);
            }
        }
        Frame {
            spectra: needs_spectra.then_some(&self.spectra),
            edit: Some(if amounts.blends() { Edit::Blended } else { Edit::Changed }),
            partials: &self.partials,
            ..Frame::new(magnitudes)
        }
    }

    /// Takes the frame at `centre` as the newest. If a bypass has skipped frames, none is replayed.
    fn move_to(&mut self, centre: i64) {
        if std::mem::replace(&mut self.newest, centre) != centre {
            self.recent.clear();
        }
    }

    /// Makes the next frame's magnitudes, and returns whether they differ from the input's.
    fn edit(&mut self, input: Input<'_>) -> bool {
        let Input { analysed, gains, plain } = input;
        self.magnitudes.copy_from_slice(plain.magnitudes);
        let is_silent = || plain.magnitudes.iter().all(|&magnitude| magnitude == 0.0);
        let amounts = self.controls.advance(analysed.centre, is_silent);
        if let Some(morph) = self.morph.as_mut().filter(|_| amounts.morph > 0.0) {
            morph.apply(analysed.magnitudes(), [gains[0], gains[1]], amounts, &mut self.magnitudes);
        }
        if let Some(morph) = self.channel_morph.as_mut().filter(|_| amounts.morph > 0.0) {
            morph.apply(analysed, amounts, &mut self.magnitudes);
        }
        if let Some(editor) = &mut self.editor {
            let centre = analysed.centre;
            let bins = self.bins;
            editor.edit(EditableFrame { centre, bins, magnitudes: &mut self.magnitudes });
        }
        self.faults += self.clean();
        let unmoved = Source::new(analysed.spectra, gains);
        let source = match &self.channel_morph {
            _ if amounts.morph < 0.5 => unmoved,
            // At either end, an input's own phases are true of every bin, and not only of its peaks.
            Some(_) if amounts.morph_position == 0.0 => unmoved,
            Some(_) if amounts.morph_position == 1.0 => {
                Source { first_channel: self.spectra.channels(), ..unmoved }
            }
            Some(morph) => Source { is_in_place: false, ..Source::new(&morph.spectra, gains) },
            None => Source { is_in_place: false, has_image: false, ..unmoved },
        };
        self.groups.iter_mut().for_each(|it| it.process(&mut self.magnitudes, source, amounts));
        let differs = |(edited, given): (&f32, &f32)| (edited - given).abs() > MIN_MAGNITUDE;
        self.magnitudes.iter().zip(plain.magnitudes).any(differs)
    }

    /// Replaces faulty magnitudes, so that none is held. Returns their number.
    fn clean(&mut self) -> u64 {
        let mut faults = 0u32;
        for magnitude in &mut self.magnitudes {
            let is_faulty;
            (*magnitude, is_faulty) = clean_magnitude(*magnitude);
            faults += u32::from(is_faulty);
        }
        faults.into()
    }
}

/// The power of each bin, over all channels.
#[inline(always)]
fn sum_power(magnitudes: &[f32], power: &mut [f32]) {
    power.fill(0.0);
    for channel in magnitudes.chunks_exact(power.len()) {
        power.iter_mut().zip(channel).for_each(|(sum, magnitude)| *sum += magnitude * magnitude);
    }
}
