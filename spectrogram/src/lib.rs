#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod analysis;
mod array;
mod axes;

mod channel_groups;
mod coding;
mod convention;
mod convention_spec;
mod diagnosis;
mod error;
mod features;
mod frames;
mod framing;
mod inversion;
mod mel;
mod message;
mod options;
mod recipe;
mod recipe_settings;
mod scale;
mod spectrum;
mod sums;
mod taper;
mod whole;

pub use analysis::Analysis;
#[doc(hidden)]
pub use analysis::Resampler;
pub use array::{Array, Element, Layout, Order, Shape, SliceArray};
#[doc(hidden)]
pub use channel_groups::{ChannelGroups, default_workers};
pub use convention::{Convention, Normalization};
#[doc(hidden)]
pub use diagnosis::rounding_error;
pub use error::{Error, ErrorKind, SourceError};
pub use inversion::{Inversion, Report, Stream, check_shape, normalizing_gain};
pub use message::{Message, Notice};
#[doc(hidden)]
pub use options::OptionValue;
use phaseret_engine::__named_enum as named_enum;
pub use recipe::Recipe;
pub use scale::Scale;
pub use taper::Taper;
pub use whole::{Sound, Spectrogram, analyze, invert};
