//! VST3's edit controller: the parameters, whose values are shares of their ranges.

use std::sync::atomic::Ordering::Relaxed;

use phaseret_engine::Parameter;
use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsBypass};
use vst3::Steinberg::Vst::{
    IComponentHandler, IEditControllerTrait, ParamID, ParamValue, ParameterInfo, String128, TChar,
    kRootUnitId,
};
use vst3::Steinberg::{FIDString, IBStream, IPlugView, kInvalidArgument, kResultOk, tresult};

use super::text::{from_wide, wide};
use super::{Effect, locked, put};
use crate::catalog::Control;

impl Control {
    fn to_share(self, value: f64) -> ParamValue {
        let (least, most) = self.range().into_inner();
        (value - least) / (most - least)
    }

    fn at_share(self, share: ParamValue) -> f64 {
        let (least, most) = self.range().into_inner();
        least + share * (most - least)
    }

    fn describe(self) -> ParameterInfo {
        let parameter = self.0;
        let flags =
            [(parameter.is_cheap(), kCanAutomate), (parameter == Parameter::Bypass, kIsBypass)];
        ParameterInfo {
            id: parameter.id(),
            title: wide(&parameter.label()),
            shortTitle: wide(&parameter.label()),
            units: wide(self.unit()),
            stepCount: self.is_switch().into(),
            defaultNormalizedValue: self.to_share(self.default()),
            unitId: kRootUnitId,
            flags: flags.iter().filter(|it| it.0).map(|it| it.1).sum(),
        }
    }
}

impl Effect {
    fn control(&self, id: ParamID) -> Option<Control> {
        self.plugin.find(id).map(|it| it.1)
    }

    /// As [`SharedValues::set`](crate::values::SharedValues::set), for a share.
    pub(super) fn store(&self, id: ParamID, share: ParamValue) -> Option<(usize, f64)> {
        self.values.set(id, self.control(id)?.at_share(share))
    }
}

impl IEditControllerTrait for Effect {
    // The component's state is all that there is, and the component has read it.

    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> i32 {
        self.plugin.controls.len() as i32
    }

    unsafe fn getParameterInfo(&self, index: i32, place: *mut ParameterInfo) -> tresult {
        let control = usize::try_from(index).ok().and_then(|index| self.plugin.controls.get(index));
        // SAFETY: by the contract.
        unsafe { put(place, control.map(|it| it.describe())) }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        share: ParamValue,
        place: *mut String128,
    ) -> tresult {
        let text = self.control(id).map(|it| wide(&it.format(it.at_share(share))));
        // SAFETY: by the contract.
        unsafe { put(place, text) }
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        place: *mut ParamValue,
    ) -> tresult {
        // SAFETY: by the contract.
        let typed = self.control(id).zip(unsafe { from_wide(text) });
        let share = typed.and_then(|(control, text)| Some(control.to_share(control.parse(&text)?)));
        // SAFETY: by the contract.
        unsafe { put(place, share) }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, share: ParamValue) -> ParamValue {
        self.control(id).map_or(share, |it| it.at_share(share))
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, value: ParamValue) -> ParamValue {
        self.control(id).map_or(value, |it| it.to_share(value))
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let found = self.plugin.find(id);
        found.map_or(0.0, |(index, control)| control.to_share(self.values.get().numbers[index]))
    }

    unsafe fn setParamNormalized(&self, id: ParamID, share: ParamValue) -> tresult {
        let Some((index, _)) = self.store(id, share) else { return kInvalidArgument };
        // While it plays, this call only shows automation, which the processor gets at its sample.
        if !self.is_processing.load(Relaxed) || !self.plugin.controls[index].0.is_cheap() {
            self.values.send();
        }
        self.report_latency();
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: by the contract.
        *locked(&self.handler) = unsafe { ComRef::from_raw(handler) }.map(|it| it.to_com_ptr());
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        std::ptr::null_mut()
    }
}
