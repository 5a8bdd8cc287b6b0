//! Spectrograms as other libraries make them.

mod fit;
mod framing;
mod scale;
mod shape;
mod stft;
mod survey;

pub use fit::{Diagnosis, Fit, Misfit};
pub use framing::{Convention, Framing};
pub use scale::Scale;
pub use shape::fft_size_of;
pub use stft::Stft;
pub use survey::Survey;

use phaseret_engine::Setting;

use crate::npy::Layout;

/// The flags that say how a spectrogram was made, or is to be.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Conventions")]
pub struct Conventions {
    /// Whose framing, padding and scaling
    #[arg(long, value_enum, default_value_t = Convention::Librosa)]
    pub convention: Convention,

    /// What the values are
    #[arg(long, value_enum, default_value_t = Scale::Amplitude)]
    pub scale: Scale,

    /// The order of the axes [default: bins-frames]
    #[arg(long, value_enum)]
    layout: Option<Layout>,

    /// The first frame starts at the first sample, as with center=False or boundary=None
    #[arg(long)]
    pub no_center: bool,
}

impl Conventions {
    pub fn layout(&self) -> Layout {
        self.layout.unwrap_or(Layout::BinsFrames)
    }
}

/// Rewrites the help of the geometry flags, whose defaults here are the libraries'.
pub fn describe_geometry(command: clap::Command, fft_size: &str) -> clap::Command {
    let defaults = [
        (Setting::Window, "Shape of the window [default: hann]".to_owned()),
        (Setting::FftSize, format!("n_fft or nfft [default: {fft_size}]")),
        (Setting::WindowLength, "win_length or nperseg [default: the FFT size]".to_owned()),
        (Setting::Hop, "hop_length [default: window length / 4; torch: FFT size / 4; scipy: window length / 2]".to_owned()),
    ];
    defaults.into_iter().fold(command, |command, (setting, help)| {
        command.mut_arg(setting.name(), |flag| flag.help(help))
    })
}
