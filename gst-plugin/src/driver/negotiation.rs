//! Agreeing on caps.

use gst::prelude::*;
use gst_base::BaseTransform;
use gst_base::prelude::*;

use super::{CAT, Driver, lock};
use crate::caps::{self, Media};
use crate::format::Format;
use crate::samples::SampleFormat;
use crate::spec::ElementSpec;
use crate::stream::settings_error;

impl Driver {
    /// The caps for the other pad, given `caps` on the pad with this direction.
    pub fn transform_caps(
        &self,
        direction: gst::PadDirection,
        caps: &gst::Caps,
        filter: Option<&gst::Caps>,
    ) -> gst::Caps {
        let ElementSpec { input, output, .. } = *self.spec;
        let downstream = direction == gst::PadDirection::Sink;
        let mut other =
            if downstream { output.matching(input, caps) } else { input.matching(output, caps) };
        if downstream && output == Media::Magnitudes {
            other = caps::with_geometry(other, &lock(&self.shared).pending.accepted().settings);
        }
        let Some(filter) = filter else { return other };
        let common = filter.intersect_with_mode(&other, gst::CapsIntersectMode::First);
        if downstream {
            return common;
        }
        // Given the choice, `audioconvert` passes S16 on and `audiotestsrc` rounds to it. Programs
        // that watch the sink pad rely on F32, so F32 is chosen whenever upstream offers it.
        caps::in_format(&common, SampleFormat::F32).unwrap_or(common)
    }

    /// Narrows the `output` caps to one sample format. F32 neither clips nor rounds, so that is it,
    /// unless upstream insists on another and downstream takes that too.
    pub fn choose_format(
        &self,
        element: &BaseTransform,
        input: &gst::Caps,
        output: gst::Caps,
    ) -> gst::Caps {
        let offered = element.sink_pad().peer_query_caps(None);
        let insists = caps::in_format(&offered, SampleFormat::F32).is_none();
        let own = input.structure(0).filter(|_| insists).map(SampleFormat::of);
        let mut choices = own.into_iter().chain(SampleFormat::ALL);
        choices.find_map(|format| caps::in_format(&output, format)).unwrap_or(output)
    }

    /// Sends any tail, which so leaves ahead of the new caps.
    pub fn set_caps(
        &self,
        element: &BaseTransform,
        input: &gst::Caps,
        output: &gst::Caps,
    ) -> Result<(), gst::LoggableError> {
        let structures = input.structure(0).zip(output.structure(0));
        let (input, output) = structures.ok_or_else(|| gst::loggable_error!(CAT, "empty caps"))?;
        let format = Format::new(input, output).map_err(|error| {
            element.post_error_message(settings_error(&error));
            gst::loggable_error!(CAT, "{error}")
        })?;
        gst::debug!(CAT, obj = element, "negotiated {format:?}");
        let mut shared = lock(&self.shared);
        let controls = shared.pending.accepted().clone();
        shared.format = Some(format.clone());
        drop(shared);
        // A tail that cannot be pushed must not hold up the caps behind it.
        match self.with_stream(element, |stream| stream.set_format(format, &controls)) {
            Err(gst::FlowError::Error) => Err(gst::loggable_error!(CAT, "the stream cannot go on")),
            _ => Ok(()),
        }
    }
}
