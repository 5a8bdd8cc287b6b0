//! The two kinds of stream, audio and magnitudes, and their caps.

use gst::prelude::*;
use phaseret_engine::{MAX_CHANNELS, Setting, SettingKind, Settings, SettingsError, Value};

use crate::samples::SampleFormat;

pub const MAGNITUDES: &str = "audio/x-phaseret-magnitudes";
pub const CHANNEL_MASK: &str = "channel-mask";

/// What a pad carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Media {
    Audio,
    MonoAudio,
    Magnitudes,
}

/// Whether it defines the frames, and so is a field of their caps.
pub fn is_in_caps(setting: Setting) -> bool {
    setting.is_geometry() || setting.is_mel()
}

pub fn frame_settings() -> impl Iterator<Item = Setting> {
    Setting::ALL.iter().copied().filter(|&setting| is_in_caps(setting))
}

impl Media {
    pub fn template(self) -> gst::Caps {
        let audio = gst_audio::AudioCapsBuilder::new_interleaved()
            .format_list(SampleFormat::ALL.map(SampleFormat::audio_format));
        match self {
            Self::Audio => audio.channels_range(1..=MAX_CHANNELS as i32).build(),
            Self::MonoAudio => audio.channels(1).build(),
            Self::Magnitudes => {
                let mut caps = gst::Caps::builder(MAGNITUDES)
                    .field("rate", gst::IntRange::new(1, i32::MAX))
                    .field("channels", gst::IntRange::new(1, MAX_CHANNELS as i32));
                // The fields for mel bands are optional.
                for setting in frame_settings().filter(|setting| setting.is_geometry()) {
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

/// The part of `caps` that is raw audio in one sample format, if there is any.
pub fn in_format(caps: &gst::Caps, format: SampleFormat) -> Option<gst::Caps> {
    let audio = gst_audio::AudioCapsBuilder::new_interleaved().format(format.audio_format());
    let part = caps.intersect_with_mode(&audio.build(), gst::CapsIntersectMode::First);
    (!part.is_empty()).then_some(part)
}

/// Magnitude caps with their geometry and bands fixed to those of `settings`.
pub fn with_geometry(mut caps: gst::Caps, settings: &Settings) -> gst::Caps {
    let explicit = settings.clone().with_fft_size(settings.fft_size());
    for setting in frame_settings() {
        let value = match explicit.get(setting) {
            _ if setting.is_mel() && settings.bands() == 0 => None,
            Value::Choice(name) => Some(name.to_send_value()),
            Value::Integer(value) => Some((value as i32).to_send_value()),
            Value::Real(value) if value != 0.0 => Some(value.to_send_value()),
            _ => None,
        };
        match value {
            Some(value) => caps.make_mut().set_value(setting.name(), value),
            None => {
                caps.make_mut().iter_mut().for_each(|fields| fields.remove_field(setting.name()))
            }
        }
    }
    caps
}

/// The default settings, with the geometry and bands of fixed magnitude caps.
pub fn read_geometry(fields: &gst::StructureRef) -> Result<Settings, SettingsError> {
    let mut settings = Settings::new();
    for setting in frame_settings() {
        if let Ok(value) = fields.value(setting.name()) {
            settings.set(setting, setting.parse(&value.serialize().unwrap_or_default())?)?;
        }
    }
    Ok(settings)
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
