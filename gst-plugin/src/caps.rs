//! The two kinds of stream, audio and magnitudes, and their caps.

use gst::prelude::*;
use phaseret_engine::{MAX_CHANNELS, Setting, SettingKind, Settings, SettingsError, Value};

const MAGNITUDES: &str = "audio/x-phaseret-magnitudes";
const CHANNEL_MASK: &str = "channel-mask";

/// What a pad carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Media {
    Audio,
    MonoAudio,
    Magnitudes,
}

/// The smallest whole part of a stream: one sample of each channel, or one frame.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// The `f32` values in it.
    pub values: usize,
    /// The samples of stream time that it stands for.
    pub samples: usize,
}

fn geometry_settings() -> impl Iterator<Item = Setting> {
    Setting::ALL.iter().copied().filter(|setting| setting.is_geometry())
}

impl Media {
    pub fn template(self) -> gst::Caps {
        let audio =
            gst_audio::AudioCapsBuilder::new_interleaved().format(gst_audio::AUDIO_FORMAT_F32);
        match self {
            Self::Audio => audio.channels_range(1..=MAX_CHANNELS as i32).build(),
            Self::MonoAudio => audio.channels(1).build(),
            Self::Magnitudes => {
                let mut caps = gst::Caps::builder(MAGNITUDES)
                    .field("rate", gst::IntRange::new(1, i32::MAX))
                    .field("channels", gst::IntRange::new(1, MAX_CHANNELS as i32));
                for setting in geometry_settings() {
                    caps = match setting.kind() {
                        SettingKind::Choice(choices) => caps.field(
                            setting.name(),
                            gst::List::new(choices.iter().map(|c| c.name())),
                        ),
                        SettingKind::Integer(range) => {
                            let (least, most) = range.into_inner();
                            caps.field(
                                setting.name(),
                                gst::IntRange::new(least as i32, most as i32),
                            )
                        }
                        // gauss-sigma is optional.
                        _ => caps,
                    };
                }
                caps.build()
            }
        }
    }

    pub fn unit(self, settings: &Settings, channels: usize) -> Unit {
        match self {
            Self::Audio => Unit { values: channels, samples: 1 },
            Self::MonoAudio => Unit { values: 1, samples: 1 },
            Self::Magnitudes => {
                Unit { values: channels * settings.bins(), samples: settings.hop() }
            }
        }
    }

    /// The caps of `self` that go with `caps` of `other` on the element's other pad.
    pub fn matching(self, other: Self, caps: &gst::Caps) -> gst::Caps {
        let mixes = self == Self::MonoAudio || other == Self::MonoAudio;
        let carried: &[&str] = if mixes { &["rate"] } else { &["rate", "channels", CHANNEL_MASK] };
        if caps.is_any() {
            return self.template();
        }
        let mut result = gst::Caps::new_empty();
        for structure in caps.iter() {
            let mut matching = self.template();
            for &field in carried {
                if let Ok(value) = structure.value(field) {
                    matching.make_mut().set_value(field, value.clone());
                }
            }
            result.merge(matching);
        }
        result.intersect_with_mode(&self.template(), gst::CapsIntersectMode::First)
    }
}

/// Fixes the geometry of magnitude caps to that of `settings`.
pub fn write_geometry(caps: &mut gst::CapsRef, settings: &Settings) {
    let explicit = settings.clone().with_fft_size(settings.fft_size());
    for setting in geometry_settings() {
        let value = match explicit.get(setting) {
            Value::Choice(name) => name.to_send_value(),
            Value::Integer(value) => (value as i32).to_send_value(),
            Value::Real(value) if value != 0.0 => value.to_send_value(),
            _ => continue,
        };
        caps.set_value(setting.name(), value);
    }
}

/// Raw audio of more than two channels must have a mask. Zero says that they have no positions.
pub fn ensure_channel_mask(caps: &mut gst::CapsRef) {
    for structure in caps.iter_mut().filter(|structure| structure.name() != MAGNITUDES) {
        if structure.get::<i32>("channels").is_ok_and(|channels| channels > 2)
            && !structure.has_field(CHANNEL_MASK)
        {
            structure.set(CHANNEL_MASK, gst::Bitmask::new(0));
        }
    }
}

/// What negotiation settled.
#[derive(Clone, Debug)]
pub struct Format {
    pub rate: u32,
    /// Of the input.
    pub channels: usize,
    /// The fields of the magnitude caps, if either pad has them.
    geometry: Option<gst::Structure>,
}

impl Format {
    pub fn new(input: &gst::Caps, output: &gst::Caps) -> Option<Self> {
        let (input, output) = (input.structure(0)?, output.structure(0)?);
        let count =
            |field: &str| u32::try_from(input.get::<i32>(field).ok()?).ok().filter(|&n| n > 0);
        Some(Self {
            rate: count("rate")?,
            channels: count("channels")? as usize,
            geometry: [input, output]
                .into_iter()
                .find(|s| s.name() == MAGNITUDES)
                .map(ToOwned::to_owned),
        })
    }

    /// `settings` with the geometry that the caps dictate.
    pub fn apply(&self, settings: &Settings) -> Result<Settings, SettingsError> {
        let mut settings = settings.clone();
        let Some(fields) = &self.geometry else { return Ok(settings) };
        for setting in geometry_settings() {
            let value = match fields.value(setting.name()) {
                Ok(value) => setting.parse(&value.serialize().unwrap_or_default())?,
                Err(_) => Settings::new().get(setting),
            };
            settings.set(setting, value)?;
        }
        Ok(settings)
    }
}
