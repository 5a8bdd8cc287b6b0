//! The reconstruction methods. To add one, write a file here, and list it in [`build`] and in
//! [`Method`].

mod group_delay;
mod gsrtisi_la;
mod hop_settings;
mod inst_freq;
mod lookback;
mod original;
mod parts;
mod rtisi_la;
mod rtpghi;
mod spsi;

use self::group_delay::GroupDelay;
use self::gsrtisi_la::GsrtisiLa;
pub(crate) use self::hop_settings::HopSettings;
use self::inst_freq::InstFreq;
use self::lookback::Lookback;
use self::original::Original;
use self::parts::SinglePass;
use self::rtisi_la::RtisiLa;
use self::rtpghi::Rtpghi;
use self::spsi::Spsi;
use crate::dsp::plan::Plan;
use crate::synthesizer::constraints::FrameHistory;
use crate::synthesizer::overlap_add::OverlapAdd;
use crate::synthesizer::policy::{HopPart, MethodPolicy};
use crate::{Method, Settings, Verdict};

/// One method's state for one group of channels.
pub(crate) trait Reconstructor: Send + Sync {
    /// Called once a hop, after `frames` has aged and before `overlap_add` sends. By then the frame
    /// whose age is the look-ahead must be on the overlap-add, if it exists.
    fn advance(
        &mut self,
        frames: &mut FrameHistory,
        overlap_add: &mut OverlapAdd,
        hop_settings: HopSettings,
    );

    /// Called before each part of that hop is sent, for a method that spreads its work over them.
    fn refine(&mut self, _frames: &FrameHistory, _overlap_add: &mut OverlapAdd, _part: HopPart) {}

    /// Forgets whatever does not follow from the frames.
    fn reset(&mut self) {}

    /// Its classification of the latest magnitudes, if it makes one.
    fn verdict(&self) -> Option<Verdict> {
        None
    }
}

/// The plan's method, for a group of so many channels.
pub(crate) fn build(plan: &Plan, channels: usize) -> Box<dyn Reconstructor> {
    match plan.settings.method() {
        Method::Lookback => Box::new(Lookback::new(plan, channels)),
        Method::RtpghiGsrtisiLa => {
            Box::new(GsrtisiLa::new(plan, channels, Some(Rtpghi::new(plan))))
        }
        Method::GsrtisiLa => Box::new(GsrtisiLa::new(plan, channels, None)),
        Method::RtisiLa => Box::new(RtisiLa::new(plan, channels)),
        Method::Rtpghi => SinglePass::boxed(plan, channels, Rtpghi::new(plan)),
        Method::Spsi => SinglePass::boxed(plan, channels, Spsi::new(plan)),
        Method::GroupDelay => SinglePass::boxed(plan, channels, GroupDelay::new(plan)),
        Method::InstFreq => SinglePass::boxed(plan, channels, InstFreq::new(plan)),
        Method::Original => Box::new(Original::new(plan, channels)),
    }
}

/// What the method asks of the overlap-add and the constraints.
pub(crate) fn policy(settings: &Settings) -> MethodPolicy {
    match settings.method() {
        Method::Lookback => lookback::policy(settings),
        Method::Original => MethodPolicy { keeps_phase: true, ..MethodPolicy::DEFAULT },
        _ => MethodPolicy::DEFAULT,
    }
}
