//! Making a loop start with the phases that it ends with.
//!
//! The loop is stretched twice. The first pass only notes the angles at its end. The second starts with
//! an *offset* on each bin that makes up the difference. The offsets follow their partials, vanish at
//! attacks, and shrink to nothing over the loop. That detunes a note by at most half a cycle a loop.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::FrameRequest;
use super::frame::VocoderFrame;
use super::resolution::Resolution;
use crate::dsp::simd::{Buffer, LANES, Spectra, Turns, buffer, load_u32, math, offsets};

#[derive(Clone, Copy)]
enum Stage {
    SeekingEnd,
    /// The end's angles are on the grid of this resolution. Their frame, taken one loop earlier, was
    /// played `slip` samples later than it was read.
    EndFound {
        resolution: usize,
        slip: f64,
    },
    /// The second pass is under way, and waits for the start.
    SeekingStart {
        resolution: usize,
        slip: f64,
    },
    Closing,
}

pub(in crate::stretcher) struct LoopPhase {
    stage: Stage,
    /// On the stretched clock: where the offsets are set, and the loop's length.
    start: f64,
    length: f64,
    input_length: f64,
    end_angles: Buffer<Turns>,
    /// On the grid.
    pub offsets: Buffer<Turns>,
}

impl LoopPhase {
    pub fn new(bins: usize, start: f64, length: f64, input_length: f64) -> Self {
        Self {
            stage: Stage::SeekingEnd,
            start,
            length,
            input_length,
            end_angles: buffer(bins),
            offsets: buffer(bins),
        }
    }

    pub fn begin_second_pass(&mut self) {
        if let Stage::EndFound { resolution, slip } = self.stage {
            self.stage = Stage::SeekingStart { resolution, slip };
        }
    }

    /// Takes the `angles` of each frame.
    pub(super) fn follow(
        &mut self,
        request: &FrameRequest,
        frame: &VocoderFrame,
        own: &Resolution,
        angles: &[Turns],
    ) {
        let now = request.centre as f64;
        let own_slip = (request.centre - request.source.centre) as f64;
        match self.stage {
            Stage::SeekingEnd if now >= self.start + self.length => {
                self.end_angles[..angles.len()].copy_from_slice(angles);
                let slip = own_slip - (self.length - self.input_length);
                self.stage = Stage::EndFound { resolution: own.index, slip };
            }
            Stage::SeekingStart { resolution, slip } if now >= self.start => {
                own.adopt(resolution, &mut self.end_angles);
                for (bin, &angle) in angles.iter().enumerate() {
                    let advance = f64::from(frame.frequency[bin] as i32) * (own_slip - slip);
                    let wanted = self.end_angles[bin].wrapping_add(advance as i64 as Turns);
                    self.offsets[bin] = wanted.wrapping_sub(angle);
                }
                self.stage = Stage::Closing;
            }
            _ => {}
        }
    }

    /// Turns the `factors` of the frame at `centre` by what is left of the offsets.
    #[simd]
    pub(super) fn rotate<S: Simd>(&self, simd: S, centre: i64, factors: &mut Spectra) {
        // It goes on below 0, so that a held note has one frequency on both sides of the join.
        let share = (1.0 - (centre as f64 - self.start) / self.length) as f32;
        let mut factors = factors.all_mut();
        for bin in offsets(self.offsets.len()) {
            let offset = math::wrap(math::unwrap(load_u32(simd, &self.offsets, bin)) * share);
            factors.set(bin / LANES, factors.get(simd, bin / LANES) * math::unit(offset));
        }
    }
}
