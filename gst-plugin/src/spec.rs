//! The parts in which the elements differ.

use gst::glib;
use phaseret_engine::Setting;

use crate::caps::Media;
use crate::controls::{Controls, Gains, properties, stretch};
use crate::format::USUAL_RATE;
use crate::stages::Build;

/// All that sets one element apart from the others.
pub struct ElementSpec {
    pub long_name: &'static str,
    pub classification: &'static str,
    pub description: &'static str,
    pub input: Media,
    pub output: Media,
    pub has_setting: fn(Setting) -> bool,
    /// Whether it changes the tempo, and so the stream's times.
    pub stretches: bool,
    /// In samples, at a sample rate.
    pub latency: fn(&Controls, u32) -> usize,
    pub build: Build,
}

impl ElementSpec {
    pub fn metadata(&self) -> gst::subclass::ElementMetadata {
        let Self { long_name, classification, description, .. } = self;
        gst::subclass::ElementMetadata::new(
            long_name,
            classification,
            description,
            "The phaseret contributors",
        )
    }

    pub fn pad_templates(&self) -> Vec<gst::PadTemplate> {
        let pads = [
            ("sink", gst::PadDirection::Sink, self.input),
            ("src", gst::PadDirection::Src, self.output),
        ];
        let template = |(name, direction, media): (&str, _, Media)| {
            gst::PadTemplate::new(name, direction, gst::PadPresence::Always, &media.template())
        };
        pads.into_iter().map(template).collect::<Result<_, _>>().expect("the templates are valid")
    }

    pub fn properties(&self) -> Vec<glib::ParamSpec> {
        let settings = Setting::ALL.iter().copied().filter(|&setting| (self.has_setting)(setting));
        let has_phase = self.input != Media::Magnitudes;
        let has_bypass = has_phase && self.output != Media::Magnitudes && !self.stretches;
        let latency = (self.latency)(&Controls::default(), USUAL_RATE);
        (settings.filter_map(|setting| properties::setting_spec(setting, has_phase)))
            .chain([properties::latency_spec(latency as u32)])
            .chain(has_bypass.then(properties::bypass_spec))
            .chain(self.stretches.then(stretch::specs).into_iter().flatten())
            .chain((self.output == Media::MonoAudio).then(Gains::specs).into_iter().flatten())
            .collect()
    }
}
