//! Turning the known frequencies of partials into known phases.

use fearless_simd::dispatch;

use super::Constraints;
use crate::dsp::simd::{Spectra, Turns, math};

fn angle(spectra: &Spectra, channel: usize, bin: usize) -> Turns {
    let (re, im) = spectra.channel(channel).parts();
    (im[bin].atan2(re[bin]) / math::RADIANS_PER_UNIT) as i64 as Turns
}

impl Constraints {
    /// Fixes the phase at each partial's peak. It goes on from `previous`, the frame before, or from
    /// that frame's `estimate` if the partial is new.
    pub(super) fn continue_partials(&mut self, previous: &Self, estimate: &Spectra) {
        if self.partials.is_empty() {
            return;
        }
        let channels = 0..self.logs.len();
        for partial in &self.partials {
            let bin = partial.bin as usize;
            let by_level = |&a: &usize, &b: &usize| {
                self.magnitudes(a)[bin].total_cmp(&self.magnitudes(b)[bin])
            };
            let strongest = channels.clone().max_by(by_level).unwrap_or(0);
            let estimated =
                || angle(estimate, strongest, bin).wrapping_add(self.layout.centring[bin]);
            let last = previous.hints.known(strongest, bin).unwrap_or_else(estimated);
            let offset = |channel: usize| {
                self.link.as_ref().map_or(0, |link| angle(&link.direction, channel, bin))
            };
            let common = last.wrapping_add(partial.advance).wrapping_sub(offset(strongest));
            for channel in channels.clone() {
                self.hints.set_known(channel, bin, common.wrapping_add(offset(channel)));
            }
        }
        dispatch!(self.layout.instruction_set, simd => self.hints.resize(simd, &self.layout, &self.magnitudes));
    }
}
