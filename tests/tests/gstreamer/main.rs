//! The GStreamer elements, in harnesses and in real pipelines.

mod bench;
mod events;
mod magnitudes;
mod pipelines;
mod properties;
mod stress;
mod timing;
