//! A frame's work in small steps, so that short callbacks can share it.

use super::grid::Grid;
use crate::stretcher::sizes::{BANDS, Band};

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Analyse { band: usize, channel: usize },
    Measure { band: usize },
    MaskAttack { band: usize },
    FollowVoice,
    AdvanceAngles,
    PropagateAngles,
    FindGains,
    FindEnvelope,
    MoveFormants,
    Combine,
    PrepareSynthesis { band: usize },
    Synthesize { band: usize, channel: usize },
}

/// The cost of the searches for a voice's period and delay, which hardly depends on the grid.
const VOICE_COST: usize = 5000;

impl Step {
    /// Roughly, in units of what a transform takes for each of its samples.
    fn cost(self, bands: [Band; BANDS], grid: &Grid, channels: usize) -> usize {
        // A decimated band's samples must be gathered first.
        let transform =
            |band: usize| bands[band].fft_size() * (1 + usize::from(bands[band].decimation > 1));
        match self {
            Self::Analyse { band, .. } => 2 * transform(band),
            Self::Measure { band } => (2 + channels) * grid.ranges[band].len(),
            // Only the first frame of an attack does this work.
            Self::MaskAttack { band } => channels * transform(band),
            Self::FollowVoice | Self::AdvanceAngles => VOICE_COST + grid.len(),
            Self::PropagateAngles => 5 * grid.len(),
            Self::FindGains => grid.len(),
            Self::FindEnvelope => 5 * grid.len(),
            Self::MoveFormants => 8 * grid.len(),
            Self::Combine => grid.len(),
            Self::PrepareSynthesis { band } => transform(band) / 2,
            Self::Synthesize { band, .. } => 3 * bands[band].fft_size() / 2,
        }
    }
}

/// All steps in order, each with the share of the frame's work that comes before its middle.
pub(super) fn list(
    bands: [Band; BANDS],
    grid: &Grid,
    channels: usize,
    moves_formants: bool,
) -> Vec<(Step, f32)> {
    let mut steps = Vec::new();
    for band in 0..BANDS {
        steps.extend((0..channels).map(|channel| Step::Analyse { band, channel }));
        steps.extend([Step::Measure { band }, Step::MaskAttack { band }]);
    }
    steps.extend([Step::FollowVoice, Step::AdvanceAngles, Step::PropagateAngles]);
    steps.push(Step::FindGains);
    if moves_formants {
        steps.extend([Step::FindEnvelope, Step::MoveFormants]);
    }
    steps.push(Step::Combine);
    for band in 0..BANDS {
        steps.push(Step::PrepareSynthesis { band });
        steps.extend((0..channels).map(|channel| Step::Synthesize { band, channel }));
    }
    let cost = |step: Step| step.cost(bands, grid, channels) as f32;
    let total: f32 = steps.iter().copied().map(cost).sum();
    let mut done = 0.0;
    let with_share = |step: Step| {
        done += cost(step);
        (step, (done - 0.5 * cost(step)) / total)
    };
    steps.into_iter().map(with_share).collect()
}
