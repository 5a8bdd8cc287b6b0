//! The metas that stay true of a sound whose phase is rebuilt.

use gst::meta::{MetaTransformCopy, ReferenceTimestampMeta};
use gst::{ClockTime, Meta, Signed};

/// Copies of one input buffer's metas. The buffer itself may be needed back in its pool.
pub struct Metas(gst::Buffer);

impl Metas {
    /// `None` if it has none to keep.
    pub fn of(input: &gst::BufferRef) -> Option<Self> {
        // Any other tag ties a meta to the memory, the rate or the channels.
        let mut kept =
            input.iter_meta::<Meta>().filter(|meta| meta.tags_contain_only(&["audio"])).peekable();
        kept.peek()?;
        let mut carrier = gst::Buffer::new();
        for meta in kept {
            // One that cannot be copied was not meant to leave its buffer.
            meta.transform(carrier.make_mut(), &MetaTransformCopy::new(..)).ok();
        }
        Some(Self(carrier))
    }

    /// Puts them on a buffer that starts `later` than theirs did.
    pub fn attach(&self, output: &mut gst::BufferRef, later: Signed<ClockTime>) {
        for meta in self.0.iter_meta::<Meta>() {
            match meta.downcast_ref::<ReferenceTimestampMeta>().filter(|_| !later.abs().is_zero()) {
                Some(stamp) => {
                    let time = later.saturating_add_unsigned(stamp.timestamp()).positive();
                    let reference = stamp.reference_owned();
                    let time = time.unwrap_or_default();
                    ReferenceTimestampMeta::add(output, &reference, time, stamp.duration());
                }
                None => drop(meta.transform(output, &MetaTransformCopy::new(..))),
            }
        }
    }
}
