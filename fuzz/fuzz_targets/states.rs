//! Any bytes as a plug-in's saved state. One that is accepted must be saved and read again unchanged.
#![no_main]

use phaseret_clap::catalog::PLUGINS;
use phaseret_clap::state;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // A fuzzer would never guess the checksum, so the right one follows.
    let checked = [data, &crc32fast::hash(data).to_le_bytes()].concat();
    for plugin in &PLUGINS {
        if let Ok(values) = state::read(plugin, &checked[..]) {
            let saved = state::to_bytes(&values);
            assert_eq!(state::to_bytes(&state::read(plugin, &saved[..]).unwrap()), saved);
        }
    }
});
