//! The level of the sound before a cue, found without filters or frames, which would take too long.

use super::sizes::MAX_TICK;
use crate::dsp::samples::{Input, ReadChannel};
use crate::settings::limits::clean_sample;

/// In ticks: 24 ms, the time that counts most under a voice's window.
pub(super) const BLOCK: usize = 33;

/// The most blocks that are measured: a second, in which speech has a pause.
pub(super) const BLOCKS: usize = 42;

/// A mean over this fraction of a tick keeps the bass and the middle: it is 3 dB down at 2.4 kHz.
const MEANS_PER_TICK: usize = 4;

/// The energy of the bass and the middle in each of the input's last blocks, as a frame would have it.
pub(super) fn energies<'a>(
    input: &'a Input<dyn ReadChannel + '_>,
    channels: usize,
    tick: usize,
) -> impl Iterator<Item = f32> + 'a {
    let width = tick / MEANS_PER_TICK;
    let mut buffer = [0.0; MAX_TICK];
    let blocks = BLOCKS.min(input.length / (BLOCK * tick));
    (1..=blocks).rev().map(move |back| {
        let samples = &mut buffer[..MEANS_PER_TICK * width];
        let mut sum = 0.0;
        for start in (input.length - back * BLOCK * tick..).step_by(tick).take(BLOCK) {
            for channel in 0..channels {
                (input.read)(channel, start, samples);
                let means =
                    samples.chunks_exact(width).map(|it| it.iter().sum::<f32>() / width as f32);
                sum += means.map(|mean| clean_sample(mean).0.powi(2)).sum::<f32>();
            }
        }
        // A frame's bins are the positive frequencies only.
        0.5 * sum / (BLOCK * MEANS_PER_TICK) as f32
    })
}
