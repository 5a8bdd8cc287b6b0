//! Time per frame, from magnitudes to samples, for profiling one case at a time.

mod common;

use divan::Bencher;

fn main() {
    divan::main();
}

#[divan::bench(sample_count = 2000)]
fn fft_pair(bencher: Bencher<'_, '_>) {
    bencher.bench_local(common::fft_pair());
}

#[divan::bench(args = common::cases(), sample_count = 2000)]
fn frame(bencher: Bencher<'_, '_>, case: &common::Case) {
    bencher.bench_local(common::synthesis(&case.settings, common::music(&case.settings)));
}

#[divan::bench(args = common::SIZES, sample_count = 2000)]
fn usual_frame(bencher: Bencher<'_, '_>, size: usize) {
    let settings = common::usual(size);
    bencher.bench_local(common::synthesis(&settings, common::music(&settings)));
}
