//! Validated settings, with what every stage derives from them.

use std::sync::Arc;

use crate::dsp::bank::{Bank, BankForward};
use crate::dsp::simd::{Buffer, InstructionSet, LANES, Turns, buffer};
use crate::dsp::transform::Transform;
use crate::{Magnitudes, Settings, SettingsError};

/// What the stages of one stream are built from.
pub(crate) struct Plan {
    pub settings: Settings,
    /// The `magnitudes` setting, or `Exact` where they come straight from an analysis.
    pub magnitudes: Magnitudes,
    /// The vector instructions in use.
    pub instruction_set: InstructionSet,
    /// The analysis window (g in the papers), `window_length` samples long.
    pub window: Vec<f32>,
    /// Each stage clones this, and so shares its tables.
    pub transform: Transform,
    /// Present if frames hold bands.
    pub bank: Option<Arc<Bank>>,
}

impl Plan {
    pub fn new(settings: &Settings, channels: usize) -> Result<Self, SettingsError> {
        Self::with_instruction_set(settings, channels, InstructionSet::new())
    }

    pub fn with_instruction_set(
        settings: &Settings,
        channels: usize,
        instruction_set: InstructionSet,
    ) -> Result<Self, SettingsError> {
        SettingsError::check_memory(settings.memory(channels)?)?;
        let window = settings.window_samples()?;
        let transform = Transform::new(&window, settings.fft_size(), instruction_set);
        Ok(Self {
            settings: settings.clone(),
            magnitudes: settings.magnitudes(),
            instruction_set,
            window,
            transform,
            bank: Bank::of(settings)?.map(Arc::new),
        })
    }

    /// What turns frames of so many channels into bands, if frames hold any.
    pub fn bank_forward(&self, channels: usize) -> Option<BankForward> {
        self.bank.as_ref().map(|bank| BankForward::new(self.instruction_set, bank, channels))
    }

    /// Vectors in one channel's spectrum.
    pub fn blocks(&self) -> usize {
        self.settings.bins().div_ceil(LANES)
    }

    /// The sum of the window's squares.
    pub fn window_energy(&self) -> f32 {
        self.window.iter().map(|value| value * value).sum()
    }

    /// The ratio of a hop to a bin, each in units of the window's own width (aM/γ in the papers).
    pub fn aspect(&self) -> f64 {
        self.settings.hop() as f64 * self.settings.fft_size() as f64 / self.settings.gamma()
    }

    /// The phase that each bin gains in `samples` samples. Integers keep it exact.
    pub fn phase_advance(&self, samples: usize) -> Buffer<Turns> {
        let size = self.settings.fft_size() as u64;
        let mut advance = buffer(self.settings.bins());
        for (bin, turns) in advance.iter_mut().enumerate() {
            let numerator = bin as u64 * samples as u64 % size;
            *turns = (((numerator << Turns::BITS) + size / 2) / size) as Turns;
        }
        advance
    }

    /// Added to a spectrum's own phases, this makes them relative to the frame's centre.
    pub fn centring(&self) -> Buffer<Turns> {
        self.phase_advance(self.settings.window_length() / 2)
    }
}
