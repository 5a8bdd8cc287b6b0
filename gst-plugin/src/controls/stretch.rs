//! The properties of `phaseretstretch`.

use std::ops::RangeInclusive;

use gst::glib::{self, ParamSpec};
use gst::prelude::*;
use phaseret_engine::Stretch;

pub const TEMPO: &str = "tempo";
const PITCH: &str = "pitch";
const KEEP_FORMANTS: &str = "keep-formants";
const FORMANT_SHIFT: &str = "formant-shift";
const HIGH_QUALITY: &str = "high-quality";
const LOW_LATENCY: &str = "low-latency";

/// `stretch` with that property set, if it is one of these and the value is in range.
pub(super) fn set(stretch: Stretch, name: &str, value: &glib::Value) -> Option<Stretch> {
    let changed = match name {
        TEMPO => stretch.with_tempo(value.get().ok()?),
        PITCH => stretch.with_pitch(value.get().ok()?),
        KEEP_FORMANTS => stretch.with_keep_formants(value.get().ok()?),
        FORMANT_SHIFT => stretch.with_formant_shift(value.get().ok()?),
        HIGH_QUALITY => stretch.with_high_quality(value.get().ok()?),
        LOW_LATENCY => stretch.with_low_latency(value.get().ok()?),
        _ => return None,
    };
    changed.validate().ok().map(|()| changed)
}

pub(super) fn get(stretch: Stretch, name: &str) -> Option<glib::Value> {
    Some(match name {
        TEMPO => stretch.tempo().to_value(),
        PITCH => stretch.pitch().to_value(),
        KEEP_FORMANTS => stretch.keeps_formants().to_value(),
        FORMANT_SHIFT => stretch.formant_shift().to_value(),
        HIGH_QUALITY => stretch.is_high_quality().to_value(),
        LOW_LATENCY => stretch.is_low_latency().to_value(),
        _ => return None,
    })
}

pub fn specs() -> [ParamSpec; 6] {
    let number = |name, nick, blurb, range: RangeInclusive<f64>, default| {
        (glib::ParamSpecDouble::builder(name).nick(nick).blurb(blurb))
            .minimum(*range.start())
            .maximum(*range.end())
            .default_value(default)
            .controllable()
            .mutable_playing()
            .build()
    };
    let switch = |name, nick, blurb| {
        glib::ParamSpecBoolean::builder(name).nick(nick).blurb(blurb).mutable_playing().build()
    };
    let plain = Stretch::new();
    [
        number(
            TEMPO,
            "Tempo",
            "The speed, on top of the playback rate: 2 halves the length",
            Stretch::TEMPOS,
            plain.tempo(),
        ),
        number(
            PITCH,
            "Pitch",
            "The change of pitch, in semitones",
            Stretch::PITCHES,
            plain.pitch(),
        ),
        switch(
            KEEP_FORMANTS,
            "Keep formants",
            "Leave a voice's resonances where they are when its pitch moves",
        ),
        number(
            FORMANT_SHIFT,
            "Formant shift",
            "Move a voice's resonances by this many semitones, whatever the pitch; at 0, keep-formants decides",
            Stretch::PITCHES,
            plain.formant_shift(),
        ),
        switch(
            HIGH_QUALITY,
            "High quality",
            "Use a longer window in the bass, which keeps low notes cleaner; the latency is 230 ms",
        ),
        switch(
            LOW_LATENCY,
            "Low latency",
            "Keep the latency under 70 ms, in place of high-quality; close bass notes get rougher",
        ),
    ]
}
