//! The elements. Each is an [`ElementSpec`] that the shared [`Driver`](crate::driver::Driver) runs.

mod subclass;

use gst::glib;
use gst::prelude::*;
use phaseret_engine::{Processor, Setting};

use self::subclass::element;
use crate::caps::{Media, is_in_caps};
use crate::spec::ElementSpec;
use crate::stages::{Analysis, Processing, Stretching, Synthesis};

static INVERT: ElementSpec = ElementSpec {
    long_name: "Phase retrieval",
    classification: "Filter/Effect/Audio",
    description: "Freezes, blurs or sustains the STFT magnitudes of audio, and rebuilds the phase",
    input: Media::Audio,
    output: Media::Audio,
    has_setting: |_| true,
    stretches: false,
    latency: |controls, _| controls.settings.latency(),
    build: |settings, channels| Processing::boxed(Processor::new, settings, channels),
};

static ANALYZE: ElementSpec = ElementSpec {
    long_name: "STFT magnitude analysis",
    classification: "Filter/Analyzer/Converter/Audio",
    description: "Turns audio into frames of STFT magnitudes or mel bands",
    input: Media::Audio,
    output: Media::Magnitudes,
    has_setting: is_in_caps,
    stretches: false,
    latency: |controls, _| controls.settings.analysis_latency(),
    build: Analysis::boxed,
};

static SYNTH: ElementSpec = ElementSpec {
    long_name: "STFT magnitude synthesis",
    classification: "Filter/Converter/Audio",
    description: "Turns frames of STFT magnitudes or mel bands into audio by phase retrieval",
    input: Media::Magnitudes,
    output: Media::Audio,
    has_setting: |setting| !is_in_caps(setting),
    stretches: false,
    latency: |controls, _| controls.settings.synthesis_latency(),
    build: Synthesis::boxed,
};

static MIX: ElementSpec = ElementSpec {
    long_name: "Comb-free mixer",
    classification: "Filter/Effect/Converter/Audio",
    description: "Mixes all channels into one by adding their STFT magnitudes, or morphs between two",
    input: Media::Audio,
    output: Media::MonoAudio,
    has_setting: |setting| setting != Setting::ChannelMode,
    stretches: false,
    latency: |controls, _| controls.settings.latency(),
    build: |settings, channels| Processing::boxed(Processor::mixing, settings, channels),
};

static STRETCH: ElementSpec = ElementSpec {
    long_name: "Tempo and pitch",
    classification: "Filter/Effect/Rate/Audio",
    description: "Changes the tempo and the pitch, and keeps the pitch at any playback rate",
    input: Media::Audio,
    output: Media::Audio,
    has_setting: |_| false,
    stretches: true,
    latency: |controls, rate| controls.stretch.latency(rate),
    build: Stretching::boxed,
};

element!(invert, "GstPhaseretInvert", INVERT, gst_audio::AudioFilter, gst_base::BaseTransform);
element!(analyze, "GstPhaseretAnalyze", ANALYZE, gst_base::BaseTransform);
element!(synth, "GstPhaseretSynth", SYNTH, gst_base::BaseTransform);
element!(mix, "GstPhaseretMix", MIX, gst_base::BaseTransform);
element!(stretcher, "GstPhaseretStretch", STRETCH, gst_base::BaseTransform);

impl gst_audio::subclass::prelude::AudioFilterImpl for invert::Imp {
    fn allowed_caps() -> &'static gst::Caps {
        static CAPS: once_cell::sync::Lazy<gst::Caps> =
            once_cell::sync::Lazy::new(|| INVERT.input.template());
        &CAPS
    }
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    let elements = [
        ("phaseretinvert", invert::Element::static_type()),
        ("phaseretanalyze", analyze::Element::static_type()),
        ("phaseretsynth", synth::Element::static_type()),
        ("phaseretmix", mix::Element::static_type()),
        ("phaseretstretch", stretcher::Element::static_type()),
    ];
    (elements.into_iter()).try_for_each(|(name, type_)| {
        gst::Element::register(Some(plugin), name, gst::Rank::NONE, type_)
    })
}
