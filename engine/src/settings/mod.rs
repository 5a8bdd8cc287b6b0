//! The one definition of the settings, which every host presents.

mod band;
mod bands;
mod catalog;
mod changes;
mod choice;
mod effects;
mod error;
pub(crate) mod limits;
mod mel;
mod method;
mod parameter;
mod setting;
mod stretch;
mod stretch_setting;
mod validation;
mod window;

pub(crate) use self::band::Band;
use self::bands::Bands;
pub use self::choice::Choice;
pub(crate) use self::choice::named_enum;
pub(crate) use self::effects::SIXTY_DECIBELS;
pub use self::effects::{EffectSetting, Effects};
pub use self::error::SettingsError;
pub use self::mel::{MelNorm, MelScale};
pub use self::method::Method;
pub use self::parameter::{Parameter, SliderTaper, Unit, gain_from_decibels};
pub use self::setting::{Setting, SettingKind, Value};
pub(crate) use self::stretch::Latency;
pub use self::stretch::Stretch;
pub use self::stretch_setting::StretchSetting;
use self::window::CustomWindow;
pub use self::window::Window;
pub(crate) use self::window::overlap_weights;

named_enum! {
    /// How the channels of one stream relate.
    #[derive(Default)]
    pub enum ChannelMode {
        /// Where only magnitudes are given, all channels are drawn towards one phase.
        #[default]
        Linked = "linked": "Keep the phase between channels, and so the stereo image",
        Independent = "independent": "Reconstruct each channel alone",
    }
}

named_enum! {
    /// Whether the magnitudes are exact, or have errors that should be corrected first. Only
    /// [`Method::Lookback`] uses this setting.
    ///
    /// Detecting and correcting errors needs a bell-shaped window, a hop from about a twentieth to
    /// half of its length, and an FFT at most five times as long as it. With any other STFT, `Auto`
    /// means `Exact`, and `Rough` only makes fewer updates.
    #[derive(Default)]
    pub enum Magnitudes {
        /// It adds no latency.
        #[default]
        Auto = "auto": "Decide from the stream, and follow it as it changes",
        Exact = "exact": "They come straight from an STFT: fit them closely",
        Rough = "rough": "They are predicted or edited: restore them, and fit them loosely",
    }
}

/// The STFT's geometry and the way to reconstruct it.
///
/// Settings can be made in any order. They are checked together by [`validate`](Self::validate),
/// and by whatever is built from them.
///
/// ```
/// use phaseret_engine::{Method, Settings, Window};
///
/// let settings = Settings::new()
///     .with_method(Method::Rtpghi)
///     .with_window(Window::Hann)
///     .with_window_length(1024)
///     .with_hop(128);
/// assert_eq!(settings.latency(), 1024 + 128);
/// assert!(settings.with_hop(1024).validate().is_err());
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    method: Method,
    window: Window,
    custom_window: Option<CustomWindow>,
    window_length: usize,
    fft_size: usize,
    hop: usize,
    look_ahead: Option<usize>,
    iterations: usize,
    tolerance: f64,
    gauss_sigma: f64,
    channel_mode: ChannelMode,
    seed: u32,
    magnitudes: Magnitudes,
    phase_trust: f64,
    bands: Bands,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Lookback,
            window: Window::Gauss,
            custom_window: None,
            window_length: 2048,
            fft_size: 0,
            hop: 256,
            look_ahead: None,
            iterations: 24,
            tolerance: 1e-6,
            gauss_sigma: 0.0,
            channel_mode: ChannelMode::Linked,
            seed: 0,
            magnitudes: Magnitudes::Auto,
            phase_trust: 0.25,
            bands: Bands::default(),
        }
    }
}

impl Settings {
    /// The defaults: `lookback`, a Gaussian of 2048 samples, hop 256, 24 iterations, linked.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the reconstruction method.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets a built-in window, in place of any custom one.
    #[must_use]
    pub fn with_window(self, window: Window) -> Self {
        Self { window, custom_window: None, ..self }
    }

    /// Sets a custom window, and the window length to that of `samples`.
    ///
    /// The samples lie from -1 to 1, with the centre at index `samples.len() / 2`.
    #[must_use]
    pub fn with_custom_window(self, samples: &[f32]) -> Self {
        let custom_window = Some(CustomWindow::new(samples));
        Self { custom_window, window_length: samples.len(), ..self }
    }

    /// Sets the window's length, from 16 to 65536 samples.
    #[must_use]
    pub fn with_window_length(self, window_length: usize) -> Self {
        Self { window_length, ..self }
    }

    /// Sets the size of the FFT, from the window length to 65536 samples. 0 means the window length.
    #[must_use]
    pub fn with_fft_size(self, fft_size: usize) -> Self {
        Self { fft_size, ..self }
    }

