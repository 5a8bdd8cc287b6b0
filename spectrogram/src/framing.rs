//! Where a library puts its frames, and how it scales them, for one recipe and FFT size.

use std::f64::consts::TAU;
use std::fmt;

use phaseret_engine::{Setting, Settings};

use crate::coding::{Coding, DecibelRange};
use crate::convention_spec::{Padding, Segment};
use crate::error::{Result, require};
use crate::{Element, Recipe, mel};

/// Far more than any level needs, and well within `f32`.
const MAX_GAIN: f32 = 200.0;

/// The libraries cut a padded signal into segments, a hop apart, and put the window in each.
#[derive(Clone, Debug)]
pub(crate) struct Framing {
    pub settings: Settings,
    /// Samples in a segment.
    pub segment: usize,
    pub padding: Padding,
    /// Samples added before the signal.
    pub lead: usize,
    /// The window's place in the segment, and the zeros that it starts with.
    window_start: usize,
    leading_zeros: usize,
    /// The place in the segment that the library's phases refer to.
    phase_origin: usize,
    pub drops_last_frame: bool,
    /// Whether the frames are known to have seen the padding, at the start and at the end.
    pub knows_padding: [bool; 2],
    pub coding: Coding,
    pub preemphasis: f32,
    summary: String,
}

impl Framing {
    /// Fills in the library's defaults for what `recipe` leaves open. `rows` are those of an array.
    pub fn new(
        recipe: &Recipe,
        defaults: Settings,
        fft_size: usize,
        rows: Option<usize>,
        element: Element,
    ) -> Result<Self> {
        check_numbers(recipe)?;
        let spec = recipe.spec();
        let (settings, window_peak) = windowed(recipe, defaults, fft_size)?;
        let length = settings.window_length();
        let hop = settings.hop();
        let window = settings.window_samples()?;
        let segment = if spec.segment == Segment::Fft { fft_size } else { length };
        // SciPy fills up its last frame, centred or not.
        let is_padded = !recipe.is_uncentred || spec.padding == Padding::ZerosToWholeFrames;
        let padding = if is_padded { spec.padding } else { Padding::None };
        let lead = match padding {
            _ if recipe.is_uncentred => 0,
            Padding::None => 0,
            Padding::ZerosToLastTouch => length / 2 + (length.div_ceil(2) - 1) / hop * hop,
            Padding::ReflectionToWholeHops => (segment - hop) / 2,
            _ => segment / 2,
        };
        let coding = Coding::new(recipe, element, &window, window_peak, fft_size)?;
        let settings = mel::banded(recipe, settings, rows, 1 + u32::from(coding.sums_powers))?;
        let shape = match recipe.window_samples {
            Some(_) => "own",
            None => recipe.taper.unwrap_or(spec.taper).name(),
        };
        let range = coding.decibel_range.map(|DecibelRange { decibels, values, .. }| {
            format!(
                " with {} to {} for {:.1} to {:.1} dB",
                values[0], values[1], decibels[0], decibels[1]
            )
        });
        let summary = format!(
            "{}FFT size {fft_size}, {shape} window of {length}, hop {hop}, {}, {} convention, {} scale{}",
            mel::describe(recipe, &settings),
            if lead == 0 { "not centred" } else { "centred" },
            recipe.convention(),
            coding.scale,
            range.unwrap_or_default(),
        );
        // Bands do not show that reflected padding is symmetric, so with bands the mirror is always
        // declared.
        let is_mirrored = padding.reflects() && (recipe.fits_ends || settings.bands() > 0);
        Ok(Self {
            segment,
            padding,
            lead,
            window_start: (segment - length) / 2,
            leading_zeros: window.iter().take_while(|&&sample| sample == 0.0).count(),
            phase_origin: if spec.segment == Segment::CentredWindow { length / 2 } else { 0 },
            drops_last_frame: spec.front_end.is_some_and(|it| it.drops_last_frame),
            knows_padding: [is_mirrored; 2],
            coding,
            preemphasis: recipe.preemphasis(),
            settings,
            summary,
        })
    }

    /// From a segment's start to the engine's frame centre.
    pub fn centre(&self) -> usize {
        self.window_start + self.settings.window_length() / 2
    }

    /// What to add to each bin of a library's phase to make it the engine's.
    pub fn phase_shifts(&self) -> Vec<f32> {
        let size = self.settings.fft_size();
        let distance = self.centre() - self.phase_origin;
        let shift = |bin: usize| (TAU * (bin * distance % size) as f64 / size as f64) as f32;
        (0..self.settings.bins()).map(shift).collect()
    }

