//! The engine through its public interface.

mod contract;
mod faults;
mod hints;
mod mixing;
mod properties;
mod quality;
mod settings;
mod shimauchi;
mod stereo;

use phaseret_engine::{Method, Settings, Window};

/// A geometry that keeps the many small runs quick.
fn small(method: Method) -> Settings {
    Settings::new().with_method(method).with_window_length(256).with_hop(32).with_iterations(6)
}

fn geometry(window: Window, fft_size: usize, hop: usize, window_length: usize) -> Settings {
    Settings::new()
        .with_window(window)
        .with_fft_size(fft_size)
        .with_hop(hop)
        .with_window_length(window_length)
}

/// Every method at its least, its default and a long look-ahead.
fn variants() -> Vec<Settings> {
    let variants_of = |&method: &Method| {
        let (least, most) = method.look_ahead_range().into_inner();
        let mut look_aheads = vec![least, method.default_look_ahead(), most.min(9)];
        look_aheads.dedup();
        look_aheads.into_iter().map(move |look_ahead| small(method).with_look_ahead(look_ahead))
    };
    Method::ALL.iter().flat_map(variants_of).collect()
}

/// The variants that discard the input's phase.
fn retrievers() -> impl Iterator<Item = Settings> {
    variants().into_iter().filter(|settings| settings.method() != Method::Original)
}
