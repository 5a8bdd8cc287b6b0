//! The CLAP and VST3 plug-ins. This crate serves the bundles only, and promises nothing to other Rust programs.
//!
//! `catalog` lists the plug-ins and their parameters. An `instance` runs one of them with its `values`, which
//! a host saves as a `state`. `clap` and `vst3` only translate the calls of each format.

// This and `state` are public for the fuzzer.
#[doc(hidden)]
pub mod catalog;
mod clap;
mod instance;
mod ports;
#[doc(hidden)]
pub mod state;
mod values;
mod vst3;

pub use self::clap::clap_entry;
pub use self::vst3::GetPluginFactory;