    /// The samples added after a signal of this length.
    pub fn trail(&self, length: u64) -> usize {
        let hop = self.settings.hop() as u64;
        let segment = self.segment as u64;
        let lead = self.lead as u64;
        let padded = match self.padding {
            Padding::None
            | Padding::Zeros
            | Padding::Reflection
            | Padding::ReflectionToWholeHops => length + 2 * lead,
            Padding::ZerosToWholeFrames => {
                let past_first = (length + 2 * lead).saturating_sub(segment);
                length + 2 * lead + (past_first.next_multiple_of(hop) - past_first)
            }
            Padding::ZerosToLastTouch => {
                let last_start = (lead + length).saturating_sub(self.leading_zeros as u64 + 1);
                last_start / hop * hop + segment
            }
        };
        padded.saturating_sub(lead + length) as usize
    }

    /// Where the signal starts, from the first frame's centre.
    pub fn start(&self) -> i64 {
        self.lead as i64 - self.centre() as i64
    }

    /// Where the signal ends, from the first frame's centre. It is known if the padding is, and if a signal
    /// of this length has so many frames.
    pub fn known_end(&self, frames: u64, length: u64) -> Option<i64> {
        let surplus = length.checked_sub(self.signal_length(frames))?;
        let is_known = self.knows_padding[1] && surplus < self.settings.hop() as u64;
        self.start().checked_add_unsigned(length).filter(|_| is_known)
    }

    /// The frames that the library makes of a signal of this length, or 1 if it is too short.
    pub fn frames(&self, length: u64) -> u64 {
        let padded = length + (self.lead + self.trail(length)) as u64;
        let steps = padded.saturating_sub(self.segment as u64) / self.settings.hop() as u64;
        (steps + u64::from(!self.drops_last_frame)).max(1)
    }

    /// The samples that the library's own inverse gives for so many frames.
    pub fn signal_length(&self, frames: u64) -> u64 {
        let trail = if self.padding == Padding::ZerosToLastTouch { 0 } else { self.lead };
        let padded = (frames - u64::from(!self.drops_last_frame))
            .saturating_mul(self.settings.hop() as u64)
            .saturating_add(self.segment as u64);
        padded.saturating_sub((self.lead + trail) as u64)
    }
}

impl fmt::Display for Framing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)
    }
}

fn check_numbers(recipe: &Recipe) -> Result<()> {
    for (name, range) in [("db-range", recipe.db_range), ("value-range", recipe.value_range)] {
        let Some([from, to]) = range else { continue };
        require!(
            Recipe,
            (to - from).is_normal(),
            "<{name}> spans nothing: give two different, finite numbers"
        );
    }
    require!(
        Recipe,
        recipe.mfcc.is_none() || recipe.has_bands(),
        "MFCCs are made of bands: leave out <bands=0>"
    );
    let preemphasis = recipe.preemphasis();
    let gain = recipe.gain;
    require!(
        Recipe,
        preemphasis.abs() < 1.0,
        "<preemphasis={preemphasis}> cannot be undone: give a coefficient under 1, such as 0.97"
    );
    require!(
        Recipe,
        gain.abs() <= MAX_GAIN,
        "<gain={gain}> is out of range: give -{MAX_GAIN} to {MAX_GAIN} dB"
    );
    Ok(())
}

/// The settings, and what the library's window was divided by to suit the engine.
fn windowed(recipe: &Recipe, defaults: Settings, fft_size: usize) -> Result<(Settings, f32)> {
    let spec = recipe.spec();
    let own = recipe.window_samples.as_deref();
    let defaults = defaults.with_window_length(recipe.window_length().unwrap_or(fft_size));
    let mut settings = recipe.apply(defaults)?.with_fft_size(fft_size);
    let length = settings.window_length();
    // Before any window of that length is made.
    Settings::new().with_window_length(length).window_samples()?;
    if !recipe.has(Setting::Hop) {
        settings = settings
            .with_hop(recipe.timed_sizes().map_or((spec.hop)(length, fft_size), |[_, hop]| hop));
    }
    let peak = own.map_or(1.0, |samples| {
        samples.iter().fold(f32::MIN_POSITIVE, |peak, it| it.abs().max(peak))
    });
    settings = match own {
        Some(samples) => {
            let scaled = Vec::from_iter(samples.iter().map(|sample| sample / peak));
            settings.with_custom_window(&scaled).with_window_length(length)
        }
        None => recipe.taper.unwrap_or(spec.taper).apply(settings, spec.symmetry)?,
    };
    settings.validate()?;
    Ok((settings, peak))
}
