//! The GStreamer plugin `phaseret`: `phaseretinvert`, `phaseretanalyze`, `phaseretsynth`,
//! `phaseretmix` and `phaseretstretch`.
//!
//! An application that links it in calls [`plugin_register_static`] after `gst::init`.

#![allow(missing_docs, reason = "plugin_define! makes the only public items")]

mod caps;
mod controls;
mod driver;
mod elements;
mod format;
mod samples;
mod spec;
mod stages;
mod stream;

use elements::register;

gst::plugin_define!(
    phaseret,
    env!("CARGO_PKG_DESCRIPTION"),
    register,
    env!("CARGO_PKG_VERSION"),
    // GStreamer knows a fixed list of licences, without dual ones.
    "MIT/X11",
    env!("CARGO_PKG_NAME"),
    env!("CARGO_PKG_NAME"),
    env!("PHASERET_PACKAGE_ORIGIN")
);
