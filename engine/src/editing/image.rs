//! The phases between linked channels, which held magnitudes need to stay in their place.

use fearless_simd::{f32x8, prelude::*};

use super::controls::Amounts;
use super::{MIN_POWER, Source};
use crate::dsp::simd::{Complex, LANES, Spectra, load};

/// In windows: the longest mean while the input is heard. A longer one would narrow the image.
const LONGEST_MEAN: f32 = 0.5;

/// The share of a bin's power from which the input decides its phases.
const MIN_HEARD_SHARE: f32 = 0.5;

/// Sustains and blurs each bin's vector of channel values, as the effects do its magnitudes. Only the
/// angles between its channels mean anything. `heard` is the input's share in each bin's power, and `hop`
/// is a share of the window.
#[inline(always)]
pub(super) fn follow<S: Simd>(
    simd: S,
    image: &mut Spectra,
    source: Source<'_>,
    heard: &[f32],
    amounts: Amounts,
    hop: f32,
) {
    let zero = Complex::splat(simd, [0.0; 2]);
    let one = Complex::splat(simd, [1.0, 0.0]);
    let channels = 0..image.channels();
    let kept_when_heard = amounts.blur.min(1.0 - hop / LONGEST_MEAN).max(0.0);
    for block in 0..heard.len() / LANES {
        let is_heard = load(simd, heard, block * LANES).simd_ge(MIN_HEARD_SHARE);
        let select = |heard: f32, held: f32| {
            is_heard.select(f32x8::splat(simd, heard), f32x8::splat(simd, held))
        };
        let kept = select(kept_when_heard, amounts.blur.max(amounts.sustain));
        let added = select(1.0 - kept_when_heard, 0.0);

        // The input is turned to the common phase of what is held, so that the two do not cancel.
        let mut overlap = zero;
        let mut power = f32x8::splat(simd, 0.0);
        for channel in channels.clone() {
            let held = image.channel(channel).get(simd, block);
            overlap = overlap + held.mul_conj(source.channel(channel).get(simd, block));
            power += held.power();
        }
        let turn = overlap.to_unit();
        let turn = Complex::select(turn.power().simd_gt(0.5), turn, one);
        for channel in channels.clone() {
            let input = if source.has_image {
                source.channel(channel).get(simd, block) * turn
            } else {
                one
            };
            // A decay ends here, before it reaches denormals.
            let held = Complex::select(
                power.simd_gt(MIN_POWER),
                image.channel(channel).get(simd, block),
                zero,
            );
            image.channel_mut(channel).set(block, input.scale_add(added, held.scale(kept)));
        }
    }
}

/// Gives `spectra` these magnitudes. A channel that has no phase takes that of the next one.
/// `padded` is room for one channel.
#[inline(always)]
pub(super) fn set_magnitudes<S: Simd>(
    simd: S,
    spectra: &mut Spectra,
    magnitudes: &[f32],
    padded: &mut [f32],
) {
    let channels = spectra.channels();
    let bins = magnitudes.len() / channels;
    for (channel, magnitudes) in magnitudes.chunks_exact(bins).enumerate() {
        padded[..bins].copy_from_slice(magnitudes);
        for block in 0..bins.div_ceil(LANES) {
            let mut value = Complex::splat(simd, [1.0, 0.0]);
            for candidate in [(channel + 1) % channels, channel] {
                let candidate = spectra.channel(candidate).get(simd, block);
                value = Complex::select(candidate.power().simd_gt(MIN_POWER), candidate, value);
            }
            let value = value.to_unit().scale(load(simd, padded, block * LANES));
            spectra.channel_mut(channel).set(block, value);
        }
    }
}
