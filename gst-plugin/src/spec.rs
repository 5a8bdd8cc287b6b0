//! The parts in which the elements differ.

use gst::glib;
use phaseret_engine::{Parameter, Setting};

use crate::caps::Media;
use crate::controls::{Controls, Gains, properties};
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

    /// A mixer's gains have a property for each channel, so they are not among these.
    fn has_parameter(&self, parameter: Parameter) -> bool {
        let is_audio_only = self.input != Media::Magnitudes && self.output != Media::Magnitudes;
        match parameter {
            Parameter::Retrieval(setting) => (self.has_setting)(setting),
            Parameter::Stretch(_) => self.stretches,
            Parameter::Effect(_) => is_audio_only && !self.stretches,
            Parameter::Bypass => is_audio_only,
            _ => false,
        }
    }

    pub fn properties(&self) -> Vec<glib::ParamSpec> {
        let parameters = Parameter::all().filter(|&parameter| self.has_parameter(parameter));
        let has_phase = self.input != Media::Magnitudes;
        let latency = (self.latency)(&Controls::default(), USUAL_RATE);
        (parameters.filter_map(|parameter| properties::parameter_spec(parameter, has_phase)))
            .chain([properties::latency_spec(latency as u32)])
            .chain((self.output == Media::MonoAudio).then(Gains::specs).into_iter().flatten())
            .collect()
    }
}
