//! Properties, from their setters and controllers to the stream.

use gst::glib;
use gst::prelude::*;
use gst_base::BaseTransform;
use gst_base::prelude::*;
use phaseret_engine::Settings;

use super::{CAT, Driver, lock};
use crate::caps::{self, Media};
use crate::controls::properties::LATENCY;
use crate::format::{Format, duration};

impl Driver {
    pub fn set_property(&self, spec: &glib::ParamSpec, value: &glib::Value) {
        if lock(&self.shared).pending.stage(spec.name(), value).is_none() {
            gst::warning!(CAT, "ignoring {value:?} for {}", spec.name());
        }
    }

    pub fn property(&self, spec: &glib::ParamSpec) -> glib::Value {
        let shared = lock(&self.shared);
        if spec.name() == LATENCY {
            return self.shown_latency(&shared).to_value();
        }
        shared.pending.staged().get(spec).unwrap_or_else(|| spec.default_value().clone())
    }

    /// Lets the stream see the properties that have been set.
    pub fn commit_properties(&self, element: &BaseTransform) {
        let is_new_tempo = lock(&self.shared).pending.commit();
        if is_new_tempo {
            self.announce_tempo(element);
        }
        self.announce_latency(element);
    }

    /// Brings the properties up to date for `buffer`, before the base class negotiates for it.
    pub fn prepare(&self, element: &BaseTransform, buffer: &gst::BufferRef) {
        let Some(format) = lock(&self.shared).format.clone() else { return };
        self.sync_controllers(element, buffer, &format);
        let shared = lock(&self.shared);
        if !shared.pending.needs_validation(format.channels) {
            return;
        }
        // Checks take a while, and setters must not wait for them.
        let pending = shared.pending.clone();
        drop(shared);
        let check = |settings: &Settings| self.check(element, settings, &format);
        let (validation, rejections) = pending.validate(format.channels, &check);
        let settings = validation.accepted.settings.clone();
        lock(&self.shared).pending.accept(validation);

        if format.output.is_frame && !format.has_geometry_of(&settings) {
            element.reconfigure_src();
        }
        for warning in rejections.warnings {
            gst::element_warning!(element, gst::LibraryError::Settings, ("{warning}"));
        }
        rejections.refused.into_iter().for_each(|name| element.notify(name));
    }

    /// Whether the stream could go on with these settings.
    fn check(
        &self,
        element: &BaseTransform,
        settings: &Settings,
        format: &Format,
    ) -> Result<(), String> {
        let is_analysis = self.spec.output == Media::Magnitudes;
        let settings = if is_analysis {
            settings.clone().with_sample_rate(format.rate)
        } else {
            format.apply(settings)
        };
        (self.spec.build)(&settings, format.channels).map_err(|error| error.to_string())?;
        let Some(caps) = element.src_pad().current_caps().filter(|_| is_analysis) else {
            return Ok(());
        };
        let caps = caps::with_geometry(caps, &settings);
        if element.src_pad().peer_query_caps(Some(&caps)).is_empty() {
            return Err(format!(
                "the next element refuses {caps}: loosen the caps that it asks for"
            ));
        }
        Ok(())
    }

    /// Moves automated properties to the frames that `buffer` completes, so that they take effect at
    /// their time. It calls the setters, so it holds no lock.
    fn sync_controllers(&self, element: &BaseTransform, buffer: &gst::BufferRef, format: &Format) {
        let waiting = lock(&self.shared).pending.accepted().settings.analysis_latency();
        // Frames arrive complete, and a tempo or a pitch applies to its own input, so neither waits.
        let is_prompt = format.input.is_frame || self.spec.stretches;
        let waiting = duration(if is_prompt { 0 } else { waiting as u64 }, format.rate);
        let time = lock(&self.stream).stream_time(buffer.pts(), waiting);
        if let Some(time) = time {
            // A controller with no value for this time leaves the property as it is.
            element.sync_values(time).ok();
        }
    }
}