    /// Sets the samples from one frame to the next: at least 1, and less than the window length.
    #[must_use]
    pub fn with_hop(self, hop: usize) -> Self {
        Self { hop, ..self }
    }

    /// Sets the number of future frames to wait for. Each adds a hop of latency. `None` takes the
    /// method's default.
    #[must_use]
    pub fn with_look_ahead(self, look_ahead: impl Into<Option<usize>>) -> Self {
        Self { look_ahead: look_ahead.into(), ..self }
    }

    /// Sets the most frame updates per hop, from 0 to 4096. `lookback` can skip some where the fit is good.
    #[must_use]
    pub fn with_iterations(self, iterations: usize) -> Self {
        Self { iterations, ..self }
    }

    /// Sets the relative magnitude, from 0 to 1, below which RTPGHI picks a random phase.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the Gaussian's standard deviation in samples; 0 truncates it at 1% of its height.
    #[must_use]
    pub fn with_gauss_sigma(self, gauss_sigma: f64) -> Self {
        Self { gauss_sigma, ..self }
    }

    /// Sets whether the channels keep their relative phase.
    #[must_use]
    pub fn with_channel_mode(self, channel_mode: ChannelMode) -> Self {
        Self { channel_mode, ..self }
    }

    /// Sets the seed of the random phases, and of the noise that fills wide bands.
    #[must_use]
    pub fn with_seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// Sets whether the magnitudes are taken as exact, or are corrected first.
    #[must_use]
    pub fn with_magnitudes(self, magnitudes: Magnitudes) -> Self {
        Self { magnitudes, ..self }
    }

    /// Sets the weight, from 0 to 1, that an [initial phase](crate::Frame::with_initial_phase) has in
    /// each update of [`Method::Lookback`]. At 0 it is only the starting point.
    #[must_use]
    pub fn with_phase_trust(self, phase_trust: f64) -> Self {
        Self { phase_trust, ..self }
    }

    /// The reconstruction method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The built-in window, or `None` if a custom one is set.
    pub fn window(&self) -> Option<Window> {
        self.custom_window.is_none().then_some(self.window)
    }

    /// The window's length, in samples.
    pub fn window_length(&self) -> usize {
        self.window_length
    }

    /// The size of the FFT, in samples.
    pub fn fft_size(&self) -> usize {
        if self.fft_size == 0 { self.window_length } else { self.fft_size }
    }

    /// The magnitudes in one channel of one frame: `fft_size / 2 + 1`.
    pub fn bins(&self) -> usize {
        self.fft_size() / 2 + 1
    }

    /// The samples from one frame to the next.
    pub fn hop(&self) -> usize {
        self.hop
    }

    /// The number of future frames that it waits for.
    pub fn look_ahead(&self) -> usize {
        self.look_ahead.unwrap_or(self.method.default_look_ahead())
    }

    /// The most frame updates per hop.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The relative magnitude below which RTPGHI picks a random phase.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The Gaussian's standard deviation in samples, or 0 for the default.
    pub fn gauss_sigma(&self) -> f64 {
        self.gauss_sigma
    }

    /// Whether the channels keep their relative phase.
    pub fn channel_mode(&self) -> ChannelMode {
        self.channel_mode
    }

    /// The seed of the random phases.
    pub fn seed(&self) -> u32 {
        self.seed
    }

    /// Whether the magnitudes are taken as exact, or are corrected first.
    pub fn magnitudes(&self) -> Magnitudes {
        self.magnitudes
    }

    /// The weight of an initial phase in each update.
    pub fn phase_trust(&self) -> f64 {
        self.phase_trust
    }

    /// Samples from input to output: `window_length + hop * look_ahead`.
    pub fn latency(&self) -> usize {
        self.window_length.saturating_add(self.hop.saturating_mul(self.look_ahead()))
    }

    /// The analysis's share of the latency: from a frame's centre to its end.
    pub fn analysis_latency(&self) -> usize {
        self.window_length.div_ceil(2)
    }

    /// The rest of the latency: `window_length / 2 + hop * look_ahead`.
    pub fn synthesis_latency(&self) -> usize {
        self.latency() - self.analysis_latency()
    }

    /// The window's samples. Allocates.
    ///
    /// # Errors
    /// If the window's own settings are invalid.
    pub fn window_samples(&self) -> Result<Vec<f32>, SettingsError> {
        self.check_window()?;
        Ok(match &self.custom_window {
            Some(custom) => custom.samples.to_vec(),
            None => self.window.samples(self.window_length, self.gauss_sigma),
        })
    }

    /// The window's time-frequency ratio (γ in the papers), in samples². Its root is the window's
    /// width.
    pub(crate) fn gamma(&self) -> f64 {
        match &self.custom_window {
            Some(custom) => custom.gamma,
            None => self.window.gamma(self.window_length, self.gauss_sigma),
        }
    }
}
