//! The GStreamer elements, in harnesses and in real pipelines.

mod bench;
mod changes;
mod effects;
mod events;
mod formats;
mod joins;
mod magnitudes;
mod mel;
mod pipelines;
mod properties;
mod released;
mod stress;
mod stretch;
mod timing;
